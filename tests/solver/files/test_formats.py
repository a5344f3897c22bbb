"""A table reads back equal however it was saved, and a damaged one is refused in words."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet as arrow_parquet

from solver import InputError
from solver.files import load_network, parquet, source, text_tables
from tests.solver.files.samples import COSTS, load, text
from tests.solver.files.studies import (
    TABLE_FORMATS,
    aligned,
    as_parquet,
    decimal_commas,
    geojson,
    labels,
    matrix,
    points,
    sites_table,
    study,
    table,
    trips,
)

HERE = Path(__file__).parent


def with_gaps(costs, seed):
    gaps = np.random.default_rng(seed).random(costs.shape) < 0.2
    gaps[:, 0] = gaps[0] = gaps[-1] = False
    return np.where(gaps, np.inf, costs)


@pytest.mark.parametrize("layout", [matrix, trips])
@pytest.mark.parametrize("form", TABLE_FORMATS)
def test_a_study_reads_back_equal(form, layout):
    save = TABLE_FORMATS[form]
    for seed in range(1 if form == "workbook" else 6):
        one = study(seed, (8, 70)[seed % 2])
        costs, edges = with_gaps(one.costs, seed), (labels(one.places), labels(one.sites))
        rows = layout(costs, *edges) if seed % 3 else layout(costs.T, *edges[::-1])
        network = load(save(table(one)), save(rows), save(sites_table(one)))
        assert network.places.names == (*edges[0], *edges[1])
        assert network.places.points.tolist() == [row[1:3] for row in one.places + one.sites]
        assert network.places.demand.tolist() == [row[3] for row in one.places] + [0] * 4
        assert network.instance.costs[:-4].tolist() == costs.tolist()


SPACED = {
    "right": aligned,
    "left": lambda rows: aligned(rows, str.ljust),
    "decimal commas": lambda rows: aligned(decimal_commas(rows)),
    "quoted": lambda rows: text(rows, " "),
    "R": lambda rows: (
        " ".join(rows[0]) + "\n" + text(([at, *row] for at, row in enumerate(rows[1:])), " ")
    ),
    "pandas": lambda rows: pd.DataFrame(rows[1:], columns=rows[0]).to_string(),
    "title and rule": lambda rows: "Our towns\n\n" + aligned(rows).replace("\n", "\n--- ---\n", 1),
}


@pytest.mark.parametrize("form", SPACED)
def test_spaces_can_separate_the_columns(form):
    for seed in range(5):
        rows = table(study(seed, 2 + seed))
        assert load(SPACED[form](rows)).digest == load(text(rows)).digest


@pytest.mark.parametrize("name", ["study.xls", "study.ods"])
def test_other_workbooks_hold_places_and_costs(name):
    network = load_network(HERE / "workbooks" / name, HERE / "workbooks" / name)
    assert network.instance.costs.tolist() == COSTS
    assert network.places.capacity.tolist() == [120500, np.inf, np.inf]


def test_a_pandas_matrix_keeps_its_labels_in_parquet():
    one = study(0, 70)
    frame = pd.DataFrame(one.costs, labels(one.places), labels(one.sites))
    network = load(text(table(one)), frame.to_parquet(), text(sites_table(one)))
    assert network.instance.costs[:70].tolist() == one.costs.tolist()


def test_hxl_tags_name_the_columns_that_headers_do_not():
    one = study(0)
    rows = [
        ["Lieu", "Nord", "Est", "Effectif"],
        ["#adm2+name", "#geo+lat", "#geo+lon", "#population"],
    ]
    assert load(text(rows + one.places)).instance.digest == load(text(table(one))).instance.digest


@pytest.mark.parametrize("layout", [matrix, trips])
def test_a_large_file_is_read_in_pieces_with_the_same_result(layout, tmp_path, monkeypatch):
    monkeypatch.setattr(text_tables, "BATCH_CHARACTERS", 300)
    monkeypatch.setattr(source, "STREAMED_BYTES", 1000)
    one = study(1, 120)
    costs = with_gaps(one.costs, 1)
    rows = layout(costs, labels(one.places), labels(one.sites), "NA")
    rows[70:70] = [[], ["# checked"], [""] * len(rows[0])]
    (path := tmp_path / "costs.csv").write_text(text([*rows, ["Source: us"]]))
    (tmp_path / "places.csv").write_text(text(table(one)))
    (tmp_path / "sites.csv").write_text(text(sites_table(one)))
    shares = []

    def read():
        return load_network(
            tmp_path / "places.csv",
            path,
            sites=tmp_path / "sites.csv",
            progress=lambda stage, share: shares.append(share),
        )

    assert read().instance.costs[:120].tolist() == costs.tolist()
    assert max(filter(None, shares)) == 1
    rows[110][-1] = "far"
    path.write_text(text(rows))
    with pytest.raises(InputError, match=r"row 111, .*'far' is not a number"):
        read()


def test_a_small_parquet_file_that_unpacks_to_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(parquet, "MAX_UNPACKED_BYTES", 1_000_000)
    stream = io.BytesIO()
    arrow_parquet.write_table(pa.table({"lat": np.zeros(250_000)}), stream)
    with pytest.raises(InputError, match="unpacks to 2 MB, and the limit is 1 MB"):
        load(stream.getvalue())


def osrm(one, costs, order=slice(None), **more):
    def waypoints(rows):
        return [{"location": [row[2] + 0.0002, row[1]], "distance": 15} for row in rows]

    seconds = [[None if np.isinf(cost) else 60 * cost for cost in row] for row in costs[order]]
    ends = {"sources": waypoints(one.places[order]), "destinations": waypoints(one.sites)}
    return json.dumps({"code": "Ok", "durations": seconds, **ends, **more})


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_osrm_points_are_matched_by_position(order):
    one = study(2)
    costs = with_gaps(one.costs, 2)
    network = load(text(table(one)), osrm(one, costs, order), text(sites_table(one)))
    assert network.instance.costs[:8] == pytest.approx(costs)
    assert network.unit == "min"


@pytest.mark.parametrize(
    ("seed", "more", "message"),
    [
        (3, {}, "do not match the 8 places"),
        (2, {"code": "TooBig"}, "refusal 'TooBig'"),
        (2, {"durations": [[1], [1, 2]]}, "not rows of equal length"),
    ],
)
def test_an_osrm_table_for_other_points_is_refused(seed, more, message):
    one, other = study(2), study(seed)
    with pytest.raises(InputError, match=message):
        load(text(table(one)), osrm(other, other.costs, **more), text(sites_table(one)))


def damaged(content, random):
    start = random.integers(len(content))
    insert = random.choice([b"", random.bytes(3), b'"', b",", b"\n", b"-", b" ", b"9e99", b"0"])
    return content[:start] + bytes(insert) + content[start + random.choice([0, 1, 5, 40, 10**6]) :]


def damage_cases():
    one = study(4, 60)
    edges = labels(one.places), labels(one.sites)
    wkt = [
        ["name", "wkt"],
        *zip(edges[0], (point.buffer(0.01, 1).wkt for point in points(one)), strict=True),
    ]
    return {
        "spaces": ("places", aligned(table(one))),
        "WKT": ("places", text(wkt)),
        "pairs": (
            "places",
            text([["name", "gps"], *([row[0], f"{row[1]}, {row[2]}"] for row in one.places)]),
        ),
        "polygons": ("places", geojson(one, [point.buffer(0.01, 1) for point in points(one)])),
        "Parquet places": ("places", as_parquet(table(one))),
        "zip": ("places", TABLE_FORMATS["zipped CSV"](table(one))),
        "sites": ("sites", text(sites_table(one))),
        "matrix": ("costs", text(matrix(one.costs, *edges))),
        "long": ("costs", text(trips(one.costs, *edges))),
        "Parquet trips": ("costs", as_parquet(trips(one.costs, *edges))),
        "OSRM": ("costs", osrm(one, one.costs)),
    }


def read_damaged(kind, seeds):
    one = study(4, 60)
    slot, content = damage_cases()[kind]
    files = {"places": text(table(one)), "sites": text(sites_table(one))}
    refusals = 0
    for seed in seeds:
        whole = content.encode() if isinstance(content, str) else content
        try:
            load(**{**files, slot: damaged(whole, np.random.default_rng(seed))})
        except InputError as refusal:
            assert ".csv" in str(refusal)
            refusals += 1
    return refusals


@pytest.mark.parametrize("kind", damage_cases())
def test_a_damaged_file_is_read_or_refused_in_words(kind):
    assert read_damaged(kind, range(15))
