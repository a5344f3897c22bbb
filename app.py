"""The page. `streamlit run app.py` runs it from top to bottom after every click."""

import streamlit as st

from dashboard.page import actions, presentation, session, sidebar, state, study_menu, tabs
from dashboard.page.stage import Stage
from dashboard.page.work import Work


def draw() -> None:
    """A function, so that no global keeps the last visitor's data alive."""
    study = state.study_at_address()  # a frozen value: a click replaces it through `state.edit`
    if study is None:
        study_menu.absent()
        return

    stage = Stage(study)  # the places on the page
    work = Work(study.request)  # the solves and analyses of this run

    if study.settings.slide:
        presentation.present(study, stage, work)
        stage.finish(work)
    else:
        # The answer is sent first, since the browser already shows the slider that was moved.
        with sidebar.around(study):
            shown = tabs.answer(study, stage, work)
            actions.offer(study, shown, stage, work)
            stage.finish(work)


session.freeze_libraries()
st.set_page_config("Robust p-median", layout="wide", initial_sidebar_state="auto")
draw()
