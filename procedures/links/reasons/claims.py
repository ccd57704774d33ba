"""For each link the strongest claim that speaks for it, counted afresh on the graph and put into words."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl

from graphlode.procedures.links.evidence import Evidence, FeatureTable
from graphlode.procedures.links.features.implications import UNSEEN
from graphlode.procedures.links.features.paths import count_whole_graph
from graphlode.procedures.links.features.walks import LONGEST
from graphlode.procedures.links.reasons.overlaps import SHOWN, Overlaps, overlaps
from graphlode.procedures.links.reasons.words import Words
from graphlode.procedures.links.triples import Numbers, Table
from graphlode.procedures.shared.rows import row_of, sizes
from graphlode.procedures.shared.types import Bools, Floats, Ints, Longs

# A peer proves less than a count over all cases does, and being a common answer less again.
PEER_DISCOUNT, POPULAR_DISCOUNT = 0.8, 0.2
# Each step beyond the second makes a path harder to follow.
STEP_DISCOUNT = 0.75
WEAK = 0.1
# A rule's cases are counted for so many steps. If that is not enough, its reason speaks of a sample.
COUNTING_STEPS = 30_000
MOST_NODES = max(LONGEST - 1, SHOWN + 1)

_Words = pl.Expr | pl.Series | str


def strength(m: FeatureTable) -> Table:
    """About the share of similar cases in which the best claim holds. Small graphs are ranked by it."""
    paths = (
        m["paths.direct"],
        STEP_DISCOUNT * m["paths.short"],
        STEP_DISCOUNT**3 * m["paths.first"],
    )
    best: Table = np.maximum.reduce((*paths, m["rules.plain"], m["converse.first"], _peer_strength(m)))
    return best


class _PathCounts(NamedTuple):
    cases: int
    support: int
    exact: bool


@dataclass(frozen=True, eq=False)
class Reasons:
    evidence: Evidence
    _counted: dict[int, _PathCounts] = field(default_factory=dict)

    def of(self, m: FeatureTable) -> pl.DataFrame:
        """A row for each link: its `reason`, `basis` and `strength`, and node numbers as `supported_by`."""
        triples, seen = self.evidence.triples, m.witnesses
        present = triples.has(triples.key(*m.links))
        rule = _Rule(
            self.evidence,
            m.node,
            m.relation,
            m.answer,
            np.where(m["rules.first"] > 0, seen.premise, -1),
            present,
        )
        premise = np.where(m["converse.first"] > 0, seen.converse_premise, -1)
        converse = _Rule(self.evidence, m.answer, m.relation ^ 1, m.node, premise, present)
        strengths = np.stack(
            (
                np.maximum(POPULAR_DISCOUNT * m["answer.popularity"], 1e-9),
                self._path_strength(m),
                rule.strength,
                converse.strength,
                _peer_strength(m),
            )
        )
        chosen, nodes = strengths.argmax(axis=0), np.full((len(m), MOST_NODES), -1, np.int32)
        rows = [np.flatnonzero(chosen == claim) for claim in range(len(strengths))]
        parts = [
            self._by_popularity(m, rows[0]),
            self._by_path(m, rows[1], nodes),
            rule.reasons(rows[2], nodes),
            converse.reasons(rows[3], nodes),
            self._by_peer(m, rows[4], nodes),
        ]
        frame = pl.concat(parts)[np.argsort(np.concatenate(rows))]
        best = strengths.max(axis=0).astype(np.float64)
        weak = pl.when(pl.Series(best < WEAK)).then(pl.lit("Weak evidence: ")).otherwise(pl.lit(""))
        return frame.with_columns(
            reason=pl.concat_str(weak, "reason", self.relatives(m)),
            strength=best,
            supported_by=pl.Series(nodes.ravel())
            .replace(-1, None)
            .reshape((-1, MOST_NODES))
            .arr.to_list()
            .list.drop_nulls(),
        )

    def relatives(self, m: FeatureTable) -> pl.Series:
        """For each link a sentence on the known link that implies it or that it refines, or nothing."""
        names, below, above = self.evidence.words.nodes, m.witnesses.below, m.witnesses.above
        text = (
            pl.when(pl.Series(below >= 0))
            .then(_text(" The known link to {} implies it.", names.gather(np.maximum(below, 0))))
            .when(pl.Series(above >= 0))
            .then(_text(" It refines the known link to {}.", names.gather(np.maximum(above, 0))))
        )
        return pl.select(text.otherwise(pl.lit(""))).to_series()

    def _path_strength(self, m: FeatureTable) -> Floats:
        rules, reached = self.evidence.fitted.paths, m["paths.first"] > 0
        used, place = np.unique(m.witnesses.path_rule[reached], return_inverse=True)
        counts = np.array([self._counts(rule) for rule in used.tolist()]).reshape(-1, 3)
        discount = STEP_DISCOUNT ** np.maximum(sizes(rules.bodies)[used] - 2, 0)
        strengths = np.zeros(len(m))
        strengths[reached] = (discount * counts[:, 1] / (counts[:, 0] + UNSEEN))[place]
        return strengths

    def _counts(self, rule: int) -> _PathCounts:
        if rule not in self._counted:
            rules = self.evidence.fitted.paths
            relation = int(np.searchsorted(rules.first, rule, "right")) - 1
            counts = count_whole_graph(
                self.evidence.triples, row_of(rules.bodies, rule), relation, COUNTING_STEPS
            )
            self._counted[rule] = _PathCounts(
                int(counts.cases[0]), int(counts.support[0]), bool(counts.exact[0])
            )
        return self._counted[rule]

    def _by_path(self, m: FeatureTable, rows: Longs, nodes: Ints) -> pl.DataFrame:
        """Paths are told from the link's source to its target, whichever end was asked."""
        words, bodies = self.evidence.words, self.evidence.fitted.paths.bodies
        rule, back = m.witnesses.path_rule[rows], m.relation[rows] % 2 == 1
        (source, edge_type, target), length = (x[rows] for x in m.links), sizes(bodies)[rule]
        pieces: list[_Words] = [words.nodes.gather(source)]
        for step in range(length.max(initial=0)):
            place = np.where(back, length - 1 - step, step).clip(0, length - 1)
            inner = m.witnesses.via[rows, (place - back).clip(0, LONGEST - 2)]
            reached = np.where(step + 1 < length, inner, target)
            arrow = words.arrows.gather(bodies.values[bodies.starts[rule] + place] ^ back)
            pieces.append(
                pl.when(pl.Series(step < length)).then(_text(" {} {}", arrow, words.nodes.gather(reached)))
            )
            if step < LONGEST - 1:
                nodes[rows, step] = np.where(step + 1 < length, inner, -1)
        used, which = np.unique(rule, return_inverse=True)
        counts = pl.Series([_pairs(self._counts(number)) for number in used.tolist()], dtype=pl.String)
        path = pl.concat_str(pieces, ignore_nulls=True)
        text = _text("{}. {} {} too.", path, counts.gather(which), words.arrows.gather(2 * edge_type))
        return pl.select(
            reason=text, basis=pl.Series(["path", "pair"]).gather((length == 1).astype(np.int32))
        )

    def _by_peer(self, m: FeatureTable, rows: Longs, nodes: Ints) -> pl.DataFrame:
        words, aspects = self.evidence.words, self.evidence.triples.adjacency.aspects
        node, peer, relation = m.node[rows], m.witnesses.peer[rows], m.relation[rows]
        nodes[rows, 0] = peer
        shared, own = (
            overlaps(aspects, node, peer, len(self.evidence.triples.sizes)).size,
            sizes(aspects)[node],
        )
        text = _text(
            "{}, {} shares {} of {}.",
            _clause(self.evidence, peer, relation, m.answer[rows]),
            _either(relation % 2 == 0, "and", "which"),
            _either(own == 1, "the only link", _text("{} of the {} links", _number(shared), _number(own))),
            words.nodes.gather(node),
        )
        return _frame(text, "peers")

    def _by_popularity(self, m: FeatureTable, rows: Longs) -> pl.DataFrame:
        relation, answer, words = m.relation[rows], m.answer[rows], self.evidence.words
        holders = self.evidence.triples.degree(answer, relation ^ 1)
        holding = _text(
            "the {} {} with such a link",
            _number(self.evidence.statistics.having[relation].astype(np.int64)),
            words.nouns.gather(relation),
        )
        text = _text("{}.", _some_have(words, holders, holding, "", relation, answer))
        return _frame(
            _either(holders > 0, text, "no rule or similar node was found for this link."), "popularity"
        )


