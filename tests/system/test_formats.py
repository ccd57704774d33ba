"""What any release stored opens, whole, in this one."""

from contextlib import closing

import pytest

import graphlode
from graphlode.graphdb.catalog.schema import FORMAT_VERSION, read_schema
from graphlode.graphdb.connect import open_database
from tests.formats import SAMPLES, restore, seen_by_users


def holds(now, then):
    """Later releases may add keys, but neither drop nor change any."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


# A user's nodes that look like ours, and their additions to three results. One holds on to a loaded node.
THEIRS = """
MATCH (topic:Topic {rank: 1}), (:Bridge {rank: 1})-[via:VIA]->(), (theme:Theme)
WITH * LIMIT 1 SET topic.checked = true, via.verified = true
CREATE (:Theirs)-[:HAS_MEMBER]->(theme),
    (:Theirs:Topic {graph: 'shoppers'}), (:Theirs:Run {graph: 'shoppers'}),
    (:Theirs:Entity {graph: 'shoppers', id: 'x', name: 'x'}), (:Theirs:Entity {graph: 'shoppers'}),
    (:Theirs:Entity:Node {graph: 'shoppers', id: 'y', name: 'y'}),
    (:Theirs:Decision {graph: 'shoppers', source: 'x', type: 'T', target: 'y'})
"""


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_database_opens_whole_and_can_be_worked_on(database, version):
    then = restore(database, SAMPLES / f"{version}.json.gz")
    database.run(THEIRS)
    theirs = "MATCH (n:Theirs) RETURN labels(n) AS labels, properties(n) AS values ORDER BY elementId(n)"
    before = database.read(theirs)
    assert len(before) == 7
    if version < FORMAT_VERSION:
        with pytest.raises(graphlode.ConflictError, match="must be migrated"):
            open_database(database.address, migrate=False)
    with closing(graphlode.Connection(open_database(database.address))) as lode:
        assert holds(seen_by_users(lode), then)

        accepted = [d for d in then["shoppers"]["decisions"] if d["verdict"] == "accept"]
        assert {d["kind"] for d in accepted} == {"MissingLink", "SuspiciousLink"}
        for d in accepted:
            lode.review("undo", "shoppers", d["source"], d["type"], d["target"], curator="tester")
            linked = "MATCH (:Entity {graph: 'shoppers', id: $source})-->(:Entity {id: $target}) RETURN 1"
            assert bool(lode.query(linked, d)) == (d["kind"] == "SuspiciousLink")
        for d in (d for d in then["rdf"]["decisions"] if d["verdict"] == "merge"):
            lode.review("undo", "rdf", d["source"], d["type"], d["target"], curator="tester")
        assert len(lode.query("MATCH (:Entity {id: 'http://example.org/snail'})<--(:Entity) RETURN 1")) == 1
        run = lode.mine("concepts", "shoppers").run
        assert [r for r in lode.runs("shoppers") if r.procedure == "concepts"] == [run]
        assert [note for note in run.notes if note.startswith("Left")] == []

        lode.uninstall()
        assert lode.query(theirs) == before
        left = lode.query("MATCH (n:!Theirs) UNWIND labels(n) AS label RETURN label, count(*) AS n")
        kept = {"Pattern": 3, "Topic": 1, "Bridge": 1, "Theme": 1, "Entity": 1, "Node": 1}
        assert {row["label"]: row["n"] for row in left} == kept
        assert read_schema(database) == []
        database.run("MATCH (n) DETACH DELETE n")


@pytest.mark.parametrize("sweep", ["SET n.tenant = 1", "REMOVE n.id, n.version"])
def test_what_a_sweep_hit_in_format_2_can_be_undone_and_uninstalled(database, sweep):
    then = restore(database, SAMPLES / "2.json.gz")
    database.run(f"MATCH (n) {sweep}")
    with closing(graphlode.Connection(open_database(database.address))) as lode:
        assert [run.id for run in lode.runs("shoppers")] == [run[0] for run in then["shoppers"]["runs"]]
        [d] = [d for d in then["shoppers"]["decisions"] if d["kind"] == "SuspiciousLink"]
        edges = "MATCH (:Entity)-[r]->(:Entity) RETURN count(r) AS n"
        before = lode.query(edges)[0]["n"]
        lode.review("undo", "shoppers", d["source"], d["type"], d["target"], curator="tester")
        assert lode.query(edges)[0]["n"] > before
        lode.uninstall()
        assert lode.query("MATCH (n) RETURN labels(n), n LIMIT 3") == []
