"""The report: one HTML file that needs no network, and prints."""

from dataclasses import replace
from datetime import date
from importlib.resources import files
from typing import Any

import pandas as pd
import vl_convert
from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from dashboard.views import charts, tables, wording
from dashboard.views.exports.findings import Findings, findings_of, lower_share_note
from dashboard.views.maps import Scene, standalone_map
from dashboard.views.subject import (
    breakdown_of,
    data_notes,
    grouping_columns,
    title_of,
    today_sites,
)
from solver.places import Network
from solver.places.credits import CREDITS
from solver.scenarios import Scenario

# Beyond this, a table is for the workbook and not for paper.
MOST_ROWS = 100
_CHART_WIDTH = 860
_CHART_STYLE = {
    "font": "Arial, Helvetica, sans-serif",
    "view": {"stroke": None},
    "axis": {
        "labelFontSize": 13,
        "titleFontSize": 13,
        "titleFontWeight": "normal",
        "titlePadding": 8,
        "labelColor": "#1d2733",
        "titleColor": "#56606c",
        "gridColor": "#e8eaed",
        "domainColor": "#c4c9d0",
        "tickColor": "#c4c9d0",
    },
    "legend": {"labelFontSize": 13},
}


def write(scenario: Scenario, by: str | None) -> bytes:
    network, parameters, outcome = scenario.network, scenario.parameters, scenario.outcome
    found = findings_of(scenario)
    folder = files(__package__)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["unbroken"] = lambda text: text.replace(" %", "\N{NO-BREAK SPACE}%")
    template = environment.from_string((folder / "report.html").read_text(encoding="utf-8"))
    reach, damage = found.hardship.limit, found.weak.damage
    split = tables.split_table(network, outcome) if network.instance.capacity is not None else None
    page = template.render(
        style=Markup((folder / "report.css").read_text(encoding="utf-8")),
        title=title_of(scenario),
        data=network.title if network.bundled else wording.counted(network.places.count, "place"),
        data_notes=data_notes(network),
        cost_measure=wording.cost_measure(network),
        date=date.today(),
        found=found,
        figures=wording.key_figures(network, parameters, outcome),
        plans=found.plans and _table(tables.side_by_side(network, found.plans, parameters, reach)),
        plan_notes={name: lower_share_note(scenario, one) for name, one in found.plans.items()},
        maps=_maps(scenario, found),
        sites=_table(
            _for_paper(network, tables.site_table(network, outcome, today_sites(scenario)), by)
        ),
        load_chart=_svg(charts.load_chart(network, outcome), _bars(len(outcome.open), 26)),
        split=None if split is None else _table(_for_paper(network, split, None)),
        no_route=_table(tables.no_route_table(network, outcome)),
        hardship_sentence=wording.hardship_sentence(network, outcome, found.hardship),
        lower_share=lower_share_note(scenario, outcome),
        coverage_chart=_svg(charts.coverage_chart(network, outcome, reach), 270),
        hardest_hit=_table(
            _for_paper(network, tables.hardest_hit_table(network, found.hardship), by)
        ),
        groups=_groups(scenario, by),
        weak_sentence=wording.weak_points_sentence(network, found.weak, parameters),
        damage_chart=_svg(charts.damage_chart(network, damage, parameters), _bars(len(damage), 24)),
        failures=_table(tables.failure_table(network, outcome, found.weak.failures, parameters)),
        settings=_table(tables.settings_table(network, parameters, outcome, scenario.hazard)),
        method=wording.method_note(network, parameters),
        places=_table(_places(scenario, by)),
        credits=CREDITS,
        own_roads=network.roads is not None,
    )
    return page.encode("utf-8", "replace")


def _maps(scenario: Scenario, found: Findings) -> list[tuple[str, str]]:
    """Each with its heading. Today's network is shown in its own worst case."""
    outcome, today = scenario.outcome, found.plans.get("Today")
    base = Scene(scenario.network, outcome, rules=scenario.parameters)
    normal = replace(base, today=today_sites(scenario))
    failure = replace(base, view="failure", hazard=scenario.hazard)
    scenes = {"Normal day": normal, wording.situation(outcome): failure}
    if today is not None:
        scenes = {
            "The proposal, on a normal day": normal,
            f"Today, {wording.in_situation(today)}": Scene(scenario.network, today, "failure"),
            f"The proposal, {wording.in_situation(outcome)}": failure,
        }
    return [(heading, standalone_map(scene)) for heading, scene in scenes.items()]


def _groups(scenario: Scenario, by: str | None) -> dict[str, Any] | None:
    """By the chosen column, with a map. If none is chosen, by the coarsest that makes groups."""
    network, outcome = scenario.network, scenario.outcome
    column = by or next(iter(grouping_columns(network)), None)
    if column is None:
        return None
    found = breakdown_of(scenario, column)
    scene = Scene(network, outcome, "failure", wording.situation(outcome), groups=found)
    return {
        "column": column,
        "sentence": wording.group_sentence(network, outcome, found),
        "table": _table(tables.group_table(network, outcome, found, column)),
        "map": by and standalone_map(replace(scene, hazard=scenario.hazard)),
    }


def _places(scenario: Scenario, by: str | None) -> pd.DataFrame:
    """The largest first, and with the column for unserved demand only if there is some."""
    towns = tables.town_table(scenario.network, scenario.outcome)
    if not scenario.outcome.scenario.unserved.any():
        towns = towns.drop(columns=[name for name in towns if name.startswith("Unserved, ")])
    towns = towns.sort_values(towns.columns[1], ascending=False, kind="stable")
    return _for_paper(scenario.network, towns, by)


def _for_paper(network: Network, table: pd.DataFrame, by: str | None) -> pd.DataFrame:
    """A page has room for one of the user's columns, and not for one of serial numbers."""
    own, count = table.attrs["own"], network.places.count
    of_sites = [
        header for header, cells in network.places.columns.items() if not any(cells[:count])
    ]
    kept = next((one for one in (by, *grouping_columns(network), *of_sites) if one in own), None)
    return table.drop(columns=[header for header in own if header != kept])


def _table(table: pd.DataFrame) -> dict[str, Any]:
    return {
        "headers": list(table.columns),
        "is_number": [pd.api.types.is_numeric_dtype(column) for _, column in table.items()],
        "rows": tables.formatted(table.head(MOST_ROWS)).to_numpy().tolist(),
        "length": len(table),
    }


def _bars(count: int, step: int) -> int:
    return 80 + step * min(count, charts.MOST_BARS)


def _svg(chart: charts.Chart, height: int) -> Markup:
    """Vega escapes the text that it draws."""
    # The reader's font may be wider than the one that the labels were measured in.
    size = {
        "width": _CHART_WIDTH,
        "height": height,
        "padding": {"left": 20, "top": 5, "right": 5, "bottom": 5},
    }
    fit = {"autosize": {"type": "fit", "contains": "padding"}, "config": _CHART_STYLE}
    return Markup(vl_convert.vegalite_to_svg(chart.to_dict() | size | fit, allowed_base_urls=[]))
