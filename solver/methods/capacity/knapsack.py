"""What a site gains by serving clients at their multipliers: eight continuous knapsacks at once.

For any price π ≥ 0 the gain is at most K π + Σ_i e_i max(0, u_i − c_ij − π), and the two are equal
at the lowest price at which the clients who would pay more fit.
"""

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.simd import any_less, if_less, load, maximum, minimum, spread, store
from solver.methods.capacity.state import Node, Scores
from solver.model.arrays import Floats

_JUST_BELOW = 1.0 - 2.0**-52
# The last price is usually a client or two away. After this many probes, bisection takes over.
_NEAR_PROBES = 4
_MOST_PROBES = 64


@inner
def fill_block(
    node: Node, scores: Scores, costs: Floats, layer: int, second: int, block: int
) -> None:
    """Set the price, and the gain as the score. `second` is the layer's other channel, if any."""
    profits, sizes, zero = scores.profits, scores.sizes, spread(0.0)
    count, high = 0, zero
    for channel in range(layer, second + 1, max(1, second - layer)):
        trips = costs if channel == layer else scores.away
        for client in range(len(costs)):
            if scores.amount[channel, client] > 0.0:
                profit = spread(node.multiplier[channel, client]) - load(trips, client, block)
                store(profits, count, 0, profit)
                sizes[count] = scores.amount[channel, client]
                high = maximum(high, profit)
                count += int(any_less(zero, profit))
    room, low = load(scores.room, layer, block), zero
    probe = minimum(load(scores.price, layer, block), high)
    for attempt in range(_MOST_PROBES):
        wanted, over, under = zero, spread(np.inf), zero
        for item in range(count):
            profit = load(profits, item, 0)
            wanted = wanted + if_less(probe, profit, spread(sizes[item]), zero)
            over = minimum(over, if_less(probe, profit, profit, spread(np.inf)))
            under = maximum(under, if_less(probe, profit, zero, profit))
        low, high = if_less(room, wanted, over, low), if_less(room, wanted, high, under)
        if not any_less(low, high):
            break
        probe = if_less(room, wanted, low, high * spread(_JUST_BELOW))
        if attempt >= _NEAR_PROBES:
            probe = (low + high) * spread(0.5)
        probe = if_less(low, high, probe, high)
    gain, above, tied = room * high, zero, zero
    for item in range(count):
        profit, size = load(profits, item, 0), spread(sizes[item])
        gain = gain + size * maximum(profit - high, zero)
        above = above + if_less(high, profit, size, zero)
        tied = tied + if_less(profit, high, zero, size)
    store(scores.price, layer, block, high)
    store(scores.score, layer, block, gain)
    store(scores.above, layer, block, above)
    store(scores.tied, layer, block, tied - above)
    scores.effort[0] += len(costs) + 5 * count
