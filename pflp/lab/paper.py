"""The paper's six settings, and our Table 1 beside its own."""

import threading
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import Executor
from importlib.resources import files

import pandas as pd

from pflp.lab.plan import Plan, checked_instances, fingerprint
from pflp.lab.sweeping import Progress, Sweep
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.search.methods import Auto, Method, Popmusic, Tabu

SIZES = (250, 500, 750, 1000)
_PAPER_COUNT, _GENERATED_COUNT = 25, 3  # instances of each size
_KEYS = ["n", "preferences", "method"]
_FIGURES = ["f", "c", "percent_free", "seconds"]
_COLUMNS = [
    *_KEYS, "instances", "f", "paper_f", "optimum", "c", "c_overlaps", "paper_c", "percent_free", "paper_percent_free",
    "seconds", "paper_seconds",
]  # fmt: skip
HEADINGS = {
    "n": "n", "method": "method", "f": "f", "paper_f": "paper's f", "optimum": "optimum", "c": "c",
    "c_overlaps": "c, overlaps", "paper_c": "paper's c", "percent_free": "% free", "paper_percent_free": "paper's %",
    "seconds": "seconds", "paper_seconds": "paper's s",
}  # fmt: skip
LEGEND = (
    "\"c, overlaps\" leaves out the labels' own weights, as the paper's POPMUSIC rows do. "
    "The paper's seconds are from a 2.8 GHz Pentium 4."
)


def paper_methods() -> dict[str, Method]:
    popmusic: dict[str, Method] = {f"POPMUSIC({r})": Popmusic(r=r) for r in (10, 30, 70)}
    return popmusic | {f"Tabu({k}n)": Tabu(iterations_per_point=k) for k in (50, 110, 500)}


def presets() -> dict[str, Method]:
    return paper_methods() | {"Auto": Auto()}


def table1(
    instances: Instance | Iterable[Instance] | None = None,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> pd.DataFrame:
    """Mean f, c and seconds for each size and setting of the paper's Table 1, beside the paper's `paper_*` figures.

    With no instances it generates three of each size. `optimum` is the mean proven least f, where the instances
    are Lorena's. `attrs["note"]` says what the table was made from. The keywords are those of `sweep`.
    """
    table = Table1(instances)
    table.sweep.run(executor=executor, workers=workers, progress=progress, cancel=cancel)
    table.sweep.warn()
    return table.table()


class Table1:
    """The sweep behind the table. The table can be made from the runs so far."""

    def __init__(self, instances: Instance | Iterable[Instance] | None = None, most: int = limits.SWEEP_RUNS) -> None:
        stand_ins = (generate(n, seed, density=n / 1000) for seed in range(_GENERATED_COUNT) for n in SIZES)
        given = checked_instances(stand_ins if instances is None else instances)
        used = {fingerprint(instance): instance for instance in given if instance.n in SIZES and instance.p == 4}
        if not used:
            raise InputError("Table 1 needs instances with p = 4 and n = 250, 500, 750 or 1000, and there is none")
        self._optima = _data("lorena.csv").merge(_data("optima.csv")).set_index("fingerprint")["f"]
        self.note = _note(used, len(given), self._optima.index, instances is None)
        ordered = sorted(used.values(), key=lambda instance: instance.n)
        self.sweep = Sweep(Plan(ordered, paper_methods().values(), {"preferences": [False, True]}, most))

    def table(self) -> pd.DataFrame:
        runs = self.sweep.table().dropna(subset="f")
        names = [
            f"POPMUSIC({r})" if kind == "popmusic" else f"Tabu({k}n)"
            for kind, r, k in zip(runs["method"], runs["r"], runs["iterations_per_point"], strict=True)
        ]
        runs = runs.astype({"f": float, "n": int, "preferences": bool}).assign(
            method=pd.Categorical(names, list(paper_methods())),
            percent_free=lambda runs: 100 * (1 - runs["f"] / runs["n"]),
            c_overlaps=runs["c"] - runs["own_weights"],
            optimum=runs["fingerprint"].map(self._optima).astype(float),
        )
        groups = runs.groupby(_KEYS, observed=True)
        ours = groups[[*_FIGURES, "c_overlaps", "optimum"]].mean().assign(instances=groups.size())
        ours["optimum"] = ours["optimum"].where(groups["optimum"].count() == ours["instances"])
        table = ours.reset_index().astype({"method": str}).merge(paper_figures(), how="left", on=_KEYS)[_COLUMNS]
        table.attrs["note"] = self.note
        return table


def paper_figures() -> pd.DataFrame:
    """The paper's own rows, in its order."""
    paper = _data("table1.csv").rename(columns={name: f"paper_{name}" for name in _FIGURES})
    paper["method"] = paper["method"].str.replace("PopMusic", "POPMUSIC")
    return paper[paper["method"].isin(list(paper_methods()))]


def cell(column: str, value: float | None) -> str:
    return "" if pd.isna(value) else f"{value:.{3 if column == 'seconds' else 2}f}"


def formatted(table: pd.DataFrame, preferences: bool) -> pd.DataFrame:
    """One half of the table as text under short headings, without the columns that say nothing there."""
    half = table.loc[table["preferences"] == preferences, list(HEADINGS)]
    idle = ([] if preferences else ["c_overlaps"]) + (["optimum"] if half["optimum"].isna().all() else [])
    half = half.drop(columns=idle)
    for name in half.columns[2:]:
        half[name] = [cell(name, value) for value in half[name]]
    return half.rename(columns=HEADINGS)


def _note(used: dict[str, Instance], given: int, lorenas: pd.Index, generated: bool) -> str:
    if generated:
        return (
            f"Means over {_GENERATED_COUNT} generated instances of each size, about as crowded as Lorena's. "
            "The paper's figures are for Lorena's own files, and f differs widely between instances: "
            "compare the rows' order, not their level."
        )
    known = sum(key in lorenas for key in used)
    sizes = Counter(instance.n for instance in used.values())
    whose = "all" if known == len(used) else f"{known or 'none'} of them"
    note = f"Means over {len(used):,} instance{'s' * (len(used) > 1)}, {whose} Lorena's."
    if known < len(used) or set(sizes.values()) != {_PAPER_COUNT}:
        note += f" The paper's figures are for Lorena's {_PAPER_COUNT} of each size, so they compare only roughly."
    if given > len(used):
        note += f" Left out: {given - len(used):,} that repeat another or have a size that the paper does not report."
    return note


def _data(name: str) -> pd.DataFrame:
    with files("pflp.files").joinpath("data", name).open("rb") as file:
        return pd.read_csv(file)
