"""Shuffles, q-values, and what the procedures call significant."""

import random
from collections import Counter
from itertools import combinations, product

import numpy as np
import polars as pl
import pytest
from scipy import stats

from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.batches import Nodes
from graphlode.graphdb.model.selection import Selection, View
from graphlode.procedures.links.significance import links_against_chance
from graphlode.procedures.significance import degrees
from graphlode.procedures.significance.bounds import (
    best_subset_surprise,
    binomial_surprise,
    log_choose,
    ratio_surprise,
)
from graphlode.procedures.significance.degrees import DegreeModel
from graphlode.procedures.significance.fdr import q_values
from graphlode.procedures.significance.hypotheses import HypothesisTest, Statistics
from graphlode.procedures.significance.swaps import Edges, swapped
from graphlode.procedures.work import Work
from tests.examples import EXAMPLES
from tests.support import edge_batches, mine_batches, mine_edges

GO_ON = np.zeros(1, np.uint8)
TINY = {
    "bipartite": ([(0, 4), (0, 5), (1, 4), (1, 6), (2, 5), (3, 4), (3, 7)], False),
    "undirected": ([(0, 1), (0, 2), (0, 3), (1, 2), (3, 4), (4, 5)], True),
    "directed": ([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2)], False),
    "a triangle that no swap of two reverses": ([(0, 1), (1, 2), (2, 0)], False),
}


def graph_of(edges, **labels):
    nodes = [Nodes((label,), pl.DataFrame({"id": ids})) for label, ids in labels.items()]
    return assemble([*nodes, *edge_batches(edges)], Selection("test"), View())


def triples(graph):
    return set(zip(graph.source.tolist(), graph.edge_type.tolist(), graph.target.tolist(), strict=True))


def noise(seed, nodes=300, edges=1500):
    """A few hubs and many small nodes, linked at random."""
    rng, weights = random.Random(seed), [1 / (i + 3) ** 0.8 for i in range(nodes)]
    return sorted(
        {(a, b) for a, b in (rng.choices(range(nodes), weights, k=2) for _ in range(edges)) if a != b}
    )


@pytest.mark.parametrize("shape", TINY)
def test_swaps_draw_every_graph_with_the_degrees_equally_often(shape):
    pairs, undirected = TINY[shape]

    def canonical(edges):
        return frozenset(tuple(sorted(edge)) if undirected else edge for edge in edges)

    def degrees_of(edges):
        return Counter((node, undirected or end) for edge in edges for end, node in enumerate(edge))

    sources, targets = map(set, zip(*pairs, strict=True))
    cells = combinations(sources | targets, 2) if undirected else product(sources, targets)
    every = {
        canonical(edges)
        for edges in combinations([(a, b) for a, b in cells if a != b], len(pairs))
        if len(set(map(frozenset, edges))) == len(pairs) and degrees_of(edges) == degrees_of(pairs)
    }
    edges = Edges(*np.array(pairs, np.int32).T.copy(), np.array([0, len(pairs)]), np.array([undirected]))
    rng = np.random.default_rng(0)
    draws = (swapped(edges, rng, GO_ON) for _ in range(3000))
    drawn = Counter(canonical(zip(x.source.tolist(), x.target.tolist(), strict=True)) for x in draws)
    assert len(every) > 1
    assert drawn.keys() == every
    assert stats.chisquare(list(drawn.values())).pvalue > 0.001


@pytest.fixture(scope="module")
def mixed():
    """Types that are symmetric, one-way and partly returned, over two labels, with a loop and a repeat."""
    both = [(a, "BOTH", b) for pair in noise(1, 60, 200) for a, b in (pair, pair[::-1])]
    one = [(a, "ONE", b) for a, b in noise(2, 60, 200) if a < b]
    some = [(a, "SOME", b) for a, b in noise(3, 60, 400)]
    ids = list(map(str, range(60)))
    return graph_of([*both, *one, *some, some[0], (5, "SOME", 5)], Even=ids[::2], Odd=ids[1::2])


