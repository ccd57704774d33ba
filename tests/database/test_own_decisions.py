"""Verdicts on nodes that the user made with plain Cypher."""

import json

import pytest

from graphlode import ConflictError, DatabaseError, InputError, NotFoundError, UsageError
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.browse.nodes import get_node
from graphlode.graphdb.decisions import decision_counts, forget_decisions
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.pull import pull
from graphlode.graphdb.store.migrations import format_2
from graphlode.graphdb.store.migrations.format_1_decisions import migrate_decisions
from tests.proposals import propose

FANS, CLUBS, FILMS = ({"labels": [label, "Team"]} for label in ("Fan", "Club", "Film"))
UP = ("Up", "LIKES", "T1")
HEAT = ("Heat", "LIKES", "T2")


@pytest.fixture(autouse=True)
def own(lode):
    """Fans and clubs with the same ids, and films with only a title. All like T2 and T3; most like T1."""
    lode.query("""
        UNWIND ['T1', 'T2', 'T3'] AS name CREATE (team:Team {name: name}) WITH collect(team) AS teams
        UNWIND range(1, 5) AS i
        CREATE (fan:Fan {id: i, name: 'fan ' + i, email: i + '@example.org'}), (club:Club {id: i}),
            (film:Film {title: ['Up', 'Heat', 'Jaws', 'Alien', 'Big'][i - 1]})
        FOREACH (x IN [fan, club, film] | FOREACH (team IN CASE i WHEN 1 THEN tail(teams) ELSE teams END |
            CREATE (x)-[:LIKES {since: date('2020-02-02')}]->(team)))
    """)
    yield
    lode.query("MATCH (n:Fan|Club|Film|Team) DETACH DELETE n")


def accepted(lode):
    found = lode.query(
        "MATCH (a:Fan|Club|Film)-[r]->(b:Team) WHERE r.graphlode_curator IS NOT NULL "
        "RETURN labels(a)[0] + ' ' + coalesce(a.title, toString(a.id)) + ' ' + b.name AS link ORDER BY link"
    )
    return [row["link"] for row in found]


def exported(lode, graph, what, *keys):
    return [tuple(json.loads(line)[key] for key in keys) for line in lode.export(what, graph)]


def verdicts_in_a_pull(database, graph, scope):
    pulled = pull(database, Selection(graph, **scope), View(decisions=True), Control())
    return pulled.decisions.select("source", "target", "verdict", "score").rows()


def test_nodes_with_one_id_have_a_decision_each(lode, database, graph):
    assert [link["source"] for link in lode.mine("links", graph, rank="paper", **FANS)] == ["1"]
    lode.review("reject", graph, "1", "LIKES", "T1")
    assert [link["source"] for link in lode.mine("links", graph, rank="paper", **CLUBS)] == ["Club:1"]
    assert exported(lode, graph, "links", "source", "status") == [("Club:1", "open")]

    assert lode.review("accept", graph, "1", "LIKES", "T1").source == "Club:1"
    assert accepted(lode) == ["Club 1 T1"]
    assert exported(lode, graph, "decisions", "source", "source_name", "verdict") == [
        ("Fan:1", "fan 1", "reject"),
        ("Club:1", "Club 1", "accept"),
    ]
    assert lode.review("undo", graph, "fan 1", "LIKES", "T1").source == "Fan:1"
    assert accepted(lode) == ["Club 1 T1"]
    with pytest.raises(UsageError, match=r"'2' is ambiguous.*Club:2.*Fan:2 \(fan 2, Fan\)"):
        lode.review("reject", graph, "2", "LIKES", "T1")


def test_an_id_that_two_kept_runs_could_mean_is_refused(lode, database, graph):
    propose(database, graph, ("1", "LIKES", "T1"), **FANS)
    propose(database, graph, ("1", "LIKES", "T1"), keep=True, **CLUBS)
    with pytest.raises(UsageError, match=r"Club:1.*Fan:1"):
        lode.review("accept", graph, "1", "LIKES", "T1")
    lode.review("accept", graph, "Fan:1", "LIKES", "T1")
    assert accepted(lode) == ["Fan 1 T1"]
    assert exported(lode, graph, "links", "source", "status") == [("Club:1", "open"), ("Fan:1", "accepted")]


