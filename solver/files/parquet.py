"""Parquet and GeoParquet."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

import pyarrow as pa

from solver.files.source import MEGABYTE, Source, check_unpacked, refusing
from solver.files.table import Batch, Row, Table, stored_cell

MAX_UNPACKED_BYTES = 2000 * MEGABYTE
HEADERS_KEY = b"robust-pmedian headers"
_GEOARROW = {
    kind.lower(): kind
    for single in ("Point", "LineString", "Polygon")
    for kind in (single, f"Multi{single}")
}
_BATCH_CELLS = 1_000_000
_ROWS_AT_ONCE = 500


def parquet_table(source: Source) -> Table:
    from pyarrow import parquet  # Slow to import, and few files need it.

    damaged = f"{source.name} is a damaged Parquet file. Write it again, or save it as CSV."
    with refusing(damaged):
        file = parquet.ParquetFile(pa.BufferReader(source.content))
        about, schema = file.metadata, file.schema_arrow
        size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        # A repeated value takes no room in the file, but does once it is read.
        check_unpacked(source, max(size, 8 * about.num_rows * len(schema)), MAX_UNPACKED_BYTES)
        # pandas stores the rows' labels last.
        index = (schema.pandas_metadata or {}).get("index_columns", [])
        names = sorted(schema.names, key=lambda name: name not in index)
        order = [schema.names.index(name) for name in names]
        # A DataFrame's headers may be blank or repeated, which Parquet's cannot.
        names = json.loads((schema.metadata or {}).get(HEADERS_KEY, "null")) or names
        geo = json.loads((schema.metadata or {}).get(b"geo", "{}"))
        shape = geo.get("primary_column")
        system = geo["columns"][shape].get("crs", "EPSG:4326") if shape else None
        kind = geo["columns"][shape].get("encoding", "WKB").lower() if shape else "wkb"
        # GeoArrow stores a geometry as nested lists of x and y.
        nested = None if kind == "wkb" else (names.index(shape), _GEOARROW[kind])

    def batches(skip: int, width: int = 0) -> Iterator[Batch]:
        first = 2
        with refusing(damaged):
            for batch in file.iter_batches(_BATCH_CELLS // len(names) + 1, use_threads=False):
                batch.validate(full=True)
                cut = min(max(skip + 1 - first, 0), len(batch))
                cells = pa.Table.from_batches([batch]).select(order).slice(cut)
                rows, share = (
                    partial(_rows, damaged, cells, first + cut, nested),
                    first / about.num_rows,
                )
                plain = all(map(_is_plain, cells.schema.types))
                if len(cells):
                    yield Batch(first + cut, cells if plain else None, rows, min(share, 1))
                first += len(batch)

    def rows() -> Iterator[Row]:
        yield Row(1, ["" if name.startswith("__index_level") else name for name in names])
        for batch in batches(1):
            yield from batch.rows()

    return Table(
        source,
        rows(),
        known_columns={"geometry": shape} if shape else {},
        crs=json.dumps(system) if isinstance(system, dict) else system,
        batches=batches,
    )


def _is_plain(kind: pa.DataType) -> bool:
    """Whether Arrow can surely turn it into text."""
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return bool(pa.types.is_primitive(kind) or kind in (pa.string(), pa.large_string(), pa.null()))


def _rows(
    damaged: str, cells: pa.Table, first: int, nested: tuple[int, str] | None
) -> Iterator[Row]:
    with refusing(damaged):
        for start in range(0, len(cells), _ROWS_AT_ONCE):
            columns = [column.to_pylist() for column in cells.slice(start, _ROWS_AT_ONCE).columns]
            if nested:
                at, kind = nested
                columns[at] = [
                    value and json.dumps({"type": kind, "coordinates": _coordinates(value)})
                    for value in columns[at]
                ]
            for number, values in enumerate(zip(*columns, strict=True), first + start):
                yield Row(number, list(map(stored_cell, values)))


def _coordinates(value: Any) -> Any:
    if isinstance(value, dict):
        return [value["x"], value["y"]]
    return list(map(_coordinates, value)) if isinstance(value, list) else value
