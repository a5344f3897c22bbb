"""Each rule, from tags in a file to minutes."""

from math import inf

import numpy as np
import pytest

from tests.road_maps import Map, about

FERRY = {"highway": None, "maxspeed": None, "route": "ferry"}
# The tags of a 4 km road, and its minutes forwards and backwards.
WAYS = [
    ({}, 4, 4),
    ({"oneway": "yes"}, 4, inf),
    ({"oneway": "-1"}, inf, 4),
    ({"oneway": "yes", "oneway:motor_vehicle": "no"}, 4, 4),
    ({"junction": "roundabout"}, 4, inf),
    ({"highway": "motorway"}, 4, inf),
    ({"highway": "motorway", "oneway": "no", "maxspeed": None}, 240 / 90, 240 / 90),
    ({"maxspeed": "50 mph"}, 300 / 80.467, 300 / 80.467),
    ({"maxspeed": "30mph", "maxspeed:backward": "30"}, 300 / 48.28, 10),
    ({"maxspeed": "DE:rural"}, 3, 3),
    ({"maxspeed": "XX:urban"}, 6, 6),
    ({"maxspeed": None, "maxspeed:type": "GB:nsl_single"}, 300 / 97, 300 / 97),
    ({"maxspeed": None, "zone:maxspeed": "DE:30"}, 10, 10),
    ({"maxspeed": "FR:zone30"}, 10, 10),
    ({"maxspeed": "signals", "highway": "tertiary"}, 6, 6),
    ({"maxspeed": "0", "highway": "tertiary"}, 6, 6),
    ({"surface": "gravel"}, 6, 6),
    ({"surface": "gravel", "maxspeed": "25"}, 12, 12),
    ({"smoothness": "impassable"}, inf, inf),
    ({"access": "no"}, inf, inf),
    ({"access": "private"}, 4, 4),
    ({"access": "no", "motorcar": "yes"}, 4, 4),
    ({"access": "yes", "motor_vehicle": "agricultural;forestry"}, inf, inf),
    ({"motor_vehicle": "agricultural;destination"}, 4, 4),
    ({"motor_vehicle:backward": "no"}, 4, inf),
    ({"maxheight": "1.8"}, inf, inf),
    ({"maxheight": "12'6\""}, 4, 4),
    ({"highway": "footway"}, inf, inf),
    ({"highway": "construction"}, inf, inf),
    ({"construction": "primary"}, 4, 4),
    ({"surface": "laterite"}, 16, 16),
    ({"status": "impassable"}, inf, inf),
    ({"width": "1.5"}, inf, inf),
    ({"width": "3.5 m"}, 4, 4),
    ({"highway": "track", "maxspeed": None}, 24, 24),
    ({"highway": "track", "access": "forestry"}, inf, inf),
    ({"highway": "track", "motorcar": "yes", "maxspeed": None}, 24, 24),
    (FERRY, 48, 48),
    (FERRY | {"duration": "00:20"}, 20, 20),
    (FERRY | {"duration": "35"}, 35, 35),
    (FERRY | {"duration": "PT1H5M", "foot": "yes", "motorcar": "yes"}, 65, 65),
    (FERRY | {"motor_vehicle": "no"}, inf, inf),
    (FERRY | {"foot": "yes"}, inf, inf),
    (FERRY | {"foot": "yes", "ferry": "footway"}, inf, inf),
    (FERRY | {"foot": "yes", "ferry": "primary", "duration": "P0DT0H20M"}, 20, 20),
    (FERRY | {"foot": "yes", "hgv": "yes"}, 48, 48),
]
# The tags of a node halfway, and the minutes that it adds.
NODES = [
    ({"barrier": "bollard"}, inf),
    ({"barrier": "block"}, inf),
    ({"barrier": "bollard", "motor_vehicle": "yes"}, 0),
    ({"barrier": "bollard", "bollard": "rising"}, 0),
    ({"barrier": "gate"}, 1),
    ({"barrier": "gate", "access": "private"}, 1),
    ({"motor_vehicle": "no"}, inf),
    ({"barrier": "gate", "locked": "yes"}, inf),
    ({"barrier": "toll_booth"}, 0),
    ({"barrier": "kerb", "kerb": "lowered"}, 0),
    ({"highway": "traffic_signals"}, 2 / 60),
]


