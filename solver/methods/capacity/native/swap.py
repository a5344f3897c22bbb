"""One step of a swap search on the capacitated objective."""

from solver.compiled.compiler import inner, kernel
from solver.evaluation.flows.judge import Judge, Model
from solver.evaluation.flows.worst_case import objective
from solver.model.arrays import Ints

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
            if affords(judge.model, plan):
                trial = objective(judge, plan, value * _BETTER)
                if trial < value * _BETTER and not judge.stop[0]:
                    return trial
            plan[row] = old
    return value


@inner
def affords(model: Model, plan: Ints) -> bool:
    for row in range(len(model.allowances)):
        spent = 0.0
        for site in plan:
            spent += model.prices[row, site]
        if spent > model.allowances[row]:
            return False
    return True
