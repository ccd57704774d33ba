"""Duplicates: what is found, what stays apart, and the stages against brute force."""

import itertools
import random
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy import sparse
from scipy.special import expit

from graphlode import InputError
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.batches import Nodes
from graphlode.graphdb.model.selection import Selection
from graphlode.graphdb.model.subgraph import DECISION_COLUMNS
from graphlode.procedures.duplicates.calibration import even_odds
from graphlode.procedures.duplicates.candidates import Reach, sharing_tokens
from graphlode.procedures.duplicates.groups import CERTAIN, grouped
from graphlode.procedures.duplicates.matching import Matching
from graphlode.procedures.runner import run_on
from graphlode.procedures.work import Work
from graphlode.python.files import make_request
from tests.support import edge_batches


def word(rng):
    return "".join(rng.choice("bdfgklmnprstvz") + rng.choice("aeiou") for _ in range(4)).title()


def crowd(count=100, seed=0):
    """People who are all different."""
    rng = random.Random(seed)
    return [
        {
            "id": f"p{i}",
            "name": f"{word(rng)} {word(rng)}",
            "born": f"19{rng.randrange(40, 99)}-0{rng.randrange(1, 10)}-{rng.randrange(10, 29)}",
            "street": f"{rng.randrange(1, 90)} {word(rng)} Road",
        }
        for i in range(count)
    ]


def mine(nodes, edges=(), verdicts=(), label="Person", **parameters):
    labels = sorted({node.get("label", label) for node in nodes})
    tables = [
        pl.DataFrame([x for x in nodes if x.get("label", label) == one], infer_schema_length=None)
        for one in labels
    ]
    batches = [
        Nodes((one,), table.drop("label", strict=False)) for one, table in zip(labels, tables, strict=True)
    ]
    rows = [
        {"source": a, "type": "SAME_AS", "target": b, "verdict": x, "kind": "Duplicate"}
        for x, a, b in verdicts
    ]
    request = make_request("duplicates", parameters, Selection("test"))

    def graph(view):
        whole = assemble([*batches, *edge_batches(edges)], request.selection, view)
        return replace(whole, decisions=pl.DataFrame(rows, DECISION_COLUMNS))

    return run_on(graph, request, Control())


def likely(result):
    return {frozenset((pair["source"], pair["target"])) for pair in result if pair["score"] >= 0.5}


def pairs(*texts):
    return {frozenset(text.split()) for text in texts}


def two(one, other, **shared):
    ends = ({"name": x} if isinstance(x, str) else x for x in (one, other))
    return [{"id": name, **shared, **end} for name, end in zip("ab", ends, strict=True)]


@pytest.mark.parametrize("count", [0, 1000])
@pytest.mark.parametrize(
    "names",
    [
        ("Ada Quill", "ada quill"),
        ("Ada Quill", "Quill, Ada"),
        ("Zoë Müller", "Zoe Muller"),
        ("Margaret Thornbury", "Margaret Thronbury"),
        ("Margaret Thornbury", "M. Thornbury"),
        ("Иван Петров", "Ivan Petrov"),
        ("Henry IV", "Henry 4"),
        ("https://quill.example/", "www.quill.example"),
    ],
)
def test_spellings_of_one_person_are_found(names, count):
    assert likely(mine(crowd(count) + two(*names, born="1901-02-03", street="1 Mill Lane"))) == pairs("a b")


@pytest.mark.parametrize("count", [0, 1000])
@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Henry IV", "Henry V"),
        ("Rocky", "Rocky II"),
        ("Report on Harbours 2019", "Report on Harbours 2020"),
        ("Anna Quill", "Peter Quill"),
        ("John Quill", "John Quill Jr."),
        ("www.quill.example", "www.quill.example/shop"),
        ("Mr. Quill", "Mrs. Quill"),
        ({"name": "John Quill", "born": "1901-02-03"}, {"name": "John Quill", "born": "1931-02-03"}),
    ],
)
def test_series_siblings_and_namesakes_stay_apart(one, other, count):
    assert likely(mine(crowd(count) + two(one, other, street="1 Mill Lane"))) == set()


