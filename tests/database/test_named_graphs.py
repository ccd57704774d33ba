"""What a graph's name stands for, in a database that holds more than was mined."""

from contextlib import contextmanager, suppress

import pytest

from graphlode import NotFoundError
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.browse.evidence import answer_evidence
from graphlode.graphdb.browse.nodes import get_node
from graphlode.graphdb.browse.surroundings import neighbours
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.pull import pull
from graphlode.graphdb.pull.named_graph import MINED_ONLY, SELECTIONS, named_graph
from graphlode.graphdb.pull.node_names import node_names
from tests.own_data import everything

CLUBS = """
CREATE (ajax:Club {name: 'Ajax'}), (celtic:Club {name: 'Celtic'}), (porto:Club {name: 'Porto'}),
    (:Fan {name: 'Loner'}), (vault:Account {name: 'vault', pin: 1234})-[:HAS_ROLE]->(:Account {name: 'root'})
FOREACH (name IN ['Ann', 'Bob', 'Zoë'] |
    CREATE (ajax)<-[:SUPPORTS]-(fan:Fan {name: name})-[:SUPPORTS]->(celtic), (fan)-[:OWNS]->(vault)
    CREATE (fan)-[:BOUGHT]->(ticket:Ticket {name: 'ticket of ' + name})-[:ADMITS]->(ajax)
    CREATE (ticket)-[:ADMITS]->(porto))
CREATE (:Fan {name: 'Dee'})-[:BOUGHT]->(:Ticket {name: 'ticket of Dee'})-[:ADMITS]->(ajax)
"""
FANS = {"labels": ["Fan", "Club"]}
SUPPORT = [
    FANS,
    {"types": ["SUPPORTS"]},
    {"cypher": "MATCH (a)-[r:SUPPORTS]->(b) RETURN a AS source, type(r) AS type, b AS target"},
]


@pytest.fixture(autouse=True)
def vault(lode):
    """The element id of an account, which no test mines under a name of its own."""
    lode.query(CLUBS)
    yield lode.query("MATCH (x:Account {name: 'vault'}) RETURN elementId(x) AS id")[0]["id"]
    with suppress(NotFoundError):
        lode.drop("database", with_decisions=True)
    lode.query("MATCH (x:Fan|Club|Account|Ticket) DETACH DELETE x")


@contextmanager
def as_reader():
    before = MINED_ONLY.set(True)
    try:
        yield
    finally:
        MINED_ONLY.reset(before)


def around(database, graph, node):
    groups = neighbours(database, named_graph(database, graph), node, 10)
    return {group["type"]: sorted(x["name"] for x in group["nodes"]) for group in groups}


def found(database, graph, text=""):
    return {node["name"] for node in node_names(database, named_graph(database, graph)).search(text, 0, 100)}


def test_no_selection_takes_all_own_data_and_nothing_of_ours(lode, database, loaded):
    lode.mine("concepts", loaded)
    first, second = lode.mine("concepts"), lode.mine("concepts")
    assert list(first) == list(second) and len(first)
    graph = pull(database, Selection(), View(), Control())
    assert set(graph.nodes["labels"].explode()) == {"Fan", "Club", "Account", "Ticket"}
    assert graph.type_names == ["ADMITS", "BOUGHT", "HAS_ROLE", "OWNS", "SUPPORTS"]
    assert "Loner" in graph.names


@pytest.mark.parametrize("selection", SUPPORT, ids=lambda selection: next(iter(selection)))
def test_what_was_not_mined_is_not_found(lode, database, graph, vault, selection):
    lode.mine("concepts", graph, **selection)
    for text in (vault, "vault", "Account:vault"):
        with pytest.raises(NotFoundError):
            get_node(database, graph, text)
    assert around(database, graph, "Ann") == {"SUPPORTS": ["Ajax", "Celtic"]}
    assert "Ann" in found(database, graph) and not found(database, graph, "vault")
    profile = lode.profile(graph)
    assert (set(profile.labels), set(profile.types), profile.relationships) == (
        {"Fan", "Club"},
        {"SUPPORTS"},
        6,
    )

    before = everything(database)
    for link in ((vault, "SUPPORTS", "Ajax"), ("root", "HAS_ROLE", "vault")):
        with pytest.raises(NotFoundError):
            lode.review("accept", graph, *link)
    assert everything(database)[1] == before[1]
    named = named_graph(database, graph)
    assert database.reading(named.types) == ["SUPPORTS"]
    for name in ("OWNS", "HAS_MEMBER"):
        with pytest.raises(NotFoundError, match="no links of type"):
            database.reading(lambda tx, name=name: named.check_type(tx, name))


