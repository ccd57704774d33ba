"""A graph's shape, and starting from it."""

import pytest
from playwright.sync_api import expect

from tests.web.support import HEADER, assert_job_ends, assert_readable, visit


@pytest.fixture
def club(lode):
    """The user's own data: six fans who all know each other, two of them stewards, and their club."""
    lode.query("""
        CREATE (club:ShapeClub {name: 'club'}) WITH club UNWIND range(1, 6) AS i
        CREATE (fan:ShapeFan {name: 'fan ' + i, i: i})-[:`CHEERS, <b>` {since: i, seat: 'a'}]->(club)
        FOREACH (_ IN CASE WHEN i < 3 THEN [1] ELSE [] END | SET fan:ShapeSteward)""")
    lode.query("MATCH (a:ShapeFan), (b:ShapeFan) WHERE a.i < b.i CREATE (a)-[:SHAPE_KNOWS]->(b)")
    yield {"labels": ["ShapeFan", "ShapeClub"]}
    lode.query("MATCH (n:ShapeFan|ShapeClub) DETACH DELETE n")


def test_the_shape_of_own_data_leads_to_a_run(page, served, lode, graph, club):
    lode.mine("concepts", graph, **club)
    found = served.api.get(f"/graphs/{graph}/shape").json()
    assert found["nodes"] == {"ShapeFan": 6, "ShapeSteward": 2, "ShapeClub": 1}
    assert [(j["source"], j["type"], j["target"], j["count"]) for j in found["joins"]] == [
        ("ShapeFan", "SHAPE_KNOWS", "ShapeFan", 15),
        ("ShapeFan", "CHEERS, <b>", "ShapeClub", 6),
    ]
    suited = {suggestion["procedure"]: suggestion["types"] for suggestion in found["suggestions"]}
    assert (suited["plexes"], "topics" in suited) == (["SHAPE_KNOWS"], False)
    assert "contexts" not in suited  # No pair has several edges to compare.
    assert served.api.get(f"/graphs/{graph}/profile").json()["types"]["SHAPE_KNOWS"]["stored"] == "one way"

    visit(page, f"/graphs/{graph}")
    expect(page.locator("#shape td.verb")).to_have_text(["SHAPE_KNOWS", "CHEERS, <b>"])
    assert_readable(page)
    page.locator("#suited").get_by_text("plexes", exact=True).click()
    page.get_by_role("button", name="Start the run").click()
    assert_job_ends(page, "done")
    run, chosen = lode.runs(graph)[0], {"labels": sorted(club["labels"]), "types": ["SHAPE_KNOWS"]}
    assert (run.procedure, run.selection, run.kept) == ("plexes", chosen, 1)


def test_two_kinds_of_node_under_one_label_are_not_taken_for_a_network(served, graph, load):
    load([HEADER, *((f"user {a}", f"film {b}") for a in range(6) for b in range(6))])
    suited = [each["procedure"] for each in served.api.get(f"/graphs/{graph}/shape").json()["suggestions"]]
    assert ("coclusters" in suited, "plexes" in suited) == (True, False)


def test_a_run_starts_within_a_pattern(page, served, lode, loaded):
    lode.mine("concepts", loaded)
    [fish] = served.api.get(f"/graphs/{loaded}/patterns", params={"member": "Cod"}).json()["items"]
    visit(page, f"/graphs/{loaded}/runs?within={fish['id']}")
    page.locator("#start").get_by_text("concepts", exact=True).click()
    expect(page.locator(".kicker")).to_contain_text(fish["name"])
    page.get_by_role("button", name="Start the run").click()
    assert_job_ends(page, "done")
    assert (lode.runs(loaded)[0].selection, lode.runs(loaded)[0].kept) == ({"within": fish["id"]}, 1)
