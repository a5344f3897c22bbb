"""What findings are about (`Subject`), and the form that each one takes (`Section`)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol, TypeVar

import pandas as pd

from dashboard.views.maps import Scene, View
from dashboard.views.plots import Plot
from dashboard.views.subject import reach_of, title_of, today_sites
from dashboard.views.wording import Figure
from solver import Outcome, Parameters, apply_failure
from solver.places import Network
from solver.scenarios import Scenario
from solver.stopping import StoppedError, after

# Ranking failures can take very long at a large k, and a download must arrive.
SEARCH_SECONDS = 10.0
TODAY, PROPOSAL = "Today", "Proposal"

Answer = TypeVar("Answer")


class Ask(Protocol):
    """Runs `analysis(*inputs)`. It gives None if there is no answer, or none yet."""

    def __call__(self, analysis: Callable[..., Answer], /, *inputs: Any) -> Answer | None: ...


def ask_now(analysis: Callable[..., Answer], /, *inputs: Any) -> Answer | None:
    """The `Ask` that waits for its answer, for at most `SEARCH_SECONDS`."""
    try:
        return analysis(*inputs, cancel=after(SEARCH_SECONDS))
    except StoppedError:
        return None


@dataclass(frozen=True, eq=False)
class Subject:
    """The one pair of plans that every output shows, and what its sender adds.

    Attributes:
        plan: The proposal. Its `today` is the network that it is compared with, if there is one.
        by: A column of the places, by which the figures are also given.
        title, author, note: The sender's words. The title defaults to the plan's name.
        saved: Further plans, which each get a section.
        answers: Results of costly analyses of the proposal. Findings never start those.
        ask: How findings run the quick analyses.
    """

    plan: Scenario
    by: str | None = None
    title: str = ""
    author: str = ""
    note: str = ""
    saved: Sequence[Scenario] = ()
    answers: Sequence[object] = ()
    ask: Ask = ask_now

    @property
    def heading(self) -> str:
        return self.title.strip() or title_of(self.plan)

    @property
    def network(self) -> Network:
        return self.plan.network

    @cached_property
    def parameters(self) -> Parameters:
        """The plan's, with the sites that it is compared with as today's."""
        return replace(self.plan.parameters, existing=today_sites(self.plan))

    @cached_property
    def reach(self) -> float:
        return reach_of(self.plan)

    @property
    def proposal(self) -> Outcome:
        return self.plan.outcome

    @property
    def today(self) -> Outcome | None:
        """Today's network, unless there is none or the proposal is the same."""
        today = self.plan.today
        return None if today is None or today.open == self.proposal.open else today

    @property
    def plans(self) -> dict[str, Outcome]:
        """Today and the proposal by name, under the chosen failure or each in its worst case."""
        return ({} if self.today is None else {TODAY: self.today}) | {PROPOSAL: self.proposal}

    @cached_property
    def worst_cases(self) -> dict[str, Outcome]:
        """As `plans`, but each in its own worst case, whichever failure was chosen."""
        instance = self.network.instance
        return {
            name: one
            if one.failure is None
            else apply_failure(instance, self.parameters, one, None)
            for name, one in self.plans.items()
        }

    def answer(self, kind: type[Answer]) -> Answer | None:
        return next((one for one in self.answers if isinstance(one, kind)), None)

    def scene(self, outcome: Outcome, view: View, title: str, **marks: Any) -> Scene:
        """A map of one of the plans. The proposal's shows which sites stay, open and close."""
        if self.today is None or outcome.open != self.today.open:
            marks = {"today": self.parameters.existing, "rules": self.parameters} | marks
        return Scene(self.network, outcome, view, title, reach=self.reach, **marks)


@dataclass(frozen=True, eq=False)
class Section:
    """One finding. All its text is plain, and may hold users' words.

    Attributes:
        key: Names it in an address or a test, and never changes with the wording.
        sentence: The finding itself. It must stand alone, since a brief may show nothing else.
        figures: At most four.
        notes: What a reader must know so as not to misread the rest.
        maps: At most two.
        table: Short enough to be read on paper.
        sheets: The whole tables, unrounded, by the name of their sheet in the workbook. They are
            made only when they are called.
        in_brief: Whether it is worth its room on two pages.
    """

    key: str
    heading: str
    sentence: str
    figures: Sequence[Figure] = ()
    notes: Sequence[str] = ()
    maps: Sequence[Scene] = ()
    plot: Plot | None = None
    table: pd.DataFrame | None = None
    sheets: Mapping[str, Callable[[], pd.DataFrame]] = field(default_factory=dict)
    in_brief: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(filter(None, self.notes)))
        if self.table is not None and self.table.empty:
            object.__setattr__(self, "table", None)
