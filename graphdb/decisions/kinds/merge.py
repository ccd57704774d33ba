"""Merging one node into another, the survivor.

The merged node is emptied and not deleted, so an undo gives back the very same node, and decisions on it stay
bound to it. It is its own undo record: a `GraphlodeMerged` that holds its former labels and values, and says
what the survivor gained. Each relationship that moved says so under `MOVED_BY`. Those that could not move
are saved: the ones between the two nodes, and those of which the survivor has an equal one.
"""

from collections.abc import Sequence
from typing import NamedTuple

from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.bolt.database import Row, Transaction, rows
from graphlode.graphdb.bolt.expressions import LINK, NODE_ID, NODE_NAME, is_ours
from graphlode.graphdb.catalog.record import read_labels
from graphlode.graphdb.decisions.kinds import relationships
from graphlode.graphdb.decisions.kinds.cases import (
    MERGE,
    Case,
    Purpose,
    RefusedError,
    changed_since,
    naming_constraints,
)
from graphlode.graphdb.decisions.kinds.relationships import FIELDS, Relationship, Saved, beyond
from graphlode.graphdb.decisions.proposals import show_on_moved
from graphlode.graphdb.decisions.stored import STATE
from graphlode.graphdb.decisions.verdicts import SAME_AS
from graphlode.graphdb.model.labels import BOOKKEEPING, Labels, own, public_properties
from graphlode.graphdb.model.own_keys import MOVED_BY, OWN, SAVED, as_own, under

# Before the key of a value of the survivor's that gave way to the merged node's.
REPLACED = BOOKKEEPING + "replaced_"

_NODE = "[elementId(x), labels(x), properties(x)]"
_PAIR = "MATCH (s) WHERE elementId(s) = $source MATCH (t) WHERE elementId(t) = $target"
_MERGED = (
    f"MATCH (s:GraphlodeMerged) USING INDEX s:GraphlodeMerged({OWN}decision) WHERE s.{OWN}decision = $id"
)

# Either node may have been merged before. Writing takes the locks, so that nothing changes under the merge.
_SURVIVORS = f"""
UNWIND $ends AS element MATCH (end) WHERE elementId(end) = element
MATCH (end)-[:GRAPHLODE_MERGED_INTO*0..]->(x) WHERE NOT x:GraphlodeMerged
SET x.{OWN}lock = true REMOVE x.{OWN}lock
RETURN element, {_NODE} AS node, {NODE_ID} AS id, {NODE_NAME} AS name
"""
# Results follow the merge. A proposal stays where it has a decision, or where it is on these two nodes.
_RELATIONSHIPS = f"""
{_PAIR}
RETURN COLLECT {{
    MATCH (s)-[r]-(x) WHERE NOT {is_ours("x")} WITH DISTINCT r RETURN {FIELDS}
}} AS data, COLLECT {{
    MATCH (s)--(x) WHERE NOT {is_ours("x")} AND x <> s AND x <> t
        WITH DISTINCT x MATCH (t)-[r]-(x) RETURN {FIELDS}
}} AS shared, COLLECT {{
    MATCH (s)-[r]-(x:GraphlodePattern|GraphlodePatternPart)
    WHERE NOT (x:{LINK} AND type(r) IN ['FROM', 'TO'] AND (x.version IS NOT NULL OR (x)-[:FROM|TO]->(t)))
    RETURN [{FIELDS}, x:{LINK}]
}} AS results
"""
# The merged node gives up its values first, or a uniqueness constraint would refuse them to the survivor.
_MERGE_NODES = f"""
{_PAIR} WITH s, t, properties(s) AS old, properties(t) AS kept,
    coalesce(COLLECT {{ MATCH (t)<-[:GRAPHLODE_MERGED_INTO]-(x)
        RETURN max(x.{OWN}number) }}[0], 0) + 1 AS number
REMOVE s:$(labels(s)) SET s = $record, s.{OWN}number = number, s:GraphlodeMerged
CREATE (s)-[:GRAPHLODE_MERGED_INTO]->(t)
FOREACH (key IN keys(old) | SET s['{SAVED}' + key] = old[key])
FOREACH (key IN $replaced | SET s['{REPLACED}' + key] = kept[key])
FOREACH (key IN $gained + $replaced | SET t[key] = old[key])
SET t:$($labels)
"""

