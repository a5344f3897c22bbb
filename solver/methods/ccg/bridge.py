"""Turn a program into a PuLP model, solve it, and read what was proven."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np
import pulp
from scipy.sparse import csr_array

from solver.errors import SolveError
from solver.methods.ccg.backends import HIGHS
from solver.methods.ccg.program import Program
from solver.model.arrays import Floats

# PuLP reads a gap of 0 as "use the solver's default".
_EXACT = 1e-10

# PuLP 3 and PuLP 4 differ only in the last two functions of this file.
_pulp: Any = pulp
_IS_PULP_3 = hasattr(pulp, "LpStatus")

Watch = Callable[[float], bool]


class Request(NamedTuple):
    """Solutions that cost `cutoff` or more are of no interest. Only HiGHS reads `options`."""

    program: Program
    gap: float = 0.0
    cutoff: float = math.inf
    options: Mapping[str, Any] = {}


class Answer(NamedTuple):
    """No solution under the cut-off costs less than `bound`, which is infinite if there is none.

    `values` is the best solution, or None if there is none or the solver was interrupted.
    """

    bound: float
    values: Floats | None = None


def solve(request: Request, interface: str, watch: Watch) -> Answer:
    """HiGHS calls `watch` with its bound as it goes, and stops when that returns true."""
    model, variables, costs = _model(request.program)
    integer = any(block.integer for block in request.program.variable_blocks)
    if interface == HIGHS:
        verdict = _verdict(model, _highs(request, watch))
        highs = model.solverModel
        if highs.getModelStatus() == highspy.HighsModelStatus.kInterrupt:
            return Answer(-math.inf)
        if highs.getModelStatus() == highspy.HighsModelStatus.kObjectiveBound:
            return Answer(math.inf)
    else:
        # PuLP gives no bound for the others. So they get no gap and no time limit, and only a
        # finished solve counts.
        with warnings.catch_warnings(record=True):  # about PuLP's calls; a user cannot act on them
            verdict = _verdict(model, pulp.getSolver(interface, msg=False, gapRel=_EXACT))
    if verdict == "infeasible":
        return Answer(math.inf)
    if verdict != "optimal":
        raise SolveError(f"{interface} ended without an answer. Try another backend or method.")
    values = np.array([variable.varValue or 0.0 for variable in variables])
    if interface == HIGHS and integer:
        return Answer(highs.getInfo().mip_dual_bound, values)
    objective = float(costs @ values)
    return Answer(objective - _EXACT * abs(objective), values)


def _highs(request: Request, watch: Watch) -> Any:
    def interrupt(kind: Any, message: str, state: Any, reply: Any, data: Any) -> None:
        reply.user_interrupt = watch(state.mip_dual_bound)

    options = {"output_flag": False, **request.options}
    if math.isfinite(request.cutoff):
        options["objective_bound"] = request.cutoff
    return pulp.HiGHS(
        msg=False,
        gapRel=request.gap,
        callbackTuple=(interrupt, None),
        callbacksToActivate=[highspy.cb.HighsCallbackType.kCallbackMipInterrupt],
        **options,
    )


def _model(program: Program) -> tuple[Any, list[Any], Floats]:
    model: Any = pulp.LpProblem("robust_pmedian", pulp.LpMinimize)
    variables: list[Any] = []
    for block in program.variable_blocks:
        kind = pulp.LpInteger if block.integer else pulp.LpContinuous
        for lower, upper in zip(block.lower.tolist(), block.upper.tolist(), strict=True):
            # PuLP 3 orders variables by name, so the numbers are padded.
            name = f"v{len(variables):07d}"
            variables.append(model.add_variable(name, lower, _finite(upper), kind))
    costs = np.zeros(program.size)
    for coefficients, numbers in program.objective:
        np.add.at(costs, numbers, coefficients)
    model.setObjective(_expression(zip(variables, costs.tolist(), strict=True)))
    for rows in program.row_blocks:
        matrix = csr_array(
            (rows.coefficient.astype(float), (rows.row, rows.variable)),
            shape=(len(rows.limit), program.size),
        )
        matrix.eliminate_zeros()
        members = [variables[number] for number in matrix.indices.tolist()]
        terms = list(zip(members, matrix.data.tolist(), strict=True))
        starts = matrix.indptr.tolist()
        for start, end, limit in zip(starts, starts[1:], rows.limit.tolist(), strict=False):
            model.addConstraint(_row(_expression(terms[start:end]), rows.sense, limit))
    return model, variables, costs


def _row(total: Any, sense: str, limit: float) -> Any:
    if sense == "==":
        return total == limit
    return total <= limit if sense == "<=" else total >= limit


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


def _expression(terms: Iterable[tuple[Any, float]]) -> Any:
    """The sum of (variable, coefficient) pairs, in which no variable comes twice."""
    return _pulp.LpAffineExpression(terms) if _IS_PULP_3 else _pulp.lpSum_vars_coefs(terms)


def _verdict(model: Any, solver: Any) -> Literal["optimal", "infeasible", "unknown"]:
    """Solve the model, and say what the solver proved."""
    outcome = model.solve(solver)
    if _IS_PULP_3:
        # The status alone says "optimal" for any solution, also after an interruption.
        optimal = outcome == _pulp.LpStatusOptimal and model.sol_status == _pulp.LpSolutionOptimal
        infeasible = outcome == _pulp.LpStatusInfeasible
    else:
        optimal = outcome.status == _pulp.LpSolveStatus.Optimal
        infeasible = outcome.status == _pulp.LpSolveStatus.Infeasible
    return "optimal" if optimal else "infeasible" if infeasible else "unknown"
