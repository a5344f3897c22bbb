from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

from solver.places import bundled_network
from solver.places.base_map import base_map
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
