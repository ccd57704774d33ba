"""Merging duplicates, and taking that back."""

import json
from contextlib import suppress

import httpx
import pytest

from graphlode import ConflictError, InputError, NotFoundError, UsageError
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.pull import pull
from tests.own_data import their_data
from tests.proposals import propose

MUSIC = {"labels": ["Artist", "Venue"]}
BEETLES, BEATLES, FAB = "The Beetles", "The Beatles", "Fab Four"
PAIR = (f"Artist:{BEETLES}", "SAME_AS", f"Artist:{BEATLES}")


@pytest.fixture
def music(lode, database, graph):
    """Three nodes for one band, with relationships that are equal, parallel, between them and loops."""
    lode.query("""
        CREATE (a:Artist:Band {name: 'The Beetles', formed: 1961, code: 'B1', home: point({x: 1, y: 2})}),
            (b:Artist {name: 'The Beatles', formed: 1960}), (c:Artist:Band {name: 'Fab Four', code: 'B3'}),
            (cavern:Venue {name: 'Cavern'}), (club:Venue {name: 'Cavern Club'}), (shea:Venue {name: 'Shea'}),
            (a)-[:PLAYED {year: 1961}]->(cavern), (b)-[:PLAYED {year: 1961}]->(cavern),
            (a)-[:PLAYED {year: 1962}]->(cavern), (c)-[:PLAYED {year: 1962}]->(club),
            (a)-[:PLAYED {ticket: 7, crowd: 0.0 / 0.0}]->(shea), (shea)-[:BOOKED]->(a),
            (a)-[:COVERED {song: 'Help'}]->(b), (b)-[:SUED]->(a), (a)-[:QUOTED]->(a), (c)-[:COVERED]->(a)
    """)
    propose(database, graph, **MUSIC)
    yield graph
    for name in ("artist_code", "played_ticket"):
        lode.query(f"DROP CONSTRAINT {name} IF EXISTS")
    with suppress(NotFoundError):
        lode.drop(graph, with_decisions=True, force=True)
    lode.query("MATCH (n:Artist|Venue) DETACH DELETE n")


def merge(source, target, verdict="merge", **more):
    return {"source": source, "type": "SAME_AS", "target": target, "verdict": verdict, **more}


def artist(lode, name):
    [row] = lode.query("MATCH (n:Artist {name: $name}) RETURN n, labels(n) AS labels", {"name": name})
    return set(row["labels"]), row["n"]


def links(lode, name):
    found = lode.query(
        "MATCH (n:Artist {name: $name})-[r]-(:Artist|Venue) WITH DISTINCT r "
        "RETURN startNode(r).name + ' ' + type(r) + ' ' + endNode(r).name + coalesce(' ' + r.year, '') AS x",
        {"name": name},
    )
    return sorted(row["x"] for row in found)


def exported(lode, graph, what, *keys):
    return [tuple(json.loads(line)[key] for key in keys) for line in lode.export(what, graph)]


def test_the_survivor_gains_what_it_lacks_and_an_undo_is_exact(lode, database, music):
    lode.query("CREATE CONSTRAINT artist_code FOR (a:Artist) REQUIRE a.code IS UNIQUE")
    lode.query("CREATE CONSTRAINT played_ticket FOR ()-[r:PLAYED]-() REQUIRE r.ticket IS UNIQUE")
    before = their_data(database)
    done = lode.review("merge", music, *PAIR)
    assert (done.status, done.kind, done.conflicts) == ("merged", "Duplicate", ("formed", "name"))
    labels, values = artist(lode, BEATLES)
    assert (labels, values["formed"], values["code"]) == ({"Artist", "Band"}, 1960, "B1")
    assert links(lode, BEATLES) == [
        "Fab Four COVERED The Beatles",
        "Shea BOOKED The Beatles",
        "The Beatles PLAYED Cavern 1961",
        "The Beatles PLAYED Cavern 1962",
        "The Beatles PLAYED Shea",
        "The Beatles QUOTED The Beatles",
    ]
    assert BEETLES not in pull(database, Selection(music), View(), Control()).names
    assert [(e.source_name, e.orphaned) for e in lode.history(music)] == [(BEETLES, False)]
    assert lode.review("undo", music, *PAIR).status == "open"
    assert their_data(database) == before
    assert lode.query("MATCH ()-[r]->() WHERE r.graphlode_merged IS NOT NULL RETURN r") == []


def test_an_accept_only_joins_the_two_and_a_pair_has_one_decision(lode, database, music):
    before = their_data(database)
    accepted = lode.review("accept", music, *PAIR)
    joined = their_data(database)
    assert (joined[0], [link[1] for link in joined[1] - before[1]]) == (before[0], ["SAME_AS"])
    merged = lode.review("merge", music, *PAIR[::-1], keep_source=["name", "formed"])
    assert (merged.id, merged.survivor) == (accepted.id, "source")
    assert artist(lode, BEATLES)[1]["formed"] == 1960
    assert not [link for link in links(lode, BEATLES) if "SAME_AS" in link]
    for then in (joined, before):
        lode.review("undo", music, *PAIR[::-1])
        assert their_data(database) == then


