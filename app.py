"""The page. `streamlit run app.py` runs it from top to bottom after every click."""

import streamlit as st

from dashboard.page import actions, controls, presentation, questions, source, state
from dashboard.page.stage import Stage
from dashboard.page.visit import Visit

st.set_page_config("Robust p-median", layout="wide", initial_sidebar_state="auto")

stage = Stage()
network = source.current_network()
visit = Visit(stage, network)

if visit.settings.slide:
    presentation.present(visit)
else:
    controls.sidebar(network)
    questions.answer(visit)
    actions.offer(visit)

visit.finish()
state.write_link(own_data=source.is_own())
