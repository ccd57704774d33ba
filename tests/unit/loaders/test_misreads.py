"""Files that could be loaded as a wrong graph, by the kind of fault, each with the graph that it means."""

import json
import random

import networkx as nx
import pandas as pd
import polars as pl
import pytest

from graphlode import InputError, dry_run
from graphlode.loaders.report import Report
from graphlode.python.files import read


def labelled(graph):
    return {node: " ".join(held["labels"]) for node, held in graph.nodes.items()}


def names(graph):
    return {node: held["name"] for node, held in graph.nodes.items()}


def lines(*objects):
    return "".join(json.dumps(item) + "\n" for item in objects)


@pytest.mark.parametrize(
    ("content", "arrows"),
    [
        ("userId,movieId,rating\n1,2,5\n2,1,3\n", "User:1>Movie:2 User:2>Movie:1"),
        ("customer_id;product_id;note\n7;7;gift\n", "Customer:7>Product:7"),
        ("Who,,What,\ntime,stars,userId,movieId\n9,5,1,1\n", "User:1>Movie:1"),
        ("id,USERID,ITEMID\n0,1,1\n", "User:1>Item:1"),
        ("#user\titem\n1\t2\n2\t2\n", "User:1>Item:2 User:2>Item:2"),
        ("Forum.id|Mast.id\n4|4\n", "Forum:4>Mast:4"),
        (lines({"user_id": 1, "book_id": 1}, {"user_id": 2, "book_id": 1}), "User:1>Book:1 User:2>Book:1"),
        ("from_id,from_kind,to_id,to_kind\n1,Ship,1,Port\n1,Ship,2,Ship\n", "Ship:1>Port:1 Ship:1>Ship:2"),
        ("start_id,start_label,end_id,end_label\n1,Ship,1,Port\n", "Ship:1>Port:1"),
        ("head,head_type,relation,tail,tail_type\n1,Run,at,1,Port\n", "Run_:1>at>Port:1"),
        (lines({"source": ["Ship", 1], "target": ["Port", 1]}) * 2, "Ship:1>Port:1"),
        # These keep the ids that they have always had.
        ("userId,movieId\n1,101\n2,102\n", "1>101 2>102"),
        ("user_id,friend_id\n1,1\n1,2\n", "1>1 1>2"),
        ("follower_id,followee_id\n1,1\n2,1\n", "1>1 2>1"),
        ("user_id,trusted_user_id\n1,1\n2,1\n", "1>1 2>1"),
        ("Person.id|Person.id\n1|2\n2|1\n", "1>2 2>1"),
        ("city,company\nOslo,Oslo\n", "Oslo>Oslo"),
        ("source,target,source_label,target_label\n1,2,Fram,Oslo\n2,1,Oslo,Fram\n", "1>2 2>1"),
    ],
)
def test_kinds_are_kept_apart_only_where_they_share_ids(stored, write, content, arrows):
    assert stored(write("e", content)).arrows == arrows


def test_a_shared_id_is_found_far_down_and_across_files(stored, write, tmp_path):
    write("a.csv", "userId,movieId\n" + "".join(f"{n},{n + 1000}\n" for n in range(500)))
    assert set(labelled(stored(tmp_path)).values()) == {"Node"}
    write("b.csv", "userId,tagId\n1,1001\n")
    assert dry_run("edges", tmp_path).nodes == {"Movie": 500, "Tag": 1, "User": 500}


def test_kinds_of_names_are_labels_and_the_edges_keep_their_properties(stored, write):
    rows = "source,source_type,target,target_type\nFram,Ship,Oslo,Port\nOslo,City,Norway,Land\n"
    graph = stored(write("e", rows))
    assert labelled(graph) == {"Fram": "Ship", "Norway": "Land", "Oslo": "City Port"}
    assert graph.edges[0][3] == {"source_type": "Ship", "target_type": "Port"}


def test_each_table_of_nodes_finds_its_kind(stored, write, tmp_path):
    write("person_0_0.csv", "id|firstName|lastName\n1|Ada|Lind\n2|Bo|Ek\n")
    write("tags.csv", "id|name\n1|sails\n")
    write("person_likes_tag_0_0.csv", "Person.id|Tag.id\n2|1\n")
    write("person_knows_person_0_0.csv", "Person.id|Person.id\n1|2\n")
    graph = stored(tmp_path)
    assert names(graph) == {"Person:1": "Ada Lind", "Person:2": "Bo Ek", "Tag:1": "sails"}
    assert graph.arrows == "Person:1>knows>Person:2 Person:2>likes>Tag:1"


