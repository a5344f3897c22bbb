"""Raising one node's bound until it is discarded, or is better split."""

from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.simd import is_raised
from solver.evaluation.nearest.model import Model
from solver.evaluation.nearest.threats import WorstCase, objective_below, worst_case_for
from solver.methods.regions import tuning
from solver.methods.regions.fractional import FractionalSolution, solution_for
from solver.methods.regions.incumbent import CUTOFF, UPPER, Incumbent, discards, give_up, offer
from solver.methods.regions.layers import can_fail, inherit
from solver.methods.regions.node import Layers, Node, Partition
from solver.methods.regions.partition import (
    allowed_total,
    choose,
    keep_affordable,
    region_total,
    tighten,
)
from solver.methods.regions.relaxation import Pricing, pricing_for, score_sites
from solver.methods.regions.separation import add_layers
from solver.methods.regions.steps import Steps, steps_for, take_steps
from solver.methods.regions.working_set import WorkingSet, assemble, working_set_for
from solver.model.arrays import Floats, Ints


class Scratch(NamedTuple):
    """The working memory of a visit. Nothing in it belongs to a node."""

    pricing: Pricing
    work: WorkingSet
    steps: Steps
    solution: FractionalSolution
    worst: WorstCase
    rounded: Ints  # the plan nearest to the shares
    per_site: Floats
    numbers: Ints
    least_trip: float
    trip_share: float  # about how much of the objective is trips, and not the sites' own costs


def scratch_for(model: Model, node: Node) -> Scratch:
    work, worst = working_set_for(model, node), worst_case_for(model)
    plan = np.flatnonzero(node.share)
    costs, pricing = model.costs[plan], pricing_for(model, node.layers)
    trips, site_cost = float(model.demand @ costs.min(axis=0)), float(model.site_cost[plan].sum())
    return Scratch(
        pricing=pricing,
        work=work,
        steps=steps_for(model, node, work),
        solution=solution_for(model, pricing, len(work.sites), worst.strikes.effort),
        worst=worst,
        rounded=plan,
        per_site=np.zeros(len(model.town)),
        numbers=np.zeros(max(1021, node.layers.owns.shape[1]), dtype=np.int64),
        least_trip=tuning.LEAST_TRIP * float(costs.min(where=costs > 0, initial=model.ceiling)),
        trip_share=max(trips / (trips + site_cost), 1e-3) if site_cost else 1.0,
    )


@inner
def _schedule(model: Model, layers: Layers, is_root: bool) -> tuple[int, int, float]:
    """The fewest rounds, the most, and how many are worth waiting at the present rate.

    With strikes, it is branching that raises the bound. Without, the relaxation is nearly exact,
    and pays for being solved well.
    """
    if can_fail(layers) and (model.k > 0 or model.radius >= 0.0):
        if is_root:
            return tuning.ROOT_LEAST_ROUNDS, tuning.ROOT_ROUNDS, tuning.ROOT_PATIENCE
        return tuning.ROUNDS, tuning.MOST_ROUNDS, tuning.PATIENCE
    if is_root:
        return tuning.CLASSIC_ROUNDS, 15 * tuning.CLASSIC_ROUNDS, 20 * tuning.CLASSIC_PATIENCE
    return 3, tuning.CLASSIC_ROUNDS, tuning.CLASSIC_PATIENCE


@inner
def ascend(
    model: Model,
    node: Node,
    scratch: Scratch,
    incumbent: Incumbent,
    inherited: float,
    is_root: bool,
) -> float:
    """The bound that the best scores give, or infinity if the node is finished with."""
    partition, pricing, effort = node.partition, scratch.pricing, scratch.worst.strikes.effort
    incumbent.nodes[0] += 1
    if not keep_affordable(model, partition, pricing.plan):
        return np.inf
    inherit(model, partition, node.layers)
    fewest, most, patience = _schedule(model, node.layers, is_root)
    best, best_constant, rate = -np.inf, 0.0, 0.0
    for number in range(most + 1):
        sites = partition.members[: allowed_total(partition)]
        if len(sites) == model.p:
            break
        if is_raised(model.stop_flag):
            give_up(incumbent, max(inherited, best))
            return np.inf
        constant = score_sites(model, node.layers, node.rows, pricing, sites, effort)
        bound = constant + choose(partition, pricing.score, pricing.plan)
        rate = 0.5 * rate + (0.5 * (bound - best) if number > 0 and bound > best else 0.0)
        if bound > best or number == 0:
            best, best_constant = bound, constant
            for site in sites:
                pricing.best_score[site] = pricing.score[site]
        if discards(incumbent, max(inherited, best)):
            return np.inf
        tighten(partition, incumbent, pricing.score, bound)
        if number == most or (
            number >= fewest and rate * patience < incumbent.bounds[CUTOFF] - best
        ):
            break
        trips = scratch.trip_share * incumbent.bounds[UPPER]
        if number % tuning.SEPARATE_EVERY == 0:
            _round(node, scratch)
            _rate_sites(node.partition, pricing.score, trips / model.p, scratch.solution.appeal)
            add_layers(
                model, node, scratch.solution, scratch.worst, incumbent, scratch.rounded, trips
            )
            if discards(incumbent, max(inherited, best)):
                return np.inf
        trip = max(trips / model.total_demand, scratch.least_trip)
        assemble(model, node, pricing, scratch.work, trip)
        worth = trips / model.p
        take_steps(model, node, scratch.work, scratch.steps, pricing.score, trip, worth, effort)
    bound = best_constant + choose(partition, pricing.best_score, pricing.plan)
    if allowed_total(partition) > model.p:
        return np.inf if discards(incumbent, bound) else bound
    _settle(model, scratch.worst, incumbent, pricing.plan, max(inherited, best))
    return np.inf


@inner
def _round(node: Node, scratch: Scratch) -> None:
    for site in range(len(node.share)):
        scratch.per_site[site] = -node.share[site]
    choose(node.partition, scratch.per_site, scratch.rounded)


@inner
def _rate_sites(partition: Partition, score: Floats, worth: float, appeal: Floats) -> None:
    """After `_round`: rate each site from 0 to 1, by how nearly the relaxation would open it."""
    for site in range(len(appeal)):
        appeal[site] = 0.0
    for region in range(region_total(partition)):
        start = partition.start[region]
        threshold = score[partition.members[start + partition.counts[region] - 1]]
        for site in partition.members[start : partition.start[region + 1]]:
            surcharge = max(0.0, score[site] - threshold)
            appeal[site] = 1.0 / (1.0 + surcharge / (tuning.APPEAL_RANGE * worth)) ** 2


@inner
def _settle(model: Model, worst: WorstCase, incumbent: Incumbent, plan: Ints, bound: float) -> None:
    """Cost a node's only plan exactly."""
    for slot in range(model.p):
        worst.strikes.group[slot] = slot
    offer(model, incumbent, plan, objective_below(model, worst, plan, incumbent.bounds[UPPER]))
    if is_raised(model.stop_flag):
        give_up(incumbent, bound)
