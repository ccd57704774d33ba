"""Plexes against their definition, and the selection and merging that clique sets share."""

import threading
from itertools import combinations

import numpy as np
import pytest

from graphlode import mine_files
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import CancelledError, UsageError
from graphlode.procedures.dense_sets import selection
from graphlode.procedures.plexes import search
from graphlode.procedures.plexes.workspace import Limits
from graphlode.procedures.shared.rows import from_pairs
from graphlode.procedures.shared.undirected import cores_of, inner_core, ordered_core
from tests.dense_sets import (
    brute_plexes,
    cocktail_party,
    is_plex,
    maximal,
    neighbours_of,
    random_edges,
    subsets,
    with_universal,
)
from tests.support import edge_batches, mine_batches, mine_edges


def searched(edges, k, j, q, shuffled=False):
    """The sets straight from the search, which is much quicker than a whole run."""
    a, b = np.array(edges).T
    cores = cores_of(from_pairs(np.r_[a, b], np.r_[b, a], max(*a, *b) + 1))
    if shuffled:  # Any order will do, and this one spreads the vertices that matter over all words.
        order = np.random.default_rng(k).permutation(np.unique(edges)).astype(np.int32)
        unused = np.setdiff1d(cores.order, order)
        bound = np.repeat(np.int32([0, len(order)]), [len(unused), len(order)])
        cores = cores._replace(order=np.r_[unused, order], core=bound)
    graph = ordered_core(cores, j)
    plexes, sets = search.PlexSearch(graph, Limits(k, j, q)), []
    for seeds in plexes.slices():
        for chunk in plexes.chunks(seeds, True, np.zeros(1, np.uint8)):
            starts, values = chunk.batch.members
            sets += [frozenset(part.tolist()) for part in np.split(graph.node[values], starts[1:])[:-1]]
    assert len(set(sets)) == len(sets)
    return set(sets)


@pytest.mark.parametrize("seed", range(5))
def test_a_core_cut_from_a_lower_one_is_the_same(seed):
    a, b = (60 * np.random.default_rng(seed).random((2, 300)) ** 2).astype(np.int32)
    a, b = a[a != b], b[a != b]
    cores = cores_of(from_pairs(np.r_[a, b], np.r_[b, a], 60))
    for degree in range(2, cores.degeneracy + 2):
        cut, direct = inner_core(ordered_core(cores, 2), degree), ordered_core(cores, degree)
        assert [(x.dtype, x.tolist()) for x in cut] == [(x.dtype, x.tolist()) for x in direct]


def sets_of(result):
    return [frozenset(map(int, record["members"])) for record in result]


@pytest.mark.parametrize("k", range(1, 6))
def test_every_j_and_q_gives_the_sets_of_the_definition(k, monkeypatch):
    monkeypatch.setattr(search, "STEPS_A_CHUNK", 2000)
    seen = 0
    for seed, density in enumerate((0.2, 0.3, 0.45, 0.6, 0.75, 0.9)):
        edges = random_edges(11, density, seed + 10 * k)
        for j in range(1, 10):
            expected = brute_plexes(neighbours_of(edges), k, j)
            for q in range(j + 1, j + k + 1):
                wanted = {members for members in expected if len(members) >= q}
                assert searched(edges, k, j, q) == wanted, (seed, j, q)
                seen += len(wanted)
    assert seen > 100


@pytest.mark.parametrize("k", range(1, 6))
@pytest.mark.parametrize("extra", [58, 70, 135])
def test_neighbourhoods_wider_than_a_word(k, extra):
    edges = random_edges(11, 0.6, k + extra)
    wide, universal = with_universal(edges, extra)
    for j in (2, 4):
        expected = {members | universal for members in brute_plexes(neighbours_of(edges), k, j)}
        assert searched(wide, k, extra + j, extra + j + 1) == expected
        assert searched(wide, k, extra + j, extra + j + 1, shuffled=True) == expected


@pytest.mark.parametrize(("k", "vertices", "density"), [(1, 90, 0.4), (2, 40, 0.25), (3, 24, 0.3)])
def test_larger_random_graphs(k, vertices, density):
    edges = random_edges(vertices, density, k)
    neighbours, q = neighbours_of(edges), 6 if k == 1 else 2 * k - 1
    if k == 1:
        cliques = [frozenset()]
        for vertex in neighbours:
            cliques += [clique | {vertex} for clique in cliques if clique <= neighbours[vertex]]
    family = cliques if k == 1 else subsets(neighbours, lambda members: is_plex(neighbours, members, k))
    expected = maximal(members for members in family if len(members) >= q)
    assert expected
    assert searched(edges, k, q - k, q) == expected


def test_a_run_ignores_direction_repeats_and_self_links():
    edges = [(1, 2), (2, 1), (2, 3), (3, 4), (4, 1), (1, 3), (4, 4), (4, 5), (1, "ALSO", 2)]
    result = mine_edges("plexes", edges)
    [record] = result
    assert (record["members"], record["size"], record["edges"]) == (["1", "2", "3", "4"], 4, 5)
    assert record["density"] == 5 / 6
    assert [result.run.summary[key] for key in ("k", "j", "min_size")] == [2, 2, 3]


