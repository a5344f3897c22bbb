"""The few key figures beside a map. A percentage compares the very figures that it stands under."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from dashboard.views.gains import Gains, beyond
from dashboard.views.wording.failure import (
    cuts_off,
    has_threats,
    is_calm,
    is_worst_case,
    normal_trip_of_rest,
    recount,
    same_people,
    situation,
    threat_list,
)
from dashboard.views.wording.names import capitalised, site_list
from dashboard.views.wording.numbers import (
    NONE,
    amount,
    change,
    counted,
    demand_figure,
    demand_text,
    everyone,
    goal_figure,
    goal_rate,
    goal_reach,
    longest_name,
    money,
    objective_label,
    percent,
    points,
    rounded_with,
    total_text,
    total_unit,
    trip_name,
    trip_text,
    whole,
)
from solver import Outcome, Parameters, Service
from solver.analysis import (
    EventImpact,
    Hardship,
    HitTown,
    changes_of,
    coverage,
    impact_of,
    longest_trip,
    relative_change,
    site_loads,
    town_trips,
    trips,
    usual_reach,
)
from solver.places import Network
from solver.scenarios import Scenario


class Figure(NamedTuple):
    label: str
    value: str
    note: str


def key_figures(network: Network, parameters: Parameters, outcome: Outcome) -> list[Figure]:
    """Four figures: the goal's on a normal day and under the failure, and two more."""
    averages = _averages(network, outcome)
    if parameters.within is None:
        first, third = averages, longest_figure(network, parameters, outcome)
        last = _shares(network, outcome, usual_reach(outcome, network.unit))[0]
    else:
        first, third, last = _shares(network, outcome, parameters.within), averages[1], averages[0]
    if outcome.scenario.unserved.any() or network.instance.capacity is not None:
        last = _unserved(network, outcome)
    elif parameters.budget is not None and network.instance.opening_cost is not None:
        last = opening_cost(network, parameters, outcome)
    elif goal_rate(parameters) is not None:
        last = third
    if goal_rate(parameters) is not None:
        return [total_cost(network, parameters, outcome), *first, last]
    return [*first, third, last]


def decision_figures(
    network: Network, parameters: Parameters, outcome: Outcome, today: Outcome | None, reach: float
) -> list[Figure]:
    """What a plan achieves, each figure beside today's. Both plans are in their worst case."""

    def figures(plan: Outcome) -> list[Figure]:
        normal, far = trips(plan.normal), float(beyond(plan.normal, reach).sum())
        share = f"{percent(far / (normal.demand or 1.0))} of {demand_text(network, normal.demand)}"
        start = "" if normal.longest_from is None else site_list(network, [normal.longest_from])
        found = [
            Figure(_beyond_label(network, reach), demand_figure(network, far), share),
            _averages(network, plan)[0],
            Figure(
                f"{capitalised(longest_name(network))}, normal day",
                trip_text(network, normal.longest),
                start and f"from {start}",
            ),
        ]
        if any(cuts_off(one) for one in (outcome, today) if one is not None):
            found.append(_unserved(network, plan))  # an average would hide them
        elif has_threats(network, parameters):
            found.append(_failure_pair(network, plan, reach)[parameters.within is None])
        if goal_rate(parameters) is not None:
            found = [total_cost(network, parameters, plan), *found[:2], found[-1]]
        return found

    return _beside(figures(outcome), None if today is None else figures(today))


def paired_failure_figures(
    network: Network, today: Outcome, proposal: Outcome, reach: float
) -> list[Figure]:
    """The proposal's failure beside today's. They can count different people, so no percentages."""

    def figures(plan: Outcome) -> list[Figure]:
        found = [*_failure_pair(network, plan, reach), _longest_in_failure(network, plan)]
        lost = today.scenario.unserved.any() or proposal.scenario.unserved.any()
        return found + [_unserved(network, plan)] * bool(lost)

    return _beside(figures(proposal), figures(today))


def gains_figures(network: Network, gains: Gains, reach: float) -> list[Figure]:
    """They add up: today's demand beyond reach, less the first and plus the second, is the new."""
    limit, unit = trip_text(network, reach), network.places.demand_unit
    losing = float(gains.demand[gains.losers].sum())
    values = {
        f"Brought within {limit}": gains.brought_within,
        f"Pushed beyond {limit}": gains.pushed_beyond,
        f"Still beyond {limit}": float(gains.still_beyond.sum()),
        "Worse off than today": losing,
    }
    return [Figure(label, demand_figure(network, value), unit) for label, value in values.items()]


