"""How a plan is reported: under which name, with which reach, and by which column."""

from argparse import Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from dashboard.cli.text import breakdown_text, budget_text, section_text
from dashboard.views.subject import breakdown_of, column_named, with_today
from solver import Outcome, Parameters
from solver.analysis import BuildOrder, CheapestNumber, Choices, Curve, Robustness, ThreatTable
from solver.model.settings import number
from solver.places import Network
from solver.scenarios import Scenario

if TYPE_CHECKING:
    from dashboard.views.findings import Subject


def column_of(arguments: Namespace, network: Network) -> str | None:
    """Checks these flags, so call it before the work starts."""
    if arguments.reach is not None:
        number("--reach", arguments.reach, 0)
    return None if arguments.by is None else column_named(network, arguments.by, "--by")


def scenario_of(
    arguments: Namespace, network: Network, parameters: Parameters, outcome: Outcome
) -> Scenario:
    name = arguments.name or network.title
    return with_today(Scenario(name, network, parameters, outcome, reach=arguments.reach))


def group_text(scenario: Scenario, column: str) -> str:
    found = breakdown_of(scenario, column)
    return breakdown_text(scenario.network, scenario.outcome, found, column)


def group_records(scenario: Scenario, column: str) -> list[dict[str, Any]]:
    from dashboard.views.exports import records  # pandas is slow to import

    return records.group_records(scenario, column)


def answer_text(scenario: Scenario, answer: object) -> str:
    """A further analysis of the plan, in the words of its finding."""
    if type(answer) is Curve:
        return budget_text(scenario.network, answer)
    from dashboard.views.findings import Subject, board  # slow to import

    findings = {
        CheapestNumber: board.cheapest_number,
        Robustness: board.safety,
        ThreatTable: board.threats,
        Choices: board.choices,
        BuildOrder: board.first_to_build,
    }
    sections = findings[type(answer)](Subject(scenario, answers=[answer]))
    return "\n\n".join(map(section_text, sections))


def subject_of(arguments: Namespace, scenario: Scenario, answers: Sequence[object]) -> "Subject":
    from dashboard.views.findings import Subject  # slow to import

    words = arguments.title, arguments.author, arguments.note
    return Subject(scenario, arguments.by, *words, answers=answers)
