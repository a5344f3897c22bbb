"""The roads of a network whose trips come from an extract: the background, and each real route."""

from typing import Any

import numpy as np

from dashboard.study.memo import per_network
from dashboard.views.maps.lines import packed_line
from solver import Outcome, Service
from solver.analysis import main_sites
from solver.model.failure import Failure
from solver.places import Network, Projection

# A map has no server to ask, so it carries every route that it can show: those of the largest.
MOST_ROUTES = 1000


def background_roads(network: Network) -> dict[str, Any] | None:
    """None without an extract, or once it has left this machine."""
    if network.roads is None:
        return None
    from solver.roads import find_roads, main_roads  # slow to import, and most studies have none

    graph = find_roads(network.roads)
    return None if graph is None else main_roads(graph, network.places)


def route_data(
    network: Network, outcome: Outcome, service: Service, hazard: Failure
) -> dict[int, dict[str, list[int]]]:
    """For each place its "usual" route, or, if `service` changes it, those "before" and "after"."""
    if network.roads is None:
        return {}
    largest = np.argsort(-network.instance.demand[: network.places.count], kind="stable")
    rows = largest[:MOST_ROUTES]
    before = _lines(network, rows, outcome.normal, Failure())
    after = _lines(network, rows[service.demand[rows] > 0], service, hazard)
    found = {}
    for row in before.keys() | after.keys():
        old, new = before.get(row), after.get(row)
        lines = {"usual": old} if old == new else {"before": old, "after": new}
        found[row] = {kind: line for kind, line in lines.items() if line}
    return found


def _lines(
    network: Network, rows: np.ndarray, service: Service, hazard: Failure
) -> dict[int, list[int]]:
    from solver.roads import find_roads, routes

    hazard = hazard if hazard.closes_roads else Failure()
    sites, known = main_sites(service), _known_routes(network, hazard)
    pairs = [(row, int(sites[row])) for row in rows.tolist() if sites[row] not in (-1, row)]
    if len(known) > 10 * MOST_ROUTES:
        known.clear()
    missing = [pair for pair in pairs if pair not in known]
    if missing and (graph := find_roads(network.roads)) is not None:
        drawn = Projection.of(network.places)
        for pair, line in zip(missing, routes(graph, network.places, missing, hazard), strict=True):
            known[pair] = packed_line(drawn(np.array(line)[:, ::-1])) if line else []
    return {pair[0]: known.get(pair, []) for pair in pairs}


@per_network(3)
def _known_routes(network: Network, hazard: Failure) -> dict[tuple[int, int], list[int]]:
    """Most places keep their site while a slider moves."""
    return {}
