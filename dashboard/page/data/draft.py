"""Uploaded files and the answers about them. Nothing here is in use yet."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from solver.files import (
    PLACE_ROLES,
    REPEATABLE,
    SITE_FACTS,
    TRIP_ROLES,
    AmbiguityError,
    Slot,
    Source,
    Unusable,
    answered,
)

Upload = Slot | Literal["roads"]
_COST_FILES: dict[str, Upload] = {"file": "costs", "roads": "roads"}
_COLUMNS = (*PLACE_ROLES, *TRIP_ROLES)
_RIVALS = {
    "geometry": {"latitude", "longitude"},
    "latitude": {"geometry"},
    "longitude": {"geometry"},
}


class Question(NamedTuple):
    """One that the reader raised, or with no `text`, a setting that was changed unasked."""

    slot: Slot
    option: str
    text: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    rows: tuple[Unusable, ...] = ()

    @classmethod
    def of(cls, raised: AmbiguityError) -> "Question":
        about_costs = raised.option in (*TRIP_ROLES, "no_route", "sites")
        slot = "costs" if about_costs else raised.file or "places"
        option = "sheet" if raised.option.endswith("sheet") else raised.option
        return cls(slot, option, raised.question, tuple(raised.choices.items()), raised.rows)

    @property
    def subject(self) -> tuple[str, ...]:
        """A later answer replaces one on the same subject. Some options take several answers."""
        return self.slot, self.option, self.text if self.option in REPEATABLE else ""


@dataclass(frozen=True, eq=False)
class Draft:
    """`towns` names bundled towns that stand in for a places file.

    `measure` is straight, driving, file, roads or router.
    """

    files: dict[Upload, Source] = field(default_factory=dict)
    towns: str | None = None
    separate_sites: bool = False
    measure: str = "straight"
    answers: dict[Question, str] = field(default_factory=dict)

    @property
    def has_places(self) -> bool:
        return "places" in self.files or self.towns is not None

    @property
    def wanted(self) -> list[Upload]:
        """The files that the choices call for. Others are kept, in case a choice is taken back."""
        slots: list[Upload] = [] if self.towns else ["places"]
        if self.separate_sites:
            slots.append("sites")
        return [*slots, _COST_FILES[self.measure]] if self.measure in _COST_FILES else slots

    @property
    def is_complete(self) -> bool:
        return all(slot in self.files for slot in self.wanted)

    @property
    def answers_in_force(self) -> dict[Question, str]:
        def applies(question: Question) -> bool:
            moved = question.slot == "places" and question.option in SITE_FACTS
            needless = self.separate_sites and (moved or question.option == "sites")
            return question.slot in self.wanted and not needless

        return {question: value for question, value in self.answers.items() if applies(question)}

    def answer(self, slot: Slot, option: str) -> str | None:
        subject = Question(slot, option).subject
        return next((value for one, value in self.answers.items() if one.subject == subject), None)

    def with_file(self, slot: Upload, source: Source | None) -> "Draft":
        """Answers about the file that goes must not be applied to the one that comes."""
        files = {key: file for key, file in {**self.files, slot: source}.items() if file}
        separate = self.separate_sites or slot == "sites"
        return replace(self.forgetting(slot), files=files, separate_sites=separate)

    def forgetting(self, slot: Upload) -> "Draft":
        kept = {one: value for one, value in self.answers.items() if one.slot != slot}
        return replace(self, answers=kept)

    def with_answer(self, question: Question, answer: str | None) -> "Draft":
        """None leaves the matter to the reader again."""
        slot, option = question.slot, question.option
        same = next((one for one in self.answers if one.subject == question.subject), question)
        draft = self.forgetting(slot) if option == "sheet" else self
        if option in ("header_row", "country"):
            # Columns and namesakes were chosen under the old header or country.
            stale = _COLUMNS if option == "header_row" else ("namesake",)
            kept = {
                one: value
                for one, value in self.answers.items()
                if one.slot != slot or one.option not in stale
            }
            draft = replace(self, answers=kept)
        answers = {
            one: value
            for one, value in {**draft.answers, same: answer}.items()
            if value is not None
            and not (one.slot == slot and one.option in _RIVALS.get(option, ()))
        }
        return replace(self, answers=answers)

    def arguments(self, router: str | None = None) -> dict[str, Any]:
        """For `load_network`. The draft must be complete."""
        given: dict[str, Any] = {"places": self.towns}
        given |= {slot: self.files[slot] for slot in self.wanted}
        if self.measure == "router":
            given["router"] = router
        elif self.measure not in _COST_FILES:
            given["costs"] = self.measure
        for question, answer in self.answers_in_force.items():
            raised = AmbiguityError(question.text, question.option, {}, question.slot)
            typed_list = question.option == "no_route" and not question.text
            for value in answer.split(";") if typed_list else [answer]:
                given = answered(given, raised, value)
        return given
