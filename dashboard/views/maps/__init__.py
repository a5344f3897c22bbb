"""The maps. Python says what to show (`scene`). The scripts in `assets/` draw it on a folium map,
and `still` draws it as a picture.
"""

from dashboard.views.maps.page import folium_map, standalone_map
from dashboard.views.maps.scene import Scene, View

__all__ = ["Scene", "View", "folium_map", "standalone_map"]
