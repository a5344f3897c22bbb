"""Places on a map, and the instance that they make with a cost measure."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from solver.model.arrays import Flags, Floats
from solver.model.instance import Instance

CostSource = Literal["straight", "driving", "file"]


@dataclass(frozen=True, eq=False)
class Places:
    """One entry per place. Ids are unique, names need not be. Capacity is infinite where unset.

    `demand_unit` is "people" when the demand is a population, and "units" otherwise.
    """

    ids: tuple[str, ...]
    names: tuple[str, ...]
    latitude: Floats
    longitude: Floats
    demand: Floats
    candidate: Flags
    capacity: Floats
    demand_unit: str = "units"


@dataclass(frozen=True, eq=False)
class Network:
    """Places with their costs. Row `i` of the instance is place `i`.

    `unit` is the unit of one trip's cost. `bundled` is the name that loads these very places
    again on any machine, such as "slovakia-40", or None for uploaded or edited places.
    """

    places: Places
    instance: Instance
    cost_source: CostSource
    unit: str
    title: str
    bundled: str | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def digest(self) -> str:
        """A fingerprint of everything that a result or a map depends on."""
        places = self.places
        words = (self.instance.digest, places.ids, places.names, places.demand_unit, self.unit)
        hasher = hashlib.sha256(repr(words).encode())
        hasher.update(places.latitude.tobytes() + places.longitude.tobytes())
        return hasher.hexdigest()
