"""What holds for all pages: text stays text, emptiness and errors are explained, any data will do."""

from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.web.support import assert_job_ends, assert_readable, csv_text, holey, saved, visit

MARKUP = "\"'><img src=x onerror=alert(1)><u>&amp;{{7*7}}"


def test_names_holding_html_show_as_text(page, lode, graph, write):
    name = f'{graph} <u>"?#%\\u0022'
    rows = [("source", "type", "target"), *((a, "<u>has", b) for a, b in holey(2, mark=MARKUP))]
    lode.load("edges", write("marked.csv", csv_text(rows)), graph=name)
    try:
        base = f"/graphs/{quote(name, safe='')}"
        runs = [lode.mine(procedure, name).run.id for procedure in ("concepts", "coclusters")]
        runs.append(lode.mine("plexes", name, k=4, j=3).run.id)
        runs.append(lode.mine("links", name, rank="paper").run.id)
        visit(page, f"{base}/review")
        page.get_by_label("Curator").fill(MARKUP)
        page.get_by_label("Note").fill(MARKUP)
        page.get_by_role("button", name="Unsure").click()
        saved(page)
        expect(page.locator("#recent")).to_contain_text(MARKUP)
        expect(page.locator("main img, u")).to_have_count(0)
        assert [(entry.curator, entry.note) for entry in lode.history(name)] == [(MARKUP, MARKUP)]

        paths = ["", "/links", "/history", "/patterns", f"/nodes?q={quote(MARKUP)}"]
        paths += [f"/node?id={quote(MARKUP)}member+0.0", *(f"/patterns/{run}-1" for run in runs)]
        for path in paths:
            visit(page, base + path)
            expect(page.locator("main")).to_contain_text(MARKUP)
            expect(page.locator("main img, u")).to_have_count(0)
        assert len(lode.query(page.locator("#recipe").inner_text())) == 1
        assert_readable(page)
        visit(page, "/")
        page.get_by_role("link", name=name).click()
        expect(page.locator("h1")).to_have_text(name)
    finally:
        lode.drop(name, with_decisions=True)


def test_the_policy_stops_inline_scripts(browser, served):
    page = browser.new_page()
    page.goto(served.url)
    page.evaluate("document.head.append(Object.assign(document.createElement('script'), {text: 'ran = 1'}))")
    assert page.evaluate("typeof ran") == "undefined"
    page.close()


def test_empty_pages_say_what_to_do(page, loaded):
    for path, text in (
        ("", "Nothing has been found"),
        ("/review", "No links have been proposed"),
        ("/links", "No links have been proposed"),
        ("/history", "No decisions yet"),
        ("/patterns", "no patterns yet"),
        ("/nodes?q=zebra", "No node matches"),
        ("/node?id=Kiwi", "in no pattern"),
        ("/analogies", "No analogies"),
        ("/bridges", "Where does a term lead?"),
    ):
        visit(page, f"/graphs/{loaded}{path}")
        expect(page.locator(".empty:visible")).to_contain_text(text)
        assert_readable(page)


def test_errors_are_pages(page, served, loaded):
    for path, status, text in (
        ("/nothing", 404, "no page at this address"),
        (f"/graphs/{loaded}x/review", 404, f"did you mean '{loaded}'?"),
        (f"/graphs/{loaded}/patterns/gone", 404, "may have been replaced"),
        (f"/graphs/{loaded}/node?id=<u>", 404, "no node with the id '<u>'"),
        (f"/graphs/{loaded}/links?min_score=nan", 422, "min_score"),
        (f"/graphs/{loaded}/export/links.nt", 422, "Only accepted links"),
        (f"/graphs/{loaded}/runs/new/magic", 404, "no procedure"),
    ):
        assert page.goto(path).status == status
        expect(page.locator("main .empty")).to_contain_text(text)
    assert served.api.get("/nothing").json()["status"] == 404
    assert all(path.startswith("/api/v1/") for path in served.api.get("/openapi.json").json()["paths"])


@pytest.fixture
def own_label(lode, graph):
    """The label of data that graphlode did not load."""
    label = graph.replace("test-", "Own")
    lode.query(
        f"UNWIND $rows AS row MERGE (a:{label} {{title: row[0]}}) MERGE (b:{label} {{title: row[1]}}) "
        "CREATE (a)-[:HAS]->(b)",
        {"rows": holey(1)},
    )
    yield label
    lode.query(f"MATCH (n:{label}) DETACH DELETE n")


def test_data_that_was_not_loaded(page, lode, graph, own_label):
    lode.mine("links", graph, labels=own_label, rank="paper")
    visit(page, f"/graphs/{graph}/runs/new/concepts")
    expect(page.get_by_role("group", name="Labels").get_by_label(own_label)).to_be_checked()
    page.get_by_role("button", name="Start the run").click()
    assert_job_ends(page, "done")
    page.locator(".run a.button").first.click()
    page.locator("a.row").first.click()
    expect(page.locator(".matrix .cell:not(.hole)")).to_have_count(19)
    page.locator(".matrix").get_by_role("link", name="member 0.0", exact=True).click()
    page.locator("#open-links").get_by_role("link", name="Review").click()
    expect(page.locator(".witness-rows li")).to_have_count(4)
    page.wait_for_load_state()
    with page.expect_response("**/decisions/batch"):
        page.keyboard.press("a")
    assert lode.query(f"MATCH (:{own_label})-[r:HAS]->() RETURN count(r) AS n") == [{"n": 20}]