@pytest.mark.parametrize(
    ("nodes", "options", "film"),
    [
        ("movieId,title\n1,Fog\n", {}, "Movie:1"),
        ("id,type,name\n1,movie,Fog\n1,user,1\n", {}, "Movie:1"),
        ("movieId,title\n1,Fog\n", {"source_label": "User", "target_label": "Film"}, "Film:1"),
    ],
)
def test_a_table_of_one_kind_names_only_that_kind(stored, write, tmp_path, nodes, options, film):
    edges, table = write("ratings.csv", "userId,movieId\n1,1\n"), write("things.csv", nodes)
    for graph in (stored(edges, nodes=table, **options), stored(tmp_path, **options)):
        assert names(graph) == {film: "Fog", "User:1": "1"}


@pytest.mark.parametrize(
    "edge",
    [
        {"source_id": ["Port", 1], "target_id": ["Ship", 1], "kind": "left", "direction": "backward"},
        {"source": 1, "source_type": "Ship", "target": 1, "target_type": "Port", "type": "left"},
    ],
)
def test_json_ends_with_their_kinds(stored, write, edge):
    nodes = [{"kind": "Ship", "id": 1, "name": "Fram"}, {"kind": "Port", "id": 1}]
    graph = stored(write("g", json.dumps({"nodes": nodes, "edges": [edge]})))
    assert (graph.arrows, names(graph)) == ("Ship:1>left>Port:1", {"Port:1": "1", "Ship:1": "Fram"})


SHIPS = [
    {"id": "n1", "title": "Fram", "no": 7, "tons": 402},
    {"id": "n2", "title": "Gjøa", "no": 8, "tons": 45},
]


@pytest.mark.parametrize("key", ["id", "title", "no"])
@pytest.mark.parametrize("form", ["csv", "parquet", "ndjson", "node-link", "frames"])
def test_edges_find_the_column_that_names_their_nodes(stored, write, tmp_path, form, key):
    edges = [{"source": SHIPS[0][key], "target": SHIPS[1][key]}]
    if form == "node-link":
        graph = stored(write("g", json.dumps({"nodes": SHIPS, "links": edges})))
    elif form == "frames":
        graph = stored(pl.DataFrame(edges), nodes=pl.DataFrame(SHIPS))
    else:
        for name, rows in (("n", SHIPS), ("e", edges)):
            getattr(pl.DataFrame(rows), f"write_{form}")(tmp_path / name)
        graph = stored(tmp_path / "e", nodes=tmp_path / "n")
    ((source, _, target, _),) = graph.edges
    assert [graph.nodes[x]["tons"] for x in (source, target)] == [402, 45]
    assert sorted(names(graph).values()) == ["Fram", "Gjøa"]
    assert (f"name their nodes by {key}" in graph.notes) == (key != "id")


def test_a_table_of_some_nodes_fits_and_the_others_are_counted(stored, write):
    edges = write("e", "source,target\n" + "".join(f"s{n},p{n}\n" for n in range(40)))
    assert "79 nodes that no list of nodes has" in stored(edges, nodes=write("n", "id,x\np39,1\n")).notes


def test_tables_of_nodes_without_a_column_id(stored, write):
    described = write("n.csv", "name,type,description\nFram,ship,wooden\n")
    assert stored([write("e.csv", "source,target\nFram,Oslo\n"), described]).nodes["Fram"]["type"] == "ship"
    keyed = write("n.jsonl", lines({"key": "Fram", "labels": ["Ship"], "properties": {"shipID": 3}}))
    assert labelled(stored([described.with_name("e.csv"), keyed])) == {"Fram": "Ship", "Oslo": "Node"}
    sides = {"source_label": "User", "target_label": "Movie"}
    graph = stored(write("r.dat", "1::1::5\n"), nodes=write("movies.dat", "1::Fog::Drama|War\n"), **sides)
    assert names(graph) == {"Movie:1": "Fog", "User:1": "1"}


@pytest.mark.parametrize(
    "content", ['{"a": ["b", "c"], "b": ["c"]}', "[]", '[{"n": {"x": 1}, "m": {"x": 2}}]']
)
def test_json_that_is_no_graph_is_refused(write, content):
    with pytest.raises(InputError, match="is JSON without"):
        dry_run("edges", write("e", content))


def test_a_table_of_nodes_needs_no_edges(stored, write):
    path = write("n.csv", "rec_id,full_name\nr1,Ada Lind\nr2,Ada Lindh\n")
    for graph in (stored([], nodes=path), stored(None, nodes=pl.read_csv(path))):
        assert (names(graph), graph.edges) == ({"r1": "Ada Lind", "r2": "Ada Lindh"}, [])


