"""The passes that Auto makes at each effort."""

from typing import NamedTuple

from pflp.search.anneal import Schedule, schedule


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


_EFFORTS = {
    "fast": Effort(((40, 150), (50, 200)), 5, 5, 0),
    "normal": Effort(((30, 200), (50, 300), (70, 400)), 24, 12, 1),
    "thorough": Effort(((50, 300), (35, 200), (70, 350), (50, 150), (120, 500), (50, 300)), 400, 50, 16),
}


def passes(effort: str, on_c: bool, preferences: bool, p: int) -> tuple[list[Pass], int, int]:
    """The passes, the index of the first that only breaks ties, and the patience."""
    sizes, most, patience, polish = _EFFORTS[effort]
    scale = max(1.0, (p - 1) / 3)  # a sweep tries one other position of each part
    # Sub-problems that may get worse in c wander further, and so end with a slightly lower f.
    ties = effort != "thorough" and not preferences
    main = [Pass(60, 60, on_c, schedule(round(60 * scale), on_c, ties))]
    for number in range(most):
        r, sweeps = sizes[number % len(sizes)]
        main.append(Pass(r, r // 2, on_c, schedule(round(sweeps * scale), on_c, ties)))
    last = schedule(round(200 * scale), False)
    if preferences:
        last, polish = last._replace(cold=0.02, c_energy=0.02), polish + 3
    finish = [Pass(r, r // 2, True, last) for r in ((20, 35, 50, 70) * polish)[:polish]]
    return main + ([] if on_c else finish), len(main), patience
