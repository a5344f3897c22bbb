"""The folium map. Python says what to show (`scene`), and the scripts in `assets/` draw it."""

from dashboard.views.maps.page import standalone_map
from dashboard.views.maps.scene import Scene, View

__all__ = ["Scene", "View", "standalone_map"]
