"""The machine's own Chromium, headless. No browser is ever downloaded."""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager

import pytest
from playwright.sync_api import Browser, Playwright, expect, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
MISSING = "Chromium is not on PATH, and GRAPHLODE_CHROMIUM does not name it"
# Only keeps a failure from hanging.
PATIENCE_MS = 30_000

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium() -> str | None:
    names = [name] if (name := os.environ.get("GRAPHLODE_CHROMIUM")) else NAMES
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright: Playwright, path: str) -> Browser:
    return playwright.chromium.launch(executable_path=path, args=_QUIET)


@contextmanager
def started_browser() -> Iterator[Browser]:
    """Without Chromium the test is skipped, or in CI fails."""
    if not (path := find_chromium()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(MISSING)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright, closing(launch(playwright, str(path))) as browser:
        yield browser
