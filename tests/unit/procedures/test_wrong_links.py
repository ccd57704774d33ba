"""Wrong links: planted errors are found and named, and every count in a reason is true."""

import random
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from benchmarks.false_links import World
from graphlode import UsageError
from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.batches import Nodes
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.model.subgraph import DECISION_COLUMNS
from graphlode.procedures.links import ModelOptions
from graphlode.procedures.links.api import Links, evidence_of
from graphlode.procedures.shared.rows import from_pairs
from graphlode.procedures.work import Work
from graphlode.procedures.wrong_links import WrongLinkParameters, calibration
from graphlode.procedures.wrong_links.api import doubt_of
from graphlode.procedures.wrong_links.avoidance import pairs_of
from graphlode.procedures.wrong_links.explanation import Link
from graphlode.procedures.wrong_links.mine import mine
from graphlode.procedures.wrong_links.violations import Violations
from tests.examples import citizens
from tests.support import edge_batches, mine_batches, mine_edges

KINDS = ("kind", "second_value", "reversed", "cycle", "rule", "unsupported")


def triple(link):
    return link["source"], link["type"], link["target"]


def subgraph(batches):
    return assemble(batches, Selection("test"), View())


def numbers(text):
    """Those of a reason, outside of names."""
    return [float(x.replace(",", "")) for x in re.findall(r"\d[\d,]*(?:\.\d)?", re.sub("“.*?”", "", text))]


@pytest.fixture(scope="module")
def world():
    return World(5, scale=0.3, noise=0).plant(2)


@pytest.fixture(scope="module")
def found(world):
    return {triple(link): link for link in mine_edges("wrong-links", world.links)}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_planted_errors_come_first_and_are_named(world, found, kind):
    planted = [found[link] for link, its in world.planted.items() if its == kind]
    assert [link["basis"] for link in planted] == [kind, kind]
    assert max(link["rank"] for link in planted) <= 2 * len(world.planted)


@pytest.mark.slow
def test_the_replacement_is_the_link_that_was_spoilt(world, found):
    for link, kind in world.planted.items():
        if kind in ("reversed", "rule"):
            assert triple(found[link]["replacement"]) == world.truth[link]
        elif kind in ("second_value", "cycle"):
            assert found[link]["replacement"] is None


@pytest.mark.slow
def test_the_counts_in_reasons_are_true(world, found):
    aspects, checked = {}, Counter()
    for a, kind, b in world.links:
        aspects.setdefault(a, set()).add((kind, "to", b))
        aspects.setdefault(b, set()).add((kind, "from", a))
    for (source, kind, target), link in found.items():
        reason, values = link["reason"], Counter(a for a, its, _ in world.links if its == kind)
        if link["basis"] == "second_value":
            assert numbers(reason)[-2:] == [len(values) - 1, list(values.values()).count(1)]
        elif reason.startswith("No support"):
            at_source = reason.startswith(f"No support: “{source}”")
            node, aspect = (source, (kind, "to", target)) if at_source else (target, (kind, "from", source))
            peers = [other for other, own in aspects.items() if aspect in own and other != node]
            counts = Counter(x for peer in peers for x in aspects[peer] - {aspect} if x[2] != node)
            top = sorted(((n, x in aspects[node]) for x, n in counts.items() if n > 1), reverse=True)[:10]
            has, lacked = sum(own for _, own in top), max(n for n, own in top if not own)
            usual = round(sum(n for n, _ in top) / len(peers), 1)
            assert numbers(reason) == [len(peers), len(top), *[has] * (has > 0), usual, lacked], reason
        else:
            continue
        checked[link["basis"]] += 1
    assert len(checked) == 2


@pytest.mark.slow
def test_a_clean_graph_has_low_scores_even_at_little_known_nodes():
    links = [*World(6, scale=0.2, noise=0).links]
    links += [(f"Newcomer {i}", "BORN_IN", f"Village {i}") for i in range(5)]
    result = mine_edges("wrong-links", links)
    assert result.run.summary["clean"]
    assert result.run.summary["highest_score"] < 0.3
    assert result.run.notes[1].startswith("Each link was checked against")
    assert "Properties were not checked" in result.run.notes[1]
    assert all(link["score"] < 0.05 for link in result if link["source"].startswith("Newcomer"))


