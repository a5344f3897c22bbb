"""What colours the places: their site, their trip, its change from today, or their group."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.study.memo import per_network
from dashboard.views.maps.lines import packed_line
from dashboard.views.wording import amount, group_name, percent, trip_text
from solver import Outcome, Service
from solver.analysis import Breakdown, main_sites, town_trips
from solver.model.arrays import Floats, Ints
from solver.places import Network, Territories, map_points, place_shapes

# `palette` and a tone name a colour of map.css. Either `areas` is filled, or `tones` and `hatches`
# have an entry for each place. `key` is the legend: a heading, then each tone with its meaning.
Paint = dict[str, Any]

# Above this many places, a line for each buries the labels.
MOST_LINES = 300
HATCHES = (None, "moved", "unserved")
_PLAIN, _MOVED, _UNSERVED = range(len(HATCHES))
_MOST_SINGLE_ARROWS = 60
_CATCHMENT_TONES = 8
_MOST_TONES_CHOSEN = 200
_SHARE_STEPS = (0.4, 0.6, 0.8, 0.95)
_SHARE_KEY = ("under 40 %", "40–60 %", "60–80 %", "80–95 %", "95 % or more")
_MOST_GROUP_LABELS = 12
# A trip has changed only if it differs by more than this share.
_ROUNDING = 1e-9


@per_network()
def shapes_data(network: Network) -> dict[int, list[list[int]]]:
    shapes = place_shapes(network.places)
    return {row: [packed_line(ring) for ring in rings] for row, rings in shapes.items()}


def catchment_paint(network: Network, outcome: Outcome, service: Service) -> Paint | None:
    """Each place takes the colour of the site that serves most of it. None where lines will do."""
    if network.places.count <= MOST_LINES and not shapes_data(network):
        return None
    site, usual = main_sites(service), main_sites(outcome.normal)
    hatch = np.select([site < 0, site != usual], [_UNSERVED, _MOVED], _PLAIN)
    paint = _paint(network, "catchment", site, site_tones(network), hatch) | {"opacity": 0.3}
    if network.places.count > _MOST_SINGLE_ARROWS:
        paint["arrows"] = _arrows(map_points(network.places), usual, site, service.demand)
    return paint


def time_paint(network: Network, service: Service, reach: float) -> Paint:
    """Three pale blues within the reach, and dark oranges beyond it, so the break shows in grey."""
    third, two_thirds, far = (_round(share * reach) for share in (1 / 3, 2 / 3, 1.5))
    trips = _trips(service)
    tone = np.searchsorted([third, two_thirds, reach, far], trips) + np.isinf(trips)
    a, b, c, d = map(amount, (third, two_thirds, reach, far))
    texts = (f"up to {a}", f"{a}–{b}", f"{b}–{c}", f"{c}–{d}", f"over {d}", "not served")
    heading = f"Trip in {network.unit}, orange beyond {c}:"
    return _classes(network, "time", tone, heading, texts, always=len(texts) - 1)


def change_paint(network: Network, before: Service, after: Service, reach: float) -> Paint:
    """Who gains, who loses and who stays beyond the reach, from one service to another."""
    old, new, limit = _trips(before), _trips(after), trip_text(network, reach)
    changes = {
        f"comes within {limit}": (old > reach) & (new <= reach),
        f"falls beyond {limit}": (old <= reach) & (new > reach),
        f"stays beyond {limit}": new > reach,
        "shorter trip": new * (1 + _ROUNDING) < old,
        "longer trip": old * (1 + _ROUNDING) < new,
        "no change": np.ones(len(new), dtype=np.bool_),
    }
    tone = np.argmax(list(changes.values()), axis=0)  # the first that applies
    return _classes(network, "change", tone, "Change from today:", list(changes))


def group_paint(network: Network, breakdown: Breakdown, *, failure: bool) -> Paint:
    """Only the groups with the lowest shares are labelled, and the worst served comes first."""
    points, groups = map_points(network.places), breakdown.groups
    shares = [group.scenario_share if failure else group.normal_share for group in groups]
    member, tones = np.full(len(points), -1), np.full(len(groups) + 1, -1)
    for position, (group, share) in enumerate(zip(groups, shares, strict=True)):
        member[list(group.places)] = position
        if share is not None:
            tones[position] = np.searchsorted(_SHARE_STEPS, share, side="right")
    named = breakdown.worst_served
    counted = [(one, share) for one, share in zip(groups, shares, strict=True) if share is not None]
    counted.sort(key=lambda pair: (pair[0] is not named, pair[1]))
    labels = []
    for group, share in counted[:_MOST_GROUP_LABELS]:
        average = (group.scenario if failure else group.normal).average
        trip = "" if average is None else f"{trip_text(network, average)} · "
        middle = points[list(group.places)].mean(axis=0).round(5).tolist()
        labels.append([middle, f"{group_name(group.label)}\n{trip}{percent(share)}"])
    heading = f"Group's average trip, and share within {trip_text(network, breakdown.limit)}:"
    paint = _paint(network, "share", member, tones, np.zeros_like(member))
    return paint | {"labels": labels, "key": [heading, *enumerate(_SHARE_KEY)]}


@per_network()
def site_tones(network: Network) -> Ints:
    """A tone for each row, which depends on the data alone, and so is the same in every plan.

    The likeliest sites choose first, each the tone whose nearest user is furthest away.
    """
    places, points = network.places, map_points(network.places)
    tones = np.append(np.arange(len(points)) % _CATCHMENT_TONES, -1)  # site −1 finds the last
    sites = network.instance.sites
    order = np.lexsort((-places.demand[sites], ~places.existing[sites]))
    likely = sites[order[:_MOST_TONES_CHOSEN]]
    nearest_user = np.full((len(likely), _CATCHMENT_TONES), np.inf)
    for position, site in enumerate(likely):
        tone = tones[site] = nearest_user[position].argmax()
        away = np.hypot(*(points[likely] - points[site]).T)
        nearest_user[:, tone] = np.minimum(nearest_user[:, tone], away)
    return tones


def _round(trip: float) -> float:
    """To the nearest half of its leading digit's unit, as 1,667 goes to 1,500."""
    step = 10.0 ** np.floor(np.log10(trip)) / 2 if trip else 1.0
    return float(f"{round(trip / step) * step:.2g}")


