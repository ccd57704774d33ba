"""Reviewing links in the browser, and what that does in Neo4j."""

from playwright.sync_api import expect

from tests.proposals import propose
from tests.web.support import HEADER, assert_readable, holey, press, saved, shown, visit


def test_keys_decide_move_on_and_undo(page, lode, graph, proposed, verdicts):
    links = proposed(5)
    added = "MATCH (a {graph: $g})-[r:LINKS_TO]->(b) WHERE r.graphlode_curator = 'tester' RETURN a.id, b.id"
    visit(page, f"/graphs/{graph}/review")
    expect(page.locator(".card:visible .reason")).to_contain_text("4 of the 4 other members")
    expect(page.locator(".card:visible .witness-rows .chip span")).to_have_count(4)
    assert page.locator("#desk button:visible kbd").all_inner_texts() == ["A", "R", "U", "S", "Z"]

    page.get_by_label("Curator").press_sequentially("tester\n")
    page.keyboard.type("nas sure as any\n")
    assert shown(page) == links[0]
    page.keyboard.type("arus")
    assert shown(page) == links[4]
    saved(page)
    assert verdicts() == {links[0]: "accept", links[1]: "reject", links[2]: "unsure"}
    assert lode.query(added, {"g": graph}) == [{"a.id": links[0][0], "b.id": links[0][1]}]
    assert [entry.note for entry in lode.history(graph)] == ["", "", "as sure as any"]
    expect(page.locator(".tally b")).to_have_text(["2", "1", "1", "1"])
    assert_readable(page)

    page.keyboard.type("zzzzz")
    assert shown(page) == links[0]
    saved(page)
    assert (verdicts(), lode.query(added, {"g": graph})) == ({}, [])


def test_a_held_key_or_a_browser_shortcut_decides_nothing_more(page, graph, proposed, verdicts):
    links = proposed(4)
    visit(page, f"/graphs/{graph}/review")
    page.keyboard.press("Control+a")
    for _ in range(3):
        page.keyboard.down("r")
    saved(page)
    assert verdicts() == {links[0]: "reject"}


def test_it_goes_through_more_links_than_one_batch(page, graph, proposed, verdicts):
    links = proposed(15)
    visit(page, f"/graphs/{graph}/review")
    for link in links:
        assert shown(page) == link
        press(page, "u")
    expect(page.get_by_text("No links are left")).to_be_visible()
    saved(page)
    assert verdicts() == dict.fromkeys(links, "unsure")


def test_filters(page, load, lode, graph):
    rows = [(a, "HAS", b) for a, b in holey(2)] + [(a, "NEEDS", b) for a, b in holey(1, 9, "big ")]
    base = load([("source", "type", "target"), *rows])
    best, second, _ = lode.mine("links", graph, rank="paper")
    lode.review("reject", graph, "member 1.0", "HAS", "trait 1.0", curator="tester")

    def listed():
        return [row.get_attribute("data-source") for row in page.locator("#list .row").all()]

    visit(page, f"{base}/links")
    assert listed() == ["big member 0.0", "member 0.0"]
    with page.expect_navigation():
        page.get_by_label("Type").select_option("HAS")
    assert listed() == ["member 0.0"]
    assert page.locator(".tally b").all_inner_texts() == ["1", "0", "1", "0"]
    for query, wanted in (
        ("status=rejected", ["member 1.0"]),
        (f"min_score={(best['score'] + second['score']) / 2}", ["big member 0.0"]),
        ("status=any&node=TRAIT+1.0", ["member 1.0"]),
        ("node=nobody", []),
    ):
        visit(page, f"{base}/links?{query}")
        assert listed() == wanted


def test_bulk_decisions_history_and_export(page, graph, proposed, verdicts):
    links = proposed(4)
    visit(page, f"/graphs/{graph}/links")
    boxes = page.locator("#list .row input")
    boxes.nth(0).click()
    boxes.nth(2).click(modifiers=["Shift"])
    page.get_by_role("button", name="Accept").click()
    expect(page.locator("#list .status")).to_have_text(["accepted"] * 3 + ["open"])
    assert verdicts() == dict.fromkeys(links[:3], "accept")
    assert_readable(page)

    page.get_by_role("link", name="History", exact=True).click()
    page.get_by_role("button", name="Undo", exact=True).first.click()
    expect(page.locator(".row .status")).to_have_text(["undo"] + ["accepted"] * 3)
    assert verdicts() == dict.fromkeys(links[:2], "accept")
    assert_readable(page)

    page.get_by_text("Export").click()
    with page.expect_download() as download:
        page.get_by_label("Accepted links as csv").click()
    lines = download.value.path().read_text().splitlines()
    assert [line.split(",")[0] for line in lines] == ["source", links[0][0], links[1][0]]


def test_one_key_replaces_a_link_and_one_takes_that_back(page, load, lode, database, graph):
    base = load([HEADER, ("Louvre", "Paris, Texas"), ("Orsay", "Paris, France")])
    propose(database, graph, ("Louvre", "LINKS_TO", "Paris, Texas", "Paris, France"))
    place = "MATCH (:Entity {graph: $g, id: 'Louvre'})-->(x) RETURN x.id AS id"
    visit(page, f"{base}/review")
    for key, then in (("p", "Paris, France"), ("z", "Paris, Texas")):
        page.keyboard.press(key)
        saved(page)
        assert lode.query(place, {"g": graph}) == [{"id": then}]


