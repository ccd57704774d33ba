"""Links to review, and decisions on them."""

from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path

from graphlode.api import models
from graphlode.api.access.roles import current_caller, needs
from graphlode.api.reservations import RESERVATIONS
from graphlode.api.routes.curation_models import (
    Decisions,
    Link,
    Reservation,
    ReservationRequest,
    Verdict,
    Verdicts,
)
from graphlode.api.routes.filters import Filtered
from graphlode.api.routes.paging import (
    DEFAULT_LIMIT,
    Cursor,
    Limit,
    Offset,
    counted_page,
    place_of,
    placed_page,
)
from graphlode.api.routes.throttle import short_read
from graphlode.api.services import Served
from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.browse.history import history
from graphlode.graphdb.browse.patterns import list_links
from graphlode.graphdb.catalog.graphs import get_graph
from graphlode.graphdb.decisions import Decision, Entry, decide_all
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.patterns import LINK_KINDS
from graphlode.procedures.declaration import procedures_finding

router = APIRouter(prefix="/graphs/{graph}", tags=["curation"])

Holder = Annotated[str, Path(max_length=100, description="Any name by which one curator's client goes.")]


@router.get("/links", response_model=models.Page[Link])
@short_read
def links(
    services: Served, graph: str, which: Filtered, limit: Limit = DEFAULT_LIMIT, cursor: Cursor = None
) -> Any:
    """The newest run first, and each run's links best first."""
    return page_of_links(services.database, graph, which, cursor, limit)


def page_of_links(database: Database, graph: str, which: LinkFilter, cursor: str | None, limit: int) -> Row:
    procedures = procedures_finding([which.kind] if which.kind else list(LINK_KINDS))
    return placed_page(list_links(database, graph, which, place_of(cursor), limit + 1, procedures), limit)


@router.post("/decisions")
@needs("curator")
def decision(services: Served, graph: str, verdict: Verdict) -> Decision:
    """An accept creates the relationship, or removes a suspicious one; an undo takes a verdict back."""
    return decide_all(services.database, graph, [verdict.signed()])[0]


@router.post("/decisions/batch")
@needs("curator")
def decision_batch(services: Served, graph: str, batch: Verdicts) -> Decisions:
    """Many verdicts in their order: all of them, or after an error none."""
    if batch.signed_in_as not in (None, name := current_caller().name or ""):
        raise HTTPException(
            403, f"The verdicts were given as {batch.signed_in_as!r}, but you are now {name!r}."
        )
    places = [f"decisions.{place}" for place in range(len(batch.decisions))]
    verdicts = [verdict.signed() for verdict in batch.decisions]
    return Decisions(decisions=decide_all(services.database, graph, verdicts, places=places))


@router.get("/decisions", response_model=models.Page[Entry])
def decisions(
    services: Served, graph: str, which: Filtered, limit: Limit = DEFAULT_LIMIT, cursor: Offset = 0
) -> Any:
    """The history, newest first."""
    get_graph(services.database, graph)
    return counted_page(history(services.database, graph, which, skip=cursor, limit=limit + 1), cursor, limit)


@router.put("/reservations/{holder}")
@needs("curator")
def reserve(graph: str, holder: Holder, wanted: ReservationRequest) -> Reservation:
    """Keep some links from other curators' queues for 90 s, in place of those that were held before."""
    links, denied = RESERVATIONS.keep(graph, holder, [(a, type, b) for a, type, b in wanted.links])
    return Reservation(links=[list(link) for link in links], denied=denied)


@router.delete("/reservations/{holder}", status_code=204)
@needs("curator")
def release(graph: str, holder: Holder) -> None:
    """Give back all that a holder has reserved."""
    RESERVATIONS.release(graph, holder)
