"""Answers to users' questions: the best links of one node, or the score of one link."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import GraphlodeError, UsageError
from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.links import PredictOptions
from graphlode.procedures.links.candidates.questions import allowed_candidates
from graphlode.procedures.links.evidence import QUESTIONS_A_SLICE, FeatureTable, Questions
from graphlode.procedures.links.learner.examples import CANDIDATES
from graphlode.procedures.links.model import Model
from graphlode.procedures.links.reasons.claims import MOST_NODES
from graphlode.procedures.links.triples import Links, type_numbers
from graphlode.procedures.shared.types import Flag, Ints, Longs
from graphlode.procedures.work import Work

ANSWER_COLUMNS = pl.Schema(
    dict.fromkeys(("source", "type", "target", "asked"), pl.String())
    | {"score": pl.Float64(), "probability": pl.Float64()}
    | {"reason": pl.String(), "basis": pl.String(), "supported_by": pl.List(pl.String)}
    | {"source_name": pl.String(), "target_name": pl.String(), "present": pl.Boolean()}
)
# A question without a type stands for about so many with one.
TYPES_OF_A_NODE = 8

Question = tuple[str | None, str | None, str | None]


class Asked(NamedTuple):
    """Questions by numbers, with -1 for what is left open. `row` is each one's place among the user's."""

    row: Longs
    source: Ints
    type: Ints
    target: Ints

    def take(self, rows: Longs) -> "Asked":
        return Asked(self.row[rows], self.source[rows], self.type[rows], self.target[rows])


def find_questions(graph: Subgraph, questions: Iterable[Question]) -> tuple[Asked, list[str]]:
    """Look up sources, types and targets. Returns the questions that can be asked, and a note on the others.

    If none can, the fault of the first is raised.
    """
    found: list[tuple[int, int, int, int]] = []
    faults: list[tuple[int, GraphlodeError]] = []
    for row, (source, edge_type, target) in enumerate(questions):
        try:
            if not (source or target):
                raise UsageError("A question needs a source or a target, or both.")
            number = type_numbers(graph, [edge_type], "--type")[0] if edge_type else -1
            ends = [graph.find(end) if end else -1 for end in (source, target)]
            if ends[0] == ends[1]:
                raise UsageError("Links from a node to itself are not predicted.")
            found.append((row, ends[0], number, ends[1]))
        except GraphlodeError as fault:
            faults.append((row, fault))
    if faults and not found:
        raise faults[0][1]
    rows, *numbers = np.array(found, np.int32).reshape(-1, 4).T.copy()
    notes = [
        f"Skipped {counted(len(faults), 'question')}. The first is number {row + 1:,}: {fault}"
        for row, fault in faults[:1]
    ]
    return Asked(rows.astype(np.int64), *numbers), notes


def answer(model: Model, asked: Asked, options: PredictOptions, work: Work) -> Iterator[pl.DataFrame]:
    """Tables of `ANSWER_COLUMNS` and each answer's `question`, which is its row.

    A question's answers come together, the best first. Questions come by type.
    """
    type_numbers(model.triples.graph, options.propose, "--propose")
    model.adjustment(options.incomplete)
    both = (asked.source >= 0) & (asked.target >= 0)
    order = np.lexsort((asked.source < 0, asked.type, both))
    cost = np.where(asked.type < 0, TYPES_OF_A_NODE, 1)[order] * max(1, options.top / CANDIDATES)
    part = 2 * ((np.cumsum(cost) - cost) // QUESTIONS_A_SLICE) + both[order]
    slices = [asked.take(rows) for rows in np.split(order, np.flatnonzero(np.diff(part)) + 1) if len(rows)]
    return work.map(_answer, (model, options), slices, "Answering")


def _answer(shared: tuple[Model, PredictOptions], asked: Asked, stop: Flag) -> pl.DataFrame:
    model, options = shared
    place, questions = _by_relation(model, asked, options)
    if asked.source[0] >= 0 and asked.target[0] >= 0:
        links = Links(questions.node, questions.relation // 2, asked.target[place])
        m, scores = model.judge(links, options.incomplete)
    else:
        count = max(CANDIDATES, 3 * options.top // 2)
        m, scores = model.proposals(allowed_candidates(model.evidence, questions, count, stop), options)
    row = asked.row[place][m.question]
    order = np.lexsort((-scores, row))
    best = order[np.arange(len(order)) - np.searchsorted(row[order], row[order]) < options.top]
    back = questions.relation[m.question[best]] % 2
    return (
        _table(model, m.take(best))
        .with_columns(
            asked=pl.Series(["target", "source"]).gather(back),
            score=scores[best],
            probability=model.probabilities(scores[best], options.incomplete),
            question=row[best],
        )
        .select(*ANSWER_COLUMNS, "question")
    )


def _by_relation(model: Model, asked: Asked, options: PredictOptions) -> tuple[Longs, Questions]:
    """A question for each type that suits its node, with its place among those asked, sorted by relation."""
    back = asked.source < 0
    node, proposed = (
        np.where(back, asked.target, asked.source),
        type_numbers(model.triples.graph, options.propose, "--propose"),
    )
    relations = [
        [2 * edge_type + reverse]
        if edge_type >= 0
        else [
            2 * number + reverse for number in proposed or model.evidence.statistics.types_for(start, reverse)
        ]
        for start, edge_type, reverse in zip(node.tolist(), asked.type.tolist(), back.tolist(), strict=True)
    ]
    place = np.repeat(np.arange(len(node)), [len(some) for some in relations])
    relation = np.array([number for some in relations for number in some], np.int32)
    order = np.argsort(relation, kind="stable")
    return place[order], Questions(node[place], relation).take(order)


def _table(model: Model, m: FeatureTable) -> pl.DataFrame:
    graph, links, reasons = model.triples.graph, m.links, model.reasons.of(m)
    ids, names = graph.nodes["id"], graph.nodes["name"]
    # Place by place, since a lookup within lists would copy all ids for each row.
    nodes = reasons["supported_by"].list
    witnesses = [
        ids.gather(nodes.get(place, null_on_oob=True)).alias(str(place)) for place in range(MOST_NODES)
    ]
    return reasons.with_columns(
        source=ids.gather(links.source),
        type=pl.Series(graph.type_names).gather(links.type),
        target=ids.gather(links.target),
        supported_by=pl.concat_list(witnesses).list.drop_nulls(),
        source_name=names.gather(links.source),
        target_name=names.gather(links.target),
        present=model.triples.has(model.triples.key(*links)),
    )
