"""The brief, the deck and the pictures."""

import io
import os
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest
from PIL import Image
from pptx import Presentation

from dashboard.views import typesetting
from dashboard.views.exports import export, file_name
from dashboard.views.exports.paper import unbroken
from dashboard.views.findings import Subject, findings
from dashboard.views.subject import with_today
from solver import InputError
from solver.children import call_in_child
from tests.dashboard.views.exports.test_exports import book_of, with_places, words_of
from tests.scenario_cases import AWKWARD_NAMES, awkward_scenario, line_scenario

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is missing")
MOVE = Subject(with_today(line_scenario([0, 2], existing=[0, 3])), author="Planning unit")


def pages_of(subject):
    read = subprocess.run(
        ["pdftotext", "-raw", "-", "-"], input=export(subject, "pdf"), capture_output=True
    )
    return [" ".join(page.split()) for page in read.stdout.decode().split("\f")[:-1]]


def shapes_of(subject):
    deck = Presentation(io.BytesIO(export(subject, "pptx")))
    assert deck.slide_width * 9 == deck.slide_height * 16
    shapes = [shape for slide in deck.slides for shape in slide.shapes]
    assert all(shape.top + shape.height <= deck.slide_height for shape in shapes)
    return shapes


def test_the_deck_the_report_and_the_workbook_say_every_finding():
    texts = [shape.text for shape in shapes_of(MOVE) if shape.has_text_frame]
    words, summary = words_of(MOVE), dict(book_of(MOVE)["Summary"].values)
    for section in findings(MOVE):
        assert unbroken(section.sentence) in texts
        assert section.sentence in words
        assert summary[section.heading] == section.sentence


@needs_poppler
def test_the_brief_leads_with_the_decision_and_says_the_same():
    first, second = pages_of(replace(MOVE, title="Depots", note="For Monday."))
    lead, *rest = (section for section in findings(MOVE) if section.in_brief)
    assert first.startswith("Depots Planning unit")
    assert f"{lead.sentence} For Monday." in first
    assert all(section.sentence in second for section in rest)


@needs_poppler
def test_the_brief_keeps_to_two_pages_and_keeps_words_as_text():
    note = '#panic("x") $a$ *b* ] \\ ' + "A long note. " * 400
    first, _ = pages_of(Subject(awkward_scenario(), title="= Ľubeľa, Αθήνα, Київ", note=note))
    assert first.startswith("= Ľubeľa, Αθήνα, Київ")
    assert '#panic("x") $a$ *b* ] \\ A long' in first


def test_the_brief_carries_its_own_font():
    names = ("Ľubeľa", "Αθήνα", "Київ", "bell\x07")
    contents = export(with_places(line_scenario(range(4)), names=names), "pdf")
    assert b"SourceSansPro-Regular" in contents
    assert b"DejaVu" not in contents


def test_the_deck_has_native_charts_and_tables_in_which_names_stay_text():
    shapes = shapes_of(awkward_scenario())
    charts = [shape.chart for shape in shapes if shape.has_chart]
    assert set(charts[-1].plots[0].categories) == set(AWKWARD_NAMES)
    for chart in charts:
        sheet = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active
        assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}
        assert tuple(cell.value for cell in sheet["B"][1:]) == chart.plots[0].series[0].values
    tables = [shape.table for shape in shapes if shape.has_table]
    assert set(AWKWARD_NAMES) <= {cell.text for one in tables for cell in one.iter_cells()}


def test_a_map_comes_as_svg_and_png():
    drawing = ElementTree.fromstring(export(line_scenario(failed=[3]), "svg"))
    assert "Proposal · chosen failure" in "".join(drawing.itertext())
    assert Image.open(io.BytesIO(export(line_scenario(), "png"))).width == 1920


def test_a_renderer_that_crashes_or_fails_gives_an_error_and_the_next_file_is_made(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(typesetting, "call_in_child", lambda *_, **__: call_in_child(os._exit, 1))
        with pytest.raises(InputError, match="could not be made"):
            export(MOVE, "pdf")
    with pytest.raises(InputError, match="could not be made"):
        typesetting.pdf(b"#no-such-function()", None)
    assert export(MOVE, "pdf").startswith(b"%PDF")


def test_file_names_tell_plans_apart():
    plans = [line_scenario(), line_scenario([0, 2]), line_scenario(k=0), line_scenario(failed=[3])]
    names = [file_name(Subject(plan, title="Žilina: a/b"), "pdf") for plan in plans]
    assert len(set(names)) == len(plans)
    assert names[0].startswith("zilina-a-b-2-sites-")
    assert names[0] == file_name(Subject(line_scenario(), title="Žilina: a/b"), "pdf")