def total_cost(network: Network, parameters: Parameters, outcome: Outcome) -> Figure:
    """The objective when a rate makes it money, with its two parts."""
    total, sites = (
        rounded_with(outcome.objective, one) for one in (outcome.objective, outcome.site_cost)
    )
    parts = f"sites {money(network, sites)}, transport {money(network, total - sites)}"
    value = "at most " * (not outcome.worst_proven) + money(network, total)
    period = money(network, 0, period=True).removeprefix(money(network, 0))
    return Figure(f"Total cost{period}", value, parts)


def _beyond_label(network: Network, reach: float, case: str = "normal day") -> str:
    return f"{capitalised(whole(network))} beyond {trip_text(network, reach)}, {case}"


def _failure_pair(network: Network, outcome: Outcome, reach: float) -> list[Figure]:
    far = demand_figure(network, float(beyond(outcome.scenario, reach).sum()))
    label = _beyond_label(network, reach, _case(outcome))
    return [Figure(label, far, recount(network, outcome)), _averages(network, outcome)[1]]


def _beside(figures: list[Figure], today: list[Figure] | None) -> list[Figure]:
    if today is None:
        return figures
    pairs = zip(figures, today, strict=True)
    return [new._replace(note=f"today {old.value}") for new, old in pairs]


def situation_figures(
    network: Network, outcome: Outcome, parameters: Parameters | None = None
) -> list[Figure]:
    """Two figures for one failure, to stand under one of two maps."""
    reach = goal_reach(parameters)
    first = _averages(network, outcome) if reach is None else _shares(network, outcome, reach)
    if outcome.scenario.unserved.any():
        return [first[1], _unserved(network, outcome)]
    return [first[1], _longest_in_failure(network, outcome)]


def plan_figures(
    network: Network,
    outcome: Outcome,
    base: Outcome | None = None,
    parameters: Parameters | None = None,
) -> list[Figure]:
    """Two figures for one plan. With a `base`, each is set against that plan's.

    A percentage needs the same people under the same failure. Otherwise the other figure is given.
    """
    reach = goal_reach(parameters)

    def figure(case: str, service: Service, other: Service | None, is_like: bool) -> Figure:
        found, new = trips(service), goal_figure(service, reach)
        word = partial(trip_text, network) if reach is None else percent
        old, shift = None if other is None else goal_figure(other, reach), ""
        if other is not None and old is not None and new is not None:
            if is_like and reach is not None and trips(other).demand == found.demand:
                shift = points(old, new)
            elif is_like and reach is None and same_people(other, service):
                shift = _on_base(network, old, new) or _growth(old, new)
            shift = shift or f"against {word(old)}"
        lost = f"{demand_text(network, found.unserved)} unserved" if found.unserved else ""
        remark = "" if service is outcome.normal else recount(network, outcome)
        label = f"Average {trip_name(network)}"
        if reach is not None:
            label = f"Within {trip_text(network, reach)}"
        return Figure(
            f"{label}, {case}", NONE if new is None else word(new), _note(shift, lost, remark)
        )

    normal, failure = (None, None) if base is None else (base.normal, base.scenario)
    return [
        figure("normal day", outcome.normal, normal, True),
        figure(
            _case(outcome),
            outcome.scenario,
            failure,
            base is not None and base.shown == outcome.shown,
        ),
    ]


def hardship_figures(network: Network, outcome: Outcome, hardship: Hardship) -> list[Figure]:
    normal = hardship.normal
    start = "nobody is served"
    if normal.longest_from is not None:
        start = f"from {site_list(network, [normal.longest_from])}"
    return [
        *_shares(network, outcome, hardship.limit),
        Figure(
            f"{capitalised(longest_name(network))}, normal day",
            trip_text(network, normal.longest),
            start,
        ),
        _longest_in_failure(network, outcome),
    ]


def harm(network: Network, town: HitTown) -> str:
    """What a failure does to one place, to follow its name on a map."""
    if town.unserved:
        return "· not served" if town.unserved >= town.demand else "· partly served"
    return f"+{trip_text(network, town.trip_after - town.trip_before)}"


def longest_figure(network: Network, parameters: Parameters, outcome: Outcome) -> Figure:
    """Beside the worst case, the longest trip over all failures, where that can be known."""
    found = None
    if len(threat_list(network, parameters)) == 1 and parameters.k and is_worst_case(outcome):
        found = longest_trip(network.instance, parameters, outcome)
    if found is None:
        return _longest_in_failure(network, outcome)
    return Figure(
        f"{capitalised(longest_name(network))}, {any_failures(parameters.k)}",
        trip_text(network, found.trip),
        _note(
            _origin(network, outcome, found.client), "some leave demand unserved" * found.strands
        ),
    )


