import streamlit as st

from dashboard.page import state


def test_a_late_message_from_a_replaced_widget_changes_nothing(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    old = state.tie_setting("p")
    state.change(p=12)
    new = state.tie_setting("p")
    st.session_state.update({old["key"]: 8, new["key"]: 13})
    old["on_change"]()
    assert state.tab().settings.p == 12
    new["on_change"]()
    assert state.tab().settings.p == 13
