from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

from solver.places import bundled_network
from solver.places.atlas import base_map
from solver.places.projection import map_points


def places_at(*points):
    latitude, longitude = np.array(points, float).T
    return replace(bundled_network(len(points)).places, latitude=latitude, longitude=longitude)


def outlines(places):
    features = base_map(places)["countries"]["features"]
    return {one["properties"]["name"]: shape(one["geometry"]) for one in features}


def test_slovakia_has_its_regions_roads_and_neighbours():
    places = bundled_network(40).places
    assert {"Slovakia", "Austria", "Czechia", "Poland", "Ukraine", "Hungary"} <= set(
        outlines(places)
    )
    assert all(base_map(places)[layer]["features"] for layer in ("regions", "rivers", "roads"))


@pytest.mark.parametrize(
    ("country", "points"),
    [
        ("Kenya", [(-1.29, 36.82), (0.51, 35.27)]),
        ("United States of America", [(38.57, -121.47), (42.67, -73.8)]),
        ("Lesotho", [(-29.5, 28.2)]),
        ("Russia", [(66.0, 175.0), (67.0, -178.0)]),
    ],
)
def test_places_anywhere_lie_inside_their_country(country, points):
    places = places_at(*points)
    inside = shapely.contains_xy(outlines(places)[country], *map_points(places).T)
    assert inside.all()
    assert not base_map(places)["roads"]["features"]


def test_places_across_the_antimeridian_stay_together():
    assert map_points(places_at((-17, 178), (-14, -172)))[:, 0].tolist() == [178, 188]


def test_kansas_has_its_borders_and_chicago_its_lake():
    layers = base_map(places_at((39.05, -95.68), (37.69, -97.34), (41.88, -87.63)))
    (borders,), (lakes,) = (layers[name]["features"] for name in ("regions", "lakes"))
    corners = shapely.points([(-102.05, 40.0), (-102.04, 37.0), (-94.62, 37.0)])
    assert shapely.distance(shape(borders["geometry"]), corners).max() < 0.05
    assert shape(lakes["geometry"]).contains(shapely.Point(-87.0, 42.5))
