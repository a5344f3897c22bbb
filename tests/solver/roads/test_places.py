"""Which road a place gets, and what is said about it."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from solver import InputError
from solver.roads import road_minutes
from tests.road_maps import Map, about, at, places_at


def town():
    """A grid of 11 × 11 junctions, 1 km apart: large enough to count as a network."""
    roads = Map()
    for line in range(11):
        roads.way(*((line, step) for step in range(11)))
        roads.way(*((step, line) for step in range(11)))
    return roads


def test_far_outside_and_island_places_are_named():
    roads = town()
    roads.way((11, 0), (11.5, 0))
    (south, west), (north, east) = at(-9, -0.1), at(20, 20)
    box = f'<bounds minlat="{south}" minlon="{west}" maxlat="{north}" maxlon="{east}"/>'
    spots = [(0, 0), (1, 0), (-2, 0), (-8, 0), (0, -0.3), (0, -574), (11, 0), (11.5, 0)]
    minutes, notes, _, gaps = road_minutes(roads.upload(box), places_at(*spots))
    assert minutes[1] == about([1, 0, 1, inf, 1, inf, inf, inf])
    assert minutes[6] == about([inf] * 6 + [0, 0.5])
    assert not np.diag(minutes).any()
    assert gaps == pytest.approx([0, 0, 2000, 8000, 300, 574_000, 0, 0], abs=1, rel=1e-3)
    assert [(note.split()[0], note.split(": ")[1]) for note in notes] == [
        ("Outside", "P5 (574 km)."),
        ("Too", "P3 (8.0 km)."),
        ("Just", "P4 (0.3 km)."),
        ("Far", "P2 (2.0 km)."),
        ("Not", "P6, P7."),
    ]


def test_a_place_is_not_trapped_on_a_fragment_a_motorway_or_a_passing_ferry():
    roads = town()
    roads.way((0, 0), (-0.9, 0), access="no")
    roads.way((-0.9, 0), (-1, 0))
    roads.way((3, -0.1), (3.1, -0.1))
    roads.way((10, 0), (10, -0.1), (6, -0.1), (6, 0), highway="motorway")
    roads.way((0, 10), (-0.4, 10), (-0.4, 0.5), highway=None, route="ferry")
    found = road_minutes(
        roads.upload(), places_at((0, 0), (-1, 0), (3, -0.1), (7, -0.1), (-0.4, 2))
    )
    assert found.minutes[:, 0] == pytest.approx([0, 0, 3, 7, 2], abs=0.1)
    assert found.notes[0].endswith("P1 (1.0 km).")


def test_a_village_up_a_track_is_driven_to_and_named():
    roads = town()
    roads.way((0, 0), (-0.4, 0), (-7, 0), highway="track", maxspeed=None)
    roads.way((0, 5), (-1, 5), access="private")
    roads.way((-1, 5), (-2, 5))
    found = road_minutes(roads.upload(), places_at((0, 0), (-7, 0), (-2, 5), (-0.4, 0)))
    # The last one lives near an ordinary road, and starts there.
    assert found.minutes[0] == pytest.approx([0, 42, 7, 0], abs=0.1)
    assert [note.split(": ")[1] for note in found.notes] == ["P1, P2."]


def test_a_street_that_misses_the_network_is_no_island():
    roads = town()
    roads.way((3, -0.2), (3, -0.25))
    roads.way((6, -0.01), (6, -2))
    found = road_minutes(roads.upload(), places_at((0, 0), (3, -0.22), (6, -2)))
    assert found.minutes[0] == pytest.approx([0, 3, 6], abs=0.1)
    assert found.notes[-1].endswith("P1, P2.")


def test_a_way_that_leaves_the_extract_is_broken_there():
    roads = Map()
    roads.way((0, 0), (1, 0), (2, 5), (3, 0), (4, 0))
    found = road_minutes(roads.upload(without=[(2, 5)]), places_at((0, 0), (1, 0), (4, 0)))
    assert found.minutes[0] == about([0, 1, inf])


def test_places_that_cannot_be_on_this_map_are_refused():
    with pytest.raises(InputError, match=r"No place is near a road.*swapped"):
        town().minutes((900, 900), (901, 900))
    with pytest.raises(InputError, match="plain x and y"):
        road_minutes(town().upload(), replace(places_at((0, 0)), planar=True))
