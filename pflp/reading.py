"""Instances from any input: benchmark files, tables and saved runs, alone or in a zip or folder."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from pflp.files import benchmark
from pflp.files.source import gunzip, is_hidden, read_with_parts, shapefile_parts, unzip, zip_shapefile
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.tables import formats

if TYPE_CHECKING:
    from pflp.tables.table import Table

T = TypeVar("T")
SUFFIXES = (*benchmark.SUFFIXES, *formats.USUAL_SUFFIXES)
_TABLE_SUFFIXES = (*formats.USUAL_SUFFIXES, *formats.OTHER_SUFFIXES)
_WHOLE_NUMBERS = re.compile(rb"[\d\s\xc2\xa0\x1a]*")  # with no-break spaces, and the end of a DOS file
_SAVED_RUN = re.compile(rb'"format"\s*:\s*"pflp-run"')
_RUN_HEAD = 100_000  # bytes in which that is looked for
_DELIMITER = re.compile(rb"[,;|\t]")


def read(path: str | os.PathLike[str]) -> Instance:
    """Read one instance.

    Parameters
    ----------
    path
        One of Lorena's or Taillard's files, a table of points in a format that `read_table` takes, or a saved run. It
        may be gzipped, or alone in a zip or a folder.

    Returns
    -------
    Instance
        The instance, named after its file. A benchmark file's has no geometry; `recover` finds one.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged or too large, holds several instances, or is a table with no usable
        points. The message names the line.

    Warns
    -----
    UserWarning
        If a table's unusable rows were left out, or its form or columns had to be guessed.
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


def only(instances: Iterator[T], name: str) -> T:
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
    for found in instances_and_tables(data, name, unpacked, rows):
        if isinstance(found, Instance):
            yield found
        else:
            from pflp.labelling.instance import table_instance  # loads Matplotlib's fonts

            yield table_instance(found, warn)


def instances_and_tables(data: bytes, name: str, unpacked: int, rows: int) -> Iterator["Instance | Table"]:
    """As `parse_all`, but a table stays a table."""
    for file, packed in _files_in(data, name, unpacked).items():
        content = gunzip(packed, file, unpacked)
        found = formats.format_of(content)
        if found.advice:
            raise InputError(f"{file}: this is {found.title}; {found.advice}")
        if is_saved_run(content):
            from pflp.replay.saved_runs import instance_in

            yield instance_in(content, file)
        elif found != formats.TEXT or _is_table(content, file):
            from pflp.tables.table import parse_table  # loads pandas

            yield parse_table(content, re.sub(r"(?i)\.gz$", "", file), unpacked=unpacked, most_rows=rows)
        else:
            yield benchmark.parse(content, file)
        unpacked -= len(content)


def is_saved_run(data: bytes) -> bool:
    """Whether a file means to be one. Other JSON may be a table."""
    return bool(_SAVED_RUN.search(data[:_RUN_HEAD].replace(b"\0", b""))) and formats.format_of(data) == formats.JSON


def _files_in(data: bytes, name: str, unpacked: int) -> dict[str, bytes]:
    """The instance files in a zip, or the file itself. A shapefile stays in a zip with its other parts."""
    if formats.format_of(data) != formats.ZIP or formats.suffix(name) in (".xlsx", ".shp"):
        return {name: data}
    members = dict(unzip(data, name, unpacked))
    files = {}
    for member in _instance_files(list(members), name):
        is_shapefile = formats.suffix(member) == ".shp"
        files[f"{name}/{member}"] = zip_shapefile(shapefile_parts(member, members)) if is_shapefile else members[member]
    return files


def _read_each(path: str | os.PathLike[str]) -> Iterator[Instance]:
    folder = Path(path)
    if not os.path.isdir(folder):
        yield from parse_all(read_with_parts(path), str(path))
        return
    files = sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())
    for file in _instance_files(files, str(path)):
        yield from parse_all(read_with_parts(folder / file), str(folder / file))


def _instance_files(files: list[str], where: str) -> list[str]:
    """The benchmark files among `files`, or else the tables: a table beside benchmark files is a result."""
    visible = [file for file in files if not is_hidden(file)]
    if found := formats.first_kind(visible, benchmark.SUFFIXES, formats.USUAL_SUFFIXES, formats.OTHER_SUFFIXES):
        return found
    raise InputError(f"{where}: it holds no instance file ({', '.join((*benchmark.SUFFIXES, *_TABLE_SUFFIXES))})")


def _is_table(text: bytes, name: str) -> bool:
    """Whether a text is a table: by its name, or since its lines hold more than a benchmark file's whole numbers."""
    if formats.suffix(name) in _TABLE_SUFFIXES:
        return True
    lines = [line.strip() for line in formats.text_start(text).splitlines() if line.strip()]
    rows = [line for line in lines if _has_columns(line) and not _WHOLE_NUMBERS.fullmatch(line)]
    starts_with_header = bool(rows) and rows[0] == lines[0] and formats.suffix(name) == ".txt"
    return starts_with_header or len(rows) > max(1, len(lines) / 2)


def _has_columns(line: bytes) -> bool:
    return bool(_DELIMITER.search(line)) or len(line.split()) > 2
