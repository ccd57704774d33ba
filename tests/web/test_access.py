"""Signing in, what each role is shown, and the page of the API."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from graphlode.api.access.tokens import Tokens
from tests.proposals import propose
from tests.serving import Served
from tests.web.support import assert_readable, press, saved


@pytest.fixture(scope="module")
def served(environment, tmp_path_factory):
    home = tmp_path_factory.mktemp("team")
    tokens = {role: Tokens(home).create(f"<{role}>", role) for role in ("reader", "curator", "admin")}
    with closing(Served(environment | {"GRAPHLODE_HOME": str(home)})) as running:
        running.tokens, running.home = tokens, home
        yield running


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Sign in").click()


def test_each_role_signs_in_and_is_offered_only_what_it_may_do(page, served, lode, loaded):
    lode.mine("links", loaded, rank="paper")
    base = f"/graphs/{loaded}"
    assert page.goto(f"{base}/runs").status == 401
    sign_in(page, "wrong")
    expect(page.get_by_role("alert")).to_contain_text("unknown")
    assert_readable(page)
    for role, token in served.tokens.items():
        sign_in(page, token)
        expect(page.locator(".account summary")).to_have_text(f"<{role}>")
        for path in ("", "/runs", "/links?status=unsure"):
            page.goto(base + path)
            assert bool(page.locator("a[href*='runs/new']").count()) == (role == "admin"), path
        for path in ("/review", "/links"):
            page.goto(base + path, wait_until="networkidle")
            assert bool(page.get_by_role("button", name="Accept").count()) == (role != "reader"), path
        assert_readable(page)
        page.locator(".account summary").click()
        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_verdicts_are_stored_only_under_the_name_that_the_page_shows(page, served, lode, database, loaded):
    propose(database, loaded, ("Weka", "LINKS_TO", "wings"), ("Weka", "LINKS_TO", "fins"))
    tokens = Tokens(served.home)
    ann, bob = (tokens.create(name, "curator") for name in ("ann", "bob"))
    page.goto(f"/graphs/{loaded}/review")
    sign_in(page, ann)
    expect(page.locator(".signer")).to_have_text("ann")
    page.route("**/me", lambda route: route.abort())  # The page is slow to notice by itself.
    page.request.post("/api/v1/session", data={"token": bob})
    press(page, "a")
    expect(page.get_by_role("alert")).to_contain_text("given as 'ann', but you are now 'bob'")
    assert lode.history(loaded) == []
    page.unroute("**/me")
    expect(page.locator(".signer")).to_have_text("bob")

    tokens.revoke("bob")
    page.get_by_role("button", name="Send again").click()
    expect(page.get_by_role("alert")).to_contain_text("Your sign-in has ended")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Sign in").click()
    sign_in(opened.value, ann)
    expect(page.locator(".signer")).to_have_text("ann")
    page.get_by_role("button", name="Send again").click()
    saved(page)
    assert [(entry.curator, entry.target) for entry in lode.history(loaded)] == [("ann", "wings")]


def test_a_request_is_tried_on_the_page_of_the_api(page, served):
    page.goto("/docs")
    sign_in(page, served.tokens["reader"])
    page.locator("[data-path='/api/v1/me']").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("<reader>")
