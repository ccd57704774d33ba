"""Choosing what to pull."""

import inspect

import pytest

import graphlode
from graphlode import DatabaseError, InputError, NotFoundError, UsageError
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.pull import pull
from graphlode.graphdb.pull.named_graph import named_graph
from tests.proposals import propose

FLIGHTLESS = {"Kiwi", "Ostrich", "Penguin", "Weka"}


def edges(database, graph, view=None, **scope):
    pulled = pull(database, Selection(graph, **scope), view or View(), Control())
    return set(zip(pulled.names[pulled.source], pulled.names[pulled.target], strict=True))


@pytest.fixture
def own(lode, birds):
    """The birds as a user would store them, each with a weight and an embedding."""
    pairs = [line.split(",") for line in birds.read_text().splitlines()[1:]]
    lode.query(
        "UNWIND $pairs AS p MERGE (a:Beast {name: p[0], weight: 2, sizes: [1.5], embedding: $embedding}) "
        "MERGE (b:Trait {name: p[1]}) CREATE (a)-[:SHOWS {sure: true, embedding: $embedding}]->(b)",
        {"pairs": pairs, "embedding": [0.5] * 64},
    )
    yield {"labels": ["Beast", "Trait"]}
    lode.query("MATCH (n:Beast|Trait) DETACH DELETE n")


def test_python_offers_every_option_of_a_selection():
    assert Selection.model_fields.keys() <= inspect.signature(graphlode.Connection.mine).parameters.keys()


def test_within_mines_a_patterns_members_and_keeps_its_run(lode, database, graph, own):
    whole = lode.mine("concepts", graph, **own)
    rank, members = next((c["rank"], set(c["members"])) for c in whole if "Kiwi" in c["members"])
    within = f"{whole.run.id}-{rank}"
    everything = edges(database, graph, **own)
    assert edges(database, graph, within=within) == {edge for edge in everything if edge[0] in members}
    assert edges(database, graph, View(reach=0), within=within) == set()

    *_, last = (lode.mine("concepts", graph, within=within) for _ in range(2))
    assert len(last) and all(set(concept["members"]) <= members for concept in last)
    assert [run.id for run in lode.runs(graph)] == [last.run.id, whole.run.id]
    assert named_graph(database, graph).selection == Selection(graph, **own)
    with pytest.raises(NotFoundError, match="no pattern 'x-1'"):
        lode.mine("concepts", graph, within="x-1")


def test_listed_nodes_are_mined_alone_or_else_with_their_neighbours(database, loaded):
    assert edges(database, loaded, among=["Cod", "kiwi", "fins"]) == {("Cod", "fins")}
    assert edges(database, loaded, among=["Cod"]) == {("Cod", "fins"), ("Cod", "gills")}
    assert edges(database, loaded, among=["runs"]) == {(bird, "runs") for bird in FLIGHTLESS}
    with pytest.raises(NotFoundError, match="no node with the id 'Moa'"):
        edges(database, loaded, among=["Moa"])
    with pytest.raises(UsageError, match="--key is for your own data"):
        edges(database, loaded, key=["Node.name"])


def test_no_link_is_proposed_between_two_mere_neighbours(database, loaded):
    links = [("Weka", "LINKS_TO", "wings"), ("runs", "LINKS_TO", "wings")]
    assert [link["source"] for link in propose(database, loaded, *links, among=["Kiwi", "Weka"])] == ["Weka"]


def test_a_misspelt_type_or_label_is_refused(database, graph, own):
    with pytest.raises(InputError, match="type 'shoes': did you mean SHOWS"):
        edges(database, graph, types=["SHOWS", "shoes"])
    with pytest.raises(InputError, match="label 'Trate': did you mean Trait"):
        edges(database, graph, labels=["Beast", "Trate"])


def test_embeddings_come_only_when_they_are_named(database, graph, own):
    def columns(view):
        pulled = pull(database, Selection(graph, **own), view, Control())
        return pulled.node_attributes.columns, pulled.edge_attributes.columns

    assert columns(View(node_attributes=True, edge_attributes=True)) == (
        ["name", "sizes", "weight"],
        ["sure"],
    )
    assert columns(View(node_attributes=("embedding",))) == (["embedding"], [])


def test_a_vector_comes_only_when_it_is_named_and_then_as_text(lode, database, graph, own):
    vector = "vector([1.5, 2.5], 2, FLOAT32) AS place"
    try:
        lode.query(f"WITH {vector} RETURN valueType(place)")
    except DatabaseError:
        pytest.skip("this server has no vectors")
    query = f"MATCH (a:Beast)-[r]->(b) RETURN a AS source, b AS target, r.sure AS sure, {vector}"

    def attributes(asked):
        return pull(
            database, Selection(graph, cypher=query), View(edge_attributes=asked), Control()
        ).edge_attributes

    assert attributes(True).columns == ["sure"]
    assert "2.5" in attributes(("place",))["place"][0]


def test_no_write_commits_nothing(cli, lode, database, graph, own):
    before = database.last_commit()
    done = cli("mine", "concepts", "--graph", graph, "--labels", "Beast,Trait", "--no-write")
    assert (done.returncode, "fins" in done.stdout, "Try:" in done.stderr) == (0, True, False), done.stderr
    assert database.last_commit() == before
    lode.mine("concepts", graph, **own)
    assert database.last_commit() != before
