"""Everything that differs between PuLP 3 and PuLP 4."""

from collections.abc import Iterable
from typing import Any, Literal

import pulp

Verdict = Literal["optimal", "infeasible", "unknown"]

_pulp: Any = pulp
_IS_PULP_3 = hasattr(pulp, "LpStatus")


def expression(terms: Iterable[tuple[Any, float]]) -> Any:
    """The sum of (variable, coefficient) pairs, in which no variable comes twice."""
    return _pulp.LpAffineExpression(terms) if _IS_PULP_3 else _pulp.lpSum_vars_coefs(terms)


def solve(model: Any, solver: Any) -> Verdict:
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
