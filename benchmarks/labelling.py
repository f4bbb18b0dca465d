"""Labelling against QGIS, adjustText and textalloc, and at scale. docs/benchmarks-labelling.md gives the method.

python -m benchmarks.labelling [--pictures FOLDER]
"""

import argparse
from pathlib import Path

from benchmarks import labelling_matplotlib, labelling_qgis, labelling_scale
from benchmarks.harness import Targets


def main(pictures: Path | None = None) -> bool:
    labelling_scale.allow_crowding()
    targets = Targets()
    labelling_scale.measure(targets)
    labelling_qgis.measure(targets, pictures)
    labelling_matplotlib.measure(targets, pictures)
    return targets.met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pictures", type=Path, help="a folder to write the side-by-side pictures to")
    raise SystemExit(not main(parser.parse_args().pictures))
