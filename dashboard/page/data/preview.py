"""Shows what was understood of the files."""

import numpy as np
import pandas as pd
import streamlit as st

from dashboard.page.data.frames import column_settings, parts, places_frame
from dashboard.page.markup import markdown_text, paragraph
from solver.files.source import listed
from solver.places import Network
from solver.places.summary import Summary

MOST_ROWS = 1000
CORNER = 5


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


def notes(network: Network) -> None:
    with st.container(gap="xxsmall"):
        for note in network.notes:
            paragraph(note, "note")


def tables(network: Network) -> None:
    places = network.places
    for noun, rows in parts(places).items():
        frame = places_frame(places, rows[:MOST_ROWS], positions=True)
        idle = {
            "capacity": np.isinf(places.capacity).all(),
            "candidate": places.candidate[rows].all(),
            "existing": not places.existing.any(),
        }
        frame = frame.drop(columns=[name for name in idle if idle[name]], errors="ignore")
        which = "The" if len(rows) <= MOST_ROWS else f"The first {MOST_ROWS:,}"
        paragraph(f"{which} {noun}, as they were read", "note")
        st.dataframe(
            frame,
            hide_index=True,
            placeholder="no limit",
            height=min(248, 38 + 35 * len(frame)),
            column_config=column_settings(places),
        )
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
