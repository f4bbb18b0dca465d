"""Getting at a file's bytes, within the limits: plain, gzipped or in a zip."""

import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from pflp.model import limits
from pflp.model.errors import InputError

_DAMAGED = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """A file's bytes as they are on disk."""
    try:
        limits.check(Path(path).stat().st_size, limits.FILE_BYTES, "bytes", str(path))
        with open(path, "rb") as file:
            return _read_within(file, limits.FILE_BYTES, f"{path}: it holds")
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror or error}") from error


def gunzip(data: bytes, name: str, limit: int = limits.UNPACKED_BYTES) -> bytes:
    """`data`, unpacked if it is gzipped."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.open(io.BytesIO(data)) as file:
            return _read_within(file, limit, f"{name}: it unpacks to")
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(f"{name}: the gzip file is damaged or cut short ({error})") from error


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_hidden(member: str) -> bool:
    """Whether a path inside a folder or zip is one that an operating system added."""
    return any(part.startswith((".", "__MACOSX")) and part not in (".", "..") for part in member.split("/"))


def unzip(data: bytes, name: str, limit: int = limits.UNPACKED_BYTES) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of each visible file in a zip, in name order. Nothing is written to disk."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if not m.filename.endswith("/") and not is_hidden(m.filename)]
            limits.check(len(members), limits.ARCHIVE_FILES, "files", name)
            limits.check(sum(member.file_size for member in members), limit, "bytes unpacked", name)
            for member in sorted(members, key=lambda member: member.filename):
                if member.flag_bits & 1:
                    raise InputError(f"{name}: {member.filename} is protected by a password")
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    # zipfile unpacks the other methods without a bound on memory.
                    raise InputError(f"{name}: {member.filename} is not packed with Deflate; zip it again with that")
                with archive.open(member) as file:
                    yield member.filename, _read_within(file, member.file_size, f"{name}: a file unpacks to")
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(f"{name}: the zip file is damaged or cut short ({error})") from error


def _read_within(file: IO[bytes] | gzip.GzipFile, limit: int, subject: str) -> bytes:
    buffer = io.BytesIO()
    while chunk := file.read(1 << 22):
        if buffer.write(chunk) and buffer.tell() > limit:
            raise InputError(f"{subject} more than {limit:,} bytes, which is the limit")
    return buffer.getvalue()
