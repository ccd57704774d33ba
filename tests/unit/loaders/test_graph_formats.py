"""Graph formats against networkx, which writes what is read here and reads what is exported."""

import gzip
import io
import json
import random

import networkx as nx
import numpy as np
import pytest

from graphlode import InputError, dry_run
from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.graph_xml import WRITERS
from graphlode.graphdb.model.selection import Selection, View
from graphlode.loaders.edges import records
from graphlode.loaders.memory import read_memory
from graphlode.loaders.report import Report

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
SAVERS = {
    "GraphML": nx.write_graphml,
    "GEXF": nx.write_gexf,
    "GML": nx.write_gml,
    "Pajek": nx.write_pajek,
    "node-link JSON": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))),
}


def random_graph(kind, names=("Zoë", "a & b", "<c>", "007", "d e", "lone")):
    draw, graph = random.Random(5), kind()
    graph.add_nodes_from(names)
    for weight in range(14):
        graph.add_edge(*draw.choices(names[:-1], k=2), weight=weight + 0.5)
    return graph


def weighted(graph):
    """Each edge as it counts in mining."""
    edges = [(a, b, data["weight"]) for a, b, data in graph.edges(data=True)]
    return sorted(edges + [(b, a, weight) for a, b, weight in edges if a != b and not graph.is_directed()])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", SAVERS)
def test_what_networkx_writes_comes_back(stored, tmp_path, monkeypatch, form, kind):
    monkeypatch.setattr(records, "CHUNK_RECORDS", 9)
    SAVERS[form](graph := random_graph(kind), path := tmp_path / "graph")
    found = stored(path)
    assert {node: held["name"] for node, held in found.nodes.items()} == {node: node for node in graph}
    assert sorted((a, b, more["weight"]) for a, _, b, more in found.edges) == weighted(graph)
    assert {key for edge in found.edges for key in edge[3]} == {"weight"}
    assert f"as {form}." in found.report.readings[0]


@pytest.mark.parametrize("form", [form for form in SAVERS if form != "Pajek"])
def test_names_labels_types_and_properties(stored, tmp_path, form):
    graph = nx.DiGraph()
    graph.add_node("s", name="Fram", labels=":Ship:Old", tons=402, zip="0150")
    graph.add_edge("s", "p", type="LEFT", days=2.5)
    SAVERS[form](graph, path := tmp_path / "graph")
    path.write_bytes(gzip.compress(path.read_bytes()))
    found = stored(path)
    assert found.nodes["s"] == {"name": "Fram", "labels": ["Old", "Ship"], "tons": 402, "zip": "0150"}
    assert found.edges == [("s", "LEFT", "p", {"days": 2.5})]


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_edge_lists_with_dictionaries(stored, tmp_path, delimiter):
    graph = nx.DiGraph([("a", "b"), ((0, 1), (1, 1))])
    graph.add_edge("b", "c", weight=np.float64(-0.5), note="x, {y}", path=[1, 2], type="NEAR")
    nx.write_edgelist(graph, path := tmp_path / "e", delimiter=delimiter)
    assert stored(path).edges == [
        ("(0, 1)", "LINKS_TO", "(1, 1)", {}),
        ("a", "LINKS_TO", "b", {}),
        ("b", "NEAR", "c", {"weight": -0.5, "note": "x, {y}", "path": [1, 2]}),
    ]


GRAPHML = '<graphml xmlns:y="urn:y">%s</graphml>'
BANNER = "%%MatrixMarket matrix "


