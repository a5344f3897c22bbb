"""Places on a map, and the instance that they make with a cost measure."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from solver.model.arrays import Flags, Floats, Ints, frozen
from solver.model.instance import Instance
from solver.places.notes import Note

CostSource = Literal["straight", "driving", "file", "roads", "router"]


def _no_flags() -> Flags:
    return np.zeros(0, np.bool_)


@dataclass(frozen=True, eq=False)
class Places:
    """One entry per place. Capacity is infinite where unset.

    demand_unit: "people" when the demand is a population, and "units" otherwise.
    site_only: the rows from a sites file. They come last, and have no demand. Ids are unique among
        these and among the others, so a site may have the id of a place. Names can repeat.
    existing: today's sites.
    opening_cost: None if there is no such column. It means nothing for a row that is no candidate.
    columns: the user's other columns, as text, by header.
    shapes: a polygon as WKB, or None, for each place. It is in the coordinates of the points.
    planar: `longitude` holds a plain x and `latitude` a plain y, which lie on no map.
    schematic: the data have no positions, so the plain x and y are only a layout of the costs.
        Distances on it mean nothing.
    """

    ids: tuple[str, ...]
    names: tuple[str, ...]
    latitude: Floats
    longitude: Floats
    demand: Floats
    candidate: Flags
    capacity: Floats
    demand_unit: str = "units"
    site_only: Flags = field(default_factory=_no_flags)
    existing: Flags = field(default_factory=_no_flags)
    opening_cost: Floats | None = None
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    shapes: tuple[bytes | None, ...] = ()
    planar: bool = False
    schematic: bool = False

    def __post_init__(self) -> None:
        for name in ("site_only", "existing"):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, frozen(np.zeros(len(self.ids)), np.bool_))
        if not self.shapes:
            object.__setattr__(self, "shapes", (None,) * len(self.ids))

    @property
    def count(self) -> int:
        """How many places there are, without the rows of a sites file."""
        return len(self.ids) - int(self.site_only.sum())

    @property
    def separate_sites(self) -> bool:
        return bool(self.site_only.any())

    @property
    def points(self) -> Floats:
        """(latitude, longitude) for each row."""
        return np.column_stack([self.latitude, self.longitude])

    def take(self, rows: Ints) -> "Places":
        """Only these rows, in this order."""

        def taken(values: Any) -> Any:
            if isinstance(values, np.ndarray):
                return frozen(values[rows], values.dtype)
            if isinstance(values, Mapping):
                return {header: taken(cells) for header, cells in values.items()}
            return tuple(values[row] for row in rows) if isinstance(values, tuple) else values

        return replace(self, **{one.name: taken(getattr(self, one.name)) for one in fields(self)})


@dataclass(frozen=True, eq=False)
class Network:
    """Places with their costs. Row `i` of the instance is place `i`.

    `unit` is the unit of one trip's cost. `bundled` is the name that loads these very places
    again on any machine, such as "slovakia-40", or None for uploaded or edited places. `roads` is
    the digest of the OpenStreetMap extract that gave the costs. `notes` tell what the reader
    assumed or left out. `currency` and `period`, such as "€" and "year", only word its money.
    """

    places: Places
    instance: Instance
    cost_source: CostSource
    unit: str
    title: str
    bundled: str | None = None
    notes: tuple[Note, ...] = ()
    roads: str | None = None
    currency: str = ""
    period: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(map(Note.of, self.notes)))
        # Circles are laid over the instance, so it has the positions of the places, if they do.
        points, planar, given = self.places.points, self.places.planar, self.instance
        known = given.positions is not None and np.array_equal(given.positions, points)
        if not self.places.schematic and (not known or given.planar != planar):
            placed = replace(given, positions=frozen(points, np.float64), planar=planar)
            object.__setattr__(self, "instance", placed)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of everything that a result, a table or a map depends on.

        `roads` is left out, so that a network is the same one when it reopens without its extract.
        """
        places = self.places
        words = (self.instance.digest, places.ids, places.names, places.demand_unit, self.unit)
        hasher = hashlib.sha256(repr((*words, places.planar, dict(places.columns))).encode())
        hasher.update(repr((self.currency, self.period)).encode())
        for array in (places.latitude, places.longitude, places.site_only, places.existing):
            hasher.update(array.tobytes())
        for shape in places.shapes:
            hasher.update(shape or b"-")
        return hasher.hexdigest()
