"""Checking whether a Neo4j suits graphlode, without changing anything in it."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Literal

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import DatabaseError, GraphlodeError
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.bolt.rights import missing_privileges, refusal_to_write
from graphlode.graphdb.catalog import obstacles
from graphlode.graphdb.catalog.labels import label_report
from graphlode.graphdb.catalog.record import stored_version
from graphlode.graphdb.catalog.schema import FORMAT_VERSION
from graphlode.graphdb.connect import choose_server
from graphlode.graphdb.plugin.link import is_installed
from graphlode.procedures.memory import free_bytes

OLDEST_NEO4J = (5, 26)
# With less than these, a load of ordinary size is cut into smaller transactions, and a run may be refused.
AMPLE_TRANSACTION_BYTES = 2**30
AMPLE_FREE_BYTES = 2**30

Status = Literal["ok", "warning", "failed"]
_Finding = tuple[Status, str, str]

_MEMORY_LIMITS = (
    "db.memory.transaction.max",
    "db.memory.transaction.total.max",
    "dbms.memory.transaction.total.max",
)
_UNITS = ("B", "KiB", "MiB", "GiB", "TiB")


@dataclass(frozen=True)
class Check:
    """One finding of `doctor`.

    Attributes:
        name: What was checked, such as `version`.
        status: `ok`; `warning` if graphlode works with some limit; or `failed`.
        detail: What was found.
        remedy: What to do about it, unless all is well.

    Examples:
        >>> [check.status for check in graphlode.doctor() if check.name == "version"]
        ['ok']
    """

    name: str
    status: Status
    detail: str
    remedy: str = ""


def doctor(
    uri: str | None = None,
    *,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    control: Control | None = None,
) -> list[Check]:
    """Check a database's connection, version, format, rights, constraints, plugin, memory and labels.

    Nothing is stored or migrated. A fault is reported as a check that failed, and not raised.

    Args:
        uri: The server. By default it is `NEO4J_URI`, or else the local server, which is started if need be.
        username: Who logs in. By default it is `neo4j`, or without `uri` whom the settings name.
        password: That user's password. Without `uri`, it too defaults to the settings.
        database: By default the user's home database, or without `uri` the one in `NEO4J_DATABASE`.
        control: Follows or cancels the start of the local server.

    Examples:
        >>> [(check.name, check.status) for check in graphlode.doctor("bolt://127.0.0.1:no-port")]
        [('connection', 'failed')]
    """
    control = control or Control()
    try:
        address = choose_server(uri, username, password, database, control)
        with closing(Database(address)) as opened:
            opened.verify()
            return [check for name, find in _CHECKS.items() for check in _checked(name, find, opened)]
    except GraphlodeError as error:
        control.check()
        cause, _, remedy = str(error).rpartition(": ")  # That is where messages have their remedy.
        cause, remedy = (cause, remedy) if cause else (remedy, "Run this again.")
        return [Check("connection", "failed", f"{cause.rstrip('.')}.", remedy[:1].upper() + remedy[1:])]


def _checked(name: str, find: Callable[[Database], Iterator[_Finding]], database: Database) -> list[Check]:
    try:
        return [Check(name, *finding) for finding in find(database)]
    except DatabaseError as error:
        remedy = "Run this as a user with more rights, or ask the server's administrator."
        return [Check(name, "warning", f"This could not be checked. {error}", remedy)]


def _connection(database: Database) -> Iterator[_Finding]:
    address = database.address
    yield "ok", f"The database {address.database!r} at {address.uri} answers {address.username!r}.", ""
    if not address.routed:
        copies = database.read("SHOW DATABASES YIELD name WHERE name = $name", name=address.database.lower())
        if len(copies) > 1:
            yield (
                "warning",
                "It is in a cluster, but this address reaches only one member.",
                "Begin NEO4J_URI with neo4j:// or neo4j+s://, so that writes find the leader.",
            )


def _version(database: Database) -> Iterator[_Finding]:
    query = "CALL dbms.components() YIELD name, versions, edition WHERE name = 'Neo4j Kernel' RETURN *"
    [kernel] = database.read(query)
    version = kernel["versions"][0]
    found = f"It is Neo4j {version}, {kernel['edition']} edition."
    if tuple(map(int, re.findall(r"\d+", version)[:2])) >= OLDEST_NEO4J:
        yield "ok", found, ""
    else:
        yield "failed", found, "Upgrade it to 5.26 or later, or unset NEO4J_URI to use the local server."


def _format(database: Database) -> Iterator[_Finding]:
    version = stored_version(database)
    found = f"What graphlode stored is in format {version}."
    if version is None:
        yield "ok", "graphlode has stored nothing here.", ""
    elif version == FORMAT_VERSION:
        yield "ok", found, ""
    elif version > FORMAT_VERSION:
        yield "failed", found, f"Upgrade graphlode: this release knows only format {FORMAT_VERSION}."
    else:
        yield "warning", found, f"Make a backup: the next command migrates it to format {FORMAT_VERSION}."


def _rights(database: Database) -> Iterator[_Finding]:
    instead = "`graphlode mine --no-write` works as it is."
    if refusal := refusal_to_write(database):
        remedy = f"Log in as a user with the architect role, on a database that takes writes. {instead}"
        yield "warning", f"Nothing can be stored. {refusal}", remedy
    elif missing := missing_privileges(database):
        remedy = f"Ask for the architect role, or for those privileges. {instead}"
        yield "warning", f"This user lacks {', '.join(missing)}.", remedy
    else:
        yield "ok", "This user may write, and create labels, indexes and constraints.", ""


def _constraints(database: Database) -> Iterator[_Finding]:
    found = obstacles.obstacles(obstacles.read_constraints(database), obstacles.written_types())
    yield from (("warning", sentence, obstacles.REMEDY) for sentence in found)
    if not found:
        yield "ok", "No constraint on relationships refuses graphlode's.", ""


def _plugin(database: Database) -> Iterator[_Finding]:
    if is_installed(database):
        yield "ok", "The Cypher plugin is installed.", ""
    else:
        yield (
            "warning",
            "The Cypher plugin is not installed. Only `CALL graphlode.…` needs it.",
            "Run `graphlode plugin FOLDER` on Neo4j's plugins folder, and restart Neo4j. Aura allows none.",
        )


def _memory(database: Database) -> Iterator[_Finding]:
    found = database.read("SHOW SETTINGS $names YIELD name, value", names=list(_MEMORY_LIMITS))
    # A limit of zero means that there is none.
    limits = [(size, row["name"], row["value"]) for row in found if (size := _bytes(row["value"] or ""))]
    if limits:
        size, name, value = min(limits)
        if size >= AMPLE_TRANSACTION_BYTES:
            yield "ok", f"A transaction may take {value}.", ""
        else:
            detail = f"A transaction may take only {value}, so large work goes in smaller, slower steps."
            yield "warning", detail, f"Raise {name}, or give Neo4j more heap."
    detail = f"A run may take {(free := free_bytes()) / 2**30:.1f} GB on this machine."
    if free >= AMPLE_FREE_BYTES:
        yield "ok", detail, ""
    else:
        yield "warning", detail, "Free some memory or raise GRAPHLODE_MEMORY_GB, if large graphs are refused."


def _bytes(setting: str) -> float:
    size = re.fullmatch(rf"([\d.,]+)({'|'.join(_UNITS)})", setting)
    return float(size[1].replace(",", ".")) * 1024.0 ** _UNITS.index(size[2]) if size else 0


def _labels(database: Database) -> Iterator[_Finding]:
    report = label_report(database)
    for use in report:
        if use.clash:
            yield "warning", use.clash, use.remedy
    if renamed := [f"{use.label} for {use.name}" for use in report if use.label != use.name]:
        yield "ok", f"graphlode's labels here are {', '.join(renamed)}.", ""
    elif not any(use.clash for use in report):
        yield "ok", "None of graphlode's labels clashes with the data's.", ""


_CHECKS = {
    "connection": _connection,
    "version": _version,
    "format": _format,
    "rights": _rights,
    "constraints": _constraints,
    "plugin": _plugin,
    "memory": _memory,
    "labels": _labels,
}
