"""The pictures of evidence, replacing a wrong link, a node's answers, and a rule's page."""

import pytest
from playwright.sync_api import expect

from tests.web.support import assert_readable, saved, visit

HEADER = ("source", "type", "target")


def people():
    """Each speaks the tongue of their birthplace, but person 0 has none on record."""
    rows = [(f"person {i}", "BORN_IN", f"town {i % 4}") for i in range(80)]
    return rows + [(f"person {i}", "SPEAKS", f"tongue {i % 4}") for i in range(1, 80)]


def targets(lode, graph, source, kind):
    query = "MATCH (:Entity {graph: $graph, id: $source})-[r]->(b) WHERE type(r) = $kind RETURN b.id AS id"
    return sorted(row["id"] for row in lode.query(query, {"graph": graph, "source": source, "kind": kind}))


def arrows(page):
    """Each edge that is drawn across a row, as its words with the way that its arrowhead points."""
    return page.locator(".witness-rows .span.edge").evaluate_all(
        """spans => spans.map((span) => {
            const back = getComputedStyle(span, "::after").rotate === "180deg";
            return `${back ? "←" : "→"} ${span.innerText}`;
        })"""
    )


@pytest.fixture
def spoilt(load, lode, graph):
    """The address of each doubted link's page."""
    rows = [*people(), ("person 0", "SPEAKS", "tongue 1"), ("person 5", "BORN_IN", "town 2")]
    rows += [(f"kind {i}", "IS_A", f"kind {i // 2}") for i in range(2, 32)] + [("kind 2", "IS_A", "kind 16")]
    base, result = load([HEADER, *rows]), lode.mine("wrong-links", graph)
    return {(x["source"], x["target"]): f"{base}/patterns/{result.run.id}-{x['rank']}" for x in result}


def test_a_wrong_link_is_shown_with_its_evidence_and_replaced_in_one_decision(page, spoilt, lode, graph):
    visit(page, spoilt["kind 2", "kind 16"])
    assert page.locator(".stops .chip, .witness-rows .chip").all_inner_texts() == ["kind 4", "kind 8"]
    assert arrows(page) == ["← is a", "← is a"]
    expect(page.locator(".drop.backward")).to_have_text("is a")
    expect(page.locator(".replacement")).to_have_count(0)

    visit(page, spoilt["person 5", "town 2"])
    assert (page.locator(".witness-rows .chip").all_inner_texts(), arrows(page)) == (
        ["town 1"],
        ["→ born in"],
    )

    visit(page, spoilt["person 0", "tongue 1"])
    expect(page.locator(".card")).to_contain_text("Removing deletes the relationship")
    assert page.locator(".chip.stop").all_inner_texts() == ["town 0", "tongue 0"]
    assert arrows(page) == ["← born in", "→ speaks"] * 3
    expect(page.locator(".replacement")).to_contain_text("Probably tongue 0.")
    assert_readable(page)
    page.keyboard.press("p")
    saved(page)
    assert targets(lode, graph, "person 0", "SPEAKS") == ["tongue 0"]
    page.keyboard.press("z")
    saved(page)
    assert targets(lode, graph, "person 0", "SPEAKS") == ["tongue 1"]


def test_the_answers_of_a_node_are_decided_on_its_page(page, load, lode, graph):
    base = load([HEADER, *people()])
    visit(page, f"{base}/node?id=person+0")
    first = page.locator("#answers li[data-status]").first
    first.wait_for(timeout=240_000)  # The server may have to compile its kernels.
    expect(first.locator(".sentence")).to_have_text("person 0 speaks tongue 0")
    expect(first.locator(".witness-diagram")).to_contain_text("town 0")
    assert_readable(page)
    first.get_by_role("button", name="Accept").click()
    expect(first.locator(".status")).to_have_text("accepted")
    assert targets(lode, graph, "person 0", "SPEAKS") == ["tongue 0"]
    first.get_by_role("button", name="Undo").click()
    expect(first.get_by_role("button", name="Accept")).to_be_enabled()
    assert targets(lode, graph, "person 0", "SPEAKS") == []

    lode.review("reject", graph, "person 0", "SPEAKS", "tongue 0", curator="night shift")
    first.get_by_role("button", name="Accept").click()
    expect(page.locator("#outbox")).to_contain_text("night shift")
    assert targets(lode, graph, "person 0", "SPEAKS") == []
    expect(page.locator('#answers li[data-target="tongue 0"]')).to_have_count(0)


def test_a_rule_shows_its_examples_and_exceptions_and_backs_a_missing_link(page, load, lode, graph):
    base, result = load([HEADER, *people()]), lode.mine("links", graph)
    rank = next(x["rank"] for x in result if (x["source"], x["target"]) == ("person 0", "tongue 0"))
    visit(page, f"{base}/patterns/{result.run.id}-{rank}")
    expect(page.locator(".chip.stop")).to_have_text("town 0")
    assert set(arrows(page)) == {"← born in", "→ speaks"}

    query = "MATCH (r:Rule {graph: $graph, type: 'SPEAKS'}) WHERE r.support < r.cases RETURN r.form, r.id"
    rules = dict(row.values() for row in lode.query(query, {"graph": graph}))
    assert rules.keys() == {"path", "constant"}
    for rule in rules.values():
        visit(page, f"{base}/patterns/{rule}")
        expect(page.locator("#examples li")).to_have_count(5)
        expect(page.locator("#exceptions .sentence")).to_have_text("person 0 speaks tongue 0")
        expect(page.locator("#exceptions .tag")).to_have_text("absent")
        assert_readable(page)
    visit(page, f"{base}/patterns/{rules['path']}")
    expect(page.locator("#exceptions small")).to_contain_text("by way of town 0, person")
    visit(page, f"{base}/patterns?kind=Rule")
    expect(page.locator(".rank").first).to_have_text("1")
