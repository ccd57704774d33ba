import random
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import neo4j
import pytest

from graphlode import Control
from graphlode.graphdb.store.loading import load_batches
from graphlode.procedures.declaration import all_procedures
from tests.examples import EXAMPLES
from tests.serving import Served, eventually
from tests.web.support import holey


@pytest.fixture
def served(database, environment):
    with closing(Served(environment | {"GRAPHLODE_TOKEN": "sesame"})) as running:
        running.api.headers["Authorization"] = "Bearer sesame"
        yield running


@pytest.fixture
def cypher(database):
    """Runs a query through the stock driver."""
    address = database.address
    with neo4j.GraphDatabase.driver(address.uri, auth=(address.username, address.password)) as driver:

        def run(query, **parameters):
            with driver.session(database=address.database) as session:
                return session.run(query, parameters).data()

        yield run


def test_calls(served, cypher, lode, loaded):
    assert [row["name"] for row in cypher("CALL graphlode.list()")] == list(all_procedures())
    further = """
        CALL graphlode.stream('concepts', $g, {minMembers: 4, top: 1}) YIELD rank, nodes, pattern
        UNWIND nodes AS bird MATCH (bird)-->({name: 'wings'})
        RETURN rank, pattern.aspects[0].support AS support, collect(bird.name) AS winged"""
    assert cypher(further, g=loaded) == [{"rank": 1, "support": 4, "winged": ["Kiwi", "Ostrich", "Penguin"]}]
    assert lode.runs(loaded) == []
    written = """
        CALL graphlode.write('concepts', $g, {types: 'LINKS_TO'}) YIELD run, kept
        MATCH (:Run {graph: $g, id: run})-[:FOUND]->(c) RETURN count(c) AS whole, kept"""
    assert cypher(written, g=loaded) == [{"whole": 3, "kept": 3}]
    assert cypher("CALL graphlode.jobs() YIELD graph, status RETURN *")[0] == {
        "graph": loaded,
        "status": "done",
    }
    for call, cause in (
        ("'concepts', $g, {minMembers: 0}", "min-members"),
        ("'concepts', 'nowhere'", "no graph 'nowhere'"),
        ("'concepts', $g, {top: date()}", "only numbers"),
        ("'concepts', $g, {types: ['ABSENT']}", "nothing to mine"),
    ):
        with pytest.raises(neo4j.exceptions.ClientError, match=cause):
            cypher(f"CALL graphlode.stream({call})", g=loaded)

    cypher("CREATE (hub:Own {name: 'hub'}) FOREACH (i IN [1, 2, 3] | CREATE (:Own {i: i})-[:OWNS]->(hub))")
    own = "CALL graphlode.stream('concepts', 'own', {labels: ['Own']}) YIELD nodes UNWIND nodes AS n"
    assert cypher(f"{own} RETURN sum(n.i) AS total") == [{"total": 6}]
    assert len(cypher("CALL graphlode.stream('concepts') YIELD rank RETURN rank")) == 1
    crossing = "CALL graphlode.stream('plexes', 'database', {through: 'Hub', k: 1}) YIELD nodes"
    cypher("MATCH (n:Own {name: 'hub'}) SET n:Hub")
    assert cypher(f"{crossing} RETURN size(nodes) AS n") == [{"n": 3}]
    matched = """
        MATCH (n:Own) WHERE n.i IS NULL OR n.i > $least WITH collect(n) AS matched
        CALL graphlode.stream('concepts', matched, {minMembers: 2}) YIELD nodes UNWIND nodes AS n"""
    assert cypher(f"{matched} RETURN sum(n.i) AS total", least=1) == [{"total": 5}]
    cypher("MATCH (n:Own) DETACH DELETE n")

    having = "MATCH (n {graph: $g})-[:LINKS_TO]->({id: $part}) WITH collect(n) AS matched CALL graphlode"
    for scope in ("matched", "$g, {among: matched}"):
        names = f"{having}.stream('concepts', {scope}) YIELD nodes RETURN [n IN nodes | n.name] AS names"
        assert cypher(names, g=loaded, part="fins") == [{"names": ["Cod", "Eel", "Pike"]}]
        assert cypher(names, g=loaded, part="horns") == []
    written = f"{having}.write('concepts', matched) YIELD run, kept RETURN run, kept"
    assert cypher(written, g=loaded, part="fins") == [{"run": lode.runs(loaded)[0].id, "kept": 1}]
    with pytest.raises(neo4j.exceptions.ClientError, match="list of nodes is empty"):
        cypher(written, g=loaded, part="horns")


