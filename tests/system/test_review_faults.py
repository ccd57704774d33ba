"""The review page in a browser, while Neo4j is frozen or stopped."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.proposals import propose
from tests.serving import Served
from tests.web.chromium import started_browser
from tests.web.support import press, saved, shown, visit

pytestmark = pytest.mark.stress

LINKS = [(bird, "LINKS_TO", "fins") for bird in ("Kiwi", "Ostrich", "Penguin", "Weka")]


@pytest.fixture
def page(database, environment, loaded):
    propose(database, loaded, *LINKS)
    with closing(Served(environment)) as served, started_browser() as browser:
        opened = browser.new_page(base_url=served.url)
        visit(opened, f"/graphs/{loaded}/review")
        yield opened


def test_no_verdict_looks_stored_too_early_and_no_undo_hits_another_link(page, local, lode, loaded):
    def standing():
        return [entry.source for entry in lode.history(loaded) if entry.standing]

    local.process().suspend()
    try:
        page.keyboard.type("aa")
        expect(page.locator("#recent .status")).to_have_text(["accepted, not stored yet"] * 2)
        expect(page.get_by_role("alert")).to_contain_text("2 verdicts")
    finally:
        local.process().resume()
    saved(page)
    if (
        again := page.get_by_role("button", name="Send again")
    ).count():  # The server may have given up first.
        again.click()
    expect(page.locator("#recent .status")).to_have_text(["accepted"] * 2)
    assert standing() == ["Ostrich", "Kiwi"]

    local.stop()
    try:
        press(page, "z")
        expect(page.get_by_role("button", name="Send again")).to_be_visible(timeout=120_000)
        assert shown(page) == ("Penguin", "fins")
    finally:
        local.start()
    press(page, "z")
    expect(page.locator("#recent .status")).to_have_text(["undone", "accepted"])
    assert (shown(page), standing()) == (("Ostrich", "fins"), ["Kiwi"])
