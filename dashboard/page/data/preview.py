"""Shows what was understood of the files."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from dashboard.page.data.frames import column_settings, parts, places_frame
from dashboard.page.markup import markdown_text, paragraph
from dashboard.study.memo import per_network
from dashboard.views.maps import Scene
from solver.files import Layout, Unusable, column_letter, listed, tidy
from solver.places import MATCH_COLUMN, Network, Summary, strays

MOST_ROWS = 1000
CORNER = 5
_FIRST_ROWS, _FIRST_COLUMNS = 10, 40


def understood(network: Network, summary: Summary) -> None:
    """The totals that give a misread file away."""
    lines = summary.lines()
    doubt = lines.pop() if summary.agrees is False else None
    paragraph(" ".join(lines))
    if summary.unreached:
        names = listed((network.places.names[row] for row in summary.unreached), 20)
        st.warning(markdown_text(f"No site can reach {names}. That demand counts as unserved."))
    if doubt:
        st.warning(markdown_text(doubt))


def warnings(network: Network) -> None:
    for note in network.notes:
        if note.warning:
            st.warning(markdown_text(note))


def notes(network: Network) -> None:
    with st.container(gap="xxsmall"):
        for note in network.notes:
            if not note.warning:
                paragraph(note, "note")


def scene(network: Network) -> Scene:
    """The places before they are solved for. Those far from the rest are named."""
    return Scene(network, title="Not in use yet", noted=_far(network), noted_as="Far from the rest")


@per_network()
def _far(network: Network) -> dict[int, str]:
    return dict.fromkeys(strays(network.places)[0][:20].tolist(), "?")


def matches(network: Network) -> None:
    """What each name was taken to mean, if any were looked up."""
    places = network.places
    if found := places.columns.get(MATCH_COLUMN):
        rows = [(name, town) for name, town in zip(places.names, found, strict=True) if town]
        _table(pd.DataFrame(rows, columns=["In your file", MATCH_COLUMN]))


def unusable(rows: Sequence[Unusable]) -> None:
    frame = pd.DataFrame(rows, columns=["Where", "Name", "Why"])
    _table(frame if frame["Name"].any() else frame.drop(columns="Name"))


def first_rows(layout: Layout, labels: Mapping[str, str]) -> None:
    """The start of a table as it stands in the file. Each column is headed by its role."""
    rows = dict(islice(layout.first_rows.items(), _FIRST_ROWS + (layout.header_row or 0)))
    if not rows:
        return
    width = min(max(map(len, rows.values())), _FIRST_COLUMNS)
    roles = {at: labels.get(role, role.capitalize()) for role, at in layout.roles.items()}
    headers = [
        f"{column_letter(at)} · {roles[at]}" if at in roles else column_letter(at)
        for at in range(width)
    ]
    cells = [[tidy(cell[:60]) for cell in (row + [""] * width)[:width]] for row in rows.values()]
    frame = pd.DataFrame(cells, columns=headers)
    frame.insert(0, "Row", ["header" if at == layout.header_row else str(at) for at in rows])
    _table(frame)


def _table(frame: pd.DataFrame, **options: Any) -> None:
    st.dataframe(frame, hide_index=True, height=min(248, 38 + 35 * len(frame)), **options)


def tables(network: Network) -> None:
    places = network.places
    for noun, rows in parts(places).items():
        frame = places_frame(places, rows[:MOST_ROWS], positions=not places.schematic)
        idle = {
            "capacity": np.isinf(places.capacity).all(),
            "candidate": places.candidate[rows].all(),
            "existing": not places.existing.any(),
        }
        frame = frame.drop(columns=[name for name in idle if idle[name]], errors="ignore")
        which = "The" if len(rows) <= MOST_ROWS else f"The first {MOST_ROWS:,}"
        paragraph(f"{which} {noun}, as they were read", "note")
        _table(frame, placeholder="no limit", column_config=column_settings(places))
    if network.cost_source != "straight":
        paragraph("The first costs, from each place to each site", "note")
        st.dataframe(_corner(network), hide_index=True, placeholder="no route")


def _corner(network: Network) -> pd.DataFrame:
    places, instance = network.places, network.instance
    sites, count = instance.sites[:CORNER], min(CORNER, places.count)
    distinct = len({places.names[site] for site in sites}) == len(sites)
    labels = places.names if distinct else places.ids
    costs = instance.costs[:count, :CORNER]
    frame = pd.DataFrame(
        np.where(np.isinf(costs), np.nan, costs), columns=[f"to {labels[site]}" for site in sites]
    )
    frame.insert(0, "From", places.names[:count])
    return frame
