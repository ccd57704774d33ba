"""The owner of a database goes on writing ordinary Cypher, which also reaches graphlode's nodes."""

import json

import pytest

from graphlode import ConflictError, NotFoundError, UsageError
from graphlode.graphdb.store import runs
from tests.own_data import FANS, Listener, empty, everything, their_data
from tests.proposals import propose

OWN = {"labels": ["Fan", "Thing"]}
TEA = ("Ann", "LIKES", "Tea")
LINK = "MATCH (a:Fan {name: 'Ann'}), (b:Thing {name: 'Tea'})"


@pytest.fixture(autouse=True)
def fans(database):
    empty(database)
    database.run(FANS)
    yield
    empty(database)


def mine(lode):
    return lode.mine("concepts", "own", top=0, **OWN).run


def remove(lode, database, link=TEA):
    propose(database, "own", link, **OWN)
    lode.review("accept", "own", *link)


def count(lode, pattern):
    return lode.query(f"MATCH {pattern} RETURN count(*) AS n")[0]["n"]


@pytest.mark.parametrize(
    "sweep",
    [
        "MATCH (n) REMOVE n.id, n.graph, n.source, n.type, n.status, n.version, n.rank, n.run, n.started",
        "MATCH (n) SET n.tenant = 1, n.uuid = randomUUID(), n.version = 1, n.labels = labels(n), n:Tenant",
        "MATCH (n) WHERE n.name IS NOT NULL AND NOT n:Fan|Thing SET n.name = toUpper(n.name)",
        "MATCH ()-[r:FROM|TO|HAS_ENTRY|FOUND]->() DELETE r",
        "MATCH (n)-[r]->(n) DELETE r",
        "MATCH (n) WHERE NOT (n)--() DELETE n",
    ],
)
def test_a_sweep_costs_no_undo_and_leaves_nothing_behind(lode, database, sweep):
    relationships = their_data(database)[1]
    mine(lode)
    remove(lode, database)
    lode.review("merge", "own", "Cy", "SAME_AS", "Bob")
    lode.query(sweep)

    assert [entry.verdict for entry in lode.history("own")] == ["merge", "accept"]
    assert [run.procedure for run in lode.runs()] == ["links", "concepts"]
    assert count(lode, "(:Fan)<-[:FROM]-(d:Decision {graph: 'own'})-[:REMOVED]->(d)-[:HAS_ENTRY]->()") == 1
    assert [note for note in mine(lode).notes if "earlier" in note] == []
    lode.review("undo", "own", *TEA)
    assert count(lode, "(:Fan {name: 'Ann'})-[:LIKES {since: date('2020-02-02')}]->()") == 1
    assert lode.footprint().graphs[0].added_to == {}
    lode.drop("own", with_decisions=True)
    assert (count(lode, "(:!GraphlodeFormat)"), their_data(database)[1]) == (5, relationships)


def test_an_edit_after_a_sweep_is_still_an_addition(lode):
    mine(lode)
    lode.query("MATCH ()-[r]->() SET r.weight = 1")
    lode.query("MATCH (n) SET n.checked = false")
    assert mine(lode).notes == []
    lode.query("MATCH (n) SET n.checked = false")
    lode.query("MATCH (c:Concept) SET c.checked = true")
    assert mine(lode).notes[0].startswith("Left 1 earlier result")


@pytest.mark.parametrize("sweep", ["REMOVE n.graph", "REMOVE n.id", "SET n.tenant = 1, n:Tenant"])
def test_a_loaded_graph_can_be_dropped_after_a_sweep(lode, birds, sweep):
    lode.load("edges", birds, graph="kg")
    lode.mine("concepts", "kg")
    lode.review("accept", "kg", "Weka", "LINKS_TO", "wings")
    lode.query(f"MATCH (n) {sweep}")
    if sweep == "REMOVE n.id":
        with pytest.raises(ConflictError, match="have lost their `id`"):
            lode.mine("concepts", "kg")
    else:
        assert lode.mine("concepts", "kg").run.notes == []
    lode.review("undo", "kg", "Weka", "LINKS_TO", "wings")
    [graph] = lode.footprint().graphs
    assert (graph.nodes, graph.accepted, graph.added_to) == (14, 0, {})
    lode.drop("kg", with_decisions=True)
    assert count(lode, "(:!GraphlodeFormat)") == 5


def test_the_preview_says_what_stays_and_force_deletes_it(lode, database, cli, birds, monkeypatch):
    before = everything(database)[0], their_data(database)[1]
    lode.load("edges", birds, graph="kg")
    mine(lode)
    lode.query("MATCH (c:Concept) SET c.mine = 1")
    mine(lode)
    lode.query("MATCH (c:Concept {mine: 1}) CREATE (copy:Copy) SET copy = properties(c)")
    remove(lode, database)
    lode.query("MATCH (n:Concept|Entity|Decision) SET n.summary = 'long'")

    monkeypatch.setattr(runs, "MOST_LEFT", 0)
    assert mine(lode).notes[0].startswith("Kept the earlier run")
    asked = cli("uninstall").stderr
    for what in ("14 loaded nodes", "1 result", "1 decision"):
        assert f"To stay as your own data: {what}, to which somebody has added the property summary." in asked
    lode.uninstall(force=True)
    lode.query("MATCH (n:Copy) DELETE n RETURN 1 / count(n)")
    assert (everything(database)[0], their_data(database)[1]) == before


