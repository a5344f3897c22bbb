"""Keep, Save, Download and Present, and the credits at the foot of the page."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.page import saving, state
from dashboard.page.choices import choice_row
from dashboard.page.markup import file_stem, markdown_text, paragraph
from dashboard.page.plans import Shown
from dashboard.page.stage import Stage
from dashboard.study.plans import PLANS
from dashboard.study.study import Study
from dashboard.views.exports import FORMATS, export
from solver.places.credits import CREDITS
from solver.scenarios import Scenario

_DOWNLOADS = {
    "html": "Report, to read or print (HTML)",
    "xlsx": "Workbook (Excel)",
    "csv": "Who is served from where (CSV)",
    "geojson": "Map layers, for a GIS (GeoJSON)",
}
_KEEP = "A kept plan stays put while the sliders move. It is priced again, not optimised again."


def offer(study: Study, shown: Shown, stage: Stage) -> None:
    with stage.actions:
        _keep(study, shown)
        with st.popover("Save", type="tertiary", icon=":material/bookmark:", disabled=not shown):
            if shown:
                saving.save_form(_one_of(shown, "Plan to save"), "menu")
        with st.popover(
            "Download", type="tertiary", icon=":material/download:", disabled=not shown
        ):
            if shown:
                plan = _one_of(shown, "Plan to download")
                titled, stem = (
                    replace(plan, name=_title(study, plan)),
                    file_stem(study.name, "plan"),
                )
                _downloads(titled, stem, study.grouping(plan.network))
        st.button(
            "Present",
            type="tertiary",
            icon=":material/slideshow:",
            on_click=state.change,
            kwargs={"slide": 1},
        )
    with stage.details:
        credits = (f"{what}: {source}, {licence}." for what, source, licence in CREDITS)
        paragraph(" ".join(credits), "note credits")


def _keep(study: Study, shown: Shown) -> None:
    if study.settings.question == "compare":
        return  # Its plans may be of other data. Reopen takes one in hand.
    given = study.given_plans.values()
    sites = next((one.open for one in shown if one.open not in given), ())
    st.button(
        "Keep",
        help=_KEEP,
        type="tertiary",
        icon=":material/push_pin:",
        on_click=state.edit,
        args=(Study.keeping, sites),
        disabled=not sites,
    )


def _one_of(shown: Shown, label: str) -> Scenario:
    """With two plans on the screen, a person says which."""
    plans = {one.name: one for one in shown}
    name = state.picked(label) if state.picked(label) in plans else shown[0].name
    if len(plans) > 1:
        names = {name: markdown_text(name) for name in plans}
        choice_row(label, names, name, partial(state.pick, label), labelled=True)
    return plans[name]


def _title(study: Study, plan: Scenario) -> str:
    """The study's name, and which of its plans this is, unless that is the proposal."""
    is_proposal = plan.name == PLANS[study.proposal]
    return study.title if is_proposal else f"{study.title}: {plan.name}"


def _downloads(shown: Scenario, stem: str, by: str | None) -> None:
    scenario = state.held("to-download", shown)

    def contents(extension: str) -> bytes:
        return export(scenario(), extension, by)

    for extension, label in _DOWNLOADS.items():
        # A file is made only when it is asked for.
        st.download_button(
            label,
            partial(contents, extension),
            f"{stem}.{extension}",
            FORMATS[extension].media_type,
            on_click="ignore",
            width="stretch",
        )
    if by:
        paragraph(f"With trips and the share within reach by {by}.", "note")
    paragraph("To share this very view, copy the address from the browser.", "note")