@pytest.mark.parametrize(
    ("content", "arrows"),
    [
        (
            GRAPHML
            % '<graph edgedefault="undirected"><edge source="a" target="b" directed="true" label="T"/>'
            '<edge source="b" target="c"/></graph>',
            "a>T>b b>c c>b",
        ),
        (
            GRAPHML % '<key id="k" for="edge" attr.name="labelE"><default>T</default></key>'
            '<graph><node id="g"><graph><edge source="a" target="b"/></graph></node></graph>',
            "a>T>b",
        ),
        (
            '<gexf><graph><edges><edge source="a" target="b" kind="T"/>'
            '<edge source="b" target="c" type="directed"/></edges></graph></gexf>',
            "a>T>b b>c b>T>a",
        ),
        (
            'Creator "me"\ngraph\n[ # two alike\nnode [ id 1 label "x" ] node [ id 2 label "x" ]\n'
            "edge [ source 1 target 2 ] ]",
            "1>2 2>1",
        ),
        (
            'From a survey\n*Network n\n*vertices 3\n*Arcslist\n1 2 3\n*Arcs :2 "likes"\n3 1 1\n'
            "*Partition p\n*Vertices 3\n1\n",
            "1>2 1>3 3>likes>1",
        ),
        ('*Vertices 3 1\r\n1 "a"\r\n2 "x"\r\n3 "y"\r\n*Matrix\r\n0 1\r\n', "a>y"),
        (BANNER + "coordinate real symmetric\n% c\n3 3 2\n2 1 0.5\n3 3 1\n", "1>2 2>1 3>3"),
        (BANNER[1:] + "coordinate pattern general\n1 2 1\n1 1", "Row:1>Column:1"),
        (BANNER + "array integer general\n2 2\n0\n1\n0\n0\n", "2>1"),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}', "b>a"),
        ('{"nodes": [{"id": 1}, {"id": "1"}], "edges": [{"source": 1, "target": "1"}]}', "1 (int)>1"),
        (
            '{"elements": {"edges": [{"data": {"source": "a", "target": "b", "interaction": "pp"}}]}}',
            "a>pp>b",
        ),
        (
            '{"graph": {"directed": false, "nodes": {"a": {}}, "edges": [{"source": "a", "target": "b"}]}}',
            "a>b b>a",
        ),
        ('{"nodes": [], "edges": [{"subject": "a", "predicate": "p", "object": "b"}]}', "a>p>b"),
    ],
)
def test_the_dialects_of_each_format(stored, write, content, arrows):
    assert stored(write("graph", content)).arrows == arrows


def test_yed_has_names_in_its_drawings(stored, write):
    drawing = "<y:ShapeNode><y:NodeLabel>Fram </y:NodeLabel></y:ShapeNode>"
    node = f'<node id="n0"><data key="d">{drawing}</data></node>'
    assert stored(write("g", GRAPHML % f"<graph>{node}</graph>")).nodes["n0"]["name"] == "Fram"