def test_ways_and_nodes():
    """Each case is a road of its own, with 1 km of plain road at either end."""
    cases = [(tags, {}, there, back) for tags, there, back in WAYS]
    cases += [({}, tags, 4 + delay, 4 + delay) for tags, delay in NODES]
    roads, spots = Map(), []
    for north, (way, node, _, _) in enumerate(cases):
        roads.way((0, north), (1, north))
        roads.way((1, north), (3, north), (5, north), **way)
        roads.way((5, north), (6, north))
        roads.tag((3, north), **node)
        spots += [(0, north), (6, north)]
    minutes = roads.minutes(*spots) - 2
    for row, (way, node, there, back) in enumerate(cases):
        found = [minutes[2 * row, 2 * row + 1], minutes[2 * row + 1, 2 * row]]
        assert np.allclose(found, [there, back], atol=0.01), (way, node)


def test_trips_start_and_end_partway_along_a_road():
    roads = Map()
    roads.way((0, 0), (10, 0), oneway="yes")
    roads.way((10, 0), (10, 2), (0, 2), (0, 0))
    assert roads.minutes((3, 0.1), (4, -0.1), (6, 2)) == about(
        [[0, 1, 13], [23, 0, 12], [11, 12, 0]]
    )


def test_a_bridge_and_a_parallel_road_stay_apart():
    roads = Map()
    roads.way((0, 0), (1, 0), (2, 0))
    roads.way((0, 0), (2, 0), maxspeed="25")
    roads.way((1, -1), (1, 0, "above"), (1, 1))
    assert roads.minutes((0, 0), (2, 0), (1, 1))[0] == about([0, 2, inf])


def test_an_access_only_street_is_used_to_get_there_but_not_to_get_through():
    roads = Map()
    roads.way((-1, 0), (0, 0), (0, 3), (2, 3), (2, 0), (3, 0))
    roads.way((0, 0), (1, 0), access="destination")
    roads.way((1, 0), (2, 0), access="destination")
    assert roads.minutes((-1, 0), (3, 0), (1.5, 0)) == about(
        [[0, 10, 2.5], [10, 0, 1.5], [2.5, 1.5, 0]]
    )


@pytest.mark.parametrize("tags", [{"access": "private"}, {"highway": "track"}, None])
def test_a_track_or_a_private_road_or_gate_is_no_short_cut(tags):
    """Not even from an access-only street, and not to avoid one."""
    roads = Map()
    roads.way((-1, 0), (0, 0), access="destination")
    roads.way((0, 0), (0, 3), (2, 3))
    roads.way((2, 3), (2, 0), access="destination")
    roads.way((2, 0), (3, 0))
    roads.way((0, 0), (1, 0), (2, 0), **(tags or {}))
    roads.tag((1, 0), **({} if tags else {"barrier": "gate", "access": "private"}))
    assert roads.minutes((-1, 0), (3, 0)) == about([[0, 10], [10, 0]])


def test_turn_restrictions():
    """Crossroads with arms of 1 km, whose north and east ends a 2 km road joins."""
    cases = [
        ("north", {"restriction": "no_left_turn"}, [4, 2]),
        ("east", {"restriction": "only_straight_on"}, [4, 2]),
        ("east", {"restriction": "no_straight_on"}, [2, 4]),
        ("north", {"restriction": "no_left_turn", "except": "bus;motorcar"}, [2, 2]),
        ("north", {"restriction:hgv": "no_left_turn"}, [2, 2]),
    ]
    roads, spots = Map(), []
    for number, (onto, tags, _) in enumerate(cases):
        y = 5 * number
        west = roads.way((-1, y), (0, y))
        arms = {
            "north": roads.way((0, y), (0, y + 1), oneway="yes"),
            "east": roads.way((0, y), (1, y), oneway="yes"),
        }
        roads.way((0, y + 1), (1, y + 1), (1, y))
        roads.restrict(west, (0, y), arms[onto], **tags)
        spots += [(-1, y), (0, y + 1), (1, y), (0, y)]
    minutes = roads.minutes(*spots)
    for row, (_, tags, expected) in zip(range(0, len(spots), 4), cases, strict=True):
        assert minutes[row, row + 1 : row + 4] == about([*expected, 1]), tags
        assert minutes[row + 3, row + 1 : row + 3] == about([1, 1]), "from the junction itself"
