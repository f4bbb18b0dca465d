"""`python -m benchmarks [NAME...]`: each figure beside its target. Exits with 1 if a target is missed."""

import importlib
import sys

NAMES = ("engine", "hiding", "extending", "starting", "scale", "frames", "classroom", "sweeps", "tuning", "labelling")


def run(names: list[str]) -> None:
    unknown = [name for name in names if name not in NAMES]
    if unknown:
        sys.exit(f"No benchmark {', '.join(unknown)}; choose from {', '.join(NAMES)}")
    missed = []
    for name in names:
        print(f"\n== {name} ==", flush=True)
        benchmark = importlib.import_module(f"benchmarks.{name}")
        if not benchmark.main():
            missed.append(name)
    if missed:
        sys.exit(f"\nTargets missed in: {', '.join(missed)}")


if __name__ == "__main__":
    run(sys.argv[1:] or list(NAMES))
