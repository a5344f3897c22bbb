"""Picking sites, from a list or on the map."""

from collections import ChainMap
from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from dashboard.page import state
from dashboard.study.memo import per_network
from dashboard.study.settings import candidates
from dashboard.study.study import Study
from dashboard.views import wording
from solver.places import Network


def site_picker(study: Study, name: str, label: str, first: Sequence[int] = ()) -> None:
    """A list for the setting `name`. The sites in `first` head it."""
    network = study.network
    rows, labels = candidates(network), _labels(network)
    chosen = [one for one in getattr(study.settings, name) if one in rows]
    tied = state.tie(f"{name}-{network.digest}", chosen, partial(_picked, name))
    # Chosen sites need no search, and so show their names alone. Setting the value renames them.
    names = wording.display_names(network.places)
    st.session_state[tied["key"]] = chosen
    st.multiselect(
        label,
        sorted(rows, key=lambda one: rows[one] not in first),
        format_func=ChainMap({one: names[rows[one]] for one in chosen}, labels).__getitem__,
        placeholder="Type a name, or click on the map",
        select_all=False,
        filter_mode="contains",
        wrap=True,
        **tied,
    )


def _picked(name: str, picks: list[str]) -> None:
    """A quick second pick still has the first under its label for searching."""
    labels = _labels(state.workspace().study.network)
    ids = {label: site for site, label in labels.items()}
    sites = [one if one in labels else ids.get(one, one) for one in picks]
    state.edit(Study.with_sites, name, sites)


def toggler(name: str) -> Callable[[str], None]:
    return lambda site: state.edit(Study.toggled, name, site)


@per_network()
def _labels(network: Network) -> dict[str, str]:
    """The list's own filter heeds accents, so each label also holds its name without them."""
    names = wording.display_names(network.places)
    return {site: wording.searchable(names[row]) for site, row in candidates(network).items()}
