"""Lorena's and Taillard's files: n, p, then each label's number of overlaps and the labels that it overlaps."""

import codecs
import re
from pathlib import PurePath

import numpy as np

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance, adjacency, check_size, conflict_pairs
from pflp.model.jit import Array, kernel

SUFFIXES = (".dat", ".txt")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OK, _NOT_A_NUMBER, _TOO_LARGE, _CUT_SHORT, _BAD_COUNT, _BAD_LABEL, _LEFT_OVER = range(7)


def stem(name: str) -> str:
    """A file's name without its folder and endings: d1000_01 for lorena/d1000_01.dat.gz."""
    return PurePath(re.sub(r"(?i)\.gz$", "", name)).stem


def parse(data: bytes, name: str) -> Instance:
    """The instance in a file's bytes. An overlap that is listed on one side only counts for both."""
    data = _plain(data)
    text = np.frombuffer(data, np.uint8)

    def refuse(offset: int, cause: str) -> InputError:
        ends = data.count(b"\n", 0, offset) + data.count(b"\r", 0, offset) - data.count(b"\r\n", 0, offset)
        return InputError(f"{name}, line {ends + 1}: {cause}")

    def word(offset: int) -> str:
        return repr(data[offset : offset + 20].split()[0].decode(errors="replace"))

    header, offset = [], 0
    for what in ("the number of points n", "the number of positions p"):
        fault, value, start, offset = _number(text, offset)
        if fault:
            raise refuse(
                start, f"expected {what}, but " + ("the file ends" if fault == _CUT_SHORT else f"found {word(start)}")
            )
        header.append(value)
    n, p = header
    try:
        check_size(n, p)
    except InputError as error:
        raise refuse(start, str(error)) from None

    indptr = np.zeros(min(n * p, len(text)) + 1, np.int64)  # every label takes at least a byte
    fault, label, start = _lists(text, offset, n, p, indptr, np.zeros(0, np.int32))
    if fault == _CUT_SHORT:
        raise refuse(start, f"the file ends at label {label + 1} of {n * p}; it may have been cut short")
    if fault:
        causes = {
            _NOT_A_NUMBER: f"expected a whole number for label {label + 1}, but found {word(start)}",
            _TOO_LARGE: f"the number {word(start)} is too large",
            _BAD_COUNT: f"label {label + 1} claims {word(start)} overlaps, but there are only {n * p} labels",
            _BAD_LABEL: f"label {label + 1} overlaps label {word(start)}, but labels run from 1 to {n * p}",
            _LEFT_OVER: f"{word(start)} follows the last of the {n * p} labels; check n, p and the counts",
        }
        raise refuse(start, causes[fault])
    limits.check(int(indptr[-1]) // 2, limits.CONFLICTS, "conflicts", name)
    indices = np.zeros(indptr[-1], np.int32)
    _lists(text, offset, n, p, indptr, indices)
    indptr.flags.writeable = indices.flags.writeable = False  # so that the instance need not copy them
    try:
        return Instance(n, p, indptr, indices, stem(name))
    except InputError:  # unsorted, repeated or one-sided
        return Instance(n, p, *adjacency(*conflict_pairs(indptr, indices), n, p), stem(name))


def _plain(data: bytes) -> bytes:
    """The text as single bytes, whatever an editor saved it as."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if not encoding and len(data) > 3 and (data[0:4:2] == b"\0\0") != (data[1:4:2] == b"\0\0"):
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    # No-break spaces come from web pages, and Ctrl-Z ends a DOS file.
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\xc2\xa0", b" ").replace(b"\xa0", b" ").rstrip(b"\x1a")


@kernel
def _number(text: Array, offset: int) -> tuple[int, int, int, int]:
    """The next number: a fault, its value, and where it starts and ends."""
    start = offset
    while start < len(text) and (text[start] == 32 or 9 <= text[start] <= 13):
        start += 1
    if start == len(text):
        return _CUT_SHORT, 0, offset, offset
    end, value = start, 0
    while end < len(text) and not (text[end] == 32 or 9 <= text[end] <= 13):
        if not 48 <= text[end] <= 57:
            return _NOT_A_NUMBER, 0, start, end
        value = value * 10 + text[end] - 48
        if value > 10**17:
            return _TOO_LARGE, 0, start, end
        end += 1
    return _OK, value, start, end


@kernel
def _lists(text: Array, offset: int, n: int, p: int, indptr: Array, indices: Array) -> tuple[int, int, int]:
    """Fill `indptr`, and `indices` unless it is empty. Returns a fault, with its label and its place in the text."""
    total = 0
    for label in range(n * p):
        fault, count, start, offset = _number(text, offset)
        if fault or count > n * p:
            return fault or _BAD_COUNT, label, start
        for _ in range(count):
            fault, other, start, offset = _number(text, offset)
            if fault or not 1 <= other <= n * p:
                return fault or _BAD_LABEL, label, start
            if (other - 1) // p != label // p:
                if len(indices):
                    indices[total] = other - 1
                total += 1
        indptr[label + 1] = total
    fault, _, start, offset = _number(text, offset)
    return _OK if fault == _CUT_SHORT else _LEFT_OVER, n * p, start