def _trips(service: Service) -> Floats:
    """Each place's trip, which is infinite if most of its demand is unserved."""
    return np.where(main_sites(service) < 0, np.inf, town_trips(service))


def _classes(
    network: Network, palette: str, tone: Ints, heading: str, texts: Sequence[str], always: int = 0
) -> Paint:
    """The key has the first `always` classes, and any other that some place is in."""
    used = {*range(always), *tone[: network.places.count].tolist()}
    paint = _paint(network, palette, tone, np.arange(len(texts)), np.zeros_like(tone))
    return paint | {"key": [heading, *((one, texts[one]) for one in sorted(used))]}


def _paint(network: Network, palette: str, member: Ints, tones: Ints, hatch: Ints) -> Paint:
    """Few places, and those with shapes, are painted one by one. Others are merged into areas."""
    paint: Paint = {"palette": palette, "opacity": 0.8, "areas": []}
    many = network.places.count > MOST_LINES and not shapes_data(network)
    territories = _territories(network) if many else None
    if territories is None:
        return paint | {"tones": tones[member].tolist(), "hatches": hatch.tolist()}
    areas = [
        {
            "tone": int(tones[label // len(HATCHES)]),
            "hatch": label % len(HATCHES),
            "rings": [packed_line(ring) for ring in rings],
        }
        for label, rings in territories.areas(member * len(HATCHES) + hatch).items()
    ]
    return paint | {"areas": areas}


@per_network()
def _territories(network: Network) -> Territories | None:
    return Territories.of(network.places, whole_country=network.bundled is not None)


def _arrows(points: Floats, usual: Ints, site: Ints, demand: Floats) -> list[list[float]]:
    """From the middle of those who change from one site to another, to the new site."""
    moved = np.flatnonzero((site >= 0) & (site != usual) & (demand > 0))
    pairs, pair = np.unique(np.column_stack([usual, site])[moved], axis=0, return_inverse=True)
    size = np.bincount(pair)
    x, y = (np.bincount(pair, values) / size for values in points[moved].T)
    worth_drawing = np.flatnonzero(size >= 0.02 * size.max(initial=0))
    return [[round(x[one], 5), round(y[one], 5), int(pairs[one, 1])] for one in worth_drawing]
