import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from graphlode import NotFoundError, UsageError
from graphlode.graphdb.decisions import Verdict, decide_all
from tests.proposals import propose

WINGS = ("Weka", "LINKS_TO", "wings")


def decide(database, graph, *verdict):
    return decide_all(database, graph, [Verdict(*verdict)])[0]


@pytest.fixture
def mined(lode, loaded):
    lode.mine("links", loaded, rank="paper")
    return loaded


def relationships(lode, graph, link=WINGS):
    found = lode.query(
        "MATCH (:Entity {graph: $g, id: $link[0]})-[r]->(:Entity {graph: $g, id: $link[2]}) "
        "WHERE type(r) = $link[1] RETURN properties(r) AS r ORDER BY r",
        {"g": graph, "link": list(link)},
    )
    return [row["r"] for row in found]


def statuses(lode, graph, link=WINGS, kind="MissingLink"):
    found = lode.query(
        f"MATCH (p:{kind} {{graph: $g, source: $link[0], target: $link[2]}}) RETURN p.status AS status",
        {"g": graph, "link": list(link)},
    )
    return [row["status"] for row in found]


def test_accept_creates_one_relationship_with_its_provenance(lode, database, mined):
    decide(database, mined, *WINGS, "accept", "first")
    decision = decide(database, mined, *WINGS, "accept", "second", "seen in the field")
    assert (decision.status, decision.curator, decision.note) == ("accepted", "second", "seen in the field")
    (added,) = relationships(lode, mined)
    assert (added["graphlode_curator"], added["graphlode_run"]) == ("second", lode.runs(mined)[0].id)
    assert added["graphlode_at"].to_native() == decision.at
    assert added["graphlode_reason"].startswith("3 of the 3")
    assert statuses(lode, mined) == ["accepted"]


def test_undo_goes_back_one_verdict_at_a_time(lode, database, mined):
    steps = [("accept", "accepted"), ("reject", "rejected"), ("unsure", "unsure")]
    steps += [("undo", "rejected"), ("undo", "accepted"), ("undo", "open")]
    for verdict, status in steps:
        decision = decide(database, mined, *WINGS, verdict, "curator")
        assert [decision.status] == statuses(lode, mined) == [status]
        assert len(relationships(lode, mined)) == (status == "accepted")
    assert decision.verdict is None
    entries = lode.history(mined)
    assert [entry.verdict for entry in entries] == [verdict for verdict, _ in reversed(steps)]
    assert [entry.undone for entry in entries] == [False] * 3 + [True] * 3
    assert lode.history(mined, link=WINGS, skip=2, limit=2) == entries[2:4]
    with pytest.raises(NotFoundError, match="no verdict"):
        decide(database, mined, *WINGS, "undo", "curator")


def test_curators_at_once_leave_one_state_and_every_entry(lode, database, mined):
    verdicts = ["accept", "reject", "accept", "unsure", "accept", "reject"]
    together = threading.Barrier(len(verdicts))

    def give(place):
        together.wait()
        decide(database, mined, *WINGS, verdicts[place], f"curator {place}")

    with ThreadPoolExecutor(len(verdicts)) as pool:
        list(pool.map(give, range(len(verdicts))))
    entries = lode.history(mined)
    assert sorted(entry.curator for entry in entries) == [f"curator {i}" for i in range(len(verdicts))]
    (state,) = [row["d"] for row in lode.query("MATCH (d:Decision {graph: $g}) RETURN d", {"g": mined})]
    assert (state["verdict"], state["curator"]) == (entries[0].verdict, entries[0].curator)
    assert statuses(lode, mined) == [state["status"]]
    assert len(relationships(lode, mined)) == (state["verdict"] == "accept")


def test_a_new_run_leaves_out_what_was_settled_and_shows_what_was_not(lode, database, mined):
    decide(database, mined, *WINGS, "unsure", "curator")
    lode.mine("links", mined, rank="paper")
    assert statuses(lode, mined) == ["unsure"]
    decide(database, mined, *WINGS, "reject", "curator")
    lode.mine("links", mined, rank="paper")
    assert statuses(lode, mined) == []


def test_an_accept_outlives_a_drop(lode, database, mined, birds):
    decide(database, mined, *WINGS, "accept", "curator")
    before = relationships(lode, mined)
    assert lode.drop(mined) == 1
    assert lode.history(mined)[0].source_name == "Weka"
    lode.load("edges", birds, graph=mined)
    assert relationships(lode, mined) == before
    decide(database, mined, *WINGS, "undo", "curator")
    assert relationships(lode, mined) == []


def test_a_reload_writes_no_link_to_a_node_that_a_drop_left_to_the_user(lode, database, loaded, birds):
    decide(database, loaded, *WINGS, "accept", "curator")
    lode.query("MATCH (n:Entity {graph: $g, id: 'Weka'}) SET n:Pet", {"g": loaded})
    try:
        lode.drop(loaded)
        lode.load("edges", birds, graph=loaded)
        assert len(relationships(lode, loaded)) == 1
        assert lode.query("MATCH (:Pet)-->(x) RETURN x") == []
    finally:
        lode.query("MATCH (n:Pet) DETACH DELETE n")