@pytest.mark.parametrize(
    ("merges", "order"),
    [
        ([(BEETLES, BEATLES), (BEATLES, FAB)], [0, 1]),
        ([(BEETLES, BEATLES), (FAB, BEATLES)], [0, 1]),
        ([(BEETLES, BEATLES), (BEETLES, FAB)], [1, 0]),
        ([(BEETLES, FAB), ("Cavern", "Cavern Club"), (FAB, BEATLES)], [0, 2, 1]),
    ],
)
def test_merges_are_undone_in_any_order_as_if_they_had_never_been(lode, database, music, merges, order):
    before = their_data(database)
    lode.review_all(music, [merge(*pair) for place, pair in enumerate(merges) if place != order[0]])
    without_the_first = their_data(database)
    lode.review_all(music, [merge(*merges[place], "undo") for place in order[1:]])
    assert their_data(database) == before

    lode.review_all(music, [merge(*pair) for pair in merges])
    assert len(their_data(database)[0]) == len(before[0]) - len(merges)
    lode.review_all(music, [merge(*merges[order[0]], "undo")])
    assert their_data(database) == without_the_first
    lode.drop(music, with_decisions=True)
    assert their_data(database) == before
    propose(database, music, **MUSIC)


def test_merged_nodes_come_back_though_their_decisions_were_deleted(lode, database, music):
    before = their_data(database)[0]
    lode.review_all(music, [merge(BEETLES, BEATLES), merge(BEATLES, FAB)])
    lode.query("MATCH (d:Decision {graph: $g}) DETACH DELETE d", {"g": music})
    lode.drop(music, with_decisions=True)
    assert their_data(database)[0] == before
    propose(database, music, **MUSIC)


def test_all_pairs_of_a_group_can_be_merged(lode, database, music):
    before = their_data(database)
    pairs = [(BEETLES, BEATLES), (FAB, BEATLES), (BEETLES, FAB)]
    assert {x.status for x in lode.review_all(music, [merge(*pair) for pair in pairs])} == {"merged"}
    assert lode.footprint(music).graphs[0].merged == 2
    with pytest.raises(ConflictError, match="Other merges also make one node"):
        lode.review("undo", music, *PAIR)
    lode.review_all(music, [merge(*pair, "undo") for pair in pairs])
    assert their_data(database) == before


def test_an_undo_keeps_what_the_owner_has_changed_or_says_why_not(lode, music):
    lode.review_all(music, [merge(BEETLES, BEATLES), merge(FAB, BEATLES, keep_source="code")])
    lode.query("""
        MATCH (b:Artist {name: 'The Beatles'})-[r:PLAYED {year: 1962}]->({name: 'Cavern'}),
            (b)<-[old:BOOKED]-(v)
        SET b.code = 'mine', b.home = 'Liverpool', r.year = 1963 DELETE old CREATE (b)-[:LEFT]->(v)
    """)
    with pytest.raises(ConflictError, match=r"Fab Four SAME_AS The Beatles .* property code was changed"):
        lode.review("undo", music, *PAIR)
    lode.review_all(music, [merge(FAB, BEATLES, "undo"), merge(BEETLES, BEATLES, "undo")])
    assert artist(lode, BEATLES) == (
        {"Artist"},
        {"name": BEATLES, "formed": 1960, "code": "mine", "home": "Liverpool"},
    )
    assert artist(lode, BEETLES)[1]["code"] == "B1"
    assert "The Beatles LEFT Shea" in links(lode, BEATLES)
    assert [x for x in links(lode, BEETLES) if "1963" in x or "BOOKED" in x] == [
        "The Beetles PLAYED Cavern 1963"
    ]

    lode.review("merge", music, *PAIR)
    lode.query("MATCH (b:Artist {name: 'The Beatles'}) DETACH DELETE b")
    with pytest.raises(ConflictError, match="deleted the node that survived"):
        lode.review("undo", music, *PAIR)


def test_mistakes_and_constraints_are_named_and_change_nothing(lode, database, music):
    lode.query("CREATE CONSTRAINT artist_code FOR (a:Band) REQUIRE a.formed IS UNIQUE")
    lode.query("MATCH (c:Artist {name: 'Fab Four'}) SET c.formed = 1960")
    before = their_data(database)
    for verdict, error, message in (
        (merge(BEATLES, "the beatles"), UsageError, "its own duplicate"),
        (merge(BEETLES, BEATLES) | {"type": "COVERED"}, UsageError, "SOURCE SAME_AS TARGET"),
        (merge(BEETLES, BEATLES, keep_source=["born"]), UsageError, "cannot take 'born'"),
        (merge(BEETLES, BEATLES), ConflictError, "Verdict 1: A constraint .* merge The Beetles"),
    ):
        with pytest.raises(error, match=message):
            lode.review_all(music, [verdict])
    assert (their_data(database), lode.history(music)) == (before, [])

    lode.review("merge", music, *PAIR, keep_source=["formed"])
    lode.query("MATCH (b:Artist {name: 'The Beatles'}) SET b.formed = 1 CREATE (:Artist:Band {formed: 1961})")
    with pytest.raises(ConflictError, match=r"undo the merge The Beetles .* drop the constraint.* --force"):
        lode.drop(music, with_decisions=True)


