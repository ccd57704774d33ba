"""Starting, watching and cancelling jobs."""

from typing import Any

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool

from graphlode.api import models
from graphlode.api.access.proxy import ROOT
from graphlode.api.access.roles import needs
from graphlode.api.jobs.planning import plan
from graphlode.api.routes.paging import DEFAULT_LIMIT, Limit, Offset, counted_page
from graphlode.api.services import Served
from graphlode.api.waiting import Wait, wait_for_job

router = APIRouter(tags=["jobs"])


@router.post("/graphs/{graph}/jobs", status_code=202)
@needs("admin")
def start_job(services: Served, graph: str, request: models.JobRequest, response: Response) -> models.Job:
    job = services.jobs.submit(plan(services.database, graph, request))
    response.headers["Location"] = f"{ROOT.get()}/api/v1/jobs/{job.id}"
    return job


@router.get("/jobs", response_model=models.Page[models.Job])
def jobs(services: Served, limit: Limit = DEFAULT_LIMIT, cursor: Offset = 0) -> Any:
    """Newest first."""
    return counted_page(services.jobs.newest(cursor, limit + 1), cursor, limit)


@router.get("/jobs/{id}")
async def job(services: Served, id: str, wait: Wait = 0) -> models.Job:
    """The job as it is now, or with `wait` as soon as it has ended."""
    await wait_for_job(services.jobs, id, wait)
    return await run_in_threadpool(services.jobs.get, id)


@router.delete("/jobs/{id}")
@needs("admin")
def cancel_job(services: Served, id: str) -> models.Job:
    """A job that has ended stays as it is."""
    return services.jobs.cancel(id)


@router.get("/jobs/{id}/results", response_model=models.Page[models.Streamed])
def job_results(services: Served, id: str, limit: Limit = 100, cursor: Offset = 0) -> Any:
    """The patterns of a job with `write: false`."""
    return counted_page(services.jobs.results(id, cursor, limit + 1), cursor, limit)
