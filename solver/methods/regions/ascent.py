"""Raising one node's bound until it is discarded, or is better split."""

from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.references import whole
from solver.compiled.simd import is_raised
from solver.evaluation.nearest.model import Model
from solver.evaluation.nearest.worst_case import Strikes, objective_below, strikes_for
from solver.methods.regions import tuning
from solver.methods.regions.fractional import FractionalSolution, solution_for
from solver.methods.regions.incumbent import CUTOFF, UPPER, Incumbent, discards, give_up, offer
from solver.methods.regions.layers import can_strike, inherit
from solver.methods.regions.node import Layers, Node
from solver.methods.regions.partition import allowed_total, choose, keep_affordable, tighten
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
    strikes: Strikes
    rounded: Ints  # the plan nearest to the shares
    per_site: Floats
    numbers: Ints
    least_trip: float


def scratch_for(model: Model, node: Node) -> Scratch:
    work, strikes = working_set_for(model, node), strikes_for(model)
    plan = np.flatnonzero(node.share)
    costs, pricing = model.costs[plan], pricing_for(model, node.layers)
    return Scratch(
        pricing=pricing,
        work=work,
        steps=steps_for(model, node, work),
        solution=solution_for(model, pricing, len(work.sites), strikes.effort),
        strikes=strikes,
        rounded=plan,
        per_site=np.zeros(len(model.town)),
        numbers=np.zeros(max(1021, node.layers.owns.shape[1]), dtype=np.int64),
        least_trip=tuning.LEAST_TRIP * float(costs.min(where=costs > 0, initial=model.ceiling)),
    )


@inner
def _schedule(layers: Layers, is_root: bool) -> tuple[int, int, float]:
    """The fewest rounds, the most, and how many are worth waiting at the present rate.

    With strikes, it is branching that raises the bound. Without, the relaxation is nearly exact,
    and pays for being solved well.
    """
    if can_strike(layers):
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
    partition, pricing, effort = node.partition, scratch.pricing, scratch.strikes.effort
    incumbent.nodes[0] += 1
    if not keep_affordable(model, partition, pricing.plan):
        return np.inf
    inherit(model, partition, node.layers)
    fewest, most, patience = _schedule(node.layers, is_root)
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
        if number % tuning.SEPARATE_EVERY == 0:
            _round(node, scratch)
            add_layers(model, node, scratch.solution, scratch.strikes, incumbent, scratch.rounded)
            if discards(incumbent, max(inherited, best)):
                return np.inf
        trip = max(incumbent.bounds[UPPER] / model.total_demand, scratch.least_trip)
        assemble(model, node, pricing, scratch.work, trip)
        worth = incumbent.bounds[UPPER] / model.p
        take_steps(model, node, scratch.work, scratch.steps, pricing.score, trip, worth, effort)
    bound = best_constant + choose(partition, pricing.best_score, pricing.plan)
    if allowed_total(partition) > model.p:
        return np.inf if discards(incumbent, bound) else bound
    _settle(model, scratch.strikes, incumbent, pricing.plan, max(inherited, best))
    return np.inf


@inner
def _round(node: Node, scratch: Scratch) -> None:
    for site in range(len(node.share)):
        scratch.per_site[site] = -node.share[site]
    choose(node.partition, scratch.per_site, scratch.rounded)


@inner
def _settle(model: Model, strikes: Strikes, incumbent: Incumbent, plan: Ints, bound: float) -> None:
    """Cost a node's only plan exactly."""
    for slot in range(model.p):
        strikes.group[slot] = slot
    offer(
        model,
        incumbent,
        plan,
        objective_below(whole(model), whole(strikes), plan, incumbent.bounds[UPPER]),
    )
    if is_raised(model.stop_flag):
        give_up(incumbent, bound)
