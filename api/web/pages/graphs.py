"""All graphs, and the overview of one."""

from fastapi import APIRouter, Response

from graphlode.api.services import Served
from graphlode.api.web.choice import Choice
from graphlode.api.web.frame import Frame, Framed
from graphlode.api.web.rendering import render
from graphlode.api.web.significant_first import significant_first, tallies
from graphlode.graphdb.browse.own_data import count_own_data, with_database_first
from graphlode.graphdb.browse.patterns import Filter, Place
from graphlode.graphdb.catalog.graphs import list_graphs
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.selection import WHOLE_DATABASE
from graphlode.graphdb.pull.named_graph import MINED_ONLY
from graphlode.graphdb.store.runs import list_runs
from graphlode.procedures.declaration import procedures_finding
from graphlode.procedures.sections import Suggestion, suggestions
from graphlode.rendering.drawings.schema import schema_network

BEST_SHOWN = 6

router = APIRouter()


@router.get("/")
def home(services: Served) -> Response:
    graphs, runs = list_graphs(services.database), list_runs(services.database)
    own = None if MINED_ONLY.get() else count_own_data(services.database)
    graphs = with_database_first(graphs, own)
    mined = {info.name: sorted({run.procedure for run in runs if run.graph == info.name}) for info in graphs}
    return render("home.html", graphs=graphs, own=own, mined=mined, whole_database=WHOLE_DATABASE)


@router.get("/graphs/{graph}")
def overview(frame: Framed) -> Response:
    kinds = tallies(frame)
    best = {
        kind: significant_first(
            frame, Filter([kind], procedures_finding([kind]) or None), tally, Place(), BEST_SHOWN
        )
        for kind, tally in kinds.items()
    }
    statuses = Choice(frame, LinkFilter()).tally
    shape = frame.services.profile(frame.name)
    return frame.render(
        "overview.html",
        kinds=kinds,
        best=best,
        statuses=statuses,
        shape=shape,
        network=schema_network(shape),
        suggestions=[(each, _form_url(frame, each)) for each in suggestions(shape)],
    )


def _form_url(frame: Frame, suggestion: Suggestion) -> str:
    chosen = {"labels": suggestion.labels, "types": suggestion.types, "through": suggestion.through}
    return frame.url(f"runs/new/{suggestion.procedure}", **chosen, **suggestion.parameters)
