"""All graphs, and the overview of one."""

from collections import Counter

from fastapi import APIRouter, Response

from graphlode.api.services import Served
from graphlode.api.web.choice import Choice
from graphlode.api.web.frame import Frame, Framed
from graphlode.api.web.rendering import render
from graphlode.graphdb.browse.counts import count_kinds
from graphlode.graphdb.browse.own_data import count_own_data, with_database_first
from graphlode.graphdb.browse.patterns import Filter, Place
from graphlode.graphdb.catalog.graphs import list_graphs
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.graphdb.model.patterns import LINK_KINDS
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
    kinds = pattern_counts(frame)
    best = {
        kind: frame.own_patterns(
            Filter([kind], procedures_finding([kind]) or None),
            Place(),
            BEST_SHOWN,
        )
        for kind in kinds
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


def pattern_counts(frame: Frame, run: str = "") -> Counter[str]:
    """By kind, without the links, which have pages of their own."""
    counts, runs = Counter[str](), [run] if run else [own.id for own in frame.own_runs]
    for row in count_kinds(frame.database, frame.name):
        if row["kind"] not in LINK_KINDS and row["run"] in runs:
            counts[row["kind"]] += row["count"]
    return counts
