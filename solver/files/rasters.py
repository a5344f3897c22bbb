"""GeoTIFF files: a hazard's area above a threshold, or a grid of population."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from solver.children import Child
from solver.errors import InputError
from solver.files import geotiff_child
from solver.files.guard import guarded
from solver.files.source import MEGABYTE, AmbiguityError, Report, Source
from solver.files.systems import DEGREES, PLANAR, in_range, system_named, to_degrees
from solver.model.arrays import Floats
from solver.model.geometry import straight_km
from solver.places import Note, Places
from solver.places.merging import candidates_note, cells_as_places, merge_points, merger_note

MAX_RASTER_CELLS = 1_000_000_000
MAX_RASTER_BYTES = 4000 * MEGABYTE
MAX_SECONDS = 600
# Past this, an outline is traced on a coarser grid. It is stored with the study, and drawn.
MOST_CORNERS = 500_000
# A grid is first summed in blocks to this many points, from which the places are merged.
_MOST_POINTS = 2_000_000
_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def is_geotiff(file: object) -> bool:
    """Whether this path or `Source` starts as a TIFF does."""
    if isinstance(file, Source):
        return file.content.startswith(_TIFF_STARTS)
    with suppress(OSError, ValueError):
        if isinstance(file, str | Path) and Path(file).is_file():
            with Path(file).open("rb") as stream:
                return stream.read(4) in _TIFF_STARTS
    return False


class Raster:
    """The first band of a GeoTIFF, which a guarded child reads. Get one from `open_raster`."""

    def __init__(self, name: str, path: Path, crs: str | None, child: Child, report: Report):
        self.name, self._path, self._child, self._report = name, path, child, report
        about = self._call(geotiff_child.describe)
        self.width, self.height = about["width"], about["height"]
        if self.width * self.height > MAX_RASTER_CELLS:
            raise InputError(
                f"{name} has {self.width:,} × {self.height:,} cells, and the limit is "
                f"{MAX_RASTER_CELLS:,} in all. Clip it to your region, or resample it."
            )
        if about["is_picture"]:
            raise InputError(
                f"{name} is a colour picture, so its cells hold no depths or counts. "
                "Give a GeoTIFF of the values themselves."
            )
        self._affine = np.reshape(about["transform"] or np.zeros(6), (2, 3))
        if not np.isfinite(self._affine).all() or not np.linalg.det(self._affine[:, :2]):
            raise InputError(
                f"{name} does not say where it lies, and side files such as .tfw are not read. "
                "Export it from a GIS program as a GeoTIFF."
            )
        self.notes = [Note("only its first band was read.", name)] if about["bands"] > 1 else []
        declared = about["crs"]
        self.declared = None if not declared or declared.startswith("LOCAL_CS") else declared
        self._answer = crs and system_named(crs)

    def system(self) -> str:
        """What the file declares, else what the user said, else degrees if the extent fits."""
        if self._answer == PLANAR:
            return PLANAR
        if system := self.declared or self._answer:
            return system
        x, y = self.position(np.array([[0, 0], [self.width, self.height]])).T
        if in_range(x, y).all():
            return DEGREES
        raise AmbiguityError(
            f"{self.name} names no coordinate system, and starts at x {x[0]:.10g} and y "
            f"{y[0]:.10g}. Which system is it in?",
            "crs",
            {PLANAR: "plain x and y, on no map"},
        )

    def position(self, cells: Floats) -> Floats:
        """Rows of (column, row) as the (x, y) of the raster's own system."""
        return cells @ self._affine[:, :2].T + self._affine[:, 2]

    def window(self, points: Floats) -> geotiff_child.Box | None:
        """The cells around these (x, y) of its own system, or None if it has none there."""
        cells = np.linalg.solve(self._affine[:, :2], (points - self._affine[:, 2]).T).T
        size = (self.width, self.height)
        left, top = np.clip(np.floor(cells.min(axis=0)), 0, size).astype(int).tolist()
        right, bottom = np.clip(np.ceil(cells.max(axis=0)), 0, size).astype(int).tolist()
        return (left, top, right, bottom) if left < right and top < bottom else None

    def value_range(self, window: geotiff_child.Box) -> tuple[float, float]:
        low, high = self._call(geotiff_child.value_range, window, reports=True)
        return low, high

    def area_above(self, window: geotiff_child.Box, threshold: float) -> list[shapely.Polygon]:
        """The cells above the threshold, as polygons in the raster's own system."""
        job = geotiff_child.area_above
        found, step = self._call(job, window, threshold, MOST_CORNERS, reports=True)
        if step > 1:
            text = (
                f"the area is very detailed, so it was traced on blocks of {step} × {step} cells."
            )
            self.notes.append(Note(text, self.name))
        polygons = [shapely.Polygon(rings[0], rings[1:]) for rings in found]
        return list(shapely.transform(polygons, self.position)) if polygons else []

    def places(self, most: int, *, as_sites: bool) -> tuple[Places, list[Note]]:
        """The grid's people as at most `most` places, and the notes on how that was done."""
        system = self.system()
        planar = system == PLANAR
        convert = np.array if planar else to_degrees(system, self.name, strict=not self.declared)

        def points(cells: Floats) -> Floats:
            return convert(self.position(cells))[:, ::-1]

        blocks, negative = self._call(geotiff_child.population, _MOST_POINTS, reports=True)
        if not len(blocks):
            raise InputError(f"{self.name} has no cell above 0. Give a grid of people per cell.")
        stage = "Merging the cells"
        self._report(stage, 0.0)
        spread = blocks[:, 3:] @ _cell_size(blocks[:, 1:3], points, planar) ** 2
        centres, people = points(blocks[:, 1:3]), blocks[:, 0].copy()
        del blocks
        merger = merge_points(
            centres, people, most, planar, lambda share: self._report(stage, share), spread
        )
        places = cells_as_places(merger, planar)
        texts = [merger_note("its inhabited cells", merger, planar)]
        texts += candidates_note(places.candidate) if as_sites else []
        if negative:
            texts.append(f"cells below 0 were taken to have no data: {negative:,}.")
        return places, self.notes + [Note(text, self.name) for text in texts]

    def _call(self, job: Callable[..., Any], *arguments: object, reports: bool = False) -> Any:
        stage, share = f"Reading {self.name}", None
        interruptions: list[BaseException] = []

        def keep(done: float) -> None:
            nonlocal share
            share = done

        def is_interrupted() -> bool:
            try:
                self._report(stage, share)
            except BaseException as interruption:  # `report` may raise anything to stop the work.
                interruptions.append(interruption)
            return bool(interruptions)

        try:
            return self._child.call(
                job,
                self._path,
                *arguments,
                progress=keep if reports else None,
                cancel=is_interrupted,
                time_limit=MAX_SECONDS,
                standalone=True,
            )
        except Exception as error:  # A bad file can make GDAL raise anything, or crash.
            if interruptions:
                raise interruptions[0] from None
            raise InputError(
                f"{self.name} is damaged, is no GeoTIFF, or takes too much time or memory to read. "
                "Export it again from a GIS program, with tiles."
            ) from error


