"""A real browser on a real server. Any script error, refused resource or foreign request fails the test."""

import json

import pytest

from tests.web.chromium import PATIENCE_MS, started_browser
from tests.web.support import HEADER, csv_text, holey


@pytest.fixture(scope="package")
def browser():
    with started_browser() as started:
        yield started


@pytest.fixture
def page(browser, served):
    context = browser.new_context(base_url=served.url, permissions=["clipboard-read", "clipboard-write"])
    context.set_default_timeout(PATIENCE_MS)
    opened, faults = context.new_page(), []

    def logged(message):
        # Tests provoke failed requests to pages and to the API, but never to static files.
        provoked = message.text.startswith("Failed to load") and "/static/" not in message.location["url"]
        if message.type == "error" and not provoked:
            faults.append(message.text)

    opened.on("console", logged)
    opened.on("pageerror", lambda error: faults.append(str(error)))
    opened.on("request", lambda sent: sent.url.startswith(served.url) or faults.append(sent.url))
    yield opened
    context.close()
    assert faults == []


@pytest.fixture
def load(lode, graph, write):
    """Loads rows, the first of which is the header, and returns the address of the graph's pages."""

    def load_rows(rows, name="edges.csv", **options):
        lode.load("edges", write(name, csv_text(rows)), graph=graph, **options)
        return f"/graphs/{graph}"

    return load_rows


@pytest.fixture
def proposed(load, lode, graph):
    """Mines a graph with that many holes, and returns them in their order as (source, target)."""

    def mine(count):
        load([HEADER, *holey(count)])
        return [(link["source"], link["target"]) for link in lode.mine("links", graph, rank="paper")]

    return mine


@pytest.fixture
def verdicts(lode, graph):
    """Gives the standing verdicts by (source, target)."""

    def standing():
        return {
            (d["source"], d["target"]): d["verdict"] for d in map(json.loads, lode.export("decisions", graph))
        }

    return standing
