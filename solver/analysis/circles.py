"""A circle that strikes every open site in it, and the worst place for one."""

from collections.abc import Iterable

import numpy as np

from solver.analysis.session import is_below
from solver.evaluation.plans import serve
from solver.model.failure import Circle
from solver.model.geometry import covered_sets, in_circle
from solver.model.parameters import Parameters
from solver.model.problem import Problem, columns_of
from solver.model.result import Outcome
from solver.model.settings import number
from solver.places.network import Network, Places
from solver.stopping import Cancel, StoppedError


def sites_in(places: Places, sites: Iterable[int], circle: Circle) -> tuple[int, ...]:
    """Those of these rows that the circle covers."""
    rows = np.array(sorted(sites), np.int64)
    return tuple(rows[in_circle(places.points[rows], places.planar, circle)].tolist())


def worst_circle(
    network: Network,
    parameters: Parameters,
    outcome: Outcome,
    radius: float,
    cancel: Cancel | None = None,
) -> Circle:
    """The circle of this radius whose strike costs the plan most, wherever its centre may be.

    It is exact: every set of open sites that some circle covers is priced. Roads stay open.
    With θ above 0 a larger set can cost less, so the smaller sets are tried too.
    """
    radius = number("radius", radius, 0)
    problem = Problem.of(network.instance, parameters)
    plan = columns_of(problem.sites, "open", outcome.open)
    column = np.array([columns_of(problem.sites, "open", [site])[0] for site in outcome.open])
    sites = network.places.points[list(outcome.open)]
    centres = covered_sets(sites, network.places.planar, radius)
    worst, worst_cost = sites[0], -1.0
    # Among equals, the circle with the most sites is the one that a listener expects.
    for covered in sorted(centres, key=lambda covered: (-len(covered), covered)):
        if cancel is not None and cancel():
            raise StoppedError("Stopped before the worst place for the circle was found.")
        cost = serve(problem, plan, tuple(sorted(column[list(covered)].tolist()))).cost
        if is_below(worst_cost, cost):
            worst, worst_cost = centres[covered], cost
    return Circle(worst[0], worst[1], radius)
