"""The flows as CSV."""

import re
from typing import TYPE_CHECKING

from dashboard.views.exports.records import flow_records

if TYPE_CHECKING:
    from dashboard.views.findings import Subject

# Where a spreadsheet could start a cell, whichever separator it is set to, and a formula follows.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")


def write(subject: "Subject") -> bytes:
    flows = flow_records(subject.plan, subject.by)
    for name in flows.select_dtypes(exclude=["number", "bool"]):
        flows[name] = flows[name].map(as_text, na_action="ignore")
    # Without the byte order mark, Excel misreads accents.
    text = flows.to_csv(index=False, header=list(map(as_text, flows)), lineterminator="\r\n")
    return text.encode("utf-8-sig", "replace")


def as_text(text: str) -> str:
    """CSV has no types, so an apostrophe is all that keeps `=1+1` from being calculated."""
    return _FORMULA.sub(r"\1'", text)
