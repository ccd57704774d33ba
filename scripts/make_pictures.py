"""Makes the pictures in docs/images/, from the example of cafés and a Neo4j of its own."""

import sys
import tempfile
from contextlib import closing
from pathlib import Path

from playwright.sync_api import sync_playwright

import graphlode
from graphlode.graphdb.connect import open_database
from graphlode.graphdb.local.server import LocalServer
from tests.serving import Served, environment_of
from tests.web.chromium import MISSING, find_chromium, launch

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        server = LocalServer(Path(folder, "home"))
        try:
            with graphlode.Connection(open_database(server.start())) as lode:
                lode.load("edges", graphlode.example_path("cafes"), graph="cafes")
                concept = f"{lode.mine('concepts', 'cafes').run.id}-1"
                lode.mine("links", "cafes", top=200)
                lode.report("cafes").save(report := Path(folder, "report.html"))
            with closing(Served(environment_of(server.home))) as served:
                pages = f"{served.url}/graphs/cafes"
                addresses = report.as_uri(), f"{pages}/review", f"{pages}/patterns/{concept}"
                _photograph(dict(zip(("report", "review", "concept"), addresses, strict=True)))
        finally:
            server.stop()


def _photograph(addresses: dict[str, str]) -> None:
    with sync_playwright() as playwright:
        browser = launch(playwright, find_chromium() or sys.exit(MISSING))
        for name, address in addresses.items():
            page = browser.new_page(viewport={"width": 1040, "height": 720})
            page.goto(address, timeout=120_000)
            page.locator("figure, svg.network").first.wait_for(timeout=120_000)
            page.screenshot(path=IMAGES / f"{name}.png")
        browser.close()


if __name__ == "__main__":
    main()
