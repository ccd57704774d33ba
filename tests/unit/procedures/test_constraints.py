"""Constraints: faults of each kind are found, tendencies are not, and saved ones are checked and exported."""

import json
import random
from urllib.parse import quote

import pyshacl
import pytest
import rdflib

import graphlode
from benchmarks.property_graphs import PropertyGraph
from graphlode.graphdb.model.constraint_exports import SCHEMA, constraint_document
from graphlode.procedures.constraints import ConstraintParameters
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.exports import shacl_shape
from graphlode.procedures.constraints.kinds.definitions import KINDS, from_definition
from graphlode.procedures.constraints.mine import mine
from graphlode.procedures.work import Work
from tests.faulty_shop import shop


def mined(graph, **parameters):
    found = mine(graph.subgraph(), ConstraintParameters(**parameters), Work())
    return json.loads(
        json.dumps([x.as_json(rank) | {"detail": x.detail} for rank, x in enumerate(found.patterns, 1)])
    )


def broken_in(graph):
    return [record for record in mined(graph, examples=1000) if record["violations"]]


def nodes_of(record):
    return {example["node"] for example in record["examples"]}


def table(rows):
    return PropertyGraph(
        [{"key": f"n{i}", "labels": ["Row"], "properties": row} for i, row in enumerate(rows)], []
    )


@pytest.fixture(scope="module")
def faulty():
    graph, broken = shop()
    return graph, broken, mined(graph)


def test_each_planted_fault_is_found_under_its_kind_and_nothing_else(faulty):
    graph, broken, records = faulty
    data, found = Data(graph.subgraph()), {}
    for record in (x for first in records for x in (first, *first["related"])):
        violators = set(data.graph.ids[from_definition(record["definition"]).evaluate(data).violators])
        assert len(violators) == record["violations"]
        found.setdefault(record["constraint_kind"], []).append(violators)
    assert found.keys() == set(KINDS)
    assert [(kind, keys) for kind, some in broken.items() for keys in some if keys not in found[kind]] == []
    culprits = {key for some in broken.values() for keys in some for key in keys}
    assert [x["name"] for x in records if not nodes_of(x) <= culprits] == []
    assert [x["score"] for x in records] == sorted((x["score"] for x in records), reverse=True)


def test_a_clean_graph_breaks_nothing():
    records = mined(shop(faulty=False)[0])
    assert [x["name"] for x in records if x["violations"]] == []
    assert "Every Customer has exactly one LIVES_IN relationship to a Town" in {x["name"] for x in records}


def test_an_optional_property_is_no_fault_unless_one_batch_lacks_it():
    rng = random.Random(0)
    scattered = [{"id": i} | ({"colour": "red"} if rng.random() > 0.15 else {}) for i in range(400)]
    assert broken_in(table(scattered)) == []
    (found,) = broken_in(table({"id": i} | ({} if 100 <= i < 160 else {"colour": "red"}) for i in range(400)))
    assert (found["name"], found["violations"]) == ("Every Row has the property colour", 60)
    assert found["shared"] == "All have an id from 100 to 159, unlike any of the others."


def test_what_a_category_lacks_is_no_fault():
    rows = ({"medium": "Letter"} if i % 25 == 0 else {"medium": "Call", "minutes": i % 9} for i in range(500))
    assert broken_in(table(rows)) == []


def test_a_long_tail_and_a_rare_value_are_no_faults():
    rng = random.Random(0)
    kinds = ["Cat"] * 300 + ["Dog"] * 150 + ["Horse"] * 44 + ["Llama"] * 6
    assert broken_in(table({"wealth": rng.paretovariate(1), "pet": pet} for pet in kinds)) == []


def test_shifted_columns_are_one_finding():
    rng, rows = random.Random(0), []
    for _ in range(300):
        values = [
            rng.choice(["Lyon", "Oslo", "Graz"]),
            str(rng.randrange(10_000, 99_999)),
            rng.choice(["North", "South"]),
        ]
        rows.append(
            dict(
                zip(
                    ("city", "zip", "region"),
                    [" 12", *values] if rng.random() < 0.2 else values,
                    strict=False,
                )
            )
        )
    (found,) = broken_in(table(rows))
    assert nodes_of(found) == {f"n{i}" for i, row in enumerate(rows) if row["city"] == " 12"}
    assert {x["definition"].get("key") for x in (found, *found["related"])} >= {"city", "zip", "region"}


