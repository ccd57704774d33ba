import datetime as dt

import polars as pl
import pytest

from graphlode import ConflictError, Control
from graphlode.graphdb.local import emptiness, importing
from graphlode.graphdb.local.emptiness import is_empty
from graphlode.graphdb.model.batches import Edges, Nodes
from graphlode.graphdb.store.loading import load_batches
from graphlode.loaders.report import Report
from graphlode.python.files import read
from tests.database.test_loading import mixed_batches

pytestmark = pytest.mark.stress

TEXTS = ['say "hi", twice', "two\r\nlines", " padded ", "back\\", "", "東京", None]


def awkward_batches(write):
    ids = [f"{text}!" for text in TEXTS]
    columns = {
        "text": TEXTS,
        "count": [2**62, *range(5), None],
        "share": [1e-300, 0.1, -2.0, 1e21, 1 / 3, 5.0, None],
        "flag": [True, False] * 3 + [None],
        "day": [dt.date(1999, 12, 31)] * 6 + [None],
        "start time": [dt.datetime(2016, 1, 2, 3, 4, 5, 6)] * 6 + [None],
    }
    turtle = write("a.ttl", '@prefix : <http://example.org/> . :a :p :b; :q "x"@en, 1, 2 .')
    return [
        Nodes(("Plain",), pl.DataFrame({"id": ids, "name": TEXTS, **columns})),
        Edges("PLAIN", pl.DataFrame({"source": ids, "target": ["new"] * 7, **columns}), parallel=True),
        *mixed_batches(),
        *read("rdf", [str(turtle)], {}, Report()),
    ]


def contents(database, graph):
    found = database.read(
        "MATCH (a:Entity {graph: $g}) OPTIONAL MATCH (a)-[r]->(b) "
        "RETURN labels(a) AS labels, a {.*, graph: 0} AS a, type(r), coalesce(properties(r), {}) AS r, b.id",
        g=graph,
    )
    query = "MATCH (g:GraphlodeGraph {name: $g}) RETURN g {.*, name: 0, graphlode_own_name: 0, revision: 0}"
    record = database.read(query, g=graph)[0]["g"]
    record["written"].sort()
    rows = [
        row | {"labels": sorted(row["labels"]), **{k: sorted(row[k].items()) for k in "ar"}} for row in found
    ]
    return sorted(map(repr, rows)), record


def empty(database):
    database.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 100 ROWS")


def test_a_write_in_the_last_instant_calls_the_swap_off(local, database, monkeypatch):
    def empty_until_now(database):
        assert is_empty(database)
        database.write("CREATE (:Latecomer)")
        return True

    empty(database)
    monkeypatch.setattr(emptiness, "is_empty", empty_until_now)
    with local.side_home() as side, pytest.raises(ConflictError, match="Something else"):
        (side / "data/databases/neo4j").mkdir(parents=True)
        emptiness.replace_empty(local, database, side, Control())
    assert database.read("MATCH (n:Latecomer) RETURN count(n) AS n") == [{"n": 1}]


@pytest.mark.parametrize("indexed", ["(x:Theirs)", "()-[x:THEIRS]-()"])
def test_a_database_with_an_index_of_the_users_is_not_empty(database, indexed):
    empty(database)
    database.write(f"CREATE INDEX theirs FOR {indexed} ON (x.key)")
    assert not is_empty(database)
    database.write("DROP INDEX theirs")
    assert is_empty(database)


def test_the_importer_gives_the_same_graph_as_bolt(local, database, lode, write, monkeypatch):
    empty(database)
    monkeypatch.setenv("GRAPHLODE_HOME", str(local.home))
    monkeypatch.setattr(importing, "IMPORT_ROWS", 10)
    before = local.process()
    importing.load_quickest_way(database, "imported", awkward_batches(write), ["x"], Control())
    assert (after := local.process()) != before

    importing.load_quickest_way(database, "bolt", awkward_batches(write), ["x"], Control())
    assert local.process() == after  # The database was no longer empty.
    assert contents(database, "imported") == contents(database, "bolt")
    # A second load counts what is stored, where the first took its deduplicator's word.
    assert load_batches(database, "imported", awkward_batches(write), ["x"], Control()).new_edges == 0
    assert contents(database, "imported") == contents(database, "bolt")