def test_a_token_reaches_only_the_mined_part_of_the_database(lode, database, vault):
    assert get_node(database, "database", vault)["properties"] == {"pin": 1234}
    with as_reader(), pytest.raises(NotFoundError):
        get_node(database, "database", vault)
    lode.mine("concepts", **FANS)
    assert "vault" in found(database, "database")
    with as_reader():
        assert "vault" not in found(database, "database")
        assert "vault" not in pull(database, Selection(), View(), Control()).names
        assert get_node(database, "database", "Ann")["name"] == "Ann"
        for read in (lambda: get_node(database, "database", vault), lambda: lode.predict("database", vault)):
            with pytest.raises(NotFoundError):
                read()


@pytest.mark.parametrize("recorded", [True, False], ids=["recorded", "as an earlier release left it"])
def test_a_narrower_run_takes_nothing_away(lode, database, graph, recorded):
    labels = ["Fan", "Club", "Ticket"]
    lode.mine("concepts", graph, labels=labels)
    if not recorded:
        lode.query(f"MATCH (g:GraphlodeGraph) REMOVE g.{SELECTIONS}")
    lode.mine("concepts", graph, types=["ADMITS"])
    assert set(around(database, graph, "Ann")) == {"SUPPORTS", "BOUGHT"}
    assert lode.mine("concepts", graph).run.selection == {"labels": labels}


def test_a_question_that_the_last_run_of_links_left_out_is_answered(lode, graph):
    lode.mine("concepts", graph, **FANS)
    lode.mine("links", graph, types=["ADMITS"])
    assert lode.predict(graph, "Ann", "SUPPORTS", "Ajax")[0]["present"]
    assert lode.predict(graph, "ticket of Dee", "ADMITS", top=1)[0]["target_name"] == "Porto"


def test_paths_through_a_connector_are_mined_shown_and_predicted(lode, database, graph):
    result = lode.mine("concepts", graph, types=["BOUGHT", "ADMITS"], through="Ticket")
    assert (sorted(result[0]["members"]), len(result[0]["aspects"])) == (["Ann", "Bob", "Zoë"], 2)
    assert around(database, graph, "Dee")["BOUGHT_ADMITS"] == ["Ajax"]
    assert named_graph(database, graph).path_types == {"BOUGHT_ADMITS"}
    best = lode.predict(graph, "Dee", top=1)[0]
    assert (best["type"], best["target_name"]) == ("BOUGHT_ADMITS", "Porto")
    handles = [
        lode.query("MATCH (x:Fan|Club {name: $n}) RETURN elementId(x) AS id", {"n": n})[0]["id"]
        for n in ("Dee", "Porto", "Ann")
    ]
    [witness] = answer_evidence(database, graph, [handles], loaded=False)[0]["witnesses"]
    assert witness["target"] == [["BOUGHT_ADMITS", True]]
    within = pull(database, Selection(graph, within=f"{result.run.id}-1"), View(), Control())
    assert (within.type_names, sorted(within.names)) == (
        ["BOUGHT_ADMITS"],
        ["Ajax", "Ann", "Bob", "Porto", "Zoë"],
    )


def test_a_verdict_on_a_path_changes_no_data(lode, graph):
    lode.mine("concepts", graph, types=["BOUGHT", "ADMITS"], through="Ticket")
    edges = "MATCH (:Fan|Ticket)-[r]->() RETURN count(r) AS n"
    before = lode.query(edges)
    assert lode.review("accept", graph, "Dee", "BOUGHT_ADMITS", "Porto").status == "accepted"
    assert lode.query(edges) == before


def test_a_verdict_keeps_to_the_types_that_were_mined(lode, graph):
    lode.mine("concepts", graph, **FANS)
    lode.review("unsure", graph, "Dee", "SUPPORTS", "Ajax")
    for name in ("HAS_ROLE", "HAS_ENTRY", "FOUND"):
        with pytest.raises(NotFoundError, match="no links of type"):
            lode.review("accept", graph, "Dee", name, "Ajax")


@pytest.mark.parametrize("mined", [False, True], ids=["before any run", "after a run on other labels"])
def test_labels_that_no_run_has_met_have_captions_and_leave_mined_ids_alone(lode, database, cli, mined):
    lode.query("""
        UNWIND [1, 2, 3] AS i CREATE (:Seat {seatID: i, seatName: ['Box', 'Pit', 'Gods'][i - 1]})
            -[:NEAR]->(:Gate {gateID: i, gateName: ['North', 'South', 'West'][i - 1]})""")
    try:
        if mined:
            lode.query("MATCH (a:Seat), (b:Seat) WHERE a.seatID < b.seatID CREATE (a)-[:BESIDE]->(b)")
            lode.mine("concepts", labels="Seat")
            assert get_node(database, "database", "1")["name"] == "Box"
        assert get_node(database, "database", "North")["id"] == "Gate:1"
        assert around(database, "database", "North") == {"NEAR": ["Box"]}
        decided = lode.review("unsure", "database", "Pit", "NEAR", "North")
        assert (decided.source_name, decided.target, decided.target_name) == ("Pit", "Gate:1", "North")
        assert "3 Gate" in cli("graphs").stdout.splitlines()[2]
    finally:
        lode.query("MATCH (x:Seat|Gate) DETACH DELETE x")
