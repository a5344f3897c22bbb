"""The sidebar: the study, the plan in hand, the four sliders, and the rest."""

from typing import Any

import streamlit as st

from dashboard.page import decisions, state
from dashboard.page.choices import choice_row, optional_number
from dashboard.page.markup import markdown_text
from dashboard.page.study_menu import study_bar
from dashboard.study.plans import PLANS
from dashboard.study.settings import COSTS, Settings
from dashboard.study.study import Study
from solver.methods.ccg import installed_backends
from solver.places import Network, bundled_count
from solver.solving import METHODS, SUBPROBLEMS

_TOWN_COUNTS = (10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300, 500)
_METHODS = {
    "auto": "Automatic",
    "regions": "Region search",
    "ccg": "C&CG",
    "textbook": "C&CG as published (slow)",
}
_HELP = {
    "p": "How many facilities the plan opens.",
    "rho": "0 plans for a normal day only, and 1 for the worst case only. At 0.25 the worst case "
    "counts for a quarter.",
    "k": "The worst case is the most harmful failure of up to this many sites at once.",
    "theta": "What happens to the demand of a town whose site is struck. 1: it vanishes, as in an "
    "evacuation. 0: it stays. −1: it doubles, as for medicine after a disaster.",
    "towns": "The largest towns of Slovakia. Each needs service, and each could host a site.",
    "costs": "Driving minutes are an estimate from the main roads, not from a route planner.",
    "capacity": "The most demand that one site can serve. It replaces any capacities in the data. "
    "Solving takes longer with capacities.",
    "penalty": "What one unit of demand costs when no site serves it. Demand that would cost more "
    "to serve after a failure is left unserved.",
    "method": "Automatic picks the fastest exact method, and has C&CG (column-and-constraint "
    "generation) check its answer.",
    "time_limit": "After this long you get the best plan so far, and how far off it can be.",
    "gap": "A plan counts as optimal once no other can be better by more than this.",
    "streets": "Fetches map tiles from openstreetmap.org, which then sees the area that you view.",
}


def sidebar(study: Study) -> None:
    now, network = study.settings, study.network
    with st.sidebar:
        st.html(
            "<h1 class='brand'>Robust p-median"
            "<small>Sites that still work on the worst day</small></h1>"
        )
        study_bar(study)
        # A container even when empty, so that the sliders below keep their place in the tree.
        with st.container(key="hand"):
            _plan_in_hand(study)
        _sliders(now, len(network.instance.sites))
        with st.container(key="goal"):
            decisions.goal(study)
        _data(now, study.data)
        # Drawn only when open, which keeps a dozen widgets out of every redraw.
        advanced = st.expander("Advanced", key="advanced", on_change="rerun")
        if advanced.open:
            with advanced:
                _advanced(now, network)


def _plan_in_hand(study: Study) -> None:
    if study.given_plans:
        choices = {plan: plan.capitalize() for plan in ("best", *study.given_plans)}
        choice_row(
            "Plan in hand", choices, study.hand, lambda new: state.change(plan=new), labelled=True
        )
    if study.hand != "best":
        st.caption(f"{PLANS[study.hand]} stays put.")


def _setting(now: Settings, name: str, widget: str = "") -> dict[str, Any]:
    explained = {} if widget else {"help": _HELP.get(name)}
    return explained | state.tie_setting(name, getattr(now, name), widget)


def _sliders(now: Settings, sites: int) -> None:
    most_sites = max(min(sites, 30 if sites <= 150 else 60), now.p, 2)
    st.slider("Sites to open (p)", 1, most_sites, now.p, **_setting(now, "p"))
    st.slider("Weight of the worst case (ϱ)", 0.0, 1.0, now.rho, 0.01, "%g", **_setting(now, "rho"))
    st.slider("Sites that can fail at once (k)", 0, max(5, now.k), now.k, **_setting(now, "k"))
    label, lowest = "Demand lost in a struck town (θ)", min(-1.0, now.theta)
    st.slider(label, lowest, 1.0, now.theta, 0.05, "%g", **_setting(now, "theta"))


def _data(now: Settings, own: Network | None) -> None:
    if own is not None:
        st.caption(f"Data: {markdown_text(own.title)}")
        return
    total = bundled_count()
    st.select_slider(
        "Number of towns",
        sorted({*(count for count in _TOWN_COUNTS if count < total), now.towns, total}),
        now.towns,
        format_func=lambda count: f"All {count}" if count == total else str(count),
        **_setting(now, "towns"),
    )
    _choose(now, "Cost of a trip", "costs", COSTS)


def _choose(now: Settings, label: str, name: str, choices: dict[str, str]) -> None:
    index = list(choices).index(getattr(now, name))
    st.selectbox(
        label, choices, index, choices.__getitem__, filter_mode=None, **_setting(now, name)
    )


def _advanced(now: Settings, network: Network) -> None:
    demand_unit, unit = markdown_text(network.places.demand_unit), markdown_text(network.unit)
    _optional(now, f"Capacity of every site ({demand_unit})", "capacity", "As in the data")
    default = f"{network.instance.default_penalty:,.0f}, twice the longest trip"
    if now.goal == "trips":  # Otherwise the unserved are simply beyond reach.
        _optional(now, f"Cost of going unserved (M, {unit})", "penalty", default)
    _choose(now, "Method", "method", {name: _METHODS.get(name, name) for name in METHODS})
    if now.method == "textbook":
        _choose(now, "Subproblem", "subproblem", {name: name for name in SUBPROBLEMS})
    if now.method in ("ccg", "textbook") and len(backends := installed_backends()) > 1:
        _choose(now, "PuLP solver", "backend", {name: name for name in backends})
    limit = _setting(now, "time_limit")
    st.number_input("Time limit (seconds)", 1.0, 86_400.0, now.time_limit, 10.0, "%g", **limit)
    percent = round(100 * now.gap, 10)
    gap = state.tie("gap", percent, lambda new: state.change(gap=round(new / 100, 12)))
    st.number_input("Accepted gap (%)", 0.0, 100.0, percent, 0.01, "%g", help=_HELP["gap"], **gap)
    st.toggle("Street map (uses the internet)", now.streets, **_setting(now, "streets"))
    _exact_values(now)


def _optional(now: Settings, label: str, name: str, placeholder: str) -> None:
    optional_number(now, name, label, placeholder, _HELP[name])


def _exact_values(now: Settings) -> None:
    st.caption("Values between or beyond the sliders' steps")
    left, right = st.columns(2, wrap=False)
    left.number_input("p", 1, None, now.p, **_setting(now, "p", "-exact"))
    right.number_input("ϱ", 0.0, 1.0, now.rho, format="%g", **_setting(now, "rho", "-exact"))
    left.number_input("k", 0, None, now.k, **_setting(now, "k", "-exact"))
    theta = _setting(now, "theta", "-exact")
    right.number_input("θ", None, 1.0, now.theta, format="%g", **theta)
