"""What the review page says of the run behind its links."""

from playwright.sync_api import expect

from tests import proposals
from tests.web.support import HEADER, visit


def test_it_shows_the_probability_and_the_evaluation_and_offers_more(
    page, load, database, graph, monkeypatch
):
    def mine(*arguments, told=proposals.mine):
        findings = told(*arguments)
        findings.patterns[0].properties["probability"] = 0.42
        findings.summary.update(
            evaluation_sentence="Of the best 10, 4 were held back.", stored=1, not_stored=70
        )
        return findings

    monkeypatch.setattr(proposals, "mine", mine)
    base = load([HEADER, ("a", "b"), ("b", "c")])
    proposals.propose(database, graph, ("a", "LINKS_TO", "c"))
    visit(page, f"{base}/review")
    expect(page.locator(".score")).to_contain_text("Probability 42%")
    expect(page.locator(".evaluation")).to_contain_text("Of the best 10, 4 were held back.")
    page.keyboard.press("s")
    expect(page.locator("#end")).to_contain_text("has 70 more")
    page.get_by_role("link", name="Find more").click()
    expect(page.locator("[name=top]")).to_have_value("202")
