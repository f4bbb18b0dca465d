"""A sweep's rows apart from its plan: as a DataFrame, and read from any sweep's CSV file."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
import param

from pflp.lab.budgets import is_curve
from pflp.lab.plan import Row, Setting, fingerprint
from pflp.lab.running import OUTCOME
from pflp.lab.sweep_csv import as_stored, parse
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.parameters import checked
from pflp.search.methods import METHODS

PARAMETERS = frozenset(name for cls in METHODS.values() for name in cls.parameter_names())
_PARAMETERS_OF = {kind: ["method", *cls.parameter_names()] for kind, cls in METHODS.items()}
FUNCTION_PARAMETERS = ("optimiser", "related")  # a row may hold the name of a user's function there
_REAL_OUTCOMES = ("c", "hidden", "own_weights", "bound", "seconds")
_OUTCOME_TYPES = {"f": int, "work": int} | dict.fromkeys(_REAL_OUTCOMES, float)
_REAL_COLUMNS = ("time_limit", *_REAL_OUTCOMES)
_WHOLE_COLUMNS = ("f", "work", "work_limit", "seed")
_LARGEST_FIGURE = 2**63 - 1


def columns_for(parameters: Iterable[str]) -> list[str]:
    """The columns of a sweep whose methods have these parameters."""
    names = dict.fromkeys(name for name in parameters if name in PARAMETERS)
    return ["instance", "n", "p", "method", *names, *OUTCOME, "fingerprint", "version"]


def columns_of(rows: Sequence[Row]) -> list[str]:
    parameters = dict.fromkeys(name for row in rows for name in row)
    return columns_for([*parameters, "seed"])


def as_table(rows: Sequence[Row], columns: Sequence[str] | None = None) -> pd.DataFrame:
    columns = columns or columns_of(rows)
    return pd.DataFrame({name: _column(name, [row.get(name) for row in rows]) for name in columns})


def setting_of(row: Row) -> Setting:
    """The row's method, and the parameters that this method has."""
    return {name: row[name] for name in _PARAMETERS_OF[row["method"]] if row.get(name) is not None}


def setting_key(row: Row) -> frozenset[tuple[str, Any]]:
    """The same for all runs of one setting, whichever sweep they are of."""
    return frozenset(setting_of(row).items())


def instance_key(row: Row) -> tuple[str, str]:
    """The name and the fingerprint, as a file holds them."""
    return as_stored(row["instance"]), row["fingerprint"]


def keys_of(instance: Instance) -> set[tuple[str, str]]:
    """Each `instance_key` that a run on this instance can have."""
    return {(as_stored(instance.name), fingerprint(instance, with_priority)) for with_priority in (False, True)}


def read_rows(data: bytes, name: str, most: int = limits.SWEEP_RUNS) -> list[Row]:
    """The checked rows of a sweep's CSV file. Columns that a user has added are left out."""
    rows: list[Row] = []
    settings: dict[tuple[Any, ...], Setting] = {}  # each is checked once
    for line, row in parse(data, name, columns_for([]), exactly=False):
        place = f"{name}, line {line:,}"
        limits.check(len(rows) + 1, most, "runs so far", place)
        stored = {column: value for column, value in row.items() if column == "method" or column in PARAMETERS}
        key = tuple(stored.items())
        try:
            instance = _checked_instance(row)
            if key not in settings:
                settings[key] = _checked_setting(stored)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if row["error"]:
            outcome = dict.fromkeys(OUTCOME) | {"error": row["error"], "version": row["version"]}
        else:
            outcome = checked_outcome(row, instance["n"], place)
        rows.append(instance | settings[key] | outcome)
    return rows


def checked_outcome(row: Row, n: int, place: str) -> Row:
    """The outcome of a stored run that succeeded, with the version of pflp that made it."""
    outcome = {name: row[name] for name in (*OUTCOME, "version")}
    for name, number_type in _OUTCOME_TYPES.items():
        value = row[name]
        if name in ("bound", "work") and value is None:
            continue
        highest = n if name == "f" else _LARGEST_FIGURE
        is_number = type(value) in (int, float) and number_type(value) == value
        if not is_number or not 0 <= value <= highest:
            raise InputError(f"{place}: {name} cannot be {repr(value)[:40]}; mend or drop the row")
        outcome[name] = number_type(value)
    if row["curve"] is not None and not is_curve(row["curve"]):
        raise InputError(f"{place}: curve cannot be {row['curve'][:40]!r}; empty that cell, or drop the row")
    return outcome


def _checked_instance(row: Row) -> Row:
    if not row["fingerprint"]:
        raise InputError("the fingerprint is empty; mend or drop the row")
    return {
        "instance": row["instance"] or "",
        "n": limits.whole(_as_whole(row["n"]), "n", 0, limits.POINTS),
        "p": limits.whole(_as_whole(row["p"]), "p", 1, limits.POSITIONS),
        "fingerprint": row["fingerprint"],
    }


def _checked_setting(stored: Setting) -> Setting:
    if stored["method"] not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {repr(stored['method'])[:40]}")
    parameters = METHODS[stored["method"]].param
    setting = dict.fromkeys(stored) | {"method": stored["method"]}
    for name, value in stored.items():
        if name not in parameters:
            continue
        if value is None and parameters[name].default is not None:
            raise InputError(f"{name} is empty; mend or drop the row")
        if name not in FUNCTION_PARAMETERS:
            value = checked(parameters[name], _as_declared(parameters[name], value))
        setting[name] = value
    return setting


def _as_declared(parameter: param.Parameter, value: Any) -> Any:
    """A spreadsheet writes 15.0 as 15, and pandas writes 30 beside an empty cell as 30.0."""
    if type(value) not in (int, float) or not isinstance(parameter, param.Number):
        return value
    if isinstance(parameter, param.Integer):
        return _as_whole(value)
    return float(value)


def _as_whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _column(name: str, values: list[Any]) -> pd.Series:
    """Whole numbers stay whole beside a missing value."""
    if name in _REAL_COLUMNS:
        return pd.Series(values, dtype=float)
    is_whole_with_gaps = {type(value) for value in values} == {int, type(None)}
    if name in _WHOLE_COLUMNS or is_whole_with_gaps:
        return pd.Series(values, dtype="Int64" if None in values else "int64")
    return pd.Series(values)
