"""A constraint's page."""

from playwright.sync_api import expect

from tests.web.support import assert_readable, visit


def test_a_broken_constraint_shows_its_violators_and_their_query(page, load, lode, graph):
    rows = [(f"town {i}", "IN", f"land {i % 4}") for i in range(12)]
    rows += [(f"<b>{i}", "LIVES_IN", f"town {i % 12}") for i in range(90)]
    rows += [(f"<b>{i}", "PAYS_IN", f"land {(i + (i in (7, 20))) % 4}") for i in range(90)]
    base, result = load([("source", "type", "target"), *rows]), lode.mine("constraints", graph)
    visit(page, f"{base}/patterns/{result.run.id}-1")
    expect(page.locator(".violators .sentence")).to_have_text(["<b>20", "<b>7"])
    expect(page.locator(".violators small").last).to_have_text("it has “land 0” instead of “land 3”")
    assert {row["node"]["id"] for row in lode.query(page.locator("pre.cypher").inner_text())} == {
        "<b>7",
        "<b>20",
    }
    assert_readable(page)
    visit(page, f"{base}/patterns/{result.run.id}-{len(result)}")
    expect(page.locator('[data-drawing="constraint"]')).to_contain_text("No node breaks it.")
    expect(page.locator("pre.shacl")).to_contain_text("sh:NodeShape")
