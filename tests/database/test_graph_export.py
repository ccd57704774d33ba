"""Graphs that go in from memory or from other tools' files, and come out again."""

import json

import networkx as nx
import openpyxl
import pytest

from graphlode import DatabaseError, NotFoundError, UsageError


def test_an_undirected_graph_goes_in_once_and_comes_back(cli, lode, graph, tmp_path):
    club = nx.relabel_nodes(nx.karate_club_graph(), str)
    summary = lode.load(club, graph=graph)
    assert (summary.edges, summary.new_edges) == ({"LINKS_TO": 78}, 78)
    cli("export", "graph", "--graph", graph, "--out", tmp_path / "club.gexf")
    back = nx.read_gexf(tmp_path / "club.gexf")
    assert not back.is_directed()
    assert dict(back.nodes(data="club")) == dict(club.nodes(data="club"))
    assert nx.to_dict_of_dicts(back, edge_data=1) == nx.to_dict_of_dicts(club, edge_data=1)
    assert all(back.edges[a, b]["weight"] == weight for a, b, weight in club.edges(data="weight"))
    assert lode.load("edges", tmp_path / "club.gexf", graph=graph).new_edges == 0


def test_one_pattern_with_its_nodes_and_their_edges(lode, graph):
    pairs = [(member, aspect) for member in "abc" for aspect in "xy"]
    lode.load(iter([*pairs, ("a", "other")]), graph=graph)
    run = lode.mine("concepts", graph).run
    back = nx.parse_graphml("".join(lode.export_graph(graph, pattern=f"{run.id}-1")))
    assert sorted(back.edges) == pairs
    roles = [back.nodes[node]["pattern_role"].split(";")[0] for node in "abcxy"]
    assert roles == ["member"] * 3 + ["aspect"] * 2
    with pytest.raises(NotFoundError, match="no pattern 'x'"):
        lode.export_graph(graph, pattern="x")
    with pytest.raises(UsageError, match="graphml or gexf"):
        lode.export_graph(graph, "csv")


def test_a_second_load_compares_text_as_written(lode, graph):
    def load(*rows):
        return lode.load([("a", "b", row) for row in rows], graph=graph).new_edges

    assert (load({"version": "v2"}), load({"version": "v2.0"}), load({"version": "v2.0"})) == (1, 1, 0)
    assert (load({"version": 2.0, "type": "T"}), load({"version": 2.0, "type": "T"})) == (1, 0)


def test_a_property_ends_with_the_last_value_of_a_load(lode, graph, write):
    lode.load([("a", "b")], graph=graph, nodes=write("n", "id,state\na,Old\na,New\na,Old\n"))
    assert nx.parse_graphml("".join(lode.export_graph(graph))).nodes["a"]["state"] == "Old"


def test_a_valid_file_with_nothing_in_it_loads(lode, graph, write):
    assert lode.load("rdf", write("empty.nt", ""), graph=graph).new_nodes == 0


ODD_VALUES = {
    "date('-0044-03-15')": "-0044-03-15",
    "[date('-0044-03-15')]": '["-0044-03-15"]',
    "datetime('0001-01-01T00:00+02:00')": "0000-12-31T22:00:00+00:00",
    "localdatetime('+12000-01-01T00:00')": "+12000-01-01T00:00:00",
    "[localdatetime('-0044-03-15T10:00:00.5')]": '["-0044-03-15T10:00:00.5"]',
    "$bytes": "AP8=",
}


def test_values_that_python_lacks_are_exported_as_text(lode, graph):
    lode.load([("a", "b")], graph=graph)
    for number, value in enumerate(ODD_VALUES):
        query = f"MATCH (n {{graph: $graph, id: 'a'}}) SET n.v{number} = {value}"
        lode.query(query, {"graph": graph, "bytes": b"\x00\xff"})
    node = nx.parse_graphml("".join(lode.export_graph(graph))).nodes["a"]
    assert [node[f"v{number}"] for number in range(len(ODD_VALUES))] == list(ODD_VALUES.values())
    with pytest.raises(DatabaseError, match="toString"):
        lode.query("RETURN date('-0044-03-15')")


def test_a_query_prints_json_with_named_parts(cli):
    values = "[0.0 / 0.0, -1.0 / 0.0, duration('P1M2D'), {at: point({latitude: 1, longitude: 2})}]"
    row = json.loads(cli("query", f"RETURN {values} AS v", "--json").stdout)
    assert row["v"] == ["NaN", "-Infinity", "P1M2D", {"at": {"srid": 4326, "longitude": 2, "latitude": 1}}]


def test_a_workbook_goes_out_and_its_verdicts_come_back(cli, lode, graph, tmp_path):
    lode.load([("007", "=1+1"), ("x", "y")], graph=graph)
    lode.review("accept", graph, "007", "LINKS_TO", "y", note="=SUM(A1)")
    cli("export", "decisions", "--graph", graph, "--out", path := tmp_path / "d.xlsx")
    book = openpyxl.load_workbook(path)
    cells = {name.value: cell for name, cell in zip(*book.active.rows, strict=True)}
    assert [(cells[x].value, cells[x].data_type) for x in ("source", "note")] == [
        ("007", "s"),
        ("=SUM(A1)", "s"),
    ]
    cells["verdict"].value = "reject"
    book.save(path)
    assert [decision.verdict for decision in lode.import_verdicts(graph, path)] == ["reject"]
