"""Sharing a range of work between threads. Kernels release the GIL, so a plain pool is enough."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

_PIECES_PER_THREAD = 12  # so that a thread that ends early finds more to do


def share(
    task: Callable[[int, int], object],
    start: int,
    end: int,
    threads: int,
    least: int = 1,
    meanwhile: Callable[[], object] = lambda: None,
) -> None:
    """Call task(a, b) on pieces that cover start to end, each of `least` items or more; and `meanwhile` once."""
    most_pieces = _PIECES_PER_THREAD * threads if threads > 1 else 1
    pieces = max(1, min(most_pieces, (end - start) // least))
    cuts = [start + (end - start) * piece // pieces for piece in range(pieces + 1)]
    calls: list[Callable[[], object]] = [meanwhile, *(partial(task, a, b) for a, b in pairwise(cuts))]
    if pieces == 1:
        for call in calls:
            call()
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda call: call(), calls))
