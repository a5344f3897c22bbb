"""What colours the ground: each site's catchment, or each group's share within reach."""

from typing import Any

import numpy as np

from dashboard.study.memo import per_network
from dashboard.views.maps.lines import packed_line
from dashboard.views.wording import group_name, percent, trip_text
from solver import Outcome, Service
from solver.analysis.figures import main_sites
from solver.analysis.groups import Breakdown
from solver.model.arrays import Floats, Ints
from solver.places.network import Network
from solver.places.projection import map_points
from solver.places.territories import Territories, place_shapes

# Above this many places, a line for each buries the labels.
MOST_LINES = 300
_MOST_SINGLE_ARROWS = 60
# These match the colours in map.css.
_CATCHMENT_TONES = 8
_SHARE_STEPS = (0.4, 0.6, 0.8, 0.95)
_SHARE_LEGEND = ("under 40 %", "40–60 %", "60–80 %", "80–95 %", "95 % or more")
_PLAIN, _MOVED, _UNSERVED = _HATCHES = range(3)
_MOST_GROUP_LABELS = 40


@per_network()
def shapes_data(network: Network) -> dict[int, list[list[int]]]:
    shapes = place_shapes(network.places)
    return {row: [packed_line(ring) for ring in rings] for row, rings in shapes.items()}


def catchment_paint(network: Network, outcome: Outcome, service: Service) -> dict[str, Any] | None:
    """Each place takes the colour of the site that serves most of it. None where lines will do."""
    if network.places.count <= MOST_LINES and not shapes_data(network):
        return None
    points = map_points(network.places)
    site, usual = main_sites(service), main_sites(outcome.normal)
    tones = np.full(len(site) + 1, -1)  # the extra entry is what site −1 finds
    tones[list(outcome.open)] = _distinct_tones(points[list(outcome.open)])
    hatch = np.select([site < 0, site != usual], [_UNSERVED, _MOVED], _PLAIN)
    paint = _paint(network, site, tones, hatch) | {"palette": "catchment"}
    if network.places.count > _MOST_SINGLE_ARROWS:
        paint["arrows"] = _arrows(points, usual, site, service.demand)
    return paint


def group_paint(network: Network, breakdown: Breakdown, *, failure: bool) -> dict[str, Any]:
    points, groups = map_points(network.places), breakdown.groups
    member, tones, labels = np.full(len(points), -1), np.full(len(groups) + 1, -1), []
    for position, group in enumerate(groups):
        member[list(group.places)] = position
        share = group.scenario_share if failure else group.normal_share
        if share is not None:
            tones[position] = np.searchsorted(_SHARE_STEPS, share, side="right")
        if position < _MOST_GROUP_LABELS:
            average = (group.scenario if failure else group.normal).average
            figures = "left out" if share is None else percent(share)
            trip = "" if average is None else f"{trip_text(network, average)} · "
            text = f"{group_name(group.label)}\n{trip}{figures}"
            labels.append([*points[list(group.places)].mean(axis=0).round(5).tolist(), text])
    legend = f"Group's average trip, and share within {trip_text(network, breakdown.limit)}:"
    return _paint(network, member, tones, np.zeros_like(member)) | {
        "palette": "share",
        "labels": labels,
        "legend": [legend, *_SHARE_LEGEND],
    }


def _paint(network: Network, member: Ints, tones: Ints, hatch: Ints) -> dict[str, Any]:
    """Few places, and those with shapes, are painted one by one. Others are merged into areas."""
    many = network.places.count > MOST_LINES and not shapes_data(network)
    territories = _territories(network) if many else None
    if territories is None:
        return {"tones": tones[member].tolist(), "hatches": hatch.tolist(), "areas": []}
    areas = [
        {
            "tone": int(tones[label // len(_HATCHES)]),
            "hatch": label % len(_HATCHES),
            "rings": [packed_line(ring) for ring in rings],
        }
        for label, rings in territories.areas(member * len(_HATCHES) + hatch).items()
    ]
    return {"areas": areas}


@per_network()
def _territories(network: Network) -> Territories | None:
    return Territories.of(network.places, whole_country=network.bundled is not None)


def _distinct_tones(points: Floats) -> Ints:
    """Each site in turn takes the tone whose nearest user is furthest away."""
    nearest_user = np.full((len(points), _CATCHMENT_TONES), np.inf)
    tones = np.empty(len(points), dtype=np.int64)
    for site, point in enumerate(points):
        tone = tones[site] = nearest_user[site].argmax()
        nearest_user[:, tone] = np.minimum(nearest_user[:, tone], np.hypot(*(points - point).T))
    return tones


def _arrows(points: Floats, usual: Ints, site: Ints, demand: Floats) -> list[list[float]]:
    """From the middle of those who change from one site to another, to the new site."""
    moved = np.flatnonzero((site >= 0) & (site != usual) & (demand > 0))
    pairs, pair = np.unique(np.column_stack([usual, site])[moved], axis=0, return_inverse=True)
    size = np.bincount(pair)
    x, y = (np.bincount(pair, values) / size for values in points[moved].T)
    worth_drawing = np.flatnonzero(size >= 0.02 * size.max(initial=0))
    return [[round(x[one], 5), round(y[one], 5), int(pairs[one, 1])] for one in worth_drawing]