def test_a_verdict_follows_a_rename_and_never_passes_to_a_namesake(lode, database, graph):
    propose(database, graph, UP, **FILMS)
    lode.review("reject", graph, *UP)
    lode.query("MATCH (f:Film {title: 'Up'}) SET f.title = 'Down' CREATE (:Film {title: 'Up'})")
    assert verdicts_in_a_pull(database, graph, FILMS) == [("Down", "T1", "reject", 0.75)]
    assert [(e.source, e.source_name) for e in lode.history(graph, link=("Down", *UP[1:]))] == [
        ("Down", "Down")
    ]

    propose(database, graph, UP, ("Down", *UP[1:]), **FILMS)
    assert exported(lode, graph, "links", "source", "status") == [("Up", "open"), ("Down", "rejected")]

    (twin,) = lode.query("CREATE (f:Film {title: 'Down'}) RETURN elementId(f) AS element")
    ((source, *_),) = verdicts_in_a_pull(database, graph, FILMS)
    assert source not in ("Down", twin["element"])
    assert get_node(database, graph, source)["name"] == "Down"
    with pytest.raises(UsageError, match=twin["element"]):
        get_node(database, graph, "down")


def test_a_deleted_node_leaves_orphans_and_its_successor_inherits_nothing(lode, database, graph):
    propose(database, graph, UP, **FILMS)
    lode.review("accept", graph, *UP)
    lode.query("MATCH (f:Film {title: 'Up'}) DETACH DELETE f")
    lode.query("CREATE (:Film {title: 'Up'})")
    assert exported(lode, graph, "links", "source_name", "status") == [("Up", "orphaned")]
    assert exported(lode, graph, "decisions", "source_name", "status") == [("Up", "orphaned")]
    assert [entry.orphaned for entry in lode.history(graph)] == [True]
    assert verdicts_in_a_pull(database, graph, FILMS) == exported(lode, graph, "accepted") == []
    with pytest.raises(NotFoundError, match="orphaned"):
        lode.review("accept", graph, *UP)

    propose(database, graph, UP, **FILMS)
    assert (exported(lode, graph, "links", "status"), accepted(lode)) == ([("open",)], [])
    assert lode.review("reject", graph, *UP, expected="open").version == 1
    assert [lode.review("undo", graph, *UP).previous_verdict for _ in range(2)] == ["reject", "accept"]


def test_no_verdict_loses_what_somebody_added_to_an_accepted_link(lode, database, graph):
    link = "MATCH (:Film {title: 'Up'})-[r]->(:Team {name: 'T1'})"
    propose(database, graph, UP, **FILMS)
    lode.review("accept", graph, *UP)
    lode.query(f"{link} SET r.source = 'a letter'")
    for verdict in ("undo", "reject"):
        with pytest.raises(ConflictError, match="has set source on the accepted link Up LIKES T1"):
            lode.review(verdict, graph, *UP)
    lode.review("accept", graph, *UP, curator="second")
    kept = f"{link} RETURN r.source AS source, r.graphlode_curator AS curator"
    assert lode.query(kept) == [{"source": "a letter", "curator": "second"}]

    lode.query(f"{link} REMOVE r.graphlode_decision")
    assert lode.review("reject", graph, *UP).status == "rejected"
    assert lode.query(kept) == [{"source": "a letter", "curator": "second"}]


def test_graph_names_do_not_undo_each_others_links(lode, database, graph):
    other = f"{graph}-2"
    try:
        for name in (graph, other):
            propose(database, name, UP, **FILMS)
        lode.review("accept", graph, *UP)
        lode.review("reject", other, *UP)
        assert accepted(lode) == ["Film Up T1"]
    finally:
        lode.drop(other, with_decisions=True)


