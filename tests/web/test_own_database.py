"""The pages on a user's own database, from before its first run, and behind a proxy."""

import re
from contextlib import closing, suppress
from html import unescape

import pytest
from playwright.sync_api import expect

from graphlode import NotFoundError
from graphlode.api.access.tokens import Tokens
from tests.serving import Served
from tests.web.support import assert_job_ends, assert_readable, visit

SHOP = """
CREATE (chai:Ware {wareID: 1, wareName: 'Chai'}), (pate:Ware {wareID: 2, wareName: 'Pâté chinois'}),
    (:Safe {name: 'safe', pin: 1234})
FOREACH (i IN [1, 2, 3] |
    CREATE (:Buyer {buyerID: i, companyName: ['Alfreds', 'Blauer See', 'Ærø Købmand'][i - 1]})
        -[:PLACED]->(basket:Basket {basketID: 100 + i})-[:HOLDS]->(chai), (basket)-[:HOLDS]->(pate))
"""


@pytest.fixture(autouse=True)
def shop(lode):
    lode.query(SHOP)
    yield
    with suppress(NotFoundError):
        lode.drop("database", with_decisions=True)
    lode.query("MATCH (x:Ware|Buyer|Basket|Safe) DETACH DELETE x")


def names(served, text):
    return [
        node["name"] for node in served.api.get("/graphs/database/nodes", params={"q": text}).json()["items"]
    ]


def test_search_needs_no_run_ignores_accents_and_follows_the_owner(served, lode):
    assert [names(served, text) for text in ("PATE", "aero kob", "pâté")] == [
        ["Pâté chinois"],
        ["Ærø Købmand"],
        ["Pâté chinois"],
    ]
    [chai] = served.api.get("/graphs/database/nodes", params={"q": "chai"}).json()["items"]
    for text in (chai["id"], "Chai"):
        assert served.api.get("/graphs/database/node", params={"id": text}).json().items() >= chai.items()
    lode.query("MATCH (x:Ware {wareID: 1}) SET x.wareName = 'Green tea'")
    lode.query("MATCH (x:Ware {wareID: 2}) DETACH DELETE x")
    assert [names(served, text) for text in ("chai", "green", "pate")] == [[], ["Green tea"], []]


def test_the_home_page_leads_to_a_run_and_one_within_its_result(page, lode, loaded):
    visit(page, "/")
    expect(page.locator(".tile").first).to_contain_text(re.compile(r"Your database\s+9 nodes, 9 edges"))
    page.locator(".tile").first.click()
    page.get_by_role("link", name="Choose a procedure").click()
    page.locator("#start").get_by_text("concepts", exact=True).click()
    expect(page.get_by_role("group", name="Labels").locator("label")).to_have_text(
        ["Basket", "Buyer", "Safe", "Ware"]
    )
    expect(page.get_by_role("group", name="Types").locator("label")).to_have_text(["HOLDS", "PLACED"])
    expect(page.get_by_text("It replaces no results.")).to_be_visible()
    assert_readable(page)
    page.get_by_role("group", name="Through").get_by_label("Basket").check()
    page.get_by_text("Limits and storage").click()
    page.get_by_label("Top").fill("0")
    page.get_by_role("button", name="Start the run").click()
    assert_job_ends(page, "done")

    [whole] = lode.runs("database")
    inner = lode.mine("concepts", within=f"{whole.id}-1", top=0).run
    for path in ("", "/patterns"):
        visit(page, f"/graphs/database{path}")
        expect(page.locator(f"a[href*='patterns/{whole.id}-1']")).to_have_count(1)
        expect(page.locator(f"a[href*='{inner.id}']")).to_have_count(0)
    visit(page, f"/graphs/database/patterns/{whole.id}-1")
    expect(page.locator(".matrix .cell:not(.hole)")).to_have_count(6)
    expect(page.locator(f".within a[href*='patterns/{inner.id}-1']")).to_have_count(1)

    visit(page, "/graphs/database/runs/new/concepts?labels=Byer&labels=Ware")
    expect(page.locator("#replaces")).to_contain_text("the 1 result of concepts")
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_role("alert")).to_contain_text(re.compile("“Labels”: .* did you mean Buyer"))
    expect(page.locator("[aria-invalid]").get_by_label("Ware")).to_be_checked()


def test_a_reader_behind_a_proxy_stays_under_its_sub_path_and_within_what_was_mined(
    lode, environment, tmp_path
):
    """It follows every link of every page, as a proxy that leaves the sub-path in would pass them on."""
    safe = lode.query("MATCH (x:Safe) RETURN elementId(x) AS id")[0]["id"]
    lode.query("MATCH (x:Safe), (b:Buyer) CREATE (b)-[:OWNS]->(x)")
    token = Tokens(tmp_path).create("visitor", "reader")
    settings = {"GRAPHLODE_HOME": str(tmp_path), "GRAPHLODE_ROOT_PATH": "/lode/"}
    with closing(Served(environment | settings)) as served:
        served.api.headers.update({"Authorization": f"Bearer {token}", "X-Forwarded-For": "192.0.2.1"})
        assert served.api.get("/graphs/database/node", params={"id": safe}).status_code == 404
        lode.mine("concepts", labels=["Buyer", "Basket", "Ware"], top=0)
        assert served.api.get("/graphs/database/node", params={"id": safe}).status_code == 404
        assert (names(served, "safe"), names(served, "alf")) == ([], ["Alfreds"])

        paths = ["/lode/", "/lode/docs"]
        for path in paths:
            answer = served.api.get(served.url + path)
            assert answer.status_code == 200, path
            if "html" in answer.headers["content-type"]:
                assert not re.search("Safe|OWNS|1234\\b", answer.text), path
                found = re.findall(r'(?:href|src|action)="(/[^"#]*)', answer.text)
                assert all(link.startswith("/lode/") for link in found), path
                own = (unescape(link) for link in found if not re.match("/lode/graphs/(?!database)", link))
                paths += [link for link in dict.fromkeys(own) if link not in paths and link.count("=") < 2]
        assert "/lode/graphs/database/node?id=Buyer%3A1" in paths
