"""Uploaded files, the answers about them, and what they read as. Nothing here is in use yet."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from solver import InputError
from solver.files import AmbiguityError, Source
from solver.files.headers import PLACE_ROLES, TRIP_ROLES
from solver.files.loading import add_costs, cost_unit
from solver.files.places_file import PlacesFile, place_columns, read_places
from solver.places import Network

Slot = Literal["places", "costs"]


class Question(NamedTuple):
    slot: Slot
    option: str
    text: str
    choices: dict[str, str]
    answer: str | None = None


class Reading(NamedTuple):
    """As far as reading got. `slot` is the file that it stopped at, with a question or error."""

    headers: tuple[str, ...] = ()
    columns: dict[str, str] | None = None
    places: PlacesFile | None = None
    network: Network | None = None
    question: Question | None = None
    error: str | None = None
    slot: Slot = "places"


@dataclass(frozen=True, eq=False)
class Draft:
    """A change makes a new draft, so each is read at most once."""

    files: dict[Slot, Source] = field(default_factory=dict)
    measure: str = "straight"
    unit: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    answered: tuple[Question, ...] = ()

    def with_file(self, slot: Slot, source: Source | None) -> "Draft":
        """Answers about the file that goes must not be applied to the one that comes."""
        files = {key: file for key, file in {**self.files, slot: source}.items() if file}
        answered = tuple(question for question in self.answered if question.slot != slot)
        return replace(self, files=files, columns=self._other_columns(slot), answered=answered)

    def with_column(self, role: str, header: str) -> "Draft":
        answered = tuple(question for question in self.answered if question.option != role)
        return replace(self, columns={**self.columns, role: header}, answered=answered)

    def with_answer(self, question: Question, answer: str) -> "Draft":
        slot, option, given = question.slot, question.option, question._replace(answer=answer)
        if option in ("sheet", "cost_sheet"):
            draft = self.with_file(slot, replace(self.files[slot], sheet=answer, decimal=None))
        elif option in ("encoding", "decimal", "crs"):
            setting: dict[str, Any] = {option: answer}
            draft = replace(self, files={**self.files, slot: replace(self.files[slot], **setting)})
        else:
            draft = replace(self, columns={**self.columns, option: answer})
        answered = [given if one[:2] == given[:2] else one for one in draft.answered]
        return replace(draft, answered=tuple(answered if given in answered else [*answered, given]))

    def with_unit(self, unit: str) -> "Draft":
        """A new unit is no reason to read a large file again."""
        draft, network = replace(self, unit=unit), self.reading.network
        if network is not None and network.cost_source == "file":
            renamed = replace(network, unit=cost_unit(unit))
            vars(draft)["reading"] = self.reading._replace(network=renamed)
        return draft

    @cached_property
    def reading(self) -> Reading:
        if "places" not in self.files:
            return Reading()
        try:
            places = read_places(self.files["places"], self.columns)
        except InputError as refusal:
            return _refused(Reading(*place_columns(self.files["places"], self.columns)), refusal)
        reading = Reading(places.headers, places.columns, places)
        costs = self.files.get("costs") if self.measure == "file" else self.measure
        if costs is None:
            return reading
        unit = self.unit if self.measure == "file" else None
        reading = reading._replace(slot="costs" if self.measure == "file" else "places")
        try:
            return reading._replace(network=add_costs(places, costs, unit, self.columns))
        except InputError as refusal:
            return _refused(reading, refusal)

    def _other_columns(self, slot: Slot) -> dict[str, str]:
        own = PLACE_ROLES if slot == "places" else TRIP_ROLES
        return {role: header for role, header in self.columns.items() if role not in own}


def _refused(reading: Reading, refusal: InputError) -> Reading:
    if not isinstance(refusal, AmbiguityError):
        return reading._replace(error=str(refusal))
    question = Question(reading.slot, refusal.option, refusal.question, refusal.choices)
    return reading._replace(question=question)
