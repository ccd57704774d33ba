"""The review page while things change underneath: lost answers, colleagues, and new runs."""

from playwright.sync_api import expect

from tests.proposals import propose
from tests.web.support import HEADER, assert_readable, press, saved, shown, visit

BATCH, STATE = "**/decisions/batch", "**/review/state*"


def test_verdicts_that_fail_come_back_in_order_with_their_notes(page, lode, graph, proposed, verdicts):
    links = proposed(4)
    visit(page, f"/graphs/{graph}/review")
    held = []
    page.route(BATCH, lambda route: held.append(route), times=1)
    page.keyboard.type("nfirst\nansecond\nru")
    expect(page.get_by_role("alert")).to_contain_text("Not stored yet: 3 verdicts")
    page.context.set_offline(True)
    held[0].abort()
    expect(page.get_by_role("alert")).to_contain_text("Not confirmed as stored: 3 verdicts")
    assert (shown(page), verdicts()) == (links[0], {})
    expect(page.get_by_label("Note")).to_have_value("first")
    assert_readable(page)

    page.context.set_offline(False)
    press(page, "a")
    assert shown(page) == links[1]
    expect(page.get_by_label("Note")).to_have_value("second")
    page.get_by_role("button", name="Send again").click()
    saved(page)
    assert [(entry.verdict, entry.note) for entry in lode.history(graph)] == [
        ("unsure", ""),
        ("reject", "second"),
        ("accept", "first"),
    ]
    assert shown(page) == links[3]
    expect(page.get_by_role("alert")).to_be_hidden()


def test_an_undo_that_failed_is_the_one_that_is_tried_again(page, graph, proposed, verdicts):
    links = proposed(3)
    visit(page, f"/graphs/{graph}/review")
    page.keyboard.type("aa")
    saved(page)
    page.context.set_offline(True)
    page.keyboard.press("z")
    expect(page.get_by_role("alert")).to_contain_text("1 undo")
    page.context.set_offline(False)
    press(page, "z")
    saved(page)
    assert (shown(page), verdicts()) == (links[1], {links[0]: "accept"})


def test_a_verdict_whose_answer_is_cut_off_is_stored_once(page, lode, graph, proposed):
    def cut_off(route):
        answer = route.fetch()
        route.fulfill(response=answer, body=answer.body()[:20])

    links = proposed(3)
    visit(page, f"/graphs/{graph}/review")
    page.route(BATCH, cut_off, times=1)
    page.keyboard.press("a")
    saved(page)
    expect(page.locator("#recent .status")).to_have_text(["accepted"])

    page.route(BATCH, cut_off)
    page.route(STATE, lambda route: route.abort())
    page.keyboard.press("r")
    expect(page.get_by_role("alert")).to_contain_text("Not confirmed as stored: 1 verdict")
    page.unroute(STATE)
    expect(page.locator("#recent .status")).to_have_text(["rejected", "accepted"])
    assert ([entry.verdict for entry in lode.history(graph)], shown(page)) == (["reject", "accept"], links[2])


def test_a_colleagues_verdict_is_neither_overwritten_nor_undone(page, lode, graph, proposed, verdicts):
    links = proposed(4)
    visit(page, f"/graphs/{graph}/review")
    page.route(STATE, lambda route: route.abort())
    lode.review("accept", graph, links[0][0], "LINKS_TO", links[0][1], curator="early")
    page.keyboard.press("r")
    expect(page.get_by_role("alert")).to_contain_text("by early")
    page.unroute(STATE)
    expect(page.locator(f'.card[data-source="{links[1][0]}"]')).to_be_visible()

    press(page, "a")
    saved(page)
    lode.review("reject", graph, links[1][0], "LINKS_TO", links[1][1], curator="late")
    page.keyboard.press("z")
    expect(page.get_by_role("alert")).to_contain_text("late")
    lode.review("unsure", graph, links[2][0], "LINKS_TO", links[2][1], curator="third")
    expect(page.get_by_role("alert")).to_contain_text("third has just decided")
    expect(page.locator(".tally b")).to_have_text(["1", "1", "1", "1"])
    assert shown(page) == links[3]

    visit(page, f"/graphs/{graph}/review?status=rejected")
    expect(page.locator(".card .by")).to_have_text("by late")
    expect(page.locator("#rates td.number")).to_have_text(["1", "1", "50%"])
    page.keyboard.press("z")
    saved(page)
    assert verdicts() == {links[0]: "accept", links[1]: "reject", links[2]: "unsure"}
    page.get_by_role("button", name="Undo this verdict").click()
    saved(page)
    assert verdicts()[links[1]] == "accept"


def test_an_open_page_follows_a_new_run(page, load, database, graph, verdicts):
    base = load([HEADER, ("a", "b"), ("b", "c"), ("c", "d")])
    propose(database, graph, ("a", "LINKS_TO", "c"))
    visit(page, f"{base}/review")
    page.keyboard.press("a")
    expect(page.get_by_text("No links are left")).to_be_visible()
    saved(page)

    propose(database, graph, ("a", "LINKS_TO", "d"), ("b", "LINKS_TO", "d"))
    assert shown(page) == ("a", "d")
    expect(page.locator(".tally b")).to_have_text(["2", "1", "0", "0"])
    propose(database, graph, ("d", "LINKS_TO", "a"))
    expect(page.locator('.card[data-source="d"]')).to_be_visible()
    expect(page.get_by_role("alert")).to_contain_text("A new run")
    press(page, "z")
    saved(page)
    assert (shown(page), verdicts()) == (("a", "c"), {})
