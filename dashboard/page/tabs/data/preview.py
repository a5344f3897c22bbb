"""Shows what was understood of the files."""

import numpy as np
import pandas as pd
import streamlit as st

from dashboard.page.markup import paragraph
from dashboard.page.tabs.data.draft import Reading
from dashboard.views.wording.numbers import counted, demand_text, trip_text
from solver.places import Network, Places

MOST_ROWS = 1000
CORNER = 5


def summary(network: Network) -> str:
    """Totals that give a misread unit or decimal mark away."""
    instance = network.instance
    places, sites = instance.costs.shape
    return (
        f"{counted(places, 'place')} and {counted(sites, 'candidate site')}, "
        f"with a demand of {demand_text(network, instance.demand.sum())}. "
        f"Trips cost up to {trip_text(network, instance.default_penalty / 2)}."
    )


def places_frame(places: Places) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Name": places.names,
            "Demand": places.demand,
            "Candidate": places.candidate,
            "Capacity": np.where(np.isinf(places.capacity), np.nan, places.capacity),
            "Latitude": places.latitude,
            "Longitude": places.longitude,
            "Id": places.ids,
        }
    )


def tables(reading: Reading) -> None:
    understood = reading.network or reading.places
    if understood is None:
        return
    places = understood.places
    frame = places_frame(places).head(MOST_ROWS)
    if frame["Capacity"].isna().all():
        del frame["Capacity"]
    if places.candidate.all():
        del frame["Candidate"]
    if places.ids == places.names:
        del frame["Id"]
    which = "The places" if len(places.ids) <= MOST_ROWS else f"The first {MOST_ROWS:,} places"
    paragraph(f"{which}, as they were read", "note")
    st.dataframe(
        frame, hide_index=True, placeholder="no limit", height=min(248, 38 + 35 * len(frame))
    )
    if reading.network is not None and reading.network.cost_source == "file":
        paragraph("The first costs, from each place to each site", "note")
        st.dataframe(_corner(reading.network), hide_index=True)


def _corner(network: Network) -> pd.DataFrame:
    places, instance = network.places, network.instance
    sites = instance.sites[:CORNER]
    labels = (
        places.names if len({places.names[site] for site in sites}) == len(sites) else places.ids
    )
    frame = pd.DataFrame(
        instance.costs[:CORNER, :CORNER], columns=[f"to {labels[site]}" for site in sites]
    )
    frame.insert(0, "From", places.names[:CORNER])
    return frame
