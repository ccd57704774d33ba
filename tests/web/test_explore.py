"""Nodes, associative search and analogies."""

import random

from playwright.sync_api import expect

from tests.web.support import assert_job_ends, assert_readable, visit

TYPED = ("source", "type", "target")


def test_a_search_leads_to_a_node_with_its_patterns_and_links(page, lode, loaded):
    lode.mine("concepts", loaded)
    lode.mine("links", loaded, rank="paper")
    visit(page, f"/graphs/{loaded}")
    assert_readable(page)
    page.keyboard.type("/wek")
    expect(page.locator("datalist option")).to_have_attribute("value", "Weka")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Weka").click()
    expect(page.locator("#open-links .sentence")).to_have_text("Weka links to wings")
    expect(page.locator(".run-on a")).to_have_text(["feathers", "flightless", "runs"])
    assert_readable(page)
    page.locator("section", has_text="as a member").locator("a.row").first.click()
    expect(page.locator(".matrix tbody")).to_contain_text("Weka")


def test_associative_search(page, lode, graph, load):
    writings = {
        "baker": ["bread oven", "bread oven fire", "oven smoke"],
        "farmer": ["bread wheat", "bread wheat rain", "wheat field"],
        "smith": ["bread oven iron", "bread oven", "oven iron"],
        "miller": ["bread wheat stone", "bread wheat", "wheat stone"],
        "sailor": ["rain sea", "sea fire"],
    }
    rows = [TYPED]
    for person, texts in writings.items():
        for number, text in enumerate(texts):
            rows.append((person, "POSTED", document := f"{text} ({person} {number})"))
            rows += [(document, "USES", term) for term in text.split()]
    base = load(rows)
    lode.mine("mediators", graph, themes="none")
    visit(page, base)
    page.get_by_role("link", name="Associations").click()
    page.get_by_label("Terms").fill("braed")
    page.keyboard.press("Enter")
    expect(page.locator(".notice:visible")).to_contain_text("bread")

    page.get_by_label("Terms").fill("bread")
    page.keyboard.press("Enter")
    for person, mark in (("farmer", "Follow"), ("baker", "Avoid")):
        link = page.locator("#mediators .row", has_text=person).get_by_role("link", name=mark)
        link.click()
        expect(link).to_have_attribute("aria-current", "true")
    wanted = list(lode.mine("bridges", graph, query="bread", like="farmer", dislike="baker"))
    assert wanted
    expect(page.locator(".bridge .chip.chosen")).to_have_text([bridge["target_name"] for bridge in wanted])
    assert_readable(page)
    page.locator(".bridge .chip.chosen").first.click()
    expect(page.get_by_label("Terms")).to_have_value(wanted[0]["target_name"].replace(" + ", ", "))
    expect(page.locator(".trail a")).to_have_text("bread")

    for kind in ("Bridge", "Mediator", "Theme"):
        visit(page, f"{base}/patterns?kind={kind}")
        page.locator("a.row").first.click()
        expect(page.locator("[data-drawing=general] .line").first).to_be_attached()
        assert_readable(page)
        with page.expect_navigation() as followed:
            page.locator(".columns .right .chip").last.click()
        assert followed.value.status == 200


def test_analogies_are_mined_from_a_file_of_hints_and_looked_up(page, lode, graph, load, write):
    rng = random.Random(0)
    texts = [rng.sample(range(10), 3) for _ in range(40)]
    rows = [
        (f"{side} text {i}", side, f"{side}-{w}") for side in "LR" for i, t in enumerate(texts) for w in t
    ]
    base = load([TYPED, *rows])
    visit(page, f"{base}/runs/new/analogies")
    page.locator("#field-left").fill("L")
    page.locator("#field-right").fill("R")
    hints = write("hints.csv", "left,right\r\n" + "".join(f"L-{w},R-{w}\r\n" for w in range(6)))
    page.get_by_label("Read hints from a file").set_input_files(hints)
    expect(page.locator("#field-hints")).not_to_have_value("")
    page.get_by_role("button", name="Start the run").click()
    assert_job_ends(page, "done")
    assert lode.runs(graph)[0].parameters["hints"] == [[f"L-{w}", f"R-{w}"] for w in range(6)]

    page.get_by_role("link", name="Analogies", exact=True).click()
    expect(page.locator(".row")).to_have_count(4)
    page.get_by_label("Feature").fill("l-7")
    page.keyboard.press("Enter")
    query = "MATCH ({id: 'L-7'})<-[:FROM]-(a:Analogy {graph: $g})-[:TO]->(r) RETURN r.name ORDER BY a.place"
    wanted = [row["r.name"] for row in lode.query(query, {"g": graph})]
    assert wanted
    expect(page.locator("#analogies .row b")).to_have_text(wanted)
    assert_readable(page)

    rows = page.locator("#analogies .row")
    rows.nth(1).get_by_role("button", name="Right").click()
    rows.nth(0).get_by_role("button", name="Right").click()
    rows.nth(1).get_by_role("button", name="Right").click()
    assert_readable(page)
    visit(page, f"{base}/analogies?q=R-8")
    refused = rows.first.locator("b").inner_text()
    rows.first.get_by_role("button", name="Wrong").click()
    expect(page.locator("#again")).to_contain_text("1 as right and 1 as wrong")
    page.get_by_role("button", name="Run again").click()
    expect(page.locator("#jobs .row:not([data-job]) .status")).to_have_text(["done", "done"])
    asked = lode.runs(graph)[0].parameters
    assert (asked["hints"][6:], asked["rejected"]) == ([["L-7", wanted[0]]], [[refused, "R-8"]])
    visit(page, f"{base}/analogies?q=R-8")
    expect(page.locator("#again")).to_contain_text("0 as right and 0 as wrong. This run had 7 hints and 1")
    assert refused not in rows.locator("b").all_inner_texts()


def test_many_concepts_open_as_a_tree_that_leads_to_each(page, lode, graph, load):
    rows = [(f"n{i}", aspect) for i in range(120) for aspect in ("big", "wide", f"part {i // 3}")]
    rows += [(f"m{i}", "<apart>") for i in range(4)]
    base = load([("source", "target"), *rows])
    lode.mine("concepts", graph, no_significance=True)
    visit(page, f"{base}/patterns")
    names = page.locator(".tree b:visible")
    expect(names).to_have_text(["big / wide", "<apart>"])
    page.get_by_role("button", name="Below big").click()
    expect(names).to_have_count(32)
    page.get_by_role("link", name="Show more").click()
    expect(names).to_have_count(42)
    assert_readable(page)
    page.get_by_role("button", name="Below big").press(" ")
    expect(names).to_have_count(2)
    page.get_by_role("button", name="Below big").click()
    page.get_by_role("link", name="part 7", exact=True).click()
    expect(page.locator(".way a")).to_have_text(["All concepts", "big / wide", "part 7"])
    expect(page.locator("#NARROWER_THAN a")).to_have_text("big / wide")
    assert_readable(page)
    pattern = page.url.rpartition("/")[2]
    page.get_by_role("link", name="Mine within").click()
    assert f"within={pattern}" in page.url
    visit(page, f"{base}/patterns")
    page.get_by_role("link", name="Best first").click()
    expect(page.locator("a.row")).to_have_count(40)
