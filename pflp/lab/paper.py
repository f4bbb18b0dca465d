"""The paper's six settings, and our Table 1 beside its own."""

import threading
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import Executor

import pandas as pd

from pflp.lab.optima import lorenas_optima, shipped_table
from pflp.lab.plan import Plan, Setting, checked_instances, fingerprint
from pflp.lab.sweeping import Progress, Sweep
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.model.names import counted
from pflp.search.methods import Auto, Method, Popmusic, Tabu, Whole

SIZES = (250, 500, 750, 1000)
_PAPER_COUNT = 25  # instances of each size
_GENERATED_COUNT = 3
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
GENERATED_NOTE = (
    f"Means over {_GENERATED_COUNT} generated instances of each size, about as crowded as Lorena's. "
    "The paper's figures are for Lorena's own files, and f differs widely between instances: "
    "compare the rows' order, not their level."
)


def paper_methods() -> dict[str, Method]:
    """The paper's six settings, by their names there."""
    methods: list[Method] = [Popmusic(r=r) for r in (10, 30, 70)]
    methods += [Tabu(iterations_per_point=iterations) for iterations in (50, 110, 500)]
    return {_paper_name({"method": method.kind} | method.settings()): method for method in methods}


def _paper_name(setting: Setting) -> str:
    if setting["method"] == "popmusic":
        return f"POPMUSIC({setting['r']})"
    return f"Tabu({setting['iterations_per_point']}n)"


def presets() -> dict[str, Method]:
    baselines = {optimiser.capitalize(): Whole(optimiser=optimiser) for optimiser in ("greedy", "descent", "annealing")}
    return paper_methods() | baselines | {"Auto": Auto()}


def table1(
    instances: Instance | Iterable[Instance] | None = None,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> pd.DataFrame:
    """Run the six settings of the paper's Table 1, with and without preferences, and put our means beside its own.

    Parameters
    ----------
    instances
        Those with p = 4 and n = 250, 500, 750 or 1000 are used. By default, three generated ones of each size.
    executor, workers, progress, cancel
        As in `sweep`.

    Returns
    -------
    pandas.DataFrame
        A row for each `n`, `preferences` and `method`, with the number of `instances`; our mean `f`, `c`,
        `c_overlaps`, `percent_free` and `seconds`; and the paper's figures under `paper_*`. `optimum` is the mean
        proven least f, where the instances are Lorena's. `attrs["note"]` says what the table was made from.

    Raises
    ------
    InputError
        If no instance has one of the paper's sizes, or for a wrong `executor` or `workers`.

    Warns
    -----
    UserWarning
        If a run failed, or the sweep was stopped early.
    """
    table = Table1(instances)
    table.sweep.run(executor=executor, workers=workers, progress=progress, cancel=cancel)
    table.sweep.warn()
    return table.table()


class Table1:
    """The sweep behind the table. The table can be made from the runs so far."""

    def __init__(
        self, instances: Instance | Iterable[Instance] | None = None, most_runs: int = limits.SWEEP_RUNS
    ) -> None:
        given = checked_instances(_generated_instances() if instances is None else instances)
        used = {fingerprint(instance): instance for instance in given if instance.n in SIZES and instance.p == 4}
        if not used:
            raise InputError("Table 1 needs instances with p = 4 and n = 250, 500, 750 or 1000, and there is none")
        self.note = GENERATED_NOTE if instances is None else _note(used, len(given), lorenas_optima().index)
        by_size = sorted(used.values(), key=lambda instance: instance.n)
        self.sweep = Sweep(Plan(by_size, paper_methods().values(), {"preferences": [False, True]}, most_runs))

    def table(self) -> pd.DataFrame:
        table = beside_the_paper(self.sweep.table())
        table.attrs["note"] = self.note
        return table


def beside_the_paper(runs: pd.DataFrame) -> pd.DataFrame:
    """Table 1 from runs of the paper's settings."""
    runs = runs.dropna(subset="f")
    runs = runs.astype({"f": float, "n": int, "preferences": bool})
    names = [_paper_name(run) for run in runs.to_dict("records")]
    runs = runs.assign(
        method=pd.Categorical(names, list(paper_methods())),  # so that they sort in the paper's order
        percent_free=100 * (1 - runs["f"] / runs["n"]),
        c_overlaps=runs["c"] - runs["own_weights"],
        optimum=runs["fingerprint"].map(lorenas_optima()).astype(float),
    )
    groups = runs.groupby(_KEYS, observed=True)
    ours = groups[[*_FIGURES, "c_overlaps", "optimum"]].mean()
    ours["instances"] = groups.size()
    all_optima_known = groups["optimum"].count() == ours["instances"]
    ours["optimum"] = ours["optimum"].where(all_optima_known)
    ours = ours.reset_index().astype({"method": str})
    return ours.merge(paper_figures(), how="left", on=_KEYS)[_COLUMNS]


def paper_figures() -> pd.DataFrame:
    """The paper's own rows, in its order."""
    paper = shipped_table("table1.csv").rename(columns={name: f"paper_{name}" for name in _FIGURES})
    paper["method"] = paper["method"].str.replace("PopMusic", "POPMUSIC")
    return paper[paper["method"].isin(list(paper_methods()))]


def cell(column: str, value: float | None) -> str:
    """A figure as the table prints it."""
    if pd.isna(value):
        return ""
    return f"{value:.3f}" if column == "seconds" else f"{value:.2f}"


def formatted(table: pd.DataFrame, preferences: bool) -> pd.DataFrame:
    """One half of the table as text under short headings, without the columns that say nothing there."""
    half = table.loc[table["preferences"] == preferences, list(HEADINGS)]
    if not preferences:
        half = half.drop(columns="c_overlaps")
    if half["optimum"].isna().all():
        half = half.drop(columns="optimum")
    for name in half.columns.drop(["n", "method"]):
        half[name] = [cell(name, value) for value in half[name]]
    return half.rename(columns=HEADINGS)


def _generated_instances() -> list[Instance]:
    return [generate(n, seed, density=n / 1000) for seed in range(_GENERATED_COUNT) for n in SIZES]


def _note(used: dict[str, Instance], given: int, lorena_fingerprints: pd.Index) -> str:
    """What the table was made from. `used` is by fingerprint."""
    lorenas = sum(key in lorena_fingerprints for key in used)
    count_of_size = Counter(instance.n for instance in used.values())
    how_many = "all" if lorenas == len(used) else f"{lorenas or 'none'} of them"
    note = f"Means over {counted(len(used), 'instance')}, {how_many} Lorena's."
    if lorenas < len(used) or set(count_of_size.values()) != {_PAPER_COUNT}:
        note += f" The paper's figures are for Lorena's {_PAPER_COUNT} of each size, so they compare only roughly."
    if given > len(used):
        note += f" Left out: {given - len(used):,} that repeat another or have a size that the paper does not report."
    return note
