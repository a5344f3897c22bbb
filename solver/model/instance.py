"""The data of a problem: costs, demand, candidate sites, capacities and opening costs."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solver.errors import InputError
from solver.model.arrays import Floats, Ints, frozen, largest_finite


@dataclass(frozen=True, eq=False)
class Instance:
    """Read-only problem data. Make one with `from_arrays`. Ids are client row numbers."""

    costs: Floats
    demand: Floats
    sites: Ints
    capacity: Floats | None
    opening_cost: Floats | None = None

    @classmethod
    def from_arrays(
        cls,
        costs: ArrayLike,
        demand: ArrayLike,
        sites: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
        opening_cost: ArrayLike | None = None,
    ) -> "Instance":
        """Check and copy the data.

        `costs` is clients × sites, and infinite where there is no route. `sites[j]` says which
        client hosts column `j`; left out, client `j` does. `capacity` and `opening_cost` are one
        value per column or one for all. An infinite capacity means no limit.
        """
        matrix = _amounts("costs", costs, allow_infinite=True)
        if matrix.ndim != 2 or matrix.size == 0:
            raise InputError(
                f"costs must be a table of clients × sites, but its shape is {matrix.shape}. "
                "Give one row per client and one column per site."
            )
        clients, columns = matrix.shape
        weights = _amounts("demand", demand)
        _check_length("demand", weights, clients, "row")
        if not np.isfinite(4.0 * largest_finite(matrix) * float(weights.max()) * clients):
            raise InputError("Cost times demand is too large to add up. Use larger units.")
        rows = _site_rows(sites, clients, columns)
        prices = None if opening_cost is None else _per_site("opening_cost", opening_cost, columns)
        return cls(matrix, weights, rows, _capacities(capacity, columns), prices)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of every value, for cache keys."""
        hasher = hashlib.sha256(repr(self.costs.shape).encode())
        for array in (self.costs, self.demand, self.sites, self.capacity):
            if array is not None:
                hasher.update(array.data)
        if self.opening_cost is not None:
            hasher.update(b"opening_cost" + self.opening_cost.tobytes())
        return hasher.hexdigest()

    @cached_property
    def default_penalty(self) -> float:
        """M when none is given: twice the largest finite cost."""
        return 2.0 * largest_finite(self.costs)


def _amounts(name: str, values: ArrayLike, *, allow_infinite: bool = False) -> Floats:
    try:
        array: Floats = frozen(values, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must hold only numbers, in rows of equal length ({error})."
        ) from error
    valid = (array >= 0) if allow_infinite else (array >= 0) & np.isfinite(array)
    if not valid.all():
        position = tuple(int(index) for index in np.argwhere(~valid)[0])
        where = f"{name}[{', '.join(map(str, position))}]" if position else name
        value = "NaN" if np.isnan(array[position]) else f"{array[position]:g}"
        fault = " (negative)" if array[position] < 0 else ""
        kind = "a number" if allow_infinite else "a finite number"
        raise InputError(f"{where} is {value}{fault}. Replace it with {kind} of 0 or more.")
    return array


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
    rows = _amounts("sites", np.arange(columns) if sites is None else sites)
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
    amounts = _amounts(name, values, allow_infinite=allow_infinite)
    if amounts.ndim == 0:
        amounts = frozen(np.full(columns, amounts), np.float64)
    _check_length(name, amounts, columns, "column")
    return amounts
