# This workflow has not been run yet: the project is developed without access to GitHub's runners.
name: check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Install
        run: python -m pip install --constraint constraints.txt --editable '.[dev]'
      - name: Install a browser for the tests of the pages
        run: |
          playwright install --with-deps chromium
          python -c '
          from playwright.sync_api import sync_playwright
          with sync_playwright() as playwright:
              print(f"GRAPHLODE_CHROMIUM={playwright.chromium.executable_path}")' >> "$GITHUB_ENV"
      - name: Lint
        run: ruff check . && ruff format --check . && mypy && lint-imports
      # Windows has no `make`, and the Makefile's paths are those of Unix.
      - name: Test
        run: pytest --numprocesses 2 --dist loadgroup -m 'not stress'

  package:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build the wheel, and use it outside the checkout
        run: |
          python -m pip wheel --no-deps --wheel-dir dist .
          python -m venv "$RUNNER_TEMP/venv"
          "$RUNNER_TEMP/venv/bin/pip" install --constraint constraints.txt dist/*.whl
          cd "$RUNNER_TEMP"
          venv/bin/python -c 'import graphlode; graphlode.report(graphlode.example_path()).save("report.html")'
      - uses: actions/upload-artifact@v4
        with:
          name: wheel
          path: dist/*.whl
      - name: Build the container
        run: |
          docker build --file docker/Dockerfile --tag graphlode .
          docker run --rm graphlode --version
      - name: Build the manual
        run: make site
