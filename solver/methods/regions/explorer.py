"""An explorer: one thread's working memory, and its share of a tree's waiting nodes."""

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.methods.regions import frontier as frontiers
from solver.methods.regions.ascent import scratch_for
from solver.methods.regions.frontier import longest_record
from solver.methods.regions.incumbent import WEAKEST_DISCARDED, Incumbent
from solver.methods.regions.node import root_of
from solver.methods.regions.tree import Policy, explore
from solver.model.arrays import Floats, Ints

# Past this much storage the order is depth-first, which needs only one record per level.
# Records grow with the data, so between these two it is twice the size of the costs.
_ROOMY_BYTES = 160 << 20, 400 << 20


class Explorer:
    """With `at_root` it starts a tree of its own, from `plan`. Otherwise it waits for nodes."""

    def __init__(
        self, model: Model, incumbent: Incumbent, plan: Ints, *, by_sets: bool, at_root: bool = True
    ) -> None:
        self._at_root = at_root
        self.model = model
        self.incumbent = incumbent
        self.node = root_of(model, plan)
        self.scratch = scratch_for(model, self.node)
        roomy = int(np.clip(2 * model.costs.nbytes, *_ROOMY_BYTES))
        self.policy = Policy(by_sets, longest_record(self.node), roomy // 4)
        # Memory is only taken up as it is written to.
        storage = np.empty(int(1.2 * self.policy.roomy_words), dtype=np.float32)
        self.frontier = frontiers.frontier_for(model.p + 1, 256, storage)

    @property
    def nodes(self) -> int:
        return int(self.incumbent.nodes[0])

    @property
    def effort(self) -> int:
        return int(self.scratch.worst.strikes.effort[0])

    @property
    def bounds(self) -> Floats:
        """The bounds of the waiting records."""
        return self.frontier.bound[frontiers.waiting(self.frontier)]

    @property
    def lower_bound(self) -> float:
        """A bound on every plan that this explorer holds or has discarded."""
        return float(self.bounds.min(initial=self.incumbent.bounds[WEAKEST_DISCARDED]))

    def explore(self, effort: int) -> None:
        """Visit nodes, best bound first, for about this much effort."""
        self.frontier = frontiers.with_room(self.frontier, 64, 4 * self.policy.longest_record)
        memory = self.node, self.scratch, self.incumbent, self.frontier
        explore(self.model, *memory, self.policy, self._at_root, effort)
        self._at_root = False

    def join(self, other: "Explorer") -> None:
        """Forget this tree, to help with the other's from now on."""
        self.policy = other.policy
        self.frontier.sizes[:] = 0
        self.incumbent.bounds[WEAKEST_DISCARDED] = np.inf

    def take_from(self, other: "Explorer") -> None:
        """Take every second one of the other's most promising records."""
        records = frontiers.waiting(other.frontier)
        records = records[np.argsort(other.frontier.bound[records], kind="stable")][1:256:2]
        words = frontiers.words_in(other.frontier, records)
        self.frontier = frontiers.with_room(self.frontier, len(records), words)
        other.frontier.key[records] = other.frontier.bound[records]
        frontiers.transfer(other.frontier, records, self.frontier)
