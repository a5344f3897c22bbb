"""Cost matrices in saved data: each is stored once, and built once when it is read."""

import hashlib
import mmap
import tempfile
import zlib
from collections.abc import Callable, Hashable

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Floats

# A few bytes of a file can stand for a large matrix, so a file's size limits nothing.
MOST_BYTES_IN_MEMORY = 400_000_000
MOST_BYTES = 8_000_000_000
_DOUBLE = np.dtype("<f8")


def pack(costs: Floats) -> bytes:
    return zlib.compress(np.ascontiguousarray(costs, _DOUBLE).data, 1)


def unpack(packed: bytes, rows: int, columns: int) -> Floats:
    size = rows * columns * _DOUBLE.itemsize
    try:
        # Asking for one byte more shows an excess without unpacking it.
        raw = zlib.decompressobj().decompress(packed, size + 1)
    except zlib.error as error:
        raise InputError("A cost matrix cannot be unpacked.") from error
    if len(raw) != size:
        raise InputError(f"A cost matrix does not hold {rows:,} × {columns:,} costs.")
    return np.frombuffer(raw, _DOUBLE).reshape(rows, columns)


def matrix_digest(costs: Floats) -> str:
    hasher = hashlib.sha256(repr(costs.shape).encode())
    hasher.update(np.ascontiguousarray(costs, _DOUBLE).data)
    return hasher.hexdigest()


class Matrices:
    """The matrices of one load. `fetch` gives what `pack` made, for the key that it is kept by.

    Those that do not fit in memory go to temporary files, which the system pages in on use.
    """

    def __init__(self, fetch: Callable[[str], bytes]) -> None:
        self._fetch = fetch
        self._built: dict[Hashable, Floats] = {}
        self._on_disk: list[mmap.mmap] = []
        self._bytes = 0

    def stored(self, key: str, rows: int, columns: int) -> Floats:
        return self.derived((key, rows, columns), lambda: unpack(self._fetch(key), rows, columns))

    def derived(self, key: Hashable, build: Callable[[], Floats]) -> Floats:
        """`key` stands for everything that the result of `build` depends on."""
        if key not in self._built:
            costs = build()
            self._bytes += costs.nbytes
            if self._bytes > MOST_BYTES:
                raise InputError(
                    f"Its cost matrices take over {MOST_BYTES / 1e9:g} GB, which is the limit."
                )
            if self._bytes > MOST_BYTES_IN_MEMORY:
                costs = self._moved_to_disk(costs)
            costs.setflags(write=False)
            self._built[key] = costs
        return self._built[key]

    def release(self) -> None:
        """Give back the memory that reading the matrices on disk has taken."""
        if hasattr(mmap, "MADV_DONTNEED"):
            for mapping in self._on_disk:
                mapping.madvise(mmap.MADV_DONTNEED)

    def _moved_to_disk(self, costs: Floats) -> Floats:
        try:
            with tempfile.TemporaryFile() as file:
                costs.tofile(file)
                file.flush()
                mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except OSError as error:
            raise InputError(
                f"Its cost matrices need room in the temporary folder ({error}). Free some space."
            ) from error
        self._on_disk.append(mapping)
        return np.frombuffer(mapping, costs.dtype).reshape(costs.shape)
