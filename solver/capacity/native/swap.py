"""One step of a swap search on the capacitated objective."""

from solver.arrays import Ints
from solver.capacity.native.judge import Judge
from solver.capacity.native.worst_case import objective
from solver.native.compiler import kernel

_BETTER = 1.0 - 1e-10


@kernel
def improve(judge: Judge, plan: Ints, value: float, nearby: Ints) -> float:
    """Make the first swap that beats `value`, and return the new objective, or else `value`.

    Row `i` of `nearby` lists the sites to try in place of the plan's site `i`.
    """
    for rank in range(nearby.shape[1]):
        for row in range(len(plan)):
            old, new = plan[row], nearby[row, rank]
            taken = False
            for site in plan:
                taken |= site == new
            if taken or judge.model.required[old] or judge.stop[0]:
                continue
            plan[row] = new
            trial = objective(judge, plan, value * _BETTER)
            if trial < value * _BETTER and not judge.stop[0]:
                return trial
            plan[row] = old
    return value
