"""What a default run adds to a user's own data, and how the pages list it."""

import random

import pytest
from playwright.sync_api import expect

from tests.own_data import Listener
from tests.web.support import HEADER, assert_readable, visit


def groups_in_noise(groups):
    """Groups of six that share four targets, and 60 targets that are linked at random."""
    rng = random.Random(0)
    pairs = {(f"fan {g}.{m}", f"band {g}.{t}") for g in range(groups) for m in range(6) for t in range(4)}
    return sorted(pairs | {(f"other {rng.randrange(400)}", f"hit {i % 60}") for i in range(600)})


@pytest.fixture
def fans(lode, graph):
    """The label of own nodes that hold more significant concepts than a small write has room for."""
    label = f"Fan{graph[-8:]}"
    pairs = groups_in_noise(160)
    names = sorted({name for pair in pairs for name in pair})
    lode.query(
        f"UNWIND $names AS name CREATE (n:{label} {{name: name}}) WITH collect(n) AS nodes "
        "UNWIND $pairs AS pair WITH nodes[pair[0]] AS a, nodes[pair[1]] AS b CREATE (a)-[:LIKES]->(b)",
        {"names": names, "pairs": [[names.index(name) for name in pair] for pair in pairs]},
    )
    yield label
    lode.query(f"MATCH (n:{label}) DETACH DELETE n")


def test_a_default_run_adds_little_and_says_how_much(page, lode, graph, fans):
    def added():
        query = "MATCH (n:GraphlodeRun|GraphlodePattern {graph: $g}) RETURN count(n) AS nodes, "
        return lode.query(query + "sum(COUNT { (n)-->() }) AS relationships", {"g": graph})[0]

    listener = Listener()
    result = lode.mine("concepts", graph, labels=fans, control=listener)
    run, (nodes, relationships) = result.run, added().values()
    assert 1900 < relationships <= 2000
    assert any(f"Adding {nodes} nodes and {relationships:,} relationships" in line for line in listener.said)
    assert nodes - 1 == run.stored < run.summary["significant"] < run.kept == len(result)
    stored = lode.query(
        "MATCH (c:GraphlodeConcept {graph: $g}) RETURN c {.id, .name, .significant, .q_value} AS concept "
        "ORDER BY c.rank",
        {"g": graph},
    )
    best = [concept for concept in result if concept["significant"]][: run.stored]
    assert [row["concept"] for row in stored] == [
        {"id": f"{run.id}-{c['rank']}", "name": c["name"], "significant": True, "q_value": c["q_value"]}
        for c in best
    ]
    visit(page, f"/graphs/{graph}/runs")
    expect(page.locator(".run")).to_contain_text(
        f"{run.summary['significant']} beyond chance, {run.stored} stored"
    )
    visit(page, f"/graphs/{graph}/patterns/{run.id}-{best[1]['rank']}")
    expect(page.get_by_role("link", name="Previous")).to_have_attribute("title", best[0]["name"])
    expect(page.get_by_role("link", name="Next")).to_have_attribute("title", best[2]["name"])

    assert lode.mine("concepts", graph, labels=fans, top=0).run.stored == run.kept == added()["nodes"] - 1


@pytest.mark.parametrize("groups", [0, 5])
def test_a_long_list_shows_what_is_beyond_chance_and_offers_the_rest(page, lode, graph, load, groups):
    base = load([HEADER, *groups_in_noise(groups)])
    run = lode.mine("concepts", graph).run
    assert (run.stored, run.summary["significant"]) == (groups + 60, groups)
    visit(page, f"{base}/patterns")
    expect(page.locator("#chance")).to_contain_text("5 of 65 are" if groups else "None of the 60 is")
    expect(page.locator(".rows b")).to_have_count(groups)
    assert_readable(page)
    page.locator("#chance a").click()
    expect(page.locator(".rows b")).to_have_count(40)
    expect(page.locator(".rows b", has_text="band")).to_have_count(0)
    listed = page.request.get(f"/api/v1{base}/patterns?significant=true").json()["items"]
    assert [item["properties"]["significant"] for item in listed] == [True] * groups
