"""Each kind of drawing, of a pattern that was really mined."""

from itertools import combinations, product

import pytest
from playwright.sync_api import expect

from tests.web.support import HEADER, assert_readable, csv_text, holey, visit


@pytest.fixture
def show(page, lode, graph):
    """Mines, opens the best pattern, and checks what every pattern's page must do."""

    def show_best(procedure, **parameters):
        lode.mine(procedure, graph, **parameters)
        visit(page, f"/graphs/{graph}/patterns")
        page.locator("a.row").first.click()
        page.wait_for_url("**/patterns/*")
        page.get_by_role("button", name="Copy").click()
        expect(page.get_by_role("button", name="Copied")).to_be_visible()
        assert lode.query(page.evaluate("navigator.clipboard.readText()"))
        assert_readable(page)

    return show_best


def centres(page):
    """By name, where the vertices are on the screen."""
    found = {}
    for vertex in page.locator(".network [data-node]").all():
        box = vertex.bounding_box()
        found[vertex.text_content().strip()] = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return found


def test_a_concept_with_its_hole(page, lode, graph, load, show):
    load([HEADER, *holey(1)])
    lode.mine("links", graph, rank="paper")
    show("concepts")
    expect(page.locator(".columns .left li")).to_have_count(5)
    expect(page.locator(".columns .chip.chosen span")).to_have_text(["trait 0.1", "trait 0.2", "trait 0.3"])
    expect(page.locator(".columns .line")).to_have_count(20)
    expect(page.locator(".columns .line.hole")).to_have_count(1)
    page.locator(".columns .left .chip").first.hover()
    expect(page.locator(".line.near")).to_have_count(4)

    concept = page.url
    page.locator(".matrix tr", has_text="member 0.0").locator(".hole").click()
    expect(page.locator(".card h2")).to_have_text("member 0.0 links to trait 0.0")
    page.wait_for_load_state()
    with page.expect_response("**/decisions/batch"):
        page.keyboard.press("a")
    visit(page, concept)
    expect(page.locator(".matrix .cell:not(.hole)")).to_have_count(20)

    lode.query("MATCH (x:Entity {graph: $g, id: 'member 0.1'}) DETACH DELETE x", {"g": graph})
    visit(page, concept)
    expect(page.locator(".columns .chip.chosen").first).to_contain_text("5 of 5")
    expect(page.locator("[data-drawing=concept]")).to_contain_text("it has lost 1 member")
    lode.query("MATCH (x:Entity {graph: $g, id: 'trait 0.0'}) SET x.inherited = false", {"g": graph})
    visit(page, f"/graphs/{graph}/node?id=trait+0.0")
    expect(page.locator(".facts div", has_text="inherited").locator("dd")).to_have_text("no")


def test_a_concept_of_2000_members_is_paged(page, load, show):
    load([HEADER, *((f"member {m:04}", f"trait {t}") for m in range(2000) for t in range(3))])
    show("concepts")
    expect(page.get_by_text("Members 1–48 of 2,000")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollHeight") < 3000
    page.get_by_role("link", name="Next 48").click()
    expect(page.locator(".matrix tbody th")).to_have_text([f"member {m:04}" for m in range(48, 96)])


def test_a_pseudo_clique(page, load, show):
    load([HEADER, *(pair for pair in combinations("abcdef", 2) if pair != ("b", "e"))])
    show("plexes", k=2, min_size=6)
    expect(page.locator(".network .wide text")).to_have_text(list("abcdef"))
    expect(page.locator(".network .line:not(.hole)")).to_have_count(14)
    expect(page.locator(".network .line.hole")).to_have_text(["b – e"])


def test_coclusters_and_a_suspicious_link(page, lode, graph, load, show):
    blocks = [(f"firm {g}.{i}", f"city {g}.{j}") for g, i, j in product(range(2), range(6), range(5))]
    base = load([HEADER, *blocks, ("firm 0.0", "city 1.0")])
    show("coclusters")
    assert page.locator(".blocks .cells").get_attribute("d").count("M") == 61
    assert sorted(title.split(": ")[1] for title in page.locator(".blocks title").all_text_contents()) == [
        "100%",
        "100%",
        "3.3%",
    ]
    firms, cities = (
        page.locator(f"{axis} text").all_text_contents()
        for axis in (".axis:not(.top-names)", ".axis.top-names")
    )
    assert (sorted(firms), sorted(cities)) == tuple(sorted(set(side)) for side in zip(*blocks, strict=True))
    expect(page.locator(".blocks .own")).to_have_count(1)
    expect(page.locator("[data-drawing=summary] .chip")).to_have_count(4)
    expect(page.locator("[data-drawing=summary] .line")).to_have_count(2)

    visit(page, f"{base}/review")
    expect(page.locator(".card")).to_contain_text("Should this link be removed?")
    expect(page.locator(".card .span.absent")).to_have_count(6)
    with page.expect_response("**/decisions/batch"):
        page.keyboard.press("a")
    query = "MATCH (:Entity {graph: $g, id: 'firm 0.0'})-->(b {id: 'city 1.0'}) RETURN b"
    assert lode.query(query, {"g": graph}) == []


def test_coclusters_of_2000_members_are_shaded(page, load, show):
    load([HEADER, *((f"m{m}", f"t{m < 2000}{t}") for m in range(2100) for t in range(3))])
    show("coclusters")
    expect(page.locator(".blocks:not(.exact) .block")).to_have_count(2)
    assert page.locator("main *").count() < 500


def test_a_topic(page, load, show):
    rows = [("source", "type", "target")]
    for kinds, i in product((("Film", "Actor", "Studio"), ("Bird", "Tree", "Island")), range(12)):
        rows += [(f"{kind} {i}", "IS_A", kind) for kind in kinds]
        rows += [(f"{kinds[0]} {i}", "WITH", f"{kind} {j}") for kind in kinds[1:] for j in (i, (i + 1) % 12)]
    load(rows)
    show("topics", class_type="IS_A")
    names = set(page.locator(".network .wide text").all_text_contents())
    assert names in ({"Film", "Actor", "Studio"}, {"Bird", "Tree", "Island"})
    expect(page.locator(".network .line")).to_have_count(2)


@pytest.mark.parametrize("located", [True, False])
def test_a_contextual_subgraph(page, load, write, show, located):
    places = {"Quay": (50, 8), "North": (50.01, 8), "East": (50, 8.01), "Far": (51, 9), "Farther": (51, 9.1)}
    stations = [("id", "latitude", "longitude"), *((name, *place) for name, place in places.items())]
    trips = [("Quay", end, "night") for end in ("North", "East") for _ in range(40)]
    trips += [("Far", "Farther", "day")] * 60 + [("Quay", "North", "day")] * 2
    nodes = {"nodes": str(write("stations.csv", csv_text(stations)))} if located else {}
    load([("source", "target", "time"), *trips], **nodes)
    show("contexts", attributes="time", min_weight=5)
    expect(page.locator(".context .facts")).to_have_text("timenight")
    expect(page.locator(".network .flow")).to_have_count(2)
    at = centres(page)
    assert set(at) == {"Quay", "North", "East"}
    expect(page.locator("[data-drawing=map]")).to_have_count(int(located))
    if located:
        east, north = at["East"][0] - at["Quay"][0], at["Quay"][1] - at["North"][1]
        assert east / north == pytest.approx(0.643, abs=0.01)  # The cosine of the latitude.
        assert north > 100
