"""The deck: the findings as 16:9 PowerPoint slides. Only the maps are pictures."""

import io
import math
from collections.abc import Sequence
from copy import deepcopy
from datetime import datetime
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Pt
from xlsxwriter import Workbook

from dashboard.views import typesetting
from dashboard.views.exports.paper import PaperTable, byline, credit_lines, paper_table, unbroken
from dashboard.views.findings import Section, Subject, findings
from dashboard.views.maps import still
from dashboard.views.plots import Plot
from dashboard.views.wording import Figure, printable

_INK, _SOFT, _RULE, _ACCENT, _STRIPE = "1D2733", "56606C", "DFE2E6", "15724A", "F4F5F4"
_TITLE_SLIDE, _TITLE_AND_TEXT = 0, 1
_MOST_ROWS, _MOST_BARS = 14, 12
# Lengths are in points. A letter is about half as wide as its font's size.
_WIDTH, _HEIGHT, _MARGIN, _GAP, _FOOT = 960, 540, 40, 10, 512
_INNER = _WIDTH - 2 * _MARGIN
_LETTER, _LINE = 0.54, 1.22
_FIGURES_WIDTH, _FIGURES_HEIGHT = 220, 66
_CHART_TYPES = {
    "bars": XL_CHART_TYPE.BAR_CLUSTERED,
    "columns": XL_CHART_TYPE.COLUMN_CLUSTERED,
    "stack": XL_CHART_TYPE.COLUMN_STACKED,
}
_PLAIN_TABLE_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"


class _Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def lengths(self) -> list[Pt]:
        return [Pt(length) for length in self]

    def split(self, count: int) -> list["_Box"]:
        """Equal boxes, side by side."""
        step = (self.width + _GAP) / max(count, 1)
        return [self._replace(left=self.left + at * step, width=step - _GAP) for at in range(count)]


def write(subject: Subject) -> bytes:
    """A title slide, then a slide for each finding, and one more where its table needs the room."""
    deck, maps = _empty_deck(subject), []
    for section in findings(subject):
        slide, room = _slide(deck, section)
        boxes = room.split(min(len(section.maps) + (section.plot is not None), 2))
        maps += [(slide, box, scene) for box, scene in zip(boxes, section.maps, strict=False)]
        if section.plot is not None and len(section.maps) < 2:
            _add_chart(slide, boxes[-1], section.plot.shortened(_MOST_BARS))
        if section.table is not None:
            _add_tables(deck, section, None if boxes else (slide, room))
    # A pixel of a map is a point of the slide, so that its labels can be read in a room.
    svgs = [still.svg(scene, round(box.width), round(box.height)) for _, box, scene in maps]
    for (slide, box, scene), png in zip(maps, typesetting.pngs(svgs), strict=True):
        picture = slide.shapes.add_picture(io.BytesIO(png), *box.lengths)
        picture._element.nvPicPr.cNvPr.set("descr", printable(f"Map: {scene.title}"))
    contents = io.BytesIO()
    deck.save(contents)
    return contents.getvalue()