_RECORD = f"""
{_MERGED} OPTIONAL MATCH (s)-[:GRAPHLODE_MERGED_INTO]->(t) SET t.{OWN}lock = true REMOVE t.{OWN}lock
RETURN [x IN [s, t] WHERE x IS NOT NULL | {_NODE}] AS nodes, COLLECT {{
    MATCH (t)-[r]-(x) WHERE any(move IN r.{MOVED_BY}
        WHERE move STARTS WITH $id) OR elementId(x) IN $neighbours
    WITH DISTINCT r, x RETURN [{FIELDS}, x:{LINK}]
}} AS relationships
"""
_RESTORE_SURVIVOR = f"""
{_PAIR} REMOVE t:$($labels) FOREACH (key IN $keys | SET t[key] = s['{REPLACED}' + key])
"""
# What a sweeping edit gave the empty node was meant for every node, and stays.
_RESTORE_MERGED = f"""
{_MERGED} WITH s, properties(s) AS record
FOREACH (r IN [(s)-[r:GRAPHLODE_MERGED_INTO]->() | r] | DELETE r) REMOVE s:GraphlodeMerged
FOREACH (key IN [key IN keys(record) WHERE key STARTS WITH '{BOOKKEEPING}'] | SET s[key] = null)
FOREACH (key IN [key IN keys(record) WHERE key STARTS WITH '{SAVED}'] |
    SET s[substring(key, {len(SAVED)})] = record[key])
SET s:$($labels)
"""

_BUILT_ON = f"""
{_MERGED} OPTIONAL MATCH (s)-[:GRAPHLODE_MERGED_INTO]->(t)
RETURN COLLECT {{
    // Merges that had nothing to do, since this one had made their nodes one.
    MATCH (s)<-[:GRAPHLODE_MERGED_INTO*0..]-()<-[:GRAPHLODE_FROM|GRAPHLODE_TO]-(d)
    WHERE d.{STATE}redundant RETURN DISTINCT d.{OWN}id
}} + COLLECT {{
    // Later merges into the same survivor.
    MATCH (t)<-[:GRAPHLODE_MERGED_INTO]-(x) WHERE x.{OWN}number > s.{OWN}number
    RETURN x.{OWN}decision ORDER BY x.{OWN}number
}} + COLLECT {{
    // Decisions that have saved a relationship which this one had moved.
    MATCH (t)<-[:GRAPHLODE_FROM|GRAPHLODE_TO]-(d)-[:GRAPHLODE_SAVED]->(x) WHERE $id IN x.{OWN}merges
    RETURN d.{OWN}id AS id
    UNION MATCH (t)<-[:GRAPHLODE_NEIGHBOUR]-(x)<-[:GRAPHLODE_SAVED]-(d) WHERE $id IN x.{OWN}merges
    RETURN d.{OWN}id AS id
}} + COLLECT {{
    // Merges of the survivor, and of the nodes that its saved relationships lead to.
    OPTIONAL MATCH (d:GraphlodeDecision {{{OWN}id: $id}})
    UNWIND [t] + [(d)-[:GRAPHLODE_SAVED]->()-[:GRAPHLODE_NEIGHBOUR]->(x) | x] AS x
    WITH x WHERE x:GraphlodeMerged RETURN DISTINCT x.{OWN}decision
}} AS ids
"""


class _Node(NamedTuple):
    element: str
    labels: list[str]
    properties: Row


def apply(tx: Transaction, cases: Sequence[Case]) -> None:
    """The survivor keeps its own values, but for those in `keep_source`, and gains all that it lacks."""
    labels = read_labels(tx)
    for case in cases:
        if not case.applied:
            with naming_constraints(case, f"merge {case}"):
                _merge(tx, case, labels)


def revert(tx: Transaction, cases: Sequence[Case]) -> None:
    """The merged node gets back all that it had. The survivor gives up what nobody has changed since."""
    labels = read_labels(tx)
    for case in cases:
        if not case.values.get("redundant"):
            with naming_constraints(case, f"undo the merge {case}"):
                _split(tx, case, labels)
    relationships.delete_saved(tx, cases)


