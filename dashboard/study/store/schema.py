"""The store's tables. A store of version n has had the first n migrations."""

import hashlib
import sqlite3

APPLICATION_ID = int.from_bytes(b"rpmd")

# Append only, and only add tables, so that `migrate_in_memory` works.
# Settings, networks and plans are JSON, and can gain fields without a migration.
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
    (
        """CREATE TABLE study_keys (
            share TEXT PRIMARY KEY,
            study TEXT NOT NULL UNIQUE REFERENCES studies ON DELETE CASCADE,
            checksum TEXT)""",
        "INSERT INTO study_keys SELECT share_key(id), id, NULL FROM studies",
        """CREATE TABLE study_data (
            study TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
            network TEXT NOT NULL REFERENCES networks,
            original TEXT REFERENCES networks,
            PRIMARY KEY (study, network))""",
        "INSERT INTO study_data SELECT id, network, NULL FROM studies WHERE network IS NOT NULL",
        """CREATE TABLE deleted_scenarios (
            study TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
            key TEXT NOT NULL,
            digest TEXT NOT NULL,
            network TEXT NOT NULL REFERENCES networks,
            record TEXT NOT NULL,
            PRIMARY KEY (study, key))""",
    ),
]


def share_key(key: str) -> str:
    """The key of a study's link for stakeholders. A hash does not give away the full one."""
    return hashlib.sha256(f"share {key}".encode()).hexdigest()[:32]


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
    if statements := _pending(connection):
        for statement in statements:
            connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")


def migrate_in_memory(connection: sqlite3.Connection) -> None:
    """For reading an older store, which may be read-only: the tables last with the connection."""
    for statement in _pending(connection):
        connection.execute(statement.replace("CREATE TABLE", "CREATE TEMP TABLE"))


def _pending(connection: sqlite3.Connection) -> list[str]:
    connection.create_function("share_key", 1, share_key, deterministic=True)
    return [statement for step in MIGRATIONS[version_of(connection) :] for statement in step]
