"""A failure drawn on the map: a circle, closed roads, or both. Points are (latitude, longitude)."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from solver.errors import InputError
from solver.model.settings import number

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


@dataclass(frozen=True)
class Hazard:
    """False when it holds nothing."""

    circle: Circle | None = None
    roads: tuple[Road, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "roads", tuple(self.roads))

    def __bool__(self) -> bool:
        return self.circle is not None or bool(self.roads)

    @property
    def closes_roads(self) -> bool:
        return bool(self.roads) or (self.circle is not None and self.circle.closes_roads)

    def toggled(self, road: Road) -> "Hazard":
        """With this road closed, or open again if that stretch was closed."""
        others = tuple(closed for closed in self.roads if not set(closed.shape) & set(road.shape))
        return Hazard(self.circle, others if others != self.roads else (*others, road))

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Any) -> "Hazard":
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
