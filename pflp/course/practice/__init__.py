"""Practice questions. Each is a lesson on a small random map, and the search itself says which answers are right.

Links name a question by its set and number, so a change to what is drawn needs a new version of links.
"""

import functools
from collections.abc import Callable

from pflp.course.lessons import Lesson
from pflp.course.practice import counting, popmusic, tabu
from pflp.course.practice.maps import Dice

# Each gives None if the map that it drew has no fair question.
KINDS: dict[str, Callable[[Dice], Lesson | None]] = {
    "f": counting.count_f,
    "c": counting.count_c,
    "delta": counting.work_out_delta,
    "move": tabu.next_move,
    "tabu": tabu.is_it_allowed,
    "join": popmusic.next_part,
    "o": popmusic.what_happens_to_o,
}


@functools.lru_cache(maxsize=256)
def drawn(kinds: tuple[str, ...], set_name: str, question: int) -> Lesson:
    """Questions come in rounds, and each round has every kind once."""
    round_number, place = divmod(question - 1, len(kinds))
    kind = Dice(f"{set_name}/round {round_number}").shuffled(kinds)[place]
    dice = Dice(f"{set_name}/{kind}/{question}")
    while not (lesson := KINDS[kind](dice)):
        pass
    return lesson
