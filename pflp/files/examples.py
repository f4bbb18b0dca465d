"""The built-in instances."""

import csv
from dataclasses import replace
from importlib import resources

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance

EXAMPLES = {
    "swiss-towns": "Towns of Switzerland",
    "switzerland": "Swiss towns and city districts",
    "germany": "Towns of Germany",
    "figure1": "The paper's Figure 1",
    "random": "1,000 random points",
}
FIGURE1_SOLUTION = (3, 1, 0)  # labels 4, 6 and 9 in the paper's numbering


def example(name: str = "switzerland", *, p: int = 4) -> Instance:
    """A built-in instance with p = 2, 4 or 8: "switzerland", "swiss-towns", "germany", "figure1" or "random".

    "swiss-towns" is "switzerland" without the districts of Zürich and Winterthur, a heap that nothing can untangle,
    and with type large enough for a projector.
    """
    key = str(name).lower()
    if key not in EXAMPLES:
        raise InputError(f"there is no example {name!r}; choose from {', '.join(EXAMPLES)}")
    limits.whole(p, "p", 2, 8)
    if key == "random":
        return replace(generate(1000, p=p), name=key)
    if key == "figure1":
        # The paper gives no coordinates. These give its overlaps: 4 with 6, 6 with 9, but not 4 with 9.
        return Instance.from_points([(0, 28), (42, 8), (33, 0)], (30, 13), p, name=key, names=("A", "B", "C"))
    country = "switzerland" if key == "swiss-towns" else key
    with (resources.files("pflp.files") / "data" / f"{country}.csv").open(encoding="utf-8") as file:
        towns = [town for town in csv.DictReader(file) if key == country or "(Kreis" not in town["name"]]
    points = [(town["x"], town["y"]) for town in towns]
    scale = 1.0 if key == country else 1.3
    sizes = [(scale * float(town["width"]), scale * float(town["height"])) for town in towns]
    return Instance.from_points(points, sizes, p, gap=1.0, name=key, names=tuple(town["name"] for town in towns))