def test_a_shuffle_keeps_degrees_by_type_labels_at_the_ends_and_symmetry(mixed):
    def kept(graph):
        edges, label = triples(graph), graph.nodes["labels"].list.first().to_list()
        return Counter(
            (node, end, kind, label[other], (b, kind, a) in edges, a == b)
            for a, kind, b in edges
            for end, (node, other) in enumerate([(a, b), (b, a)])
        )

    model = DegreeModel(mixed)
    copy = model.shuffled(0)
    assert kept(copy) == kept(mixed)
    assert list(zip(copy.source, copy.edge_type, copy.target, strict=True)) == sorted(triples(copy))
    assert len(triples(copy) & triples(mixed)) < 0.4 * len(triples(mixed))
    assert triples(model.shuffled(0)) == triples(copy) != triples(model.shuffled(1))


def test_expected_links_are_near_their_means_over_shuffles(mixed):
    model, seen = DegreeModel(mixed), np.zeros((60, 60))
    for number in range(100):
        for a, b in (
            pair
            for _, *pair in {(kind, *sorted((a, b))) for a, kind, b in triples(model.shuffled(0, number))}
        ):
            seen[a, b] += 0.01
    a, b = np.triu_indices(60, 1)
    expected = model.expected_between(a, b)
    assert expected.sum() == pytest.approx(seen[a, b].sum(), rel=0.1)
    assert np.corrcoef(expected, seen[a, b])[0, 1] > 0.9


def test_p_values_get_the_benjamini_hochberg_correction():
    p = np.append(np.random.default_rng(0).random(50) ** 4, [0.01, 0.01, 1])
    assert q_values(HypothesisTest.of_p_values(p, len(p)).observed) == pytest.approx(
        stats.false_discovery_control(p), rel=1e-5
    )
    among_more = stats.false_discovery_control(np.append(p, np.ones(947)))[: len(p)]
    assert q_values(HypothesisTest.of_p_values(p, 1000).observed) == pytest.approx(among_more, rel=1e-5)


def test_patterns_are_compared_with_shuffled_ones_of_their_own_size():
    def patterns(surprise, size):
        return Statistics(np.array(surprise, np.float64), np.array(size), len(size))

    real = patterns([-5, -6, -7, -20, -5, 10], [3, 3, 4, 4, 30, 100])
    shuffled = [patterns([-10, -1], [3, 30]), patterns([-30, -2], [4, 20])]
    # Three small ones beat all that chance gave: half a pattern a copy is allowed for, among three.
    assert q_values(real, shuffled) == pytest.approx([1 / 6, 1 / 6, 1 / 6, 1 / 4, 1, np.exp(-10)])


@pytest.mark.parametrize(("first", "second"), [(90, 40), (30, 0), (100, 50), (50, 40), (0, 5), (100, 100)])
def test_the_ratio_test_uses_the_likeliest_rates(first, second):
    one, other = np.meshgrid(*[np.linspace(0, 1, 601)] * 2)
    likelihood = stats.binom.logpmf(first, 100, one) + stats.binom.logpmf(second, 100, other)
    expected = likelihood.max() - likelihood[one <= 1.5 * other + 1e-9].max()
    assert ratio_surprise(*np.array([[first], [second], [100]]), 1.5) == pytest.approx([expected], abs=0.02)


def test_the_bounds_hold():
    for k, p in product(range(21), (0.01, 0.3, 0.9)):
        assert np.exp(-binomial_surprise(k, 20, p)) >= stats.binom.sf(k - 1, 20, p) * (1 - 1e-9)
    surprise, owner = np.array([9.0, 1, 12, 3, 8]), np.array([0, 0, 0, 2, 2])
    best = [
        max(
            (
                sum(x) - log_choose(50, n) - np.log(n * (n + 1))
                for n in (1, 2, 3)
                for x in combinations(own, n)
            ),
            default=-np.inf,
        )
        for own in (surprise[owner == i] for i in range(3))
    ]
    assert best_subset_surprise(surprise, owner, 3, 50) == pytest.approx(best)


@pytest.mark.parametrize("name", ["concepts", "plexes", "clique-sets", "coclusters"])
def test_noise_has_nothing_beyond_chance(name):
    results = [mine_edges(name, noise(seed), top=200) for seed in range(2)]
    assert all(result.patterns for result in results)
    assert [result.notable() for result in results] == [[], []]
    assert results[0].run.account.endswith("none beyond chance")


