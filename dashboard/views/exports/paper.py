"""What the report, the brief and the deck share: the byline, short tables and the credits."""

import re
from datetime import date
from typing import NamedTuple

import pandas as pd

from dashboard.views import tables, wording
from dashboard.views.findings import Subject
from solver.places import CREDITS, Network


class PaperTable(NamedTuple):
    """A table as text. `cut` says what was left out, if anything was."""

    headers: list[str]
    is_number: list[bool]
    rows: list[list[str]]
    cut: str


def paper_table(table: pd.DataFrame, most_rows: int) -> PaperTable:
    rows = tables.formatted(table.head(most_rows)).to_numpy().tolist()
    # A table of plans side by side has no header over its labels, and holds its figures as text.
    is_beside = table.columns[0] == ""
    is_number = [
        pd.api.types.is_numeric_dtype(column) or (is_beside and name != "")
        for name, column in table.items()
    ]
    cut = f"The first {most_rows} of {len(table):,} rows. The Excel workbook holds them all."
    cells = [[unbroken(cell) for cell in row] for row in rows]
    return PaperTable(list(table.columns), is_number, cells, cut * (len(table) > most_rows))


def unbroken(text: str) -> str:
    """Printable text in which no line can end between a number and its unit."""
    return re.sub(
        r"(?<=\d) (?=%|(min|km|mi|m|million)\b)|(?<=θ) (?==)|(?<=θ =) ",
        "\xa0",
        wording.printable(text),
    )


def byline(subject: Subject) -> str:
    network, today = subject.network, date.today()
    data = network.title if network.bundled else wording.counted(network.places.count, "place")
    parts = [
        subject.author.strip(),
        f"{today.day} {today:%B %Y}",
        data * (data != subject.heading),
        wording.cost_measure(network) * (network.cost_source != "file"),
    ]
    return " · ".join(filter(None, parts))


def credit_lines(network: Network) -> list[str]:
    lines = ["Made with robust-pmedian, using the model of An, Zeng, Zhang and Zhao (2014)."]
    if network.roads is not None:
        lines.append("Roads and driving times: © OpenStreetMap contributors, ODbL 1.0.")
    bundled = "; ".join(f"{what}: {source}, {licence}" for what, source, licence in CREDITS)
    return [*lines, f"Bundled data, where used. {bundled}."]