def test_a_father_is_not_his_son():
    nodes = crowd() + two("John Quill", "John Quill", street="1 Mill Lane")
    assert likely(mine(nodes)) == pairs("a b")
    assert likely(mine(nodes, [("a", "FATHER_OF", "b")])) == set()


def test_a_rare_name_counts_more_than_a_common_one():
    common = [
        {"id": f"c{i}", "name": name} for i, name in enumerate(["Ann Lee"] * 2 + ["Ann Roe", "Bo Lee"] * 9)
    ]
    found = {
        p["source_name"]: p["score"]
        for p in mine(crowd() + common + two("Ada Quill", "Ada Quill"), min_score=0)
    }
    assert found["Ada Quill"] > found["Ann Lee"] + 0.2


def test_descriptions_decide_between_equal_names():
    rng = random.Random(0)
    nodes = [{"id": x["id"], "name": x["name"]} for x in crowd()] + two("Porter", "The Porter")
    nodes = [node | {"text": " ".join(word(rng) for _ in range(30))} for node in nodes]
    assert likely(mine(nodes)) == set()
    nodes[-1]["text"] = nodes[-1]["text"][:135] + nodes[-2]["text"][135:]
    assert likely(mine(nodes)) == pairs("a b")


def test_a_key_that_differs_is_no_evidence_against():
    nodes = crowd() + two("Ada Quill", "Ada Quill")
    keyed = [node | {"customerId": f"k{i}", "created_at": i} for i, node in enumerate(nodes)]
    assert [p["score"] for p in mine(keyed)] == [p["score"] for p in mine(nodes)] != []


def test_nodes_of_different_labels_are_not_paired():
    assert likely(mine(crowd() + two("Mercury", {"name": "Mercury", "label": "Planet"}))) == set()


def test_the_orders_of_one_customer_are_no_duplicates():
    rng = random.Random(0)
    customers = [{"shipName": word(rng), "shipStreet": word(rng), "shipCity": word(rng)} for _ in range(40)]
    orders = [
        {
            "id": f"o{i}",
            **customers[i % 40],
            "day": rng.randrange(300),
            "freight": rng.random(),
            "clerk": rng.randrange(9),
        }
        for i in range(400)
    ]
    assert likely(mine([*orders, orders[0] | {"id": "o400"}], label="Order")) == pairs("o0 o400")


def test_the_pair_has_its_reason_and_the_better_linked_node_as_target():
    edges = [("a", "WROTE", f"book{i}") for i in range(2)] + [("b", "WROTE", f"book{i}") for i in range(3)]
    nodes = two(
        {"name": "Ada Quill", "street": "1 Mill Lane"},
        {"name": "Ada Quil", "street": "9 High Row"},
        born="1901",
    )
    (pair,) = mine(crowd() + nodes, edges, min_score=0.5)
    assert (pair["source"], pair["type"], pair["target"]) == ("a", "SAME_AS", "b")
    assert (pair["group"], pair["group_size"], pair["supported_by"]) == (1, 2, ["book0", "book1"])
    assert pair["reason"] == (
        "The names are similar. They agree in born. "
        "They share 2 neighbours: book0; book1. They differ in street."
    )


def test_matches_spread_to_the_neighbours():
    """Two albums have a common title, and only their bands' match shows that they are the same."""
    bands = crowd(200) + two("Copper Lantern", "Copper Lantern", born="1990")
    albums = [{"id": f"r{i}", "label": "Album", "name": word(random.Random(i))} for i in range(200)]
    albums += [
        {"id": f"live-{band}", "label": "Album", "name": "Live"} for band in ("a", "b", "p1", "p2", "p3")
    ]
    edges = [(f"r{i}", "BY", f"p{i}") for i in range(200)]
    edges += [(album["id"], "BY", album["id"][5:]) for album in albums[200:]]
    assert likely(mine(bands + albums, edges)) == pairs("a b", "live-a live-b")
    assert likely(mine(bands + albums, edges, [("reject", "a", "b")])) == set()


