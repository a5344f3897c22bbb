"""The study's plans as scenarios, which is what every view, slide and download takes."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import markdown_text
from dashboard.page.work import Work
from dashboard.study.failure import striking
from dashboard.study.plans import PLANS, key_of
from dashboard.study.settings import NAVIGATION, Settings
from dashboard.study.solving import Request
from dashboard.study.study import Study
from dashboard.views import wording
from dashboard.views.findings import Subject
from solver import Instance, Outcome, Parameters, evaluate
from solver.analysis import moves
from solver.scenarios import Scenario

# The plans on the screen, which are the ones that Save offers.
Shown = list[Scenario]
# A person who changes these is watching the plan move, and needs no message about it.
_PLAIN_TO_SEE = ("p", "rho", "k", "theta", "existing", "max_new", *NAVIGATION)
_MOST_NAMED = 5


@dataclass
class _LastBest:
    """The best plan that this tab showed last, with the data and settings that it was for."""

    ids: tuple[str, ...] = ()
    digest: str = ""
    settings: Settings = field(default_factory=Settings)
    sites: tuple[int, ...] = ()


@dataclass
class _Answers:
    """The latest answer of each type, and the settings and plans that they are about."""

    about: Hashable = None
    found: dict[type, object] = field(default_factory=dict)


def shown(study: Study, work: Work) -> Scenario | None:
    """The plan that a view of one plan examines. None while there is none yet."""
    return plan(study, work, study.shown.key)


def proposal(study: Study, work: Work) -> Scenario | None:
    """The proposal, with today's network as its `today`. Every output starts from this."""
    return plan(study, work, study.pair.proposal.key)


def subject(study: Study, work: Work) -> Subject | None:
    """What the slides and the downloads are about. None while there is no proposal yet."""
    if (proposed := proposal(study, work)) is None:
        return None
    now, answers = study.settings, state.remembered(_Answers)

    def ask(analysis: Callable[..., Any], /, _: Instance, rules: Parameters, *more: Any) -> Any:
        if work.solved and work.solved.running:
            return None  # Each better plan would start the analysis again.
        request = replace(study.request, parameters=rules)
        task = request.price_task(*more) if analysis is evaluate else request.task(analysis, *more)
        return work.ask(task, "Examining the plan").result

    others = (one for one in study.scenarios if study.as_saved(key_of(one)))
    return Subject(
        proposed,
        study.grouping(study.network),
        now.title or study.title,
        now.author,
        now.note,
        present_ones(*(as_counted(one, now, work) for one in others)),
        list(answers.found.values()) if answers.about == _about(study) else [],
        ask,
    )


def keep_answer(study: Study, answer: object) -> None:
    """Put a costly analysis of the proposal on the slides and in the downloads, while it holds."""
    answers = state.remembered(_Answers)
    if answers.about != _about(study):
        answers.about, answers.found = _about(study), {}
    answers.found[type(answer)] = answer


def _about(study: Study) -> Hashable:
    return study.request.key, study.pair


def plan(study: Study, work: Work, key: str) -> Scenario | None:
    """One of `study.plans`, under the failure being shown and counted as the switch says."""
    outcome, today = as_planned(study, work, key), study.pair.today
    if outcome is None:
        return None
    before = as_planned(study, work, today.key) if today and today.key != key else None
    scenario = study.scenario(study.plans[key].name, outcome, before)
    counted = as_counted(scenario, study.settings, work)
    return counted and study.striking(counted)


def worst_case(study: Study, work: Work, key: str) -> Outcome | None:
    """One of `study.plans` in its worst case, counted as the switch says."""
    if (outcome := as_planned(study, work, key)) is None:
        return None
    counted = as_counted(study.scenario(study.plans[key].name, outcome), study.settings, work)
    return counted.outcome if counted else None


def request_for(study: Study, plan: Scenario) -> Request:
    """For analyses of a plan on the screen, whose θ is 0 while everyone is counted."""
    return replace(study.request, network=plan.network, parameters=plan.parameters)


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


def as_planned(study: Study, work: Work, key: str) -> Outcome | None:
    """One of `study.plans` in its worst case, at the study's own θ."""
    given = study.plans[key]
    if given.sites is not None:
        return work.priced(study.request, given.sites, given.name)
    best = work.best()
    if best and work.result:
        _name_moves(study, best.open)
    return best


def _name_moves(study: Study, sites: tuple[int, ...]) -> None:
    """Say which sites moved when a rule, a threat or an edit changed the best plan."""
    last, ids = state.remembered(_LastBest), study.network.places.ids
    now, digest = study.settings, study.network.instance.digest
    is_plain = (last.digest, last.settings.taking(_PLAIN_TO_SEE, now)) == (digest, now)
    # In Weak points a button sets the radius, and not the slider.
    is_plain &= (
        now.question != "weak-points" or now.disaster_radius == last.settings.disaster_radius
    )
    if last.ids == ids and not is_plain:
        steps = moves(last.sites, sites)
        told = [
            f"{verb} {wording.site_list(study.network, rows, _MOST_NAMED)}"
            for verb, rows in (("opens", steps.opened), ("closes", steps.closed))
            if rows
        ]
        if told:
            st.toast(markdown_text(f"The best plan now {', and '.join(told)}."), duration="long")
    last.ids, last.digest, last.settings, last.sites = ids, digest, now, sites


def present_ones(*scenarios: Scenario | None) -> Shown:
    return [one for one in scenarios if one is not None]
