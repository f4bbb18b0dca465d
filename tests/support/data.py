"""Where tests and benchmarks find their input, and what happens when some of it is not on this machine."""

import csv
import os
from pathlib import Path

ROOT = Path(__file__).parents[2]
MAPS = ROOT / "benchmarks" / "maps"

_LORENA_FILES_OF_SIZE = {25: 8, 100: 25, 250: 25, 500: 25, 750: 25, 1000: 25}
LORENA = [f"d{n}_{number:02}" for n, files in _LORENA_FILES_OF_SIZE.items() for number in range(1, files + 1)]
SWISS = ["chH02L24p4", "chH03L24p4", "chH04L24p4", "chH08L08p4"]
_FILES_OF_FOLDER = {"lorena": LORENA, "swiss": SWISS}


class Missing(Exception):
    """A file or a program is not on this machine. The test or the figure that needs it is skipped."""


def benchmark_path(name: str) -> Path:
    """A file under PFLP_DATA, such as "lorena/d500_17.dat", or a whole folder. Raises Missing unless all is there."""
    if not os.environ.get("PFLP_DATA"):
        raise Missing(f"{name} is needed, and PFLP_DATA is not set: see docs/benchmarks.md")
    path = Path(os.environ["PFLP_DATA"], name).resolve()
    needed = [path / f"{stem}.dat" for stem in _FILES_OF_FOLDER.get(name, [])] or [path]
    absent = [file for file in needed if not file.exists()]
    if absent:
        more = f" and {len(absent) - 1} more" if len(absent) > 1 else ""
        raise Missing(f"cannot find {absent[0]}{more}: see docs/benchmarks.md")
    return path


def reference_path(name: str) -> Path:
    """A file of reference figures. Those that the package itself needs are kept there, and the rest in benchmarks/."""
    packaged = ROOT / "pflp" / "files" / "data" / name
    return packaged if packaged.exists() else ROOT / "benchmarks" / "reference" / name


def reference_figures(name: str, column: str) -> dict[str, float]:
    """One column of a file of reference figures, by the instance or map that each row starts with."""
    with reference_path(name).open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        return {row[rows.fieldnames[0]]: float(row[column]) for row in rows}
