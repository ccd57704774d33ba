"""Turning a request into a job, with what the queue must know to schedule it."""

import secrets
from datetime import UTC, datetime

from graphlode.api.access.roles import current_caller
from graphlode.api.jobs.schedule import Entry
from graphlode.api.jobs.worker import LEARNING, request_of
from graphlode.api.models import Job, JobRequest, Question
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.catalog.graphs import find_graph
from graphlode.graphdb.model.selection import View
from graphlode.graphdb.pull import completed
from graphlode.graphdb.pull.named_graph import MINED_ONLY, named_graph
from graphlode.graphdb.pull.sizes import size_at_most
from graphlode.procedures.declaration import get_procedure
from graphlode.procedures.memory import pull_bytes


def plan(database: Database, graph: str, asked: JobRequest) -> Entry:
    """Bad parameters and unknown graphs are refused now, and not at the job's turn."""
    job = _job(graph, asked)
    request = request_of(job)
    selection = completed(database, request.selection)
    info = database.reading(lambda tx: find_graph(tx, graph))
    view = request.procedure.view(request.parameters)
    size = size_at_most(database, info, selection)
    return Entry(job, pull_bytes(request.procedure, view, *size), view.builds_on)


def plan_learning(database: Database, graph: str, question: Question) -> Entry:
    """The job that learns the model of links that a question needs, and stores nothing in Neo4j."""
    named = named_graph(database, graph)
    size = size_at_most(database, named.info, named.selection)
    job = _job(graph, JobRequest(procedure=LEARNING, write=False))
    job = job.model_copy(update={"question": question, "mined_only": MINED_ONLY.get()})
    return Entry(job, pull_bytes(get_procedure("links"), View(), *size))


def _job(graph: str, asked: JobRequest) -> Job:
    return Job(
        **dict(asked),
        id=secrets.token_hex(8),
        graph=graph,
        created=datetime.now(UTC),
        caller=current_caller().name,
        among_count=len(asked.among) or None,
    )
