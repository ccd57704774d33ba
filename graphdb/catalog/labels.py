"""Choosing public labels that the user's data does not have."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import ConflictError, UsageError
from graphlode.graphdb.bolt.cypher import quote
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog.additions import NOTE
from graphlode.graphdb.catalog.record import read_labels, record, record_label
from graphlode.graphdb.catalog.relabelling import relabel
from graphlode.graphdb.catalog.schema import (
    Schema,
    create,
    ensure_schema,
    made_by_us,
    public_indexes,
    read_schema,
)
from graphlode.graphdb.model.labels import CLASH_PREFIX, NAMES, OWN_PREFIX, Labels, own

__all__ = ["LabelUse", "claim_labels", "find_clash", "label_report", "read_labels", "set_prefix"]

_PREFIX = re.compile(r"([A-Za-z][A-Za-z0-9_]{0,39})?")


@dataclass(frozen=True)
class LabelUse:
    """One of graphlode's labels in one database.

    Attributes:
        name: What the manual calls it.
        label: What it is called here, or will be when it is first needed.
        nodes: How many of graphlode's nodes have it.
        clash: A sentence if graphlode's nodes share it with the user's data, and otherwise empty.
        remedy: What to do about the clash.

    Examples:
        >>> [use.label for use in lode.label_report() if use.name == "Entity"]
        ['Entity']
    """

    name: str
    label: str
    nodes: int
    clash: str = ""
    remedy: str = ""


def claim_labels(database: Database, names: Iterable[str], control: Control | None = None) -> Labels:
    """Prepare a database for writing nodes with some of graphlode's labels.

    One that the user's data has, or has come to have, gives way to one with a prefix, and `control` is told.
    """
    control = control or Control()
    schema = ensure_schema(database)
    labels = before = read_labels(database)
    for name in sorted(set(names)):
        label = labels[name]
        taken = name in labels.taken
        alone = taken and _count(database, label) == _count(database, own(name))
        clash = _constraint_on(label, schema)
        if not (clash or alone or name in labels.shared):
            clash = _strangers_with(database, label, own(name))
        if clash:
            label = _free_label(database, name, before, schema)
            control.say(f"{clash}, so graphlode's is {'now ' if taken else ''}{label}: use that in queries.")
        if clash or not taken:
            create(database, public_indexes(name, label), schema)
            record_label(database, name, label, labels[name] if taken else None)
            labels = read_labels(database)
        if name in labels.former and (clash or not alone):
            relabel(database, name, control)
    return labels


def set_prefix(database: Database, prefix: str, control: Control) -> Labels:
    """Call every label `prefix` and its name from now on. Running it again ends an interrupted change."""
    if not _PREFIX.fullmatch(prefix) or prefix.startswith(OWN_PREFIX):
        raise UsageError(
            f"{prefix!r} cannot be a prefix: use up to 40 letters, digits or _, "
            f"beginning with a letter and not with {OWN_PREFIX}."
        )
    schema, labels = read_schema(database), read_labels(database)
    for name in _names(labels):
        in_the_way = prefix or (name in labels.taken and labels[name] != name)
        if in_the_way and (clash := find_clash(database, prefix + name, own(name), schema)):
            raise ConflictError(f"{clash}, so nothing was changed: choose another prefix.")
    schema = ensure_schema(database)
    for name in labels.former:
        relabel(database, name, control)
    changed = {name: label for name, label in labels.taken.items() if label != prefix + name}
    create(database, [item for name in changed for item in public_indexes(name, prefix + name)], schema)
    record(database, prefix=prefix, shared=[name for name in labels.shared if name not in changed])
    for name, label in changed.items():
        record_label(database, name, prefix + name, label)
        relabel(database, name, control)
    return read_labels(database)


def label_report(database: Database) -> list[LabelUse]:
    """Every label of graphlode's. It only reads."""
    schema, labels = read_schema(database), read_labels(database)
    report = []
    for name in _names(labels):
        label, nodes = labels[name], _count(database, own(name))
        clash = find_clash(database, label, own(name), schema)
        if clash and nodes:
            remedy = f"Give graphlode's labels a prefix: `graphlode labels --prefix {CLASH_PREFIX}`."
            report.append(LabelUse(name, label, nodes, f"{clash}, and so do graphlode's nodes.", remedy))
        else:
            report.append(
                LabelUse(name, _free_label(database, name, labels, schema) if clash else label, nodes)
            )
    return report


def find_clash(database: Database, label: str, ours: str, schema: Schema) -> str:
    """How the user's data uses a label, in words, or nothing. Nodes with the label `ours` don't count."""
    return _constraint_on(label, schema) or _strangers_with(database, label, ours)


def _names(labels: Labels) -> list[str]:
    return list(dict.fromkeys([*NAMES, *labels.taken]))


def _free_label(database: Database, name: str, labels: Labels, schema: Schema) -> str:
    def candidates() -> Iterator[str]:
        yield CLASH_PREFIX + labels.prefix + name
        yield from (f"{CLASH_PREFIX}{number}{labels.prefix}{name}" for number in count(2))

    return next(label for label in candidates() if not find_clash(database, label, own(name), schema))


def _constraint_on(label: str, schema: Schema) -> str:
    for name, item in schema:
        if item.what == "CONSTRAINT" and item.label == label and not made_by_us(name, item):
            return f"Your constraint {name} uses the label {label}"
    return ""


def _strangers_with(database: Database, label: str, ours: str) -> str:
    """A node that graphlode left to the user got the label from graphlode, and is no reason to give way."""
    query = f"MATCH (n:{quote(label)}) WHERE NOT n:{ours} AND n.{NOTE} IS NULL RETURN 1 LIMIT 1"
    return f"Your data uses the label {label}" if database.read(query) else ""


def _count(database: Database, label: str) -> int:
    """Neo4j keeps this number, so it costs no scan."""
    return int(database.read(f"MATCH (n:{quote(label)}) RETURN count(n) AS n")[0]["n"])
