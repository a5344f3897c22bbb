"""An OpenStreetMap file: its size, its format and its digest."""

import hashlib
import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, Protocol

from solver.errors import InputError
from solver.roads.watching import Watch

MAX_EXTRACT_BYTES = 1_000_000_000
EXTRACT_SOURCES = (
    "Download an .osm.pbf file of your region from download.geofabrik.de, "
    "or of any rectangle from extract.bbbike.org."
)
CREDIT = "Roads © OpenStreetMap contributors (openstreetmap.org/copyright), ODbL"


class Upload(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def content(self) -> bytes: ...


@dataclass(frozen=True)
class Extract:
    """`kind` is osmium's name for the format."""

    name: str
    kind: str
    digest: str
    data: Path | bytes = field(repr=False)

    def path_in(self, folder: Path) -> Path:
        # An absolute path, because osmium would download a name that starts like an address.
        if isinstance(self.data, Path):
            return self.data.resolve()
        (folder / "extract").write_bytes(self.data)
        return folder / "extract"


def examine(file: str | Path | Upload, watch: Watch) -> Extract:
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
    start = stream.read(4096)
    kind = _kind(name, start)
    hasher = hashlib.sha256(start)
    while block := stream.read(1 << 24):
        watch("Checking the extract", stream.tell() / size)
        hasher.update(block)
    return Extract(name, kind, hasher.hexdigest(), data)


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
