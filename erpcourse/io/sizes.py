"""How large a file is once unpacked, found without holding it in memory."""

from __future__ import annotations

import gzip
import struct
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path


def check_bytes(parts: Sequence[Path], limit: int) -> None:
    """Refuse a file that, with its companions, unpacks to more than `limit`."""
    size = 0
    for path in parts:
        unpacked = 0
        with suppress(OSError, EOFError, struct.error, zlib.error, zipfile.BadZipFile):
            unpacked = _unpacked(path, limit)  # its reader will say what is wrong with it
        size += max(unpacked, path.stat().st_size)
    if size > limit:
        raise ValueError(
            f"The data take {size / 2**30:.1f} GB or more, over the size limit of "
            f"{limit / 2**30:g} GB for one file. Downsample them, or save one file for each "
            "participant and condition."
        )


def _unpacked(path: Path, limit: int) -> int:
    with path.open("rb") as file:
        start = file.read(128)
    if start.startswith(b"\x1f\x8b"):
        with gzip.open(path) as stream:
            return stream.seek(limit + 1)
    if start.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            return sum(member.file_size for member in archive.infolist())
    if start[124:] in (b"\0\x02IM", b"\x02\0MI"):
        return _hdf5(path)
    if start[124:] in (b"\0\x01IM", b"\x01\0MI"):
        return _matlab(path, "<II" if start.endswith(b"IM") else ">II")
    return 0


def _matlab(path: Path, tag: str) -> int:
    """Add up the variables. A compressed one (type 15) begins with its own length."""
    size = 0
    with path.open("rb") as file:
        file.seek(128)
        while len(start := file.read(8)) == 8:
            kind, length = struct.unpack(tag, start)
            end = file.tell() + length
            if kind == 15:
                length = struct.unpack(tag, zlib.decompressobj().decompress(file.read(4096), 8))[1]
            size += length
            file.seek(end)
    return size


def _hdf5(path: Path) -> int:
    import h5py

    sizes: list[int] = []
    with h5py.File(path, "r") as file:
        file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    return sum(sizes)
