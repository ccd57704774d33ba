"""The report, as a page of the server and as a file."""

from playwright.sync_api import expect

import graphlode
from tests.web.support import HEADER, assert_readable, holey, visit

ROWS = holey(6, mark="<i>")


def test_the_server_shows_the_report(page, load):
    visit(page, load([HEADER, *ROWS]))
    page.get_by_role("link", name="Report", exact=True).click()
    page.locator("#findings").wait_for(timeout=300_000)  # It may have to compile its kernels first.
    expect(page.locator('[data-procedure="concepts"] .rows')).to_contain_text("<i>trait")
    assert page.locator("#findings").evaluate("panel => getComputedStyle(panel).borderRadius") == "12px"
    assert_readable(page)


def test_the_file_opens_offline(browser, tmp_path):
    graphlode.report(ROWS).save(tmp_path / "report.html")
    page, asked = browser.new_page(offline=True), []
    page.on("request", lambda sent: asked.append(sent.url))
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator('[data-drawing="concept"]')).to_be_visible()
    expect(page.locator("#not-checked")).to_contain_text("Dense groups")
    assert (len(asked), page.locator("i:not(.cell)").count()) == (1, 0)
    page.close()
