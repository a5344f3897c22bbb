"""What one browser tab remembers of its own data. Widgets forget theirs once off the screen."""

from dataclasses import dataclass, field

import streamlit as st

from dashboard.page.own_data.draft import Draft
from solver.places import Network

_KEY = "own-data"


@dataclass
class Memory:
    """`table_start` is what the table of towns held before its edits. Counters renew widgets."""

    network: Network | None = None
    draft: Draft = field(default_factory=Draft)
    way: str = "upload"
    uploads: int = 0
    tables: int = 0
    table_start: Network | None = None
    table_error: str | None = None


def memory() -> Memory:
    if _KEY not in st.session_state:
        st.session_state[_KEY] = Memory()
    return st.session_state[_KEY]


def own_network() -> Network | None:
    """The data in use, or None for the bundled towns as they are."""
    return memory().network


def use_network(network: Network | None) -> None:
    kept = memory()
    kept.network = network
    kept.tables += 1
