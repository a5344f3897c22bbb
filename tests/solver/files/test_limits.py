import io
import tracemalloc
import zipfile

import pytest

from solver import InputError
from solver.files import Source, formats, load_network, workbooks
from solver.files.source import MAX_PLACES_BYTES
from tests.solver.files.samples import HEADER, PLACES, load, text, workbook

SHEET = "xl/worksheets/sheet1.xml"


def many_places(count):
    return text([["id", "lat", "lon"], *([f"P{at}", 48, 18] for at in range(count))])


def with_sheet(change):
    """The sample workbook, with its sheet's XML changed."""
    stream, original = io.BytesIO(), zipfile.ZipFile(io.BytesIO(workbook(S=[HEADER, *PLACES])))
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as changed:
        for name in original.namelist():
            changed.writestr(
                name, change(original.read(name)) if name == SHEET else original.read(name)
            )
    return stream.getvalue()


@pytest.mark.parametrize(
    "costs",
    [
        None,
        text([["", *(f"P{at}" for at in range(7072))], ["P0", *[1] * 7072]]),
        text([["from", "to", "cost"], *(["P0", f"P{at}", 1] for at in range(7072))]),
    ],
    ids=["straight", "matrix", "long"],
)
def test_too_many_costs_are_refused_before_they_are_allocated(costs):
    places = many_places(7072)
    load()  # Whatever is loaded once stays out of the count.
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="50,013,184 costs, and the limit is 50,000,000"):
            load(places, costs)
        assert tracemalloc.get_traced_memory()[1] < 50_013_184
    finally:
        tracemalloc.stop()


def test_reading_stops_at_the_first_place_too_many():
    def read(content):
        return load_network(Source("places.csv", content.encode(), most_places=100))

    assert len(read(many_places(100)).places.ids) == 100
    with pytest.raises(InputError, match="more than 100 places"):
        read(many_places(101) + "this,row,is,too,wide\n")


def test_a_large_file_is_refused_by_its_size(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2 * MAX_PLACES_BYTES)
    with pytest.raises(InputError, match=r"huge\.csv has 200 MB, and the limit is 100 MB"):
        load_network(tmp_path / "huge.csv")


def test_an_endless_line_is_refused():
    with pytest.raises(InputError, match="line of more than 2,000,000 characters"):
        load("a," * 1_500_000)


def test_a_small_workbook_that_unpacks_to_a_huge_one_is_refused(monkeypatch):
    padded = with_sheet(lambda xml: xml + b" " * 20_000_000)
    assert len(padded) < 50_000
    with pytest.raises(InputError, match="unpacks to 20 MB, and the limit is 100 times"):
        load(padded)
    monkeypatch.setattr(formats, "MAX_UNPACKED_BYTES", 15_000_000)
    with pytest.raises(InputError, match="unpacks to 20 MB, and the limit is 15 MB"):
        load(padded)


@pytest.mark.parametrize("declared", [b"A1:A1", b"A1:XFD1048576"])
def test_the_size_that_a_sheet_declares_is_ignored(declared):
    book = with_sheet(lambda xml: xml.replace(b"A1:G4", declared))
    assert declared in zipfile.ZipFile(io.BytesIO(book)).read(SHEET)
    assert load(book).digest == load().digest


def test_a_row_far_beyond_the_table_is_refused(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_SHEET_ROWS", 1000)
    with pytest.raises(InputError, match="1,000 rows, which is the limit"):
        load(with_sheet(lambda xml: xml.replace(b'<row r="4"', b'<row r="4000000000"')))


def test_xml_entities_are_not_expanded():
    entity = b'<!DOCTYPE w [<!ENTITY a "aaaa">]>'
    with pytest.raises(InputError, match="is damaged"):
        load(with_sheet(lambda xml: entity + xml.replace(b"<v>81219", b"<v>&a;")))