@pytest.mark.parametrize("name", ["plexes", "clique-sets"])
def test_a_small_clique_of_small_nodes_is_significant_though_hubs_have_larger_ones(name):
    planted = list(map(str, range(290, 295)))
    result = mine_edges(name, noise(0, edges=3000) + list(combinations(planted, 2)), k=1)
    rank, best = result.notable()[0]
    assert (best.record["members"], best.significant) == (planted, True)
    assert result.patterns[0].record["size"] > 5
    assert (result.run.summary["significant"], best.rank) == (1, rank)


@pytest.mark.parametrize("shuffled_up_to", [0, 10**6])
def test_a_planted_concept_is_the_significant_one(shuffled_up_to, monkeypatch):
    monkeypatch.setattr(degrees, "MOST_EDGES_TO_SHUFFLE", shuffled_up_to)
    members = list(map(str, range(200, 208)))
    result = mine_edges("concepts", noise(0) + list(product(members, range(280, 285))))
    significant = [set(concept["members"]) for concept in result if concept["significant"]]
    assert set(members) in significant
    assert all(len(found & set(members)) >= 3 for found in significant)
    assert any("stricter bound" in note for note in result.run.notes) == (not shuffled_up_to)
    one_aspect = [p for p in result.patterns if len(p.record["aspects"]) == 1]
    assert one_aspect
    assert {(p.trivial, p.significant, p.q_value) for p in one_aspect} == {(True, False, 1)}
    assert set(one_aspect).isdisjoint(p for _, p in result.notable())


@pytest.mark.parametrize("name", ["concepts", "plexes", "clique-sets", "coclusters", "contexts", "topics"])
def test_the_test_adds_marks_and_changes_nothing_else(name):
    def mine(**more):
        return mine_batches(name, EXAMPLES[name][0](), **more)

    tested, plain = mine(), mine(no_significance=True)
    assert [p | {"significant": None, "q_value": None} for p in tested] == list(plain)
    assert tested.patterns[0].significant
    assert list(mine(top=1)) == list(tested)[:1]
    assert "chance" not in plain.run.account + mine(count=True).run.account
    strict = mine(fdr=1e-6)
    assert [(p["q_value"], p["q_value"] <= 1e-6) for p in tested] == [
        (p["q_value"], p["significant"]) for p in strict
    ]


def test_a_graph_that_is_too_large_is_not_tested_and_says_so(monkeypatch):
    monkeypatch.setattr(degrees, "MOST_EDGES", 10)
    result = mine_edges("concepts", noise(0), top=1)
    assert result.patterns[0].significant is None
    assert "not tested against chance" in result.run.notes[0]


def test_a_topic_of_all_classes_restates_the_graph():
    edges = [(f"{kind}{i}", "rdf__type", kind) for kind in "ABC" for i in range(20)]
    edges += [(f"{a}{i}", "TO", f"{b}{i}") for a, b in ("AB", "BC") for i in range(20)]
    result = mine_edges("topics", edges)
    assert (len(result.patterns), result.notable()) == (1, [])
    assert "only restate the data" in result.why_none_is_notable()


def test_a_missing_link_is_significant_by_its_evidence_and_not_by_its_hubs():
    block = [(a, b) for a, b in product(range(200, 212), range(280, 285)) if (a, b) != (200, 280)]
    born = [(f"p{i}", "BORN", f"c{i % 20}") for i in range(100)]
    born += [(f"p{i}", "CITIZEN", f"c{i % 20}") for i in range(1, 100)]
    edges = noise(0)
    hubs = next(pair for pair in product(range(9), repeat=2) if pair[0] != pair[1] and pair not in edges)
    graph = graph_of([*edges, *block, *born])
    links = [
        (200, "LINKS_TO", 280),
        ("p0", "CITIZEN", "c0"),
        (hubs[0], "LINKS_TO", hubs[1]),
        ("p0", "CITIZEN", "c1"),
    ]
    numbers = [
        (graph.number_of[str(a)], graph.type_names.index(t), graph.number_of[str(b)]) for a, t, b in links
    ]
    test = links_against_chance(graph, *np.array(numbers).T, Work())
    assert (q_values(test.observed) <= 0.05).tolist() == [True, True, False, False]
