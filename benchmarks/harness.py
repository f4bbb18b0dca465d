"""What the benchmarks share: the data folder, a real server, and a record of targets."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def data() -> Path:
    if not os.environ.get("PFLP_DATA"):
        sys.exit("Set PFLP_DATA to the folder of benchmark files: see docs/benchmarks.md")
    return Path(os.environ["PFLP_DATA"])


class Targets:
    met = True

    def at_most(self, name: str, value: float, target: float) -> None:
        self._note(name, value, f"≤ {target:g}", value <= target)

    def at_least(self, name: str, value: float, target: float) -> None:
        self._note(name, value, f"≥ {target:g}", value >= target)

    def _note(self, name: str, value: float, target: str, met: bool) -> None:
        self.met &= bool(met)
        print(f"{name:<66}{value:>10.2f}  {target:<10}{'' if met else 'MISSED'}", flush=True)