def test_obo_and_its_json_give_one_graph(stored, write):
    text = (
        'format-version: 1.4\n\n[Term]\nid: SH:1\nname: keel\ndef: "The \\"spine\\"! Low." [x:1]\n'
        'synonym: "kjøl" EXACT []\nis_a: SH:2 {source="x"} ! beam\nrelationship: part_of SH:3 ! hull\n\n'
        "[Typedef]\nid: part_of\nis_a: overlaps\n"
    )
    iri = "http://purl.obolibrary.org/obo/"
    meta = {"definition": {"val": 'The "spine"! Low.'}, "synonyms": [{"val": "kjøl"}]}
    nodes = [
        {"id": iri + "SH_1", "lbl": "keel", "meta": meta},
        {"id": "p", "lbl": "part of", "type": "PROPERTY"},
    ]
    edges = [{"sub": iri + "SH_1", "pred": p, "obj": iri + o} for p, o in (("is_a", "SH_2"), ("p", "SH_3"))]
    obo = stored(write("o", text))
    assert obo.arrows == "SH:1>is_a>SH:2 SH:1>part_of>SH:3"
    assert stored(write("j", json.dumps({"graphs": [{"nodes": nodes, "edges": edges}]})))[:2] == obo[:2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("nodedef>name VARCHAR\na\n", "GDF.*GraphML"),
        ("dl n = 4\ndata:\n", "UCINET"),
        ("/* g */ digraph G {\n a -> b\n}", "DOT.*gv2gml"),
        ("@prefix a: <urn:a> .\na:b a:c a:d .\n", "Turtle.*load rdf"),
        ("<urn:a> <urn:b> <urn:c> .\n", "N-Triples.*load rdf"),
        ("c a graph\np edge 2 1\ne 1 2\n", "DIMACS"),
        ("1 a\n2 b\n#\n1 2\n", "Trivial Graph"),
        ("CREATE (a:Ship)\n", "Cypher"),
        ('{"source": 1}\n{"source": 2}\n', "only the column source in JSON records"),
        ('{"nodes": [{"id": 1}], "links": [{"sou', "cut off"),
        ('{"links": ' + "[" * 100_000, "nested too deeply"),
        ("graph [ node [ id 1 ] edge [ source", "cut off"),
        ("graph [ " + "a [ " * 300, "256 levels"),
        (GRAPHML[:-12] + '<graph><node id="a"/>', "cut off"),
        (
            '<!DOCTYPE graphml [<!ENTITY e "x">]>' + GRAPHML % '<graph><node id="&e;"/></graph>',
            "never expanded",
        ),
        ("*Vertices 99999999999\n*Edges\n1 2\n", "the limit"),
        (BANNER + "coordinate real general\n3 3 2\n1 2 1\n", "cut off"),
        (BANNER + "coordinate real general\n3 3 99999999999\n", "cut off"),
        (BANNER + "coordinate pattern general\n2000000000 2000000000 1\n1 1\n", "the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_read_is_refused_with_its_cause(write, content, cause):
    with pytest.raises(InputError, match=cause):
        dry_run("edges", write("graph", content))


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (GRAPHML % '<graph><edge source="a" target="b"/>\n<hyperedge/></graph>', "g:2: a hyperedge"),
        ("*Vertices 2\n*Arcs\n1 2\n1 9\n", "g:4: an end that is no vertex"),
        ("Roads\na b {}\n", "g:1: not two nodes"),
        ("a b {}\nNew York c {}\n", "g:2: not two nodes"),
    ],
)
def test_a_bad_record_is_skipped_with_its_line(write, content, problem):
    summary = dry_run("edges", write("g", content))
    assert (summary.edges, summary.skipped) == ({"LINKS_TO": 1}, 1)
    assert problem in summary.problems[0]


def exported(graph, form):
    batches, _ = read_memory(graph, {}, Report())
    return "".join(
        WRITERS[form](assemble(batches, Selection(), View(node_attributes=True, edge_attributes=True)))
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", WRITERS)
def test_an_export_is_the_same_graph_to_networkx_and_to_us(stored, write, form, kind):
    graph = random_graph(kind, ("Zoë", '"/><x', "a\r\n\tb", "]]>&amp;", " 007", "lone"))
    graph.add_node("lone", name="<b>", labels=["a;b", "c:d"], tons=402, old=True, flags=["no", "d,k"])
    nx.set_edge_attributes(graph, "R&D", "type")
    text = exported(graph, form)
    back = getattr(nx, f"read_{form}")(io.BytesIO(text.encode()))
    assert (set(back), back.is_directed(), weighted(back)) == (
        set(graph),
        graph.is_directed(),
        weighted(graph),
    )
    assert {data["type"] for *_, data in back.edges(data=True)} == {"R&D"}
    assert [back.nodes["lone"][key] for key in ("name", "tons", "old")] == ["<b>", 402, True]
    ours, original = stored(write("g", text)), stored(graph)
    assert (ours.nodes, sorted(ours.edges, key=repr)) == (original.nodes, sorted(original.edges, key=repr))


def test_gexf_declares_the_version_whose_attributes_it_uses(stored, write):
    one, two = (exported([("a", "r", "b"), ("a", "s", end)], "gexf") for end in "cb")
    assert ('version="1.2"' in one, "kind=" in one) == (True, False)
    assert ('version="1.3"' in two, "kind=" in two) == (True, True)
    assert stored(write("g", two)).arrows == "a>r>b a>s>b"
    assert len(nx.read_gexf(io.BytesIO(two.encode())).edges) == 2


def test_a_character_that_xml_lacks_is_spelt_out():
    assert list(nx.parse_graphml(exported([("a\x07", "b")], "graphml"))) == ["a\\u0007", "b"]
