"""`graphlode demo`."""

import importlib
import threading
from contextlib import closing
from typing import TYPE_CHECKING, Annotated

import typer

from graphlode.cli import results
from graphlode.cli.serve import DEFAULT_PORT, start_server
from graphlode.cli.terminal import counts, print_table, progress, say
from graphlode.graphdb.base.wording import listing

if TYPE_CHECKING:
    from graphlode.graphdb.bolt.database import Database
    from graphlode.procedures.runner import Result

GRAPH = "hpo"
MARFAN_SYNDROME = "OMIM:154700"
LINKS = "Missing links: phenotypes that a disease may have, but is not annotated with"
EXAMPLE = (
    'MATCH (c:Concept {graph: $graph})-[:HAS_MEMBER]->({name: "Marfan syndrome"}) '
    "RETURN c.name, c.size, c.score ORDER BY c.score DESC LIMIT 10"
)


def demo(
    no_serve: Annotated[bool, typer.Option("--no-serve", help="End without serving the web pages.")] = False,
) -> None:
    """Load and mine real disease data, show the best patterns, and end at a report on it."""
    from graphlode.procedures.precompile import compiling

    with compiling(["links"]):
        _demo(no_serve)


def _demo(no_serve: bool) -> None:
    from graphlode.graphdb.connect import find_server, open_database
    from graphlode.graphdb.store.loading import load_batches
    from graphlode.loaders import hpo
    from graphlode.python.connection import Connection

    folder = hpo.data_folder()
    threading.Thread(target=_warm_up, daemon=True).start()
    with progress() as control:
        database = open_database(find_server(control), control)
    with closing(Connection(database)) as lode:
        with progress() as control:
            seen = load_batches(database, GRAPH, hpo.read(folder), ["the demo data"], control)
        say(f"The graph {GRAPH} holds {counts(seen.node_counts)} and {counts(seen.edge_counts)}.")
        say(hpo.CREDIT)
        with progress() as control:
            concepts = lode.mine("concepts", GRAPH, types=hpo.ANNOTATION, control=control)
        _show_concepts(concepts.mined)
        if no_serve:
            with progress() as control:
                links = lode.mine("links", GRAPH, propose=hpo.ANNOTATION, control=control)
            print(f"\n{LINKS}\n", flush=True)
            results.show_best(links.mined)
        say("")
        results.suggest(lode.labels().spell(EXAMPLE), concepts.mined)
        say(f"Or: graphlode predict --graph {GRAPH} --source {MARFAN_SYNDROME}")
        if no_serve:
            _write_report(database, [concepts.mined, links.mined])
    if not no_serve:
        _serve(hpo.ANNOTATION)


def _write_report(database: "Database", done: list["Result"]) -> None:
    from graphlode.graphdb.base.settings import home_folder
    from graphlode.graphdb.model.selection import Selection
    from graphlode.procedures.report import report_on_database
    from graphlode.python.profiling import Report

    path = home_folder() / f"{GRAPH}-report.html"
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with progress() as control:
        Report(report_on_database(database, Selection(GRAPH), control, done)).save(path)
    say(f"The report on these results is at {path.absolute().as_uri()}")


def _serve(annotation: str) -> None:
    """The pages are served while a job finds the missing links."""
    from graphlode.api.jobs.planning import plan
    from graphlode.api.models import JobRequest
    from graphlode.graphdb.local.home import free_port

    server = start_server(port=free_port(DEFAULT_PORT))
    request = JobRequest(procedure="links", parameters={"propose": [annotation]})
    server.services.jobs.submit(plan(server.services.database, GRAPH, request))
    say(f"{LINKS}. They are being found now: {server.url}/graphs/{GRAPH}/runs shows the progress.")
    say(f"The report on the whole graph is made when you open {server.url}/graphs/{GRAPH}/report")
    server.run()


def _warm_up() -> None:
    """While Neo4j starts, compile or load the kernels of `concepts`, and import the web server."""
    from graphlode.examples import example_path
    from graphlode.python.files import mine

    mine("concepts", example_path())
    importlib.import_module("graphlode.api.server")


def _show_concepts(concepts: "Result") -> None:
    from graphlode.procedures.concepts.api import without_common_members

    print("\nConcepts: diseases that share specific phenotypes (the best that share no member)\n", flush=True)
    rows = ((rank, p.score, p.name, p.detail) for rank, p in without_common_members(concepts.notable(), 10))
    print_table(("rank", "score", "name", "detail"), rows)
    broad = sorted((p.record["overview"], p.name) for p in concepts.patterns if p.record.get("overview"))
    names = listing([name for _, name in broad], separator="; ")
    say(f"All {len(concepts.patterns):,} form a tree under {len(broad)} broad ones: {names}.")