def test_across_origins_the_graph_matches_names_that_share_nothing():
    rng, count = random.Random(0), 300
    names = [[word(rng), word(rng)] for _ in range(count)]
    nodes = [
        {"id": f"{side}{i}", "name": names[i][side == "y" and i >= count // 4], "origin": side}
        for side in "xy"
        for i in range(count)
    ]
    links = [(i, rng.randrange(5), rng.randrange(count)) for i in range(count) for _ in range(4)]
    edges = [(f"{x}{a}", f"{x}{kind}", f"{x}{b}") for x in "xy" for a, kind, b in links if rng.random() < 0.9]
    true, found = pairs(*(f"x{i} y{i}" for i in range(count))), likely(mine(nodes, edges, across="origin"))
    assert len(found & true) > 0.9 * count and len(found - true) < 0.03 * count
    assert len(likely(mine(nodes, across="origin"))) < 0.3 * count


def test_across_origins_a_node_has_one_partner_in_each():
    nodes = [x | {"id": side + x["id"], "origin": side} for side in "xyz" for x in crowd(30)]
    result = mine([*nodes, nodes[0] | {"id": "again", "street": "Elsewhere"}], across="origin")
    true = pairs(*(f"{a}p{i} {b}p{i}" for a, b in itertools.combinations("xyz", 2) for i in range(30)))
    assert likely(result) == true
    assert {pair["group_size"] for pair in result if pair["group"]} == {3}


def test_near_vectors_outweigh_different_names():
    points = np.random.default_rng(0).normal(size=(1502, 32)) + 2
    points[-1] = points[-2] + 0.05
    nodes = [{"id": x["id"], "name": x["name"]} for x in crowd(1500)] + two("Big Blue", "IBM")
    with_vectors = [node | {"embedding": point.tolist()} for node, point in zip(nodes, points, strict=True)]
    with_vectors[0]["embedding"], with_vectors[1]["embedding"] = None, [1.0, 2.0]
    assert likely(mine(with_vectors)) == pairs("a b")
    assert likely(mine(with_vectors, ignore="embedding")) == set()


def test_decided_pairs_are_not_proposed_again():
    nodes = crowd() + two("Ada Quill", "Ada Quill")
    assert likely(mine(nodes, verdicts=[("unsure", "a", "b")])) == pairs("a b")
    for verdict in ("accept", "reject"):
        assert list(mine(nodes, verdicts=[(verdict, "b", "a")])) == []
    assert list(mine(nodes, [("b", "SAME_AS", "a")])) == []


def test_verdicts_teach_what_tells_nodes_apart():
    """Twenty people are there twice, and twenty have a double in another branch."""
    people = [x | {"branch": "north"} for x in crowd()]
    doubles = [
        x | {"id": f"d{i}", "branch": "south" if i < 20 else "north"} for i, x in enumerate(people[:40])
    ]
    assert likely(mine(people + doubles)) == pairs(*(f"p{i} d{i}" for i in range(40)))
    rejected = [("reject", f"p{i}", f"d{i}") for i in range(10)]
    accepted = [("accept", f"p{i}", f"d{i}") for i in range(30, 40)]
    merged = [("merge", f"p{i}", f"p{i}") for i in range(50, 60)]
    assert likely(mine(people + doubles, verdicts=rejected + accepted)) == pairs(
        *(f"p{i} d{i}" for i in range(20, 30))
    )
    assert likely(mine(people + doubles, verdicts=rejected + merged)) == pairs(
        *(f"p{i} d{i}" for i in range(20, 40))
    )


def test_one_rejection_does_not_overturn_the_other_pairs():
    people = [{"id": x["id"], "name": x["name"].split()[0]} for x in crowd()]
    nodes = people + [x | {"id": f"d{i}"} for i, x in enumerate(people[:30])]
    assert likely(mine(nodes, verdicts=[("reject", "p0", "d0")])) == pairs(
        *(f"p{i} d{i}" for i in range(1, 30))
    )


def test_a_short_name_does_not_chain_two_people():
    nodes = [
        *two({"name": "John Quill", "born": "1901"}, {"name": "John Quill", "born": "1931"}),
        {"id": "c", "name": "John Quill"},
    ]
    assert likely(mine(crowd() + nodes)) in (pairs("a c"), pairs("b c"))


def test_odd_values_are_compared_or_passed_over():
    odd = {"tags": ["x", "y"], "score": float("nan"), "flag": True, "note": "", "mood": "🙂", "sizes": [1, 2]}
    assert likely(mine([x | odd for x in crowd() + two("Ada Quill", "Ada Quill")])) == pairs("a b")
    assert likely(mine(crowd() + two("N/A", "N/A") + [{"id": x, "name": "?"} for x in "cd"])) == set()


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"across": "orign"}, "--across: no node has the property 'orign'; they have born, origin, street"),
        ({"across": "origin"}, "all nodes have the same origin"),
        ({"ignore": "stret"}, "--ignore: no node has the property 'stret'"),
    ],
)
def test_a_wrong_property_is_named(parameters, message):
    with pytest.raises(InputError, match=message):
        mine([x | {"origin": "x"} for x in crowd(5)], **parameters)


