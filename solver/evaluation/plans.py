"""The cost of a given plan."""

from collections.abc import Iterable

from solver.compiling import code_to_evaluate, is_compiled, prepare
from solver.errors import InputError
from solver.evaluation import capacitated, uncapacitated
from solver.evaluation.capacity_checks import check_plan
from solver.evaluation.plain import costing
from solver.model.failure import Failure
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Assessment, Columns, Problem, columns_of
from solver.model.result import Outcome
from solver.model.service import Service, serve_nearest
from solver.model.settings import site_ids
from solver.model.tracker import Tracker


def evaluate(
    instance: Instance,
    parameters: Parameters,
    open: Iterable[int],
    failed: Iterable[int] | None = None,
) -> Outcome:
    """What any set of open sites costs, normally, in its worst case and when `failed` is struck.

    p and the required and forbidden sites do not restrict `open`. Neither k nor protection
    restricts `failed`, whose default is the worst case.
    """
    problem = Problem.of(instance, parameters)
    plan = columns_of(problem.sites, "open", site_ids("open", open))
    if not plan:
        raise InputError("open is empty. Name at least one open site.")
    strike = None
    if failed is not None:
        strike = columns_of(problem.sites, "failed", site_ids("failed", failed))
    assessment = assess(problem, plan)
    assert assessment is not None
    return outcome_of(problem, assessment, strike)


def assess(problem: Problem, plan: Columns, tracker: Tracker | None = None) -> Assessment | None:
    """The plan's exact costs, or None if the tracker stopped the search for its worst case."""
    if problem.capacity is not None:
        check_plan(problem, plan)
    code = code_to_evaluate(problem)
    if not is_compiled(code):
        found = costing.assess(problem, plan)
        if found is not None and found.worst_proven:
            return found
        if not prepare(code, tracker.should_stop if tracker else None):
            return None
    if problem.capacity is None:
        return uncapacitated.assess(problem, plan, tracker)
    return capacitated.assess(problem, plan, tracker)


def serve(problem: Problem, plan: Columns, strike: Columns | None) -> Service:
    """The cheapest service under a strike, or in normal operation when `strike` is None."""
    if problem.capacity is None:
        return serve_nearest(problem, plan, strike)
    if strike is None:
        check_plan(problem, plan)
    return capacitated.serve(problem, plan, strike)


def outcome_of(problem: Problem, assessment: Assessment, strike: Columns | None = None) -> Outcome:
    scenario = serve(problem, assessment.plan, assessment.strike if strike is None else strike)
    is_worst = strike is None and assessment.worst_proven
    return Outcome(
        objective=assessment.objective,
        normal_cost=assessment.normal_cost,
        worst_cost=assessment.worst_cost,
        scenario_cost=assessment.worst_cost if is_worst else scenario.cost,
        open=problem.ids(assessment.plan),
        failed=problem.ids(assessment.strike if strike is None else strike),
        worst_failed=problem.ids(assessment.strike),
        normal=serve(problem, assessment.plan, None),
        scenario=scenario,
        worst_proven=assessment.worst_proven,
        worst_threat=Failure(sites=problem.ids(assessment.strike)),
        failure=None if strike is None else Failure(sites=problem.ids(strike)),
    )
