"""One worker's loop over nodes: best bound first, with a dive from each."""

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.evaluation.nearest.worst_case import Strikes
from solver.methods.regions.ascent import ascend
from solver.methods.regions.branching import become_child, pick_region, split
from solver.methods.regions.frontier import Frontier, pop, push, restore, save
from solver.methods.regions.ledger import discards
from solver.methods.regions.partition import regroup
from solver.methods.regions.relaxation import has_strikes
from solver.methods.regions.state import Layers, Ledger, Partition, Relaxed
from solver.model.arrays import Floats
from solver.native.compiler import inner, kernel
from solver.native.lanes import is_raised


@kernel
def explore(
    model: Model,
    partition: Partition,
    layers: Layers,
    relaxed: Relaxed,
    strikes: Strikes,
    ledger: Ledger,
    frontier: Frontier,
    is_root: bool,
    effort: int,
    roomy: int,
) -> None:
    """Visit nodes for this much effort, or until the frontier is empty or full.

    With `is_root`, the first is the one in `partition` and `layers`. The order is depth-first
    while the frontier holds more than `roomy` records.
    """
    last_effort = strikes.effort[0] + effort
    inherited = 0.0
    if is_root:
        regroup(partition)
    while is_root or (
        0 < frontier.length[0] < len(frontier.heap)
        and strikes.effort[0] < last_effort
        and not is_raised(model.stop_flag)
    ):
        if not is_root:
            inherited = _take_child(frontier, partition, layers, ledger, roomy)
            if inherited == np.inf:
                continue
        bound = ascend(model, partition, layers, relaxed, strikes, ledger, inherited, is_root)
        is_root = False
        if bound < np.inf:
            record = frontier.heap[frontier.length[0]]
            region = pick_region(model, partition, relaxed, strikes)
            child_bounds = frontier.child_bounds[record]
            split(model, partition, relaxed, region, has_strikes(layers), bound, child_bounds)
            save(frontier, record, partition, layers)
            frontier.region[record] = region
            frontier.bound[record] = max(bound, inherited)
            frontier.key[record] = -1.0 - ledger.nodes[0]
            push(frontier)


@inner
def _lowest(bounds: Floats) -> int:
    lowest = 0
    for position in range(len(bounds)):
        if bounds[position] < bounds[lowest]:
            lowest = position
    return lowest


@inner
def _take_child(
    frontier: Frontier, partition: Partition, layers: Layers, ledger: Ledger, roomy: int
) -> float:
    """Load the first record's best child and return its bound, or infinity if it is discarded."""
    record = pop(frontier)
    child_bounds = frontier.child_bounds[record]
    first = _lowest(child_bounds)
    bound = max(frontier.bound[record], child_bounds[first])
    if discards(ledger, bound):
        return np.inf
    restore(frontier, record, partition, layers)
    become_child(partition, frontier.region[record], first)
    child_bounds[first] = np.inf
    frontier.bound[record] = max(bound, child_bounds[_lowest(child_bounds)])
    if not discards(ledger, frontier.bound[record]):
        if frontier.length[0] < roomy:
            frontier.key[record] = frontier.bound[record]
        push(frontier)
    return float(bound)