GAF = "D\t{}\tsym\t{}\tGO:1\tR:1\tIDA\t\tF\t\t\tprotein\ttaxon:1\t20240101\tD"
OBO = "[Term]\nid: a\n{}\n"


@pytest.mark.parametrize(
    ("content", "arrows"),
    [
        ("source,type,target,Negated\na,has,b,TRUE\na,has,c,false\n", "a>NOT has>b a>has>c"),
        (lines(*({"subject": "a", "object": x, "negated": x == "b"} for x in "bc")), "a>c a>NOT LINKS_TO>b"),
        ('{"edges": [{"from": "a", "to": "b", "type": "has", "is_negated": 1}]}', "a>NOT has>b"),
        ("source,target,qualifier\na,b,NOT|in\na,c,notable\n", "a>c a>NOT LINKS_TO>b"),
        ("database_id\tqualifier\thpo_id\tfrequency\na\t\tb\t0/9\na\t\tc\t1/9\n", "a>c a>NOT LINKS_TO>b"),
        (
            f"!gaf-version: 2.2\n{GAF.format('a', 'NOT|enables')}\n! Next\n"
            f"{GAF.format('b', 'enables')}\tx\ty\n",
            "a>NOT enables>GO:1 b>enables>GO:1",
        ),
        (OBO.format('is_a: b {gci_filler="c", gci_relation="in"}\nis_a: d'), "a>CONDITIONAL is_a>b a>is_a>d"),
        (OBO.format('relationship: has_part b {cardinality="0"} ! none'), "a>NOT has_part>b"),
        (
            OBO.format('is_a: b!beam\nis_a: c{source="x!y"}!keel\nrelationship: in d !hull'),
            "a>in>d a>is_a>b a>is_a>c",
        ),
    ],
)
def test_a_denied_or_conditional_edge_has_a_type_of_its_own(stored, write, content, arrows):
    assert stored(write("e", content)).arrows == arrows


def test_a_denial_in_a_column_without_a_name(stored, write):
    path = write("e", f"{GAF.format('a', 'NOT')}\n{GAF.format('b', '')}\n")
    assert stored(path, source=2, target=5).arrows == "a>NOT LINKS_TO>GO:1 b>GO:1"


def graphml(attributes="", **data):
    keys = "".join(f'<key id="{n}" for="edge" attr.name="{key}"/>' for n, key in enumerate(data))
    values = "".join(f'<data key="{n}">{value}</data>' for n, value in enumerate(data.values()))
    return f'<graphml>{keys}<graph><edge source="a" target="b" {attributes}>{values}</edge></graph></graphml>'


@pytest.mark.parametrize(
    ("content", "properties"),
    [
        (graphml(**{"Edge Label": "LEFT"}), {}),
        (graphml(labels=":LEFT", type="late"), {"type_": "late"}),
        (graphml('label="LEFT"', label="LEFT", TYPE="LEFT", relation="x"), {"relation": "x"}),
        (graphml(labelE="LEFT", type="late"), {"type_": "late"}),
        ("Source,Target,Type,Label\na,b,Directed,LEFT\n", {}),
        ("source,target,edge_label\na,b,LEFT\n", {}),
        ("source,target,labels\na,b,:LEFT\n", {}),
        ('source,target,type\na,b,"[""LEFT""]"\n', {}),
        ('{"type": "relation", "from": "a", "to": "b", "relationType": "LEFT"}', {}),
        ('[{"from": "a", "to": "b", "label": "LEFT"}]', {}),
        ('*Vertices 2\n1 a\n2 b\n*Arcs :4 "LEFT"\n*Arcs 1\n4: 1 2\n', {}),
    ],
)
def test_the_type_is_found_wherever_a_tool_puts_it(stored, write, content, properties):
    assert stored(write("e", content)).edges == [("a", "LEFT", "b", properties)]


@pytest.mark.parametrize(
    "cell", ['["Old","Ship"]', "['Old', 'Ship']", "[Old, Ship]", ":Old:Ship", "Old;Ship", None]
)
def test_several_labels_in_a_cell(stored, tmp_path, cell):
    table = pl.DataFrame({"id": ["a"], "labels": [cell or ["Old", "Ship"]]})
    (table.write_csv if cell else table.write_parquet)(tmp_path / "n")
    assert labelled(stored([], nodes=tmp_path / "n")) == {"a": "Old Ship"}


