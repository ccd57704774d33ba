import json
from contextlib import closing

import pytest
from starlette.datastructures import Headers

from graphlode import UsageError
from graphlode.api.access.guard import MAX_BODY_BYTES, is_local
from graphlode.api.access.policy import Access
from graphlode.api.access.proxy import is_own_origin
from tests.serving import Served
from tests.support import one_line_error


def test_the_token_is_asked_for_everywhere_but_health(environment, tmp_path):
    with closing(
        Served(environment | {"GRAPHLODE_HOME": str(tmp_path), "GRAPHLODE_TOKEN": "sesame"})
    ) as served:
        assert served.api.get("/health").status_code == 200
        for path in ("/graphs", "/openapi.json", f"{served.url}/"):
            assert served.api.get(path).status_code == 401
        assert served.api.get("/graphs", headers={"Authorization": "Bearer sesam"}).status_code == 401
        assert served.api.get("/graphs", headers={"Authorization": "Basic ?"}).status_code == 401
        assert served.api.get("/graphs", headers={"Authorization": "Bearer sesame"}).status_code == 200
        assert served.api.get("/graphs", auth=("anyone", "sesame")).status_code == 200


def test_an_open_address_needs_a_token(cli):
    assert "GRAPHLODE_TOKEN" in one_line_error(cli("serve", "--host", "192.0.2.1", GRAPHLODE_TOKEN=""), 2)


def test_a_taken_port_is_explained(cli, served, tmp_path):
    done = cli("serve", "--port", served.url.rpartition(":")[2], GRAPHLODE_HOME=str(tmp_path))
    assert "--port" in one_line_error(done)


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:1", 200),
        ("[::1]", 200),
        ("evil.example", 400),
        ("localhost.evil.example", 400),
        ("[", 400),
    ],
)
def test_foreign_hosts_are_refused(served, host, status):
    assert served.api.get("/graphs", headers={"Host": host}).status_code == status


def test_an_open_server_goes_by_addresses_and_listed_names(tmp_path):
    access = Access(tmp_path, "0.0.0.0", "token", ("lode.example",))
    assert [access.knows(host) for host in ("192.0.2.1", "lode.example", "evil.example")] == [
        True,
        True,
        False,
    ]
    assert not Access(tmp_path).knows("192.0.2.1")


@pytest.mark.parametrize(
    "headers", [{"Origin": "http://evil.example"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}]
)
def test_cross_site_writes_are_refused(served, headers):
    assert served.api.delete("/jobs/0", headers=headers).status_code == 403
    assert served.api.delete("/jobs/0", headers={"Origin": served.url}).status_code == 404


def test_oversized_bodies_are_refused_with_or_without_a_length(served):
    body, headers = b" " * (MAX_BODY_BYTES + 1), {"Content-Type": "application/json"}
    for content in (body, iter([body])):
        assert served.api.post("/graphs/g/jobs", content=content, headers=headers).status_code == 413


def test_a_cypher_call_from_another_database_is_refused(served, lode, loaded):
    [own] = lode.query("CALL db.info() YIELD id, name")
    for calling, cause in (
        (f"{own['id']} sales", "NEO4J_DATABASE=sales"),
        (f"0 {own['name']}", "another Neo4j"),
    ):
        job = {"procedure": "concepts"}
        answer = served.api.post(f"/graphs/{loaded}/jobs", json=job, headers={"Graphlode-Database": calling})
        assert (answer.status_code, cause in answer.json()["detail"]) == (409, True)


@pytest.mark.parametrize(
    "sign", ["X-Forwarded-For", "X-Forwarded-Proto", "Forwarded", "X-Real-IP", "Via"], ids=str.lower
)
def test_a_forwarded_request_is_not_local(served, sign):
    answer = served.api.get("/me", headers={sign: "127.0.0.1"})
    assert (answer.status_code, "token create" in answer.json()["detail"]) == (401, True)
    assert served.api.post("/session", json={"token": "any"}, headers={sign: "127.0.0.1"}).status_code == 401
    assert served.api.get("/health", headers={sign: "127.0.0.1"}).status_code == 200


@pytest.mark.parametrize(
    ("host", "version", "local"),
    [("localhost:9", "1.1", True), ("lode.example", "1.1", False), ("127.0.0.1:8000", "1.0", False)],
)
def test_a_proxy_that_adds_no_header_is_noticed(host, version, local):
    assert is_local({"headers": [(b"host", host.encode())], "http_version": version}) == local


@pytest.mark.parametrize(
    ("origin", "headers", "status"),
    [
        ("https://localhost:8443", {"Host": "localhost:8443"}, 404),
        ("https://localhost:8443", {"Host": "localhost"}, 404),
        ("https://lode.example:8443", {"Sec-Fetch-Site": "same-origin"}, 404),
        ("https://localhost:8444", {"Host": "localhost:8443"}, 403),
        ("https://localhost:8444", {"Host": "localhost", "Sec-Fetch-Site": "same-site"}, 403),
        ("http://localhost:8080", {"Host": "localhost"}, 403),
    ],
)
def test_a_page_behind_a_proxy_may_write_from_its_own_port(served, origin, headers, status):
    assert served.api.delete("/jobs/0", headers=headers | {"Origin": origin}).status_code == status


@pytest.mark.parametrize(
    "headers",
    [
        {"forwarded": 'for=192.0.2.1;host="lode.example:8080";proto=http'},
        {"x-forwarded-host": "lode.example:8080, inner.example"},
        {"host": "lode.example", "x-forwarded-port": "8080"},
    ],
)
def test_a_proxy_can_say_which_address_was_asked_for(headers):
    own = [is_own_origin(f"http://lode.example:{port}", Headers(headers)) for port in (8080, 8081)]
    assert own == [True, False]


@pytest.mark.parametrize("root", ["lode", "//elsewhere.example", "/a/../b", "/api", '/a"b'])
def test_what_is_no_sub_path_is_refused(tmp_path, root):
    with pytest.raises(UsageError, match="GRAPHLODE_ROOT_PATH"):
        Access(tmp_path, root=root)


@pytest.mark.parametrize(
    "field", [{"labels": ["\ud800"]}, {"among": ["\udfff"]}, {"parameters": {"a": "\ud800"}}]
)
def test_half_a_character_in_a_job_is_refused(served, field):
    body, headers = json.dumps({"procedure": "concepts"} | field), {"Content-Type": "application/json"}
    answer = served.api.post("/graphs/database/jobs", content=body, headers=headers)
    assert (answer.status_code, "Unicode" in answer.json()["detail"]) == (422, True)
