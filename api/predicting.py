"""Predictions for routes and pages. Models are used in the server, but learnt in a job."""

import threading
from dataclasses import replace
from typing import Any

from graphlode.api.jobs.planning import plan_learning
from graphlode.api.jobs.queue import JobQueue
from graphlode.api.models import Job, Question
from graphlode.api.problems import LearningError
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import ConflictError, NotFoundError
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.pull.resolver import resolve_node
from graphlode.procedures.links import EvaluateOptions, PredictOptions
from graphlode.procedures.predictor import Answer, Predictor, in_order


class Predictions:
    """Learning takes minutes and gigabytes, so it has a job's process, progress and place in the queue.

    The job leaves the model in the cache on disk, from which the server reads it.
    """

    def __init__(self, database: Database, jobs: JobQueue) -> None:
        self._database = database
        self._jobs = jobs
        self._predictor = Predictor(database)
        self._learning: dict[str, str] = {}
        self._lock = threading.Lock()

    def is_ready(self, graph: str) -> bool:
        return self._predictor.ready(graph)

    def answers(
        self,
        graph: str,
        source: str | None = None,
        type: str | None = None,
        target: str | None = None,
        options: PredictOptions | None = None,
    ) -> list[Answer]:
        """As `Predictor.predict`. Without a model, it has one learnt and raises `LearningError`."""
        question = source, type, target
        ready = self._predictor.ready(graph, question=question)
        if not (ready and self._predictor.ready_to_doubt(graph, *question)):
            for node in filter(None, (source, target)):  # A misspelt name should not wait for a model.
                resolve_node(self._database, graph, node)
            if job := self._learning_job(graph, question):
                raise LearningError(job)
        self._learning.pop(graph, None)
        return self._predictor.predict(graph, source, type, target, options)

    def as_mined(self, graph: str, answers: list[Answer]) -> list[Answer]:
        """Some answers with the figures that `links` gives them, whichever end was asked."""
        links = [(answer.source, answer.type, answer.target) for answer in answers]
        scored = in_order(self._predictor.predict_many(graph, links, PredictOptions(), Control()))
        return [
            replace(answers[row], score=score, probability=probability)
            for row, score, probability in scored.select("question", "score", "probability").rows()
        ]

    def evaluation(self, graph: str, options: EvaluateOptions) -> dict[str, Any]:
        """As `Predictor.evaluate`. Without a model, it has one learnt and raises `LearningError`."""
        if not self.is_ready(graph) and (job := self._learning_job(graph, (None, None, None))):
            raise LearningError(job)
        self._learning.pop(graph, None)
        return self._predictor.evaluate(graph, options)

    def _learning_job(self, graph: str, question: Question) -> Job | None:
        """The one that is open, or a new one. A failure is told once, and the next question tries again.

        None if a job is done and its model does not fit, as when the links keep changing. Another job
        would fare no better, so the server learns for itself.
        """
        with self._lock:
            job = self._last_job(graph)
            if job and job.status in ("failed", "cancelled"):
                cause = job.error or "Its job was cancelled."
                raise ConflictError(f"The model of {graph!r} was not learnt. {cause}")
            if job and job.ended:
                return None
            job = job or self._jobs.submit(plan_learning(self._database, graph, question))
            self._learning[graph] = job.id
            return job

    def _last_job(self, graph: str) -> Job | None:
        try:
            return self._jobs.get(self._learning.pop(graph))
        except (KeyError, NotFoundError):
            return None