def any_failures(k: int) -> str:
    return "any failure" if k == 1 else f"any {k} failures"


def weighted_cost(network: Network, parameters: Parameters, outcome: Outcome) -> Figure:
    """The objective."""
    if goal_rate(parameters) is not None:
        return total_cost(network, parameters, outcome)
    mix = f"{1 - parameters.rho:.3g} × normal + {parameters.rho:.3g} × worst case"
    mix = {0.0: "a normal day alone", 1.0: "the worst case alone"}.get(parameters.rho, mix)
    unit = total_unit(network, parameters)
    value = "at most " * (not outcome.worst_proven) + amount(outcome.objective)
    return Figure(objective_label(parameters), value, f"{unit}: {mix}")


def opening_cost(network: Network, parameters: Parameters, outcome: Outcome) -> Figure:
    """What the new sites cost, against the budget if there is one."""
    changes, budget = changes_of(network.instance, parameters, outcome.open), parameters.budget
    against = "" if budget is None else f"the budget is {money(network, budget)}"
    note = _note(f"for {counted(len(changes.opened), 'new site')}", against)
    return Figure("Opening cost", money(network, changes.cost or 0.0), note)


def total_figures(network: Network, parameters: Parameters, outcome: Outcome) -> list[Figure]:
    """The totals behind the objective, for those who want them."""
    lost = parameters.within is None and outcome.scenario.unserved.any()
    growth = change(relative_change(outcome.normal_cost, outcome.scenario_cost))
    return [
        Figure("Total, normal day", total_text(network, outcome.normal_cost, parameters), ""),
        Figure(
            f"Total, {_case(outcome)}",
            total_text(network, outcome.scenario_cost, parameters),
            _note(growth.strip("–"), "with the penalty" if lost else ""),
        ),
    ]


def _averages(network: Network, outcome: Outcome) -> list[Figure]:
    before, after = trips(outcome.normal), trips(outcome.scenario)
    whom = f"the {demand_text(network, before.served)} served" if before.unserved else None
    base, rest = before.average, ""
    if cuts_off(outcome) and after.average is not None:
        base, rest = normal_trip_of_rest(outcome), "for those still served, "
    usual = rest + (
        _on_base(network, base, after.average) or f"normally {trip_text(network, base)}"
    )
    return [
        Figure(
            f"Average {trip_name(network)}, normal day",
            trip_text(network, before.average),
            f"for {whom or everyone(network)}",
        ),
        Figure(
            f"Average {trip_name(network)}, {_case(outcome)}",
            trip_text(network, after.average),
            _note(usual, recount(network, outcome)),
        ),
    ]


def _shares(network: Network, outcome: Outcome, reach: float) -> list[Figure]:
    within, remark = f"Within {trip_text(network, reach)}", recount(network, outcome)
    those = f"of {demand_text(network, trips(outcome.scenario).demand)}"
    return [
        Figure(
            f"{within}, normal day",
            percent(coverage(outcome.normal, reach)),
            f"of {everyone(network)}",
        ),
        Figure(
            f"{within}, {_case(outcome)}",
            percent(coverage(outcome.scenario, reach)),
            _note(those, remark),
        ),
    ]


def _longest_in_failure(network: Network, outcome: Outcome) -> Figure:
    after = trips(outcome.scenario)
    start = after.longest_from
    note = "nobody is served" if start is None else _origin(network, outcome, start)
    label = (
        f"{capitalised(longest_name(network))}"
        if is_calm(outcome)
        else f"{capitalised(longest_name(network))} in this failure"
    )
    return Figure(label, trip_text(network, after.longest), note)


def _origin(network: Network, outcome: Outcome, client: int) -> str:
    usual = trip_text(network, float(town_trips(outcome.normal)[client]))
    return f"from {site_list(network, [client])}, normally {usual}"


def _unserved(network: Network, outcome: Outcome) -> Figure:
    after, full = trips(outcome.scenario), ""
    working = [load for load in site_loads(network.instance, outcome) if not load.failed]
    if network.instance.capacity is not None and working:
        count = sum(load.is_full(load.scenario) for load in working)
        full = f"{count} of {counted(len(working), 'working site')} full"
    share = f"{percent(after.unserved_share)} of {demand_text(network, after.demand)}"
    unserved = demand_text(network, after.unserved)
    return Figure(f"Unserved, {_case(outcome)}", unserved, _note(share, full))


def _growth(before: float | None, after: float | None) -> str:
    share = None if before is None or after is None else relative_change(before, after)
    return "" if share is None else change(share)