def test_a_verdict_or_undo_that_expects_another_state_is_a_conflict(lode, database, graph):
    propose(database, graph, UP, **FILMS)
    first = lode.review("accept", graph, *UP, curator="first", expected="open")
    with pytest.raises(ConflictError, match="it is accepted, by first, and no longer open"):
        lode.review("reject", graph, *UP, curator="second", expected="open")
    second = lode.review("accept", graph, *UP, curator="second")
    assert (second.previous_verdict, second.previous_curator) == ("accept", "first")
    with pytest.raises(ConflictError, match="by second"):
        lode.review("undo", graph, *UP, curator="first", expected=first.version)
    assert lode.review("undo", graph, *UP, expected=second.version).curator == "first"


def test_an_answer_that_no_run_stored_keeps_its_score_and_reason(lode, database, graph):
    propose(database, graph, **FILMS)
    lode.review("accept", graph, *UP, score=0.4, reason="Its like do.")
    assert exported(lode, graph, "accepted", "source", "score", "reason") == [("Up", 0.4, "Its like do.")]
    assert accepted(lode) == ["Film Up T1"]
    with pytest.raises(NotFoundError, match="did you mean LIKES"):
        lode.review("accept", graph, "Up", "LIKE", "T1")


def test_a_replacement_is_one_decision(lode, database, graph):
    wrong = ("Up", "LIKES", "T2")
    liked = "MATCH (:Film {title: 'Up'})-[r:LIKES]->(t) RETURN t.name + coalesce(toString(r.since), '') AS x"

    def teams():
        return sorted(row["x"] for row in lode.query(liked))

    propose(database, graph, (*wrong, "T1"), HEAT, **FILMS)
    before, replaced = teams(), ["T1", "T32020-02-02"]
    assert lode.review("replace", graph, *wrong).replacement == "Up LIKES T1"
    assert teams() == replaced
    assert [entry.replacement for entry in lode.history(graph)] == ["Up LIKES T1"]
    assert exported(lode, graph, "accepted", "target") == [("T1",)]
    with pytest.raises(ConflictError, match="came in place of Up LIKES T2"):
        lode.review("undo", graph, *UP)
    for verdict, then in (("reject", before), ("undo", replaced), ("undo", before)):
        lode.review(verdict, graph, *wrong)
        assert teams() == then

    lode.review("reject", graph, *UP, curator="first")
    with pytest.raises(ConflictError, match="first has ruled out"):
        lode.review("replace", graph, *wrong)
    with pytest.raises(UsageError, match="No run offers a replacement"):
        lode.review("replace", graph, *HEAT)


def test_forgetting_puts_removed_links_back_and_leaves_accepted_ones(lode, database, graph):
    jaws = ("Jaws", "LIKES", "T2")
    propose(database, graph, UP, HEAT, jaws, **FILMS)
    for link in (UP, HEAT, jaws):
        lode.review("accept", graph, *link)
    lode.query("MATCH (f:Film {title: 'Jaws'}) DETACH DELETE f")
    lode.query(
        "MATCH (d:GraphlodeDecision {graph: $g, source: 'Up'}) SET d:Team, d.name = 'mine'", {"g": graph}
    )
    assert decision_counts(database, graph) == (3, 1, 2, 1, 0)
    forget_decisions(database, graph, Control())
    assert (decision_counts(database, graph), lode.history(graph)) == ((0, 0, 0, 0, 0), [])
    assert accepted(lode) == ["Film Up T1"]
    assert len(lode.query("MATCH (:Film {title: 'Heat'})-[r]->() WHERE r.since.year = 2020 RETURN r")) == 3
    assert lode.query("MATCH (x:Team {name: 'mine'}) RETURN x.graphlode_note IS NULL AS x") == [{"x": False}]


def test_a_removal_can_be_undone_after_a_drop(lode, database, graph):
    present = "MATCH (:Film {title: 'Heat'})-[r]->(:Team {name: 'T2'}) RETURN r.since.year AS year"
    propose(database, graph, HEAT, **FILMS)
    lode.review("accept", graph, *HEAT)
    assert (lode.drop(graph), lode.query(present)) == (1, [])
    lode.review("undo", graph, *HEAT)
    assert lode.query(present) == [{"year": 2020}]
    assert graph not in [info.name for info in lode.graphs()]


