"""What the benchmarks share: a record of targets, skipping what this machine lacks, and measuring.

Times on a shared machine vary by a third and more, so a target for speed is a ratio within one run.
"""

import importlib
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from tests.support.data import Missing

T = TypeVar("T")


class Targets:
    """Prints each figure beside its target. `met` says whether all that were measured are met."""

    def __init__(self) -> None:
        self.met = True

    def at_most(self, name: str, value: float, target: float) -> None:
        self._record(name, value, f"≤ {target:g}", value <= target)

    def at_least(self, name: str, value: float, target: float) -> None:
        self._record(name, value, f"≥ {target:g}", value >= target)

    def below(self, name: str, value: float, target: float) -> None:
        self._record(name, value, f"< {target:g}", value < target)

    def note(self, text: str) -> None:
        """Figures that have no target."""
        print(text, flush=True)

    @contextmanager
    def section(self, name: str) -> Iterator[None]:
        """Figures that are skipped, with the reason, if a file or a program that they need is `Missing`."""
        try:
            yield
        except Missing as missing:
            self.note(f"SKIPPED {name}: {missing}")

    def _record(self, name: str, value: float, target: str, met: bool) -> None:
        line = f"{name:<76}{value:>10.2f}  {target:<10}"
        if not met:
            self.met = False
            line += "MISSED"
        self.note(line)


def peer_module(name: str) -> ModuleType:
    """Import a tool that we compare with. Raises Missing if it, or what it needs, is not installed."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise Missing(f'{error.name} is not installed: pip install ".[benchmarks]"') from None


def timed(work: Callable[..., T], *args: object, **options: object) -> tuple[T, float]:
    """The result of a call, and the seconds that it took."""
    began = time.perf_counter()
    result = work(*args, **options)
    return result, time.perf_counter() - began


def timed_warm(work: Callable[[], T], repeats: int = 3) -> tuple[T, float]:
    """The result of a first call, which is not timed, and the least seconds of some more."""
    result = work()
    runs = [timed(work) for _ in range(repeats)]
    return result, min(seconds for _, seconds in runs)


def peak_megabytes() -> float:
    """The most memory that this process has held. getrusage would report its parent's peak, if that was higher."""
    status = Path("/proc/self/status")
    if not status.exists():
        raise Missing("peak memory is read from /proc, which needs Linux")
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", status.read_text())
    return int(kilobytes) / 1000
