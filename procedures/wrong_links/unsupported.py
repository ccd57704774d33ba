"""Saying why a link lacks support: how its one end differs from the nodes that have the same link."""

from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from graphlode.graphdb.base.wording import counted
from graphlode.procedures.links.api import Triples, Words, places
from graphlode.procedures.shared.aspects import Aspects, aspects_of
from graphlode.procedures.shared.rows import positions, row_of
from graphlode.procedures.shared.types import Floats
from graphlode.procedures.wrong_links.explanation import Explanation, Link

COMPARED = 10
FEWEST_PEERS = 3
# A contrast is worth telling if the node has at most this share of what its peers have.
TELLING = 0.5
EXAMPLES = 4


class Contrast(NamedTuple):
    """Of the `compared` aspects that are commonest among a node's `peers`, it `has` some and they `usual`.

    The peers are the other holders of its `aspect`. It lacks `lacked`, which `lacked_by` of them have.
    """

    aspect: int
    peers: int
    compared: int
    has: int
    usual: float
    lacked: int
    lacked_by: int


class Unsupported:
    """Explains the learnt `log_odds` of being false, for any link."""

    def __init__(self, triples: Triples, words: Words, log_odds: Floats) -> None:
        self._triples, self._words, self._log_odds = triples, words, log_odds
        self._commonest = cache(self._count)
        self._sorted_odds = cache(lambda kind: np.sort(log_odds[triples.links.type == kind]))

    def explain(self, link: Link) -> Explanation:
        """Its nodes are one that the end in question lacks a link with, and then peers that have both."""
        words = self._words
        kind = f"“{words.type(link.type)}”"
        for back, (node, _, other) in enumerate((link, link.reversed())):
            contrast = self._contrast(node, 2 * link.type + back, other)
            if contrast and contrast.has <= TELLING * contrast.usual:
                break
        else:
            odds = self._sorted_odds(link.type)
            place = places(self._triples.keys, self._triples.key(*np.array(link)[:, None]))[0]
            better = int(odds.searchsorted(self._log_odds[place]))
            text = (
                f"Little support: {better:,} of the {len(odds) - 1:,} other {kind} links fit their ends "
                "better. No single count speaks against it, so the evidence is weak."
            )
            return Explanation("unsupported", text, [])
        aspects = self._aspects
        relation, lacked = int(aspects.type[contrast.lacked]), int(aspects.target[contrast.lacked])
        text = (
            f"No support: {words.node(node)} is unlike the {contrast.peers:,} other nodes with a link {kind} "
            f"{'from' if back else 'to'} {words.node(other)}. "
            f"Of their {counted(contrast.compared, 'commonest link')} "
            f"it has {contrast.has or 'none'}, and they have {contrast.usual:.1f} on average. "
            f"For one, {contrast.lacked_by:,} of them have a link “{words.type(relation // 2)}” "
            f"{'from' if relation % 2 else 'to'} {words.node(lacked)}."
        )
        peers, having = (row_of(aspects.holders, aspect) for aspect in (contrast.aspect, contrast.lacked))
        both = np.intersect1d(peers, having, assume_unique=True)
        return Explanation("unsupported", text, [lacked, *both[:EXAMPLES].tolist()])

    def _contrast(self, node: int, relation: int, other: int) -> Contrast | None:
        aspects = self._aspects
        own = row_of(aspects.of_node, node)
        aspect = int(own[(aspects.type[own] == relation) & (aspects.target[own] == other)][0])
        peers, mine = int(aspects.degree[aspect]) - 1, set(own.tolist())
        if peers < FEWEST_PEERS or len(own) == 1:
            return None
        counted_in = [(b, count) for b, count, end in self._commonest(aspect) if end != node]
        # Ties go to what the node has, in its favour.
        ranked = sorted(((count - (b in mine), b in mine, b) for b, count in counted_in), reverse=True)
        compared = [entry for entry in ranked[:COMPARED] if entry[0] > 1]
        lacked = [(b, count) for count, has, b in compared if not has]
        if not lacked:
            return None
        usual = sum(count for count, _, _ in compared) / peers
        return Contrast(aspect, peers, len(compared), len(compared) - len(lacked), usual, *lacked[0])

    def _count(self, aspect: int) -> list[tuple[int, int, int]]:
        """Enough of the commonest other aspects of its holders to leave one holder out: count and node."""
        aspects = self._aspects
        theirs = aspects.of_node.values[positions(aspects.of_node, row_of(aspects.holders, aspect))]
        others, counts = np.unique(theirs[theirs != aspect], return_counts=True)
        best = np.argsort(-counts, kind="stable")[: 3 * COMPARED]
        columns = others[best], counts[best], aspects.target[others[best]]
        return list(zip(*(column.tolist() for column in columns), strict=True))

    @cached_property
    def _aspects(self) -> Aspects:
        """Each link is an aspect of both its ends. Their `type` is a relation."""
        source, edge_type, target = self._triples.links
        both_ways = replace(
            self._triples.graph,
            source=np.append(source, target),
            edge_type=np.append(2 * edge_type, 2 * edge_type + 1),
            target=np.append(target, source),
        )
        return aspects_of(both_ways)
