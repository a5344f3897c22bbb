"""Small maps to check by hand. Positions are km east and north of a point on the equator."""

import math
from types import SimpleNamespace
from xml.sax.saxutils import quoteattr

import numpy as np
import pytest

from solver.places import Network, Places
from solver.places.building import instance_of
from solver.roads import cache, road_minutes

DEGREES_PER_KM = 180 / math.pi / 6371
# A car does 80 % of the limit, so that this road takes one minute for each km.
ROAD = {"highway": "primary", "maxspeed": "75"}


@pytest.fixture(autouse=True)
def own_road_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROBUST_PMEDIAN_ROAD_CACHE", str(tmp_path / "road-cache"))
    monkeypatch.setattr(cache, "_recent", {})


def at(east, north):
    return north * DEGREES_PER_KM, 10 + east * DEGREES_PER_KM


class Map:
    """Ways that pass through the same position share a node there."""

    def __init__(self):
        self.nodes, self.node_tags, self.elements = {}, {}, []

    def way(self, *spots, **tags):
        """The tags are added to those of ROAD. None removes one."""
        members = [f'<nd ref="{self._node(spot)}"/>' for spot in spots]
        return self._add("way", members, ROAD | tags)

    def tag(self, spot, **tags):
        self.node_tags[self._node(spot)] = tags

    def restrict(self, start, via, end, **tags):
        roles = [("way", start, "from"), ("node", self._node(via), "via"), ("way", end, "to")]
        members = [f'<member type="{kind}" ref="{id}" role="{role}"/>' for kind, id, role in roles]
        self._add("relation", members, {"type": "restriction", **tags})

    def upload(self, header="", without=()):
        nodes = [
            '<node id="{}" lat="{:.7f}" lon="{:.7f}">'.format(id, *at(*spot[:2]))
            + f"{_tags(self.node_tags.get(id, {}))}</node>"
            for spot, id in self.nodes.items()
            if spot not in without
        ]
        elements = sorted(self.elements, key=lambda text: text.startswith("<relation"))
        text = "\n".join(['<osm version="0.6">', header, *nodes, *elements, "</osm>"])
        return SimpleNamespace(name="map.osm", content=text.encode())

    def minutes(self, *spots):
        return road_minutes(self.upload(), places_at(*spots)).minutes

    def network(self, *spots):
        places = places_at(*spots)
        minutes, _, digest, _ = road_minutes(self.upload(), places)
        return Network(places, instance_of(places, minutes), "roads", "min", "Map", roads=digest)

    def _node(self, spot):
        return self.nodes.setdefault(spot, len(self.nodes) + 1)

    def _add(self, kind, members, tags):
        id = len(self.elements) + 1
        self.elements.append(f'<{kind} id="{id}">{"".join(members)}{_tags(tags)}</{kind}>')
        return id


def places_at(*spots):
    names, ones = tuple(f"P{row}" for row in range(len(spots))), np.ones(len(spots))
    latitude, longitude = np.array([at(*spot) for spot in spots]).T
    return Places(names, names, latitude, longitude, ones, ones > 0, ones * np.inf)


def about(minutes):
    """To within the half seconds that junctions add."""
    return pytest.approx(np.array(minutes, float), abs=0.04)


def _tags(tags):
    return "".join(f'<tag k="{k}" v={quoteattr(v)}/>' for k, v in tags.items() if v is not None)
