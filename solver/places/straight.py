"""Great-circle distances."""

import numpy as np
from scipy.spatial.distance import cdist

from solver.model.arrays import Floats

EARTH_RADIUS_KM = 6371.0


def straight_km(origins: Floats, destinations: Floats) -> Floats:
    """Kilometres from each origin (row) to each destination. Points are (latitude, longitude)."""
    # From the chord, in place: exactly 0 between equal points, and one matrix of memory.
    distance: Floats = cdist(_on_unit_sphere(origins), _on_unit_sphere(destinations))
    distance *= 0.5
    np.arcsin(np.minimum(distance, 1.0, out=distance), out=distance)
    distance *= 2 * EARTH_RADIUS_KM
    return distance


def _on_unit_sphere(points: Floats) -> Floats:
    latitude, longitude = np.radians(points).T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )
