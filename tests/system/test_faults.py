"""Killing the client or Neo4j in the middle of a load, a write-back and a decision."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

from graphlode import ConflictError, Control
from graphlode.graphdb.local.server import StoreRejectedError
from graphlode.graphdb.pull.cache import DATA_VERSION
from tests.serving import Served, eventually

pytestmark = pytest.mark.stress

LINK = ("Weka", "LINKS_TO", "wings")

# Does one thing, and pauses just before the nth of its transactions commits.
CLIENT = """
import sys, graphlode
from graphlode.graphdb.model import portions
from graphlode.graphdb.bolt.database import Database

what, graph, path = sys.argv[1:]
portions.PORTION_ROWS, portions.EDGES_A_TRANSACTION = 200, 100
writing, count = Database.writing, 0

def pausing(self, work, *arguments, **keywords):
    def then_pause(tx):
        global count
        result = work(tx)
        count += 1
        if count == (3 if what == "load" else 1):
            print("paused", flush=True)
            input()
        return result
    return writing(self, then_pause, *arguments, **keywords)

lode = graphlode.connect()
Database.writing = pausing
try:
    if what == "load":
        lode.load("edges", path, graph=graph + "-load")
    elif what == "mine":
        lode.mine("concepts", graph + "-mine")
    else:
        lode.review("undo", graph, "Weka", "LINKS_TO", "wings", curator="b")
except graphlode.UnavailableError:
    sys.exit(3)
"""


def contents(lode, graph):
    return lode.query(
        "MATCH (a {graph: $g}) OPTIONAL MATCH (a)-[r]->(b) "
        "RETURN a.id AS a, a.verdict AS verdict, type(r) AS type, r.n AS n, b.id AS b "
        "ORDER BY a, verdict, type, n, b",
        {"g": graph},
    )


@pytest.mark.parametrize("victim", ["client", "neo4j"])
def test_nothing_acknowledged_is_lost_and_nothing_half_done_shows(
    victim, local, lode, loaded, environment, birds, write
):
    rows = write("rows.csv", "source,target,n\n" + "".join(f"{i % 30},{i % 7},{i % 2}\n" for i in range(600)))
    lode.load("edges", rows, graph=f"{loaded}-clean")
    lode.load("edges", birds, graph=f"{loaded}-mine")
    lode.mine("concepts", f"{loaded}-mine")
    lode.mine("links", loaded, rank="paper")
    lode.review("accept", loaded, *LINK, curator="a")
    acknowledged = [contents(lode, name) for name in (loaded, f"{loaded}-mine")]

    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "env": environment}
        commands = [[sys.executable, "-c", CLIENT, what, loaded, rows] for what in ("load", "mine", "decide")]
        clients = [stack.enter_context(subprocess.Popen(command, **pipes)) for command in commands]
        assert [client.stdout.readline() for client in clients] == [b"paused\n"] * 3
        if victim == "client":
            for client in clients:
                client.kill()
        else:
            served = stack.enter_context(closing(Served(environment)))
            local.process().kill()
            eventually(lambda: local.process() is None)
            for client in clients:
                client.stdin.write(b"\n")
                client.stdin.flush()
            assert [client.wait() for client in clients] == [3, 3, 3]
            assert {served.api.get(path).status_code for path in ("/health", "/graphs")} == {503}
            local.start()
            assert served.api.get(f"/graphs/{loaded}").status_code == 200

    assert [contents(lode, name) for name in (loaded, f"{loaded}-mine")] == acknowledged
    with pytest.raises(ConflictError, match="interrupted"):
        lode.mine("concepts", f"{loaded}-load")
    assert 0 < lode.load("edges", rows, graph=f"{loaded}-load").new_edges < 600
    assert contents(lode, f"{loaded}-load") == contents(lode, f"{loaded}-clean")
    assert [lode.mine("concepts", f"{loaded}-mine").run] == lode.runs(f"{loaded}-mine")
    assert lode.review("undo", loaded, *LINK, curator="b").status == "open"


def test_a_backup_brings_back_data_runs_and_decisions(cli, lode, loaded, tmp_path, write):
    lode.mine("links", loaded, rank="paper")
    lode.review("accept", loaded, *LINK, curator="a")
    before, runs, backup = contents(lode, loaded), lode.runs(loaded), tmp_path / "backup.dump"
    ask_version = f"CALL {DATA_VERSION}()"
    version = lode.query(ask_version)
    assert version[0]["token"]
    assert cli("db", "backup", backup).returncode == 0
    assert lode.query(ask_version) != version  # A pull that was kept is not trusted after a restart.
    assert "exists already" in cli("db", "backup", backup).stderr
    assert "--yes" in cli("db", "restore", backup).stderr
    cut_off = write("cut.dump", backup.read_bytes()[:-2000])
    assert "nothing was changed" in cli("db", "restore", cut_off, "--yes").stderr
    assert lode.runs(loaded) == runs
    lode.drop(loaded, with_decisions=True)
    assert cli("db", "restore", backup, "--yes").returncode == 0
    assert (lode.runs(loaded), contents(lode, loaded)) == (runs, before)


def test_a_store_that_does_not_open_gives_way_to_the_old_one(local, lode, loaded):
    before = contents(lode, loaded)
    with local.side_home() as side, pytest.raises(StoreRejectedError, match="cannot open its database"):
        for part in ("databases/neo4j/neostore", "transactions/neo4j/neostore.transaction.db.0"):
            (side / "data" / part).parent.mkdir(parents=True)
            (side / "data" / part).write_bytes(b"no store" * 2000)
        local.adopt(side, Control())
    assert contents(lode, loaded) == before


def test_a_frozen_server_is_reported_as_such(local, cli, environment):
    """Every answer must come while it is still frozen."""
    local.start()
    with closing(Served(environment)) as served:
        served.api.get("/graphs").raise_for_status()
        local.process().suspend()
        try:
            with ThreadPoolExecutor() as pool:
                commands = [pool.submit(cli, *words) for words in (["db", "status"], ["doctor"])]
                answers = [served.api.get(path) for path in ("/health", f"{served.url}/")]
        finally:
            local.process().resume()
        assert [(answer.status_code, "gives no answer" in answer.text) for answer in answers] == [
            (503, True)
        ] * 2
        done = [command.result() for command in commands]
        assert [(each.returncode, "gives no answer" in each.stdout) for each in done] == [(1, True)] * 2
        eventually(lambda: served.api.get("/health").status_code == 200)
