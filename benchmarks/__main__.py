"""`python -m benchmarks [NAME...]`: each figure beside its target. Exits with 1 if a target is missed."""

import importlib
import sys

NAMES = ("engine", "scale", "frames", "classroom", "sweeps", "labelling")

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"No benchmark {', '.join(unknown)}; choose from {', '.join(NAMES)}")
    missed = []
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name} ==", flush=True)
        if not importlib.import_module(f"benchmarks.{name}").main():
            missed.append(name)
    sys.exit(f"\nTargets missed in: {', '.join(missed)}" if missed else 0)
