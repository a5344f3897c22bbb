"""Transactions on the store's file, and what to say when the file or the disk lets them down."""

import errno
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from dashboard.study.store import schema

FILE_NAME = "studies.sqlite"
_BUSY_SECONDS = 20.0


class StoreError(Exception):
    """The store cannot do what was asked, and is unchanged. The message is for the visitor."""


class Database:
    """Each transaction has a connection of its own, so any thread or process may make one."""

    def __init__(self, folder: Path, limit: int) -> None:
        self.path, self.limit = folder / FILE_NAME, limit
        self._is_sound = False

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection | None]:
        """None if nothing was ever saved."""
        with self._explained():
            if not self.path.exists():
                yield None
                return
            with closing(self._connect()) as connection:
                connection.execute("BEGIN")
                if not self._version(connection):
                    yield None
                    return
                self._check_length(connection)
                schema.migrate_in_memory(connection)
                yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All of the changes are on disk when this ends, or none."""
        with self._explained():
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self.path.exists():
                self.path.touch(mode=0o600)
            with closing(self._connect()) as connection:
                if not self._version(connection):
                    connection.execute("PRAGMA auto_vacuum = FULL")
                self.check(connection)
                (page,) = connection.execute("PRAGMA page_size").fetchone()
                connection.execute(f"PRAGMA max_page_count = {max(1, self.limit // page)}")
                connection.execute("PRAGMA secure_delete = ON")
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute("BEGIN IMMEDIATE")
                self._check_length(connection)
                schema.migrate(connection)
                yield connection
                connection.execute("COMMIT")

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self.path, _BUSY_SECONDS, isolation_level=None)

    def _version(self, connection: sqlite3.Connection) -> int:
        version, newest = schema.version_of(connection), len(schema.MIGRATIONS)
        if version > newest:
            raise StoreError(
                f"The store has version {version}, and this installation reads up to version "
                f"{newest}. Upgrade robust-pmedian."
            )
        return version

    def check(self, connection: sqlite3.Connection) -> None:
        """Read the whole file, once. Writing to a damaged one could destroy what is left of it."""
        if not self._is_sound:
            if connection.execute("PRAGMA main.integrity_check(1)").fetchone() != ("ok",):
                raise sqlite3.DatabaseError("it fails SQLite's check")
            self._is_sound = True

    def _check_length(self, connection: sqlite3.Connection) -> None:
        """SQLite reads the missing end of a last page as zeros, and so silently loses rows."""
        (page,) = connection.execute("PRAGMA page_size").fetchone()
        if self.path.stat().st_size % page:
            raise sqlite3.DatabaseError("it is cut short")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, UnicodeDecodeError) as fault:
            self._is_sound &= type(fault) is not sqlite3.DatabaseError
            raise StoreError(self._cause(fault)) from fault

    def _cause(self, fault: Exception) -> str:
        code = getattr(fault, "sqlite_errorcode", 0) & 0xFF
        number = getattr(fault, "errno", None)
        if code == sqlite3.SQLITE_FULL and self._disk_has_room():
            return (
                f"The store would pass its limit of {self.limit / 1e6:,g} MB. Delete a study or "
                "its earlier versions, or have the page started with a higher --store-limit."
            )
        if code == sqlite3.SQLITE_FULL or number in (errno.ENOSPC, errno.EDQUOT):
            return "The store's disk is full. Free some space on it, or delete a study."
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            return "The store is busy with another save. Try again in a moment."
        if isinstance(fault, OSError) or code in _DISK_FAULTS:
            return (
                f"The store's folder is read-only, full or out of reach "
                f"({getattr(fault, 'strerror', None) or fault}). Put that right, or have the page "
                "started with another --store."
            )
        # SQLite's own message quotes the damaged bytes, and Python then fails to decode it.
        what = "its tables cannot be read" if isinstance(fault, UnicodeDecodeError) else fault
        return (
            f"The store is damaged ({what}), and has been left as it is. Restore {FILE_NAME} "
            "from a backup, or have the page started with another --store."
        )

    def _disk_has_room(self) -> bool:
        """SQLite reports a full disk and the size limit alike."""
        try:
            return shutil.disk_usage(self.path.parent).free > self.limit - self.path.stat().st_size
        except OSError:
            return False


_DISK_FAULTS = (
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_PERM,
)
