"""The study's menu: its name, file, copies and link, Undo and Redo, and the browser's others."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

import streamlit as st

from dashboard.page import state
from dashboard.page.fields import FileBox
from dashboard.page.markup import apply_style, file_stem, markdown_text, paragraph
from dashboard.study.file import EXTENSION, dump_study, load_study
from dashboard.study.store import Entry, StoreError
from dashboard.study.study import UNTITLED, Study
from dashboard.study.workspace import Workspace

_FORGETTING = (
    "This deletes the data that you have replaced and the plans that you have deleted. "
    "Addresses that showed them will show the study as it is now."
)


@dataclass
class _Menu(FileBox):
    deleting: bool = False
    forgetting: bool = False


def study_bar(study: Study) -> None:
    space = state.workspace()
    label = (study.name or UNTITLED) if study.has_begun or space.id else "Studies"
    with st.container(key="study-bar", horizontal=True, gap="xsmall", wrap=False):
        menu = st.popover(
            markdown_text(label),
            icon=":material/folder_open:",
            width="stretch",
            key="study-menu",
            on_change="rerun",
        )
        past, undone = space.history.past, space.history.undone
        steps = (
            ("Undo", Workspace.undo, _step(past[0], study) if past else ""),
            ("Redo", Workspace.redo, _step(study, undone[0]) if undone else ""),
        )
        for name, step, what in steps:
            st.button(
                name,
                name.lower(),
                markdown_text(f"{name} {what}"),
                on_click=state.act,
                args=(step,),
                icon=f":material/{name.lower()}:",
                type="tertiary",
                disabled=not what,
            )
    if menu.open:
        with menu:
            _this_study(study, space)
            _sharing(space)
            _other_studies(space)
    else:
        # The question must not be waiting when the menu next opens, perhaps on another study.
        _ask_to_delete(False)


def absent() -> None:
    """The whole page, for an address whose study cannot be shown."""
    space = state.workspace()
    state.jobs().begin(None)
    state.jobs().end()
    apply_style()
    st.space("large")
    with st.container(width=640):
        st.title("This study cannot be opened", anchor=False)
        st.error(markdown_text(space.absence or ""))
        st.button("Start with the bundled towns", on_click=_start, type="primary")
        _other_studies(space)


def trouble() -> None:
    """Says that this view is not what the store opens with, for as long as that is so."""
    space = state.workspace()
    if not (space.is_latest or space.trouble or space.study.settings.slide):
        _earlier_view(space)
    if cause := space.trouble:
        with st.container(horizontal=True, vertical_alignment="center"):
            advice = "Your work is still on this page: download the study from its menu to keep it."
            st.error(markdown_text(f"Not saved. {cause} {advice}"))
            st.button("Try again", on_click=state.act, args=(Workspace.save,))


def _earlier_view(space: Workspace) -> None:
    text = "This is not the latest state of the study."
    if space.can_change:
        text += " What you change here stays in this address."
    with st.container(key="earlier-view", horizontal=True, vertical_alignment="center", wrap=False):
        paragraph(text)
        offers = {"Show the latest": Workspace.show_latest}
        if space.can_change:
            offers["Make this the latest"] = Workspace.make_latest
        for label, action in offers.items():
            st.button(label, on_click=state.act, args=(action,), type="tertiary")


def _step(before: Study, after: Study) -> str:
    """What Undo takes back is not always on the screen."""
    old, new = ([one.name for one in study.scenarios] for study in (before, after))
    if added := [name for name in new if name not in old]:
        return f"saving “{added[0]}”" if len(added) == 1 else f"loading {len(added)} plans"
    if gone := [name for name in old if name not in new]:
        return f"deleting “{gone[0]}”"
    if before.data is not after.data:
        return "the change of data"
    return "the change of name" if before.name != after.name else "the change of settings"


def _this_study(study: Study, space: Workspace) -> None:
    if space.can_change:
        named = state.tie("study-name", study.name, lambda new: state.edit(Study.named, new))
        st.text_input("Name of this study", study.name, placeholder=UNTITLED, **named)
    paragraph(_keeping(space), "note")
    current = state.for_download()
    with st.container(horizontal=True, gap="xsmall"):
        st.download_button(
            "Download the study",
            lambda: dump_study(current().study),
            f"{file_stem(study.name, 'study')}.{EXTENSION}",
            "application/octet-stream",
            key="study-file",  # so that a new name does not replace the button during its click
            on_click="ignore",
        )
        # Leaving a study that is not on disk would lose it.
        can_leave = space.id is not None and space.is_safe
        st.button("Make a copy", on_click=state.act, args=(Workspace.copy,), disabled=not can_leave)
        st.button("New study", on_click=_start, disabled=not can_leave)
        if space.can_change and (space.id or study.has_begun):
            st.button("Delete…", on_click=_ask_to_delete, args=(True,))
    menu = state.remembered(_Menu)
    if menu.deleting:
        doomed = f"This deletes “{study.name or UNTITLED}”, with its data and saved plans."
        _confirm(doomed, "Delete for good", _delete)
    elif menu.forgetting:
        _confirm(_FORGETTING, "Delete earlier versions", _forget)
    if menu.deleting and space.has_earlier:
        st.button("Delete only its earlier versions…", on_click=_ask_to_forget, type="tertiary")


def _confirm(warning: str, label: str, action: Callable[[], None]) -> None:
    st.warning(markdown_text(f"{warning} It cannot be undone."))
    with st.container(horizontal=True, gap="xsmall"):
        st.button(label, icon=":material/delete:", on_click=action)
        st.button("Cancel", on_click=_ask_to_delete, args=(False,))


def _keeping(space: Workspace) -> str:
    if space.store is None:
        return "This server keeps no studies. Download yours before you close or reload this tab."
    if space.trouble:
        return "Not saved."
    if not space.can_change:
        return "This study was shared with you. Explore freely: nothing that you do changes it."
    if space.id:
        return "Every change is saved. Whoever has your address can change the study."
    return "A study begins when you name it, use your own data or save a plan."


def _sharing(space: Workspace) -> None:
    if (address := space.shared_address) is None:
        return
    paragraph("Link for stakeholders" if space.id else "Link to this view", "plain")
    query = urlencode(address, doseq=True, safe=",")
    with st.container(key="shared-link"):
        page = (st.context.url or "").removesuffix("/")
        st.code(f"{page}/?{query}".removesuffix("?"), None, wrap_lines=True, width=470)
    if space.id:
        note = "It opens this very view. It can explore and copy the study, with its data, but"
        paragraph(f"{note} cannot change or delete it.", "note")


def _other_studies(space: Workspace) -> None:
    menu = state.remembered(_Menu)
    try:
        entries = space.store.entries(space.browser) if space.store else []
    except StoreError as fault:
        entries = []
        if str(fault) != space.absence:
            st.warning(markdown_text(str(fault)))
    if not space.is_safe:
        paragraph("Opening another study discards this one, which is not saved.", "note")
    if others := [entry for entry in entries if entry.id != space.id]:
        paragraph("Studies of this browser", "plain")
        with st.container(key="studies", gap=None):
            for entry in others:
                _entry(entry)
    if menu.refusal:  # Above the box, since the menu's lower edge can be off the screen.
        st.error(markdown_text(menu.refusal))
    menu.draw("Open a study file", _open_file)


def _entry(entry: Entry) -> None:
    local = datetime.fromtimestamp(entry.changed, UTC) - timedelta(
        minutes=st.context.timezone_offset or 0
    )
    st.button(
        f"{markdown_text(entry.name)} **{markdown_text(f'{local:%d %b %Y, %H:%M}')}**",
        f"study-{entry.id}",
        on_click=state.act,
        args=(Workspace.open, entry.id),
        type="tertiary",
        width="stretch",
    )


def _start() -> None:
    state.act(Workspace.start, Study())


def _ask_to_delete(asking: bool) -> None:
    menu = state.remembered(_Menu)
    menu.deleting, menu.forgetting = asking, False


def _ask_to_forget() -> None:
    menu = state.remembered(_Menu)
    menu.deleting, menu.forgetting = False, True


def _forget() -> None:
    _ask_to_delete(False)
    state.act(Workspace.forget_earlier)


def _delete() -> None:
    _ask_to_delete(False)
    state.act(Workspace.delete)


def _open_file(content: bytes) -> None:
    state.act(Workspace.start, load_study(content))