@pytest.mark.parametrize("seed", range(5))
def test_the_index_finds_the_nearest_by_cosine(seed):
    rng = np.random.default_rng(seed)
    held = (rng.random((40, 60)) < 0.15) * rng.uniform(0.5, 1, (40, 60)).astype(np.float32)
    origins, tokens = rng.integers(3, size=40), sparse.csr_array(held)
    weighted = held * np.log1p(40 / np.maximum((held > 0).sum(axis=0), 1))
    cosines = weighted @ (weighted / np.linalg.norm(weighted, axis=1, keepdims=True)).T
    cosines *= origins[:, None] != origins
    nearest = {
        min(a, b) * 40 + max(a, b) for a in range(40) for b in np.argsort(-cosines[a])[:2] if cosines[a, b]
    }
    assert set(sharing_tokens(tokens, tokens, origins, Reach(2, 10_000), Work(1))) == nearest


@pytest.mark.parametrize("seed", range(5))
def test_rivals_get_their_exact_chances_where_the_pairs_make_no_cycle(seed):
    left, right = np.array([0, 0, 1, 1, 2, 2]), np.array([3, 4, 4, 5, 5, 6])
    alone = np.random.default_rng(seed).normal(1, 3, 6)
    choices = np.array(list(itertools.product([False, True], repeat=6)))
    choices = choices[[len({*left[x], *right[x]}) == 2 * x.sum() for x in choices]]
    weights = np.exp(choices @ alone)
    matching = Matching(left, right, np.array([0, 0, 0, 1, 1, 1, 1]), alone)
    assert expit(matching.log_odds(alone)) == pytest.approx(weights @ choices / weights.sum())


@pytest.mark.parametrize("seed", range(10))
def test_groups_are_those_of_average_linkage(seed):
    left, right = np.triu_indices(8, 1)
    odds = np.random.default_rng(seed).uniform(-9, 7, len(left))
    odds[:2] = CERTAIN, -CERTAIN
    between = np.zeros((8, 8))
    between[left, right] = between[right, left] = odds
    sets = [[node] for node in range(8)]
    while (best := max((between[np.ix_(a, b)].mean(), a, b) for a, b in itertools.combinations(sets, 2)))[
        0
    ] > 0:
        sets = [x for x in sets if x not in best[1:]] + [best[1] + best[2]]
    together = [any(a in x and b in x for x in sets) for a, b in zip(left, right, strict=True)]
    group, scored = grouped(left, right, odds, np.arange(8))
    assert (group[left] == group[right]).tolist() == (scored > 0).tolist() == together


def test_even_odds_move_only_to_a_valley_beside_many_duplicates():
    rng = np.random.default_rng(0)

    def point(*peaks):
        odds = np.concatenate([rng.normal(mean, 1.5, count) for mean, count in (*peaks, (-14, 20_000))])
        return even_odds(2 * np.arange(len(odds)), 2 * np.arange(len(odds)) + 1, odds)

    assert -9 < point((1, 1000)) < -4
    assert -5 < point((1, 1000), (-6, 500)) < -2
    assert point((1, 50)) == point((8, 1000), (-2, 10)) == 0