def _empty_deck(subject: Subject) -> Any:
    """The title slide, and two layouts that are fitted to 16:9."""
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Pt(_WIDTH), Pt(_HEIGHT)
    for layout in list(deck.slide_layouts)[_TITLE_AND_TEXT + 1 :]:
        deck.slide_layouts.remove(layout)
    boxes = [_Box(_MARGIN, 20, _INNER, 40), _Box(_MARGIN, 62, _INNER, 430)]
    boxes += _Box(_MARGIN, _FOOT, _INNER, 18).split(3)
    for shape, box in zip(deck.slide_master.placeholders, boxes, strict=True):
        shape.left, shape.top, shape.width, shape.height = box.lengths
    # Arial is on every machine, or a font of the same widths is, so the text fits as estimated.
    theme = deck.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme._blob = theme.blob.replace(b'"Calibri"', b'"Arial"')
    about = deck.core_properties
    about.title, about.author = (printable(one)[:255] for one in (subject.heading, subject.author))
    about.last_modified_by, about.comments = about.author, ""
    about.created = about.modified = datetime.now()

    layout = deck.slide_layouts[_TITLE_SLIDE]
    boxes = [_Box(80, 110, 800, 130), _Box(80, 262, 800, 190)]
    for shape, box in zip(layout.placeholders, boxes, strict=False):
        shape.left, shape.top, shape.width, shape.height = box.lengths
    slide = deck.slides.add_slide(layout)
    title, subtitle = slide.placeholders
    _write(title, [(subject.heading, _size(subject.heading, 800, 130, 40), _INK)], bold=True)
    title.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
    _add_rule(slide, _Box(80, 248, 800, 3), _ACCENT)
    note = subject.note.strip()
    _write(
        subtitle, [(byline(subject), 16, _SOFT), (note, _size(note, 800, 140, 18), _INK)], gap=14
    )
    _add_text(slide, _Box(80, 470, 800, 44), [(" ".join(credit_lines(subject.network)), 9, _SOFT)])
    return deck


def _slide(deck: Any, section: Section) -> tuple[Any, _Box]:
    """A slide with a section's words, and the room that they leave."""
    heading, sentence, figures = section.heading, section.sentence, section.figures
    # One picture is large enough to have the figures beside it. Two need the whole width.
    is_single = len(section.maps) + (section.plot is not None) == 1
    layout = deck.slide_layouts[_TITLE_AND_TEXT]
    slide = deck.slides.add_slide(layout)
    title, body = slide.placeholders
    _write(title, [(heading, _size(heading, _INNER, 40, 26), _ACCENT)], bold=True)
    top, bottom = 64.0, _FOOT - 4.0
    if sentence:
        size = _size(sentence, _INNER, 72, 18)
        box = _Box(_MARGIN, top, _INNER, _height(sentence, _INNER, size))
        body.left, body.top, body.width, body.height = box.lengths
        _write(body, [(sentence, size, _INK)])
        top += box.height + _GAP
    else:
        body.element.getparent().remove(body.element)
    if remarks := " ".join(section.notes):
        size = _size(remarks, _INNER, 56, 11)
        height = _height(remarks, _INNER, size)
        _add_text(slide, _Box(_MARGIN, bottom - height, _INNER, height), [(remarks, size, _SOFT)])
        bottom -= height + _GAP / 2
    room = _Box(_MARGIN, top, _INNER, bottom - top)
    if figures and is_single:
        room = room._replace(width=_INNER - _FIGURES_WIDTH - 2 * _GAP)
        left, step = _WIDTH - _MARGIN - _FIGURES_WIDTH, min(room.height / len(figures), 90)
        boxes = [_Box(left, top + at * step, _FIGURES_WIDTH, step - _GAP) for at in range(4)]
    else:
        room = room._replace(height=room.height - (_FIGURES_HEIGHT + _GAP) * bool(figures))
        boxes = _Box(_MARGIN, bottom - _FIGURES_HEIGHT, _INNER, _FIGURES_HEIGHT).split(len(figures))
    for box, figure in zip(boxes, figures, strict=False):
        _add_figure(slide, box, figure)
    number = deepcopy(list(layout.placeholders)[-1].element)
    number.nvSpPr.cNvPr.set("id", "1000")
    slide.shapes.element.append(number)
    return slide, room


def _add_figure(slide: Any, box: _Box, figure: Figure) -> None:
    _add_rule(slide, box._replace(width=2), _RULE)
    inner = box._replace(left=box.left + 9, width=box.width - 9)
    lines = [
        (figure.label, _size(figure.label, inner.width, 15, 12), _SOFT),
        (figure.value, _size(figure.value, inner.width, 30, 24), _INK),
        (figure.note, _size(figure.note, inner.width, max(box.height - 44, 25), 12), _SOFT),
    ]
    _add_text(slide, inner, lines)


