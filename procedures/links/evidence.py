"""All that the graph says of a link, as named columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphlode.procedures.links.candidates.allowed import Schema
from graphlode.procedures.links.candidates.search import Wanted, search
from graphlode.procedures.links.features.ease import Ease, fit_ease
from graphlode.procedures.links.features.hierarchy import Hierarchy
from graphlode.procedures.links.features.implications import MOST_ASPECTS
from graphlode.procedures.links.features.paths import PathRules, learn_paths
from graphlode.procedures.links.features.recency import PAIR_RECENCY, RECENCY, Recency
from graphlode.procedures.links.features.records import DETAIL, DETAILED, TALLIED, TALLY, Records, floats
from graphlode.procedures.links.features.relations import FITS, RelationStatistics
from graphlode.procedures.links.reasons.words import Words
from graphlode.procedures.links.triples import Links, Numbers, Table, Triples, links_of
from graphlode.procedures.shared.rows import empty_rows, from_sizes, sizes
from graphlode.procedures.shared.types import Bools, Flag, Floats, Ints, Longs
from graphlode.procedures.work import Work

# Of each end: its other links of the relation, those of the reverse relation, and all its other links.
DEGREES = ("degree", "degree_back", "degree_in_all")
FEATURES = (
    *(name.replace("_", ".", 1) for name in (*TALLIED, *DETAILED)),
    *(f"{end}.{name}" for end in ("node", "answer") for name in (*DEGREES, *FITS, *RECENCY)),
    *(f"pair.{name}" for name in PAIR_RECENCY),
    *(f"ease.{end}{name}" for end in ("node", "answer") for name in ("", "_shrunk", "_covered")),
    *("rules.mean", "rules.unmet", "rules.cosine", "rules.cosines", "converse.unmet", "converse.cosines"),
    *(
        "standing.of_paths",
        "standing.of_walks",
        "standing.of_rules",
        "standing.of_best",
        "standing.of_closest",
    ),
    *("relation.degree", "relation.degree_back", "relation.nodes", "answer.popularity", "standing.growth"),
    *("hierarchy.implied", "hierarchy.refines"),
)
COLUMN = {name: place for place, name in enumerate(FEATURES)}
QUESTIONS_A_SLICE = 256
NO_STOP: Flag = np.zeros(1, np.uint8)


class Questions(NamedTuple):
    """Each asks for the ends of a node's links of a relation."""

    node: Ints
    relation: Ints

    @classmethod
    def of_keys(cls, keys: Longs) -> "Questions":
        """A key has the relation in its high half, and the node in its low one."""
        return cls((keys & 0xFFFFFFFF).astype(np.int32), (keys >> 32).astype(np.int32))

    @property
    def keys(self) -> Longs:
        return self.relation.astype(np.int64) << 32 | self.node

    def take(self, rows: Numbers | Bools) -> "Questions":
        return Questions(self.node[rows], self.relation[rows])


class Witnesses(NamedTuple):
    """What reasons are made of. Each holds only where the feature that it stands behind is above 0.

    Attributes:
        path_rule: The rule of `paths.first`.
        via: The inner nodes of one of its paths, from the asked node on.
        premise: The aspect of `rules.first`.
        converse_premise: The aspect of `converse.first`.
        peer: The node of `peers.nearest`.
        below: The target of a known link that implies this one by the hierarchy, or -1.
        above: The target of a known link that this one refines, or -1.
    """

    path_rule: Ints
    via: Ints
    premise: Ints
    converse_premise: Ints
    peer: Ints
    below: Ints
    above: Ints


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """Links with their `FEATURES`.

    Attributes:
        question: The place of each one's question among those asked.
        rank: For a candidate, how many of its question the search suggested more.
    """

    question: Longs
    rank: Ints
    node: Ints
    relation: Ints
    answer: Ints
    table: Table
    witnesses: Witnesses

    def __getitem__(self, feature: str) -> Table:
        return self.table[:, COLUMN[feature]]

    def __len__(self) -> int:
        return len(self.table)

    @property
    def links(self) -> Links:
        return links_of(self.node, self.relation, self.answer)

    def take(self, rows: Numbers | Bools) -> "FeatureTable":
        if rows.dtype == np.bool_ and rows.all():
            return self
        witnesses = Witnesses(*(column[rows] for column in self.witnesses))
        plain = self.question[rows], self.rank[rows], self.node[rows], self.relation[rows], self.answer[rows]
        return FeatureTable(*plain, self.table[rows], witnesses)


