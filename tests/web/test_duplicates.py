"""Reviewing duplicates side by side, and merging them."""

import pytest
from playwright.sync_api import expect

from tests.web.duplicate_groups import propose_duplicates
from tests.web.support import assert_readable, csv_text, press, saved, visit

BANDS = [
    ("id", "name", "founded", "city", "genre"),
    ("b1", "The Beatles", "1960", "Liverpool", ""),
    ("b2", "The <b>Beetles", "1962", "Liverpool", "rock"),
    ("b3", "Beatles", "1960", "", "beat"),
    ("b4", "Beatless", "2011", "Tokyo", ""),
    ("w1", "The Who", "1964", "London", ""),
    ("w2", "Who, The", "1964", "", ""),
]
EDGES = [("source", "type", "target"), *((band, "MADE", "Help") for band in ("b1", "b2", "b3"))]
EDGES += [
    ("b2", "MADE", "Revolver"),
    ("b4", "MADE", "Other"),
    ("w1", "MADE", "Tommy"),
    ("w2", "MADE", "Tommy"),
]


@pytest.fixture
def bands(load, write, database, graph):
    """A group of four, in which b2 and b3 are not proposed as a pair; and then a group of two."""
    base = load(EDGES, nodes=write("bands.csv", csv_text(BANDS)))
    propose_duplicates(
        database, graph, [("b2", "b1"), ("b3", "b1"), ("b4", "b1"), ("b4", "b3")], [("w2", "w1")]
    )
    return base


@pytest.fixture
def nodes(lode, graph):
    def read():
        query = "MATCH (x:Entity {graph: $g}) WHERE x.founded IS NOT NULL RETURN properties(x) AS x"
        return {row["x"]["id"]: row["x"] for row in lode.query(query, {"g": graph})}

    return read


def test_a_group_is_compared_merged_as_chosen_and_restored(page, bands, nodes, verdicts):
    before = nodes()
    visit(page, f"{bands}/review")
    expect(page.locator(".card h2")).to_have_text("The Beatles = The <b>Beetles = Beatles = Beatless")
    expect(page.locator(".conflicts th")).to_contain_text(["city", "founded", "genre", "name"])
    expect(page.locator("tr", has_text="Shared neighbours")).to_contain_text("made → Help (3 of 4)")
    expect(page.locator("tr:has-text('Other neighbours') [data-node=b2]")).to_contain_text("Revolver")
    expect(page.locator("th[data-node=b2] a")).to_have_text("The <b>Beetles")
    assert_readable(page)

    page.locator("th[data-node=b4]").get_by_label("Is the same").uncheck()
    page.locator("th[data-node=b3]").get_by_label("Survives").check()
    page.get_by_label("The Beatles").check()
    page.get_by_label("1962").check()
    page.keyboard.press("m")
    expect(page.locator(".card h2")).to_have_text("Who, The same as The Who")
    saved(page)
    after = nodes()
    assert after.keys() == {"b3", "b4", "w1", "w2"}
    wanted = {"name": "The Beatles", "founded": before["b2"]["founded"], "city": "Liverpool", "genre": "beat"}
    assert {key: after["b3"][key] for key in wanted} == wanted
    assert sorted(verdicts().values()) == ["merge", "merge", "reject", "reject"]
    expect(page.locator("#recent .status")).to_have_text("merged")

    press(page, "z")
    saved(page)
    assert (nodes(), verdicts()) == (before, {})
    expect(page.locator(".card h2")).to_have_text("The Beatles = The <b>Beetles = Beatles = Beatless")
    press(page, "r")
    press(page, "a")
    expect(page.get_by_text("No links are left")).to_be_visible()
    saved(page)
    assert (nodes(), sorted(verdicts().values())) == (before, ["accept"] + ["reject"] * 4)


def test_duplicates_are_merged_in_bulk_and_undone_from_the_history(page, bands, nodes):
    before = nodes()
    visit(page, f"{bands}/links")
    page.get_by_label("Select all").click()
    page.get_by_role("button", name="Merge").click()
    expect(page.get_by_role("dialog")).to_contain_text("merges 4")
    page.get_by_role("button", name="Go ahead").click()
    saved(page)
    assert nodes().keys() == {"b1", "w1"}
    expect(page.locator(".tally")).to_contain_text("0 open 0 accepted 4 merged")

    visit(page, f"{bands}/history?status=merged")
    page.get_by_label("Select all").click()
    page.get_by_role("button", name="Undo selected").click()
    expect(page.get_by_text("No verdict passes these filters")).to_be_visible()
    assert nodes() == before
