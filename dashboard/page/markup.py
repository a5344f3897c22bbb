"""Keeps a person's text as text in Streamlit, whose labels and alerts are Markdown."""

import re
from html import escape

import streamlit as st


def markdown_text(text: str) -> str:
    # The word joiner stops what acts after the escapes are read: emoji codes, links and arrows.
    escaped = re.sub(r"[!-/:-@\[-`{-~]", lambda mark: "\\" + mark[0], text)
    return re.sub(r"(?<=[:@<-])(?=\S)|(?<=www)(?=\\\.)|(?<=>)(?=\\=)", "\u2060", escaped)


def paragraph(text: str, kind: str = "plain", tooltip: str = "") -> None:
    """Plain text, in the style that `style.css` gives `kind`."""
    title = f" title='{escape(tooltip)}'" if tooltip else ""
    st.html(f"<p class='{kind}'{title}>{escape(text)}</p>")


def heading(text: str) -> None:
    st.html(f"<h3 class='heading'>{escape(text)}</h3>")


def file_stem(name: str, otherwise: str) -> str:
    """A name as every file system takes it."""
    return "-".join(re.findall(r"\w+", name))[:60] or otherwise
