"""The frame that a graph's pages share."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, Query, Request
from fastapi.responses import HTMLResponse

from graphlode.api.services import Served, Services
from graphlode.api.web.rendering import graph_url, query_text, render
from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.browse.patterns import Filter, Place, list_patterns
from graphlode.graphdb.catalog.graphs import GraphInfo, list_graphs
from graphlode.graphdb.model.run import Run
from graphlode.graphdb.pull.named_graph import NamedGraph, named_graph
from graphlode.graphdb.store.runs import list_runs
from graphlode.procedures.mediators import CorpusParameters

Skip = Annotated[int, Query(ge=0, le=2**30)]


@dataclass(frozen=True)
class Frame:
    """The graph that a page is about."""

    request: Request
    services: Services
    named: NamedGraph
    graphs: list[GraphInfo]
    _first_ranks: dict[tuple[str, str], int] = field(default_factory=dict)

    @property
    def graph(self) -> GraphInfo:
        return self.named.info

    @property
    def name(self) -> str:
        return self.graph.name

    @property
    def database(self) -> Database:
        return self.services.database

    @cached_property
    def runs(self) -> list[Run]:
        return list_runs(self.database, self.name)

    @cached_property
    def own_runs(self) -> list[Run]:
        """Those whose results are the graph's own, which a run on a few of its nodes must not hide."""
        whole = {run.procedure for run in self.runs if not {"within", "among"} & run.selection.keys()}
        return [
            run
            for run in self.runs
            if "within" not in run.selection and not ("among" in run.selection and run.procedure in whole)
        ]

    def own_patterns(self, which: Filter, after: Place, limit: int) -> list[Row]:
        """Like `list_patterns`. Unless the filter names a run, they are those of `own_runs`."""
        if which.run or len(self.own_runs) == len(self.runs):
            return list_patterns(self.database, self.name, which, after, limit)
        found: list[Row] = []
        for run in self.own_runs:
            if len(found) < limit:
                found += list_patterns(self.database, self.name, replace(which, run=run.id), after, limit)
        return found[:limit]

    def number(self, pattern: Row) -> int:
        """A pattern's number within its kind. Ranks run on from one kind of a run to the next."""
        run, kind = key = pattern["run"], pattern["kind"]
        if key not in self._first_ranks:
            first = list_patterns(self.database, self.name, Filter([kind], run=run), Place(), 1)
            self._first_ranks[key] = (first or [pattern])[0]["rank"]
        return int(pattern["rank"]) - self._first_ranks[key] + 1

    def last_run(self, procedure: str) -> Run | None:
        return next((run for run in self.own_runs if run.procedure == procedure), None)

    @property
    def corpus_types(self) -> dict[str, str] | None:
        """The edge types for associative search, if the graph has persons, documents and terms."""
        defaults = CorpusParameters()
        if run := self.last_run("mediators"):
            return {key: run.parameters[key] for key in ("posted", "uses")}
        return {} if {defaults.posted, defaults.uses} <= self.graph.edges.keys() else None

    def url(self, path: str = "", /, **query: Any) -> str:
        return graph_url(self.name, path, **query)

    def node_url(self, node: str) -> str:
        return self.url("node", id=node)

    def pattern_url(self, pattern: str) -> str:
        return self.url(f"patterns/{quote(pattern, safe='')}")

    def related_url(self, pattern: Row, related: Row) -> str:
        """The page of what a pattern points to: a node, or another pattern of its run. Parts have none."""
        own = related["id"].removeprefix(f"{pattern['run']}-")
        if own == related["id"]:
            return self.node_url(own)
        return self.pattern_url(related["id"]) if own.isdecimal() else ""

    def here(self, path: str | None = None, /, **changes: Any) -> str:
        """This page's query with some changes, for this page or another."""
        asked = self.request.query_params
        query = {key: asked.getlist(key) for key in asked if asked[key]} | changes
        return query_text(query) or "?" if path is None else self.url(path, **query)

    def render(self, template: str, **values: Any) -> HTMLResponse:
        return render(template, frame=self, **values)


def _frame(request: Request, services: Served, graph: str) -> Frame:
    return Frame(request, services, named_graph(services.database, graph), list_graphs(services.database))


Framed = Annotated[Frame, Depends(_frame)]
