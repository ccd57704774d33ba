"""Each option that a loader's message offers as a remedy does what the message promises."""

import ast
import re
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

import graphlode.loaders
from graphlode import InputError
from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.selection import Selection, View
from graphlode.loaders.report import Report
from graphlode.python.files import read


class Case(NamedTuple):
    """`load` gives a message that offers the options of `remedy`. With them, the graph shows `result`."""

    load: str
    files: dict[str, str | bytes]
    remedy: str
    result: str


def edges(content, remedy, result, options=""):
    return Case(f"edges e {options}", {"e": content}, remedy, result)


def trips(content, remedy, result):
    return Case("trips t", {"t": content}, remedy, result)


def with_nodes(nodes, content, remedy, result):
    return Case("edges e --nodes n", {"e": content, "n": nodes}, remedy, result)


APART = "--source-label A --target-label B"
NT = "<urn:a> <urn:p> <urn:b> .\n"
RDF_XML = (
    '<?xml version="1.0" encoding="%s"?><r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    '<r:Description r:about="urn:é"><r:type r:resource="urn:b"/></r:Description></r:RDF>'
)
CASES = [
    edges("a,b\nc,d\n", "--header yes", "c>d"),
    edges("0,1\na,b\n", "--header no", "0>1 a>b"),
    edges("4 3\n1 2\n1 3\n3 4\n", "--header no", "1>2 1>3 3>4 4>3"),
    edges("who,whom\n1,2\n", "--header no", "1>2 who>whom"),
    edges("who,whom\n1,2\n", "--source whom --target who", "2>1"),
    edges("#user,film\n1,1\n", "--header no", "1>1"),
    edges("year,giver,taker\n1989,a,b\n", "--source giver --target taker", "a>b"),
    edges("a,r,b,x,y\n", "--source 1 --target 3 --type-column 2", "a>r>b"),
    edges("a,r,b\n", "--type-column 3", "a>b>r"),
    edges("0,a,b\n1,c,d\n", "--source 1", "0>a 1>c"),
    edges(
        "".join(f"{n},{n + 7},{n + 8}\n" for n in range(5)),
        "--source 2 --target 3",
        "10>11 11>12 7>8 8>9 9>10",
    ),
    edges("1\n4 5 6\n", "--source 1 --target 2", "4>5"),
    edges("1\n4 5 6\n", "--type-column none", "4>5"),
    edges("0 1 1\n1 0 1\n1 1 0\n", "--source 1 --target 2", "0>1 1>0 1>1"),
    edges("source,target,type\na,b,0.5\n", "--type-column none", "a>b"),
    edges("*Vertices 2\n*Arcs :7\n1 2\n", "--type-column none", "1>2"),
    edges(
        "source,target,type\n" + "".join(f"a,b,t{n}\n" for n in range(10_001)), "--type-column none", "a>b"
    ),
    edges("source,target,Kind\na,b,eats\n", "--type-column 'kind'", "a>eats>b"),
    edges('source,target,to2\na,"[""b""]",c\n', "--source source --target to2", "a>c"),
    edges("a,b\n#b,c\nb,d\n", "--hashtags yes", "#b>c a>b b>d"),
    edges("a\nb c d\ne\n", "--rows adjacency", "b>c b>d"),
    edges("a\nb c d\ne\n", "--rows sif", "b>c>d"),
    edges("a\nb\n", "--rows groups", "a>MEMBER_OF>e 1 b>MEMBER_OF>e 2"),
    edges("3 3\n2 3\n1 3\n1 2\n", "--rows edges", "1>2 1>3 2>3"),
    Case("edges e.graph", {"e.graph": "3 2\n1 2\n1 3\n2 3\n"}, "--rows edges", "1>2 1>3 2>3 3>2"),
    edges("a,2\nb,c\n", "--rows edges", "a>2 b>c", "--rows multiline"),
    edges("1 1\n1 2\n", APART, "A:1>B:1 A:1>B:2"),
    edges("Kunde,Ware\n1,1\n", APART, "A:1>B:1"),
    edges("shop_id,ware_id\n1,1\n", APART, "A:1>B:1"),
    edges("shop_id,ware_id\n1,1\n", "--shared-ids yes", "1>1"),
    edges("shop_id,ware_id\n1,2\n2,3\n", "--shared-ids no", "Shop:1>Ware:2 Shop:2>Ware:3"),
    edges("userId,movieId\n1,1\n", "--shared-ids yes", "1>1"),
    edges("from,from_type,to,to_type\nx,Ship,x,Port\n", "--shared-ids no", "Ship:x>Port:x"),
    with_nodes("id,x\n1,1\n", "userId,movieId\n1,1\n", "--shared-ids yes", "1>1"),
    with_nodes("id,title\nn1,a\nn2,b\n", "source,target\na,b\n", "--node-id id", "nodes: a b n1 n2"),
    with_nodes("id\nA\n", "source,target\na,b\n", "--node-id id", "nodes: A a b"),
    with_nodes("year,ship\n1892,c\n", "source,target\nc,b\n", "--node-id ship", "nodes: b c"),
    edges('{"nodes": [{"id": "A"}], "links": [{"from": "a", "to": "b"}]}', "--node-id id", "nodes: A a b"),
    edges("node,title,town\na,b,c\n", "--nodes e", "nodes: a", "--header yes"),
    Case("edges", {"n": "id\na\n"}, "--nodes n", "nodes: a"),
    edges("source;target;w\na;b;1,234\n", "--decimal comma", "1.234"),
    edges("source;target;w\na;b;1,234\n", "--decimal point", "1234"),
    edges("source;target;v;w\na;b;1,5;1.234\n", "--decimal comma", "1234"),
    edges("Zoë,b\n".encode("cp1252"), "--encoding cp1251", "Zoл>b"),
    edges("да,b\n".encode("cp1251"), "--encoding cp1251", "да>b"),
    edges("Zoë,b\n".encode("cp1252"), "--encoding cp1252", "Zoë>b", "--encoding ascii"),
    Case(
        "rdf r.nt",
        {"r.nt": NT.replace("a>", "é>").encode("cp1252") + NT.encode()},
        "--encoding cp1252",
        "urn:é",
    ),
    Case("rdf r.rdf", {"r.rdf": (RDF_XML % "x-odd").encode("cp1252")}, "--encoding cp1252", "urn:é"),
    Case("rdf r", {"r": "[] a [] .\n"}, "--syntax ttl", "rdf__type"),
    Case(
        "rdf r.ttl", {"r.ttl": f"# {'龍' * 200}\n{NT}".encode("utf-16-le")}, "--encoding utf-16-le", "urn:a"
    ),
    trips("Von,Nach\n1,2\n", "--columns source=Von,target=Nach", "1>TRIP>2"),
    trips("from,to,wann\n1,2,2024-05-06 07:00\n", "--columns start_time=wann", "morning"),
    trips("from,to,start\n1,2,1720231200\n", "--timezone Asia/Tokyo", "datetime(2024, 7, 6, 11, 0)"),
    trips("from,to,start\n1,2,01/02/2024\n", "--dates month-first", "datetime(2024, 1, 2, 0, 0)"),
    trips(
        "Rental Id,StartStation Id,EndStation Id,Start Date\n9,1,2,01/02/2024\n",
        "--dates month-first",
        "datetime(2024, 1, 2, 0, 0)",
    ),
]