@pytest.mark.parametrize(
    ("given", "limits"),
    [
        ({"min_size": 8}, (2, 6, 8)),
        ({"k": 3, "j": 4}, (3, 4, 5)),
        ({"k": 5, "min_size": 3}, (5, 1, 3)),
        ({"j": 2, "min_size": 9}, (2, 7, 9)),
        ({"density": 0.8, "size_range": "10,20"}, (4, 8, 9)),
        ({"density": 1, "size_range": [3, 5]}, (1, 3, 4)),
    ],
)
def test_thresholds_follow_from_those_given(given, limits):
    assert tuple(mine_edges("plexes", [(1, 2)], **given).run.summary.values()) == limits


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"density": 0.8}, "go together"),
        ({"density": 0.8, "size_range": "20,10"}, "two rising sizes"),
        ({"density": 0.8, "size_range": "10,20", "k": 2}, "leave them out"),
        ({"density": 0.1, "size_range": "10,900"}, "makes k 810"),
    ],
)
def test_contradictory_parameters_are_refused(given, message):
    with pytest.raises(UsageError, match=message):
        mine_edges("plexes", [(1, 2)], **given)


def test_the_derived_j_rises_until_the_search_is_affordable(monkeypatch):
    edges = [*random_edges(60, 0.3, 0), *combinations(range(100, 115), 2)]
    monkeypatch.setattr("graphlode.procedures.dense_sets.search.BUDGET_STEPS", 0)
    result = mine_edges("plexes", edges)
    assert result.run.summary["j"] > 2
    assert sets_of(result)[0] == set(range(100, 115))


def test_an_empty_result_names_the_threshold():
    assert "--min-size 5" in mine_edges("plexes", [(1, 2), (2, 3)], min_size=5).run.notes[0]
    assert "self-links" in mine_edges("plexes", [(1, 1)]).run.notes[0]


@pytest.mark.parametrize("max_overlap", [0, 0.25, 0.5, 0.7, 1])
@pytest.mark.parametrize("top", [0, 7])
def test_a_tiny_pool_selects_as_if_all_sets_were_sorted(max_overlap, top, monkeypatch):
    monkeypatch.setattr(search, "LEAST_COST_A_SLICE", 5000)
    edges = random_edges(24, 0.45, 3)
    everything = mine_edges("plexes", edges, j=3, max_overlap=1, top=0)
    order = [(record["size"], record["density"]) for record in everything]
    assert order == sorted(order, reverse=True)
    expected = []
    for members in sets_of(everything):
        if all(len(members & kept) / len(members | kept) <= max_overlap for kept in expected):
            expected.append(members)

    monkeypatch.setattr(selection, "POOL_NUMBERS", 200)
    result = mine_edges("plexes", edges[::-1], j=3, max_overlap=max_overlap, top=top, threads=3)
    assert sets_of(result) == expected[: top or None]
    assert result.run.found == len(order) == mine_edges("plexes", edges, j=3, count=True).run.found > 100


def test_merging_follows_chains_but_not_slight_overlaps():
    cliques = [range(7), range(4, 10), range(7, 12), range(11, 15), range(20, 23)]
    edges = [pair for clique in cliques for pair in combinations(clique, 2)]
    result = mine_edges("plexes", edges, k=1, merge=True)
    assert sets_of(result) == [set(range(12)), set(range(11, 15)), set(range(20, 23))]
    assert [(record["sets"], record["edges"]) for record in result] == [(3, 40), (1, 6), (1, 3)]
    assert sets_of(mine_edges("plexes", edges, k=1, merge=True, top=1)) == [set(range(12))]


def test_a_set_between_two_communities_joins_only_one():
    cliques = [range(6), range(10, 15), (4, 5, 10, 11)]
    edges = [pair for clique in cliques for pair in combinations(clique, 2)]
    assert sets_of(mine_edges("plexes", edges, k=1, merge=True)) == [{*range(6), 10, 11}, set(range(10, 15))]


def test_an_endless_search_returns_true_sets_at_the_time_limit():
    mine_edges("plexes", cocktail_party(2), k=1, j=1)
    result = mine_edges("plexes", cocktail_party(50), k=1, j=3, time_limit=1, top=5, max_overlap=1)
    assert result.run.status == "incomplete"
    assert [(record["size"], record["density"]) for record in result] == [(50, 1)] * 5


def test_an_endless_search_can_be_cancelled():
    control = Control()
    threading.Timer(0.2, control.cancel).start()
    with pytest.raises(CancelledError):
        mine_batches("plexes", edge_batches(cocktail_party(50)), control, k=1, j=3, count=True)


@pytest.mark.parametrize(("k", "j", "count"), [(3, 4, 87_789), (3, 6, 20_015), (4, 5, 1_204_135)])
def test_counts_on_a_collaboration_network(real_data, k, j, count):
    assert mine_files("plexes", real_data / "graphs/ca-GrQc.txt.xz", k=k, j=j, count=True).run.found == count


@pytest.mark.parametrize(("k", "j"), [(2, 2), (3, 2), (4, 2), (4, 3), (5, 3)])
def test_maximality_in_the_whole_graph_is_that_of_the_definition(k, j):
    differs = False
    for seed, density in enumerate((0.3, 0.4, 0.5, 0.6, 0.45)):
        edges = [*random_edges(10, density, seed + k), *combinations(range(9, 10 + j), 2)]
        neighbours = neighbours_of(edges)
        whole = brute_plexes(neighbours, k, 0)
        expected = {members for members in whole if all(len(members & neighbours[v]) >= j for v in members)}
        options = {"k": k, "j": j, "maximal": "graph", "max_overlap": 1}
        assert {frozenset(map(int, p["members"])) for p in mine_edges("plexes", edges, **options)} == expected
        assert mine_edges("plexes", edges, count=True, **options).run.found == len(expected)
        differs |= expected != brute_plexes(neighbours, k, j)
    assert differs == (k > 2)