def test_a_film_as_a_birthplace_is_replaced_by_its_namesake():
    places = {"Q90": "Paris, France", "Q1": "Lyon", "Q2": "Oslo"}
    films = {"Q7": "Paris (2008 film)", "Q8": "Alien", "Q9": "Ran"}
    edges = [(f"person {i}", "BORN_IN", list(places)[i % 3]) for i in range(45)] + [("Al", "BORN_IN", "Q7")]
    nodes = [
        Nodes((label,), pl.DataFrame({"id": list(named), "name": list(named.values())}))
        for label, named in (("City", places), ("Film", films))
    ]
    (link,) = mine_batches("wrong-links", [*nodes, *edge_batches(edges)])
    assert link["reason"] == (
        "A target of the wrong kind: “Paris (2008 film)” is a “Film”. Of the 46 “born in” links, "
        "45 end at a “City”. The target is probably “Paris, France”."
    )
    assert triple(link["replacement"]) == ("Al", "BORN_IN", "Q90")


def test_a_film_is_of_the_wrong_kind_but_an_unusual_place_is_not_and_a_misfit_both_ways_is_not_reversed():
    classes = {"town": ("Place", "Town"), "peak": ("Place", "Mountain"), "film": ("Film",)}
    edges = [
        (f"{x} {i}", "INSTANCE_OF", kind) for x, kinds in classes.items() for kind in kinds for i in range(40)
    ]
    edges += [(f"town {i}", "NEAR", f"town {(i + step) % 40}") for i in range(40) for step in (1, -1)]
    edges += [("town 0", "NEAR", "peak 0"), ("peak 0", "NEAR", "town 0")]
    edges += [("town 1", "NEAR", "film 0"), ("film 0", "NEAR", "town 1")]
    found = {link["target"]: link for link in mine_edges("wrong-links", edges, judge="NEAR")}
    assert {target for target, link in found.items() if link["basis"] == "kind"} == {"film 0", "town 1"}
    assert found["film 0"]["score"] > 0.5 > found.get("peak 0", {"score": 0})["score"]


def test_a_rare_kind_of_link_is_not_thereby_wrong():
    edges = [
        (f"{kind} {i}", "INVOLVED_IN", f"crime {i}")
        for kind, count in (("car", 90), ("knife", 3))
        for i in range(count)
    ]
    nodes = [
        Nodes((kind,), pl.DataFrame({"id": [a for a, _, _ in edges if a.startswith(kind)]}))
        for kind in ("car", "knife")
    ]
    assert [
        x for x in mine_batches("wrong-links", [*nodes, *edge_batches(edges)]) if x["basis"] == "kind"
    ] == []


def test_a_node_is_not_its_own_parent():
    edges = [(f"kind {i}", "IS_A", f"kind {i // 2}") for i in range(1, 20)] + [("kind 3", "IS_A", "kind 3")]
    (link,) = mine_edges("wrong-links", edges)
    assert (triple(link), link["basis"]) == (("kind 3", "IS_A", "kind 3"), "cycle")


def test_decided_links_and_replacements_are_left_out():
    graph = subgraph(citizens())
    verdicts = [("town0", "BORN_IN", "person0", "reject"), ("person7", "CITIZEN_OF", "country1", "reject")]
    table = pl.DataFrame(verdicts, list(DECISION_COLUMNS)[:4], orient="row")
    decided = replace(graph, decisions=pl.concat([graph.decisions, table], how="diagonal"))
    before, after = (
        {triple(x.record): x.record["replacement"] for x in mine(g, WrongLinkParameters(), Work()).patterns}
        for g in (graph, decided)
    )
    assert verdicts[0][:3] in before.keys() - after.keys()
    assert triple(before["person7", "CITIZEN_OF", "country2"]) == verdicts[1][:3]
    assert after["person7", "CITIZEN_OF", "country2"] is None


def test_judge_and_min_score_narrow_the_list():
    assert {link["type"] for link in mine_batches("wrong-links", citizens(), judge="BORN_IN")} == {"BORN_IN"}
    result = mine_batches("wrong-links", citizens(), min_score=1)
    assert (result.patterns, result.run.notes[-1]) == ([], "No link reaches --min-score 1.")
    with pytest.raises(UsageError, match="--judge: the data has no type 'BORN'"):
        mine_batches("wrong-links", citizens(), judge="BORN")


