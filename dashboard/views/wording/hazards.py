"""A chosen failure in a few words, and the figures for closed roads and for hardening."""

from collections.abc import Sequence

from dashboard.views.wording.failure import radius_text, recount, road_names
from dashboard.views.wording.figures import Figure, key_figures
from dashboard.views.wording.goal import total_unit
from dashboard.views.wording.names import listing, site_list
from dashboard.views.wording.numbers import amount, change, counted, demand_text, percent, trip_text
from solver import Failure, Outcome, Parameters
from solver.analysis import Impact, coverage, relative_change, trips
from solver.analysis.hazards import impact_of
from solver.places.network import Network
from solver.scenarios import Scenario

_MOST_NAMED = 6


def failure_text(network: Network, failure: Failure) -> str:
    """What was chosen to go wrong, whatever the plan."""
    parts = [site_list(network, failure.sites, _MOST_NAMED)] if failure.sites else []
    if failure.circle is not None:
        roads = ", with its roads closed" * failure.circle.closes_roads
        parts.append(f"every site in a circle of {radius_text(network, failure)}{roads}")
    if failure.roads:
        parts.append(f"{listing(road_names(failure), _MOST_NAMED)} closed")
    return "; ".join(parts)


def impact_in(plan: Scenario) -> Impact[Outcome]:
    return impact_of(plan.network, plan.outcome)


def failure_figures(plan: Scenario) -> list[Figure]:
    """The key figures. With a circle or closed roads, they say who changes site or is cut off."""
    network, usual = plan.network, key_figures(plan.network, plan.parameters, plan.outcome)
    if not plan.hazard:
        return usual
    impact = impact_in(plan)

    def figure(label: str, rows: Sequence[int]) -> Figure:
        if not rows:
            return Figure(label, "None", "")
        demand = demand_text(network, float(plan.outcome.scenario.demand[list(rows)].sum()))
        return Figure(
            label, counted(len(rows), "place"), f"{site_list(network, rows, 3)}: {demand}"
        )

    moved = figure("Sent to another site", impact.reassigned)
    if plan.outcome.scenario.unserved.any() and not impact.cut_off:
        return [*usual[1:3], moved, usual[3]]
    if plan.hazard.closes_roads or impact.cut_off:
        return [*usual[1:3], moved, figure("Cut off", impact.cut_off)]
    return [*usual[:3], moved]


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
            return Figure(f"Average trip, {when}", trip_text(network, found.average), note)
        share = percent(coverage(outcome.scenario, reach))
        return Figure(f"Within {trip_text(network, reach)}, {when}", share, note)

    unit = total_unit(network, parameters)
    saving = change(relative_change(now.worst_cost, hardened.worst_cost))
    return [
        service(now, "worst case now"),
        service(hardened, "worst case once hardened"),
        Figure("Total, worst case now", amount(now.worst_cost), unit),
        Figure("Total, once hardened", amount(hardened.worst_cost), f"{unit}; {saving}"),
    ]