def _on_base(network: Network, before: float | None, after: float | None) -> str:
    """A percentage with its base. Empty if there is none to give."""
    growth = _growth(before, after)
    return f"{growth} on {trip_text(network, before)}" if growth.endswith("%") else ""


def _note(*parts: str) -> str:
    return "; ".join(filter(None, parts))


def _case(outcome: Outcome) -> str:
    return situation(outcome).lower()


def failure_figures(plan: Scenario) -> list[Figure]:
    """The key figures. With a circle or closed roads, they say who changes site or is cut off."""
    network, usual = plan.network, key_figures(plan.network, plan.parameters, plan.outcome)
    if plan.outcome.shown.kind in ("sites", "none") or plan.outcome.failure is None:
        return usual
    impact = impact_of(network, plan.outcome)

    def figure(label: str, rows: Sequence[int]) -> Figure:
        if not rows:
            return Figure(label, "None", "")
        demand = demand_text(network, float(plan.outcome.scenario.demand[list(rows)].sum()))
        return Figure(
            label, counted(len(rows), "place"), f"{site_list(network, rows, 3, 'place')}: {demand}"
        )

    moved = figure("Sent to another site", impact.reassigned)
    if plan.outcome.scenario.unserved.any() and not impact.cut_off:
        return [*usual[1:3], moved, usual[3]]
    if plan.outcome.shown.closes_roads or impact.cut_off:
        return [*usual[1:3], moved, figure("Cut off", impact.cut_off)]
    return [*usual[:3], moved]


def unplanned_figures(
    network: Network, parameters: Parameters, worst: Outcome, struck: Outcome
) -> list[Figure]:
    """The goal's figure on a normal day, in the worst case, and under a threat that is worse."""
    normal, planned = plan_figures(network, worst, parameters=parameters)
    during = plan_figures(network, struck, parameters=parameters)[1]
    during = during._replace(label=f"{during.label.rpartition(', ')[0]}, this threat")
    planned = planned._replace(label=f"{planned.label} planned for")
    figures = [normal, planned, during, _longest_in_failure(network, struck)]
    return [one for one in figures if one is not planned or has_threats(network, parameters)]


def hardening_note(network: Network, now: Outcome, hardened: Outcome) -> str:
    """Why the average trip can rise although the worst case eases. Empty if it does not."""
    before, after = trips(now.scenario), trips(hardened.scenario)
    if before.average is None or after.average is None or after.average <= before.average:
        return ""
    if after.unserved < before.unserved:
        return "The average trip rises, since it now includes demand that went unserved."
    if after.demand < before.demand:
        fewer = demand_text(network, before.demand - after.demand)
        return f"The average trip still rises: the total is lower because θ counts {fewer} fewer."
    return ""


def hardening_figures(
    network: Network, parameters: Parameters, now: Outcome, hardened: Outcome
) -> list[Figure]:
    """Both are in their own worst case. Hardening lowers the total, and the average may differ."""

    def service(outcome: Outcome, when: str) -> Figure:
        found, reach = trips(outcome.scenario), parameters.within
        lost = f"{demand_text(network, found.unserved)} unserved" if found.unserved else ""
        note = "; ".join(filter(None, [lost, recount(network, outcome)]))
        if reach is None:
            return Figure(
                f"Average {trip_name(network)}, {when}", trip_text(network, found.average), note
            )
        share = percent(coverage(outcome.scenario, reach))
        return Figure(f"Within {trip_text(network, reach)}, {when}", share, note)

    unit = total_unit(network, parameters)
    saving = change(relative_change(now.worst_cost, hardened.worst_cost))
    return [
        service(now, "worst case now"),
        service(hardened, "worst case once protected"),
        Figure("Total, worst case now", amount(now.worst_cost), unit),
        Figure("Total, once protected", amount(hardened.worst_cost), f"{unit}; {saving}"),
    ]


def event_figures(network: Network, impact: EventImpact) -> list[Figure]:
    outcome, unit = impact.outcome, network.places.demand_unit
    out, cut_off = impact.sites_out, impact.cut_off
    return [
        Figure("Inside the area", demand_figure(network, impact.demand_inside), unit),
        Figure("Sites out", f"{len(out)} of {len(outcome.open)}", site_list(network, out, 3)),
        Figure(
            "Outside it, but cut off",
            demand_figure(network, impact.demand_cut_off),
            f"{unit} in {counted(len(cut_off), 'place')}" if cut_off else unit,
        ),
        _averages(network, outcome)[1]._replace(label=f"Average {trip_name(network)} during it"),
    ]
