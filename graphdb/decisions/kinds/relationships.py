"""Saving, restoring and moving the user's relationships.

Values are read only to be compared. They are copied within Cypher, so any type survives, known or not.
A saved relationship is a `GraphlodeSaved` node, with keys and types that no query of the user's names.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from graphlode.graphdb.bolt.database import Row, Transaction, rows
from graphlode.graphdb.decisions.kinds.cases import Case
from graphlode.graphdb.decisions.stored import decision
from graphlode.graphdb.model.own_keys import MOVED_BY, OWN, SAVED, as_own, under

# A relationship that an accept created holds its decision's id under this key.
MARK = "graphlode_decision"

# The fields of a `Relationship`, for `r`.
FIELDS = "[elementId(r), type(r), elementId(startNode(r)), elementId(endNode(r)), properties(r)]"
_EACH = "UNWIND $items AS item MATCH ()-[r]->() WHERE elementId(r) = item.element"
_NEW_ENDS = "MATCH (a) WHERE elementId(a) = item.start MATCH (b) WHERE elementId(b) = item.end"


class Relationship(NamedTuple):
    """A relationship, or the saved copy of one. `element`, `start` and `end` are element ids."""

    element: str
    type: str
    start: str
    end: str
    properties: Row

    @property
    def moves(self) -> list[str]:
        """Which merges have moved which of its ends."""
        return list(self.properties.get(MOVED_BY, ()))

    @property
    def content(self) -> tuple[str, ...]:
        """The same for relationships that a user cannot tell apart. Unlike `==`, it holds NaN equal."""
        values = sorted((key, repr(value)) for key, value in self.properties.items() if key != MOVED_BY)
        return self.type, self.start, self.end, repr(values)


class Saved(NamedTuple):
    """A saved relationship. One of its nodes is the one that its decision is about.

    Attributes:
        outgoing: Whether it started at that node.
        neighbour: The element id of its other node: None if that was deleted, and "" if it is the
            decision's other node.
    """

    element: str
    type: str
    outgoing: bool
    neighbour: str | None
    properties: Row

    def between(self, node: str, other: str) -> Relationship:
        ends = (node, other) if self.outgoing else (other, node)
        return Relationship(self.element, self.type, *ends, self.properties)


def beyond(
    wanted: Iterable[Relationship], present: Iterable[Relationship], *, however_moved: bool = False
) -> list[Relationship]:
    """Those of `wanted` that are left when each of `present` has stood in for one that is equal to it.

    One that a merge has moved leaves again with its undo, and so is equal only if `however_moved` says so.
    """

    def key(r: Relationship) -> tuple[str, ...]:
        return r.content if however_moved else (*r.content, *sorted(r.moves))

    spare = Counter(map(key, present))
    left = []
    for r in wanted:
        spare[key(r)] -= 1
        if spare[key(r)] < 0:
            left.append(r)
    return left


def between_ends(tx: Transaction, cases: Sequence[Case]) -> dict[str, list[Relationship]]:
    """By decision, those between its nodes, in either direction, that have its type or that it created."""
    query = f"""
    UNWIND $items AS item {_NEW_ENDS} MATCH (a)-[r]-(b) WHERE type(r) = item.type OR r.{MARK} = item.id
    WITH DISTINCT item, r RETURN collect([item.id, {FIELDS}]) AS found
    """
    items = [
        {"id": x.id, "type": x.values["type"], "start": x.ends[0], "end": x.ends[1]} for x in cases if x.ends
    ]
    found = defaultdict(list)
    for key, fields in rows(tx, query, items=items)[0]["found"]:
        found[key].append(Relationship(*fields))
    return found


def to_save(
    case: Case, r: Relationship, node: str, *, bound: bool = False, equal: Sequence[Relationship] = ()
) -> Row:
    """An item for `save`.

    Args:
        case: The decision that takes the relationship out of the data.
        r: The relationship.
        node: The end that the decision is about.
        bound: Whether the other end is not the decision's other node, and so must be pointed to.
        equal: The relationships that stand in for it. A merge that moved one has a part in this too.
    """
    values = {
        "graph": case.values["graph"],
        "type": r.type,
        "outgoing": r.start == node,
        "bound": bound,
        "merges": sorted({move.partition(":")[0] for x in (r, *equal) for move in x.moves}),
    }
    return {"decision": case.id, "element": r.element, "values": as_own(values)}


def save(tx: Transaction, items: Sequence[Row]) -> None:
    """Replace relationships by saved copies."""
    query = f"""
    {_EACH} {decision("item.decision")}
    CREATE (d)-[:GRAPHLODE_SAVED]->(s:GraphlodeSaved) SET s = item.values
    FOREACH (key IN keys(r) | SET s['{SAVED}' + key] = r[key])
    FOREACH (x IN CASE WHEN NOT s.{OWN}bound THEN []
        WHEN s.{OWN}outgoing THEN [endNode(r)] ELSE [startNode(r)] END |
        CREATE (s)-[:GRAPHLODE_NEIGHBOUR]->(x))
    DELETE r
    """
    _run(tx, query, items)


def read_saved(tx: Transaction, ids: Iterable[str]) -> dict[str, list[Saved]]:
    """By decision."""
    query = f"""
    UNWIND $ids AS id {decision("id")} MATCH (d)-[:GRAPHLODE_SAVED]->(s)
    RETURN collect([id, elementId(s), properties(s),
        [(s)-[:GRAPHLODE_NEIGHBOUR]->(x) | elementId(x)][0]]) AS found
    """
    found = defaultdict(list)
    asked = list(ids)
    for key, element, properties, neighbour in rows(tx, query, ids=asked)[0]["found"] if asked else ():
        own = under(OWN, properties)
        other = neighbour if own["bound"] else ""
        found[key].append(Saved(element, own["type"], own["outgoing"], other, under(SAVED, properties)))
    return found


def delete_saved(tx: Transaction, cases: Sequence[Case]) -> None:
    query = f"""
    UNWIND $items AS id {decision("id")}
    FOREACH (r IN [(d)-[r:REMOVED|REMOVED_MIRROR]->(d) | r] | DELETE r)
    FOREACH (s IN [(d)-[:GRAPHLODE_SAVED]->(s) | s] | DETACH DELETE s)
    """
    _run(tx, query, [case.id for case in cases])


def create(tx: Transaction, relationships: Sequence[tuple[Relationship, Mapping[str, Any]]]) -> None:
    """Each gets the properties of the saved copy that is its `element`, if any, and then some more."""
    query = f"""
    UNWIND $items AS item {_NEW_ENDS} OPTIONAL MATCH (s) WHERE elementId(s) = item.saved
    CREATE (a)-[r:$(item.type)]->(b)
    FOREACH (key IN [key IN keys(s) WHERE key STARTS WITH '{SAVED}'] |
        SET r[substring(key, {len(SAVED)})] = s[key])
    SET r += item.more
    """
    items = [
        {"saved": r.element or None, "type": r.type, "start": r.start, "end": r.end, "more": dict(more)}
        for r, more in relationships
    ]
    _run(tx, query, items)


def move(tx: Transaction, relationships: Sequence[tuple[Relationship, Sequence[str]]]) -> None:
    """Give relationships the ends that they have here, and new `moves`.

    The old one goes first, or a uniqueness constraint would refuse the new one.
    """
    query = f"""
    {_EACH} {_NEW_ENDS} WITH item, a, b, r, properties(r) AS values DELETE r
    CREATE (a)-[moved:$(item.type)]->(b) SET moved = values, moved.{MOVED_BY} = item.moves
    """
    items = [
        {"element": r.element, "type": r.type, "start": r.start, "end": r.end, "moves": list(moves) or None}
        for r, moves in relationships
    ]
    _run(tx, query, items)


def update(tx: Transaction, relationships: Sequence[tuple[Relationship, Mapping[str, Any]]]) -> None:
    """Set properties. None removes one."""
    items = [{"element": r.element, "values": dict(values)} for r, values in relationships]
    _run(tx, f"{_EACH} SET r += item.values", items)


def delete(tx: Transaction, relationships: Iterable[Relationship]) -> None:
    _run(tx, f"{_EACH} DELETE r", [{"element": r.element} for r in relationships])


def _run(tx: Transaction, query: str, items: Sequence[Any]) -> None:
    if items:
        rows(tx, query, items=items)
