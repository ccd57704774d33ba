"""Pieces of Cypher for the stored decisions. `d` is a decision, `e` an entry and `p` a proposal."""

from graphlode.graphdb.bolt.expressions import LINK
from graphlode.graphdb.bolt.node_ids import node_map
from graphlode.graphdb.model.labels import BOOKKEEPING
from graphlode.graphdb.model.own_keys import OWN

# Before the keys of a decision that have no public twin, such as which change the data has from it.
STATE = BOOKKEEPING + "state_"

# Runs, loads and decisions all write to the graph's record first, and so take turns.
LOCK_GRAPH = "MATCH (g:GraphlodeGraph {name: $graph}) SET g.name = g.name"
DECISIONS = f"MATCH (d:GraphlodeDecision {{{OWN}graph: $graph}}) WHERE d.{OWN}source IS NOT NULL"
ENDS = "MATCH (a)<-[:GRAPHLODE_FROM]-(d)-[:GRAPHLODE_TO]->(b)"
# The element ids of its two nodes, with null for one that is gone.
END_ELEMENTS = (
    "[[(d)-[:GRAPHLODE_FROM]->(x) | elementId(x)][0], [(d)-[:GRAPHLODE_TO]->(x) | elementId(x)][0]]"
)
ENTRIES = (
    f"MATCH (e:GraphlodeDecisionEntry) USING INDEX e:GraphlodeDecisionEntry({OWN}decision) "
    f"WHERE e.{OWN}decision = d.{OWN}id"
)


def decision(key: str) -> str:
    """A MATCH and WHERE for the decision whose id is an expression."""
    return f"MATCH (d:GraphlodeDecision) USING INDEX d:GraphlodeDecision({OWN}id) WHERE d.{OWN}id = {key}"


def orphaned(variable: str) -> str:
    """A Cypher predicate: one of the two nodes of a proposal or decision is gone."""
    has = (f"EXISTS {{ ({variable})-[:{_to(variable, end)}]->() }}" for end in ("FROM", "TO"))
    return f"NOT ({' AND '.join(has)})"


def with_current_ends(holder: str, entries: str, projected: str = "") -> str:
    """A map of some entries, and of the ids and names that the ends of a proposal or decision have now.

    It is a projection of the variable `projected`, if one is given. The expression for a node stands in it
    just once, since Neo4j takes long to plan that.
    """
    stored = f"{holder}.{OWN if holder == 'd' else ''}"
    nodes = ", ".join(f"[({holder})-[:{_to(holder, end)}]->(x) | x][0]" for end in ("FROM", "TO"))
    ends = ", ".join(
        f"{end}: coalesce(ends_[{i}].id, {stored}{end}), "
        f"{end}_name: coalesce(ends_[{i}].name, {stored}{end}_name, {stored}{end})"
        for i, end in enumerate(("source", "target"))
    )
    return f"[ends_ IN [[x IN [{nodes}] | {node_map('null')}]] | {projected} {{{entries}, {ends}}}][0]"


def proposals_on(source: str, target: str, graph: str, link_type: str) -> str:
    """The list of a graph's proposals on the link of some type between two nodes."""
    return (
        f"[({source})<-[:FROM]-(on) WHERE on:{LINK} AND on.{OWN}graph = {graph} AND on.type = {link_type} "
        f"AND EXISTS {{ (on)-[:TO]->({target}) }} | on]"
    )


def decisions_on(source: str, target: str, graph: str, link_type: str) -> str:
    """Likewise of its decisions, of which there is one at most."""
    return (
        f"[({source})<-[:GRAPHLODE_FROM]-(on) WHERE on.{OWN}graph = {graph} AND on.{OWN}type = {link_type} "
        f"AND EXISTS {{ (on)-[:GRAPHLODE_TO]->({target}) }} | on]"
    )


def _to(holder: str, end: str) -> str:
    """The relationship by which a decision `d`, or else a proposal, points to one of its ends."""
    return f"GRAPHLODE_{end}" if holder == "d" else end


# The status of `p`, as people are shown it.
LINK_STATUS = f"CASE WHEN p:{LINK} AND {orphaned('p')} THEN 'orphaned' ELSE p.status END"
