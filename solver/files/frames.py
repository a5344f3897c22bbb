"""DataFrames and GeoDataFrames, which are read as the Parquet file that they would make."""

import json
import os
import sys
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from solver.errors import InputError
from solver.files.parquet import HEADERS_KEY
from solver.files.source import Source
from solver.files.table import stored_cell


def is_frame(given: object) -> bool:
    """Whether this is a pandas table or a NumPy matrix."""
    pandas = sys.modules.get("pandas")  # It is slow to import, and a caller with a table has.
    return isinstance(given, np.ndarray) or bool(pandas and isinstance(given, pandas.DataFrame))


def as_file(given: Any, argument: str, name: str) -> Any:
    """A table in memory as a `Source` called `name`. A path, a `Source` or None stays as it is.

    Raises:
        InputError: It is none of these.
    """
    if is_frame(given):
        return frame_source(given, name)
    if given is None or isinstance(given, str | os.PathLike | Source):
        return given
    raise InputError(
        f"{argument} cannot be read from a value of type {type(given).__name__}. "
        "Give the path of a file, a DataFrame or a GeoDataFrame."
    )


def frame_source(given: Any, name: str) -> Source:
    """A table in memory as a file, so that it gets the same checks and questions as any other.

    Args:
        given: A DataFrame, a GeoDataFrame or a NumPy matrix. It is left unchanged.
        name: What messages call it.

    Raises:
        InputError: It is empty, or an array that has not two dimensions.
    """
    import pandas as pd
    from pyarrow import parquet

    if given.ndim != 2 or not given.size:
        raise InputError(f"{name} has no rows and columns. Give a table with a row for each place.")
    frame = pd.DataFrame(given)
    headers = [_header(label) for label in frame.columns]
    columns = [_column(frame.iloc[:, at]) for at in range(len(headers))]
    # A named index holds ids. An unnamed one does in a matrix, where every column holds numbers.
    is_matrix = all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    for level, label in reversed(list(enumerate(frame.index.names))):
        labels = frame.index.get_level_values(level)
        counts_rows = label is None and pd.api.types.is_integer_dtype(labels)
        if label not in headers and (is_matrix or not counts_rows):
            headers.insert(0, "" if counts_rows else "id" if label is None else str(label))
            columns.insert(0, _column(labels.to_series()))
    if headers[0] == "id" and "id" in headers[1:]:
        headers[0] = ""
    table = pa.table(columns, [str(at) for at in range(len(headers))])
    about = {HEADERS_KEY: json.dumps(headers)}
    if shape := getattr(given, "active_geometry_name", None):
        system = given.crs and given.crs.to_string()
        about[b"geo"] = json.dumps({"primary_column": shape, "columns": {shape: {"crs": system}}})
    stream = pa.BufferOutputStream()
    parquet.write_table(table.replace_schema_metadata(about), stream, compression="none")
    return Source(name, stream.getvalue().to_pybytes())


def _header(label: object) -> str:
    """`pivot` gives columns of several levels, of which the last names the site."""
    parts = label if isinstance(label, tuple) else (label,)
    return next((text for part in reversed(parts) if (text := stored_cell(part))), "")


def _column(values: Any) -> pa.Array:
    if values.dtype.kind in "biuf":
        return pa.array(values, from_pandas=True)
    cells = (
        shapely.to_wkb(value, hex=True) if isinstance(value, shapely.Geometry) else value
        for value in values.astype(object).where(values.notna(), None)
    )
    try:
        return pa.array(stored := list(cells), pa.float64())
    except (pa.ArrowException, TypeError):
        return pa.array(list(map(stored_cell, stored)), pa.string())
