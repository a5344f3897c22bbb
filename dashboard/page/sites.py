"""Picking sites, from a list or on the map."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Sequence

import streamlit as st

from dashboard.page import state
from dashboard.study.memo import per_network
from dashboard.study.settings import candidates
from dashboard.study.study import Study
from dashboard.views import wording
from solver.places import Network


class _Starts(dict[str, tuple[str, dict[str, str]]]):
    """For each list, its widget's key and the labels of the sites that it started with."""


def site_picker(study: Study, name: str, label: str, first: Sequence[int] = ()) -> None:
    """A list for the setting `name`. The sites in `first` head it."""
    network = study.network
    rows = candidates(network)
    chosen = [one for one in getattr(study.settings, name) if one in rows]
    tied = state.tie(f"{name}-{network.digest}", chosen, lambda new: set_sites(name, new))
    # Sites that a list starts with need no search, and so show their names alone.
    starts = state.remembered(_Starts)
    if starts.get(name, ("",))[0] != tied["key"]:
        names = wording.display_names(network.places)
        starts[name] = tied["key"], {one: names[rows[one]] for one in chosen}
    st.multiselect(
        label,
        sorted(rows, key=lambda one: rows[one] not in first),
        chosen,
        ChainMap(starts[name][1], _labels(network)).__getitem__,
        placeholder="Type a name, or click on the map",
        select_all=False,
        filter_mode="contains",
        wrap=True,
        **tied,
    )


def set_sites(name: str, ids: Iterable[str]) -> None:
    state.edit(Study.with_sites, name, ids)


def toggler(name: str) -> Callable[[str], None]:
    return lambda site: state.edit(Study.toggled, name, site)


@per_network()
def _labels(network: Network) -> dict[str, str]:
    """The list's own filter heeds accents, so each label also holds its name without them."""
    names = wording.display_names(network.places)
    return {site: wording.searchable(names[row]) for site, row in candidates(network).items()}
