"""The least that a Streamlit page can be. Its redraw is the floor for the real page's."""

import streamlit as st

st.text(f"p={st.slider('Sites to open (p)', 1, 30, 8)}.")
