"""The decision log: who said what about which link. It never changes the data; `enforcing.py` does."""

import uuid
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from graphlode.graphdb.base.errors import NotFoundError
from graphlode.graphdb.bolt.database import Row, Transaction, rows
from graphlode.graphdb.decisions.proposals import show_decisions
from graphlode.graphdb.decisions.stored import ENTRIES, STATE, decision
from graphlode.graphdb.decisions.verdicts import OPEN, STATUSES
from graphlode.graphdb.model.labels import Labels
from graphlode.graphdb.model.own_keys import OWN, under, with_own

# What a decision takes from the entry that it shows, and from the one that stands.
_SHOWN = ("kind", "curator", "at", "note", "run", "score", "reason", "replacement", "part_of")
_STANDING = ("verdict", "effect", "survivor", "keep_source", "inherits")


def new_id() -> str:
    return uuid.uuid4().hex


@dataclass(eq=False)
class Record:
    """One link's decision with all its entries: read from Neo4j, changed in memory, and written back.

    The verdicts that are not `undone` form a stack, whose top is the standing one. An entry with a
    `replacement_decision` has a twin there, which is `part_of` it and counts only while it stands itself.
    An entry that changes the data names its `effect`, which is a key of `kinds.EFFECTS`.

    Attributes:
        properties: Its `graph`, `source`, `type` and `target`, their names, and whether they were `loaded`.
        entries: The oldest first.
        ends: The element ids of its nodes, if it is not stored yet.
        state: What else is kept with it, and is not for users.
    """

    id: str
    properties: Row
    entries: list[Row] = field(default_factory=list)
    ends: tuple[str, str] | None = None
    state: Row = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._stored = len(self.entries)

    @property
    def standing(self) -> Row | None:
        return next((e for e in reversed(self.entries) if e["verdict"] != "undo" and not e["undone"]), None)

    @property
    def shown(self) -> Row:
        """The entry whose curator, time and note the decision shows."""
        return self.standing or self.entries[-1]

    @property
    def status(self) -> str:
        return STATUSES[self.standing["verdict"]] if self.standing else OPEN

    def append(self, entry: Row) -> None:
        if entry["verdict"] == "undo" and self.standing:
            self.standing["undone"] = True
        key = {name: self.properties[name] for name in ("graph", "source", "type", "target")}
        self.entries.append(
            entry | key | {"decision": self.id, "number": len(self.entries) + 1, "undone": False}
        )

    def changes(self) -> Row:
        standing = self.standing or {}
        state = {
            **{key: self.shown.get(key) for key in _SHOWN},
            **{key: standing.get(key) for key in _STANDING},
            "entry": standing.get("id"),
            "status": self.status,
            "version": len(self.entries),
        }
        return {
            "id": self.id,
            "values": with_own(self.properties | state) | {STATE + key: x for key, x in self.state.items()},
            "new": [with_own(entry) for entry in self.entries[self._stored :]],
            "undone": [entry["id"] for entry in self.entries if entry["undone"]],
        }


def read_records(tx: Transaction, ids: Collection[str]) -> dict[str, Record]:
    """Some decisions by their ids, and those on the links that they put in place of removed ones."""
    found = rows(
        tx,
        f"UNWIND $ids AS id {decision('id')} "
        f"RETURN id, properties(d) AS d, COLLECT {{ {ENTRIES} RETURN properties(e) }} AS entries",
        ids=list(ids),
    )
    records = {}
    for row in found:
        entries = sorted((under(OWN, entry) for entry in row["entries"]), key=lambda entry: entry["number"])
        key = {name: row["d"][OWN + name] for name in ("graph", "source", "type", "target", "loaded")}
        records[row["id"]] = Record(row["id"], key, entries, state=under(STATE, row["d"]))
    entries = [entry for record in records.values() for entry in record.entries if entry.get("replacement")]
    if more := {entry["replacement_decision"] for entry in entries}.difference(ids):
        return read_records(tx, {*ids, *more})
    return records


def write_records(tx: Transaction, labels: Labels, records: Sequence[Record]) -> None:
    """Store some changed decisions, and show them on their proposals."""
    if new := [{"values": with_own({"id": x.id}), "ends": x.ends} for x in records if x.ends]:
        create = f"""
        UNWIND $new AS new
        MATCH (a) WHERE elementId(a) = new.ends[0] MATCH (b) WHERE elementId(b) = new.ends[1]
        CREATE (a)<-[:FROM]-(d{labels.of("Decision")})-[:TO]->(b),
            (a)<-[:GRAPHLODE_FROM]-(d)-[:GRAPHLODE_TO]->(b)
        SET d = new.values RETURN count(*) AS created
        """
        if rows(tx, create, new=new)[0]["created"] < len(new):
            raise NotFoundError("An end of the link was deleted in the meantime.")
    update = f"""
    UNWIND $changes AS change {decision("change.id")} SET d += change.values
    FOREACH (entry IN change.new | CREATE (d)-[:HAS_ENTRY]->(new{labels.of("DecisionEntry")}) SET new = entry)
    WITH d, change {ENTRIES} WITH e, e.{OWN}id IN change.undone AS undone WHERE e.{OWN}undone <> undone
    SET e.undone = undone, e.{OWN}undone = undone
    """
    rows(tx, update, changes=[record.changes() for record in records])
    show_decisions(tx, [record.id for record in records])
