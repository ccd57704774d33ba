import functools
import hashlib
import http.server
import threading

import pytest

from graphlode import Control, UnavailableError
from graphlode.graphdb.local import jars
from graphlode.graphdb.local.jars import Jar, fetch

CONTENT = b"not really a jar"
JAR = Jar(hashlib.sha256(CONTENT).hexdigest(), "org.example", "thing", "1.0", "linux")


@pytest.fixture
def mirror(tmp_path, write, monkeypatch):
    """A repository. It first gives the statuses, each with its headers, that a test puts into this list."""
    refusals = []

    class Repository(http.server.SimpleHTTPRequestHandler):
        def do_GET(self):
            if not refusals:
                return super().do_GET()
            status, headers = refusals.pop(0)
            self.send_response(status)
            for name, value in (headers | {"Content-Length": "0"}).items():
                self.send_header(name, value)
            return self.end_headers()

    monkeypatch.setattr(jars, "FIRST_PAUSE", 0)
    write("mirror/org/example/thing/1.0/thing-1.0-linux.jar", CONTENT)
    handler = functools.partial(Repository, directory=tmp_path / "mirror")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("GRAPHLODE_MAVEN_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("GRAPHLODE_CACHE", str(tmp_path / "cache"))
        yield refusals
        server.shutdown()


def test_a_cut_off_jar_is_fetched_again(mirror):
    [path] = fetch([JAR], Control())
    path.write_bytes(CONTENT[:5])
    assert fetch([JAR], Control())[0].read_bytes() == CONTENT


def test_a_wrong_sum_is_refused_and_not_kept(mirror):
    with pytest.raises(UnavailableError, match="checksum is wrong"):
        fetch([JAR._replace(sha256="0" * 64)], Control())
    assert not JAR.path.exists()


@pytest.mark.parametrize(
    ("status", "cause"), [(401, "login"), (403, "login"), (404, "does not have it"), (503, "again later")]
)
def test_a_refusal_is_told_as_what_it_is(mirror, status, cause):
    mirror += [(status, {})] * jars.ATTEMPTS
    with pytest.raises(UnavailableError, match=cause):
        fetch([JAR], Control())


@pytest.mark.parametrize("pause", ["0", "Wed, 21 Oct 2015 07:28:00 GMT", "soon"])
def test_a_busy_repository_is_asked_again(mirror, pause):
    mirror.append((429, {"Retry-After": pause}))
    assert fetch([JAR], Control())[0].read_bytes() == CONTENT
