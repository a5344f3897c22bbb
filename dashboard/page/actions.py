"""Save, Download and Present, and the credits at the foot of the page."""

from functools import partial

import streamlit as st

from dashboard.page import saving, state
from dashboard.page.markup import paragraph
from dashboard.page.visit import Visit
from dashboard.views.exports import FORMATS, export
from solver.places.credits import CREDITS
from solver.scenarios import Scenario

_DOWNLOADS = {
    "html": "Report, to read or print (HTML)",
    "xlsx": "Workbook (Excel)",
    "csv": "Who is served from where (CSV)",
    "geojson": "Map layers, for a GIS (GeoJSON)",
}


def offer(visit: Visit) -> None:
    shown = visit.shown
    with visit.stage.actions:
        with st.popover("Save", type="tertiary", icon=":material/bookmark:", disabled=not shown):
            if shown:
                saving.save_form(shown, "menu")
        with st.popover(
            "Download", type="tertiary", icon=":material/download:", disabled=not shown
        ):
            if shown:
                _downloads(shown)
        st.button(
            "Present",
            type="tertiary",
            icon=":material/slideshow:",
            on_click=state.change,
            kwargs={"slide": 1},
        )
    with visit.stage.details:
        credits = (f"{what}: {source}, {licence}." for what, source, licence in CREDITS)
        paragraph(" ".join(credits), "note credits")


def _downloads(shown: Scenario) -> None:
    for extension, label in _DOWNLOADS.items():
        # A file is made only when it is asked for.
        st.download_button(
            label,
            partial(export, shown, extension),
            f"plan.{extension}",
            FORMATS[extension].media_type,
            on_click="ignore",
            width="stretch",
        )
    paragraph("To share this very view, copy the address from the browser.", "note")