class _Rule:
    """That the other holders of a `premise` of the node have the link; -1 where there is no premise."""

    def __init__(
        self, evidence: Evidence, node: Ints, relation: Ints, answer: Ints, premise: Ints, present: Bools
    ) -> None:
        triples = evidence.triples
        self._evidence, self._asked, self._premise = evidence, (node, relation, answer), premise
        self._both: Overlaps = overlaps(
            triples.adjacency.ends, premise, triples.group(answer, relation ^ 1), triples.graph.node_count
        )
        self._cases, self._support = triples.sizes[premise] - 1, self._both.size - present
        self.strength = np.maximum(self._support, 0) / (self._cases + UNSEEN)

    def reasons(self, rows: Longs, nodes: Ints) -> pl.DataFrame:
        graph, words = self._evidence.triples.adjacency, self._evidence.words
        node, relation, answer = (x[rows] for x in self._asked)
        premise, cases, support = self._premise[rows], self._cases[rows], self._support[rows]
        nodes[rows, 0] = graph.node[premise]
        # The node itself is among those that have both if its link is present, and the premise's may be too.
        both = self._both.first[rows]
        nodes[rows, 1 : SHOWN + 1] = np.where(
            (both == node[:, None]) | (both == graph.node[premise, None]), -1, both
        )
        held, end = graph.relation[premise] ^ 1, words.nodes.gather(graph.node[premise])
        verb = _either(
            cases == 1, words.verbs.singular.gather(held // 2), words.verbs.plural.gather(held // 2)
        )
        others = _text(
            "the {} that {}",
            _either(
                cases == 1, "only other one", _text("{} other {}", _number(cases), words.nouns.gather(held))
            ),
            _either(
                held % 2 == 0,
                _text("{} {}", verb, end),
                _text("{} {}", end, words.verbs.relative.gather(held // 2)),
            ),
        )
        text = _text(
            "{}. {}.",
            _clause(self._evidence, node, held, graph.node[premise]),
            _some_have(words, support, others, "also ", relation, answer),
        )
        return _frame(text, "rule")


def _peer_strength(m: FeatureTable) -> Table:
    strength: Table = PEER_DISCOUNT * np.sqrt(np.minimum(m["peers.sharp"] * m["peers.nearest"], 1))
    return strength


def _pairs(counts: _PathCounts) -> str:
    among = f"{'the' if counts.exact else 'a sample of'} {counts.cases:,} pairs that are joined like this"
    return f"Of {among}, {counts.support:,} {'has' if counts.support == 1 else 'have'}"


def _some_have(words: Words, count: Ints, group: pl.Expr, also: str, relation: Ints, end: Ints) -> pl.Expr:
    """That so many of a group have a link of a relation to a node. The source is always the subject."""
    verbs, edge_type, name = words.verbs, relation // 2, words.nodes.gather(end)
    some = _text("{} of {}", _number(count), group).str.replace("^1 of the only", "the only")
    verb = _either(count == 1, verbs.singular.gather(edge_type), verbs.plural.gather(edge_type))

    def adverb(phrase: _Words) -> pl.Expr:
        return _text("{}{}", also, phrase).str.replace("^also (is|are|was|were|can) ", "${1} also ")

    return _either(
        relation % 2 == 0,
        _text("{} {} {}", some.str.replace("^the", "The"), adverb(verb), name),
        _text("{} {} {}", name, adverb(verbs.relative.gather(edge_type)), some),
    )


def _clause(evidence: Evidence, node: Ints, relation: Ints, end: Ints) -> pl.Expr:
    """A link, with its source as the subject."""
    words, back = evidence.words, relation % 2 == 1
    source, target = (words.nodes.gather(np.where(back, *ends)) for ends in ((end, node), (node, end)))
    return _text("{} {} {}", source, words.verbs.singular.gather(relation // 2), target)


def _expression(words: _Words) -> pl.Expr:
    return words if isinstance(words, pl.Expr) else pl.lit(words)


def _text(template: str, *words: _Words) -> pl.Expr:
    return pl.format(template, *map(_expression, words))


def _either(condition: Bools, then: _Words, otherwise: _Words) -> pl.Expr:
    return (
        pl.when(pl.Series(condition, dtype=pl.Boolean))
        .then(_expression(then))
        .otherwise(_expression(otherwise))
    )


def _number(counts: Numbers) -> pl.Series:
    values, place = np.unique(counts, return_inverse=True)
    return pl.Series([f"{value:,}" for value in values.tolist()], dtype=pl.String).gather(place)


def _frame(text: pl.Expr, basis: str) -> pl.DataFrame:
    return pl.select(reason=text).with_columns(basis=pl.lit(basis))
