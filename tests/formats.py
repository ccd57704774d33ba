"""Samples of each stored format, as plain nodes and relationships with what users saw in them.

`python -m tests.formats` writes the sample of the current format.
"""

import gzip
import json
import tempfile
from collections import defaultdict
from contextlib import closing
from pathlib import Path

from neo4j import time

import graphlode
from graphlode.graphdb.bolt.cypher import all_of, quote
from graphlode.graphdb.catalog.schema import FORMAT_VERSION
from graphlode.graphdb.connect import open_database
from graphlode.graphdb.local.server import LocalServer
from graphlode.graphdb.store.loading import load_batches
from tests.examples import EXAMPLES

SAMPLES = Path(__file__).parent / "system" / "formats"

TURTLE = """@prefix : <http://example.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:kiwi :eats :worm; :called "Kiwi"@en, "Kivi"@fi; :seen "2020-02-02"^^xsd:date . :weka :eats :snail ."""


def seen_by_users(lode):
    """Everything that can be read through the public API, as JSON."""
    seen = {}
    for graph in lode.graphs():
        seen[graph.name] = {
            "counts": [graph.status, graph.nodes, graph.edges],
            "runs": [
                [r.id, r.procedure, r.parameters, r.found, r.kept, str(r.started)]
                for r in lode.runs(graph.name)
            ],
            "accepted": list(lode.export("accepted", graph.name, "nt")),
        }
        for what in ("patterns", "decisions", "history"):
            seen[graph.name][what] = [_unordered(json.loads(line)) for line in lode.export(what, graph.name)]
    return seen


def _unordered(record):
    return record | {"ties": sorted(record.get("ties", ()), key=lambda tie: json.dumps(tie, sort_keys=True))}


def restore(database, path):
    """Replace all that the database holds by a sample, and return what users saw in it."""
    with gzip.open(path, "rt", encoding="utf-8") as file:
        sample = json.load(file, object_hook=_decoded)
    database.run("MATCH (n) DETACH DELETE n")
    for what, which in (("CONSTRAINT", ""), ("INDEX", "WHERE type <> 'LOOKUP'")):
        for row in database.run(f"SHOW {what} {which}"):
            database.run(f"DROP {what} {quote(row['name'])}")
    for statement in sample["schema"]:
        database.run(statement)
    database.run("CALL db.awaitIndexes()")

    def create(tx):
        element = {}
        for labels, nodes in _grouped(sample["nodes"], lambda node: tuple(node[1])):
            query = f"UNWIND $nodes AS x CREATE (n{all_of(labels)}) SET n = x[2] RETURN x[0], elementId(n)"
            element |= dict(tx.run(query, nodes=nodes).values())
        for kind, edges in _grouped(sample["relationships"], lambda edge: edge[1]):
            tx.run(
                "UNWIND $edges AS x MATCH (a) WHERE elementId(a) = x[0] MATCH (b) WHERE elementId(b) = x[1] "
                f"CREATE (a)-[r:{quote(kind)}]->(b) SET r = x[2]",
                edges=[[element[a], element[b], properties] for a, _, b, properties in edges],
            )

    database.writing(create)
    return sample["seen"]


def _grouped(items, key):
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups.items()


def _encoded(value):
    return {"$time": type(value).__name__, "iso": value.iso_format()}


def _decoded(value):
    return getattr(time, value["$time"]).from_iso_format(value["iso"]) if "$time" in value else value


def _fill(database, folder):
    lode = graphlode.Connection(database)
    for name, (make, parameters) in EXAMPLES.items():
        load_batches(database, make.__name__, make(), ["example"], graphlode.Control())
        lode.mine(name, make.__name__, top=3, **parameters)
    links = [json.loads(line) for line in lode.export("links", "shoppers")]
    for kind, verdicts in (("MissingLink", ["accept", "reject", "unsure"]), ("SuspiciousLink", ["accept"])):
        for link, verdict in zip((x for x in links if x["kind"] == kind), verdicts, strict=False):
            lode.review(verdict, "shoppers", link["source"], link["type"], link["target"], curator="tester")
    (folder / "birds.ttl").write_text(TURTLE, encoding="utf-8")
    lode.load("rdf", folder / "birds.ttl", graph="rdf")
    eats = next(iter(next(graph for graph in lode.graphs() if graph.name == "rdf").edges))
    lode.review("accept", "rdf", "http://example.org/weka", eats, "http://example.org/worm", curator="tester")
    snail, worm = (f"http://example.org/{name}" for name in ("snail", "worm"))
    lode.review("merge", "rdf", snail, "SAME_AS", worm, curator="tester")
    return seen_by_users(lode)


def _write_sample(database, folder):
    sample = {"seen": _fill(database, folder)}
    schema = database.run("SHOW CONSTRAINTS YIELD createStatement") + database.run(
        "SHOW INDEXES YIELD * WHERE type <> 'LOOKUP' AND owningConstraint IS NULL RETURN createStatement"
    )
    sample["schema"] = [row["createStatement"] for row in schema]
    for key, query in (
        ("nodes", "MATCH (n) RETURN [id(n), labels(n), properties(n)] AS x"),
        ("relationships", "MATCH (a)-[r]->(b) RETURN [id(a), type(r), id(b), properties(r)] AS x"),
    ):
        sample[key] = [row["x"] for row in database.read(query)]
    with gzip.open(SAMPLES / f"{FORMAT_VERSION}.json.gz", "xt", encoding="utf-8") as file:
        json.dump(sample, file, default=_encoded)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        server = LocalServer(Path(name) / "home")
        try:
            with closing(open_database(server.start())) as opened:
                _write_sample(opened, Path(name))
        finally:
            server.stop()
