"""Benchmark files, written by code that the reader does not share."""

from tests.support.reference import Problem

SMALL = "2\n2\n2\n2 3\n1\n1\n2\n1 4\n1\n3\n"  # two points of two positions each; label 1 overlaps label 3


def as_dat(instance):
    """As Lorena writes them: each list includes the point's own other candidates."""
    lines = ["", f"{instance.n} ", f"{instance.p} "]
    for (x, k), near in Problem(instance).conflicts.items():
        labels = sorted(y * instance.p + m + 1 for y, m in [*near, *((x, m) for m in range(instance.p) if m != k)])
        lines += [f"{len(labels)} ", " ".join(map(str, labels)) + " "]
    return "\r\n".join(lines).encode()
