"""C&CG as published: the full master, from no scenarios, with a mixed-integer subproblem."""

import math

from solver.capacity.feasibility import holds_demand
from solver.ccg.engine import Engine
from solver.ccg.flow_master import FlowMaster
from solver.ccg.loop import iterate
from solver.ccg.subproblems import worst_strike
from solver.evaluation import assess, serve
from solver.problem import Assessment, Columns, Problem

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
