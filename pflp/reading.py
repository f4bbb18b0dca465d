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
SUFFIXES = (*benchmark.SUFFIXES, *_TABLES)


def read(path: str | os.PathLike[str]) -> Instance:
    """The instance in one of Lorena's or Taillard's files, or in a table of points. It may be gzipped or zipped."""
    return only(_read_each(path), str(path))


def read_all(path: str | os.PathLike[str]) -> list[Instance]:
    """Every instance in a folder, a zip or a single file, in name order."""
    return list(_read_each(path))


def only(instances: Iterator[Instance], name: str) -> Instance:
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
            from pflp.labelling.api import table_instance  # loads pandas and Matplotlib's fonts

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
    notes = ("readme", "license", "licence")
    files = [file for file in files if not is_hidden(file) and not Path(file).name.lower().startswith(notes)]
    for suffixes in (benchmark.SUFFIXES, _TABLES):
        if found := [file for file in files if _suffix(file) in suffixes]:
            return found
    raise InputError(f"{where}: it holds no instance file ({', '.join(SUFFIXES)})")


def _is_table(data: bytes, name: str) -> bool:
    """A .txt file is a table if its first line has columns and letters."""
    line = data[:200].replace(b"\0", b"").strip().partition(b"\n")[0]
    is_header = any(mark in line for mark in (b",", b";", b"\t")) and line.lower() != line.upper()
    return _suffix(name) in (*_TABLES, ".json") or (_suffix(name) == ".txt" and is_header)


def _suffix(name: str) -> str:
    return Path(name.lower().removesuffix(".gz")).suffix