@pytest.mark.parametrize("load_first", [True, False])
def test_undo_never_removes_what_a_load_brought(lode, database, mined, write, load_first):
    steps = [
        lambda: decide(database, mined, *WINGS, "accept", "curator"),
        lambda: lode.load("edges", write("more.csv", "source,target\nWeka,wings\n"), graph=mined),
    ]
    for step in reversed(steps) if load_first else steps:
        step()
    assert relationships(lode, mined) == [{}]
    decide(database, mined, *WINGS, "undo", "curator")
    assert relationships(lode, mined) == [{}]


def test_a_removal_outlives_reloads_and_undo_restores_the_properties(lode, database, graph, write):
    link = ("a", "LINKS_TO", "b")
    path = write("trips.csv", "source,target,day,km\na,b,2020-01-02,1.5\nb,c,2020-01-03,2.5\n")
    lode.load("edges", path, graph=graph)
    before = relationships(lode, graph, link)
    assert before[0]["km"] == 1.5
    propose(database, graph, link)
    decide(database, graph, *link, "accept", "curator")
    assert (relationships(lode, graph, link), statuses(lode, graph, link, "SuspiciousLink")) == (
        [],
        ["accepted"],
    )
    lode.load("edges", path, graph=graph)
    assert relationships(lode, graph, link) == []
    lode.drop(graph)
    lode.load("edges", path, graph=graph)
    assert relationships(lode, graph, link) == []
    decide(database, graph, *link, "undo", "curator")
    assert relationships(lode, graph, link) == before


def test_both_directions_of_an_undirected_edge_go_and_come_back(lode, database, graph, write):
    lode.load("edges", write("ties.csv", "source,target,km\na,b,2\nb,c,3\n"), graph=graph, undirected=True)
    ways = [("a", "LINKS_TO", "b"), ("b", "LINKS_TO", "a")]
    before = [relationships(lode, graph, link) for link in ways]
    assert all(before)
    propose(database, graph, ways[0])
    for verdict, then in (("accept", [[], []]), ("undo", before)):
        decide(database, graph, *ways[0], verdict, "curator")
        assert [relationships(lode, graph, link) for link in ways] == then


def test_an_accepted_link_is_not_put_up_for_removal(lode, database, mined):
    decide(database, mined, *WINGS, "accept", "curator")
    propose(database, mined, WINGS)
    assert statuses(lode, mined, kind="SuspiciousLink") == ["rejected"]


def test_data_that_was_not_loaded_can_be_curated(lode, database, graph, birds):
    label, kind = graph.replace("-", "_"), "HAS `odd` $type"
    pairs = [line.split(",") for line in birds.read_text().splitlines()[1:]]
    lode.query(
        f"UNWIND $pairs AS p MERGE (a:{label} {{name: p[0]}}) MERGE (b:{label} {{name: p[1]}}) "
        "CREATE (a)-[:$($kind)]->(b)",
        {"pairs": pairs, "kind": kind},
    )
    linked = f"MATCH (:{label} {{name: 'Weka'}})-[r]->(:{label} {{name: 'wings'}}) RETURN type(r) AS type"
    try:
        lode.mine("links", graph, labels=label, rank="paper")
        with pytest.raises(NotFoundError, match="no node with the id 'Moa'"):
            decide(database, graph, "Moa", kind, "wings", "accept", "curator")
        decide(database, graph, "Weka", kind, "wings", "accept", "curator")
        assert lode.query(linked) == [{"type": kind}]
        lode.mine("links", graph, labels=label, rank="paper")
        decide(database, graph, "Weka", kind, "wings", "undo", "curator")
        assert lode.query(linked) == []
    finally:
        lode.query(f"MATCH (n:{label}) DETACH DELETE n")


def test_mistakes_are_named_and_leave_no_trace(lode, database, mined):
    for arguments, error, message in [
        (("nowhere", *WINGS, "accept", "curator"), NotFoundError, "no graph 'nowhere'"),
        (
            (mined, "Moa", "LINKS_TO", "wings", "accept", "curator"),
            NotFoundError,
            "no node with the id 'Moa'",
        ),
        ((mined, "Weka", "links_to", "wings", "accept", "curator"), NotFoundError, "did you mean LINKS_TO"),
        ((mined, *WINGS, "undo", "curator"), NotFoundError, "no verdict"),
        ((mined, *WINGS, "maybe", "curator"), UsageError, "one of accept"),
        ((mined, *WINGS, "accept", " "), UsageError, "curator's name"),
    ]:
        with pytest.raises(error, match=message):
            decide(database, *arguments)
    assert lode.history(mined) == []


def test_a_link_accepted_among_undirected_edges_is_undirected(lode, graph, write):
    lode.load("edges", write("path.csv", "source,target\na,b\nb,c\n"), graph=graph, undirected=True)
    query = (
        "MATCH (x:Entity {graph: $g})-[:LINKS_TO {graphlode_undirected: true}]->(y) RETURN x.id + y.id AS e"
    )
    before = {row["e"] for row in lode.query(query, {"g": graph})}
    lode.review("accept", graph, "a", "LINKS_TO", "c")
    assert {row["e"] for row in lode.query(query, {"g": graph})} == before | {"ac", "ca"}
    lode.review("undo", graph, "a", "LINKS_TO", "c")
    assert {row["e"] for row in lode.query(query, {"g": graph})} == before