class Fitted(NamedTuple):
    """The part of the evidence that takes time to work out, and is cached."""

    paths: PathRules
    sources: Ease
    targets: Ease


def fit(triples: Triples, work: Work) -> Fitted:
    """What time runs out for stays empty."""
    paths = learn_paths(triples, work)
    sides = list(work.map(fit_ease, triples.adjacency, (0, 1), "Comparing aspects"))
    sides += [fit_ease(triples.adjacency, 0, np.ones(1, np.uint8))] * (2 - len(sides))
    return Fitted(paths, *sides)


@dataclass(frozen=True, eq=False)
class Evidence:
    """`dates` has one for each link, if the links have any."""

    triples: Triples
    fitted: Fitted
    hierarchy: Hierarchy
    schema: Schema
    dates: Floats | None = None

    @cached_property
    def statistics(self) -> RelationStatistics:
        return RelationStatistics(self.triples, self.recency)

    @cached_property
    def recency(self) -> Recency:
        return Recency(self.triples, self.dates)

    @cached_property
    def words(self) -> Words:
        return Words(self.triples.graph)

    def measure(self, links: Links, work: Work, *, back: bool | Bools = False) -> FeatureTable:
        """Measure any links, in their order, each as if the graph lacked it.

        They are seen from their sources, or from their targets where `back` is true. If time runs out,
        only some are measured; `question` is each one's place among the links.
        """
        node, answer = np.where(back, links.target, links.source), np.where(back, links.source, links.target)
        keys = Questions(node, 2 * links.type + back).keys
        order = np.argsort(keys, kind="stable")
        asked, counts = np.unique(keys, return_counts=True)
        questions = Questions.of_keys(asked)
        given = from_sizes(counts, answer[order])
        wanted = Wanted(np.zeros((len(asked), 0), np.bool_), empty_rows(len(asked)), given)
        slices = [(questions.take(rows), wanted.take(rows)) for rows in sliced(questions)]
        parts = list(work.map(_measure_given, self, slices, "Weighing links"))
        # A slice that was stopped is short, so the rows of each are counted from its own start.
        starts = np.cumsum([0, *(len(part.given.values) for _, part in slices)])
        rows = [order[start : start + len(part)] for start, part in zip(starts, parts, strict=False)]
        place = np.concatenate([np.empty(0, np.int64), *rows])
        measures = self.joined(parts)
        measures.question[:] = place
        return measures.take(np.argsort(place))

    def candidates(self, questions: Questions, width: int | Longs, stop: Flag) -> FeatureTable:
        """The `width` most suggested absent links of each question. Questions are sorted by relation."""
        widths = np.minimum(np.broadcast_to(width, len(questions.node)), self.triples.graph.node_count)
        ranks, nothing = np.arange(widths.max(initial=0)) < widths[:, None], empty_rows(len(widths))
        return self.searched(questions, Wanted(ranks, nothing, nothing), stop)

    def joined(self, parts: list[FeatureTable]) -> FeatureTable:
        parts = parts or [self.candidates(Questions(*np.empty((2, 0), np.int32)), 0, NO_STOP)]
        question, rank, node, relation, answer, table = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("question", "rank", "node", "relation", "answer", "table")
        )
        witnesses = map(np.concatenate, zip(*(part.witnesses for part in parts), strict=True))
        return FeatureTable(question, rank, node, relation, answer, table, Witnesses(*witnesses))

    def searched(self, questions: Questions, wanted: Wanted, stop: Flag) -> FeatureTable:
        """The wanted links of some questions, which are sorted by relation."""
        found = [(np.empty(0, TALLY), np.empty(0, DETAIL), np.empty((0, 2 * len(FITS) + 1), np.float32))]
        found += self._by_relation(questions, wanted, stop)
        # Records are joined as bytes, which is many times quicker than field by field.
        tallies, details = (
            np.concatenate([part[i].view(np.uint8) for part in found]).view(record)
            for i, record in enumerate((TALLY, DETAIL))
        )
        question, answer = details["question"].astype(np.int64), details["answer"].copy()
        node, relation = questions.take(question)
        table = np.zeros((len(FEATURES), len(node)), np.float32).T  # Each feature is contiguous.
        table[:, : len(TALLIED)] = floats(tallies, TALLIED)
        table[:, len(TALLIED) : len(TALLIED) + len(DETAILED)] = floats(details, DETAILED)
        names = [*(f"{end}.{name}" for end in ("node", "answer") for name in FITS), "standing.growth"]
        table[:, [COLUMN[name] for name in names]] = np.concatenate([part[2] for part in found])
        links = links_of(node, relation, answer)
        columns = [tallies[name].copy() for name in ("path_rule", "via", "premise")]
        columns += [details[name].copy() for name in ("converse_premise", "peer")]
        columns += self.hierarchy.relatives(self.triples, links)
        witnesses = Witnesses(*columns)
        measures = FeatureTable(question, details["rank"].copy(), node, relation, answer, table, witnesses)
        self._describe_ends(measures, details["present"])
        self._derive(measures, details["present"])
        return measures

    def _by_relation(
        self, questions: Questions, wanted: Wanted, stop: Flag
    ) -> Iterator[tuple[Records, Records, Table]]:
        for number in np.unique(questions.relation).tolist():
            rows = np.flatnonzero(questions.relation == number)
            (relation, node_fits, answer_fits), nodes = self.statistics.asked(number), questions.node[rows]
            graph, rules = self.triples.adjacency, self.fitted.paths
            tallies, details = search(graph, rules, relation, nodes, wanted.take(rows), stop)
            node, answer = nodes[details["question"]], details["answer"]
            details["question"] += rows[0]
            usual = node_fits[node], answer_fits[answer], relation.growth[answer]
            yield tallies, details, np.column_stack(usual)

    def _describe_ends(self, m: FeatureTable, present: Ints) -> None:
        triples = self.triples
        if self.dates is not None:
            m.table[:, [COLUMN[f"pair.{name}"] for name in PAIR_RECENCY]] = self.recency.of_pairs(m.links)
        for end, node, relation, other in (
            ("node", m.node, m.relation, m.answer),
            ("answer", m.answer, m.relation ^ 1, m.node),
        ):
            group = triples.group(node, relation)
            m[f"{end}.degree"][:] = triples.sizes[group] - present
            m[f"{end}.degree_back"][:] = triples.degree(node, relation ^ 1)
            m[f"{end}.degree_in_all"][:] = self._degrees[node] - present
            if self.dates is not None:
                m.table[:, [COLUMN[f"{end}.{name}"] for name in RECENCY]] = self.recency.of_end(node, group)
            for back, ease in enumerate((self.fitted.sources, self.fitted.targets)):
                rows, start = np.flatnonzero(relation % 2 == back), COLUMN[f"ease.{end}"]
                m.table[rows, start : start + 3] = ease.scores(node[rows], relation[rows], other[rows])

    def _derive(self, m: FeatureTable, present: Ints) -> None:
        """Ratios, which a network could learn only roughly."""
        premises, aspects = (
            np.clip(m[f"{end}.degree_in_all"], 1, MOST_ASPECTS) for end in ("node", "answer")
        )
        for name, column in {
            "rules.mean": m["rules.sum"] / premises,
            "rules.unmet": 1 - m["rules.met"] / premises,
            "rules.cosine": m["rules.overlap"] / (m["answer.degree"] + 1),
            "rules.cosines": m["rules.overlaps"] / (m["answer.degree"] + 1),
            "converse.unmet": 1 - m["converse.met"] / aspects,
            "converse.cosines": m["converse.overlaps"] / (m["node.degree"] + 1),
            "relation.degree": self.statistics.degree[m.relation],
            "relation.degree_back": self.statistics.degree[m.relation ^ 1],
            "relation.nodes": self.statistics.having[m.relation],
            "answer.popularity": m["answer.degree"] / (self.statistics.having[m.relation] + 1),
            "hierarchy.implied": m.witnesses.below >= 0,
            "hierarchy.refines": m.witnesses.above >= 0,
        }.items():
            m[name][:] = column
        for name, own in {
            "paths": "paths.first",
            "walks": "paths.walks",
            "rules": "rules.squares",
            "best": "standing.suggested",
            "closest": "peers.nearest",
        }.items():
            # The search took the highest of the absent links, which a present one would be among.
            best = np.maximum(m[f"standing.{name}"], m[own], out=m[f"standing.{name}"])
            m[f"standing.of_{name}"][:] = m[own] / (best + 1e-9)
        m["standing.rivals"][:] += present * m["standing.suggested"] ** 4

    @cached_property
    def _degrees(self) -> Longs:
        return sizes(self.triples.adjacency.aspects)


def sliced(questions: Questions) -> list[Longs]:
    """The places of some questions in slices, by relation."""
    order = np.argsort(questions.relation, kind="stable")
    return [order[start : start + QUESTIONS_A_SLICE] for start in range(0, len(order), QUESTIONS_A_SLICE)]


def _measure_given(evidence: Evidence, asked: tuple[Questions, Wanted], stop: Flag) -> FeatureTable:
    return evidence.searched(*asked, stop)
