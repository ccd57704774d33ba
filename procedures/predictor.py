"""Answering questions about links: on a subgraph, or on a database whose models stay in memory."""

import threading
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import polars as pl

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import GraphlodeError, InputError
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.model.run import Run
from graphlode.graphdb.model.selection import Selection
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.pull import completed
from graphlode.graphdb.pull.named_graph import MINED_ONLY, NamedGraph, named_graph
from graphlode.graphdb.store.runs import list_runs
from graphlode.procedures import memory
from graphlode.procedures.cluster import open_work
from graphlode.procedures.declaration import Parameters
from graphlode.procedures.links import (
    PROCEDURE,
    EvaluateOptions,
    LinkParameters,
    ModelOptions,
    PredictOptions,
)
from graphlode.procedures.links.api import (
    ANSWER_COLUMNS,
    Asked,
    Builder,
    Built,
    Links,
    Model,
    Question,
    answer,
    find_questions,
    stored_evidence,
    type_numbers,
)
from graphlode.procedures.runner import Request, pull_if_it_fits
from graphlode.procedures.work import Work
from graphlode.procedures.wrong_links.api import doubt_of, doubts_are_ready

MODELS_KEPT = 4
_ANY: Question = (None, None, None)
DOUBT_COLUMNS = pl.Schema({"doubt": pl.Float64(), "doubt_reason": pl.String()})
COLUMNS = pl.Schema({**ANSWER_COLUMNS, **DOUBT_COLUMNS})


@dataclass(frozen=True)
class Answer:
    """One link, with its ends as ids.

    Attributes:
        asked: The end that was asked for. It is the target when both were given.
        score: Orders the answers.
        probability: Of the link, by all else that the graph holds.
        supported_by: The nodes behind the reason.
        doubt: For a present link, the chance that it is false, as `wrong-links` gives it.
        handles: What finds each of the nodes in Neo4j: its id if it was `loaded`, or else its element id.
    """

    source: str
    type: str
    target: str
    asked: Literal["source", "target"]
    score: float
    probability: float
    reason: str
    basis: str
    supported_by: list[str]
    source_name: str
    target_name: str
    present: bool
    doubt: float | None
    doubt_reason: str | None
    handles: dict[str, str]
    loaded: bool

    def as_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key in COLUMNS}


def predict_on(
    graph: Subgraph,
    questions: Iterable[Question],
    options: PredictOptions,
    control: Control,
    scheduler: str | None = None,
) -> Iterator[pl.DataFrame]:
    """Tables of answers with `COLUMNS` and `question`, which is the place of each one's question.

    `graph` must have what `options.view()` asks for. Questions about unknown nodes are skipped, and
    `control` is told.
    """
    asked = _found(graph, questions, control)
    with open_work(Parameters(threads=options.threads), scheduler, control) as work:
        yield from _answers(_builder(graph, options).build(work).model, asked, options, work)


def evaluate_on(graph: Subgraph, options: EvaluateOptions, control: Control) -> dict[str, Any]:
    """How well the graph's model finds links that were held back, as the JSON of `graphlode evaluate`."""
    type_numbers(graph, options.propose, "--propose")  # A misspelt name should not wait for learning.
    return _builder(graph, options).build(Work(options.threads, control=control)).model.evaluation(options)