FRAM = {"type": "node", "id": "0", "labels": ["Ship"], "properties": {"name": "Fram", "id": 9}}
OSLO = {"type": "node", "id": "1", "labels": ["Port"], "properties": {"name": "Oslo"}}
LEFT = {"type": "relationship", "label": "LEFT", "properties": {"type": "late"}, "start": FRAM, "end": OSLO}


@pytest.mark.parametrize(
    "content",
    [
        lines(FRAM, OSLO, LEFT),
        lines(LEFT),
        json.dumps([FRAM, OSLO, LEFT], indent=2),
        json.dumps({"nodes": [FRAM, OSLO], "rels": [LEFT]}),
        json.dumps({"nodes": {"0": FRAM, "1": OSLO}, "rels": {"0": LEFT}}),
    ],
)
def test_each_of_apocs_json_exports(stored, write, content):
    graph = stored(write("e", content))
    assert graph.nodes["0"] == {"name": "Fram", "labels": ["Ship"], "id_": 9}
    assert graph.edges == [("0", "LEFT", "1", {"type_": "late"})]


TRIPLE = {"head": "a", "relation": "r", "tail": "b"}


@pytest.mark.parametrize(
    "wrapping", ["%s", "Here it is:\n\n```json\n%s\n```\nDone.\n", "// x\n%s", "# x\n\n%s\n"]
)
@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize(
    "document",
    [TRIPLE, [TRIPLE], {"facts": [TRIPLE]}, [["a", "r", "b"]], {"triples": [["a", "r", "b"]]}],
    ids=str,
)
def test_json_wherever_it_stands(stored, write, document, indent, wrapping):
    assert stored(write("e", wrapping % json.dumps(document, indent=indent))).arrows == "a>r>b"


def test_a_bad_line_of_json_is_skipped_once(write):
    summary = dry_run("edges", write("e", lines(TRIPLE, TRIPLE | {"tail": 2**60}) + '{"head": \n'))
    assert (summary.edges, summary.skipped) == ({"r": 2}, 1)
    assert "e:3: not JSON" in summary.problems[0]


@pytest.mark.parametrize(
    ("name", "content", "arrows"),
    [
        ("e", "1::7::5\n2::7::3\n", "1>7 2>7"),
        ("e", "a->b\nb->c\n", "a>b b>c"),
        ("e", "Gene::1 Gene::2\n", "Gene::1>Gene::2"),
        ("e", "2001::1,2002::2\n", "2001::1>2002::2"),
        ("e", "# Fields:\n# from,to,a,b,c\n#\nx,y,1,2,3\n", "x>y"),
        ("e", "#giver\ttaker\tday\thour\tsum\nx\ty\t1\t2\t3\n", "x>y"),
        ("e", "| from | to |\n|:--|---|\n| x | y |\n", "x>y"),
        ("e", "giver,taker,w,y\na,b,,\nb,c,3,4\nc,d,1,1\n", "a>b b>c c>d"),
        ("e.sif", "a pp b c\nd\n", "a>pp>b a>pp>c"),
        ("e.sif", "source\tmetaedge\ttarget\na\tGiG\tb\n", "a>GiG>b"),
        ("e", "a a\tpp\tb\tc\nb\tpp\tc\n", "a a>pp>b a a>pp>c b>pp>c"),
        ("e.adjlist", "a b c\nb c d\n", "a>b a>c b>c b>d"),
        ("e", "a 2\nb\nc\nb 0\n", "a>b a>c"),
        ("e", "4 3\n1 2\n1 3\n3 4\n", "1>2 1>3 3>4"),
        ("e", "4 4 3\n1 2 9\n1 3 9\n3 4 9\n", "1>2 1>3 3>4"),
        ("e", "4 2\n1 2\n1 3\n3 4\n", "1>2 1>3 3>4 4>2"),
        ("e", "0 1 1\n0 0 1\n0 0 0\n", "0>1 0>2 1>2"),
        ("e", ",g,g,h\n,a,b,c\na,0,1,0\nb,0,0,2\nc,0,0,0\n", "a>b b>c"),
        ("e", "to,a,b\nfrom,,\na,0,1\nb,1,0\n", "a>b b>a"),
        ("e", ",,g,h\n,,a,b\ng,a,0,1\nh,b,0,0\n", "a>b"),
        ("e", "year,2020,2020,2021\nport,x,y,x\na,0,1,0\nb,0,0,2\n", "a>2020 / y b>2021 / x"),
        ("e", "*Vertices 3\n*Arcslist\n1 -2 3\n*Edges 1\n2 3\n", "1>2 1>3 2>3 3>2"),
    ],
)
def test_text_that_is_no_plain_list_of_pairs(stored, write, name, content, arrows):
    assert stored(write(name, content)).arrows == arrows


