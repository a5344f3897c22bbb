"""What one browser tab remembers of the data that are being prepared."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dashboard.page import state
from dashboard.page.data.draft import Draft, Upload
from dashboard.page.data.waiting import Errand


@dataclass
class Memory:
    """Widgets forget their values once off the screen. `uploads` counts each slot's files.

    The unit stands outside the draft, since a new one is no reason to read a large file again.
    """

    draft: Draft = field(default_factory=Draft)
    unit: str = ""
    way: str = "upload"
    uploads: Counter[str] = field(default_factory=Counter)
    reader: Errand = field(default_factory=Errand)
    restorer: Errand = field(default_factory=Errand)


def memory() -> Memory:
    return state.remembered(Memory)


def revise(change: Callable[..., Draft], *arguments: Any, **options: Any) -> None:
    """Replace the draft by `change(draft, ...)`, and end the reading of the old one."""
    kept = memory()
    kept.draft = change(kept.draft, *arguments, **options)
    kept.reader.drop()


def tie(slot: Upload, name: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """`state.tie` for a widget about one file. A late message must not reach the next file."""
    count = memory().uploads[slot]

    def store_if_current(new: Any) -> None:
        if count == memory().uploads[slot]:
            store(new)

    return state.tie(f"own-{slot}-{count}-{name}", value, store_if_current)
