import pytest

from graphlode import Control
from graphlode.graphdb.store.loading import load_batches
from tests.examples import EXAMPLES

ODD_IDS = ["a/b/../c", 'it\'s "quoted"', "ኢትዮጵያ 東京", "100% ?&#=", "`}) DETACH DELETE n //"]


def everything(api, path, **params):
    items = []
    while True:
        page = api.get(path, params=params).raise_for_status().json()
        items += page["items"]
        if page["next"] is None:
            return items
        params["cursor"] = page["next"]


@pytest.fixture
def mined(lode, loaded):
    lode.mine("links", loaded, rank="paper")
    lode.mine("concepts", loaded)
    return f"/graphs/{loaded}"


def test_the_catalog(served, lode, mined):
    api = served.api
    assert api.get("/health").json() == {"status": "ok"}
    concepts = next(p for p in everything(api, "/procedures", limit=2) if p["name"] == "concepts")
    assert concepts["parameters"]["properties"]["min_members"]["default"] == 3
    assert api.get("/labels").json()["labels"]["Concept"] == lode.labels()["Concept"]
    graph = api.get(mined).json()
    assert (graph["status"], graph["edges"]) == ("ready", {"LINKS_TO": 23})
    assert graph in everything(api, "/graphs")
    assert [run["procedure"] for run in everything(api, f"{mined}/runs", limit=1)] == ["concepts", "links"]


def test_patterns_are_paged_and_filtered(served, mined):
    def names(**params):
        return [p["name"] for p in everything(served.api, f"{mined}/patterns", limit=1, **params)]

    assert names() == [*names(kind="Concept"), "Weka –LINKS_TO→ wings"]
    assert (
        names(kind="Concept", member="Cod")
        == names(kind="Concept", member="COD")
        == names(q="GILLS")
        == ["fins / gills"]
    )
    assert names(member="Weka") == ["flightless / runs", "Weka –LINKS_TO→ wings"]
    assert names(kind="Nothing") == names(member="nobody") == []


def test_a_pattern_with_its_relationships(served, mined):
    best = served.api.get(f"{mined}/patterns", params={"kind": "Concept"}).json()["items"][0]
    pattern = served.api.get(f"{mined}/patterns/{best['id']}", params={"limit": 3}).json()
    assert pattern["totals"] == {"HAS_MEMBER": 4, "HAS_ASPECT": 4, "REPRESENTED_BY": 2}
    assert pattern["ties"]["HAS_ASPECT"][0]["properties"] == {
        "type": "LINKS_TO",
        "support": 4,
        "cue_validity": 1,
    }
    rest = served.api.get(f"{mined}/patterns/{best['id']}", params={"cursor": pattern["next"]}).json()
    assert [m["id"] for p in (pattern, rest) for m in p["ties"]["HAS_MEMBER"]] == [
        "Kiwi",
        "Ostrich",
        "Penguin",
        "Weka",
    ]


def test_deciding_a_link(served, lode, loaded, mined):
    [link] = everything(served.api, f"{mined}/links", status="open", type="LINKS_TO", min_score=0.5)
    assert everything(served.api, f"{mined}/links", min_score=0.6) == []
    verdict = {key: link[key] for key in ("source", "type", "target")} | {"curator": "tester"}
    answer = served.api.post(f"{mined}/decisions", json=verdict | {"verdict": "accept"})
    assert answer.json()["status"] == "accepted"
    assert lode.query("MATCH ({graph: $g, id: 'Weka'})-[:LINKS_TO]->({id: 'wings'}) RETURN 1", {"g": loaded})
    assert everything(served.api, f"{mined}/links", status="open") == []
    served.api.post(f"{mined}/decisions", json=verdict | {"verdict": "undo"}).raise_for_status()
    assert everything(served.api, f"{mined}/links", node="wings") == [link | {"version": 2}]
    assert [e["verdict"] for e in everything(served.api, f"{mined}/decisions", limit=1)] == ["undo", "accept"]


def test_odd_ids_are_text(served, lode, graph, write):
    cells = ['"' + node.replace('"', '""') + '"' for node in ODD_IDS]
    lode.load("edges", write("e.csv", "source,target\n" + "".join(f"{c},hub\n" for c in cells)), graph=graph)
    lode.mine("concepts", graph)
    for node in ODD_IDS:
        assert everything(served.api, f"/graphs/{graph}/nodes", q=node)[0]["id"] == node
        assert served.api.get(f"/graphs/{graph}/node", params={"id": node}).json()["name"] == node
        assert [p["name"] for p in everything(served.api, f"/graphs/{graph}/patterns", member=node)] == [
            "hub"
        ]


def test_node_search_notices_a_load(served, lode, loaded, write):
    assert [n["id"] for n in everything(served.api, f"/graphs/{loaded}/nodes", q="KI")] == ["Kiwi"]
    lode.load("edges", write("more.csv", "Kingfisher,wings\n"), graph=loaded)
    assert [n["id"] for n in everything(served.api, f"/graphs/{loaded}/nodes", q="KI", limit=1)] == [
        "Kiwi",
        "Kingfisher",
    ]


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("/graphs/nowhere/patterns", 404, "no graph 'nowhere'"),
        ("/graphs/nowhere/links?node=a", 404, "no graph 'nowhere'"),
        ("/graphs/nowhere/nodes?limit=1001", 422, "limit"),
        ("/jobs/0", 404, "no job"),
        ("/nothing", 404, "Not Found"),
    ],
)
def test_errors_are_problem_documents(served, path, status, cause):
    answer = served.api.get(path)
    assert (answer.status_code, answer.headers["content-type"]) == (status, "application/problem+json")
    assert answer.json()["status"] == status
    assert cause in answer.json()["detail"]


def test_associative_search_is_answered_at_once(served, database, lode, graph):
    make, parameters = EXAMPLES["bridges"]
    load_batches(database, graph, make(), ["example"], Control())
    lode.mine("mediators", graph)
    answer = served.api.post(f"/graphs/{graph}/bridges", json=parameters).json()
    assert answer["items"] == list(lode.mine("bridges", graph, write=False, top=20, **parameters)) != []
    misspelt = served.api.post(f"/graphs/{graph}/bridges", json={"query": ["wrod00"]})
    assert (misspelt.status_code // 100, "word00" in misspelt.json()["detail"]) == (4, True)