def test_decisions_and_results_follow_a_merged_node(lode, database, music):
    shea, club, booked = (BEETLES, "PLAYED", "Shea"), (BEETLES, "PLAYED", "Cavern Club"), ("Shea", "BOOKED")
    before = their_data(database)
    propose(database, music, shea, club, (*booked, BEETLES), ("Cavern", "BOOKED", BEETLES), **MUSIC)
    for link in (shea, club):
        lode.review("accept", music, *link)
    lode.review("merge", music, *PAIR)
    assert [x for x in links(lode, BEATLES) if "PLAYED" in x and "196" not in x] == [
        "The Beatles PLAYED Cavern Club"
    ]
    assert exported(lode, music, "links", "source", "target", "status") == [
        (BEETLES, "Shea", "accepted"),
        (BEETLES, "Cavern Club", "accepted"),
        ("Shea", BEATLES, "open"),
        ("Cavern", BEATLES, "open"),
    ]
    verdicts = pull(database, Selection(music), View(decisions=True), Control()).decisions
    assert set(verdicts["source"]) == {BEATLES}

    for link in (shea, club):
        lode.review("undo", music, *link)
    assert [x for x in links(lode, BEATLES) if "PLAYED" in x and "196" not in x] == [
        "The Beatles PLAYED Shea"
    ]
    lode.review("accept", music, *booked, BEATLES)  # It removes a relationship that the merge has moved.
    lode.review("undo", music, *PAIR)
    assert their_data(database) == before
    assert exported(lode, music, "links", "target", "status")[2:] == [(BEETLES, "open")] * 2
    assert propose(database, music, **MUSIC).run.notes == []


def test_merges_outlive_a_reload_and_a_drop(lode, database, graph, write):
    path = write("edges.csv", "source,target\nNYC,Hudson\nNew York,Hudson\nNYC,Bronx\nNYC,New York\n")

    def edges():
        query = "MATCH (a:Entity {graph: $g})-->(b:Entity) RETURN a.id + '>' + b.id AS x ORDER BY x"
        return [row["x"] for row in lode.query(query, {"g": graph})]

    lode.load("edges", path, graph=graph)
    before, merged = edges(), ["New York>Bronx", "New York>Hudson"]
    lode.review("merge", graph, "NYC", "SAME_AS", "New York")
    assert (lode.load("edges", path, graph=graph).new_nodes, edges()) == (0, merged)
    with pytest.raises(InputError):
        lode.load("edges", path.with_name("missing.csv"), graph=graph)
    assert (edges(), [x.status for x in lode.graphs() if x.name == graph]) == (merged, ["ready"])
    assert (lode.drop(graph), lode.query("MATCH (n:GraphlodeMerged) RETURN n")) == (1, [])
    lode.load("edges", path, graph=graph)
    assert edges() == merged
    lode.load("edges", write("more.csv", "source,target\nNYC,Queens\n"), graph=graph)
    assert edges() == [*merged, "New York>Queens"]
    lode.review("undo", graph, "NYC", "SAME_AS", "New York")
    assert edges() == sorted([*before, "NYC>Queens"])


def test_a_group_on_the_command_line_and_a_file(lode, database, music, cli, write):
    before = their_data(database)
    done = cli("review", "merge", "--graph", music, *PAIR, "--also", FAB, "--keep-source", "formed")
    assert "The Beetles is now merged into The Beatles. They differed in formed, name" in done.stderr
    assert artist(lode, BEATLES)[1]["formed"] == 1961
    undos = f"source,type,target,verdict\n{BEETLES},SAME_AS,{BEATLES},undo\n{FAB},SAME_AS,{BEATLES},undo\n"
    lode.import_verdicts(music, write("undo.csv", undos))
    assert their_data(database) == before
    path = write(
        "merge.csv", f"source,type,target,verdict,keep_source\n{BEETLES},SAME_AS,{BEATLES},merge,name\n"
    )
    assert [len(lode.import_verdicts(music, path)) for _ in range(2)] == [1, 0]


def test_a_merge_that_is_sent_twice_counts_once(served, lode, music):
    with httpx.Client(base_url=f"{served.url}/api/v1/graphs/{music}", timeout=120) as client:
        sent = merge(BEETLES, BEATLES, entry="first", expected=0, keep_source=["name"])
        answers = [client.post("/decisions", json=sent).json() for _ in range(2)]
        assert [(x["status"], x["version"], x["entry"]) for x in answers] == [("merged", 1, "first")] * 2
        undo = merge(BEETLES, BEATLES, "undo", id=answers[0]["id"])
        assert client.post("/decisions", json=undo | {"undoes": "another"}).status_code == 409
        assert client.post("/decisions", json=undo | {"undoes": "first"}).json()["status"] == "open"
