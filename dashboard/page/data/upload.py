"""Upload files, see what was understood of them, and put them to use."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.page import state
from dashboard.page.data import answers, preview, replacing, templates
from dashboard.page.data.boxes import drop_box
from dashboard.page.data.draft import Draft, Upload
from dashboard.page.data.memory import memory, revise
from dashboard.page.data.reading import Reading, read
from dashboard.page.data.waiting import show_progress
from dashboard.page.markup import markdown_text, paragraph
from dashboard.study import hosting
from dashboard.study.study import Study
from solver.files import DEFAULT_CELLS, MAX_COSTS_BYTES, NO_UNIT, SKIP, cost_unit, is_geotiff
from solver.places import HOME, Network

_SITES = {False: "At the places", True: "At the sites in a second file"}
_MEASURES = {
    "straight": "Straight line",
    "roads": "Car minutes on OpenStreetMap roads",
    "router": "Car minutes from this server's router",
    "file": "My own cost file",
    "driving": "Estimated minutes (Slovakia only)",
}
_LABELS: dict[Upload, str] = {
    "places": "Places file",
    "sites": "Sites file",
    "costs": "Cost file",
    "roads": "Road extract",
}
_ABOUT = {
    "places": "One row a place: its name, and perhaps its position and demand. CSV, Excel, "
    "ODS, Parquet, JSON, GeoPackage, KML or a shapefile's parts. Or a GeoTIFF of population.",
    "sites": "One row a site, with its name and position, in any format that places can have. "
    "Capacity, opening cost and a mark for today's sites are optional.",
    "costs": "A matrix with a row for each place and a column for each site, or three columns: "
    "from, to and cost. CSV, Excel, ODS, Parquet or OSRM's table JSON.",
}
# A file this large may hold more places than can all be candidates.
_LONG_LIST_BYTES = 100_000
_UNCHANGED = "The data on the map have not changed."


def upload_form(study: Study) -> Network | None:
    """Draw the form. Returns the data that were read, while they wait to be put to use."""
    draft = memory().draft
    reading = _reading(draft)
    shown = reading or Reading()
    if draft.towns:
        with st.container(horizontal=True, vertical_alignment="center"):
            paragraph("Places: the bundled towns")
            st.button("Remove", on_click=_start_from, args=(None,), type="tertiary")
    else:
        _file(draft, shown, "places")
    if not draft.has_places:
        st.button(
            "Or keep the bundled towns, and bring sites, costs or roads",
            on_click=_start_from,
            args=(study.settings.bundled().bundled,),
            type="tertiary",
        )
        return None
    _choices(draft)
    with st.container(key="own-more"):
        for slot in draft.wanted:
            if slot != "places":
                _file(draft, shown, slot)
        if shown.question and shown.question.option == "sites":
            _file(draft, shown, "sites")
    is_offered = False
    if draft.is_complete:
        with st.container(key="own-verdict"):
            is_offered = _verdict(reading, study)
    if shown.network:
        preview.tables(shown.network)
    return shown.network if is_offered else None


def _reading(draft: Draft) -> Reading | None:
    """None while a file is lacking or being read, and after Stop."""
    reader = memory().reader
    if draft.is_complete and reader.job is None and not reader.stopped:
        reader.start(partial(read, draft))
    report = reader.report()
    if report is None or report.running:
        return None
    return report.result or Reading(error=report.error or "Reading was ended.", may_pass=True)


def _start_from(towns: str | None) -> None:
    in_slovakia = towns is not None and towns.startswith(HOME)
    revise(replace, towns=towns, measure="driving" if in_slovakia else "straight")


def _choices(draft: Draft) -> None:
    measures = [one for one in _MEASURES if one != "router" or hosting.router()]
    with st.container(horizontal=True):
        for label, name, options, texts in (
            ("Where sites can open", "separate_sites", list(_SITES), _SITES),
            ("Cost of a trip between them", "measure", measures, _MEASURES),
        ):
            value = getattr(draft, name)
            st.selectbox(
                label,
                options,
                options.index(value),
                texts.__getitem__,
                filter_mode=None,
                **state.tie(f"own-{name}", value, partial(_choose, name)),
            )


def _choose(name: str, value: object) -> None:
    if value is not None:
        revise(replace, **{name: value})


def _file(draft: Draft, reading: Reading, slot: Upload) -> None:
    source = draft.files.get(slot) if slot in draft.wanted else None
    with st.container(key=f"own-{slot}", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            paragraph(f"{_LABELS[slot]}: {source.name}" if source else _LABELS[slot])
            _file_buttons(draft, reading, slot, has_file=source is not None)
        about, limit = _about(slot)
        if source is None:
            paragraph(about, "note")
        elif reading.at_fault == slot:
            st.error(markdown_text(f"{reading.error} {_UNCHANGED}"))
        if source is not None and slot != "roads":
            answers.questions(draft, reading, slot)
        asked = reading.question
        has_bad_rows = asked is not None and asked.slot == slot and bool(asked.rows)
        if source is None or reading.at_fault == slot or has_bad_rows:
            drop_box(slot, _LABELS[slot], limit, partial(revise, Draft.with_file, slot))
        if source is not None and slot == "places":
            if is_geotiff(source):
                answers.merging(draft, f"{DEFAULT_CELLS:,}")
            elif draft.answer(slot, "cells") or source.size > _LONG_LIST_BYTES:
                answers.merging(draft, "no merging")


def _file_buttons(draft: Draft, reading: Reading, slot: Upload, *, has_file: bool) -> None:
    if slot != "roads" and has_file:
        with st.popover("Columns and format", type="tertiary", key=f"own-format-{slot}"):
            answers.overrides(draft, reading, slot)
    elif slot != "roads":
        st.download_button(
            "Template",
            templates.template(slot, draft.separate_sites),
            f"{slot}-template.csv",
            "text/csv",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )
    if has_file:
        st.button("Remove", f"own-remove-{slot}", on_click=_remove, args=(slot,), type="tertiary")


def _about(slot: Upload) -> tuple[str, int]:
    if slot != "roads":
        return _ABOUT[slot], MAX_COSTS_BYTES  # The reader knows each format's own limit.
    from solver.roads import EXTRACT_SOURCES, MAX_EXTRACT_BYTES  # Slow to import.

    return EXTRACT_SOURCES, MAX_EXTRACT_BYTES


def _remove(slot: Upload) -> None:
    memory().uploads[slot] += 1
    revise(Draft.with_file, slot, None)


def _verdict(reading: Reading | None, study: Study) -> bool:
    kept, is_offered = memory(), False
    if reading is None and not kept.reader.stopped:
        show_progress(lambda: memory().reader)
    elif reading is None:
        paragraph(f"Stopped. {_UNCHANGED}")
    elif reading.error and reading.at_fault is None:
        st.error(markdown_text(f"{reading.error} {_UNCHANGED}"))
    elif reading.network and reading.summary:
        network = _in_unit(reading.network)
        with st.container(border=True, gap="xsmall"):
            preview.understood(network, replace(reading.summary, unit=network.unit))
            preview.matches(network)
            preview.warnings(network)
            _left_out(reading, network)
            if reading.network.unit == NO_UNIT:
                _unit_box()
            is_offered = replacing.offer(study, reading.network)
        preview.notes(network)
    if kept.reader.stopped or (reading and reading.may_pass):
        st.button("Read again", on_click=revise, args=(replace,), icon=":material/replay:")
    return is_offered


def _left_out(reading: Reading, network: Network) -> None:
    """The whole list of what was left out, and the way back. Or the offer to leave strays out."""
    if any(question.option == "bad_rows" for question in memory().draft.answers_in_force):
        if len(rows := [row for one in reading.layouts.values() for row in one.left_out]) > 20:
            preview.unusable(rows)
        st.button("Leave nothing out", on_click=answers.put_back, type="tertiary")
    elif any(SKIP in note.flags for note in network.notes if note.warning):
        slot = "places" if "places" in reading.layouts else "sites"
        st.button("Leave out those far from the rest", on_click=answers.leave_out, args=(slot,))


def _unit_box() -> None:
    unit = memory().unit
    tied = state.tie("own-unit", unit, lambda new: setattr(memory(), "unit", new))
    st.text_input("Unit of the costs", unit, 20, placeholder="min, km, €…", width=165, **tied)


def _in_unit(network: Network) -> Network:
    return replace(network, unit=cost_unit(memory().unit)) if network.unit == NO_UNIT else network
