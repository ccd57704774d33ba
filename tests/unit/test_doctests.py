"""The examples in the source's docstrings. Those of public names run with the manual's, on a database."""

import doctest
import importlib

import pytest

import graphlode
from scripts.update_docs import DOCS

ROOT = DOCS.parent
FOLDERS = ("api", "graphdb", "loaders", "procedures", "graphlode/cli", "graphlode/rendering")
MODULES = sorted(
    ".".join(("graphlode", *path.relative_to(ROOT).with_suffix("").parts)).replace(
        "graphlode.graphlode", "graphlode"
    )
    for folder in FOLDERS
    for path in (ROOT / folder).rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_give_what_they_show(name):
    module = importlib.import_module(name.removesuffix(".__init__"))
    public = {
        f"{module.__name__}.{x}" for x in graphlode.__all__ if vars(module).get(x) is getattr(graphlode, x)
    }
    found = [
        test
        for test in doctest.DocTestFinder().find(module, extraglobs={"graphlode": graphlode})
        if test.examples
    ]
    assert found
    runner = doctest.DocTestRunner()
    assert [test.name for test in found if test.name not in public and runner.run(test).failed] == []
