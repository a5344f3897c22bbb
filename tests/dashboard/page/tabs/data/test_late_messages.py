"""A browser can report a widget's value once more after the widget has been replaced."""

import pytest
import streamlit as st
from streamlit.runtime.uploaded_file_manager import DeletedFile

from dashboard.page import state
from dashboard.page.tabs.data import editor, upload
from dashboard.page.tabs.data.draft import Draft
from dashboard.page.tabs.data.memory import memory
from solver.places import bundled_network


@pytest.fixture(autouse=True)
def session(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})


def test_an_old_value_does_not_undo_an_answer(monkeypatch):
    monkeypatch.setattr(state, "tie", lambda name, value, store: store)
    report = upload._tie("demand", "", lambda draft, new: draft.with_column("demand", new))
    memory().draft = Draft(columns={"demand": "people"})
    report("")
    assert memory().draft.columns == {"demand": "people"}
    report("orders")
    assert memory().draft.columns == {"demand": "orders"}


def test_a_file_is_not_taken_twice():
    st.session_state["box"] = DeletedFile("taken")
    upload._receive("places", "box")
    assert memory().uploads == 0


def test_old_edits_do_not_return_after_undo():
    st.session_state["table"] = {"edited_rows": {1: {"Demand": 5}}}
    memory().table_start, message = bundled_network(3), ("table", memory().tables)
    editor._apply(*message)
    assert state.workspace().study.data.places.demand[1] == 5
    state.workspace().undo()
    editor._apply(*message)
    assert state.workspace().study.data is None
