"""Stored runs, jobs, and the form that starts one."""

from fastapi import APIRouter, Response

from graphlode.api.access.roles import needs
from graphlode.api.jobs.queue import MAX_JOBS
from graphlode.api.web.forms import fields_of, filled_as
from graphlode.api.web.frame import Frame, Framed
from graphlode.graphdb.bolt.database import Row
from graphlode.graphdb.browse.counts import count_kinds
from graphlode.graphdb.browse.own_data import mineable_names
from graphlode.graphdb.browse.patterns import get_pattern
from graphlode.graphdb.model.patterns import LINK_KINDS
from graphlode.graphdb.model.selection import Scope
from graphlode.procedures.declaration import all_procedures, get_procedure

ENDED_SHOWN = 3

router = APIRouter(prefix="/graphs/{graph}")


@router.get("/runs")
def runs(frame: Framed, within: str = "") -> Response:
    queue = frame.services.jobs
    latest = {job.id: job for job in (*queue.newest(0, 4 * MAX_JOBS), *queue.open_jobs())}
    jobs = [job for job in latest.values() if job.graph == frame.name]
    return frame.render(
        "runs.html",
        jobs=[job for place, job in enumerate(jobs) if place < ENDED_SHOWN or not job.ended],
        counts=count_kinds(frame.database, frame.name),
        link_kinds=LINK_KINDS,
        procedures=all_procedures(),
        form_url=lambda job: frame.url(f"runs/new/{job.procedure}", **filled_as(job)),
        within=_pattern(frame, within),
    )


@router.get("/runs/new/{name}")
@needs("admin")
def new_run(frame: Framed, name: str, within: str = "") -> Response:
    """The query fills the form's fields."""
    procedure, query = get_procedure(name), frame.request.query_params
    given = {key: [value for value in query.getlist(key) if value] for key in query}
    chosen = any(given.get(key) for key in Scope.model_fields)
    if frame.named.selections and not within:
        given = frame.named.selection.model_dump(include={"labels", "types", "through"}) | given
    labels, types = mineable_names(frame.database, frame.named)
    offered = dict.fromkeys(("labels", "through"), labels) | dict.fromkeys(
        ("types", "undirected", "directed"), types
    )
    replaced = [run for run in frame.runs if run.procedure == name]
    return frame.render(
        "start.html",
        procedure=procedure,
        fields=fields_of(procedure.parameters, given, {}),
        scope=fields_of(Scope, given, offered),
        types=types,
        keep=given.get("keep") == ["true"],
        replaced=[run for run in replaced if not within or run.selection.get("within") == within],
        chosen=chosen,
        within=_pattern(frame, within),
    )


def _pattern(frame: Frame, pattern: str) -> Row | None:
    return get_pattern(frame.database, frame.name, pattern, 0, 1) if pattern else None
