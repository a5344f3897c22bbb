"""Save, Download and Present. The two menus are drawn only while they are open."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.page import fields, plans, state
from dashboard.page.fields import choice_row
from dashboard.page.markup import file_stem, markdown_text, paragraph
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.settings import Settings
from dashboard.study.study import Study, suggested_name, tidy_name
from dashboard.views.exports import FORMATS, export, file_name
from dashboard.views.findings.section import ask_now
from dashboard.views.maps import Scene, still
from solver import InputError
from solver.scenarios import Scenario

_PICTURES = ("png", "svg")


def offer(study: Study, shown: plans.Shown, stage: Stage, work: Work) -> None:
    """Draw the three actions. `shown` are the plans on the screen, which Save offers."""
    with stage.actions:
        menu = partial(st.popover, type="tertiary", on_change="rerun")
        save = menu("Save", icon=":material/bookmark:", key="save", disabled=not shown)
        if save.open and shown:
            with save:
                save_form(_one_of(shown), "menu")
        download = menu("Download", icon=":material/download:", key="download")
        if download.open:
            with download:
                _downloads(study, stage, work)
        st.button(
            "Present",
            type="tertiary",
            icon=":material/slideshow:",
            on_click=state.change,
            kwargs={"slide": 1},
        )


def save_form(shown: Scenario, place: str) -> None:
    """Draw a box for a name, and the button. `place` tells two forms on one page apart."""
    key = f"plan-name-{place}"
    is_best = shown.name == state.workspace().study.plans["best"].name
    suggested = suggested_name(shown) if is_best else shown.name
    scenario = state.held(f"to-save-{place}", shown)

    def saving(study: Study, typed: str) -> Study:
        named = replace(scenario(), name=tidy_name(typed) or suggested)
        return study.saving(named, suggested=not typed.strip())

    def submitted() -> None:
        space = state.workspace()
        count = len(space.study.scenarios)
        state.edit(saving, st.session_state[key])
        if space.absence or space.notices:
            return  # The name stays in its box, to be corrected.
        st.session_state[key], st.session_state["save"] = "", False
        done = "Saved as “{}”." if space.is_safe else "Added as “{}”, in this tab only."
        done = done.format(space.study.scenarios[-1].name)
        if len(space.study.scenarios) == count:
            done = "This plan is saved already."
        st.toast(markdown_text(f"{done} You will find it under Plan shown, and in Compare."))

    with (
        st.form(f"save-{place}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input("Name of this plan", key=key, placeholder=suggested)
        st.form_submit_button("Save plan", type="primary", on_click=submitted)


def _one_of(shown: plans.Shown) -> Scenario:
    """With two plans on the screen, a person says which."""
    label, named = "Plan to save", {one.name: one for one in shown}
    name = state.picked(label) if state.picked(label) in named else shown[0].name
    if len(named) > 1:
        captions = {name: markdown_text(name) for name in named}
        choice_row(label, captions, name, partial(state.pick, label), labelled=True)
    return named[name]


def _downloads(study: Study, stage: Stage, work: Work) -> None:
    """Whatever the view, these hold the two plans that Plan and Present show."""
    subject = plans.subject(study, work)
    if subject is None:
        paragraph(work.waiting(), "note")
        return
    today, proposal = study.pair
    against = f", against “{today.name}”" if today else ""
    paragraph(f"“{proposal.name}”{against}", "note")
    # A file is made on a thread of its own, where the page's jobs cannot be asked.
    held, title = state.held("to-download", replace(subject, ask=ask_now)), study.title

    def document(extension: str, now: Settings) -> bytes:
        about = replace(held(), title=now.title or title, author=now.author, note=now.note)
        return export(about, extension)

    with st.container(key="downloads", gap=None, width=340):
        for extension, kind in FORMATS.items():
            if extension not in _PICTURES:
                _download(kind.label, partial(document, extension), file_name(subject, extension))
        _pictures(stage.scenes, file_name(subject, "png").removesuffix(".png"))
    with st.expander("Title, author and note", width=340):
        fields.field(study, "title", placeholder=study.title)
        for name in ("author", "note"):
            fields.field(study, name, placeholder="")


def _pictures(scenes: Sequence[Scene], stem: str) -> None:
    """The maps that are on the screen, whichever view drew them."""
    held = state.held("to-draw", scenes)

    def picture(position: int, extension: str, _: Settings) -> bytes:
        scene = held()[position]
        return still.png(scene) if extension == "png" else still.svg(scene).encode()

    sides = ["This map"] if len(scenes) == 1 else ["The first map", "The second map"]
    for position, scene in enumerate(scenes):
        for extension in _PICTURES:
            name = f"{stem}-{file_stem(scene.title.lower(), 'map')}.{extension}"
            label = f"{sides[position]} ({extension.upper()})"
            _download(label, partial(picture, position, extension), name)


def _download(label: str, contents: Callable[[Settings], bytes], name: str) -> None:
    """The file is made only when it is asked for. If that fails, only this visitor hears of it."""
    latest = state.for_download()

    def made() -> bytes:
        space = latest()
        try:
            return contents(space.study.settings)
        except InputError as refusal:
            space.notices = [str(refusal)]  # The button itself says only that it failed.
            raise

    st.download_button(
        label,
        made,
        name,
        FORMATS[name.rpartition(".")[2]].media_type,
        key=f"download-{label}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )
