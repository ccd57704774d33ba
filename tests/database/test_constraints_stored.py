"""Each constraint's query returns just what was counted, and `check` runs it again."""

import json

import pytest

import graphlode
from tests.faulty_shop import ORDER, PLACED, shop
from tests.own_data import empty, everything


@pytest.fixture(scope="module")
def own_shop(database):
    empty(database)
    graph, broken = shop()
    yield graph.create(database), broken
    empty(database)


def assert_queries_return_what_was_counted(lode, records):
    """Returns the element ids of each constraint's violators, by kind."""
    found = {}
    for record in (x for first in records for x in (first, *first["related"])):
        rows = lode.query(f"CALL () {{ {record['cypher']} }} RETURN elementId(node) AS element")
        elements = {row["element"] for row in rows}
        assert len(rows) == len(elements) == record["violations"], record["cypher"]
        found.setdefault(record["constraint_kind"], []).append(elements)
    return found


def test_each_query_returns_its_violators_although_results_point_to_the_data(lode, own_shop):
    element, broken = own_shop
    lode.mine("plexes", types="KNOWS", k=2, min_size=3, top=5, no_significance=True)
    result = lode.mine("constraints")
    found = assert_queries_return_what_was_counted(lode, result)
    for kind, faults in broken.items():
        for keys in faults:
            assert {element[key] for key in keys} in found[kind], (kind, keys)
    query = "MATCH (c:Constraint {kind: 'present'})-[v:VIOLATED_BY]->(x) RETURN c.violations, v.problem, x.id"
    assert lode.query(query) == [{"c.violations": 1, "v.problem": "price is missing", "x.id": 5011}]
    for format in ("shacl", "cypher"):
        assert list(lode.export("constraints", "database", format)) == list(
            graphlode.export_constraints(result, format)
        )
    unique = [line for line in lode.export("constraints", "database", "cypher") if "IS UNIQUE" in line]
    assert unique
    for statement in unique:
        lode.query(f"EXPLAIN {statement}")


@pytest.mark.parametrize("selection", [{"labels": [ORDER, "Customer"]}, {"types": [PLACED, "REPORTS_TO"]}])
def test_queries_keep_to_the_selection(lode, own_shop, selection):
    records = [
        x for x in lode.mine("constraints", write=False, **selection) if x["violations"] or x["rank"] % 4 == 0
    ]
    assert len(assert_queries_return_what_was_counted(lode, records)) > 5


def test_check_fails_only_for_more_violations_and_changes_nothing(lode, cli, database, own_shop, write):
    records = [x for x in lode.mine("constraints", write=False) if x["constraint_kind"] == "present"]
    saved = write("rules.jsonl", "".join(json.dumps(x) + "\n" for x in records))
    assert cli("check", saved).returncode == 0
    lode.query("MATCH (c:Customer {id: 1003}) REMOVE c.email")
    before, done = everything(database), cli("check", saved, "--json")
    failed = [x for x in map(json.loads, done.stdout.splitlines()) if x["failed"]]
    assert (done.returncode, [(x["name"], x["before"], x["now"]) for x in failed]) == (
        1,
        [("Every Customer has the property email", 0, 1)],
    )
    with pytest.raises(graphlode.GraphlodeError, match="The query of “Mine” failed"):
        lode.check(
            [{"name": "Mine", "violations": 0, "cypher": "MATCH (node:Town) SET node.x = 1 RETURN node"}]
        )
    assert everything(database) == before


def test_a_loaded_graph_gives_what_its_file_gives_and_is_kept_apart(lode, graph, write):
    lines = [f"<urn:{kind}{i}> a <urn:{kind}> ." for kind in ("film", "town", "person") for i in range(150)]
    lines += [
        f"<urn:person{i}> <urn:x/born> <urn:{'film' if i == 5 else 'town'}{i % 9}> ." for i in range(150)
    ]
    lines += [
        f"<urn:person{i}> <urn:x/age> {json.dumps(str(i) if i == 8 else 20 + i % 50)} ." for i in range(150)
    ]
    path = write("people.ttl", "\n".join(lines))
    lode.load("rdf", path, graph=graph)
    lode.load("rdf", write("other.ttl", lines[-1].replace("149>", "1>")), graph=f"{graph}-2")
    try:
        result, from_file = lode.mine("constraints", graph), graphlode.mine("constraints", path, format="rdf")
        assert [(x["name"], x["violations"]) for x in result] == [
            (x["name"], x["violations"]) for x in from_file
        ]
        assert_queries_return_what_was_counted(lode, result)
        assert {x["constraint_kind"] for x in result if x["violations"]} == {"type", "end_labels"}
        assert [x.now for x in lode.check(from_file, graph)] == [x.before for x in lode.check(result)]
        assert "<urn:x/born>" in "".join(lode.export("constraints", graph, "shacl"))
    finally:
        lode.drop(f"{graph}-2")
