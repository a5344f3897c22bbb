"""What the report and the workbook say about a plan. Nothing here optimises."""

import time
from dataclasses import replace
from typing import NamedTuple

from dashboard.views import wording
from dashboard.views.subject import reach_of, seeks_lower_share, today_sites
from solver import Outcome, evaluate
from solver.analysis import Hardship, WeakPoints, fail_sites, weak_points, who_suffers
from solver.analysis.figures import left_out
from solver.evaluation.failures import apply_failure
from solver.scenarios import Scenario

# Ranking failure sets can take very long at a large k, and a download must arrive.
SEARCH_SECONDS = 10.0


class Findings(NamedTuple):
    """`notes` go with the headline, and `search_note` with the list of failure sets.

    `plans` is today's network and the proposal, or empty. `change` is the step between them.
    """

    headline: str
    change: str
    plans: dict[str, Outcome]
    notes: list[str]
    hardship: Hardship
    weak: WeakPoints
    search_note: str


def findings_of(scenario: Scenario) -> Findings:
    network, parameters, outcome = scenario.network, scenario.parameters, scenario.outcome
    notes = [
        wording.left_out_note(network, parameters, outcome),
        _everyone_counted(scenario),
        wording.cut_off_note(network, outcome),
    ]
    if not wording.is_worst_case(outcome):
        worst = fail_sites(network.instance, parameters, outcome, None)
        notes.append(wording.failure_sentence(network, parameters, worst))
    notes += wording.caveats(network, parameters, outcome)
    notes += [wording.rules_text(network, parameters), wording.proof(outcome)]
    deadline = time.monotonic() + SEARCH_SECONDS
    weak = weak_points(
        network.instance, parameters, outcome, cancel=lambda: time.monotonic() > deadline
    )
    if not outcome.worst_proven:  # a saving against a bound would be no saving
        weak = replace(weak, protection=None, complete=False)
    return Findings(
        wording.plan_sentence(network, parameters, outcome),
        *_against_today(scenario),
        [note for note in notes if note],
        who_suffers(outcome, reach_of(scenario)),
        weak,
        ""
        if weak.complete
        else "The search for weak points was cut short, so some may be missing.",
    )


def lower_share_note(scenario: Scenario, outcome: Outcome) -> str:
    """For one of the scenario's plans. Empty unless a failure leaves fewer within reach."""
    if not seeks_lower_share(replace(scenario, outcome=outcome)):
        return ""
    network, reach = scenario.network, reach_of(scenario)
    other = evaluate(network.instance, replace(scenario.parameters, within=reach), outcome.open)
    return wording.lower_share_note(network, outcome, other, reach)


def _against_today(scenario: Scenario) -> tuple[str, dict[str, Outcome]]:
    network, outcome, today = scenario.network, scenario.outcome, scenario.today
    parameters = replace(scenario.parameters, existing=today_sites(scenario))
    if today is None or today.open == outcome.open:
        return wording.changes_sentence(network, parameters, outcome), {}
    if wording.is_worst_case(today):  # like for like, whichever failure the rest is about
        outcome = fail_sites(network.instance, parameters, outcome, None)
    change = wording.today_sentence(network, parameters, today, outcome)
    cost = wording.budget_sentence(network, parameters, outcome)
    return f"{change} {cost}".strip(), {"Today": today, "Proposal": outcome}


def _everyone_counted(scenario: Scenario) -> str:
    """Paper has no button for it, so the same failure with θ at 0 is spelled out."""
    network, outcome = scenario.network, scenario.outcome
    if not left_out(outcome):
        return ""
    counted = replace(scenario.parameters, theta=0.0)
    again = apply_failure(network.instance, counted, outcome, outcome.failure, outcome.detours)
    return f"With everyone counted, {wording.effect(network, again, counted)}."
