"""Small graphs for the pages, and checks that hold for any page."""

import csv
import io
from pathlib import Path

from playwright.sync_api import expect

HEADER = ("source", "target")

_LEAST_CONTRAST = Path(__file__).with_name("contrast.js").read_text(encoding="utf-8")


def csv_text(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def holey(groups, size=5, mark=""):
    """Groups whose members have the same traits, but for member 0, which lacks trait 0."""
    return [
        (f"{mark}member {g}.{m}", f"{mark}trait {g}.{t}")
        for g in range(groups)
        for m in range(size)
        for t in range(4)
        if m or t
    ]


def visit(page, path):
    response = page.goto(path)
    assert response.status == 200, page.locator("main").inner_text()


def shown(page):
    """The source and target of the link on the card."""
    card = page.locator(".card:visible")
    return card.get_attribute("data-source"), card.get_attribute("data-target")


def press(page, key):
    """Presses a key once its button is live. Keys rest for a moment after a card has changed by itself."""
    expect(page.locator(f"#desk [aria-keyshortcuts={key.upper()}]")).to_be_enabled()
    page.keyboard.press(key)


def saved(page):
    """Waits until the page has sent all of its verdicts."""
    expect(page.locator("[data-saving]")).to_have_count(0)


def assert_job_ends(page, status):
    """A job may have to compile its kernels first."""
    badge = page.locator("#jobs .row:not([data-job]) .status")
    badge.wait_for(timeout=240_000)
    expect(badge).to_have_text(status)


def assert_readable(page):
    """Light on a desk and dark on a phone: nothing sticks out, and all text has the contrast of WCAG AA."""
    for scheme, width in (("dark", 360), ("light", 1280)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 720})
        assert page.evaluate("document.documentElement.scrollWidth") <= width, page.url
        contrast, is_dark = page.evaluate(_LEAST_CONTRAST)
        assert contrast >= 4.5, (page.url, scheme)
        assert is_dark == (scheme == "dark")
