"""The passes that Auto makes at each effort."""

import functools
from itertools import cycle, islice
from typing import NamedTuple

from pflp.search.anneal import Schedule, schedule
from pflp.search.evict import eviction_schedule


class Pass(NamedTuple):
    r: int
    core: int  # so many of a sub-problem's first parts go into O after it
    on_c: bool  # the pass is there to lower c, so a label with a weight is worth a seed too
    schedule: Schedule


class Effort(NamedTuple):
    sizes: tuple[tuple[int, int], ...]  # r and sweeps, in turn: changing r moves the borders, which frees local optima
    most: int  # passes
    patience: int  # passes in a row without a gain after which the rest are skipped
    polish: int  # final passes that break ties by c


_FIRST_SIZE = (60, 60)  # r and sweeps of the quick pass with which every effort begins
_POLISH_R = (20, 35, 50, 70)
_POLISH_SWEEPS = 200
_OTHER_CORNERS = 3  # the numbers of sweeps are for p = 4
_EFFORTS = {
    "fast": Effort(((40, 150), (50, 200)), most=5, patience=5, polish=0),
    "normal": Effort(((30, 200), (50, 300), (70, 400)), most=24, patience=12, polish=1),
    "thorough": Effort(
        ((50, 300), (35, 200), (70, 350), (50, 150), (120, 500), (50, 300)), most=400, patience=50, polish=16
    ),
}
_HIDING_EFFORTS = {
    "fast": Effort(((40, 100), (60, 150)), most=4, patience=4, polish=2),
    "normal": Effort(((40, 200), (70, 350), (120, 500)), most=18, patience=12, polish=4),
    "thorough": Effort(((60, 500), (120, 700), (200, 900)), most=30, patience=24, polish=16),
}


class Passes(NamedTuple):
    each: tuple[Pass, ...]
    ties_from: int  # the first that only breaks ties
    patience: int


@functools.cache
def passes(effort: str, on_c: bool, preferences: bool, p: int) -> Passes:
    """Those that lower f or c."""
    sizes, most, patience, polish = _EFFORTS[effort]
    scale = _more_sweeps(p)
    # Sub-problems that may get worse in c wander further, and so end with a slightly lower f.
    ties = effort != "thorough" and not preferences
    r, sweeps = _FIRST_SIZE
    main = [Pass(r, core=r, on_c=on_c, schedule=schedule(round(sweeps * scale), on_c, ties))]
    for r, sweeps in islice(cycle(sizes), most):
        main.append(Pass(r, core=r // 2, on_c=on_c, schedule=schedule(round(sweeps * scale), on_c, ties)))
    if on_c:
        return Passes(tuple(main), len(main), patience)
    last = schedule(round(_POLISH_SWEEPS * scale), on_c=False)
    if preferences:
        last = last._replace(cold=0.02, c_energy=0.02)
        polish += 3
    finish = [Pass(r, core=r // 2, on_c=True, schedule=last) for r in islice(cycle(_POLISH_R), polish)]
    return Passes((*main, *finish), len(main), patience)


@functools.cache
def hiding_passes(effort: str, has_priorities: bool, preferences: bool, p: int) -> Passes:
    """Those that lower what is hidden. Without preferences, there are no ties to break."""
    sizes, most, patience, polish = _HIDING_EFFORTS[effort]
    main = [
        Pass(r, core=r // 2, on_c=False, schedule=eviction_schedule(round(sweeps * _more_sweeps(p)), has_priorities))
        for r, sweeps in islice(cycle(sizes), most)
    ]
    last = eviction_schedule(round(_POLISH_SWEEPS * _more_sweeps(p)), has_priorities=True)
    finish = [Pass(r, core=r // 2, on_c=True, schedule=last) for r in islice(cycle(_POLISH_R), polish * preferences)]
    return Passes((*main, *finish), len(main), patience)


def _more_sweeps(p: int) -> float:
    return max(1.0, (p - 1) / _OTHER_CORNERS)  # a sweep tries one other position of each part
