"""Metrics, where Prometheus looks for them."""

import asyncio

from fastapi import APIRouter, Response
from prometheus_client import generate_latest

from graphlode.api.monitoring.metrics import NEO4J_SECONDS, NEO4J_UP, QUEUE, REGISTRY
from graphlode.api.services import Served
from graphlode.graphdb.base.errors import GraphlodeError

PREFIX = ""

router = APIRouter()


@router.get("/metrics")
async def metrics(services: Served) -> Response:
    with NEO4J_SECONDS.time():
        try:
            await services.check_neo4j()
            NEO4J_UP.set(1)
        except GraphlodeError:
            NEO4J_UP.set(0)
    open_jobs = await asyncio.to_thread(services.jobs.open_jobs)
    for status in ("queued", "running"):
        QUEUE.labels(status).set(sum(job.status == status for job in open_jobs))
    return Response(generate_latest(REGISTRY), media_type="text/plain; version=0.0.4")
