"""What reads a GeoTIFF in the guarded child. It imports nothing of the project's.

Positions are in cells here: x counts columns and y rows, from the corner of the first cell.
"""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

# The last two make no file: GDAL traces outlines in them.
_DRIVERS = {"GTiff", "MEM", "Memory"}
_SETTINGS = {
    "GDAL_CACHEMAX": "100",
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GDAL_PAM_ENABLED": "NO",
}
_WINDOW_CELLS = 4_000_000
# Files mark missing data by the largest number of a type, and do not always say so.
_LARGEST_VALUE = 1e15
_MOST_TRACED_CELLS = 64_000_000

Box = tuple[int, int, int, int]  # left, top, right, bottom
Progress = Callable[[float], None]


def describe(path: Path) -> dict[str, Any]:
    """The raster's size, and where it lies."""
    with _opened(path) as raster:
        return {
            "width": raster.width,
            "height": raster.height,
            "bands": raster.count,
            "is_picture": raster.colorinterp[0].name == "red",
            "transform": None if raster.transform.is_identity else tuple(raster.transform)[:6],
            "crs": (raster.crs.to_string() or None) if raster.crs else None,
        }


def value_range(path: Path, box: Box, *, progress: Progress, cancel: object) -> tuple[float, float]:
    """The least and the greatest value in the box. They are infinite if it has none."""
    low, high = np.inf, -np.inf
    with _opened(path) as raster:
        for _, values in _strips(raster, box, progress):
            low, high = (
                np.fmin.reduce(values, None, initial=low),
                np.fmax.reduce(values, None, initial=high),
            )
    return float(low), float(high)


