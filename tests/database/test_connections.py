"""Choosing a database, and what is said when the way to it fails."""

import asyncio
import socket
import ssl
import subprocess
import threading
from contextlib import closing, suppress
from dataclasses import replace
from shutil import which
from urllib.parse import urlsplit

import pytest

import graphlode
from graphlode import ConflictError, Control, DatabaseError, InputError, UnavailableError
from graphlode.api import services
from graphlode.graphdb.base.settings import Address
from graphlode.graphdb.bolt import database as bolt
from graphlode.graphdb.catalog import obstacles
from graphlode.graphdb.catalog.graphs import exclusively
from graphlode.graphdb.connect import open_database


class Relay:
    """Passes connections on to the tests' Neo4j. While it is `frozen`, it takes new ones and says nothing."""

    def __init__(self, server):
        self.frozen, self._server, self._sockets, self._silent = False, urlsplit(server.uri), [], set()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = replace(server, uri=f"bolt://127.0.0.1:{self._listener.getsockname()[1]}")
        threading.Thread(target=self._accept, daemon=True).start()

    def silence(self):
        """Pass nothing more on the open connections, and tell neither end."""
        self._silent.update(self._sockets)

    def cut(self):
        for end in self._sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def close(self):
        self._sockets.append(self._listener)
        self.cut()
        for end in self._sockets:
            end.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                self._sockets.append(client := self._listener.accept()[0])
                if not self.frozen:
                    self._sockets.append(to := socket.create_connection(("127.0.0.1", self._server.port)))
                    for ends in ((client, to), (to, client)):
                        threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, target):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                if source not in self._silent:
                    target.sendall(data)


@pytest.fixture
def relay(server, monkeypatch):
    monkeypatch.setattr(bolt, "ANSWER_SECONDS", 2)
    monkeypatch.setattr(bolt, "IDLE_SECONDS_NEARBY", 0)
    with closing(Relay(server)) as running:
        yield running


@pytest.fixture
def relayed(relay):
    with closing(open_database(relay.address)) as database:
        yield database


def test_a_login_without_a_uri_changes_that_of_the_settings(environment, monkeypatch):
    for key in ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD"):
        monkeypatch.setenv(key, environment[key])
    with pytest.raises(DatabaseError, match="no database 'sales'"):
        graphlode.connect(database="sales")
    with pytest.raises(DatabaseError, match="password of 'nobody'"):
        graphlode.connect(username="nobody")
    monkeypatch.setenv("NEO4J_PASSWORD", "wrong")
    graphlode.connect(password=environment["NEO4J_PASSWORD"]).close()
    assert graphlode.doctor(database="sales")[0].status == "failed"


def test_with_no_database_named_the_server_is_asked_for_the_users_home(server):
    for ask in (bolt.Database.verify, bolt.Database.state):
        with closing(bolt.Database(replace(server, database=""))) as database:
            ask(database)
            assert database.address == server


def test_a_frozen_server_is_told_from_one_that_is_down(relay, relayed, monkeypatch):
    monkeypatch.setattr(services, "HEALTH_SECONDS", 0.1)
    relay.frozen = True
    relay.silence()
    with pytest.raises(UnavailableError, match="gives no answer"):
        relayed.read("RETURN 1")
    with pytest.raises(UnavailableError, match="gives no answer"):
        asyncio.run(services.Services(relayed, None).check_neo4j())
    relay.frozen = False
    assert relayed.read("RETURN 1 AS one") == [{"one": 1}]


@pytest.mark.parametrize("lose", [Relay.silence, Relay.cut])
def test_a_dropped_idle_connection_is_replaced(relay, relayed, lose):
    lose(relay)
    assert relayed.run("RETURN 1 AS one") == [{"one": 1}]


def test_work_that_is_done_does_not_fail_with_the_connection_of_its_lock(relay, relayed, loaded):
    with exclusively(relayed, loaded, Control()):
        relay.cut()
    assert not relayed.read("MATCH (x:GraphlodeLock) RETURN x")


def test_a_read_that_times_out_is_not_called_a_write(database):
    endless = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN max(a * b % 7)"
    with pytest.raises(UnavailableError, match="query that took too long"), database.session() as session:
        session.begin_transaction(timeout=0.01).run(endless).consume()
    with pytest.raises(UnavailableError, match="A write timed out"):
        database.writing(lambda tx: tx.run(endless).consume(), timeout=0.01)


@pytest.mark.skipif(not which("openssl"), reason="openssl makes the certificate")
@pytest.mark.parametrize("scheme", ["bolt+s", "neo4j+s"])
def test_an_untrusted_certificate_is_named(tmp_path, scheme):
    pem = tmp_path / "server.pem"
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", pem]
    subprocess.run(["openssl", "req", "-x509", *key, "-subj", "/CN=localhost", "-out", pem], check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)

    def greet():
        while listener.fileno() >= 0:
            with suppress(OSError), listener.accept()[0] as client:
                context.wrap_socket(client, server_side=True)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(0.1)
        threading.Thread(target=greet, daemon=True).start()
        with pytest.raises(UnavailableError, match=r"certificate .* is not trusted.*\+ssc"):
            open_database(Address(f"{scheme}://127.0.0.1:{listener.getsockname()[1]}"))


def test_half_a_character_is_bad_input(lode, loaded):
    with pytest.raises(InputError, match="valid Unicode"):
        lode.mine("concepts", loaded, among=["\ud800"])


def test_a_constraint_that_would_refuse_the_results_stops_the_run_before_it_mines(
    lode, server, loaded, monkeypatch
):
    """Community edition has no such constraints, so their rows are given as Enterprise edition lists them."""
    rows = [
        {
            "name": name,
            "type": kind,
            "entityType": "RELATIONSHIP",
            "labelsOrTypes": [of],
            "properties": ["since"],
        }
        for name, kind, of in (
            ("dated", "RELATIONSHIP_PROPERTY_EXISTENCE", "HAS_ASPECT"),
            ("unique", "RELATIONSHIP_UNIQUENESS", "HAS_MEMBER"),
            ("theirs", "RELATIONSHIP_KEY", "KNOWS"),
        )
    ]
    monkeypatch.setattr(obstacles, "read_constraints", lambda database: rows)
    with pytest.raises(ConflictError, match=r"dated demands since of every HAS_ASPECT.*--no-write"):
        lode.mine("concepts", loaded)
    assert len(lode.mine("concepts", loaded, write=False))
    obstacles.check_storable(None, ["PseudoClique"])
    checks = graphlode.doctor(server.uri, password=server.password)
    assert [check.status for check in checks if check.name == "constraints"] == ["warning"]
