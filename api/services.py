"""What routes and pages work with."""

import asyncio
import threading
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Annotated, Any

from fastapi import Depends
from fastapi import Request as HttpRequest

from graphlode.api.jobs.queue import JobQueue
from graphlode.api.predicting import Predictions
from graphlode.api.reports import Reports
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.recent import Recent
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.bolt.failures import NoAnswerError
from graphlode.graphdb.model.profile import Profile
from graphlode.graphdb.model.selection import View
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.pull.named_graph import named_graph
from graphlode.graphdb.pull.node_names import NodeNames, node_names
from graphlode.graphdb.pull.sizes import pull_for_profile, size_at_most
from graphlode.procedures.declaration import get_procedure
from graphlode.procedures.runner import Request, Result, pull_if_it_fits, run_on

SEARCH_SECONDS = 30
HEALTH_SECONDS = 4
# A page must come soon, so it samples a graph with more nodes and relationships than this.
PROFILED = 400_000


class Services:
    def __init__(self, database: Database, jobs: JobQueue) -> None:
        self.database = database
        self.jobs = jobs
        self.predictions = Predictions(database, jobs)
        self.reports = Reports(database)
        self._subgraphs = Recent[Subgraph](2)
        self._profiles = Recent[Profile](16)
        self._searching = threading.Lock()
        self._prober = ThreadPoolExecutor(1, "health")
        self._probe: Future[None] | None = None

    async def check_neo4j(self) -> None:
        """Raise unless Neo4j answers soon. It needs no thread that other requests may be stuck in."""
        if self._probe is None or self._probe.done():
            self._probe = self._prober.submit(self.database.verify)
        answer = asyncio.wrap_future(self._probe)
        answer.add_done_callback(lambda late: late.exception())  # Nobody may be left to ask for it.
        if not (await asyncio.wait([answer], timeout=HEALTH_SECONDS))[0]:
            raise NoAnswerError(self.database.address)
        answer.result()

    def names(self, graph: str) -> NodeNames:
        return node_names(self.database, named_graph(self.database, graph))

    def profile(self, graph: str) -> Profile:
        named = named_graph(self.database, graph)
        if not (named.selections or named.listed):
            return Profile(0, 0, {}, {})
        selection = named.selection.model_copy(update={"allow_incomplete": True})
        size = size_at_most(self.database, named.info, selection)
        # Verdicts and runs come all the time, so only a small graph is measured again at every change.
        version = self.database.last_commit() if sum(size) <= PROFILED // 20 else None
        key = (selection, named.info.revision)
        return self._profiles.get(
            key, lambda: pull_for_profile(self.database, selection, Control(), PROFILED).profile, version
        )

    def search(self, graph: str, name: str, parameters: Mapping[str, Any]) -> Result:
        """Run a quick procedure here and now, on a subgraph that stays in memory. Nothing is written."""
        procedure, named = get_procedure(name), named_graph(self.database, graph)
        parsed = procedure.parameters.parse(parameters)
        limit = min(parsed.time_limit or SEARCH_SECONDS, SEARCH_SECONDS)
        request = Request(procedure, parsed.model_copy(update={"time_limit": limit}), named.selection)

        def subgraph(view: View) -> Subgraph:
            key = (named.selection, named.info.revision, named.info.last_run, view)
            return self._subgraphs.get(key, lambda: pull_if_it_fits(self.database, request, view, Control()))

        with self._searching:
            return run_on(subgraph, request, Control())


async def _services(request: HttpRequest) -> Services:
    services: Services = request.app.state.services
    return services


Served = Annotated[Services, Depends(_services)]
