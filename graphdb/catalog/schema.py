"""The constraints and indexes of the stored model.

Every constraint is on one of graphlode's own labels, so none can refuse a write of the user's.
"""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from graphlode.graphdb.base.errors import DatabaseError, GraphlodeError
from graphlode.graphdb.bolt.cypher import quote
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog.record import record, stored_version
from graphlode.graphdb.model.labels import BOOKKEEPING, NAMES, OWN_PREFIX
from graphlode.graphdb.model.own_keys import OWN

FORMAT_VERSION = 3


class Item(NamedTuple):
    """A constraint or an index. Its `what` is `CONSTRAINT` or `INDEX`."""

    what: str
    label: str
    keys: tuple[str, ...]

    @property
    def name(self) -> str:
        return BOOKKEEPING + "_".join((self.label, *self.keys))


# No index on `graph` alone: on a fresh database the planner would prefer it to the unique key.
_ITEMS = (
    Item("CONSTRAINT", "GraphlodeFormat", ("product",)),
    Item("CONSTRAINT", "GraphlodeGraph", ("name",)),
    Item("CONSTRAINT", "GraphlodeLock", ("name",)),
    Item("CONSTRAINT", "GraphlodeEntity", ("graph", "id")),
    Item("CONSTRAINT", "GraphlodeRun", ("graph", "id")),
    Item("CONSTRAINT", "GraphlodePattern", ("graph", "id")),
    Item("CONSTRAINT", "GraphlodeDecision", (f"{OWN}id",)),
    Item("INDEX", "GraphlodeDecision", (f"{OWN}graph", f"{OWN}source")),
    Item("INDEX", "GraphlodeDecisionEntry", (f"{OWN}graph", f"{OWN}at")),
    Item("INDEX", "GraphlodeDecisionEntry", (f"{OWN}decision",)),
    Item("INDEX", "GraphlodeMerged", (f"{OWN}decision",)),
    Item("INDEX", "GraphlodePattern", ("run", "rank")),
    Item("INDEX", "GraphlodePatternPart", ("run",)),
    Item("INDEX", "GraphlodeMissingLink", ("graph", "source")),
    Item("INDEX", "GraphlodeSuspiciousLink", ("graph", "source")),
    Item("INDEX", "GraphlodeDuplicate", ("graph", "source")),
)

# Users' queries find these by graph and id, under the public label.
_SEARCHED = ("Entity", "Pattern")

_SHOW = {
    "CONSTRAINT": "SHOW CONSTRAINTS YIELD name, entityType, labelsOrTypes, properties "
    "WHERE entityType = 'NODE'",
    "INDEX": "SHOW INDEXES YIELD name, entityType, labelsOrTypes, properties, owningConstraint "
    "WHERE entityType = 'NODE' AND owningConstraint IS NULL",
}

Schema = list[tuple[str, Item]]


def read_schema(database: Database) -> Schema:
    """Every constraint and index on nodes, whoever made it, with its name."""
    return [
        (row["name"], Item(what, label, tuple(row["properties"])))
        for what, query in _SHOW.items()
        for row in database.read(query)
        for label in row["labelsOrTypes"] or ()
    ]


def made_by_us(name: str, item: Item) -> bool:
    on_own_label = name.startswith(BOOKKEEPING) and item.label.startswith(OWN_PREFIX)
    return name == item.name or on_own_label or _of_format_1(name, item)


def drop_outdated(database: Database, schema: Schema) -> None:
    """Drop what format 1 put on the public labels."""
    drop(database, [found for found in schema if _of_format_1(*found)])


def _of_format_1(name: str, item: Item) -> bool:
    names = (f"{BOOKKEEPING}{item.label.lower()}_{ending}" for ending in ("key", *item.keys[:1]))
    return item.label in NAMES and name in names


def public_indexes(name: str, label: str) -> list[Item]:
    """The indexes that serve users' queries, where `label` is the public label of `name`."""
    return [Item("INDEX", label, ("graph", "id"))] if name in _SEARCHED else []


def ensure_schema(database: Database, version: int | None = None) -> Schema:
    """Prepare a database for a write, and return its schema as it was.

    If it has no record of its format, it gets one of `version`, by default the current one.
    """
    schema = read_schema(database)
    first = stored_version(database) is None
    if first:
        # `labels(n)` lists labels in the order in which Neo4j met them, and users' queries take the first.
        with suppress(DatabaseError):
            database.write("UNWIND $names AS name CALL db.createLabel(name) RETURN 1", names=NAMES)
    create(database, _ITEMS, schema)
    if first:
        drop_outdated(database, schema)  # A set-up of format 1 that failed left some behind.
        record(database, version=version or FORMAT_VERSION)
    return schema


def create(database: Database, items: Iterable[Item], schema: Schema) -> None:
    """Create those of `items` that `schema` lacks: all of them, or none."""
    present = {item for _, item in schema}
    missing = [item for item in items if item not in present]
    for count, item in enumerate(missing, 1):
        keys = ", ".join(f"n.{key}" for key in item.keys)
        rule = f"REQUIRE ({keys}) IS UNIQUE" if item.what == "CONSTRAINT" else f"ON ({keys})"
        try:
            database.write(f"CREATE {item.what} {item.name} IF NOT EXISTS FOR (n:{item.label}) {rule}")
        except BaseException as error:
            with suppress(GraphlodeError):
                drop(database, [(made.name, made) for made in missing[:count]])
            if not isinstance(error, DatabaseError):
                raise
            raise DatabaseError(
                f"Cannot create graphlode's {item.what.lower()} on {item.label}, so none was added. {error}"
            ) from error
    # The user's own indexes may be busy for hours, so only ours are waited for.
    for name, item in read_schema(database) if missing else ():
        if item in missing and item.what == "INDEX":
            database.run("CALL db.awaitIndex($name, 86400)", {"name": name})


def drop(database: Database, schema: Schema) -> None:
    for name, item in schema:
        database.write(f"DROP {item.what} {quote(name)} IF EXISTS")
