"""The cost of a given plan."""

from collections.abc import Iterable

from solver.compiling import code_to_evaluate, is_compiled, prepare
from solver.errors import InputError
from solver.evaluation import capacitated, uncapacitated
from solver.evaluation.capacity_checks import check_plan
from solver.evaluation.plain import costing
from solver.evaluation.threats import nearest_pricing, with_threats
from solver.model.failure import Failure
from solver.model.instance import Instance
from solver.model.parameters import Parameters, SearchOptions
from solver.model.problem import Assessment, Columns, Problem, columns_of
from solver.model.result import Outcome
from solver.model.service import Service, serve_nearest
from solver.model.settings import site_ids
from solver.model.tracker import Tracker
from solver.stopping import Cancel


def evaluate(
    instance: Instance,
    parameters: Parameters,
    open: Iterable[int],
    failed: Iterable[int] | None = None,
    *,
    time_limit: float | None = None,
    cancel: Cancel | None = None,
) -> Outcome:
    """What any set of open sites costs, normally, in its worst case and when `failed` is struck.

    Args:
        instance: The data.
        parameters: p and the required and forbidden sites do not restrict `open`.
        open: The ids of the open sites.
        failed: The ids of the sites to strike, whatever k and the protection. Left out, the
            outcome shows the worst case.
        time_limit: Seconds, after which the search for the worst case ends.
        cancel: Is polled, also from another thread, and ends that search when it returns true.

    Returns:
        The costs. After a stop, `worst_proven` may be false: `worst_failed` is then the worst
        failure found, and `worst_cost` and `objective` are upper bounds.

    Raises:
        InputError: An id is no candidate site, or the plan cannot hold a normal day's demand.
    """
    seconds = SearchOptions(time_limit=time_limit).time_limit
    problem = Problem.of(instance, parameters)
    plan = columns_of(problem.sites, "open", site_ids("open", open))
    if not plan:
        raise InputError("open is empty. Name at least one open site.")
    strike = None
    if failed is not None:
        strike = columns_of(problem.sites, "failed", site_ids("failed", failed))
    with Tracker(problem, seconds, cancel=cancel) as tracker:
        assessment = bracket(problem, plan, tracker)
    return outcome_of(problem, assessment, strike)


def bracket(problem: Problem, plan: Columns, tracker: Tracker) -> Assessment:
    """The plan's exact costs, or bounds on them if the tracker stops the search."""
    if problem.capacity is not None:
        check_plan(problem, plan)
    code = code_to_evaluate(problem)
    if not is_compiled(code):
        found = costing.assess(problem, plan, tracker.should_stop)
        if found is not None and found.worst_proven:
            return found
        if not prepare(code, tracker.should_stop) and found is not None:
            return found
    if problem.capacity is None:
        return uncapacitated.bracket(problem, plan, tracker)
    if not tracker.can_stop:  # the bounds on the way take time, and nobody would see them
        return capacitated.assess(problem, plan) or capacitated.bracket(problem, plan, tracker)
    return capacitated.bracket(problem, plan, tracker)


def assess(problem: Problem, plan: Columns, tracker: Tracker | None = None) -> Assessment | None:
    """The plan's exact costs, or None if the tracker stopped the search for its worst case."""
    if problem.capacity is not None and is_compiled(code_to_evaluate(problem)):
        check_plan(problem, plan)
        return capacitated.assess(problem, plan, tracker)
    found = bracket(problem, plan, tracker or Tracker(problem))
    return found if found.worst_proven else None


def recall(problem: Problem, plan: Columns, strike: Columns) -> Assessment:
    """The costs of a plan whose worst case is known to strike these columns.

    The search for the worst k sites is not run again. The threat, if one is the cause, is found.
    """
    named = strike if len(strike) <= problem.k or not problem.has_threats else ()
    costs = serve(problem, plan, None).cost, serve(problem, plan, named).cost
    pricing = nearest_pricing if problem.capacity is None else capacitated.pricing
    return with_threats(problem, problem.assessment(plan, *costs, named), pricing)


def serve(problem: Problem, plan: Columns, strike: Columns | None) -> Service:
    """The cheapest service under a strike, or in normal operation when `strike` is None."""
    if problem.capacity is None:
        return serve_nearest(problem, plan, strike)
    if strike is None:
        check_plan(problem, plan)
    return capacitated.serve(problem, plan, strike)


def outcome_of(problem: Problem, assessment: Assessment, strike: Columns | None = None) -> Outcome:
    """The plan with its flows, under `strike` or else in its worst case."""
    threat = assessment.threat or Failure(sites=problem.ids(assessment.strike))
    during = problem if threat.event is None or strike is not None else problem.under(threat.event)
    scenario = serve(during, assessment.plan, assessment.strike if strike is None else strike)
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
        site_cost=float(problem.opening_cost[list(assessment.plan)].sum()),
        worst_threat=threat,
        failure=None if strike is None else Failure(sites=problem.ids(strike)),
    )