def test_two_curators_share_one_queue(page, browser, served, graph, proposed, verdicts):
    links = proposed(4)
    visit(page, f"/graphs/{graph}/review")
    with browser.new_context(base_url=served.url) as context:
        other = context.new_page()
        visit(other, f"/graphs/{graph}/review")
        expect(other.locator(".card:visible")).to_have_count(1)
        assert shown(page) == links[0]
        assert shown(other) in links[1:]
        given = shown(other)
        press(other, "r")
        saved(other)
        other.goto("about:blank")
    for link in links:
        if link != given:
            expect(page.locator(f'.card[data-source="{link[0]}"]')).to_be_visible()
            press(page, "a")
    saved(page)
    assert verdicts() == dict.fromkeys(links, "accept") | {given: "reject"}


def test_a_double_click_decides_one_link(page, graph, proposed, verdicts):
    links = proposed(3)
    visit(page, f"/graphs/{graph}/review")
    page.get_by_role("button", name="Accept").dblclick(delay=60)
    saved(page)
    assert (shown(page), verdicts()) == (links[1], {links[0]: "accept"})


def test_going_back_keeps_the_ticks_on_their_links_and_the_filters_with_theirs(
    page, graph, proposed, verdicts
):
    links = proposed(6)
    visit(page, f"/graphs/{graph}/links")
    boxes = page.locator("#list .row input")
    for place in range(3):
        boxes.nth(place).click()
    page.get_by_role("button", name="Reject").click()
    expect(page.locator("#list .status")).to_have_text(["rejected"] * 3 + ["open"] * 3)
    for place in (3, 4):
        boxes.nth(place).click()
    page.locator("#list .sentence a").first.click()
    page.go_back()
    expect(boxes).to_have_count(3)
    expect(page.locator("#selected")).to_have_text("2 selected")

    page.get_by_text("Export").click()
    with page.expect_download() as download:
        page.get_by_label("Open links as csv").click()
    lines = download.value.path().read_text().splitlines()
    assert [line.split(",")[0] for line in lines] == ["source", links[3][0], links[4][0]]
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Accept").click()
    saved(page)
    assert verdicts() == dict.fromkeys(links[:3], "reject") | dict.fromkeys(links[3:5], "accept")

    with page.expect_navigation():
        page.get_by_label("Status").select_option("rejected")
    page.go_back()
    expect(page.get_by_label("Status")).to_have_value("open")


def test_removals_are_called_that_and_are_confirmed_in_bulk(page, load, database, graph, verdicts):
    base = load([HEADER, ("a", "b"), ("b", "c"), ("c", "d")])
    propose(database, graph, ("a", "LINKS_TO", "b"), ("a", "LINKS_TO", "c"), ("b", "LINKS_TO", "d"))
    visit(page, f"{base}/review")
    page.get_by_role("button", name="Remove").click()
    expect(page.locator("#recent .status")).to_have_text("removed")
    expect(page.locator(".tally")).to_contain_text("0 accepted 1 removed")
    page.get_by_role("button", name="Undo Z").click()
    saved(page)

    visit(page, f"{base}/links")
    page.get_by_label("Select all").click()
    expect(page.locator("#effects")).to_have_text("Accepting adds 2, removes 1.")
    for answer, count in (("Cancel", 0), ("Go ahead", 3)):
        page.get_by_role("button", name="Accept").click()
        expect(page.get_by_role("dialog")).to_contain_text("adds 2, removes 1")
        page.get_by_role("button", name=answer).click()
        saved(page)
        assert len(verdicts()) == count
    expect(page.locator("#list .status")).to_have_text(["removed", "accepted", "accepted"])


def test_a_verdict_far_back_is_found_and_undone_after_a_new_run(page, load, lode, database, graph, verdicts):
    base = load([HEADER, ("a", "b"), ("b", "c")])
    propose(database, graph, ("a", "LINKS_TO", "b"), ("a", "LINKS_TO", "c"))
    lode.review("accept", graph, "a", "LINKS_TO", "b", curator="ann")
    later = {"source": "a", "type": "LINKS_TO", "target": "c", "verdict": "unsure"}
    lode.review_all(graph, [later] * 55, curator="bob")
    propose(database, graph, ("c", "LINKS_TO", "a"))
    for query in ("skip=50", "status=removed", "curator=ann", "node=b&type=LINKS_TO"):
        visit(page, f"{base}/history?{query}")
        expect(page.locator(".row:has(button) .status")).to_have_text(["removed"])
    page.get_by_label("Select all").click()
    page.get_by_role("button", name="Undo selected").click()
    expect(page.locator(".row .status")).to_have_text(["undo", "removed"])
    assert verdicts() == {("a", "c"): "unsure"}


def test_on_a_phone_no_link_is_decided_behind_open_filters(page, graph, proposed, verdicts):
    links = proposed(2)
    page.set_viewport_size({"width": 360, "height": 640})
    visit(page, f"/graphs/{graph}/review?type=LINKS_TO")
    expect(page.locator(".card h2")).to_be_in_viewport(ratio=1)
    page.get_by_text("Filters: type LINKS_TO").click()
    expect(page.get_by_role("button", name="Accept")).to_be_hidden()
    page.keyboard.press("a")
    page.get_by_text("Filters: type LINKS_TO").click()
    assert (shown(page), verdicts()) == (links[0], {})
