"""The study's plans as scenarios, which is what every view, slide and download takes."""

from dataclasses import replace

from dashboard.page.work import Work
from dashboard.study.failure import striking
from dashboard.study.plans import PLANS
from dashboard.study.settings import Settings
from dashboard.study.solving import Request
from dashboard.study.study import Study
from solver import Outcome
from solver.scenarios import Scenario

# The plans on the screen, which are the ones that Keep, Save and Download offer.
Shown = list[Scenario]


def in_hand(study: Study, work: Work) -> Scenario | None:
    """The plan in hand, under the failure being shown. None while there is none yet."""
    return plan(study, work, study.hand)


def plan(study: Study, work: Work, which: str) -> Scenario | None:
    """One of `PLANS`, under the failure being shown."""
    outcome = worst_case(study, work, which)
    return as_shown(study, work, PLANS[which], outcome) if outcome else None


def worst_case(study: Study, work: Work, which: str) -> Outcome | None:
    if which == "best":
        return work.best()
    return work.priced(study.request, study.given_plans[which], PLANS[which])


def as_shown(study: Study, work: Work, name: str, outcome: Outcome) -> Scenario:
    """A plan in its worst case, put beside today's network and under the failure being shown."""
    has_today = "today" in study.given_plans and name != PLANS["today"]
    today = worst_case(study, work, "today") if has_today else None
    return study.striking(study.scenario(name, outcome, today))


def as_counted(scenario: Scenario | None, settings: Settings, work: Work) -> Scenario | None:
    """With `settings.everyone`, the same plan with θ at 0. A chosen failure stays the same."""
    if scenario is None or not settings.everyone or scenario.parameters.theta <= 0:
        return scenario
    request = Request(scenario.network, replace(scenario.parameters, theta=0.0), settings)
    outcome = work.priced(request, scenario.open, scenario.name)
    today = work.priced(request, scenario.today.open, PLANS["today"]) if scenario.today else None
    if outcome is None:
        return None
    counted = replace(scenario, parameters=request.parameters, outcome=outcome, today=today)
    return striking(counted, scenario.failure, [scenario])


def today_of(plan: Scenario, today: Outcome) -> Scenario:
    """`today` is `plan.today`, which is under the same failure."""
    return replace(plan, name=PLANS["today"], outcome=today, today=None)


def present_ones(*scenarios: Scenario | None) -> Shown:
    return [one for one in scenarios if one is not None]