def test_one_link_has_the_doubt_that_the_list_gives_it():
    result = mine_batches("wrong-links", citizens())
    graph, listed = result.graph, list(result)
    rows = [
        (graph.number_of[a], graph.type_names.index(t), graph.number_of[b]) for a, t, b in map(triple, listed)
    ]
    evidence = evidence_of(graph, ModelOptions(), Work())
    doubts = doubt_of(evidence, Links(*np.array(rows, np.int32).T), Work())
    assert [doubt for doubt, _ in doubts] == [link["score"] for link in listed]
    assert all(link["reason"].startswith(text) for link, (_, text) in zip(listed, doubts, strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_cycles_are_those_of_brute_force_and_shortest(seed):
    rng = random.Random(seed)
    graph = subgraph(
        edge_batches(sorted({(a, "A", b) for a, b in (rng.sample(range(10), 2) for _ in range(24))}))
    )
    distance = np.full((graph.node_count,) * 2, np.inf)
    distance[graph.source, graph.target] = 1
    for middle in range(len(distance)):
        distance = np.minimum(distance, distance[:, [middle]] + distance[[middle]])
    evidence = evidence_of(graph, ModelOptions(hierarchy=["A"]), Work())
    cycles = next(Violations(evidence, Work()).of_structure(lambda keys: np.zeros(len(keys))))
    links = [Link(*map(int, link)) for link in zip(*evidence.triples.unpack(cycles.keys), strict=True)]
    assert (
        links
        == [(a, 0, b) for a, b in zip(graph.source, graph.target, strict=True) if distance[b, a] < np.inf]
        != []
    )
    for link in links:
        way = [link.source, *cycles.explain(link).nodes, link.target]
        assert len(way) - 1 == distance[link.target, link.source]
        assert (distance[way[1:], way[:-1]] == 1).all()


def test_a_common_fault_is_pointed_out_and_blamed_on_the_fewest_links():
    edges = [(f"code {i}", "CODE_IN", f"area {(i + (i % 8 == 0)) % 5}") for i in range(80)]
    edges += [
        (f"house {i}", kind, end)
        for i in range(120)
        for kind, end in (("HAS", f"code {i % 80}"), ("IN", f"area {i % 5}"))
    ]
    result = mine_edges("wrong-links", edges)
    assert not result.run.summary["clean"]
    assert "fails at 10 nodes" in result.run.notes[1]
    assert {x["source"] for x in result if x["basis"] == "rule"} == {f"code {i}" for i in range(0, 80, 8)}


def test_avoidance_is_blind_to_the_link_itself():
    node, column = np.nonzero(np.random.default_rng(0).random((30, 12)) < 0.4)
    columns = np.arange(12) << 32 | 1 + 2 * (np.arange(12) % 2)
    whole = pairs_of(columns, from_pairs(node, column, 30))
    for cell in range(0, len(node), 9):
        without = pairs_of(columns, from_pairs(np.delete(node, cell), np.delete(column, cell), 30))
        asked = [np.array([x], np.int32) for x in (node[cell], 2 * (column[cell] % 2), column[cell])]
        assert whole.measure(*asked).any()
        np.testing.assert_allclose(whole.measure(*asked), without.measure(*asked), atol=1e-5)


@pytest.mark.parametrize(("false", "least", "most"), [(0, 0, 40), (1000, 600, 1100)])
def test_the_number_of_false_links_is_estimated_cautiously_from_the_order_alone(false, least, most):
    rng = np.random.default_rng(0)
    doubt = np.append(rng.normal(2.5, 1, false), rng.normal(0, 1, 20_000))
    shares = calibration.negative_shares(doubt, rng.normal(2.5, 1, 50_000))
    estimate = calibration.false_count(shares)
    assert least <= estimate <= most
    first = np.argsort(shares)[:500]
    score, truly = calibration.probabilities(shares, estimate)[first].mean(), (first < false).mean()
    assert 0.7 * truly <= score <= truly + 0.05
