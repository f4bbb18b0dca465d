"""Sharing a range of work between threads. Kernels release the GIL, so a plain pool is enough."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor


def share(task: Callable[[int, int], object], start: int, end: int, threads: int, least: int = 1) -> None:
    """Call task(a, b) on pieces that cover start to end, each of `least` items or more."""
    pieces = min(8 * threads, (end - start) // least)
    if threads == 1 or pieces < 2:
        task(start, end)
        return
    cuts = [start + (end - start) * piece // pieces for piece in range(pieces + 1)]
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(task, cuts[:-1], cuts[1:]))