def built_on(tx: Transaction, case: Case) -> list[str]:
    return [key for row in rows(tx, _BUILT_ON, id=case.id) for key in row["ids"]]


def without_decision(tx: Transaction, graph: str) -> list[Case]:
    """The merges of a graph whose decisions are all gone, as far as their undo records tell of them."""
    query = f"MATCH (s:GraphlodeMerged {{{OWN}graph: $graph}}) RETURN properties(s) AS s"
    cases = []
    for record in (under(OWN, row["s"]) for row in rows(tx, query, graph=graph)):
        link = {"source_name": record["name"], "type": SAME_AS, "target_name": "its survivor"}
        values = record | link | {"id": record["decision"], "applied": MERGE}
        cases.append(Case(values, None, None, [], Purpose.HOUSEKEEPING))
    return cases


def _merge(tx: Transaction, case: Case, labels: Labels) -> None:
    assert case.ends
    ends = case.ends[::-1] if case.values["survivor"] == "source" else case.ends
    found = {row["element"]: row for row in rows(tx, _SURVIVORS, ends=ends, graph=case.values["graph"])}
    if len(found) < 2:
        if case.purpose == Purpose.HOUSEKEEPING:
            case.outcome = {"redundant": True}
            return
        raise RefusedError(f"Cannot merge {case}: one of them was merged into a node that is gone.", case)
    source, target = (_Node(*found[end]["node"]) for end in ends)
    if source.element == target.element:
        case.outcome = {"redundant": True}
        return
    if not case.values["loaded"] and own("Entity") in (*source.labels, *target.labels):
        raise RefusedError(
            f"Cannot merge {case} here: merge loaded nodes under their own graph's name.", case
        )
    theirs, fixed = source.properties, ("graph", "id") if case.values["loaded"] else ()
    chosen = case.values.get("keep_source", [])
    if case.purpose == Purpose.VERDICT and (bad := [k for k in chosen if k not in theirs or k in fixed]):
        offered = listing(sorted(theirs.keys() - fixed), 12) or "none"
        raise UsageError(f"The survivor cannot take {bad[0]!r} from the other node, which offers {offered}.")
    conflicts = sorted(
        key
        for key, value in public_properties(theirs).items()
        if key not in fixed and repr(value) != repr(target.properties.get(key, value))
    )
    record = {
        "decision": case.id,
        "graph": case.values["graph"],
        "loaded": case.values["loaded"],
        "id": found[ends[0]]["id"],
        "name": found[ends[0]]["name"],
        "labels": labels.of_data(source.labels),
        "gained_labels": [x for x in labels.of_data(source.labels) if x not in target.labels],
        "gained_keys": [key for key in public_properties(theirs) if key not in target.properties],
    }
    _move_relationships(tx, case, source.element, target.element)
    rows(
        tx,
        _MERGE_NODES,
        source=source.element,
        target=target.element,
        record=as_own(record),
        labels=record["gained_labels"],
        gained=record["gained_keys"],
        replaced=[key for key in conflicts if key in chosen],
    )
    case.outcome = {"conflicts": conflicts}


def _move_relationships(tx: Transaction, case: Case, source: str, target: str) -> None:
    found = rows(tx, _RELATIONSHIPS, source=source, target=target)[0]
    data, shared = ([Relationship(*fields) for fields in found[key]] for key in ("data", "shared"))
    results = [Relationship(*fields) for fields, _ in found["results"]]

    def at_target(r: Relationship) -> Relationship:
        return r._replace(
            start=target if r.start == source else r.start, end=target if r.end == source else r.end
        )

    outward = [r for r in data if target not in (r.start, r.end)]
    moving = {r.element for r in beyond(map(at_target, outward), shared, however_moved=True)}
    equal: dict[tuple[str, ...], list[Relationship]] = {}
    for r in shared:
        equal.setdefault(r.content, []).append(r)
    relationships.save(
        tx,
        [
            relationships.to_save(
                case,
                r,
                source,
                bound=target not in (r.start, r.end),
                equal=equal.get(at_target(r).content, ()),
            )
            for r in data
            if r.element not in moving
        ],
    )
    relationships.move(
        tx,
        [
            (
                at_target(r),
                [*r.moves, *(f"{case.id}:{x}" for x in ("start", "end") if getattr(r, x) == source)],
            )
            for r in (*(r for r in outward if r.element in moving), *results)
        ],
    )
    show_on_moved(tx, {fields[2] for fields, proposal in found["results"] if proposal})


