"""Fixtures for all tests. Those that ask for `server`, `database`, `lode` or `cli` get a real Neo4j."""

import os
import subprocess
import sys
import uuid
from contextlib import closing, suppress
from pathlib import Path

import pytest
from hypothesis import settings as hypothesis_settings

import graphlode
from graphlode.graphdb.base import settings
from graphlode.graphdb.connect import open_database
from graphlode.graphdb.local.server import LocalServer
from tests.serving import Served, environment_of

# The tests' servers do not live long enough to gain from Java's optimising compiler, which would take a core.
# Without it, Java keeps too little room for the code that Neo4j compiles, and then interprets the rest.
os.environ.setdefault("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m")

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--own-server", action="store_true", help="run the database tests against NEO4J_URI")


def pytest_make_parametrize_id(val, argname):
    """Bytes stay out of a test's name: archives hold the time, and all processes must find the same names."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that need the same Neo4j go to the same process, so that each server is started once."""
    for item in items:
        if group := next((name for name in ("server", "local") if name in item.fixturenames), None):
            item.add_marker(pytest.mark.xdist_group(group))
            item.add_marker(pytest.mark.server)
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


def server_for_tests(home, *settings):
    """Tests fill and empty the database all the time, after which Neo4j would plan every query again."""
    (home / "conf").mkdir(parents=True, exist_ok=True)
    (home / "conf/custom.conf").write_text("\n".join(["dbms.cypher.min_replan_interval=1h", *settings, ""]))
    return LocalServer(home)


@pytest.fixture(scope="session", autouse=True)
def _home(tmp_path_factory):
    """Keeps caches out of the user's own home folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "GRAPHLODE_HOME", os.environ.get("GRAPHLODE_TEST_HOME") or str(tmp_path_factory.mktemp("user"))
        )
        yield


@pytest.fixture(scope="session")
def server(request, tmp_path_factory):
    """The address of the tests' Neo4j. A server in GRAPHLODE_TEST_HOME is reused and left running."""
    if request.config.getoption("--own-server"):
        yield settings.own_server()
    elif home := os.environ.get("GRAPHLODE_TEST_HOME"):
        yield server_for_tests(Path(home)).start()
    else:
        local = server_for_tests(tmp_path_factory.mktemp("home"))
        try:
            yield local.start()
        finally:
            local.stop()


@pytest.fixture(scope="session")
def database(server):
    with closing(open_database(server)) as opened:
        yield opened


@pytest.fixture(scope="session")
def lode(database):
    return graphlode.Connection(database)


@pytest.fixture
def graph(lode):
    """A name that no graph has yet; dropped afterwards."""
    name = f"test-{uuid.uuid4().hex[:8]}"
    yield name
    with suppress(graphlode.NotFoundError):
        lode.drop(name, with_decisions=True, force=True)


@pytest.fixture(scope="session")
def environment(server):
    """Variables that point a child process at the tests' Neo4j."""
    return os.environ | {
        "NEO4J_URI": server.uri,
        "NEO4J_USERNAME": server.username,
        "NEO4J_PASSWORD": server.password,
        "NEO4J_DATABASE": server.database,
    }


@pytest.fixture(scope="session")
def served(environment, tmp_path_factory):
    """`graphlode serve` on the tests' Neo4j."""
    with closing(Served(environment | {"GRAPHLODE_HOME": str(tmp_path_factory.mktemp("served"))})) as running:
        yield running


@pytest.fixture
def loaded(lode, graph, birds):
    """The name of a graph that holds `birds`."""
    lode.load("edges", birds, graph=graph)
    return graph


def run_cli(arguments, env):
    command = [sys.executable, "-m", "graphlode", *map(str, arguments)]
    return subprocess.run(command, env=env, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8")


@pytest.fixture(scope="session")
def cli(environment):
    """Runs the command line against the tests' Neo4j; keywords override the environment."""
    return lambda *arguments, **env: run_cli(arguments, environment | env)


@pytest.fixture
def home_cli(tmp_path):
    """Runs the command line with an empty GRAPHLODE_HOME of its own, `tmp_path / "home"`."""
    yield lambda *arguments: run_cli(arguments, environment_of(tmp_path / "home"))
    LocalServer(tmp_path / "home").stop()


@pytest.fixture(scope="session")
def real_data():
    """The folder of public data sets."""
    if not (folder := os.environ.get("GRAPHLODE_DATA")):
        pytest.skip("GRAPHLODE_DATA does not name a folder of real data")
    return Path(folder)


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file of the given name, and returns its path."""

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def birds(write):
    """An edge list with two plain concepts. Weka lacks the `wings` that other flightless birds have."""
    rows = [(bird, "flightless") for bird in ("Kiwi", "Ostrich", "Penguin", "Weka")]
    rows += [(bird, "feathers") for bird in ("Kiwi", "Ostrich", "Penguin", "Weka", "Eagle")]
    rows += [(bird, "runs") for bird in ("Kiwi", "Ostrich", "Penguin", "Weka")]
    rows += [(bird, "wings") for bird in ("Kiwi", "Ostrich", "Penguin", "Eagle")]
    rows += [(fish, part) for fish in ("Cod", "Eel", "Pike") for part in ("fins", "gills")]
    return write("birds.csv", "source,target\n" + "".join(f"{a},{b}\n" for a, b in rows))
