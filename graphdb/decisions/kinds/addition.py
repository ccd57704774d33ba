"""Adding a link. Its undo record is the decision's id on the relationships that it created."""

from collections.abc import Sequence

from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.bolt.database import Row, Transaction, rows
from graphlode.graphdb.decisions.kinds import relationships
from graphlode.graphdb.decisions.kinds.cases import Case, Purpose, RefusedError
from graphlode.graphdb.decisions.kinds.relationships import MARK, Relationship, Saved
from graphlode.graphdb.model.batches import UNDIRECTED
from graphlode.graphdb.model.labels import BOOKKEEPING
from graphlode.graphdb.model.own_keys import MOVED_BY

_PROVENANCE = ("curator", "at", "run", "score", "reason")
_OUR_KEYS = {MARK, MOVED_BY, UNDIRECTED, *(BOOKKEEPING + key for key in _PROVENANCE)}

_AMONG_UNDIRECTED = f"""
UNWIND $links AS link MATCH (a) WHERE elementId(a) = link[1] MATCH (b) WHERE elementId(b) = link[3]
WITH * WHERE any(x IN [a, b] WHERE EXISTS {{ (x)-[r]->() WHERE type(r) = link[2] AND r.{UNDIRECTED} }})
RETURN collect(link[0]) AS ids
"""


def apply(tx: Transaction, cases: Sequence[Case]) -> None:
    """Create each link unless the data has it. One that reverses a removed link takes over its properties."""
    found, inherited = relationships.between_ends(tx, cases), _inherited(tx, cases)
    new, kept, needless = [], [], []
    for case in cases:
        ours = [r for r in found[case.id] if r.properties.get(MARK) == case.id]
        if any((r.start, r.end) == case.ends and r not in ours for r in found[case.id]):
            needless += [] if _edits(ours, inherited[case.id]) else ours
        elif ours:
            kept += [(r, _provenance(case)) for r in ours]
        else:
            new.append(case)
    undirected = _among_undirected(tx, [case for case in new if not found[case.id]])
    relationships.delete(tx, needless)
    relationships.update(tx, kept)
    relationships.create(
        tx, [made for case in new for made in _created(case, inherited[case.id], case.id in undirected)]
    )


def revert(tx: Transaction, cases: Sequence[Case]) -> None:
    """Delete the links. When their decisions are deleted, they stay instead, as the user's own."""
    found, inherited = relationships.between_ends(tx, cases), _inherited(tx, cases)
    gone, left = [], []
    for case in cases:
        ours = [r for r in found[case.id] if r.properties.get(MARK) == case.id]
        if case.purpose != Purpose.VERDICT:
            # The removed link comes back, and its properties go back with it.
            left += [(r, dict.fromkeys([MARK, *_inherited_keys(r, inherited[case.id])])) for r in ours]
        elif edits := _edits(ours, inherited[case.id]):
            raise RefusedError(
                f"Somebody has set {listing(edits)} on the accepted link {case}, which would be lost. "
                f"Remove that first, or remove the property {MARK} to keep the link as your own.",
                case,
            )
        else:
            gone += ours
    relationships.delete(tx, gone)
    relationships.update(tx, left)


def built_on(tx: Transaction, case: Case) -> list[str]:
    return case.merged_by


def _provenance(case: Case) -> Row:
    return {MARK: case.id} | {BOOKKEEPING + key: case.values.get(key) for key in _PROVENANCE}


def _created(case: Case, inherited: list[Saved], undirected: bool) -> list[tuple[Relationship, Row]]:
    """Among undirected edges it is one too, and so a relationship in each direction."""
    assert case.ends
    more = _provenance(case) | {MOVED_BY: None, UNDIRECTED: undirected or None}
    return [
        (Relationship(copy, case.values["type"], start, end, {}), more)
        for copy in [saved.element for saved in inherited] or [""]
        for start, end in (case.ends, case.ends[::-1])[: 1 + undirected]
    ]


def _among_undirected(tx: Transaction, cases: Sequence[Case]) -> set[str]:
    links = [
        [case.id, case.ends[0], case.values["type"], case.ends[1]]
        for case in cases
        if case.values["loaded"] and case.ends and case.ends[0] != case.ends[1]
    ]
    return set(rows(tx, _AMONG_UNDIRECTED, links=links)[0]["ids"] if links else ())


def _inherited(tx: Transaction, cases: Sequence[Case]) -> dict[str, list[Saved]]:
    """By decision, the removed relationships whose place its link takes."""
    # An undone decision no longer says what it `inherits`, so that is noted when it is applied.
    origin = {case.id: case.values.get("inherits") or case.values.get("inherited") for case in cases}
    saved = relationships.read_saved(tx, filter(None, origin.values()))
    for case in cases:
        case.outcome["inherited"] = origin[case.id]
    return {key: [x for x in saved.get(other or "", ()) if x.outgoing] for key, other in origin.items()}


def _inherited_keys(r: Relationship, inherited: list[Saved]) -> set[str]:
    """The properties that it took over, and that nobody has changed."""
    values = {(key, repr(value)) for saved in inherited for key, value in saved.properties.items()}
    return {key for key, value in r.properties.items() if (key, repr(value)) in values} - _OUR_KEYS


def _edits(ours: list[Relationship], inherited: list[Saved]) -> list[str]:
    """The keys that somebody has set on the relationships that a decision created."""
    return sorted(
        {key for r in ours for key in r.properties.keys() - _inherited_keys(r, inherited)} - _OUR_KEYS
    )
