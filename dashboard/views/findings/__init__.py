"""The one ordered list of findings, which the slides, brief, deck, report and workbook render.

To add a finding, write a function that takes a `Subject` and yields its sections, or none where
it does not apply, and give it a line in `FINDINGS`.
"""

from collections.abc import Callable, Iterator

from dashboard.views.findings import board, failures, plans
from dashboard.views.findings.section import Ask, Section, Subject

FINDINGS: tuple[Callable[[Subject], Iterator[Section]], ...] = (
    plans.decision,
    failures.failure,
    plans.groups,
    plans.changes,
    failures.events,
    board.cheapest_number,
    board.first_to_build,
    board.safety,
    board.threats,
    board.choices,
    failures.hardship,
    plans.sites,
    failures.weak_spots,
    plans.saved_plans,
    plans.assumptions,
)

__all__ = ["FINDINGS", "Ask", "Section", "Subject", "findings"]


def findings(subject: Subject) -> list[Section]:
    """Everything that there is to say about a proposal, the decision first."""
    return [section for finding in FINDINGS for section in finding(subject)]
