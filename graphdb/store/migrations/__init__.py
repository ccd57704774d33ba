"""Bringing a database in an older format up to date."""

from collections.abc import Callable

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import ConflictError, DatabaseError
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog import schema
from graphlode.graphdb.catalog.graphs import exclusively
from graphlode.graphdb.catalog.record import record, stored_version
from graphlode.graphdb.catalog.sweeps import recover_from_sweeps
from graphlode.graphdb.store.migrations import format_1, format_2

# MIGRATIONS[n] brings a database of format n to n + 1. It must be safe to run again after a crash.
MIGRATIONS: dict[int, Callable[[Database, Control], None]] = {1: format_1.migrate, 2: format_2.migrate}


def check_format(database: Database, control: Control, *, migrate: bool) -> None:
    """Refuse a newer format and migrate an older one. A database that we never wrote to stays untouched."""
    while (version := _version(database)) not in (None, schema.FORMAT_VERSION):
        assert version is not None
        if version > schema.FORMAT_VERSION:
            raise ConflictError(
                f"The database is in format {version}, but this graphlode knows only format "
                f"{schema.FORMAT_VERSION}: upgrade graphlode."
            )
        if version not in MIGRATIONS:
            raise ConflictError(f"The database claims format {version}, which no graphlode release wrote.")
        if not migrate:
            raise ConflictError(
                f"The database is in format {version}, and must be migrated before it can be read, which "
                "writes to it: `graphlode graphs` does that. Older releases cannot open it afterwards."
            )
        try:
            _migrate(database, version, control)
        except DatabaseError as error:
            raise DatabaseError(
                f"Cannot migrate the database from format {version}, which takes the right to write and to "
                f"manage constraints. The next connection goes on with it. {error}"
            ) from error
    if migrate and version:
        recover_from_sweeps(database)


def _version(database: Database) -> int | None:
    """Somebody may have deleted the record of the format, as a node without relationships."""
    return stored_version(database) or (2 if format_2.is_unmarked(database) else None)


def _migrate(database: Database, version: int, control: Control) -> None:
    with exclusively(database, "the format", control):
        if _version(database) == version:  # Or another process was first.
            control.stage(f"Migrating the database from format {version}")
            MIGRATIONS[version](database, control)
            record(database, version=version + 1)
            control.say(f"Migrated the database to format {version + 1}, which older releases cannot open.")