def _split(tx: Transaction, case: Case, labels: Labels) -> None:
    saved = relationships.read_saved(tx, [case.id])[case.id]
    found = rows(tx, _RECORD, id=case.id, neighbours=[copy.neighbour for copy in saved if copy.neighbour])
    nodes = [_Node(*fields) for row in found for fields in row["nodes"]]
    if len(nodes) < 2 and case.purpose in (Purpose.VERDICT, Purpose.IN_THE_WAY):
        lost = "the node that survived it" if nodes else "graphlode's record of the merged node"
        raise RefusedError(f"The merge {case} cannot be undone, since somebody has deleted {lost}.", case)
    if not nodes:
        return
    source, target = nodes[0], nodes[1] if nodes[1:] else None
    around = [Relationship(*fields) for fields, _ in found[0]["relationships"]]
    moved = [
        (r, [move for move in r.moves if not move.startswith(case.id)])
        for r in around
        if any(move.startswith(case.id) for move in r.moves)
    ]
    if case.purpose == Purpose.GIVE_UP:
        relationships.update(tx, [(r, {MOVED_BY: moves or None}) for r, moves in moved])
        rows(tx, f"{_MERGED} DETACH DELETE s", id=case.id)
        return
    if target:
        if case.purpose == Purpose.IN_THE_WAY and (change := _change_since(source, target, saved, around)):
            raise changed_since(case, change)
        _restore_survivor(tx, source, target)
    entity = [own("Entity"), labels["Entity"]] if case.values["loaded"] else []
    rows(tx, _RESTORE_MERGED, id=case.id, labels=entity + source.properties[OWN + "labels"])

    def at_source(r: Relationship) -> Relationship:
        start, end = (
            source.element if f"{case.id}:{x}" in r.moves else getattr(r, x) for x in ("start", "end")
        )
        return r._replace(start=start, end=end)

    relationships.move(tx, [(at_source(r), moves) for r, moves in moved])
    others = [(copy, target and target.element if copy.neighbour == "" else copy.neighbour) for copy in saved]
    relationships.create(tx, [(copy.between(source.element, x), {}) for copy, x in others if x])
    show_on_moved(tx, {fields[2] for fields, proposal in found[0]["relationships"] if proposal})


def _restore_survivor(tx: Transaction, source: _Node, target: _Node) -> None:
    record, given = under(OWN, source.properties), under(SAVED, source.properties)
    keys = [*record["gained_keys"], *under(REPLACED, source.properties)]
    rows(
        tx,
        _RESTORE_SURVIVOR,
        source=source.element,
        target=target.element,
        labels=record["gained_labels"],
        keys=[key for key in keys if repr(target.properties.get(key)) == repr(given[key])],
    )


def _change_since(source: _Node, target: _Node, saved: list[Saved], around: list[Relationship]) -> str | None:
    """What the owner has done to the survivor that merging again would undo, in words."""
    record, given = under(OWN, source.properties), under(SAVED, source.properties)
    links = {(r.type, r.start, r.end) for r in around}
    changes = [
        *(f"the label {x} was removed" for x in record["gained_labels"] if x not in target.labels),
        *(f"the property {key} was removed" for key in record["gained_keys"] if key not in target.properties),
        *(
            f"the property {key} was changed"
            for key in under(REPLACED, source.properties)
            if repr(target.properties.get(key)) != repr(given[key])
        ),
        *(
            f"a relationship of type {copy.type} was deleted"
            for copy in saved
            if copy.neighbour and copy.between(target.element, copy.neighbour)[1:4] not in links
        ),
    ]
    return f"{changes[0]} on the survivor" if changes else None
