"""The report: one HTML file that needs no network, and prints."""

from datetime import date
from importlib.resources import files
from typing import Any

import pandas as pd
import vl_convert
from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from dashboard.views import charts, tables, wording
from dashboard.views.exports.findings import findings_of
from dashboard.views.maps import Scene, standalone_map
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


def write(scenario: Scenario) -> bytes:
    network, parameters, outcome = scenario.network, scenario.parameters, scenario.outcome
    found = findings_of(scenario)
    folder = files(__package__)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["unbroken"] = lambda text: text.replace(" %", "\N{NO-BREAK SPACE}%")
    template = environment.from_string((folder / "report.html").read_text(encoding="utf-8"))
    split = tables.split_table(network, outcome)
    page = template.render(
        style=Markup((folder / "report.css").read_text(encoding="utf-8")),
        title=scenario.name or network.title,
        network=network,
        cost_measure=wording.cost_measure(network),
        today=date.today(),
        found=found,
        figures=wording.key_figures(network, parameters, outcome),
        situation=wording.situation(outcome),
        normal_map=standalone_map(Scene(network, outcome, "normal", rules=parameters)),
        failure_map=standalone_map(Scene(network, outcome, "failure", rules=parameters)),
        sites=_table(tables.site_table(network, outcome)),
        load_chart=_svg(charts.load_chart(network, outcome), _bars(len(outcome.open), 30)),
        split=_table(split) if network.instance.capacity is not None else None,
        hardship_sentence=wording.hardship_sentence(network, outcome, found.hardship),
        coverage_chart=_svg(charts.coverage_chart(network, outcome, found.hardship.limit), 270),
        hardest_hit=_table(tables.hardest_hit_table(network, found.hardship)),
        weak_sentence=wording.weak_points_sentence(network, found.weak),
        damage_chart=_svg(
            charts.damage_chart(network, found.weak.damage), _bars(len(found.weak.damage), 24)
        ),
        failures=_table(tables.failure_table(network, outcome, found.weak.failures)),
        settings=_table(tables.settings_table(network, parameters, outcome)),
        places=_table(_places(scenario)),
        credits=CREDITS,
    )
    return page.encode("utf-8", "replace")


def _places(scenario: Scenario) -> pd.DataFrame:
    """The largest first, and with the last column only if there is unserved demand to put in it."""
    towns = tables.town_table(scenario.network, scenario.outcome)
    if not scenario.outcome.scenario.unserved.any():
        towns = towns.iloc[:, :-1]
    return towns.sort_values(towns.columns[1], ascending=False, kind="stable")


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
    size = {"width": _CHART_WIDTH, "height": height}
    fit = {"autosize": {"type": "fit", "contains": "padding"}, "config": _CHART_STYLE}
    return Markup(vl_convert.vegalite_to_svg(chart.to_dict() | size | fit, allowed_base_urls=[]))