def test_an_undo_brings_back_every_parallel_relationship(lode, database):
    lode.query(f"{LINK} UNWIND [-1, -1, 2] AS w CREATE (a)-[:LIKES {{w: w}}]->(b)")
    before = their_data(database)
    remove(lode, database)
    lode.query(f"{LINK} CREATE (a)-[:LIKES {{w: -1}}]->(b)")
    lode.review("undo", "own", *TEA)
    assert their_data(database) == before


def test_an_undo_that_can_restore_nothing_says_so(lode, database):
    remove(lode, database)
    lode.query("MATCH (n:Fan {name: 'Ann'}) DETACH DELETE n")
    with pytest.raises(ConflictError, match="Ann LIKES Tea cannot be put back"):
        lode.review("undo", "own", *TEA)


def test_a_constraint_that_refuses_a_restored_link_is_named(lode, database):
    lode.query(f"{LINK} MATCH (a)-[r]->(b) SET r.serial = 1")
    remove(lode, database)
    remove(lode, database, ("Bob", "LIKES", "Tea"))
    lode.query("CREATE CONSTRAINT serials FOR ()-[r:LIKES]-() REQUIRE r.serial IS UNIQUE")
    try:
        lode.query("MATCH (:Fan {name: 'Cy'})-[r]->(:Thing {name: 'Tea'}) SET r.serial = 1")
        with pytest.raises(ConflictError, match=r"put back the removed link Ann LIKES Tea.*serial.*--force"):
            lode.uninstall()
        assert len(lode.runs("own")) == 1
        lode.drop("own", with_decisions=True, force=True, control=(listener := Listener()))
    finally:
        lode.query("DROP CONSTRAINT serials")
    assert listener.said[0].startswith("Gave up undoing the verdict on Ann LIKES Tea")
    assert (count(lode, "(:Fan)-[:LIKES]->({name: 'Tea'})"), count(lode, "(:!GraphlodeFormat)")) == (2, 5)


def test_a_reversed_link_takes_its_properties_along(lode, database):
    lode.query(f"{LINK} CREATE (a)-[:LIKES {{w: 2}}]->(b)")
    before = their_data(database)
    propose(database, "own", (*TEA, "reversed"), **OWN)
    lode.review("replace", "own", *TEA)
    query = (
        f"{LINK} MATCH (a)-[r:LIKES]-(b) RETURN startNode(r).name AS start, coalesce(r.w, r.since.year) AS x"
    )
    assert lode.query(f"{query} ORDER BY x") == [{"start": "Tea", "x": 2}, {"start": "Tea", "x": 2020}]
    lode.review("undo", "own", *TEA)
    assert their_data(database) == before


def test_a_link_without_a_type_cannot_be_accepted(lode, database):
    before, rows = their_data(database), "MATCH (a:Fan)-[r]->(b) RETURN a AS source, b AS target"
    propose(database, "own", ("Ann", "LINKS_TO", "Bob"), cypher=rows)
    with pytest.raises(UsageError, match=r"returns no `type`.* AS type"):
        lode.review("accept", "own", "Ann", "LINKS_TO", "Bob")
    lode.review("reject", "own", "Ann", "LINKS_TO", "Bob")
    assert their_data(database) == before


def test_a_verdict_on_a_path_changes_no_data(lode, database):
    lode.query("MATCH (t:Thing {name: 'Tea'}) CREATE (t)-[:FROM]->(:Land {name: 'Assam'})")
    before, link = their_data(database), ("Ann", "LIKES_FROM", "Assam")
    propose(database, "own", link, labels=["Fan", "Land"], through=["Thing"])
    assert [lode.review(verdict, "own", *link).changes_data for verdict in ("accept", "accept")] == [
        False
    ] * 2
    assert their_data(database) == before


def test_an_element_id_that_neo4j_gave_to_another_node_names_nothing(lode, database):
    create = "MATCH (t:Thing {name: 'Chess'}) CREATE (n:Fan)-[:LIKES]->(t) RETURN elementId(n) AS id"
    old = lode.query(create)[0]["id"]
    propose(database, "own", (old, "LIKES", "Tea"), **OWN)
    # Neo4j reuses ids when it pleases. To graphlode, a node that has lost all relationships looks the same.
    lode.query("MATCH (n)<-[r]-() WHERE elementId(n) = $id DELETE r", {"id": old})
    for links in ([], [(old, "LIKES", "Tea")]):
        propose(database, "own", *links, **OWN)
        with pytest.raises(NotFoundError, match="may have given its id to another"):
            lode.review("accept", "own", old, "LIKES", "Tea")
    proposal = json.loads(next(lode.export("links", "own")))["id"]
    assert lode.review("accept", "own", old, "LIKES", "Tea", id=proposal).status == "accepted"
