"""Getting at a file's bytes, within the limits: plain, gzipped or in a zip."""

import codecs
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

from pflp.model import limits
from pflp.model.errors import InputError

DAMAGED = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, with which it starts
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_ENCRYPTED = 1  # among a zip member's flags
_CHUNK_BYTES = 1 << 22


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """A file's bytes as they are on disk."""
    try:
        limits.check(Path(path).stat().st_size, limits.FILE_BYTES, "bytes", str(path))
        with open(path, "rb") as file:
            return _read_within(file, limits.FILE_BYTES, f"{path}: it holds")
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror or error}") from error


def read_with_parts(path: str | os.PathLike[str]) -> bytes:
    """A file's bytes. A shapefile comes as a zip, together with its other parts."""
    file = Path(path)
    data = read_bytes(path)
    if file.suffix.lower() != ".shp" or is_zip(data):
        return data
    parts = {".shp": data}
    for suffix in _SHAPEFILE_PARTS[1:]:
        for part in (file.with_suffix(suffix), file.with_suffix(suffix.upper())):
            if suffix not in parts and part.is_file():
                parts[suffix] = read_bytes(part)
    return zip_shapefile(parts)


def shapefile_parts(member: str, members: Mapping[str, bytes]) -> dict[str, bytes]:
    """The parts of the shapefile `member` among a zip's files, by their suffixes."""
    stem, _ = os.path.splitext(member.lower())
    names = {stem + suffix: suffix for suffix in _SHAPEFILE_PARTS}
    parts = {names[other.lower()]: data for other, data in members.items() if other.lower() in names}
    return parts | {".shp": members[member]}


def zip_shapefile(parts: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for suffix, data in parts.items():
            archive.writestr(f"points{suffix}", data)
    return buffer.getvalue()


def gunzip(data: bytes, name: str, limit: int = limits.UNPACKED_BYTES) -> bytes:
    """`data`, unpacked if it is gzipped."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.open(io.BytesIO(data)) as file:
            return _read_within(file, limit, f"{name}: it unpacks to")
    except InputError:
        raise
    except DAMAGED as error:
        raise InputError(f"{name}: the gzip file is damaged or cut short ({error})") from error


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark at the start gives, if there is one."""
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_hidden(member: str) -> bool:
    """Whether a path inside a folder or zip is one that an operating system added."""
    return any(part.startswith((".", "__MACOSX")) and part not in (".", "..") for part in member.split("/"))


def unzip(data: bytes, name: str, limit: int = limits.UNPACKED_BYTES) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of each visible file in a zip, in name order. Nothing is written to disk."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = list(filter(_is_visible_file, archive.infolist()))
            limits.check(len(members), limits.ARCHIVE_FILES, "files", name)
            limits.check(sum(member.file_size for member in members), limit, "bytes unpacked", name)
            for member in sorted(members, key=lambda member: member.filename):
                _check_packing(member, name)
                with archive.open(member) as file:
                    yield member.filename, _read_within(file, member.file_size, f"{name}: a file unpacks to")
    except InputError:
        raise
    except DAMAGED as error:
        raise InputError(f"{name}: the zip file is damaged or cut short ({error})") from error


def _is_visible_file(member: zipfile.ZipInfo) -> bool:
    return not member.filename.endswith("/") and not is_hidden(member.filename)


def _check_packing(member: zipfile.ZipInfo, name: str) -> None:
    if member.flag_bits & _ENCRYPTED:
        raise InputError(f"{name}: {member.filename} is protected by a password")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the other methods without a bound on memory.
        raise InputError(f"{name}: {member.filename} is not packed with Deflate; zip it again with that")


def _read_within(file: IO[bytes] | gzip.GzipFile, limit: int, subject: str) -> bytes:
    buffer = io.BytesIO()
    while chunk := file.read(_CHUNK_BYTES):
        buffer.write(chunk)
        if buffer.tell() > limit:
            raise InputError(f"{subject} more than {limit:,} bytes, which is the limit")
    return buffer.getvalue()