@pytest.mark.parametrize("astray", [0.12, 0.3])
def test_paths_that_mostly_agree_are_a_rule_and_a_loose_tendency_is_not(astray):
    rng = random.Random(0)
    edges = [(f"town {i}", "IN", f"land {i % 8}") for i in range(40)]
    wrong = set(rng.sample(range(600), round(astray * 600)))
    for i in range(600):
        edges += [
            (f"p{i}", "LIVES_IN", f"town {i % 40}"),
            (f"p{i}", "PAYS_IN", f"land {(i + rng.randrange(1, 8) * (i in wrong)) % 8}"),
        ]
    found = [nodes_of(x) for x in graphlode.mine("constraints", edges, examples=600) if x["violations"]]
    assert found == ([{f"p{i}" for i in wrong}] if astray < 0.2 else [])


def test_shacl_finds_the_same_violators(faulty):
    graph, _, records = faulty
    triples, data = rdflib.Graph(), Data(graph.subgraph())

    def iri(name):
        return rdflib.URIRef(SCHEMA + quote(name, safe=""))

    for node in graph.nodes:
        triples += [(iri(node["key"]), rdflib.RDF.type, iri(label)) for label in node["labels"]]
        triples += [
            (iri(node["key"]), iri(key), rdflib.Literal(x))
            for key, x in node["properties"].items()
            if not isinstance(x, list)
        ]
    triples += [(iri(x["source"]), iri(x["type"]), iri(x["target"])) for x in graph.relationships]
    # RDF has no lists, SHACL blames a wrong target itself, and a whole group disagrees with an exception.
    differing = {"type": {"o23"}, "end_labels": {"town1"}}
    compared = set()
    for record in (x for first in records for x in (first, *first["related"]) if x["violations"]):
        constraint = from_definition(record["definition"])
        slow = constraint.kind in ("unique", "determines", "equal")
        if (shape := shacl_shape(constraint)) and constraint.kind not in compared:
            shapes = "".join(constraint_document([{"violations": 0, "shacl": shape}], "shacl"))
            expected = differing.get(
                constraint.kind, set(data.graph.ids[constraint.evaluate(data).violators])
            )
            focus = [iri(key) for key in (*expected, "o1")] if slow else []
            shapes = rdflib.Graph().parse(data=shapes, format="turtle")
            report = pyshacl.validate(triples, shacl_graph=shapes, focus_nodes=list(map(str, focus)) or None)[
                1
            ]
            blamed = set(report.objects(None, rdflib.SH.focusNode))
            assert (
                (blamed >= set(map(iri, expected)))
                if constraint.kind == "determines"
                else blamed == set(map(iri, expected))
            ), shape
            compared.add(constraint.kind)
    assert compared == set(KINDS) - {"label", "required", "no_repeats"}


def test_only_constraints_that_hold_are_exported(faulty):
    text = "".join(graphlode.export_constraints(faulty[2], "cypher"))
    community, enterprise = text.split("Enterprise")
    assert "FOR (x:Employee) REQUIRE x.id IS UNIQUE;" in community
    assert "FOR (x:Customer) REQUIRE x.born IS :: DATE;" in enterprise
    assert "x.price IS NOT NULL" not in text
    shapes = rdflib.Graph().parse(
        data="".join(graphlode.export_constraints(faulty[2], "shacl")), format="turtle"
    )
    sentences = {str(x) for x in shapes.objects(None, rdflib.RDFS.label)}
    assert set() < sentences <= {x["name"] for x in faulty[2] if not x["violations"]}


def test_a_saved_file_is_checked_against_new_files(home_cli, write, tmp_path):
    rows = "source,type,target\n" + "".join(f"order {i},BY,customer {i % 5}\n" for i in range(20))
    saved = write(
        "rules.jsonl", "\n".join(map(json.dumps, graphlode.mine("constraints", write("old.csv", rows))))
    )
    assert not any(x.failed for x in graphlode.check(saved, tmp_path / "old.csv"))
    done = home_cli("check", saved, "--file", write("new.csv", rows + "order 1,BY,customer 2\n"))
    assert done.returncode == 1
    assert "at most one outgoing BY relationship" in done.stdout
    assert "order 1" in done.stdout


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "There are no constraints to read"),
        ("source,target\n", "line 1 is no constraint: invalid json"),
        ('{"name": "A concept", "score": 1}', "line 1 is no constraint: violations: field required"),
        ('{"name": "New", "violations": 0, "definition": {"kind": "x"}}', "no kind of constraint 'x'"),
        (
            '{"name": "K", "violations": 0, "definition": {"kind": "no_loops", "of": {"type": "K"}}}',
            "Nothing was checked",
        ),
    ],
)
def test_a_file_that_cannot_be_checked_is_refused(write, content, message):
    with pytest.raises(graphlode.InputError, match=message):
        graphlode.check(write("rules.jsonl", content), [("a", "b")])
