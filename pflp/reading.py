"""Instances from any input: benchmark files and tables, alone or in a zip or folder."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

from pflp.files import benchmark
from pflp.files.source import gunzip, is_hidden, is_zip, read_bytes, unzip
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance

_TABLES = (".csv", ".tsv", ".xlsx", ".geojson")
_NOTES = ("readme", "license", "licence")  # how the names of files that are no instances start
SUFFIXES = (*benchmark.SUFFIXES, *_TABLES)


def read(path: str | os.PathLike[str]) -> Instance:
    """Read one instance.

    Parameters
    ----------
    path
        One of Lorena's or Taillard's files, or a table of points: CSV, TSV, xlsx or GeoJSON. It may be gzipped, or
        alone in a zip or a folder.

    Returns
    -------
    Instance
        The instance, named after its file. Only a table's has a geometry; `recover` finds one for the others.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged or too large, or holds several instances. The message names the line.

    Warns
    -----
    UserWarning
        If a table's unusable rows were left out, or its form had to be guessed.
    """
    return only(_read_each(path), str(path))


def read_all(path: str | os.PathLike[str]) -> list[Instance]:
    """Read every instance in a folder, a zip or a single file.

    Parameters
    ----------
    path
        A file as for `read`, or a zip or folder of them. Tables beside benchmark files are passed over, as are hidden
        files, READMEs and licences.

    Returns
    -------
    list of Instance
        At least one instance, in the order of the files' names.

    Raises
    ------
    InputError
        If there is no instance file, or one of them cannot be read, is damaged or is too large.
    """
    return list(_read_each(path))


def only(instances: Iterator[Instance], name: str) -> Instance:
    """The one instance of the file called `name`."""
    first = next(instances)
    if next(instances, None) is not None:
        raise InputError(f"{name}: this holds several instances, and one is needed here")
    return first


def parse_all(
    data: bytes,
    name: str,
    unpacked: int = limits.UNPACKED_BYTES,
    rows: int = limits.POINTS,
    warn: Callable[[str], object] = warnings.warn,
) -> Iterator[Instance]:
    """Every instance in a file's bytes, at least one. `unpacked` limits their size together, and `rows` a table's."""
    files = {name: data}
    if is_zip(data) and _suffix(name) != ".xlsx":
        members = dict(unzip(data, name, unpacked))
        files = {f"{name}/{member}": members[member] for member in _instance_files(list(members), name)}
    for file, packed in files.items():
        content = gunzip(packed, file, unpacked)
        if _is_table(content, file):
            from pflp.labelling.instance import table_instance  # loads pandas and Matplotlib's fonts

            yield table_instance(content, re.sub(r"(?i)\.gz$", "", file), warn, unpacked=unpacked, most_rows=rows)
        else:
            yield benchmark.parse(content, file)
        unpacked -= len(content)


def _read_each(path: str | os.PathLike[str]) -> Iterator[Instance]:
    folder = Path(path)
    if not os.path.isdir(folder):
        yield from parse_all(read_bytes(path), str(path))
        return
    files = sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())
    for file in _instance_files(files, str(path)):
        yield from parse_all(read_bytes(folder / file), str(folder / file))


def _instance_files(files: list[str], where: str) -> list[str]:
    """The benchmark files among `files`, or else the tables: a table beside benchmark files is a result."""
    files = [file for file in files if not is_hidden(file) and not Path(file).name.lower().startswith(_NOTES)]
    for suffixes in (benchmark.SUFFIXES, _TABLES):
        if found := [file for file in files if _suffix(file) in suffixes]:
            return found
    raise InputError(f"{where}: it holds no instance file ({', '.join(SUFFIXES)})")


def _is_table(data: bytes, name: str) -> bool:
    """A .txt file is a table if its first line has columns and letters."""
    if _suffix(name) != ".txt":
        return _suffix(name) in (*_TABLES, ".json")
    start = data[:200].replace(b"\0", b"")  # UTF-16 has zeros between the letters
    first_line, _, _ = start.strip().partition(b"\n")
    has_columns = any(delimiter in first_line for delimiter in (b",", b";", b"\t"))
    has_letters = first_line.lower() != first_line.upper()
    return has_columns and has_letters


def _suffix(name: str) -> str:
    return Path(name.lower().removesuffix(".gz")).suffix