@contextmanager
def open_raster(file: str | Path | Source, crs: str | None, report: Report) -> Iterator[Raster]:
    """Open a GeoTIFF for the length of a `with` block.

    Args:
        file: A path, which is read a strip at a time, or an upload.
        crs: The coordinate system, if the file names none.
        report: Is told the progress, and may raise to stop the work.

    Raises:
        InputError: The file is too large, damaged, or does not say where it lies.
    """
    with tempfile.TemporaryDirectory(prefix="robust-pmedian-") as folder, guarded() as child:
        if isinstance(file, Source):
            name, path, crs = file.name, Path(folder, "raster.tif"), file.crs or crs
            path.write_bytes(file.content)
        else:  # GDAL would take a name that starts like an address for one.
            name, path = Path(file).name, Path(file).resolve()
        if (size := path.stat().st_size) > MAX_RASTER_BYTES:
            raise InputError(
                f"{name} has {size / MEGABYTE:,.0f} MB, and the limit for a raster is "
                f"{MAX_RASTER_BYTES // MEGABYTE:,} MB. Clip it to your region, or compress it."
            )
        yield Raster(name, path, crs, child, report)


def _cell_size(cells: Floats, points: Callable[[Floats], Floats], planar: bool) -> Floats:
    """The greatest width and height of a cell, from a sample of them, in km or grid units."""
    sample = cells[:: len(cells) // 100 + 1]
    here = points(sample)
    sizes = [
        np.linalg.norm(there - here, axis=1) if planar else np.diag(straight_km(here, there))
        for there in (points(sample + step) for step in np.eye(2))
    ]
    return np.max(sizes, axis=1)