# Messages that are tested where their inputs are: with an endpoint, a dump, DrugBank's tables or a database.
ELSEWHERE = ("sparql", "wikipedia", "drugbank")
# Messages about an option itself, or about leaving one out, and the one for Cypher scripts.
NO_REMEDY = re.compile(
    r"^--[a-z-]+(: |$)|Without --strict|leave out --nodes|--labels or --types|--format rdf"
)


def attempt(command):
    """The graph as text, or None if the load is refused; and all that the load said."""
    format, *words = shlex.split(command)
    first = next((place for place, word in enumerate(words) if word.startswith("--")), len(words))
    options = {
        key[2:].replace("-", "_"): x for key, x in zip(words[first::2], words[first + 1 :: 2], strict=True)
    }
    report = Report()
    try:
        graph = assemble(
            read(format, words[:first], options, report), Selection(), View(edge_attributes=True)
        )
    except (InputError, graphlode.UsageError) as error:
        return None, str(error)
    types = (graph.type_names[kind] for kind in graph.edge_type)
    triples = dict.fromkeys(zip(graph.ids[graph.source], types, graph.ids[graph.target], strict=True))
    arrows = " ".join(">".join(part for part in triple if part != "LINKS_TO") for triple in triples)
    text = [arrows, f"nodes: {' '.join(graph.ids)}", repr(graph.edge_attributes.head(1).rows())]
    return text, " ".join(report.notes + report.problems)


@pytest.fixture
def lay_out(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda case: [write(name, content) for name, content in case.files.items()]


def shows(text, result):
    whole = result.startswith("nodes:") or ">" in result
    return text is not None and (result in text if whole else any(result in part for part in text))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.remedy)
def test_a_remedy_is_offered_and_works(lay_out, case):
    lay_out(case)
    before, said = attempt(case.load)
    for flag in re.findall(r"--[a-z-]+", case.remedy):
        assert flag in said
    assert not shows(before, case.result)
    after, said = attempt(f"{case.load} {case.remedy}")
    assert shows(after, case.result), (after, said)


def test_every_message_that_names_an_option_has_a_case(lay_out):
    said = " ".join(attempt(case.load)[1] for case in CASES if lay_out(case))
    untested = []
    for path in Path(graphlode.loaders.__file__).parent.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in set(ast.walk(tree)) - docstrings if path.parent.name not in ELSEWHERE else ():
            text = node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
            if re.search(r"(^| )--[a-z]", text) and not NO_REMEDY.search(text) and text not in said:
                untested.append(text)
    assert untested == []


@pytest.mark.parametrize(
    "content",
    [
        NT,
        "@prefix u: <urn:> .\nu:a u:p u:b .\n",
        RDF_XML % "utf-8",
        '{"@id": "urn:a", "urn:p": {"@id": "urn:b"}}',
    ],
)
def test_the_loader_that_a_refusal_names_reads_the_file(lay_out, content):
    lay_out(edges(content, "", ""))
    loader = re.search(r"`graphlode load (\w+)`", attempt("edges e")[1])[1]
    assert attempt(f"{loader} e")[0][0].endswith(">urn:b")
