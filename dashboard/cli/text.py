"""Results as a person reads them in a terminal."""

import math
import shutil
import textwrap
from collections.abc import Collection, Sequence

from dashboard.views import wording
from solver import Outcome, Parameters, Result, Status
from solver.analysis import site_loads
from solver.places import Network
from solver.sweep import Run

_WIDEST = 100
_MOST_LISTED = 12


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
        wording.left_out_note(network, parameters, outcome),
    ]
    if wording.recount(network, outcome):
        paragraphs[-1] += " To count everyone as usual, evaluate this plan with --theta 0."
    if outcome.failed != outcome.worst_failed:
        struck = wording.site_list(network, outcome.worst_failed) or "no site"
        cost = wording.total_text(network, outcome.worst_cost, parameters)
        paragraphs.append(f"The worst case strikes {struck}, and costs {cost}.")
    paragraphs += wording.caveats(network, parameters, outcome)
    proof = wording.proof(outcome)
    if isinstance(outcome, Result):
        proof += f" Method {outcome.method}, {outcome.seconds:.2f} s."
    blocks = [
        _wrapped(f"{subject}; {setting}.{_rules(network, parameters)}"),
        *map(_wrapped, filter(None, paragraphs)),
        _columns(list(dict.fromkeys(figures)), right=()),
        _sites(network, outcome),
        _wrapped(proof),
    ]
    return "\n\n".join(blocks)


def sweep_text(network: Network, runs: Sequence[Run]) -> str:
    heading = _wrapped(f"{network.title}. {sweep_heading(network, runs[0].parameters)}")
    return f"{heading}\n\n{_columns(sweep_rows(network, runs), right=range(7))}"


def sweep_heading(network: Network, parameters: Parameters) -> str:
    """What all the settings of a sweep have in common."""
    unit = wording.total_unit(network, parameters)
    return f"{wording.cost_measure(network)}; totals in {unit}.{_rules(network, parameters)}"


def sweep_rows(network: Network, runs: Sequence[Run]) -> list[tuple[str, ...]]:
    """The header, then a row per run."""
    rows: list[tuple[str, ...]] = [
        ("p", "rho", "k", "theta", "Objective", "Normal", "Worst", "Status", "Open")
    ]
    for run in runs:
        given, result = run.parameters, run.result
        setting = str(given.p), f"{given.rho:g}", str(given.k), f"{given.theta:g}"
        if result is None:
            rows.append((*setting, "", "", "", "no plan", ""))
            continue
        objective, normal, worst = map(
            _exact, (result.objective, result.normal_cost, result.worst_cost)
        )
        status = result.status.value
        if result.status != Status.OPTIMAL:
            status += f", gap {wording.percent(result.gap)}"
        sites = wording.site_list(network, result.open, _MOST_LISTED)
        rows.append((*setting, objective, normal, worst, status, sites))
    return rows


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
