"""All graphs, and the overview of one."""

from collections import Counter

from fastapi import APIRouter, Response

from graphlode.api.services import Served
from graphlode.api.web.drawings.shape import shape_network
from graphlode.api.web.frame import Frame, Framed
from graphlode.api.web.rendering import render
from graphlode.graphdb.browse.counts import count_kinds, count_links
from graphlode.graphdb.browse.patterns import Filter, Place, list_patterns
from graphlode.graphdb.catalog.graphs import list_graphs
from graphlode.graphdb.model.patterns import LINK_KINDS
from graphlode.graphdb.model.selection import WHOLE_DATABASE
from graphlode.graphdb.store.runs import list_runs
from graphlode.procedures.declaration import procedures_finding
from graphlode.procedures.suitability import Suggestion, suggestions

BEST_SHOWN = 6

router = APIRouter()


@router.get("/")
def home(services: Served) -> Response:
    graphs, runs = list_graphs(services.database), list_runs(services.database)
    mined = {info.name: sorted({run.procedure for run in runs if run.graph == info.name}) for info in graphs}
    return render("home.html", graphs=graphs, mined=mined, whole_database=WHOLE_DATABASE)


@router.get("/graphs/{graph}")
def overview(frame: Framed) -> Response:
    kinds = pattern_counts(frame)
    best = {
        kind: list_patterns(
            frame.database,
            frame.name,
            Filter([kind], procedures_finding([kind]) or None),
            Place(),
            BEST_SHOWN,
        )
        for kind in kinds
    }
    statuses = Counter[str]()
    for row in count_links(frame.database, frame.graph, None, None):
        statuses[row["status"]] += row["count"]
    shape = frame.services.shape(frame.name)
    return frame.render(
        "overview.html",
        kinds=kinds,
        best=best,
        statuses=statuses,
        shape=shape,
        network=shape_network(shape),
        suggestions=[(each, _form_url(frame, each)) for each in suggestions(shape)],
    )


def _form_url(frame: Frame, suggestion: Suggestion) -> str:
    return frame.url(f"runs/new/{suggestion.procedure}", types=suggestion.types, **suggestion.parameters)


def pattern_counts(frame: Frame, run: str = "") -> Counter[str]:
    """By kind, without the links, which have pages of their own."""
    counts = Counter[str]()
    for row in count_kinds(frame.database, frame.name):
        if row["kind"] not in LINK_KINDS and run in ("", row["run"]):
            counts[row["kind"]] += row["count"]
    return counts
