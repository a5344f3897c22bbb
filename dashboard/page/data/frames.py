"""Places and sites as a table, for the preview and for the editor."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from solver.model.arrays import Ints
from solver.places import Places


def parts(places: Places) -> dict[str, Ints]:
    """The rows of each table. Sites from a file of their own have a table of their own."""
    rows = np.arange(len(places.ids))
    if not places.separate_sites:
        return {"places": rows}
    return {"places": rows[: places.count], "sites": rows[places.count :]}


def places_frame(places: Places, rows: Ints, *, positions: bool = False) -> pd.DataFrame:
    """A column is named like its field of `Places`. The user's own go by their number."""
    own, are_sites = places.take(rows), places.site_only[rows[0]]
    columns: dict[str, Any] = {"names": own.names}
    if not are_sites:
        columns["demand"] = own.demand
    if are_sites or not places.separate_sites:
        columns |= {"candidate": own.candidate, "existing": own.existing}
        columns["capacity"] = np.where(np.isinf(own.capacity), np.nan, own.capacity)
        if own.opening_cost is not None:
            columns["opening_cost"] = own.opening_cost
    if positions:
        columns |= {"latitude": own.latitude, "longitude": own.longitude}
        if own.ids != own.names:
            columns["ids"] = own.ids
    columns |= {str(at): cells for at, cells in enumerate(own.columns.values()) if any(cells)}
    return pd.DataFrame(columns)


def column_settings(places: Places) -> dict[str, Any]:
    kinds = st.column_config
    amount: dict[str, Any] = {"min_value": 0, "format": "localized"}
    return {
        "names": kinds.TextColumn("Name", disabled=True, pinned=True),
        "ids": "Id",
        "demand": kinds.NumberColumn("Demand", required=True, **amount),
        "candidate": "Candidate",
        "existing": "Open today",
        "capacity": kinds.NumberColumn("Capacity", **amount),
        "opening_cost": kinds.NumberColumn("Opening cost", required=True, **amount),
        "latitude": "y" if places.planar else "Latitude",
        "longitude": "x" if places.planar else "Longitude",
        **{
            str(at): kinds.TextColumn(header, disabled=True)
            for at, header in enumerate(places.columns)
        },
    }
