"""Great-circle distances."""

from solver.model.geometry import EARTH_RADIUS_KM, straight_km

__all__ = ["EARTH_RADIUS_KM", "straight_km"]
