"""The manual keeps up with the product."""

import re
import shlex
import subprocess
import sys
from itertools import takewhile

import pytest
import typer.main
import yaml

import graphlode
from graphlode.api.app import PREFIX, create_app
from graphlode.cli import app
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.loaders.declaration import all_loaders
from graphlode.procedures.declaration import all_procedures
from scripts import update_signatures
from scripts.readme_hook import for_an_index
from scripts.update_docs import DOCS, updated

ROOT = DOCS.parent
PAGES = {
    page: page.read_text(encoding="utf-8")
    for page in (ROOT / "README.md", ROOT / "CONTRIBUTING.md", *DOCS.rglob("*.md"))
}
MANUAL = "\n".join(PAGES.values())
# graphlode passes these to the Neo4j that it starts.
SET_BY_GRAPHLODE = {"GRAPHLODE_SERVER_FILE", "NEO4J_CONF", "NEO4J_HOME"}


def commands(group, path="graphlode"):
    yield path, group
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, f"{path} {name}")


def mentions(text, word):
    return re.search(rf"(?<![\w-]){re.escape(word)}(?![\w-])", text)


COMMANDS = dict(commands(typer.main.get_command(app)))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_is_documented_on_a_page_that_names_its_command(name):
    """The flags that all procedures or all loaders share are on the page of `graphlode mine` or `load`."""
    family = name.rpartition(" ")[0]
    shared = {"graphlode mine": ("graphlode mine PROCEDURE", "options: load edges")}.get(family, ())
    shared += ("options: load edges",) * (
        name in ("graphlode profile", "graphlode report", "graphlode evaluate")
    )
    shared += ("graphlode load FORMAT",) * (family == "graphlode load")
    assert mentions(MANUAL, name)
    text = "\n".join(page for page in PAGES.values() if any(mentions(page, x) for x in (name, *shared)))
    flags = {flag for option in COMMANDS[name].params for flag in option.opts if flag.startswith("--")}
    assert [flag for flag in flags if not mentions(text, flag)] == []


def test_every_route_and_its_parameters_are_documented():
    def shape(path):
        return re.sub(r"\{\w+\}", "{}", path.removeprefix(PREFIX))

    documented = {}
    for row in re.findall(r"(?m)^\| (`[A-Z]+ /.*?) \|", PAGES[DOCS / "http.md"]):
        method = None
        for verb, path, query in re.findall(r"`(?:([A-Z]+) )?(/[^`?]*)\??([^`]*)`", row):
            method = verb.lower() or method
            query = query.replace("FILTERS", "".join(f"{name}=&" for name in LinkFilter.model_fields))
            documented[method, shape(path)] = {*re.findall(r"(\w+)=", query), "limit", "cursor"}
    missing = [
        (method, path, name)
        for path, operations in create_app(None, None).openapi()["paths"].items()
        for method, operation in operations.items()
        for name in ("limit", *(p["name"] for p in operation.get("parameters", ()) if p["in"] == "query"))
        if name not in documented.get((method, shape(path)), ())
    ]
    assert missing == []


def test_every_setting_and_public_name_is_documented():
    packages = ("api", "graphdb", "graphlode", "loaders", "procedures")
    files = (f for p in packages for ending in ("*.py", "*.java") for f in (ROOT / p).rglob(ending))
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    settings = set(re.findall(r'"((?:GRAPHLODE|NEO4J)_[A-Z_]+)"', source)) - SET_BY_GRAPHLODE
    assert "GRAPHLODE_HOME" in settings
    assert [name for name in settings if not mentions(MANUAL, name)] == []
    names = [*graphlode.__all__, *(name for name in dir(graphlode.Connection) if not name.startswith("_"))]
    assert [name for name in names if not mentions(PAGES[DOCS / "python.md"], name)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_command_line_accepts_the_examples(page):
    """Those in `sh` blocks need the reader's own data. `console` blocks are run by the database tests."""
    for block in re.findall(r"(?s)```sh\n(.*?)```", PAGES[page]):
        for line in re.findall(r"(?m)^graphlode (?!.*\[--)(.+)", block.replace("\\\n", " ")):
            words = list(
                takewhile(lambda word: word not in ("&", "|", ">"), shlex.split(line, comments=True))
            )
            name = "graphlode"
            while words and f"{name} {words[0]}" in COMMANDS:
                name += f" {words.pop(0)}"
            COMMANDS[name].make_context(name, words)


def test_every_declaration_has_its_table():
    wanted = [f"mine {name}" for name in all_procedures()]
    wanted += [f"load {name}" for name, loader in all_loaders().items() if loader.options.model_fields]
    assert [name for name in wanted if f"<!-- options: {name} -->" not in MANUAL] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_tables_are_current_and_links_lead_somewhere(page):
    assert updated(PAGES[page]) == PAGES[page], "run `make docs`"
    links = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", re.sub(r"(?s)```.*?```|`.*?`", "", PAGES[page]))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_signatures_for_editors_are_current():
    assert update_signatures.FILE.read_text(encoding="utf-8") == update_signatures.source(), "run `make docs`"


def test_help_imports_nothing_heavy():
    code = "import sys, graphlode.cli; print({'numpy', 'polars', 'neo4j', 'fastapi'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_container_files_fit_the_project():
    dockerfile = (ROOT / "docker/Dockerfile").read_text()
    copied = [
        name for line in re.findall(r"^COPY (?!--)(.+) \S+$", dockerfile, re.M) for name in line.split()
    ]
    assert copied
    assert [name for name in copied if not (ROOT / name).exists()] == []
    assert re.findall(r"^USER (\S+)", dockerfile, re.M)[-1] == "graphlode"
    services = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]
    version = re.search(r"org.neo4j:neo4j:(\S+),", (ROOT / "graphdb/local/server-jars.txt").read_text())[1]
    assert services["neo4j"]["image"] == f"neo4j:{version}-community"
    assert all(port.startswith("127.0.0.1:") for s in services.values() for port in s.get("ports", ()))


def test_the_readme_of_a_package_has_no_link_that_an_index_cannot_follow():
    text = "![picture](docs/a.png) [page](docs/a.md#part) [site](https://example.org)"
    assert for_an_index(text, {}) == " page [site](https://example.org)"
    known = {"GITHUB_SERVER_URL": "https://example.org", "GITHUB_REPOSITORY": "a/b", "GITHUB_SHA": "c"}
    assert re.findall(r"\((.*?)\)", for_an_index(text, known))[:2] == [
        "https://example.org/a/b/raw/c/docs/a.png",
        "https://example.org/a/b/blob/c/docs/a.md#part",
    ]
