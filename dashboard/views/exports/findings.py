"""What the report and the workbook say about a plan. Nothing here optimises."""

import time
from typing import NamedTuple

from dashboard.views import wording
from solver.analysis import Hardship, WeakPoints, fail_sites, weak_points, who_suffers
from solver.scenarios import Scenario

# Ranking failure sets can take very long at a large k, and a download must arrive.
SEARCH_SECONDS = 10.0


class Findings(NamedTuple):
    """`notes` go with the headline, and `search_note` with the list of failure sets."""

    headline: str
    notes: list[str]
    hardship: Hardship
    weak: WeakPoints
    search_note: str


def findings_of(scenario: Scenario) -> Findings:
    network, parameters, outcome = scenario.network, scenario.parameters, scenario.outcome
    notes = [wording.proof(outcome), *wording.caveats(network, parameters, outcome)]
    if outcome.failed != outcome.worst_failed:
        worst = fail_sites(network.instance, parameters, outcome, None)
        notes.insert(0, wording.failure_sentence(network, parameters, worst))
    if outcome.failed and parameters.theta:
        notes.append(wording.struck_demand(parameters.theta))
    deadline = time.monotonic() + SEARCH_SECONDS
    weak = weak_points(
        network.instance, parameters, outcome, cancel=lambda: time.monotonic() > deadline
    )
    return Findings(
        wording.plan_sentence(network, parameters, outcome, scenario.hazard),
        notes,
        who_suffers(outcome),
        weak,
        ""
        if weak.complete
        else "The search for weak points was cut short, so some may be missing.",
    )
