"""Reading links between pairs of nodes, with what is proposed and decided on each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from graphlode.graphdb.bolt.database import Row, Transaction, rows
from graphlode.graphdb.bolt.expressions import KIND
from graphlode.graphdb.decisions.stored import decisions_on, proposals_on
from graphlode.graphdb.decisions.verdicts import DUPLICATE, SAME_AS
from graphlode.graphdb.model.identity import NodeRef
from graphlode.graphdb.model.own_keys import OWN, own_entries
from graphlode.graphdb.pull.named_graph import NamedGraph
from graphlode.graphdb.pull.resolver import describe_nodes

# A link's type between the element ids of its ends.
Triple = tuple[str, str, str]

_LINKS = f"""
UNWIND $links AS link
MATCH (a) WHERE elementId(a) = link[0] MATCH (b) WHERE elementId(b) = link[2]
RETURN collect({{
    link: link, present: EXISTS {{ (a)-[r]->(b) WHERE type(r) = link[1] }},
    merged: [x IN [a, b] | CASE WHEN x:GraphlodeMerged THEN [x.{OWN}id, x.{OWN}name, x.{OWN}labels] END],
    decision: [d IN {decisions_on("a", "b", "$graph", "link[1]")} |
        {{{own_entries("d", ("id", "verdict", "kind", "source", "target"))}}}][0],
    proposals: [p IN {proposals_on("a", "b", "$graph", "link[1]")} | p {{
        .id, .run, .score, .reason, kind: {KIND},
        started: [(p)<-[:FOUND]-(run) | run.{OWN}started.epochMillis][0],
        replacement: [(x)<-[:REPLACEMENT_FROM]-(p)-[:REPLACEMENT_TO]->(y) |
            [elementId(x), coalesce(p.replacement_type, p.type), elementId(y)]][0]
    }}]
}}) AS links
"""


@dataclass(eq=False)
class Link:
    """A link between two nodes, whether or not the graph has it.

    Attributes:
        ends: Their element ids; None for the link of a decision that has lost one.
        present: Whether the graph has it.
        proposals: The newest run's first. Each has its `replacement` as a `Triple`, if it offers one.
        decision: The id of its decision.
        decided: Whether a verdict stands on it.
        kind: What its decision judged.
    """

    ends: tuple[str, str] | None
    type: str
    nodes: Sequence[NodeRef]
    present: bool = False
    proposals: list[Row] = field(default_factory=list)
    decision: str | None = None
    decided: bool = False
    kind: str | None = None

    @classmethod
    def orphaned(cls, decision: Row) -> "Link":
        nodes = [NodeRef(decision[end], decision[f"{end}_name"], ()) for end in ("source", "target")]
        return cls(None, decision["type"], nodes, decision=decision["id"], decided=bool(decision["verdict"]))

    @property
    def ids(self) -> list[str]:
        return [node.id for node in self.nodes]

    @property
    def names(self) -> list[str]:
        return [node.name for node in self.nodes]

    @property
    def duplicates(self) -> list[Row]:
        return [proposal for proposal in self.proposals if proposal["kind"] == DUPLICATE]

    def __str__(self) -> str:
        return f"{self.names[0]} {self.type} {self.names[1]}"


def read_links(tx: Transaction, named: NamedGraph, triples: Iterable[Triple]) -> dict[Triple, Link]:
    """A link that may be a pair of duplicates is read in both directions."""
    asked = set(triples)
    asked |= {(b, link_type, a) for a, link_type, b in asked if link_type == SAME_AS}
    found = rows(tx, _LINKS, graph=named.name, links=list(asked))[0]["links"]
    nodes = describe_nodes(tx, named, {end for a, _, b in asked for end in (a, b)})
    links = {}
    for row in found:
        (a, link_type, b), decision = row["link"], row["decision"] or {}
        ends = [
            NodeRef(merged[0], merged[1], merged[2], element)
            if merged
            else _with_id(nodes[element], decision.get(end))
            for end, element, merged in zip(("source", "target"), (a, b), row["merged"], strict=True)
        ]
        links[a, link_type, b] = Link(
            (a, b),
            link_type,
            ends,
            row["present"],
            sorted(row["proposals"], key=lambda proposal: -(proposal["started"] or 0)),
            decision.get("id"),
            decision.get("verdict") is not None,
            decision.get("kind"),
        )
    return links


def _with_id(node: NodeRef, stored: str | None) -> NodeRef:
    """Somebody may have removed the id of a loaded node."""
    own = node.id or stored or node.element
    return replace(node, id=own, name=node.name or own)
