"""The profile and the report on a user's own data, and the keys and captions that follow from them."""

import json
import re
import shlex
from contextlib import suppress

import pytest

import graphlode
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt.expressions import NODE
from graphlode.graphdb.browse.recipes import recipe
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.pull import pull, reader
from graphlode.graphdb.pull.resolver import resolve_node
from graphlode.graphdb.pull.sizes import pull_for_profile
from tests.own_data import empty, everything

# Thirty buyers, two of them namesakes, order from three ranges of four wares. Notes have no properties.
SHOP = """
UNWIND range(0, 11) AS w CREATE (:Ware {wareID: w, wareName: 'Tea <' + substring('abcdefghijkl', w, 1) + '>'})
"""
BUYERS = """
UNWIND range(0, 29) AS b
CREATE (buyer:Buyer {ssn: '100-20-30' + toString(10 + b), firstName: 'Ann',
    lastName: 'Lee' + substring('abcdefghijklmnopqrstuvwxyzABCa', b, 1)})
WITH b, buyer MATCH (ware:Ware) WHERE ware.wareID % 3 = b % 3
CREATE (buyer)-[:PLACED]->(:Sale {saleID: 1000 + 20 * b + ware.wareID,
    day: date('2020-01-01') + duration({days: b})})-[:OF]->(ware)
"""
NOTES = "MATCH (ware:Ware {wareID: 0}) UNWIND [1, 2] AS _ CREATE (:Note)-[:ON]->(ware)"


@pytest.fixture(scope="module", autouse=True)
def shop(lode, database):
    empty(database)
    for query in (SHOP, BUYERS, NOTES):
        lode.query(query)
    yield
    with suppress(graphlode.NotFoundError):
        lode.drop("database", with_decisions=True)
    lode.query("MATCH (x:Ware|Buyer|Sale|Note) DETACH DELETE x")


def test_the_profile_says_what_the_data_is(lode):
    profile = lode.profile()
    assert {name: (x.count, x.key, x.caption, x.connector) for name, x in profile.labels.items()} == {
        "Sale": (120, ["saleID"], ["saleID"], True),
        "Buyer": (30, ["ssn"], ["firstName", "lastName"], False),
        "Ware": (12, ["wareID"], ["wareName"], False),
        "Note": (2, [], [], False),
    }
    placed = profile.types["PLACED"]
    assert (placed.count, placed.one_source, placed.one_target, placed.ends[0].source) == (
        120,
        True,
        False,
        "Buyer",
    )
    assert (profile.labels["Sale"].time_property, profile.labels["Sale"].properties["day"].type) == (
        "day",
        "date",
    )


def test_a_node_has_one_readable_name_in_python_and_in_cypher(lode, database, graph):
    mined = lode.mine("concepts", graph, labels=["Ware", "Buyer", "Sale", "Note"], top=5).graph
    names = set(mined.names)
    assert len(names) == mined.node_count
    assert {"Tea <a>", "Sale 1000", "Ann Leeb", "Ann Leea (…3010)", "Ann Leea (…3039)"} < names
    assert sum(bool(re.fullmatch(r"Note #\d+", name)) for name in names) == 2
    stored = database.read(f"MATCH (x:Ware|Buyer|Sale|Note) RETURN {NODE} AS node", graph=graph)
    assert {row["node"]["id"]: row["node"]["name"] for row in stored} == dict(
        mined.nodes["id", "name"].rows()
    )

    for text, node in (("tea <B>", "1"), ("Ann Leea (…3039)", "100-20-3039"), ("Sale 1000", "1000")):
        assert resolve_node(database, graph, text).id == mined.ids[mined.find(text)] == node
    element = mined.nodes["element"][mined.find("1")]
    assert resolve_node(database, graph, element).id == "1"
    with pytest.raises(graphlode.UsageError, match="ambiguous"):
        resolve_node(database, graph, "Ann Leea")


def test_choices_are_remembered_and_printed_queries_return_captions(lode, database, graph):
    chosen = {"labels": ["Buyer", "Ware"], "through": "Sale", "top": 3}
    result = lode.mine("concepts", graph, caption="Buyer.lastName", undirected="PLACED_OF", **chosen)
    profile = lode.profile(graph)
    assert (profile.labels["Buyer"].caption, profile.types["PLACED_OF"].symmetric) == (["lastName"], True)
    rows = lode.query(recipe(graph, f"{result.run.id}-1", "Concept", database))
    assert rows
    assert all(row[end].startswith(("Lee", "Tea")) for row in rows for end in ("member_name", "aspect_name"))
    with pytest.raises(graphlode.InputError, match=r"--caption Buyer\.nick"):
        lode.profile(caption="Buyer.nick")


def test_a_large_graph_is_sampled(lode, database, graph, monkeypatch):
    lode.load([(f"item {node}", "IN", f"box {node % 50}") for node in range(4000)], graph=graph)
    monkeypatch.setattr(reader, "FEWEST_SAMPLED", 1000)
    sample = pull_for_profile(database, Selection(graph), Control(), most=1000)
    kind = sample.profile.types["IN"]
    assert sample.edge_count < 3000 and sample.profile.sampled == pytest.approx(1000 / 4050)
    assert (kind.one_target, kind.one_source) == (True, False)
    # An edge is read if either end is drawn, and the fifty targets make that vary by about a tenth.
    assert kind.count == pytest.approx(4000, rel=0.35)
    assert pull(database, Selection(graph), View(), Control()).sampled is None


def test_the_report_only_reads_and_each_suggested_command_finds_something(lode, database, cli):
    before = everything(database)
    report = lode.report()
    assert everything(database) == before
    assert 0 < len(report.findings) <= 10
    assert any("group" in finding for finding in report.findings)
    assert "Tea &lt;a&gt;" in report.html and "Tea <" not in report.html
    assert not re.search(r"\d:[0-9a-f-]{36}:\d|100-20-30", report.html)

    commands = re.findall(r"(?m)^  graphlode (mine .*)", cli("profile").stdout)
    assert "mine concepts --labels Buyer,Sale,Ware --through Sale" in commands
    done = cli(*shlex.split(commands[-1]), "--no-write", "--json")
    assert json.loads(done.stdout.splitlines()[0])["rank"] == 1


def test_undirected_takes_types_or_stands_alone(cli):
    def symmetric(*words):
        types = json.loads(cli("profile", *words, "--json").stdout)["types"]
        return {name for name, kind in types.items() if kind["symmetric"]}

    assert (symmetric("--undirected", "OF,ON"), symmetric("--undirected")) == (
        {"OF", "ON"},
        {"OF", "ON", "PLACED"},
    )
