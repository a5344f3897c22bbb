"""The page: all that imports Streamlit."""