def _add_tables(deck: Any, section: Section, free: tuple[Any, _Box] | None) -> None:
    """On the section's own slide if that is `free`, and otherwise on the next."""
    assert section.table is not None
    heading = f"{section.heading.rstrip('?')}: the figures"
    slide, room = free or _slide(deck, Section(section.key, heading, ""))
    is_narrow = section.table.shape[1] == 2
    table = paper_table(section.table, _MOST_ROWS * (1 + is_narrow))
    if table.cut:
        _add_text(slide, _Box(_MARGIN, _FOOT, 700, 16), [(table.cut, 11, _SOFT)])
    # A long list of names and values goes in two halves.
    boxes = room.split(1 + (is_narrow and len(table.rows) > _MOST_ROWS // 2))
    step = math.ceil(len(table.rows) / len(boxes))
    parts = [
        table._replace(rows=table.rows[at : at + step]) for at in range(0, len(table.rows), step)
    ]
    size = min(_table_size(part, boxes[0]) for part in parts)
    for part, box in zip(parts, boxes, strict=True):
        _add_table(slide, box, part, size)


def _letters(content: PaperTable) -> list[float]:
    """How many letters each column needs. A header may wrap, and so may a long cell."""
    return [
        3 + min(max(len(header) / 2.5, *map(len, [*header.split(), *cells])), 44)
        for header, *cells in zip(content.headers, *content.rows, strict=True)
    ]


def _widths(content: PaperTable, box: _Box) -> list[float]:
    letters = _letters(content)
    return [box.width * count / sum(letters) for count in letters]


def _heights(content: PaperTable, box: _Box, size: int) -> list[float]:
    widths = _widths(content, box)
    rows = (zip(row, widths, strict=True) for row in (content.headers, *content.rows))
    return [6 + max(_height(cell, width - 12, size) for cell, width in row) for row in rows]


def _table_size(content: PaperTable, box: _Box) -> int:
    largest = int(min(max(box.width / sum(_letters(content)) / _LETTER, 11), 16))
    sizes = range(largest, 7, -1)
    return next((size for size in sizes if sum(_heights(content, box, size)) <= box.height), 7)


def _add_table(slide: Any, box: _Box, content: PaperTable, size: int) -> None:
    rows = [content.headers, *content.rows]
    widths, heights = _widths(content, box), _heights(content, box, size)
    spare = min(max(box.height - sum(heights), 0) / len(rows), 12)
    table = slide.shapes.add_table(len(rows), len(widths), *box.lengths).table
    table._tbl.tblPr[0].text = _PLAIN_TABLE_STYLE
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    for at, (row, texts, height) in enumerate(zip(table.rows, rows, heights, strict=True)):
        row.height = Pt(height + spare)
        for cell, text, is_number in zip(row.cells, texts, content.is_number, strict=True):
            cell.margin_left = cell.margin_right = Pt(6)
            cell.margin_top = cell.margin_bottom = Pt(3)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            if at % 2 == 0:
                _fill(cell.fill, _STRIPE if at else _ACCENT)
            paragraph = cell.text_frame.paragraphs[0]
            paragraph.alignment = PP_ALIGN.RIGHT if is_number else PP_ALIGN.LEFT
            _run(paragraph, text or " ", size, _INK if at else "FFFFFF", bold=not at)


class _ChartData(CategoryChartData):
    """The library's own workbook would make a formula of a name such as "=1+1"."""

    @property
    def xlsx_blob(self) -> bytes:
        contents = io.BytesIO()
        as_text = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        with Workbook(contents, as_text) as book:
            sheet = book.add_worksheet()
            for row, category in enumerate(self.categories, 1):
                sheet.write_string(row, 0, category.label)
            for column, series in enumerate(self, 1):
                sheet.write_column(0, column, [series.name, *series.values])
        return contents.getvalue()


def _add_chart(slide: Any, box: _Box, plot: Plot) -> None:
    data = _ChartData()
    data.categories = [printable(label) for label in plot.labels]
    for series in plot.series:
        data.add_series(printable(series.name), [float(value) for value in series.values])
    chart = slide.shapes.add_chart(_CHART_TYPES[plot.kind], *box.lengths, data).chart
    chart.font.size, chart.font.color.rgb = Pt(12), RGBColor.from_string(_INK)
    _run(chart.chart_title.text_frame.paragraphs[0], plot.title, 13, _SOFT)
    chart.has_legend = len(plot.series) > 1
    if chart.has_legend:
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False
    across, along, bars = chart.category_axis, chart.value_axis, chart.plots[0]
    across.reverse_order, across.major_tick_mark = plot.kind == "bars", XL_TICK_MARK.NONE
    across.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    if plot.category_title:
        _run(across.axis_title.text_frame.paragraphs[0], plot.category_title, 12, _SOFT)
    values = [value for series in plot.series for value in series.values]
    if min(values, default=0) >= 0:
        along.minimum_scale = 0
    largest = max(map(abs, values), default=0)
    digits = "#,##0" if largest >= 50 else "0.0" if largest >= 1 else "0.000"
    if largest >= (1e6 if plot.kind == "bars" else 1e4):
        digits = '[>=1000000]0.0#,,"M";[>=1000]0,"k";0'
    along.visible = along.has_major_gridlines = plot.kind == "stack"
    if plot.kind == "stack":
        along.tick_labels.number_format, along.tick_labels.number_format_is_linked = digits, False
        along.major_gridlines.format.line.color.rgb = RGBColor.from_string(_RULE)
    else:
        bars.has_data_labels = True
        labels = bars.data_labels
        labels.show_value, labels.font.size = True, Pt(10)
        labels.number_format, labels.number_format_is_linked = digits, False
    bars.gap_width, bars.vary_by_categories = 45, False
    for drawn, series in zip(bars.series, plot.series, strict=True):
        _fill(drawn.format.fill, series.colour.lstrip("#"))
        drawn.invert_if_negative = False


def _add_text(slide: Any, box: _Box, lines: Sequence[tuple[str, float, str]]) -> None:
    _write(slide.shapes.add_textbox(*box.lengths), lines)


def _write(
    shape: Any, lines: Sequence[tuple[str, float, str]], *, bold: bool = False, gap: float = 0
) -> None:
    """Fill a shape with a paragraph for each (text, size, colour)."""
    frame = shape.text_frame
    frame.word_wrap = True
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    parts = [(part, size, ink) for text, size, ink in lines for part in text.splitlines() if part]
    for at, (text, size, colour) in enumerate(parts):
        paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_before = PP_ALIGN.LEFT, Pt(gap if at else 0)
        # A slide's body is a list of bullets unless it is told otherwise.
        looks = paragraph._p.pPr
        looks.attrib.update({"marL": "0", "indent": "0"})
        looks.append(looks.makeelement(looks.tag.replace("pPr", "buNone")))
        _run(paragraph, text, size, colour, bold=bold)


def _run(paragraph: Any, text: str, size: float, colour: str, *, bold: bool = False) -> None:
    run = paragraph.add_run()
    run.text = unbroken(text)
    run.font.size, run.font.bold, run.font.color.rgb = Pt(size), bold, RGBColor.from_string(colour)


def _add_rule(slide: Any, box: _Box, colour: str) -> None:
    rule = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *box.lengths)
    _fill(rule.fill, colour)
    rule.line.fill.background()
    rule.shadow.inherit = False


def _fill(fill: Any, colour: str) -> None:
    fill.solid()
    fill.fore_color.rgb = RGBColor.from_string(colour)


def _height(text: str, width: float, size: float) -> float:
    """An estimate, since only the reader's program knows the font."""
    lines = sum(math.ceil(len(one) * _LETTER * size / width) for one in text.splitlines())
    return max(lines, 1) * _LINE * size


def _size(text: str, width: float, height: float, largest: int) -> int:
    """The largest font in which the text fits its box."""
    return next((one for one in range(largest, 7, -1) if _height(text, width, one) <= height), 7)
