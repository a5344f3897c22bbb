"""C&CG as published: the full master, from no scenarios, with a mixed-integer subproblem."""

import math

from solver.evaluation.capacity_checks import holds_demand
from solver.evaluation.plans import assess, serve
from solver.methods.ccg.engine import Engine
from solver.methods.ccg.flow_master import FlowMaster
from solver.methods.ccg.loop import iterate
from solver.methods.ccg.subproblems import worst_strike
from solver.model.problem import Assessment, Columns, Problem

_AGREEMENT = 1e-7


def run(problem: Problem, engine: Engine, formulation: str) -> None:
    def subproblem(plan: Columns) -> Assessment | None:
        if not holds_demand(problem, plan):
            return Assessment(math.inf, math.inf, math.inf, plan, ())
        strike, bound = worst_strike(problem, plan, formulation, engine)
        worst = serve(problem, plan, strike).cost
        if abs(bound - worst) > _AGREEMENT * worst:
            # Rounding in the big-M rows left this strike unproven.
            return assess(problem, plan, engine.tracker)
        return problem.assessment(plan, serve(problem, plan, None).cost, worst, strike)

    master = FlowMaster(problem, engine)
    while not engine.tracker.proven:
        iterate(master, subproblem)
