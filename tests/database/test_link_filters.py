"""Lists, histories and exports take the same filters, in Python, over HTTP and on the command line."""

import io
import json

import openpyxl
import pytest

from graphlode import UsageError
from tests.proposals import propose

WINGS, FINS = ("Weka", "LINKS_TO", "wings"), ("Weka", "LINKS_TO", "fins")
GILLS, RUNS = ("Cod", "LINKS_TO", "gills"), ("Eagle", "LINKS_TO", "runs")


@pytest.fixture
def proposals(lode, database, loaded):
    """Ann accepts WINGS. Bob removes GILLS, and rejects FINS, of which Ann was unsure. RUNS stays open."""
    propose(database, loaded, WINGS, FINS, GILLS, RUNS)
    for verdict, link, curator in (
        ("accept", WINGS, "ann"),
        ("unsure", FINS, "ann"),
        ("reject", FINS, "bob"),
        ("accept", GILLS, "bob"),
    ):
        lode.review(verdict, loaded, *link, curator=curator)
    return {triple(link): link["id"] for link in map(json.loads, lode.export("links", loaded))}


def triple(record):
    return record["source"], record["type"], record["target"]


def test_every_list_keeps_the_same_links(lode, served, loaded, proposals):
    def exported(what, filters):
        return {triple(json.loads(line)) for line in lode.export(what, loaded, **filters)}

    def listed(path, filters):
        answer = served.api.get(f"/graphs/{loaded}/{path}", params=filters).raise_for_status()
        items = map(json.loads, answer.text.splitlines()) if "export" in path else answer.json()["items"]
        return set(map(triple, items))

    for filters, wanted in (
        ({"status": "any", "kind": ""}, {WINGS, FINS, GILLS, RUNS}),
        ({"status": "accepted"}, {WINGS, GILLS}),
        ({"status": "removed"}, {GILLS}),
        ({"kind": "MissingLink", "curator": "bob"}, {FINS}),
        ({"node": "weka", "target": "fins"}, {FINS}),
        ({"source": "wings"}, set()),
        ({"node": "nobody"}, set()),
        ({"type": "OTHER"}, set()),
        ({"min_score": 0.8}, set()),
        ({"id": [proposals[WINGS], proposals[RUNS]]}, {WINGS, RUNS}),
    ):
        assert exported("links", filters) == listed("links", filters) == wanted, filters
        assert listed("export/links.jsonl", filters) == wanted, filters
        book = served.api.get(f"/graphs/{loaded}/export/links.xlsx", params=filters).content
        assert openpyxl.load_workbook(io.BytesIO(book)).active.max_row == 1 + len(wanted), filters
        decided = wanted - {RUNS}
        assert exported("decisions", filters) == exported("history", filters) == decided, filters
        assert listed("decisions", filters) == decided, filters
        assert exported("accepted", filters) == decided & {WINGS}, filters


def test_verdicts_are_found_after_their_run_and_their_node_are_gone(lode, database, cli, loaded, proposals):
    propose(database, loaded, RUNS)
    lode.query("MATCH (x:Entity {graph: $g, id: 'Weka'}) DETACH DELETE x", {"g": loaded})
    assert [entry.verdict for entry in lode.history(loaded, node="Weka", curator="ann")] == [
        "unsure",
        "accept",
    ]
    assert [entry.verdict for entry in lode.history(loaded, curator="ann", skip=1)] == ["accept"]
    done = cli("review", "history", "--graph", loaded, "--status", "removed", "--json")
    assert [triple(json.loads(line)) for line in done.stdout.splitlines()] == [GILLS]
    done = cli("export", "decisions", "--graph", loaded, "--status", "orphaned", "--curator", "bob")
    assert [triple(json.loads(line)) for line in done.stdout.splitlines()] == [FINS]


def test_a_wrong_filter_is_named(lode, loaded):
    with pytest.raises(UsageError, match="did you mean 'curator'"):
        lode.history(loaded, curater="ann")
    with pytest.raises(UsageError, match="--status"):
        lode.export("links", loaded, status="done")
    with pytest.raises(UsageError, match="export patterns without them"):
        lode.export("patterns", loaded, status="open")