@pytest.mark.parametrize(
    "value", ["point({x: 1, y: 2, z: 3})", "[duration('P1M')]", "0.0 / 0.0", "vector([1.5, 2.5], 2, FLOAT32)"]
)
def test_an_undo_restores_a_property_of_any_type(lode, database, graph, value):
    link = "MATCH (:Film {title: 'Heat'})-[r]->(:Team {name: 'T2'})"
    try:
        lode.query(f"{link} SET r.odd = {value}")
    except DatabaseError:
        pytest.skip("this server cannot store vectors")
    shown = f"{link} RETURN valueType(r.odd) AS type, toString(r.odd = {value}) AS same"
    before = lode.query(shown)
    assert pull(database, Selection(graph, **FILMS), View(edge_attributes=True), Control()).edge_count == 14
    propose(database, graph, HEAT, **FILMS)
    for verdict, then in (("accept", []), ("undo", before)):
        lode.review(verdict, graph, *HEAT)
        assert lode.query(shown) == then


def test_keys_come_from_constraints_or_are_named(lode, database, graph):
    def ids(**scope):
        return pull(database, Selection(graph, **FANS, **scope), View(), Control()).ids[:2].tolist()

    assert ids(key=["Fan.id", "Fan.name"]) == ["1/fan 1", "2/fan 2"]
    with pytest.raises(InputError, match="no node labelled Fan has the property 'mail'"):
        ids(key=["Fan.mail"])
    lode.query("CREATE CONSTRAINT fan_email FOR (f:Fan) REQUIRE f.email IS UNIQUE")
    try:
        assert ids() == ["1@example.org", "2@example.org"]
        propose(database, graph, ("fan 1", "LIKES", "T1"), **FANS)
    finally:
        lode.query("DROP CONSTRAINT fan_email")
    assert exported(lode, graph, "patterns", "ties")[0][0][0]["target"] == "1@example.org"
    for text in ("1@example.org", "1", "Fan:1", "FAN 1"):
        assert get_node(database, graph, text)["id"] == "1@example.org"


def test_what_format_1_confused_is_sorted_out_and_can_be_undone(lode, database, graph):
    """One decision stood for the fan and the club, and a renamed film had two."""
    propose(database, graph, ("1", "LIKES", "T1"), **CLUBS)
    lode.query(
        """
        MATCH (fan:Fan {id: 1}), (club:Club {id: 1}), (film:Film {title: 'Up'}), (team:Team {name: 'T1'}),
            (run:GraphlodeRun {graph: $graph})
        UNWIND [['1', 'accept', [club, fan]], ['Old', 'accept', [film]], ['Up', 'unsure', [film]]] AS old
        WITH *, {graph: $graph, source: old[0], type: 'LIKES', target: 'T1', verdict: old[1], run: run.id,
            kind: 'MissingLink', curator: 'then', note: '', at: datetime({year: 2030 - size(old[0])})} AS both
        CREATE (team)<-[:TO]-(d:GraphlodeDecision)-[:HAS_ENTRY]->(e:GraphlodeDecisionEntry)
        SET d = both, d.source_name = old[0], d.target_name = 'T1', d.status = $statuses[old[1]],
            e = both, e.id = old[0], e.number = 1, e.undone = false
        FOREACH (x IN old[2] | CREATE (d)-[:FROM]->(x))
        FOREACH (x IN [x IN old[2] WHERE x <> film] |
            CREATE (x)-[:LIKES {graphlode_curator: 'then', graphlode_at: d.at}]->(team))
        """,
        {"graph": graph, "statuses": {"accept": "accepted", "unsure": "unsure"}},
    )
    for _ in range(2):
        migrate_decisions(database)
    for _ in range(2):
        format_2.migrate(database, Control())
    assert accepted(lode) == ["Club 1 T1", "Fan 1 T1"]
    assert sorted(entry.source for entry in lode.history(graph)) == ["Club:1", "Fan:1", "Up", "Up"]
    propose(database, graph, labels=["Fan", "Club", "Film", "Team"])
    lode.review("undo", graph, "Fan:1", "LIKES", "T1", expected=1)
    assert accepted(lode) == ["Club 1 T1"]
    assert lode.review("undo", graph, *UP, expected=2).status == "accepted"
    assert accepted(lode) == ["Club 1 T1", "Film Up T1"]
