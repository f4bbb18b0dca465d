"""Write the race that the site shows: python tools/site/race.py race.html"""

import sys

import pflp

if __name__ == "__main__":
    pflp.stepper(pflp.generate(2000), [pflp.Popmusic(), pflp.Tabu()]).export(sys.argv[1])