def in_order(tables: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """All answers in one table, in the order of their questions."""
    empty = pl.Schema({**COLUMNS, "question": pl.Int64()}).to_frame()
    return pl.concat([empty, *tables]).sort("question", maintain_order=True)


@dataclass
class _Graph:
    """What is known of one graph as of a commit. `earlier` is the last model that was built."""

    selection: Selection
    options: ModelOptions
    lock: threading.Lock = field(default_factory=threading.Lock)
    commit: object = None
    builder: Builder | None = None
    model: Model | None = None
    earlier: Built | None = None


class Predictor:
    """Answers for the graphs of a database. Threads may share it.

    A graph is pulled again after any commit, and its order is learnt again only if many links have
    changed. A question about a graph's name is answered with the data and options of its latest run of
    `links`. If that run left out the question's nodes or type, the rest of the graph answers it.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._graphs: OrderedDict[tuple[Selection, str], _Graph] = OrderedDict()
        self._as_last_mined = lru_cache(MODELS_KEPT)(self._read_name)
        self._lock = threading.Lock()

    def predict(
        self,
        selection: Selection | str,
        source: str | None = None,
        type: str | None = None,
        target: str | None = None,
        options: PredictOptions | None = None,
        control: Control | None = None,
    ) -> list[Answer]:
        """The best absent links of one end, or with both ends their link, whether it is present or not."""
        options, control = options or PredictOptions(), control or Control()
        work = Work(options.threads, control=control)
        model, asked = self._model(selection, options, [(source, type, target)], work)
        graph, answers = model.triples.graph, []
        for row in in_order(_answers(model, asked, options, work)).drop("question").iter_rows(named=True):
            nodes = row["source"], row["target"], *row["supported_by"]
            handles = {node: graph.handles[graph.number_of[node]] for node in nodes}
            answers.append(Answer(**row, handles=handles, loaded=graph.loaded))
        return answers

    def predict_many(
        self,
        selection: Selection | str,
        questions: Iterable[Question],
        options: PredictOptions,
        control: Control,
        scheduler: str | None = None,
    ) -> Iterator[pl.DataFrame]:
        """As `predict_on`."""
        with open_work(Parameters(threads=options.threads), scheduler, control) as work:
            yield from _answers(*self._model(selection, options, questions, work), options, work)

    def evaluate(
        self, selection: Selection | str, options: EvaluateOptions, control: Control | None = None
    ) -> dict[str, Any]:
        """As `evaluate_on`. A graph's name stands for the data and options of its latest run of `links`."""
        model, _ = self._model(selection, options, [], Work(options.threads, control=control))
        return model.evaluation(options)

    def ready(
        self, selection: Selection | str, options: PredictOptions | None = None, question: Question = _ANY
    ) -> bool:
        """False if a question would have to wait for a model to be learnt."""
        known = self._choose(selection, options or PredictOptions(), [question], Control())
        # A pull holds the lock for a moment, and learning for much longer.
        if not known.lock.acquire(timeout=2):
            return False
        try:
            builder = self._refresh(known, Control())
            return bool(known.model or builder.is_ready(known.earlier))
        finally:
            known.lock.release()

    def ready_to_doubt(
        self, selection: Selection | str, source: str | None, type: str | None, target: str | None
    ) -> bool:
        """Once `ready`: false if the question is about a present link, and doubts are still to be learnt."""
        if not (source and target):
            return True
        model, asked = self._model(selection, PredictOptions(), [(source, type, target)], Work())
        triples = model.triples
        types = asked.type if type else np.arange(triples.type_count)
        present = triples.has(triples.key(asked.source, types, asked.target)).any()
        return not present or doubts_are_ready(stored_evidence(model))

    def prepare(
        self,
        selection: Selection | str,
        options: PredictOptions | None = None,
        control: Control | None = None,
        question: Question = _ANY,
    ) -> None:
        """Learn what a question would wait for: the graph's model, or if that is `ready`, its doubts."""
        options = options or PredictOptions()
        work, had_model = Work(options.threads, control=control), self.ready(selection, options, question)
        model, _ = self._answerable(self._choose(selection, options, [question], work.control), [], work)
        if had_model:
            doubt_of(stored_evidence(model), model.triples.unpack(model.triples.keys[:1]), work, options.seed)

    def _model(
        self, selection: Selection | str, options: ModelOptions, questions: Iterable[Question], work: Work
    ) -> tuple[Model, Asked]:
        questions = list(questions)
        return self._answerable(self._choose(selection, options, questions, work.control), questions, work)

    def _answerable(self, known: _Graph, questions: list[Question], work: Work) -> tuple[Model, Asked]:
        with known.lock:
            builder = self._refresh(known, work.control)
            asked = _found(
                builder.graph, questions, work.control
            )  # A misspelt name should not wait for learning.
            if known.model is None:
                known.earlier = builder.build(work, known.earlier)
                known.model = known.earlier.model
            return known.model, asked

    def _choose(
        self, selection: Selection | str, options: ModelOptions, questions: list[Question], control: Control
    ) -> _Graph:
        """The first of the name's selections that holds the nodes and types of most questions."""
        choices = self._choices(selection, options)
        best, most = choices[0], 0
        for choice in choices if len(choices) > 1 and questions != [_ANY] else ():
            known = self._graph(*choice)
            with suppress(InputError):  # The owner has deleted all that it selected.
                if known.lock.acquire(blocking=known.builder is None):  # Learning holds it for long.
                    try:
                        self._refresh(known, control)
                    finally:
                        known.lock.release()
            if known.builder and (held := _count_held(known.builder.graph, questions)) > most:
                best, most = choice, held
            if most == len(questions):
                break
        return self._graph(*best)

    def _choices(
        self, selection: Selection | str, options: ModelOptions
    ) -> list[tuple[Selection, ModelOptions]]:
        if not isinstance(selection, str):
            return [(completed(self._database, selection), options)]
        named, run = self._as_last_mined(selection, MINED_ONLY.get(), self._database.last_commit())
        choices = [(each, options) for each in named.selections or [named.selection]]
        if run:
            earlier = {key: x for key, x in run.parameters.items() if key in ModelOptions.model_fields}
            mined = Selection.of_run(run)
            others = [choice for choice in choices if choice[0] != mined.data]
            return [(mined, ModelOptions.parse(earlier | _given(options))), *others]
        return choices

    def _read_name(self, name: str, *state: object) -> tuple[NamedGraph, Run | None]:
        """What a name stands for, and its latest run of `links`. `state` is all else that these depend on."""
        named = named_graph(self._database, name)
        runs = (run for run in list_runs(self._database, name) if run.procedure == PROCEDURE.name)
        return named, next((run for run in runs if not Selection.of_run(run).lists_nodes), None)

    def _graph(self, selection: Selection, options: ModelOptions) -> _Graph:
        key = selection, repr(sorted(_given(options).items()))
        with self._lock:
            known = self._graphs.setdefault(key, _Graph(selection, options))
            self._graphs.move_to_end(key)
            if len(self._graphs) > MODELS_KEPT:
                self._graphs.popitem(last=False)
        return known

    def _refresh(self, known: _Graph, control: Control) -> Builder:
        commit = self._database.last_commit()
        if known.builder is None or commit != known.commit:
            request = Request(PROCEDURE, LinkParameters(), known.selection)
            graph = pull_if_it_fits(self._database, request, known.options.view(), control)
            known.commit, known.builder, known.model = commit, _builder(graph, known.options), None
        return known.builder


def _count_held(graph: Subgraph, questions: list[Question]) -> int:
    with suppress(GraphlodeError):
        return len(find_questions(graph, questions)[0].row)
    return 0


def _given(options: ModelOptions) -> dict[str, Any]:
    return options.model_dump(include=set(ModelOptions.model_fields), exclude_unset=True)


def _builder(graph: Subgraph, options: ModelOptions) -> Builder:
    if (graph.source == graph.target).all():
        raise InputError("There is nothing to predict from: the data has no links between two nodes.")
    memory.check_mining(PROCEDURE, graph.edge_count)
    return Builder(graph, options)


def _found(graph: Subgraph, questions: Iterable[Question], control: Control) -> Asked:
    asked, notes = find_questions(graph, questions)
    for note in notes:
        control.say(note)
    return asked


def _answers(model: Model, asked: Asked, options: PredictOptions, work: Work) -> Iterator[pl.DataFrame]:
    for table in answer(model, asked, options, work):
        yield table.hstack(_doubts(model, table, options.seed, work)).select(*COLUMNS, "question")


def _doubts(model: Model, answers: pl.DataFrame, seed: int, work: Work) -> pl.DataFrame:
    """`DOUBT_COLUMNS` for each answer; null for absent links."""
    present, graph = answers["present"], model.triples.graph
    if not present.any():
        return DOUBT_COLUMNS.to_frame().clear(answers.height)
    rows = answers.filter(present).select(Links._fields).rows()
    numbers = [(graph.number_of[a], graph.type_names.index(name), graph.number_of[b]) for a, name, b in rows]
    doubts = iter(doubt_of(stored_evidence(model), Links(*np.array(numbers, np.int32).T.copy()), work, seed))
    return pl.DataFrame(
        [next(doubts) if known else (None, None) for known in present], DOUBT_COLUMNS, orient="row"
    )