def test_every_procedure_can_be_streamed_and_written(served, cypher, database, lode, graph):
    for name in all_procedures():
        make, parameters = EXAMPLES[name]
        load_batches(database, graph, make(), ["example"], Control())
        call = {"name": name, "g": graph, "p": parameters}
        streamed = cypher("CALL graphlode.stream($name, $g, $p) YIELD pattern, nodes RETURN *", **call)
        assert [row["pattern"] for row in streamed] == list(lode.mine(name, graph, write=False, **parameters))
        # A constraint that holds has no violator to point to.
        assert all(bool(row["nodes"]) == (row["pattern"].get("violations") != 0) for row in streamed)
        [written] = cypher("CALL graphlode.write($name, $g, $p)", **call)
        assert written["kept"] == lode.runs(graph)[0].kept == len(streamed) > 0
        lode.drop(graph)


def test_predictions_have_real_nodes_as_their_ends(served, cypher, lode, graph):
    cypher(
        "UNWIND $rows AS row MERGE (a:Member {title: row[0]}) MERGE (b:Trait {title: row[1]}) "
        "CREATE (a)-[:HAS]->(b)",
        rows=holey(3),
    )
    lode.mine("concepts", graph, types=["HAS"])
    call = """
        MATCH (a:Member {title: 'member 0.0'}), (b:Trait {title: 'trait 0.0'})
        CALL graphlode.predict($g, %s) YIELD source, type, target, present
        RETURN source = a AND target = b AS right, type, present"""
    for question in ("a, {top: 1}", "'trait 0.0', {direction: 'in', top: 1}", "a, {type: 'HAS', target: b}"):
        assert cypher(call % question, g=graph) == [{"right": True, "type": "HAS", "present": False}]
    for question, cause in (
        ("a, {tops: 1}", "Unknown option"),
        ("a, {top: 0}", "from 1"),
        ("'no'", "no node"),
    ):
        with pytest.raises(neo4j.exceptions.ClientError, match=cause):
            cypher(call % question, g=graph)
    lode.drop(graph)
    cypher("MATCH (n:Member|Trait) DETACH DELETE n")


def test_a_stopped_server_is_named(cypher):
    with pytest.raises(neo4j.exceptions.ClientError, match="run `graphlode serve`"):
        cypher("CALL graphlode.list()")


def test_terminating_the_transaction_cancels_the_job(served, cypher, lode, graph, write):
    rng = random.Random(0)
    dense = "".join(f"{a},{b}\n" for a in range(300) for b in range(a) if rng.random() < 0.7)
    lode.load("edges", write("dense.csv", dense), graph=graph)
    with ThreadPoolExecutor(1) as pool:
        endless = "CALL graphlode.write('plexes', $g, {k: 4, minSize: 8})"
        call = pool.submit(cypher, endless, g=graph)
        job = eventually(
            lambda: [j for j in served.api.get("/jobs").json()["items"] if j["status"] == "running"]
        )
        cypher(
            "SHOW TRANSACTIONS YIELD transactionId AS id, currentQuery WHERE currentQuery = $q "
            "TERMINATE TRANSACTIONS id YIELD message RETURN message",
            q=endless,
        )
        with pytest.raises(neo4j.exceptions.Neo4jError, match="terminated"):
            call.result()
    served.job_when(job[0]["id"], status="cancelled")
    assert lode.runs(graph) == []


def test_the_jar_is_written_for_another_server(cli, tmp_path):
    assert cli("plugin", tmp_path).returncode == 0
    assert "graphlode/Procedures.class" in zipfile.ZipFile(tmp_path / "graphlode.jar").namelist()