def area_above(
    path: Path, box: Box, threshold: float, most_corners: int, *, progress: Progress, cancel: object
) -> tuple[list[list[np.ndarray]], int]:
    """The polygons of the cells above the threshold, each as its rings, and the step.

    With a step above 1 the outline had too many corners, and only every such cell was looked at.
    """
    from rasterio.features import shapes

    left, top, right, _ = box
    with _opened(path) as raster:
        # Compared in the file's precision, a depth that was stored as 0.3 is not above 0.3.
        limit = np.float32(threshold) if raster.dtypes[0] == "float32" else threshold
        strips = _strips(raster, box, progress)
        bits = np.vstack([np.packbits(values > limit, axis=1) for _, values in strips])
        rows, columns = np.flatnonzero(bits.any(axis=1)), np.flatnonzero(bits.any(axis=0))
        if not rows.size:
            return [], 1
        bits = bits[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        corner = np.array([left + 8 * columns[0], top + rows[0]])
        step = int(np.ceil(np.sqrt(8 * bits.size / _MOST_TRACED_CELLS)))
        while _corners(mask := _every(bits, step)) > most_corners:
            step += max(1, step // 2)
        polygons = [polygon["coordinates"] for polygon, _ in shapes(mask, mask)]
    last = np.array([right, box[3]])
    return [
        [np.minimum(corner + step * np.array(ring), last) for ring in rings] for rings in polygons
    ], step


def population(
    path: Path, most_points: int, *, progress: Progress, cancel: object
) -> tuple[np.ndarray, int]:
    """The inhabited cells, and the number of cells that were left out for being negative.

    Each row has the people, their mean x and y, and the variance of their x and of their y. Square
    blocks of cells become one row each, as far as that is needed to stay within `most_points`.
    """
    side, negative = 1, 0
    parts: list[np.ndarray] = []
    with _opened(path) as raster:
        for top, values in _strips(raster, (0, 0, raster.width, raster.height), progress):
            negative += int(np.count_nonzero(values < 0))
            parts.append(_block_sums(np.fmax(values, 0), top, side))
            while sum(map(len, parts)) > most_points:
                side *= 2
                parts = [_merged(np.vstack(parts), side)]
    sums = np.vstack(parts)
    sums[:, 1:] /= sums[:, :1]
    sums[:, 3:] = np.maximum(sums[:, 3:] - sums[:, 1:3] ** 2, 0) if side > 1 else 0
    return sums, negative


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """The file, opened by a GDAL that follows no reference to another file or to a server."""
    os.environ.update(_SETTINGS)
    warnings.simplefilter("ignore")
    import rasterio

    if "GDAL_SKIP" not in os.environ:
        with rasterio.Env() as every:
            os.environ["GDAL_SKIP"] = ",".join(set(every.drivers()) - _DRIVERS)
        # GDAL drops the skipped drivers when it registers them again, which rasterio does once.
        rasterio._env._have_registered_drivers = False
    with rasterio.Env() as gdal:
        if set(gdal.drivers()) - _DRIVERS:
            raise RuntimeError("GDAL kept drivers that it was told to skip")
        with rasterio.open(path, driver="GTiff") as raster:
            yield raster


def _strips(raster: Any, box: Box, progress: Progress) -> Iterator[tuple[int, np.ndarray]]:
    """Each strip's first row, and its values in the first band, with NaN for no data."""
    left, top, right, bottom = box
    height, block = max(1, _WINDOW_CELLS // (right - left)), raster.block_shapes[0][0]
    # A block that two strips share may have to be unpacked twice.
    if block <= 4 * height:
        height = max(block, height - height % block)
    for row in range(top, bottom, height):
        progress((row - top) / (bottom - top))
        cells = raster.read(
            1, window=((row, min(row + height, bottom)), (left, right)), masked=True
        )
        values = cells.data.astype(np.result_type(cells.dtype, np.float32), copy=False)
        values[cells.mask | (np.abs(values) > _LARGEST_VALUE)] = np.nan
        if (raster.scales[0], raster.offsets[0]) != (1, 0):
            values = (values.astype(np.float64) * raster.scales[0] + raster.offsets[0]).round(9)
        yield row, values


def _every(bits: np.ndarray, step: int) -> np.ndarray:
    """The middle cell of each block of `step` × `step`, as 0 or 1."""
    first = step // 2
    rows = bits[min(first, len(bits) - 1) :: step]
    return np.array([np.unpackbits(row)[first::step].copy() for row in rows])


def _corners(mask: np.ndarray) -> int:
    """About how many corners the outline has: where an edge between two columns starts or ends."""
    padded = np.pad(mask, 1)
    edges = padded[:, 1:] != padded[:, :-1]
    return int(np.count_nonzero(edges[1:] != edges[:-1]))


def _block_sums(people: np.ndarray, top: int, side: int) -> np.ndarray:
    """For each inhabited block: the sums of the people, times 1, x, y, x² and y²."""
    down, across = np.arange(0, people.shape[0], side), np.arange(0, people.shape[1], side)
    x, y = np.arange(people.shape[1]) + 0.5, np.arange(len(people))[:, None] + top + 0.5
    if side == 1:
        rows, columns = np.nonzero(people)
        x, y, count = x[columns], y[rows, 0], people[rows, columns].astype(np.float64)
        return np.column_stack([count, count * x, count * y, count * x**2, count * y**2])
    by_column = np.array([people[row : row + side].sum(0, np.float64) for row in down])
    by_row = np.add.reduceat(people, across, 1, np.float64)
    sums = [
        np.add.reduceat(by_column, across, 1),
        np.add.reduceat(by_column * x, across, 1),
        np.add.reduceat(by_row * y, down, 0),
        np.add.reduceat(by_column * x**2, across, 1),
        np.add.reduceat(by_row * y**2, down, 0),
    ]
    return np.column_stack([each[sums[0] > 0] for each in sums])


def _merged(sums: np.ndarray, side: int) -> np.ndarray:
    x, y = (sums[:, 1:3] / sums[:, :1] // side).astype(np.int64).T
    block = np.unique(y * (x.max() + 1) + x, return_inverse=True)[1]
    return np.column_stack([np.bincount(block, column) for column in sums.T])
