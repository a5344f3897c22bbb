"""Results as a person reads them in a terminal."""

import math
import shutil
import textwrap
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from dashboard.views import wording
from solver import Outcome, Parameters, Result
from solver.analysis import (
    Breakdown,
    Curve,
    Fewest,
    Fortification,
    changes_of,
    event_impacts,
    site_loads,
)
from solver.model.settings import declarations
from solver.places import Network
from solver.sweep import Run

if TYPE_CHECKING:
    from dashboard.views.findings import Section

_WIDEST = 100
_MOST_LISTED = 12
_ALWAYS_SHOWN = ("p", "rho", "k", "theta")


def plan_text(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    setting = (
        f"p {parameters.p}, rho {parameters.rho:g}, k {parameters.k}, theta {parameters.theta:g}"
    )
    subject = f"{network.title}. {wording.cost_measure(network)}"
    figures = [
        *wording.key_figures(network, parameters, outcome),
        *wording.total_figures(network, parameters, outcome),
        wording.weighted_cost(network, parameters, outcome),
    ]
    paragraphs = [
        wording.plan_sentence(network, parameters, outcome),
        wording.changes_sentence(network, parameters, outcome),
        wording.left_out_note(network, parameters, outcome),
    ]
    if wording.recount(network, outcome):
        paragraphs[-1] += " To count everyone as usual, evaluate this plan with --theta 0."
    if not wording.is_worst_case(outcome):
        threat = wording.threat_name(network, outcome.worst_threat)
        cost = wording.total_text(network, outcome.worst_cost, parameters)
        paragraphs.append(f"The worst case is {threat}, and costs {cost}.")
    paragraphs += wording.caveats(network, parameters, outcome)
    proof = wording.proof(outcome)
    if isinstance(outcome, Result):
        proof += f" Method {outcome.method}, {outcome.seconds:.2f} s."
    blocks = [
        _wrapped(f"{subject}; {setting}.{_rules(network, parameters)}"),
        *map(_wrapped, filter(None, paragraphs)),
        _columns(list(dict.fromkeys(figures)), right=()),
        _sites(network, outcome),
        _events(network, parameters, outcome),
        _wrapped(proof),
    ]
    return "\n\n".join(filter(None, blocks))


def fewest_text(network: Network, fewest: Fewest) -> str:
    return _wrapped(wording.fewest_sentence(network, fewest))


def fortification_text(
    network: Network, parameters: Parameters, curve: Sequence[Fortification]
) -> str:
    """The answer for the last entry, then a row for each number of sites protected."""
    rows = [["Protected", "Worst case", "Saving", "Protect", "Then fail"]]
    for count, found in enumerate(curve):
        lists = (_names(network, sites) for sites in (found.needed, found.worst_failed))
        rows.append([str(count), _exact(found.worst_cost), wording.percent(found.saving), *lists])
    answer = wording.fortification_sentence(network, parameters, curve[-1])
    unit = f"Totals in {wording.total_unit(network, parameters)}."
    return f"{_wrapped(f'{answer} {unit}')}\n\n{_columns(rows, right=range(3))}"


def budget_text(network: Network, curve: Curve) -> str:
    """The best number of sites, then a row for each number that the budget affords."""
    rows = [["p", "Opening cost", "Objective", "Status", "Open"]]
    for point in curve.points:
        result = point.result
        cost = changes_of(network.instance, point.parameters, result.open).cost
        numbers = [str(point.value), "" if cost is None else _exact(cost), _exact(result.objective)]
        rows.append([*numbers, _status(result), _names(network, result.open)])
    answer = wording.budget_curve_sentence(network, curve)
    return f"{_wrapped(answer)}\n\n{_columns(rows, right=range(3))}"


def section_text(section: "Section") -> str:
    """A finding's sentence and notes, and its table or else its figures."""
    from dashboard.views.tables import formatted  # pandas is slow to import

    blocks = [f"{section.heading}\n{_wrapped(section.sentence)}"]
    if (table := section.table) is not None:
        numbers = [table.columns.get_loc(name) for name in table.select_dtypes("number")]
        blocks.append(_columns([list(table), *formatted(table).to_numpy()], right=numbers))
    elif section.figures:
        blocks.append(_columns(section.figures, right=()))
    return "\n\n".join([*blocks, *map(_wrapped, section.notes)])


def breakdown_text(network: Network, outcome: Outcome, breakdown: Breakdown, header: str) -> str:
    case, within = wording.situation(outcome), wording.trip_text(network, breakdown.limit)
    rows = [
        ["", "", "Average trip", "", f"Within {within}", ""],
        [header, "Demand", "Normal day", case, "Normal day", case],
    ]
    for group in breakdown.groups:
        trips = (wording.trip_text(network, one.average) for one in (group.normal, group.scenario))
        shares = (
            "left out" if share is None else wording.percent(share)
            for share in (group.normal_share, group.scenario_share)
        )
        rows.append([wording.group_name(group.label), _exact(group.normal.demand), *trips, *shares])
    answer = wording.group_sentence(network, outcome, breakdown, header)
    return f"{_wrapped(answer)}\n\n{_columns(rows, right=range(1, 6))}"


def sweep_text(network: Network, runs: Sequence[Run]) -> str:
    rows = sweep_rows(network, runs)
    heading = _wrapped(f"{network.title}. {sweep_heading(network, runs)}")
    return f"{heading}\n\n{_columns(rows, right=range(len(rows[0]) - 2))}"


def sweep_heading(network: Network, runs: Sequence[Run]) -> str:
    """What all the settings of a sweep have in common."""
    varied = {name: declarations(Parameters)[name].default for name in _varied(runs)}
    common = replace(runs[0].parameters, **varied)
    unit, totals = wording.total_unit(network, common), "totals"
    if "within" in varied:
        unit = f"{network.places.demand_unit} beyond the reach"
    if runs[0].parameters.rate is not None:
        totals = f"the objective is in {wording.money_unit(network)}, and the other totals"
    # The table has a column for k, but none for the threats that every row shares.
    threats = wording.listing(wording.threat_list(network, replace(common, k=0)), _MOST_LISTED)
    against = threats and f" Threats besides k sites failing: {threats}."
    return f"{wording.cost_measure(network)}; {totals} in {unit}.{against}{_rules(network, common)}"


def sweep_rows(network: Network, runs: Sequence[Run]) -> list[tuple[str, ...]]:
    """The header, then a row per run."""
    names = [*_ALWAYS_SHOWN, *_varied(runs)]
    rows: list[tuple[str, ...]] = [(*names, "Objective", "Normal", "Worst", "Status", "Open")]
    for run in runs:
        values, result = [getattr(run.parameters, name) for name in names], run.result
        setting = ["none" if value is None else f"{value:.12g}" for value in values]
        if result is None:
            rows.append((*setting, "", "", "", "no plan", ""))
            continue
        totals = map(_exact, (result.objective, result.normal_cost, result.worst_cost))
        rows.append((*setting, *totals, _status(result), _names(network, result.open)))
    return rows


def _varied(runs: Sequence[Run]) -> list[str]:
    """The settings that differ within a sweep, apart from those that its table always has."""
    names = (name for name in declarations(Parameters) if name not in _ALWAYS_SHOWN)
    return [name for name in names if len({getattr(run.parameters, name) for run in runs}) > 1]


def _status(result: Result) -> str:
    gap = "" if wording.is_optimal(result) else f", gap {wording.percent(result.gap, up=True)}"
    return result.status.value + gap


def _names(network: Network, sites: Iterable[int]) -> str:
    return wording.site_list(network, sites, _MOST_LISTED, noun="") or "none"


def _rules(network: Network, parameters: Parameters) -> str:
    return f" {wording.rules_text(network, parameters, _MOST_LISTED)}".rstrip()


def _sites(network: Network, outcome: Outcome) -> str:
    names, limited = wording.display_names(network.places), network.instance.capacity is not None
    rows = [["Site", "Id", "Normal load", wording.situation(outcome), *["Capacity"] * limited]]
    for load in site_loads(network.instance, outcome):
        after = "fails" if load.failed else _exact(load.scenario)
        row = [names[load.site], network.places.ids[load.site], _exact(load.normal), after]
        rows.append(row + [_exact(load.capacity)] * limited)
    return _columns(rows, right=range(2, 5))


def _events(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    total = f"Total, {wording.total_unit(network, parameters)}"
    rows = [["Event", "Inside", "Outside but cut off", total, "Sites out"]]
    for impact in event_impacts(network, parameters, outcome):
        amounts = map(_exact, (impact.demand_inside, impact.demand_cut_off, impact.cost))
        rows.append([impact.event.name, *amounts, _names(network, impact.sites_out)])
    return _columns(rows, right=range(1, 4)) if rows[1:] else ""


def _exact(value: float) -> str:
    """Enough digits to tell near-equal plans apart."""
    if value == math.inf:
        return "no limit"
    return f"{value:,.0f}" if 10_000 <= value < 1e15 else f"{value:,.5g}"


def _columns(rows: Sequence[Sequence[str]], right: Collection[int]) -> str:
    cells = [[" ".join(cell.split()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(widths[number]) if number in right else cell.ljust(widths[number])
            for number, cell in enumerate(row)
        ).rstrip()
        for row in cells
    )


def _wrapped(paragraph: str) -> str:
    width = min(_WIDEST, shutil.get_terminal_size().columns)
    return textwrap.fill(paragraph, width, break_long_words=False, break_on_hyphens=False)
