"""A small network, and ways to save it."""

import csv
import io

import openpyxl

from solver.files import Source, load_network

HEADER = ["id", "name", "latitude", "longitude", "demand", "candidate", "capacity"]
PLACES = [
    ["ZA", "Žilina", 49.22, 18.74, 81219, "yes", 120500],
    ["SL", "Stará Ľubovňa", 49.3, 20.69, 1567.5, "no", ""],
    ["KE", "Košice", 48.71, 21.26, 1225044, "yes", ""],
]
MATRIX = [["id", "ZA", "KE"], ["ZA", 2.5, 1800], ["SL", 130, 75.25], ["KE", 1810, 0]]
COSTS = [[2.5, 1800], [130, 75.25], [1810, 0]]
HOSTILE_NAMES = [
    "{{7*7}}", "{% x", "${1+1}", "`", "</script>", "<b>x</b>", "O'Neil", r"C:\2019", "**x**", "=1+1"
]  # fmt: skip


def text(rows, separator=","):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(rows)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


CLEAN = text([HEADER, *PLACES])


def source(name, content):
    return Source(name, content.encode() if isinstance(content, str) else content)


def load(places=CLEAN, costs=None, sites=None, **options):
    options["sites"] = sites if sites in (None, "none") else source("sites.csv", sites)
    costs = None if costs is None else source("costs.csv", costs)
    return load_network(source("places.csv", places), costs, **options)
