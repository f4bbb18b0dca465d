"""The least f of instances, or the least that they must hide, where it is proven."""

import functools
from importlib.resources import files

import pandas as pd


def shipped_table(name: str) -> pd.DataFrame:
    with files("pflp.files").joinpath("data", name).open("rb") as file:
        return pd.read_csv(file)


@functools.cache
def lorenas_optima() -> pd.Series:
    """By fingerprint."""
    return shipped_table("lorena.csv").merge(shipped_table("optima.csv")).set_index("fingerprint")["f"]


def optima(runs: pd.DataFrame, goal: str) -> pd.Series:
    """For each run, its instance's least `goal`: shipped for Lorena's f, or proven by one of these runs. Else NaN.

    A run that hides labels has no optimum of f, and proves none.
    """
    known = lorenas_optima().to_dict() if goal == "f" else {}
    runs = runs[runs["goal"] == goal]
    is_proof = runs[goal] == 0
    if "bound" in runs and "objective" in runs:
        is_proof |= runs["objective"].isin([goal]) & (runs["bound"].astype(float) >= runs[goal])
    proofs = runs[is_proof]
    known |= dict(zip(proofs["fingerprint"], proofs[goal], strict=True))
    return runs["fingerprint"].map(known).astype(float)
