import socket
import threading
from contextlib import ExitStack, closing
from email.utils import formatdate

import pytest

from graphlode import Control, InputError, dry_run
from graphlode.graphdb.base.errors import CancelledError, UnavailableError, UsageError
from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.selection import Selection, View
from graphlode.loaders.report import Report
from graphlode.loaders.sparql import endpoint
from graphlode.python.files import read
from tests.endpoint import FakeEndpoint, Habits
from tests.loaded import loaded

PROLOGUE = """
@prefix dbo: <http://dbpedia.org/ontology/> . @prefix dbr: <http://dbpedia.org/resource/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
DBR = "http://dbpedia.org/resource/"


def films(count, cast=90):
    """Every subject is a film. The first has more statements than a small answer holds."""
    lines = [
        f"dbr:Été_{i} a dbo:Film ; dbo:director dbr:P{i % 7} ; "
        f'rdfs:label "F{i}"@en, "F{i}"@fr ; dbo:runtime {i} .'
        for i in range(count)
    ]
    return PROLOGUE + "\n".join(lines + [f"dbr:Été_0 dbo:starring dbr:P{i} ." for i in range(cast)])


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setattr(endpoint, "FIRST_PAUSE", 0.001)
    with ExitStack() as stack:
        yield lambda turtle, **habits: stack.enter_context(closing(FakeEndpoint(turtle, Habits(**habits))))


REQUESTS = [
    {"class_": "dbo:Film"},
    {"around": "dbr:Été_0", "hops": 3},
    {"query": "CONSTRUCT WHERE { ?s ?p ?o }"},
    {"query": "SELECT ?film ?p ?value { ?film a dbo:Film ; ?p ?value } # all {of them"},
]
MISBEHAVIOUR = [
    {},
    {"max_rows": 25},
    {"max_rows": 25, "silent": True},
    {"slow_rows": 45},
    {"max_rows": 60, "slow_rows": 45, "trouble": {1: "throttle", 2: "throttle", 4: "notice", 7: "hang-up"}},
]


@pytest.mark.parametrize("habits", MISBEHAVIOUR, ids=str)
@pytest.mark.parametrize("request_", REQUESTS, ids=lambda request: next(iter(request)))
def test_the_graph_is_that_of_the_dump_whatever_the_endpoint_does(serve, write, request_, habits):
    server = serve(films(60), **habits)
    assert loaded("sparql", server.url, **request_).graph == loaded("rdf", write("all.ttl", films(60))).graph
    assert server.offences == []
    assert bool(server.timed_out) == ("slow_rows" in habits)


def test_more_members_than_a_sorted_offset_reaches(serve):
    server = serve(PROLOGUE + "".join(f"dbr:F{i} a dbo:Film .\n" for i in range(10_300)))
    assert dry_run("sparql", server.url, class_="dbo:Film").edges == {"rdf__type": 10_300}
    assert server.offences == []


def test_an_answer_that_never_comes_is_asked_for_in_parts(serve):
    server = serve(films(2, cast=0), slow_rows=5, timeouts=("stall",))
    assert dry_run("sparql", server.url, class_="dbo:Film", timeout=1).edges["dbo__director"] == 2
    assert server.timed_out


@pytest.mark.parametrize("way", Habits().timeouts)
def test_a_part_is_never_taken_for_the_whole(serve, way):
    with pytest.raises(UnavailableError, match="even for a few rows"):
        dry_run("sparql", serve(films(9), slow_rows=1, timeouts=(way,)).url, class_="dbo:Film")


@pytest.mark.parametrize(
    ("habits", "error", "cause"),
    [
        (
            {"trouble": dict.fromkeys(range(99), "notice")},
            UnavailableError,
            r"a page .*\(Under maintenance\)",
        ),
        ({"trouble": {1: "throttle"}, "retry_after": "86400"}, UnavailableError, "a pause of 86,400 s"),
        ({"needs_contact": True}, InputError, "403.*--contact"),
        ({"max_rows": 5, "ignores_filters": True}, InputError, "do not advance"),
    ],
)
def test_failures_name_their_cause(serve, habits, error, cause):
    with pytest.raises(error, match=cause):
        dry_run("sparql", serve(films(9), **habits).url, class_="dbo:Film")


def test_wrong_requests(serve):
    url = serve(films(1)).url
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(UnavailableError, match="Cannot reach"):
            dry_run("sparql", f"http://127.0.0.1:{unused.getsockname()[1]}/", around="dbr:A")
    for address, options, error, cause in [
        (url, {}, UsageError, "one of --class"),
        ("dump.ttl", {"around": "dbr:A"}, UsageError, "load rdf"),
        (url, {"around": "dbr:A> ?p ?o } #"}, UsageError, "neither an IRI"),
        (url, {"query": "DELETE WHERE { ?s ?p ?o }"}, UsageError, "must be a CONSTRUCT"),
        (url, {"query": "SELECT ?s { ?s ?p ?o }"}, UsageError, "not 1 variables"),
        (url, {"query": "CONSTRUCT { ?s x:y ?o } { ?s ?p ?o }"}, UsageError, "prefix"),
        (url, {"query": "SELECT ?s ?p ?o { ?s ?p }"}, InputError, "rejects the query: Virtuoso 37000"),
        (url, {"class_": "dbo:Flim"}, InputError, "no members"),
        (url.replace("sparql", "page"), {"around": "dbr:A"}, InputError, "404"),
    ]:
        with pytest.raises(error, match=cause):
            dry_run("sparql", address, **options)


def test_a_contact_and_a_redirect(serve):
    server = serve(films(80), needs_contact=True)
    moved = server.url.replace("sparql", "moved")
    assert dry_run("sparql", moved, class_="dbo:Film", contact="me@example.org").edges["rdf__type"] == 80


def test_a_long_first_query_survives_a_redirect(serve):
    moved = serve(films(3)).url.replace("sparql", "moved")
    query = "CONSTRUCT WHERE { ?s a ?o } # " + "x" * 2000
    assert dry_run("sparql", moved, query=query).edges == {"rdf__type": 3}


@pytest.mark.parametrize("word", ["added", "deleted", "loaded"])
def test_a_query_is_never_sent_as_an_update(serve, word):
    client = endpoint.Endpoint(serve(films(3)).url, None, 10, Control())
    assert len(client.ask(f"# Films\n# {word} since May\nSELECT ?s {{ ?s a ?o }}").rows) == 3


def test_a_wait_can_be_cancelled(serve):
    server, control = serve(films(1), trouble={1: "throttle"}, retry_after="600"), Control()
    threading.Timer(0.2, control.cancel).start()
    with pytest.raises(CancelledError):
        dry_run("sparql", server.url, class_="dbo:Film", control=control)


def test_retry_after_may_be_a_date():
    assert 50 < endpoint._seconds(formatdate(endpoint.time.time() + 100, usegmt=True)) <= 101
    assert endpoint._seconds("soon") is None


def test_hops_directions_and_the_rim(serve):
    chain = "dbr:A dbo:to dbr:B . dbr:B dbo:to dbr:C ; a dbo:K ."
    chain += "dbr:C dbo:to dbr:D ; a dbo:K ; rdfs:label 'Sea'@en ."
    url = serve(PROLOGUE + chain + "dbr:Stranger a dbo:K .").url

    def steps(**options):
        edges = loaded("sparql", url, around="dbr:B", **options).edges
        return {start[-1] + end[-1] for start, _, end in edges}

    assert steps() == {"AB", "BC", "BK"}
    assert steps(direction="out") == {"BC", "BK"}
    assert steps(rim_types=True) == {"AB", "BC", "BK", "CK"}
    assert steps(hops=9) == {"AB", "BC", "CD", "BK", "CK"}
    assert loaded("sparql", url, around="dbr:B").nodes[DBR + "C"]["name"] == "Sea"


def test_a_sample_does_not_depend_on_the_pages(serve):
    one, other = (
        loaded("sparql", serve(films(40, 0), max_rows=n).url, class_="dbo:Film", limit=9) for n in (6, 99)
    )
    assert one.graph == other.graph
    assert sum(kind == "rdf__type" for _, kind, _ in one.edges) == 9


def test_wikidata_has_its_own_word_for_membership(serve):
    turtle = "@base <http://www.wikidata.org/> . <entity/Q1> <prop/direct/P31> <entity/Q5> ."
    assert dry_run("sparql", serve(turtle).url, class_="wd:Q5").edges == {"wdt__P31": 1}


def test_blank_nodes_of_different_answers_stay_apart(serve):
    server = serve(
        PROLOGUE + "".join(f"dbr:F{i} a dbo:Film ; dbo:cut [ dbo:runtime {i} ] ." for i in range(12))
    )
    whole = loaded("sparql", server.url, class_="dbo:Film")
    assert {
        (start, whole.nodes[end]["dbo__runtime"]) for start, kind, end in whole.edges if kind == "dbo__cut"
    } == {(f"{DBR}F{i}", i) for i in range(12)}
    server.habits.max_rows = 7
    assert loaded("sparql", server.url, class_="dbo:Film").graph == whole.graph
    with pytest.raises(InputError, match="blank nodes"):
        dry_run("sparql", server.url, query="CONSTRUCT WHERE { ?s ?p ?o }")


def test_a_template_with_constants_a_dataset_and_an_optional_part(serve):
    turtle = PROLOGUE + "dbr:G { dbr:A dbo:to dbr:B ; dbo:size 3 . dbr:B dbo:to dbr:C } dbr:X dbo:to dbr:Y ."
    query = """PREFIX o: <http://dbpedia.org/ontology/>
        construct { ?b o:from ?a ; o:note "} #"@en . ?a o:size ?n } FROM dbr:G
        WHERE { ?a o:to ?b OPTIONAL { ?a o:size ?n } } LIMIT 5"""
    found = loaded("sparql", serve(turtle, max_rows=2).url, query=query)
    assert found.edges == {(DBR + "B", "dbo__from", DBR + "A"), (DBR + "C", "dbo__from", DBR + "B")}
    assert (found.nodes[DBR + "A"]["dbo__size"], found.nodes[DBR + "C"]["dbo__note"]) == (3, "} #@en")


def test_a_bad_iri_is_reported_and_never_sent_back(serve):
    server = serve(PROLOGUE + "dbr:A dbo:to <http://e/a\\u0020b>, dbr:B .")
    found = loaded("sparql", server.url, around="dbr:A", hops=2, direction="out")
    assert (len(found.edges), found.report.skipped) == (1, 1)
    assert not any("a b" in query for query in server.queries)


def test_labels_for_all_languages_are_asked_for(serve):
    label = "<http://www.w3.org/2000/01/rdf-schema#label>"
    server = serve(f'{PROLOGUE} dbr:F a dbo:Film ; dbo:director dbr:D . dbr:D {label} "Varda"@mul, "V"@ar .')
    graph = assemble(read("sparql", [server.url], {"class": "dbo:Film"}, Report()), Selection(), View())
    assert "Varda" in graph.names


@pytest.mark.parametrize("way", ["Fuseki", "QLever"])
def test_a_query_that_ran_out_of_time_is_not_sent_again(serve, way):
    server = serve(films(12), slow_rows=20, timeouts=(way,))
    assert dry_run("sparql", server.url, class_="dbo:Film").edges["dbo__director"] == 12
    assert server.timed_out
    assert len(set(server.queries)) == len(server.queries)
