"""The page's style, and text that stays text although Streamlit's labels are Markdown."""

import re
from html import escape
from importlib.resources import files

import streamlit as st

_PAGE, _PRESENTATION = (
    # The browser's sanitiser drops a whole sheet in which anything looks like a tag.
    (files("dashboard.page") / name).read_text(encoding="utf-8").replace("<", r"\3c ")
    for name in ("style.css", "presentation.css")
)


def apply_style(*, presenting: bool = False) -> None:
    st.html(f"<style>{_PAGE}{_PRESENTATION if presenting else ''}</style>")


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
