"""What one map shows, and its form as plain data for the browser."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import numpy as np

from solver import Outcome, Parameters, Service
from solver.model.arrays import Floats
from solver.places import bundled_network
from solver.places.base_map import map_longitudes
from solver.places.network import Network

View = Literal["normal", "failure"]


@dataclass(frozen=True, eq=False)
class Scene:
    """A plan in one situation. Without an outcome, the map shows only the places.

    `rules` marks the required, forbidden and protected sites. `different` rings the sites in which
    this plan differs from another, and `ring` is its legend. `noted` names places with a short
    remark. With a `click` hint, sites can be clicked. `stamp` is written on the map's element once
    it is drawn. `chosen` sites are shown as open while there is no outcome yet.
    """

    network: Network
    outcome: Outcome | None = None
    view: View = "normal"
    title: str = ""
    rules: Parameters | None = None
    different: Sequence[int] = ()
    noted: Mapping[int, str] = field(default_factory=dict)
    click: str = ""
    stamp: str = ""
    ring: str = "Not in the other plan"
    chosen: Sequence[int] = ()


def places_data(network: Network, names: Sequence[str]) -> dict[str, Any]:
    places, instance = network.places, network.instance
    capacity = np.full(len(instance.sites), np.inf)
    if instance.capacity is not None:
        capacity = instance.capacity
    return {
        "names": list(names),
        "latitude": np.round(places.latitude, 5).tolist(),
        "longitude": np.round(map_longitudes(places), 5).tolist(),
        "demand": instance.demand.tolist(),
        "candidates": instance.sites.tolist(),
        "capacity": {
            int(site): float(limit)
            for site, limit in zip(instance.sites, capacity, strict=True)
            if np.isfinite(limit)
        },
        "unit": network.unit,
        "demandUnit": places.demand_unit,
        "wholeCountry": network.bundled is not None,
        "geoNames": network.bundled is not None
        or not _bundled_towns().isdisjoint(zip(places.ids, places.names, strict=True)),
    }


@cache
def _bundled_towns() -> frozenset[tuple[str, str]]:
    """Edited towns, and files made from the template, still owe GeoNames its credit."""
    places = bundled_network(costs="straight").places
    return frozenset(zip(places.ids, places.names, strict=True))


def plan_data(scene: Scene) -> dict[str, Any]:
    rules, outcome = scene.rules or Parameters(), scene.outcome
    data: dict[str, Any] = {
        "title": scene.title,
        "view": scene.view,
        "click": scene.click,
        "stamp": scene.stamp,
        "ring": scene.ring,
        "required": list(rules.required),
        "forbidden": list(rules.forbidden),
        "protected": list(rules.protected),
        "different": [int(site) for site in scene.different],
        "noted": [[int(place), remark] for place, remark in scene.noted.items()],
    }
    if outcome is None:
        flows: dict[str, list] = {
            name: [] for name in ("client", "site", "amount", "cost", "moved")
        }
        empty: dict[str, Any] = {"failed": [], "loads": {}, "unserved": {}, "demand": {}}
        return data | empty | {"open": list(scene.chosen), "flows": flows}
    service = outcome.normal if scene.view == "normal" else outcome.scenario
    return data | {
        "open": list(outcome.open),
        "failed": [] if scene.view == "normal" else list(outcome.failed),
        "flows": _flows(service, outcome.normal),
        "loads": {site: float(service.amount[service.site == site].sum()) for site in outcome.open},
        "unserved": _where(service.unserved, service.unserved > 0),
        "demand": _where(service.demand, service.demand != outcome.normal.demand),
    }


def _flows(service: Service, normal: Service) -> dict[str, list]:
    count = len(service.demand)
    moved = ~np.isin(service.client * count + service.site, normal.client * count + normal.site)
    return {
        "client": service.client.tolist(),
        "site": service.site.tolist(),
        "amount": service.amount.tolist(),
        "cost": service.unit_cost.round(6).tolist(),
        "moved": moved.astype(int).tolist(),
    }


def _where(values: Floats, chosen: np.ndarray) -> dict[int, float]:
    return {int(place): float(values[place]) for place in np.flatnonzero(chosen)}
