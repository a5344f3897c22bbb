"""The store's tables. A store of version n has had the first n migrations."""

import sqlite3

APPLICATION_ID = int.from_bytes(b"rpmd")

# Append only. Settings, networks and plans are JSON, and can gain fields without a migration.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        "CREATE TABLE matrices (digest TEXT PRIMARY KEY, packed BLOB NOT NULL)",
        "CREATE TABLE networks (digest TEXT PRIMARY KEY, record TEXT NOT NULL)",
        """CREATE TABLE network_matrices (
            network TEXT NOT NULL REFERENCES networks ON DELETE CASCADE,
            matrix TEXT NOT NULL REFERENCES matrices,
            PRIMARY KEY (network, matrix))""",
        """CREATE TABLE studies (
            id TEXT PRIMARY KEY,
            browser TEXT NOT NULL,
            name TEXT NOT NULL,
            settings TEXT NOT NULL,
            network TEXT REFERENCES networks,
            revision INTEGER NOT NULL,
            changed REAL NOT NULL)""",
        "CREATE INDEX studies_by_browser ON studies (browser)",
        """CREATE TABLE scenarios (
            study TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
            name TEXT NOT NULL,
            position INTEGER NOT NULL,
            digest TEXT NOT NULL,
            network TEXT NOT NULL REFERENCES networks,
            record TEXT NOT NULL,
            PRIMARY KEY (study, name))""",
    ),
]


def version_of(connection: sqlite3.Connection) -> int:
    """0 for an empty database."""
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    (application,) = connection.execute("PRAGMA application_id").fetchone()
    is_empty = connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None
    if application != APPLICATION_ID and not is_empty:
        raise sqlite3.DatabaseError("it is another program's database")
    return int(version)


def migrate(connection: sqlite3.Connection) -> None:
    """Call it within a transaction, so that a failure leaves the old version whole."""
    for version in range(version_of(connection), len(MIGRATIONS)):
        for statement in MIGRATIONS[version]:
            connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {version + 1}")
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
