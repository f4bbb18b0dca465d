"""The least f of instances, where it is proven."""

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


def optima(runs: pd.DataFrame) -> pd.Series:
    """For each run, its instance's least f: shipped for Lorena's, or proven by one of these runs. Else NaN."""
    known = lorenas_optima().to_dict()
    is_proof = runs["f"] == 0
    if "bound" in runs and "objective" in runs:
        is_proof |= runs["objective"].isin(["f"]) & (runs["bound"].astype(float) >= runs["f"])
    proofs = runs[is_proof]
    known |= dict(zip(proofs["fingerprint"], proofs["f"], strict=True))
    return runs["fingerprint"].map(known).astype(float)
