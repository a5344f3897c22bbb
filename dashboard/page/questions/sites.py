"""Picking sites, from a list or on the map."""

from collections.abc import Callable, Iterable, Sequence

import streamlit as st

from dashboard.page import state
from dashboard.study.settings import candidates
from dashboard.views.wording import display_names
from solver.places import Network


def site_picker(network: Network, name: str, label: str, first: Sequence[int] = ()) -> None:
    """A list for the setting `name`. The sites in `first` head it."""
    rows, names = candidates(network), display_names(network.places)
    chosen = [one for one in getattr(state.tab().settings, name) if one in rows]
    st.multiselect(
        label,
        sorted(rows, key=lambda one: rows[one] not in first),
        chosen,
        lambda one: names[rows[one]],
        placeholder="Choose, or click on the map",
        select_all=False,
        filter_mode="contains",
        wrap=True,
        **state.tie(f"{name}-{network.digest}", chosen, lambda new: set_sites(name, new)),
    )


def set_sites(name: str, ids: Iterable[str]) -> None:
    state.adopt(state.tab().settings.with_sites(name, ids))


def toggler(name: str) -> Callable[[str], None]:
    return lambda site: state.adopt(state.tab().settings.toggled(name, site))


def ids_of(network: Network, sites: Iterable[int]) -> list[str]:
    return [network.places.ids[site] for site in sites]
