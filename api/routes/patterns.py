"""Reading patterns and nodes, and associative search."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query

from graphlode.api import models
from graphlode.api.access.roles import needs
from graphlode.api.routes.paging import (
    DEFAULT_LIMIT,
    MAX_LIMIT,
    Cursor,
    Limit,
    Offset,
    counted_page,
    place_of,
    placed_page,
)
from graphlode.api.routes.throttle import short_read
from graphlode.api.services import Served
from graphlode.graphdb.browse.nodes import get_node
from graphlode.graphdb.browse.patterns import Filter, get_pattern, list_patterns
from graphlode.procedures.bridges import BridgeParameters
from graphlode.procedures.declaration import procedures_finding

router = APIRouter(prefix="/graphs/{graph}", tags=["patterns"])

_BRIDGES_BODY = {"content": {"application/json": {"schema": BridgeParameters.model_json_schema()}}}


@router.get("/patterns", response_model=models.Page[models.Pattern])
@short_read
def patterns(
    services: Served,
    graph: str,
    kind: Annotated[str | None, Query(description="A label, such as Concept.")] = None,
    member: Annotated[str | None, Query(description="The id or unique name of a node in it.")] = None,
    q: Annotated[str | None, Query(description="Part of its name, in any case.")] = None,
    run: str | None = None,
    significant: Annotated[bool | None, Query(description="Beyond chance, or not tested.")] = None,
    limit: Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
) -> Any:
    """The newest run first, and each run's patterns best first."""
    kinds = [kind] if kind else None
    which = Filter(kinds, kinds and procedures_finding(kinds), run or None, member or None, q or None)
    which = replace(which, significant=significant)
    return placed_page(list_patterns(services.database, graph, which, place_of(cursor), limit + 1), limit)


@router.get("/patterns/{id}", response_model=models.PatternWithTies)
@short_read
def pattern(services: Served, graph: str, id: str, limit: Limit = 200, cursor: Offset = 0) -> Any:
    """`limit` and `cursor` page through the relationships of each type."""
    found = get_pattern(services.database, graph, id, cursor, limit)
    more = any(total > cursor + limit for total in found["totals"].values())
    return found | {"next": str(cursor + limit) if more else None}


@router.get("/nodes", response_model=models.Page[models.Node])
@short_read
def nodes(
    services: Served,
    graph: str,
    q: Annotated[str, Query(description="An id, or part of a name in any case.")] = "",
    limit: Limit = DEFAULT_LIMIT,
    cursor: Offset = 0,
) -> Any:
    return counted_page(services.names(graph).search(q, cursor, limit + 1), cursor, limit)


@router.get("/node", response_model=models.NodeWithProperties)
@short_read
def node(services: Served, graph: str, id: str) -> Any:
    return get_node(services.database, graph, id)


@router.post("/bridges", response_model=models.Answer, openapi_extra={"requestBody": _BRIDGES_BODY})
@needs("reader")
def bridges(services: Served, graph: str, parameters: Annotated[dict[str, Any], Body()]) -> Any:
    """Associative search, answered at once. The body holds the parameters of `bridges`."""
    result = services.search(graph, "bridges", {"top": DEFAULT_LIMIT} | parameters)
    return vars(result.run) | {"items": list(result)[:MAX_LIMIT]}
