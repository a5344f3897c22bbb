"""The data of a problem: costs, demand, candidate sites and capacities."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solver.errors import InputError
from solver.model.arrays import Floats, Ints, frozen


@dataclass(frozen=True, eq=False)
class Instance:
    """Read-only problem data. Make one with `from_arrays`. Ids are client row numbers."""

    costs: Floats
    demand: Floats
    sites: Ints
    capacity: Floats | None

    @classmethod
    def from_arrays(
        cls,
        costs: ArrayLike,
        demand: ArrayLike,
        sites: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
    ) -> "Instance":
        """Check and copy the data.

        `costs` is clients × sites. `sites[j]` says which client hosts column `j`; left out, client
        `j` does. `capacity` is one value per column or one for all; infinity means no limit.
        """
        matrix = _amounts("costs", costs)
        if matrix.ndim != 2 or matrix.size == 0:
            raise InputError(
                f"costs must be a table of clients × sites, but its shape is {matrix.shape}. "
                "Give one row per client and one column per site."
            )
        clients, columns = matrix.shape
        weights = _amounts("demand", demand)
        _check_length("demand", weights, clients, "row")
        if not np.isfinite(4.0 * float(matrix.max()) * float(weights.max()) * clients):
            raise InputError("Cost times demand is too large to add up. Use larger units.")
        rows = _site_rows(sites, clients, columns)
        return cls(matrix, weights, rows, _capacities(capacity, columns))

    @cached_property
    def digest(self) -> str:
        """A fingerprint of every value, for cache keys."""
        hasher = hashlib.sha256(repr(self.costs.shape).encode())
        for array in (self.costs, self.demand, self.sites, self.capacity):
            if array is not None:
                hasher.update(array.data)
        return hasher.hexdigest()

    @cached_property
    def default_penalty(self) -> float:
        """M when none is given: twice the largest cost."""
        return 2.0 * float(self.costs.max())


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
    limits = _amounts("capacity", capacity, allow_infinite=True)
    if limits.ndim == 0:
        limits = frozen(np.full(columns, limits), np.float64)
    _check_length("capacity", limits, columns, "column")
    return None if np.isinf(limits).all() else limits
