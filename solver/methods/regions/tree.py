"""One explorer's loop over nodes, best bound first."""

from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.compiled.references import any_bool, refer_to
from solver.compiled.simd import is_raised
from solver.evaluation.nearest.model import Model
from solver.methods.regions import tuning
from solver.methods.regions.ascent import Scratch, ascend
from solver.methods.regions.branching import (
    become_child,
    most_doubtful,
    pick_region,
    split,
    weightiest_site,
)
from solver.methods.regions.frontier import (
    STORED,
    WAITING,
    WAITING_WORDS,
    Frontier,
    copy_record,
    has_room,
    pop,
    push,
)
from solver.methods.regions.incumbent import CUTOFF, Incumbent, discards
from solver.methods.regions.layers import can_fail, retire
from solver.methods.regions.node import BY_SET, Node
from solver.methods.regions.partition import regroup
from solver.methods.regions.sets import become_set_child, split_by_cluster, split_by_target
from solver.model.arrays import Floats


class Policy(NamedTuple):
    by_sets: bool  # the branching rule; otherwise regions are halved
    longest_record: int
    roomy_words: int  # the order is depth-first while the waiting records take more


@kernel
def explore(
    model: Model,
    node: Node,
    scratch: Scratch,
    incumbent: Incumbent,
    frontier: Frontier,
    policy: Policy,
    is_root: bool,
    effort: int,
) -> None:
    """Visit nodes for this much effort, or until the frontier is empty or full.

    With `is_root`, the first is `node` as it stands.
    """
    _explore(
        refer_to(model),
        refer_to(node),
        refer_to(scratch),
        refer_to(incumbent),
        refer_to(frontier),
        policy,
        is_root,
        effort,
    )


@inner
def _explore(
    model: Model,
    node: Node,
    scratch: Scratch,
    incumbent: Incumbent,
    frontier: Frontier,
    policy: Policy,
    is_root: bool,
    effort: int,
) -> None:
    last_effort = scratch.worst.strikes.effort[0] + effort
    inherited = 0.0
    if is_root:
        regroup(node.partition)
    while is_root or (
        frontier.sizes[WAITING] > 0
        and has_room(frontier, policy.longest_record)
        and scratch.worst.strikes.effort[0] < last_effort
        and not is_raised(model.stop_flag)
    ):
        if not is_root:
            inherited = _take_child(model, node, incumbent, frontier, policy)
            if inherited == np.inf:
                continue
        bound = ascend(model, node, scratch, incumbent, inherited, is_root)
        is_root = False
        if bound < np.inf:
            record = frontier.sizes[STORED]
            _split(model, node, scratch, incumbent, policy, bound, frontier.child_bounds[record])
            start = frontier.start[record]
            length = copy_record(
                node, len(model.allowances), frontier.words[start:], any_bool(True)
            )
            frontier.start[record + 1] = start + length
            frontier.sizes[STORED] += 1
            frontier.key[record] = frontier.bound[record] = max(inherited, bound)
            if frontier.sizes[WAITING_WORDS] >= policy.roomy_words:
                frontier.key[record] = -1.0 - incumbent.nodes[0]
            push(frontier, record)


@inner
def _split(
    model: Model,
    node: Node,
    scratch: Scratch,
    incumbent: Incumbent,
    policy: Policy,
    bound: float,
    child_bounds: Floats,
) -> None:
    """Choose how to branch, note it in the node, and give each child a bound."""
    layers, pricing = node.layers, scratch.pricing
    for layer in range(1, len(layers.weight)):
        if layers.in_use[layer] and layers.weight[layer] == 0.0:
            retire(layers, layer)
    for child in range(len(child_bounds)):
        child_bounds[child] = np.inf
    by_sets, gap = policy.by_sets and can_fail(layers), incumbent.bounds[CUTOFF] - bound
    site, merit = weightiest_site(model, node) if by_sets else (-1, 0.0)
    if by_sets and _split_by_set(model, node, scratch, merit, gap):
        child_bounds[0] = child_bounds[1] = bound
        return
    if site >= 0:
        region = node.partition.region_of[site]
    else:
        region = pick_region(model, node, pricing.plan, scratch.worst.strikes, scratch.per_site)
        in_halves = can_fail(layers) and not by_sets
        site = -1 if in_halves else most_doubtful(model, node.partition, node.share, region)
    split(model, node, pricing.best_score, region, site, bound, child_bounds)
    node.branch[0] = region


@inner
def _split_by_set(
    model: Model, node: Node, scratch: Scratch, site_merit: float, gap: float
) -> bool:
    """Branch on a target, or else on a cluster, unless the weightiest site promises more."""
    solution, to_beat = scratch.solution, max(tuning.LEAST_MERIT * gap, site_merit)
    # A disaster can take any one site anyway, so a target pays only if more can be struck.
    if model.k > (model.radius >= 0.0) and split_by_target(
        model, node, solution, to_beat, gap, scratch.per_site, scratch.numbers
    ):
        return True
    return site_merit < tuning.CLUSTER_MERIT * gap and split_by_cluster(model, node, solution)


@inner
def _lowest(bounds: Floats) -> int:
    lowest = 0
    for position in range(len(bounds)):
        if bounds[position] < bounds[lowest]:
            lowest = position
    return lowest


@inner
def _take_child(
    model: Model, node: Node, incumbent: Incumbent, frontier: Frontier, policy: Policy
) -> float:
    """Load the first record's best child and return its bound, or infinity if it is discarded."""
    record = pop(frontier)
    child_bounds = frontier.child_bounds[record]
    child = _lowest(child_bounds)
    bound = max(frontier.bound[record], child_bounds[child])
    if discards(incumbent, bound):
        return np.inf
    words = frontier.words[frontier.start[record] :]
    copy_record(node, len(model.allowances), words, any_bool(False))
    child_bounds[child] = np.inf
    frontier.bound[record] = max(bound, child_bounds[_lowest(child_bounds)])
    if not discards(incumbent, frontier.bound[record]):
        if frontier.sizes[WAITING_WORDS] < policy.roomy_words:
            frontier.key[record] = frontier.bound[record]
        push(frontier, record)
    if node.branch[0] != BY_SET:
        become_child(node.partition, node.branch[0], child)
    elif not become_set_child(model, node, child):
        return np.inf
    regroup(node.partition)
    return float(bound)