def test_a_matrix_with_levels_as_pandas_writes_it(stored, tmp_path):
    nodes = pd.MultiIndex.from_tuples([("g", "a"), ("g", "b"), ("h", "c")], names=["group", "node"])
    pd.DataFrame([[0, 3, 0], [0, 0, 4], [0, 0, 0]], nodes, nodes).to_csv(tmp_path / "m")
    assert [(a, b, x["weight"]) for a, _, b, x in stored(tmp_path / "m").edges] == [
        ("a", "b", 3),
        ("b", "c", 4),
    ]


@pytest.mark.parametrize("seed", range(8))
def test_metis_and_adjacency_lists_of_random_graphs(stored, write, tmp_path, seed):
    graph = nx.relabel_nodes(nx.gnm_random_graph(9, 4 + seed, seed=seed), lambda node: node + 1)
    pairs = sorted((str(a), str(b)) for a, b in graph.to_directed().edges)
    code = ["", " 1", " 10", " 011"][seed % 4]
    own, weight = "5 " * (seed % 4 > 1), " 7" * (seed % 2)
    rows = "".join(own + " ".join(f"{x}{weight}" for x in graph[node]) + "\n" for node in range(1, 10))
    nx.write_adjlist(graph, tmp_path / "plain")
    nx.write_multiline_adjlist(graph, tmp_path / "several")
    for path in (write("m", f"9 {len(graph.edges)}{code}\n{rows}"), tmp_path / "plain", tmp_path / "several"):
        found = stored(path, undirected=True)
        assert (len(found.nodes), [(a, b) for a, _, b, _ in found.edges]) == (9, pairs)


def test_random_lists_of_pairs_stay_lists_of_pairs(stored, write):
    draw = random.Random(3)
    for _ in range(40):
        pairs = {(str(draw.randint(1, 30)), str(draw.randint(1, 30))) for _ in range(draw.randint(2, 30))}
        found = stored(write("e", "".join(f"{a} {b}\n" for a, b in draw.sample(sorted(pairs), len(pairs)))))
        assert {(a, b) for a, _, b, _ in found.edges} == pairs or "numbers of nodes and edges" in found.notes


def test_gexf_keeps_its_times_hierarchy_and_lists(stored, write):
    spells = '<spells><spell start="10" end="12"/><spell start="2" end="3"/></spells>'
    flags = "<attvalues><attvalue for='0' value=\"%s\"/></attvalues>"
    content = (
        '<gexf><graph><attributes class="node">'
        '<attribute id="0" title="flags" type="liststring"/></attributes>'
        f'<nodes><node id="fleet">{flags % "no;dk"}<nodes><node id="a">{spells}</node></nodes></node>'
        f'<node id="b"><parents><parent for="fleet"/></parents>{flags % "no, dk"}</node></nodes>'
        '<edges><edge source="a" target="b" timestamp="4" type="directed"/></edges></graph></gexf>'
    )
    graph = stored(write("g", content))
    assert [graph.nodes["a"][key] for key in ("start", "end", "spells")] == ["2", "12", ["2/3", "10/12"]]
    assert graph.nodes["a"]["parent"] == graph.nodes["b"]["parent"] == "fleet"
    assert graph.nodes["b"]["flags"] == graph.nodes["fleet"]["flags"] == ["no", "dk"]
    assert graph.edges[0][3] == {"timestamp": "4"}


def test_one_id_under_two_names_is_pointed_out(stored, write, tmp_path):
    write("ships.csv", "id,name\n1,Fram\n")
    write("ports.csv", "id,name\n1,Oslo\n")
    write("calls.csv", "source,target\n1,1\n")
    assert "'1' is listed under two names" in stored(tmp_path).notes


def test_a_misfit_is_refused_before_anything_is_read(write):
    options = {"nodes": write("n", "id\nFRAM\nOSLO\n")}
    with pytest.raises(InputError, match=r"such as 'Fram'.*such as 'FRAM'"):
        next(read("edges", [str(write("e", "source,target\nFram,Oslo\n"))], options, Report()))


@pytest.mark.parametrize("wrapping", ["Here:\n```json\n%s\n```\n", "# From the API\n%s"])
@pytest.mark.parametrize("indent", [None, 1])
def test_tweets_in_a_fence_or_after_a_comment(write, wrapping, indent):
    tweets = [{"id_str": "1", "text": "ice", "user": {"id_str": "2", "screen_name": "fram"}}]
    summary = dry_run("twitter", write("t", wrapping % json.dumps(tweets, indent=indent)), strict=True)
    assert summary.nodes["Tweet"] == 1
