"""Each client's nearest sites among those that the relaxation partly opens."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled.compiler import inner
from solver.compiled.simd import (
    WIDTH,
    any_less,
    if_less,
    load,
    maximum,
    minimum,
    spread,
    store,
)
from solver.evaluation.nearest.model import Model, table
from solver.methods.regions.relaxation import Pricing
from solver.model.arrays import Floats, Ints


class Ranking(NamedTuple):
    """A group's row holds its lanes rank by rank. The last rank is a stand-in that never fails."""

    cost: Floats  # group × (rank, lane), at most M
    slot: NDArray[np.int32]  # in the same order
    label: Floats  # one row of `slot`, while it is sorted
    order: Ints  # the slots, nearest to the present block first
    floor: Floats  # per slot: its lowest cost in that block
    site_floor: Floats  # these two are the pricing's
    block: int


def ranking_for(pricing: Pricing, slots: int, ranks: int, groups: int) -> Ranking:
    return Ranking(
        cost=table(groups, ranks * WIDTH),
        slot=np.zeros((groups, ranks * WIDTH), dtype=np.int32),
        label=table(1, ranks * WIDTH),
        order=np.zeros(slots, dtype=np.int64),
        floor=np.zeros(slots),
        site_floor=pricing.site_floor,
        block=pricing.block,
    )


@inner
def rank_group(model: Model, ranking: Ranking, sites: Ints, ranks: int, group: int) -> None:
    """Groups must come in turn. Nearer sites are tried first, so each moves few that are ranked."""
    client, last = group * WIDTH, (ranks - 1) * WIDTH
    if client % ranking.block == 0:
        _order_for(ranking, sites, client // ranking.block)
    near, labels, stand_in = ranking.cost, ranking.label, len(ranking.order) - 1
    for at in range(0, last + WIDTH, WIDTH):
        store(near, group, at, spread(model.penalty))
        store(labels, 0, at, spread(float(stand_in)))
    end = 0
    for slot in ranking.order[: len(sites)]:
        if not any_less(spread(ranking.floor[slot]), load(near, group, last)):
            break
        cost, label = load(model.costs, sites[slot], client), spread(float(slot))
        start = end = min(end + WIDTH, last + WIDTH)
        while start > 0 and any_less(cost, load(near, group, start - WIDTH)):
            start -= WIDTH
        for at in range(start, end, WIDTH):
            held, holder = load(near, group, at), load(labels, 0, at)
            store(near, group, at, minimum(cost, held))
            store(labels, 0, at, if_less(cost, held, label, holder))
            label = if_less(cost, held, holder, label)
            cost = maximum(held, cost)
    store(labels, 0, last, spread(float(stand_in)))
    slots, found = ranking.slot[group], labels[0]
    for at in range(last + WIDTH):
        slots[at] = found[at]


@inner
def _order_for(ranking: Ranking, sites: Ints, block: int) -> None:
    """An insertion sort, since the order of the block before is nearly right."""
    order, floor = ranking.order, ranking.floor
    for position in range(len(sites)):
        slot = order[position]
        floor[slot] = ranking.site_floor[sites[slot], block]
        while position > 0 and floor[order[position - 1]] > floor[slot]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = slot


@inner
def nearest(ranking: Ranking, client: int, rank: int) -> tuple[int, float]:
    """The slot and the cost."""
    at = client // WIDTH, rank * WIDTH + client % WIDTH
    return int(ranking.slot[at]), float(ranking.cost[at])
