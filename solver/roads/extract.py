"""An OpenStreetMap file: its size, its format and its digest."""

import bz2
import gzip
import hashlib
import io
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, BinaryIO, Protocol

from solver.errors import InputError
from solver.roads.watching import Watch

MAX_EXTRACT_BYTES = 1_000_000_000
EXTRACT_SOURCES = (
    "Download an .osm.pbf file of your region from download.geofabrik.de, "
    "or of any rectangle from extract.bbbike.org."
)
CREDIT = "Roads © OpenStreetMap contributors (openstreetmap.org/copyright), ODbL"
_START_BYTES, _BLOCK_BYTES = 4096, 1 << 24
# By a file's first two bytes.
_UNPACKERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open}


class Upload(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def content(self) -> bytes: ...


@dataclass(frozen=True)
class Extract:
    """A file that looks like an extract. `digest` is the SHA-256 of its bytes."""

    name: str
    digest: str
    data: Path | bytes = field(repr=False)

    def unpacked_in(self, folder: Path, watch: Watch) -> tuple[Path, str]:
        """Put the file in the folder under a plain name. Returns it, and osmium's format name."""
        path = folder / "extract"
        with self.data.open("rb") if isinstance(self.data, Path) else io.BytesIO(self.data) as file:
            unpack = _UNPACKERS.get(file.read(2))
            file.seek(0)
            if unpack is not None or not self._linked(path):
                self._copy(unpack(file) if unpack else file, path, watch)
        with path.open("rb") as copy:
            return path, _kind(self.name, copy.read(_START_BYTES))

    def damaged(self, fault: str) -> InputError:
        return InputError(
            f"{self.name} is cut off or damaged ({fault}). Download it again. {EXTRACT_SOURCES}"
        )

    def _linked(self, path: Path) -> bool:
        """Windows lets few users make links. There the file is copied."""
        if isinstance(self.data, Path):
            with suppress(OSError):
                path.symlink_to(self.data.resolve())
        return path.is_symlink()

    def _copy(self, source: IO[bytes], path: Path, watch: Watch) -> None:
        with path.open("wb") as target:
            while target.tell() <= MAX_EXTRACT_BYTES:
                watch("Unpacking the extract")
                try:
                    block = source.read(_BLOCK_BYTES)
                except (OSError, EOFError, zlib.error) as error:
                    raise self.damaged("it cannot be unpacked") from error
                if not block:
                    return
                target.write(block)
        raise InputError(
            f"{self.name} unpacks to more than {MAX_EXTRACT_BYTES / 1e6:,.0f} MB, which is the "
            f"limit for an extract. The .osm.pbf of a region is far smaller. {EXTRACT_SOURCES}"
        )


def examine(file: str | Path | Upload, watch: Watch) -> Extract:
    """Refuse a file that is too large or of another kind, and find the digest of any other."""
    if not isinstance(file, str | Path):
        content = file.content
        return _examined(file.name, content, io.BytesIO(content), len(content), watch)
    path = Path(file)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. {EXTRACT_SOURCES}")
        with path.open("rb") as stream:
            return _examined(path.name, path, stream, path.stat().st_size, watch)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from error


def _examined(name: str, data: Path | bytes, stream: BinaryIO, size: int, watch: Watch) -> Extract:
    if size > MAX_EXTRACT_BYTES:
        raise InputError(
            f"{name} has {size / 1e6:,.0f} MB, and the limit for an extract is "
            f"{MAX_EXTRACT_BYTES / 1e6:,.0f} MB. Use a smaller region. {EXTRACT_SOURCES}"
        )
    start = stream.read(_START_BYTES)
    if start[:2] not in _UNPACKERS:
        _kind(name, start)
    hasher = hashlib.sha256(start)
    while block := stream.read(_BLOCK_BYTES):
        watch("Checking the extract", stream.tell() / size)
        hasher.update(block)
    return Extract(name, hasher.hexdigest(), data)


def _kind(name: str, start: bytes) -> str:
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if re.search(rb"<osm[\s>]", start):
        return "osm"
    if start.startswith((b"PK", b"BZh", b"\x1f\x8b")):
        raise InputError(
            f"{name} is an archive. Unpack it if it holds an .osm or .osm.pbf file. "
            f"{EXTRACT_SOURCES}"
        )
    fault = "is not an OpenStreetMap extract" if start else "is empty"
    raise InputError(f"{name} {fault}. {EXTRACT_SOURCES}")
