"""The report: the findings as one HTML file that needs no network, and prints."""

from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from dashboard.views.exports.paper import byline, credit_lines, paper_table, unbroken
from dashboard.views.findings import Subject, findings
from dashboard.views.maps import standalone_map
from dashboard.views.plots import Plot, plot_svg

# Beyond this, a table is for the workbook and not for paper.
MOST_ROWS = 25


def write(subject: Subject) -> bytes:
    folder = files(__package__)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters |= {
        "unbroken": unbroken,
        "map_page": standalone_map,
        "svg": _svg,
        "on_paper": lambda table: paper_table(table, MOST_ROWS),
    }
    template = environment.from_string((folder / "report.html").read_text(encoding="utf-8"))
    page = template.render(
        style=Markup((folder / "report.css").read_text(encoding="utf-8")),
        subject=subject,
        byline=byline(subject),
        sections=findings(subject),
        credits=credit_lines(subject.network),
    )
    return page.encode("utf-8", "replace")


def _svg(plot: Plot) -> Markup:
    """`plot_svg` escapes the text that it draws."""
    plot = plot.shortened()
    bars = len(plot.categories) * (10 + 12 * len(plot.series))
    return Markup(plot_svg(plot, height=60 + bars if plot.kind == "bars" else 280))
