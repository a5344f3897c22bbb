"""Where studies are kept: one SQLite file, described in docs/reference/studies.md."""

from dashboard.study.store.database import StoreError
from dashboard.study.store.studies import Entry, MissingStudyError, ReadOnlyError, Store, Stored

__all__ = [
    "Entry",
    "MissingStudyError",
    "ReadOnlyError",
    "Store",
    "StoreError",
    "Stored",
]
