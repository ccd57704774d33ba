"""Finding the link that a verdict is about."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product

from graphlode.graphdb.base.errors import NotFoundError, UsageError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.bolt.database import Row, Transaction, rows
from graphlode.graphdb.bolt.expressions import LINK
from graphlode.graphdb.decisions.element_ids import ELEMENT_ID, retired_element_ids
from graphlode.graphdb.decisions.links import Link, Triple, read_links
from graphlode.graphdb.decisions.merged_nodes import MergedNodes
from graphlode.graphdb.decisions.stored import END_ELEMENTS
from graphlode.graphdb.decisions.verdicts import DUPLICATE, SAME_AS, Verdict
from graphlode.graphdb.model.identity import Candidates, Match, NodeRef
from graphlode.graphdb.model.own_keys import OWN, own_entries
from graphlode.graphdb.pull.named_graph import NamedGraph
from graphlode.graphdb.pull.resolver import find_nodes

_PROPOSAL = """p {
    .id, .source, .type, .target, proposal: true,
    ends: [[(p)-[:FROM]->(x) | elementId(x)][0], [(p)-[:TO]->(x) | elementId(x)][0]]
}"""
_KEYS = ("id", "source", "type", "target", "source_name", "target_name", "verdict")
_DECISION = f"{{{own_entries('d', _KEYS)}, proposal: false, ends: {END_ELEMENTS}}}"
_STORED_UNDER = " UNION ALL ".join(
    f"MATCH (p:{label} {{graph: $graph, source: link[0]}}) RETURN p" for label in LINK.split("|")
)
# The proposals and decisions that have a verdict's id, and those that were stored under its nodes' ids.
_HOLDERS = f"""
UNWIND $links AS link
RETURN collect({{
    pinned: (
        COLLECT {{ MATCH (p:GraphlodePattern {{graph: $graph, id: link[3]}})
            WHERE p:{LINK} RETURN {_PROPOSAL} }}
        + COLLECT {{
            MATCH (d:GraphlodeDecision {{{OWN}id: link[3]}}) WHERE d.{OWN}graph = $graph RETURN {_DECISION}
        }}
    )[0],
    named: [p IN COLLECT {{ {_STORED_UNDER} }} WHERE p.type = link[1] AND p.target = link[2] | {_PROPOSAL}]
        + COLLECT {{
            MATCH (d:GraphlodeDecision {{{OWN}graph: $graph, {OWN}source: link[0]}})
            WHERE d.{OWN}type = link[1] AND d.{OWN}target = link[2] RETURN {_DECISION}
        }}
}}) AS holders
"""


class Locator:
    """Finds the links of some verdicts in a few queries, however many they are.

    A verdict's `id` says most. Next comes a proposal that was stored under the verdict's ids, which so
    keep their meaning after a rename; then the nodes of the graph that now have those ids or names; then the
    nodes that had them when they were merged; and last a decision that was stored under them. An undo looks
    only at links with a standing verdict.
    """

    def __init__(self, tx: Transaction, named: NamedGraph, verdicts: Sequence[Verdict]) -> None:
        self._tx, self._named, self._graph = tx, named, named.name
        self._texts = [text for v in verdicts for text in (v.source, v.target)]
        self._checked_types = {SAME_AS}
        self.links: dict[Triple, Link] = {}
        asked = [[v.source, v.type, v.target, v.id] for v in verdicts]
        found = rows(tx, _HOLDERS, graph=self._graph, links=asked)[0]["holders"]
        self._holders = dict(zip(verdicts, found, strict=True))
        holders = [h for row in found for h in (row["pinned"], *row["named"]) if h]
        self._read(_triple(holder) for holder in holders if None not in holder["ends"])
        unsettled = [v for v in verdicts if not self._holders[v]["pinned"] and not self._settled(v)]
        texts = [text for v in unsettled for text in (v.source, v.target)]
        self._nodes = find_nodes(tx, named, texts) if texts else {}
        self._read(triple for v in unsettled for triple in self._triples(v))
        self._read(
            tuple(p["replacement"]) for x in self.links.values() for p in x.proposals if p["replacement"]
        )

    def find(self, verdict: Verdict) -> tuple[Link, bool]:
        """The link, and whether it leads from the verdict's target to its source.

        That happens with a pair of duplicates, which has one decision for both directions.
        """
        if pinned := self._holders[verdict]["pinned"]:
            link, turned = self._pinned(verdict, pinned)
        else:
            self._check_not_reused(verdict)
            link, turned = (known, False) if (known := self._settled(verdict)) else self._by_nodes(verdict)
        other = self._pair(link)
        return other, turned != (other is not link)

    def _by_nodes(self, verdict: Verdict) -> tuple[Link, bool]:
        self._read(triples := self._triples(verdict))
        named = [self.links[triple] for triple in triples if triple in self.links]
        proposed, decided = (self._stored(verdict, proposal=proposal) for proposal in (True, False))
        merges = self._merges(verdict) if verdict.type == SAME_AS else {}
        if merges:  # The survivor may have gained the other's name.
            named = [link for link in named if link.ends and link.ends[0] != link.ends[1]]
        if verdict.verdict == "undo":
            orphans = [Link.orphaned(h) for h in self._lost(verdict, proposal=False)]
            pools = [proposed + named, list(merges), decided, orphans]
            pools = [[link for link in pool if self._pair(link).decided] for pool in pools]
            pools.insert(0, [link for link in pools[0] if link.proposals])
        else:
            pools = [
                proposed + [link for link in named if link.proposals and (len(named) > 1 or not proposed)]
            ]
            own = self._named.identity is not None
            if not pools[0] and own and verdict.score is None and self._lost(verdict, proposal=True):
                raise _gone(verdict)
            pools += [named, [link for link in merges if link.ends], decided]
        for pool in filter(None, pools):
            link = self._checked(verdict, pool)
            return link, link not in named and merges.get(link, False)
        for text in (verdict.source, verdict.target):
            self._candidates(text).only(self._graph)
        raise NotFoundError(f"There is no verdict on {verdict.link} to undo.")

    def _pair(self, link: Link) -> Link:
        """The direction of a pair of duplicates that has the decision, or else a proposal."""
        if link.type != SAME_AS or link.ends is None or link.decision:
            return link
        other = self.links[link.ends[1], SAME_AS, link.ends[0]]
        if other.kind == DUPLICATE or (other.duplicates and not link.proposals):
            other.proposals += [p for p in link.duplicates if p not in other.proposals]
            return other
        return link

    @cached_property
    def _merged(self) -> MergedNodes:
        return MergedNodes(self._tx, self._graph, self._texts)

    @cached_property
    def _retired(self) -> set[str]:
        return retired_element_ids(self._tx, self._graph)

    def _merges(self, verdict: Verdict) -> dict[Link, bool]:
        links = {}
        for merge, turned in self._merged.between(verdict.source, verdict.target):
            if (a := merge.ends[0]) and (b := merge.ends[1]):
                self._read([(a, SAME_AS, b)])
                links[self.links[a, SAME_AS, b]] = turned
            else:
                links[Link.orphaned(merge.decision)] = turned
        return links

    def _candidates(self, text: str) -> Candidates:
        if text not in self._nodes:  # An earlier verdict of the same batch has unsettled this one.
            self._nodes |= find_nodes(self._tx, self._named, [text])
        if not self._nodes[text].nodes and (merged := self._merged.nodes(text)):
            return Candidates(text, [NodeRef(element, text, (), element) for element in merged], Match.NAME)
        return self._nodes[text]

    def _check_not_reused(self, verdict: Verdict) -> None:
        for text in (verdict.source, verdict.target) if verdict.verdict != "undo" else ():
            if re.fullmatch(ELEMENT_ID, text) and text in self._retired:
                raise NotFoundError(
                    f"The link {verdict.link} is orphaned: the node {text} was deleted, and Neo4j may "
                    "have given its id to another. Add the `id` of a current proposal, as `graphlode export "
                    "links` lists it, or mine with --key."
                )

    def _settled(self, verdict: Verdict) -> Link | None:
        """The one proposal with these ids, if no other node has them. That spares a search by name."""
        proposed = self._stored(verdict, proposal=True)
        if len(proposed) != 1 or (verdict.verdict == "undo" and not self._pair(proposed[0]).decided):
            return None
        texts, identity = (verdict.source, verdict.target), self._named.identity
        collides = identity and (identity.qualify_all or not identity.shared.isdisjoint(texts))
        return None if collides and list(texts) != proposed[0].ids else proposed[0]

    def _pinned(self, verdict: Verdict, holder: Row) -> tuple[Link, bool]:
        link = self.links.get(_triple(holder))
        if link is None and (holder["proposal"] or verdict.verdict != "undo"):
            raise _gone(verdict)
        link = link or Link.orphaned(holder)
        known = [(holder[end], x.id, x.name) for end, x in zip(("source", "target"), link.nodes, strict=True)]
        for turned in (False, True)[: 1 + (link.type == SAME_AS)]:
            ends = (verdict.target, verdict.source) if turned else (verdict.source, verdict.target)
            pairs = zip((*ends, verdict.type), (*known, [link.type]), strict=True)
            if all(any(_alike(text, other) for other in others if other) for text, others in pairs):
                return link, turned
        raise UsageError(f"The id {verdict.id!r} belongs to the link {link}, not to {verdict.link}.")

    def _stored(self, verdict: Verdict, *, proposal: bool) -> list[Link]:
        triples = (_triple(h) for h in self._holders[verdict]["named"] if h["proposal"] == proposal)
        return [self.links[triple] for triple in dict.fromkeys(triples) if triple in self.links]

    def _lost(self, verdict: Verdict, *, proposal: bool) -> list[Row]:
        return [h for h in self._holders[verdict]["named"] if h["proposal"] == proposal and None in h["ends"]]

    def _triples(self, verdict: Verdict) -> list[Triple]:
        """The links that it may mean. Only a key that lacks its label is left for a proposal to settle."""
        ends = [self._candidates(verdict.source), self._candidates(verdict.target)]
        if not all(map(_only_lacks_a_label, ends)):
            return []
        return [(a.element, verdict.type, b.element) for a, b in product(*(end.nodes for end in ends))]

    def _checked(self, verdict: Verdict, pool: list[Link]) -> Link:
        link, *others = dict.fromkeys(pool)
        if others:
            for text in (verdict.source, verdict.target):
                if self._candidates(text).nodes:
                    self._candidates(text).only(self._graph)
            choices = [f"{x.ids[0]} {x.type} {x.ids[1]}" for x in (link, *others)]
            raise UsageError(f"{verdict.link} is ambiguous: it may be {listing(choices, 10, ' or ')}.")
        if not (link.proposals or link.decision) and link.type not in self._checked_types:
            self._named.check_type(self._tx, link.type)
            self._checked_types.add(link.type)
        return link

    def _read(self, triples: Iterable[Triple]) -> None:
        if new := set(triples) - self.links.keys():
            self.links = read_links(self._tx, self._named, new) | self.links


def _triple(holder: Row) -> Triple:
    return holder["ends"][0], holder["type"], holder["ends"][1]


def _gone(verdict: Verdict) -> NotFoundError:
    return NotFoundError(f"The link {verdict.link} is orphaned: one of its nodes was deleted. Mine again.")


def _only_lacks_a_label(end: Candidates) -> bool:
    ids = {node.id for node in end.nodes if node.id != node.element}
    return len(end.nodes) == 1 or (end.match == Match.KEY and len(ids) == len(end.nodes))


def _alike(text: str, known: str) -> bool:
    """Whether a text is a known one, or what a spreadsheet makes of it: 007 as 7, a long number rounded."""
    with suppress(ValueError):
        if math.isclose(float(text.replace(",", ".")), float(known), rel_tol=1e-2 if "E+" in text else 0):
            return True
    return text.strip().casefold() == known.strip().casefold()
