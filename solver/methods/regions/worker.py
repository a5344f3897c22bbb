"""One of the search's two workers, with its own share of the open nodes."""

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.evaluation.nearest.worst_case import strikes_for
from solver.methods.regions import frontier as frontiers
from solver.methods.regions.state import (
    WEAKEST_DISCARDED,
    Ledger,
    layers_for,
    partition_for,
    relaxed_for,
)
from solver.methods.regions.tree import explore
from solver.model.arrays import Ints

# Past this much storage the order is depth-first, which needs only one record per level.
_ROOMY_BYTES = 96 << 20


class Worker:
    def __init__(self, model: Model, ledger: Ledger) -> None:
        self.model = model
        self.ledger = ledger
        self.partition = partition_for(model)
        self.layers = layers_for(model)
        self.relaxed = relaxed_for(model)
        self.strikes = strikes_for(model)
        self.frontier = frontiers.frontier_for(self.partition, self.layers, 1)
        self._roomy = _ROOMY_BYTES // frontiers.record_bytes(self.frontier)
        self._reserve(self._roomy + 64)

    @property
    def nodes(self) -> int:
        return int(self.ledger.nodes[0])

    @property
    def effort(self) -> int:
        return int(self.strikes.effort[0])

    @property
    def waiting(self) -> int:
        return int(self.frontier.length[0])

    @property
    def lower_bound(self) -> float:
        """A bound on every plan that this worker holds or has discarded."""
        bounds = self.frontier.bound[frontiers.in_use(self.frontier)]
        return float(bounds.min(initial=self.ledger.limits[WEAKEST_DISCARDED]))

    def start(self, plan: Ints, effort: int) -> None:
        """Visit the root, with multipliers taken from a good plan, and go on for `effort`."""
        model, layers = self.model, self.layers
        nearest = model.costs[plan].min(axis=0)
        layers.multipliers[0] = nearest
        layers.weight[0] = 1.0
        if len(layers.weight) > 1:
            # The first scenario is the empty strike.
            layers.weight[:2] = 1.0 - model.rho, model.rho
            layers.multipliers[1] = np.minimum(nearest, model.penalty)
        self.explore(effort, is_root=True)

    def explore(self, effort: int, *, is_root: bool = False) -> None:
        self._reserve(1)
        memory = self.partition, self.layers, self.relaxed, self.strikes
        explore(self.model, *memory, self.ledger, self.frontier, is_root, effort, self._roomy)

    def take_from(self, other: "Worker") -> None:
        """Take every second one of the other's most promising records."""
        records = frontiers.in_use(other.frontier)
        records = records[np.argsort(other.frontier.bound[records], kind="stable")][1:1024:2]
        self._reserve(len(records))
        other.frontier.key[records] = other.frontier.bound[records]
        frontiers.transfer(other.frontier, records, self.frontier)

    def _reserve(self, records: int) -> None:
        if self.waiting + records > len(self.frontier.heap):
            larger = frontiers.frontier_for(
                self.partition, self.layers, self.waiting + records + 64
            )
            frontiers.transfer(self.frontier, frontiers.in_use(self.frontier).copy(), larger)
            self.frontier = larger
