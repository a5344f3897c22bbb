"""What can go wrong, as one value: sites, a circle, closed roads and a named event.

Points are (latitude, longitude). `solver.evaluation.failures.apply_failure` prices a failure.
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Floats, amounts
from solver.model.settings import number, site_ids

Point = tuple[float, float]
Line = tuple[Point, ...]


@dataclass(frozen=True)
class Circle:
    """Strikes every open site in it, rim included.

    `radius` is in km. On planar data, `latitude` is y, `longitude` is x, and `radius` is in
    their unit.
    """

    latitude: float
    longitude: float
    radius: float
    closes_roads: bool = False

    def __post_init__(self) -> None:
        for name, lowest in (("latitude", -math.inf), ("longitude", -math.inf), ("radius", 0)):
            value = number(f"The circle's {name}", getattr(self, name), lowest)
            object.__setattr__(self, name, value)
        if not isinstance(self.closes_roads, bool):
            raise InputError("closes_roads must be true or false.")


@dataclass(frozen=True)
class Road:
    """A road that is closed at `blocks`: one point, or one on each side of a dual carriageway.

    `shape` is what loses its through traffic, from junction to junction. `name` may be empty.
    """

    name: str
    blocks: Line
    shape: tuple[Line, ...]

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError("A closed road's name must be text.")
        object.__setattr__(self, "blocks", _line(self.blocks))
        object.__setattr__(self, "shape", tuple(map(_line, self.shape)))


@dataclass(frozen=True, eq=False)
class Event:
    """A named disaster, such as a flood. Every unprotected site in its area is out.

    θ applies to every place in the area. Two events are equal if all their values are.

    Attributes:
        name: What people call it.
        area: The rows of the places inside it. For a group of sites that fail together, their ids.
        costs: The trips while it lasts, clients × sites, and infinite where there is no route.
            None leaves them as on a normal day.
        outline: The area as WKB, in the coordinates of the places. It is only drawn.

    Raises:
        InputError: The name is empty, a row is no whole number, or a trip is negative or NaN.
    """

    name: str
    area: Sequence[int]
    costs: Floats | None = field(default=None, repr=False)
    outline: bytes | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"An event's name is {self.name!r}. Give a name such as 'Flood'.")
        object.__setattr__(self, "area", site_ids(f"the area of '{self.name}'", self.area))
        if self.costs is not None:
            trips = amounts(f"costs of '{self.name}'", self.costs, allow_infinite=True, share=True)
            object.__setattr__(self, "costs", trips)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of every value, for cache keys."""
        shape = None if self.costs is None else np.shape(self.costs)
        hasher = hashlib.sha256(repr((self.name, self.area, shape)).encode())
        if self.costs is not None:
            hasher.update(self.costs.data)
        hasher.update(self.outline or b"")
        return hasher.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Event) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


@dataclass(frozen=True)
class Failure:
    """Things that go wrong together, whatever the plan. It is false when it holds nothing.

    Attributes:
        circle: Strikes the open sites in it.
        roads: Roads that are closed.
        sites: Sites that are struck, by id, whether they are open or not, protected or not.
        event: Strikes the unprotected open sites in its area, and may change the trips.
        spares_protected: Whether protected sites in the circle keep working. They do in a
            regional disaster that a plan is optimised against, and not in a what-if.
    """

    circle: Circle | None = None
    roads: tuple[Road, ...] = ()
    sites: tuple[int, ...] = ()
    event: Event | None = None
    spares_protected: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "roads", tuple(self.roads))
        object.__setattr__(self, "sites", site_ids("failed", self.sites))

    def __bool__(self) -> bool:
        return self.kind != "none"

    @property
    def kind(self) -> Literal["event", "disaster", "roads", "sites", "none"]:
        """The first of these that it holds. A "disaster" is a circle."""
        if self.event is not None:
            return "event"
        if self.circle is not None:
            return "disaster"
        return "roads" if self.roads else "sites" if self.sites else "none"

    @property
    def closes_roads(self) -> bool:
        """Whether its trips must be routed on the extract. An event brings its own."""
        return bool(self.roads) or (self.circle is not None and self.circle.closes_roads)

    def with_roads_open(self) -> "Failure":
        """The same failure, less all that needs the extract."""
        circle = self.circle and replace(self.circle, closes_roads=False)
        return replace(self, circle=circle, roads=())

    def toggled(self, road: Road) -> "Failure":
        """With this road closed, or open again if that stretch was closed."""
        others = tuple(closed for closed in self.roads if not set(closed.shape) & set(road.shape))
        return replace(self, roads=others if others != self.roads else (*others, road))

    def to_json(self) -> dict[str, Any]:
        """The circle and the roads. Sites and events are stored with the data that they index."""
        circle = self.circle and asdict(self.circle)
        return {"circle": circle, "roads": tuple(map(asdict, self.roads))}

    @classmethod
    def from_json(cls, stored: Any) -> "Failure":
        try:
            circle = None if stored["circle"] is None else Circle(**stored["circle"])
            return cls(circle, tuple(Road(**road) for road in stored["roads"]))
        except (TypeError, KeyError, ValueError, OverflowError) as error:
            raise InputError(
                "The saved circle or closed roads are damaged. Place them again."
            ) from error


def _line(points: Any) -> Line:
    return tuple(
        (number("A road's latitude", north, -90, 90), number("A road's longitude", east, -180, 180))
        for north, east in points
    )
