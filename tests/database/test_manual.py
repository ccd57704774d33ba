"""The examples of the manual and of the docstrings, run as a reader would."""

import doctest
import inspect
import re
import shlex
from contextlib import suppress

import pytest

import graphlode
from scripts.update_docs import DOCS

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))]
PUBLIC = {name: getattr(graphlode, name) for name in graphlode.__all__}
PUBLIC |= {
    f"Connection.{name}": method
    for name, method in inspect.getmembers(graphlode.Connection, inspect.isfunction)
    if not name.startswith("_")
}


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text(encoding="utf-8"))


def pages_with(language):
    return pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name)


@pytest.fixture
def reader(lode, environment, monkeypatch):
    """The reader's database is the tests', and has none of the examples' graphs yet."""
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(DOCS.parent)
    yield
    for name in ("animals", "cafes"):
        with suppress(graphlode.NotFoundError):
            lode.drop(name, with_decisions=True)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_explains_its_parameters_and_its_example_runs(name, lode, reader):
    text = inspect.getdoc(PUBLIC[name])
    if inspect.isfunction(PUBLIC[name]):
        parameters = inspect.signature(PUBLIC[name]).parameters.keys() - {"self"}
        assert [parameter for parameter in parameters if f"\n    {parameter}: " not in text] == []
    if "animals" in text:
        lode.load("edges", graphlode.example_path(), graph="animals")
    test = doctest.DocTestParser().get_doctest(text, {"graphlode": graphlode, "lode": lode}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.IGNORE_EXCEPTION_DETAIL).run(test)
    assert tried
    assert not failed


@pages_with("console")
def test_a_session_prints_what_the_page_shows(page, cli, reader):
    """A page may leave lines out. Times and the widths of columns vary."""

    def lines(text):
        plain = (" ".join(re.sub(r"[\d.]+ s\b|─+", "", line).split()) for line in text.splitlines())
        return [line for line in plain if line not in ("", "…")]

    for step in re.split(r"(?m)^\$ ", "".join(blocks(page, "console")))[1:]:
        command, _, shown = step.replace("\\\n", " ").partition("\n")
        done = cli(*shlex.split(command)[1:])
        assert done.returncode == 0, done.stderr
        printed = lines(done.stdout + done.stderr)
        assert [line for line in lines(shown) if line not in printed] == [], done.stdout + done.stderr


@pages_with("python")
def test_python_examples_run(page, reader):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert "graphlode" in names


@pages_with("cypher")
def test_neo4j_accepts_the_queries(page, lode):
    for block in blocks(page, "cypher"):
        assert lode.query(f"EXPLAIN {block}", dict.fromkeys(re.findall(r"\$(\w+)", block), "")) == []
