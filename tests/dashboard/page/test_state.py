import gc
import weakref

import streamlit as st

from dashboard.page import state
from tests.dashboard.page.running import change, click, edit, opened, save, settled, study, text
from tests.dashboard.study.samples import full_study


def test_a_late_message_from_a_replaced_widget_changes_nothing(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    old = state.tie_setting("p", 8)
    state.change(p=12)
    new = state.tie_setting("p", 12)
    st.session_state.update({old["key"]: 8, new["key"]: 13})
    old["on_change"]()
    assert state.workspace().study.settings.p == 12
    new["on_change"]()
    assert state.workspace().study.settings.p == 13


def test_a_widget_that_has_left_the_page_does_not_bring_its_old_value_back(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    gone = state.tie_setting("question", "plan")
    state.change(question="compare")
    st.session_state[gone["key"]] = "plan"
    gone["on_change"]()
    assert state.workspace().study.settings.question == "compare"


def test_a_click_that_comes_with_an_outdated_address_is_not_taken_for_back(monkeypatch):
    app = settled(opened("towns=6&p=2"))
    change(app, p=3)
    app.query_params["p"] = "2"
    assert study(settled(app.run())).settings.p == 3
    monkeypatch.setattr(state, "came_by_back_or_forward", lambda: True)
    app.query_params["p"] = "2"
    assert study(settled(app.run())).settings.p == 2


def test_a_closed_tab_lets_go_of_its_matrix_and_a_returning_one_gets_its_study_back():
    app = edit(settled(opened("")), lambda _: full_study())
    for question in ("network", "what-if", "weak-points", "trade-offs", "data", "compare"):
        change(app, question=question)
    matrix, session = weakref.ref(study(app).data.instance.costs), app.session_state["session"]
    session.is_connected = False
    session.release()
    gc.collect()
    assert matrix() is None
    session.connect()
    assert "Unsaved plan" in text(settled(app.run()), "sentence")


def test_a_missing_study_is_never_replaced_by_the_bundled_towns():
    app = opened("study=0123&p=3")
    assert "not here" in app.error[0].value
    assert not text(app, "sentence")
    assert text(click(app, "Start with the bundled"), "sentence").startswith("Open ")


def test_a_store_that_fails_leaves_the_page_working_and_says_so(monkeypatch, tmp_path):
    (tmp_path / "studies.sqlite").write_bytes(b"not a database" * 100)
    monkeypatch.setenv("ROBUST_PMEDIAN_STORE", str(tmp_path))
    app = save(settled(opened("towns=6&p=2")))
    assert "Not saved" in app.error[0].value
    assert "this tab only" in app.toast[0].value
    assert text(app, "sentence").startswith("Open ")
    (tmp_path / "studies.sqlite").unlink()
    assert not click(app, "Try again").error
    assert "study" in app.query_params
