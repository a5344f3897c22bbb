"""The last step of an upload: what the new data would change and lose, and the question."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial

import streamlit as st

from dashboard.page import state
from dashboard.page.data.memory import memory
from dashboard.page.data.reading import Step, reporter
from dashboard.page.data.waiting import Errand, show_progress
from dashboard.page.markup import markdown_text, paragraph
from dashboard.study.replacing import Merged, carriable, merge, replaced, review
from dashboard.study.study import Study
from solver.files import NO_UNIT, cost_unit
from solver.places import Network
from solver.stopping import Cancel


@dataclass
class _Offer:
    """`subject` is what the errand merges. New places may have to be driven to, which is slow."""

    declined: frozenset[str] = frozenset()
    subject: tuple[Hashable, ...] = (None, None)
    lacks_unit: bool = False
    errand: Errand = field(default_factory=Errand)


def offer(study: Study, network: Network) -> bool:
    """Say what putting `network` in place of the study's data would do, and ask.

    Returns:
        False once these data are in use, so that there is nothing to ask.
    """
    kept = _offer()
    if kept.subject[0] != (network.digest, network.roads):
        kept.declined = frozenset()
    for what, label in carriable(study, network).items():
        is_wanted = what not in kept.declined
        st.checkbox(label, is_wanted, **state.tie(f"keep-{what}", is_wanted, partial(_keep, what)))
    subject = (network.digest, network.roads), _data_of(study), kept.declined
    if kept.subject != subject:
        kept.subject, kept.lacks_unit = subject, network.unit == NO_UNIT
        kept.errand.start(partial(_merged, study, network, kept.declined))
    report = kept.errand.report()
    if report is not None and report.running:
        show_progress(lambda: _offer().errand)
    elif merged := _ready():
        return _question(study, merged)
    else:
        paragraph(report.error if report and report.error else "Stopped.")
        st.button(
            "Try again",
            "own-merge-again",
            on_click=lambda: setattr(_offer(), "subject", _Offer.subject),
        )
    return True


def _question(study: Study, merged: Merged) -> bool:
    now = study.unlimited
    if (now.digest, now.roads) == (merged.data.digest, merged.data.roads):
        paragraph("These data are in use.", "note")
        return False
    found = review(study, replaced(study, merged), merged)
    for line in (*found.changed, *found.kept):
        paragraph(line, "note")
    if found.lost:
        losses = "\n".join(f"- {markdown_text(line)}" for line in found.lost)
        st.warning(f"With these data you would lose:\n{losses}")
        st.button("Use these data anyway", on_click=_use, type="primary")
    else:
        st.button("Use these data", "own-use", on_click=_use, type="primary")
    return True


def _offer() -> _Offer:
    return state.remembered(_Offer)


def _data_of(study: Study) -> Hashable:
    return study.unlimited.digest, study.original and study.original.digest


def _keep(what: str, is_wanted: bool) -> None:
    kept = _offer()
    kept.declined = kept.declined - {what} if is_wanted else kept.declined | {what}


def _merged(
    study: Study,
    network: Network,
    declined: frozenset[str],
    *,
    progress: Callable[[Step], None],
    cancel: Cancel,
) -> Merged:
    return merge(study, network, declined, reporter(progress, cancel))


def _ready() -> Merged | None:
    """The merged data, in the unit typed for them, which may have arrived only with the click."""
    kept, typed = _offer(), memory().unit
    merged: Merged | None = report.result if (report := kept.errand.report()) else None
    if merged is None or not (kept.lacks_unit and typed.strip()):
        return merged
    unit = cost_unit(typed)
    original = merged.original and replace(merged.original, unit=unit)
    return merged._replace(data=replace(merged.data, unit=unit), original=original)


def _use() -> None:
    subject, merged = _offer().subject, _ready()
    # After a double click the data are in use already.
    if merged and subject[1] == _data_of(state.workspace().study):
        state.edit(replaced, merged)
