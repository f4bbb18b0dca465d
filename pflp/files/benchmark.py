"""Lorena's and Taillard's files: n, p, then each label's number of overlaps and the labels that it overlaps."""

import codecs
import gzip
import io
import itertools
import os
import re
from pathlib import PurePath

import numpy as np

from pflp.files.output import write_whole
from pflp.files.source import marked_encoding
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance, adjacency, check_size, conflict_pairs
from pflp.model.jit import Array, hot_kernel

SUFFIXES = (".dat", ".txt")
# What the kernels find.
_OK, _NOT_A_NUMBER, _TOO_LARGE, _CUT_SHORT, _BAD_COUNT, _BAD_LABEL, _LEFT_OVER = range(7)
_TAB, _RETURN, _SPACE, _ZERO, _NINE = b"\t\r 09"
_LARGEST = 10**17  # one more digit still fits in 64 bits


def stem(name: str) -> str:
    """A file's name without its folder and endings: d1000_01 for lorena/d1000_01.dat.gz."""
    return PurePath(re.sub(r"(?i)\.gz$", "", name)).stem


def parse(data: bytes, name: str) -> Instance:
    """The instance in a file's bytes. An overlap that is listed on one side only counts for both."""
    data = _single_bytes(data)
    text = np.frombuffer(data, np.uint8)
    n, p, offset = _header(data, name)

    # A first pass checks and counts, so that memory is allocated only for a file that is sound.
    indptr = np.zeros(min(n * p, len(text)) + 1, np.int64)  # every label takes at least a byte
    fault, label, start = _read_lists(text, offset, n, p, indptr, np.zeros(0, np.int32))
    if fault:
        raise _error_at(data, start, name, _cause(fault, label + 1, n * p, _word_at(data, start)))
    limits.check(int(indptr[-1]) // 2, limits.CONFLICTS, "conflicts", name)
    indices = np.zeros(indptr[-1], np.int32)
    _read_lists(text, offset, n, p, indptr, indices)

    indptr.flags.writeable = indices.flags.writeable = False  # so that the instance need not copy them
    try:
        return Instance(n, p, indptr, indices, stem(name))
    except InputError:  # unsorted, repeated or one-sided
        indptr, indices = adjacency(*conflict_pairs(indptr, indices), n, p)
        return Instance(n, p, indptr, indices, stem(name))


def write(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance as a benchmark file, for `read` or for other solvers.

    Parameters
    ----------
    instance
        Its conflicts are written. The format has no place for its geometry or names.
    path
        The file, such as "towns.dat". It is written whole or not at all, and gzipped if its name ends in .gz.

    Raises
    ------
    InputError
        If the file cannot be written, or would be too large to read back.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"write takes an instance and then a path, not a {type(instance).__name__} first")
    data = encode(instance)
    limits.check(len(data), limits.FILE_BYTES, "bytes", str(path))
    if str(path).lower().endswith(".gz"):
        data = gzip.compress(data, mtime=0)
    write_whole(path, data)


def encode(instance: Instance) -> bytes:
    """An instance's file. As in Lorena's, each label's list includes the other candidates of its own point."""
    p = instance.p
    file = io.BytesIO()
    file.write(f"{instance.n}\n{p}\n".encode())
    for label, (start, end) in enumerate(itertools.pairwise(instance.indptr.tolist())):
        first_of_point = label - label % p
        own = [other for other in range(first_of_point, first_of_point + p) if other != label]
        overlapped = sorted(own + instance.indices[start:end].tolist())
        listed = " ".join([str(other + 1) for other in overlapped])
        file.write(f"{len(overlapped)}\n{listed}\n".encode())
    return file.getvalue()


def _header(data: bytes, name: str) -> tuple[int, int, int]:
    """n, p, and the offset after them."""
    text = np.frombuffer(data, np.uint8)
    numbers = []
    offset = 0
    for what in ("the number of points n", "the number of positions p"):
        fault, value, start, offset = _read_number(text, offset)
        if fault == _CUT_SHORT:
            raise _error_at(data, start, name, f"expected {what}, but the file ends")
        if fault:
            raise _error_at(data, start, name, f"expected {what}, but found {_word_at(data, start)}")
        numbers.append(value)
    n, p = numbers
    try:
        check_size(n, p)
    except InputError as error:
        raise _error_at(data, start, name, str(error)) from None
    return n, p, offset


def _cause(fault: int, label: int, labels: int, word: str) -> str:
    """A fault in words. `label` is counted from 1, as in the file."""
    causes = {
        _CUT_SHORT: f"the file ends at label {label} of {labels}; it may have been cut short",
        _NOT_A_NUMBER: f"expected a whole number for label {label}, but found {word}",
        _TOO_LARGE: f"the number {word} is too large",
        _BAD_COUNT: f"label {label} claims {word} overlaps, but there are only {labels} labels",
        _BAD_LABEL: f"label {label} overlaps label {word}, but labels run from 1 to {labels}",
        _LEFT_OVER: f"{word} follows the last of the {labels} labels; check n, p and the counts",
    }
    return causes[fault]


def _error_at(data: bytes, offset: int, name: str, cause: str) -> InputError:
    line_ends = data.count(b"\n", 0, offset) + data.count(b"\r", 0, offset) - data.count(b"\r\n", 0, offset)
    return InputError(f"{name}, line {line_ends + 1}: {cause}")


def _word_at(data: bytes, offset: int) -> str:
    """The start of the word there, in quotes."""
    words = data[offset : offset + 20].split()
    return repr(words[0].decode(errors="replace")) if words else "nothing"


def _single_bytes(data: bytes) -> bytes:
    """The text with one byte for each digit and space, whatever an editor saved it as."""
    encoding = marked_encoding(data) or _unmarked_utf16(data)
    if encoding and encoding != "utf-8":
        data = data.decode(encoding, errors="replace").encode()
    # No-break spaces come from web pages, and Ctrl-Z ends a DOS file.
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\xc2\xa0", b" ").replace(b"\xa0", b" ").rstrip(b"\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    """The form of UTF-16, if the first two characters each have a zero on the same side."""
    even_are_zero = data[0:4:2] == b"\0\0"
    odd_are_zero = data[1:4:2] == b"\0\0"
    if len(data) < 4 or even_are_zero == odd_are_zero:
        return None
    return "utf-16-le" if data[0] else "utf-16-be"


@hot_kernel
def _is_space(byte: int) -> bool:
    return byte == _SPACE or _TAB <= byte <= _RETURN


@hot_kernel
def _read_number(text: Array, offset: int) -> tuple[int, int, int, int]:
    """The next number: a fault, its value, and where it starts and ends."""
    start = offset
    while start < len(text) and _is_space(text[start]):
        start += 1
    if start == len(text):
        return _CUT_SHORT, 0, offset, offset
    end = start
    value = 0
    while end < len(text) and not _is_space(text[end]):
        if not _ZERO <= text[end] <= _NINE:
            return _NOT_A_NUMBER, 0, start, end
        value = value * 10 + int(text[end]) - _ZERO
        if value > _LARGEST:
            return _TOO_LARGE, 0, start, end
        end += 1
    return _OK, value, start, end


@hot_kernel
def _read_lists(text: Array, offset: int, n: int, p: int, indptr: Array, indices: Array) -> tuple[int, int, int]:
    """Fill `indptr`, and `indices` unless it is empty. Returns a fault, with its label and its place in the text."""
    labels = n * p
    total = 0
    for label in range(labels):
        fault, count, start, offset = _read_number(text, offset)
        if fault or count > labels:
            return fault or _BAD_COUNT, label, start
        for _ in range(count):
            fault, number, start, offset = _read_number(text, offset)
            if fault or not 1 <= number <= labels:
                return fault or _BAD_LABEL, label, start
            other = number - 1
            if other // p != label // p:  # a point's own candidates are no conflicts
                if len(indices):
                    indices[total] = other
                total += 1
        indptr[label + 1] = total
    fault, _, start, offset = _read_number(text, offset)
    if fault != _CUT_SHORT:
        return _LEFT_OVER, labels, start
    return _OK, labels, start
