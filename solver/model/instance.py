"""The data of a problem: costs, demand, candidate sites, and what is known about them."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solver.errors import InputError
from solver.model.arrays import Floats, Ints, amounts, frozen, largest_finite
from solver.model.failure import Event


@dataclass(frozen=True, eq=False)
class Instance:
    """Read-only problem data. Make one with `from_arrays`. Ids are client row numbers."""

    costs: Floats
    demand: Floats
    sites: Ints
    capacity: Floats | None
    opening_cost: Floats | None = None
    positions: Floats | None = None
    planar: bool = False
    events: tuple[Event, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "events", _events(self.events, self.costs.shape))

    @classmethod
    def from_arrays(
        cls,
        costs: ArrayLike,
        demand: ArrayLike,
        sites: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
        opening_cost: ArrayLike | None = None,
        *,
        positions: ArrayLike | None = None,
        planar: bool = False,
        events: Iterable[Event] = (),
    ) -> "Instance":
        """Check and copy the data.

        Args:
            costs: Clients × sites, and infinite where there is no route.
            demand: One value per client.
            sites: The client that hosts each column. Left out, client `j` hosts column `j`.
            capacity: One value per column, or one for all. Infinity means no limit.
            opening_cost: One value per column, or one for all.
            positions: The latitude and longitude of each client. A `disaster_radius` needs them.
            planar: Whether the positions are a plain y and x. A radius is then in their unit.
            events: Named disasters that the worst case includes.

        Returns:
            An instance that later edits of the arguments do not change.

        Raises:
            InputError: A value is negative or no number, or the shapes do not fit together.
        """
        matrix = amounts("costs", costs, allow_infinite=True)
        if matrix.ndim != 2 or matrix.size == 0:
            raise InputError(
                f"costs must be a table of clients × sites, but its shape is {matrix.shape}. "
                "Give one row per client and one column per site."
            )
        clients, columns = matrix.shape
        weights = amounts("demand", demand)
        _check_length("demand", weights, clients, "row")
        if not np.isfinite(4.0 * largest_finite(matrix) * float(weights.max()) * clients):
            raise InputError("Cost times demand is too large to add up. Use larger units.")
        rows = _site_rows(sites, clients, columns)
        prices = None if opening_cost is None else _per_site("opening_cost", opening_cost, columns)
        points = None if positions is None else _positions(positions, clients, planar)
        limits = _capacities(capacity, columns)
        threats = _events(events, matrix.shape)
        return cls(matrix, weights, rows, limits, prices, points, bool(planar), threats)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of every value, for cache keys."""
        hasher = hashlib.sha256(repr(self.costs.shape).encode())
        for array in (self.costs, self.demand, self.sites, self.capacity):
            if array is not None:
                hasher.update(array.data)
        if self.opening_cost is not None:
            hasher.update(b"opening_cost" + self.opening_cost.tobytes())
        if self.positions is not None:
            hasher.update((b"plane" if self.planar else b"globe") + self.positions.tobytes())
        for event in self.events:
            hasher.update(event.digest.encode())
        return hasher.hexdigest()

    @cached_property
    def default_penalty(self) -> float:
        """M when none is given: twice the largest finite cost of a normal day."""
        return 2.0 * largest_finite(self.costs)


def _check_length(name: str, values: Floats, expected: int, edge: str) -> None:
    if values.shape != (expected,):
        raise InputError(
            f"{name} has shape {values.shape}, but costs has {expected} {edge}s. "
            f"Give one value per {edge}."
        )


def _site_rows(sites: ArrayLike | None, clients: int, columns: int) -> Ints:
    if columns > clients:
        raise InputError(
            f"costs has {columns} sites but only {clients} clients, and every site is a client. "
            "Add a row with demand 0 for each site that has none."
        )
    rows = amounts("sites", np.arange(columns) if sites is None else sites)
    _check_length("sites", rows, columns, "column")
    wrong = rows[(rows != np.floor(rows)) | (rows >= clients)]
    if wrong.size:
        raise InputError(
            f"sites holds {wrong[0]:g}, which is no client row. "
            f"Use whole numbers from 0 to {clients - 1}."
        )
    values, counts = np.unique(rows, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            f"sites holds {values[counts.argmax()]:g} more than once. Give each column its own row."
        )
    return frozen(rows, np.int64)


def _capacities(capacity: ArrayLike | None, columns: int) -> Floats | None:
    if capacity is None:
        return None
    limits = _per_site("capacity", capacity, columns, allow_infinite=True)
    return None if np.isinf(limits).all() else limits


def _per_site(
    name: str, values: ArrayLike, columns: int, *, allow_infinite: bool = False
) -> Floats:
    each = amounts(name, values, allow_infinite=allow_infinite)
    if each.ndim == 0:
        each = frozen(np.full(columns, each), np.float64)
    _check_length(name, each, columns, "column")
    return each


def _positions(values: ArrayLike, clients: int, planar: bool) -> Floats:
    try:
        points: Floats = frozen(values, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"positions must hold only numbers, two to a row ({error}).") from error
    if points.shape != (clients, 2):
        raise InputError(
            f"positions has shape {points.shape}, but costs has {clients} rows. "
            "Give a latitude and a longitude for each row."
        )
    wrong = ~np.isfinite(points).all(axis=1) | ((abs(points[:, 0]) > 90) & (not planar))
    if wrong.any():
        north, east = points[wrong.argmax()]
        raise InputError(
            f"positions[{wrong.argmax()}] is ({north:g}, {east:g}). Give a latitude from -90 to 90 "
            "and then a longitude, or finite plain coordinates with planar=True."
        )
    return points


def _events(given: Iterable[Event], shape: tuple[int, ...]) -> tuple[Event, ...]:
    events = tuple(given) if isinstance(given, Iterable) else None
    if events is None or not all(isinstance(event, Event) for event in events):
        raise InputError("events must be a list of events, such as [Event('Flood', area=[3, 4])].")
    names = [event.name for event in events]
    for event in events:
        check_event(event, shape)
        if names.count(event.name) > 1:
            raise InputError(f"Two events are called '{event.name}'. Give each its own name.")
    return events


def check_event(event: Event, shape: tuple[int, ...]) -> None:
    """Raise `InputError` unless the event fits costs of this shape."""
    if event.area and event.area[-1] >= shape[0]:
        raise InputError(
            f"The area of '{event.name}' holds {event.area[-1]}, which is no client row. "
            f"Use whole numbers from 0 to {shape[0] - 1}."
        )
    if event.costs is not None and event.costs.shape != shape:
        raise InputError(
            f"The costs of '{event.name}' have shape {event.costs.shape}, but those of a normal "
            f"day have {shape}. Give one row per client and one column per site."
        )
