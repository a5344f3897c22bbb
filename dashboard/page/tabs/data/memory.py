"""What one browser tab remembers of the data that are being prepared."""

from dataclasses import dataclass, field

from dashboard.page import state
from dashboard.page.tabs.data.draft import Draft
from solver.places import Network


@dataclass
class Memory:
    """Widgets forget their values once off the screen. The counters renew them.

    `table_start` is what the table of towns held before its edits, and `table_end` the study's
    data after them.
    """

    draft: Draft = field(default_factory=Draft)
    way: str = "upload"
    uploads: int = 0
    tables: int = 0
    table_start: Network | None = None
    table_end: Network | None = None
    table_error: str | None = None


def memory() -> Memory:
    return state.remembered(Memory)
