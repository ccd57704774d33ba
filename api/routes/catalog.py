"""What there is: procedures, graphs and runs."""

from typing import Any

from fastapi import APIRouter

from graphlode.api import models
from graphlode.api.access.roles import needs
from graphlode.api.routes.paging import Limit, Offset, whole_list_page
from graphlode.api.services import Served
from graphlode.graphdb.catalog.graphs import get_graph, list_graphs
from graphlode.graphdb.catalog.labels import read_labels
from graphlode.graphdb.model.labels import NAMES
from graphlode.graphdb.model.run import Run
from graphlode.graphdb.store.runs import list_runs
from graphlode.procedures.declaration import all_procedures

router = APIRouter(tags=["catalog"])


@router.get("/health")
@needs("anyone")
async def health(services: Served) -> models.Health:
    """200 while Neo4j answers, and otherwise 503 within five seconds."""
    await services.check_neo4j()
    return models.Health()


@router.get("/procedures", response_model=models.Page[models.ProcedureInfo])
def procedures(limit: Limit = 100, cursor: Offset = 0) -> Any:
    items = [vars(p) | {"parameters": p.parameters.model_json_schema()} for p in all_procedures().values()]
    return whole_list_page(items, cursor, limit)


@router.get("/labels")
def labels(services: Served) -> models.PublicLabels:
    """What graphlode's labels are called in this database, for apps that also use Bolt."""
    recorded = read_labels(services.database)
    return models.PublicLabels(labels={name: recorded[name] for name in NAMES})


@router.get("/graphs", response_model=models.Page[models.Graph])
def graphs(services: Served, limit: Limit = 100, cursor: Offset = 0) -> Any:
    return whole_list_page(list_graphs(services.database), cursor, limit)


@router.get("/graphs/{graph}", response_model=models.Graph)
def graph(services: Served, graph: str) -> Any:
    return get_graph(services.database, graph)


@router.get("/graphs/{graph}/runs", response_model=models.Page[Run])
def runs(services: Served, graph: str, limit: Limit = 100, cursor: Offset = 0) -> Any:
    """Newest first."""
    get_graph(services.database, graph)
    return whole_list_page(list_runs(services.database, graph), cursor, limit)
