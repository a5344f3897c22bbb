"""Where things are drawn: every position of a set of places as degrees on one continuous map."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats
from solver.model.failure import Circle
from solver.model.geometry import EARTH_RADIUS_KM
from solver.places.network import Places

_RIM_POINTS = 96


@dataclass(frozen=True)
class Projection:
    """A plane is drawn in one degree at the equator, where a map is flat, around `centre` (x, y).

    On the globe, longitudes west of `seam` are drawn past 180°, so that the Pacific stays whole.
    """

    planar: bool = False
    centre: tuple[float, float] = (0.0, 0.0)
    units_per_degree: float = 1.0
    seam: float = -180.0

    @classmethod
    def of(cls, places: Places) -> "Projection":
        x, y = places.longitude, places.latitude
        if places.planar:
            centre = float(x.min() + x.max()) / 2, float(y.min() + y.max()) / 2
            return cls(True, centre, float(max(np.ptp(x), np.ptp(y))) or 1.0)
        ordered = np.sort(x)
        gaps = np.diff(ordered, prepend=ordered[-1] - 360)
        widest = int(gaps.argmax())
        if widest == 0 or gaps[widest] < 180:  # Places all round the world get the usual map.
            return cls()
        return cls(seam=float(ordered[widest] - gaps[widest] / 2))

    def __call__(self, points: ArrayLike) -> Floats:
        """Rows of (longitude, latitude) or (x, y), as the map's (longitude, latitude)."""
        drawn = np.array(points, dtype=np.float64).reshape(-1, 2)
        if self.planar:
            return np.asarray((drawn - self.centre) / self.units_per_degree)
        drawn[drawn[:, 0] < self.seam, 0] += 360
        return drawn

    def rim(self, circle: Circle) -> Floats:
        """The circle's outline on the map."""
        turn = np.linspace(0.0, 2 * np.pi, _RIM_POINTS)
        (centre,) = self([circle.longitude, circle.latitude])
        if self.planar:
            reach = circle.radius / self.units_per_degree
            return np.asarray(centre + reach * np.column_stack([np.sin(turn), np.cos(turn)]))
        angle, start = min(circle.radius / EARTH_RADIUS_KM, np.pi), np.radians(circle.latitude)
        sine = np.sin(start) * np.cos(angle) + np.cos(start) * np.sin(angle) * np.cos(turn)
        east = np.arctan2(
            np.sin(turn) * np.sin(angle) * np.cos(start), np.cos(angle) - np.sin(start) * sine
        )
        north = np.arcsin(np.clip(sine, -1.0, 1.0))
        return np.column_stack([centre[0] + np.degrees(east), np.degrees(north)])


def map_points(places: Places) -> Floats:
    """One row of the map's (longitude, latitude) per place."""
    return Projection.of(places)(np.column_stack([places.longitude, places.latitude]))
