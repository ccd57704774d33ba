import random
from collections import defaultdict
from fractions import Fraction
from itertools import combinations

import pytest

from graphlode import mine_files
from graphlode.procedures.concepts import hierarchy, mine
from tests.support import mine_edges


def holders_of(edges):
    holders = defaultdict(set)
    for source, kind, target in edges:
        holders[kind, target].add(source)
    return holders


def score(holders, members, aspects):
    return sum(Fraction(2 * len(holders[a] & set(members)) - len(members), len(holders[a])) for a in aspects)


def oracle(edges, least):
    """The search as defined, in exact arithmetic, trying every member set."""
    holders = holders_of(edges)

    def best_members(candidates, aspects):
        sets = (
            m for size in range(least, len(candidates) + 1) for m in combinations(sorted(candidates), size)
        )
        return max(sets, key=lambda members: score(holders, members, aspects), default=None)

    concepts = {}
    for seed, holding in holders.items():
        if len(holding) < least:
            continue
        candidates = set(holding)
        order = [a for a in holders if 2 * len(holders[a] & holding) > least]
        order.sort(key=lambda a: (-len(holders[a] & holding), len(holders[a]), a))
        prefixes = [order[:n] for n in range(1, len(order) + 1)]
        aspects = set(max(prefixes, key=lambda p: score(holders, best_members(candidates, p), p)))
        while members := best_members(candidates, aspects):
            adds = {a: score(holders, members, [a]) for a in order}
            better = {a for a in order if adds[a] > 0 or (adds[a] == 0 and a in aspects)}
            both = set(members) & {target for _, target in aspects}
            if better == aspects and not both:
                concepts[frozenset(members), frozenset(aspects)] = score(holders, members, aspects)
                break
            if better == aspects:
                for node in both:
                    as_target = [a for a in aspects if a[1] == node]
                    if seed in as_target or sum(map(adds.get, as_target)) > score(holders, [node], aspects):
                        candidates.remove(node)
                    else:
                        order = [a for a in order if a not in as_target]
            aspects = better & set(order)
    return concepts


def random_edges(seed):
    rng = random.Random(seed)
    targets = [
        f"n{i}" for i in range(seed % 3 * 4, seed % 3 * 4 + 6)
    ]  # Members are targets too, more or less.
    pairs = [(f"n{i}", kind, target) for i in range(8) for kind in "AB" for target in targets]
    return rng.sample(pairs, rng.randint(15, 60))


def scores_of(result):
    return {
        (frozenset(c["members"]), frozenset((a["type"], a["target"]) for a in c["aspects"])): c["score"]
        for c in result
    }


@pytest.mark.parametrize("seed", range(60))
def test_equals_the_oracle(seed):
    edges, least = random_edges(seed), 2 + seed % 4
    found = scores_of(mine_edges("concepts", edges, min_members=least, max_overlap=1))
    assert found == pytest.approx({key: float(value) for key, value in oracle(edges, least).items()})


@pytest.mark.parametrize("seed", range(30))
def test_perfect_concepts_are_all_closed_sets(seed, monkeypatch):
    edges, least = random_edges(seed), 2 + seed % 3
    holders, proper = holders_of(edges), holders_of(edge for edge in edges if edge[0] != edge[2])
    expected = {}
    for size in range(least, 9):
        for members in map(frozenset, combinations([f"n{i}" for i in range(8)], size)):
            aspects = frozenset(a for a in proper if members <= proper[a])
            if aspects and set.intersection(*(proper[a] for a in aspects)) == members:
                expected[members, aspects] = float(score(holders, members, aspects))
    options = {"perfect": True, "min_members": least, "max_overlap": 1}
    result = mine_edges("concepts", edges, top=0, threads=1, **options)
    assert scores_of(result) == pytest.approx(expected)
    assert result.run.found == mine_edges("concepts", edges, count=True, **options).run.found == len(expected)
    best = mine_edges("concepts", edges, top=3, threads=2, **options)
    assert [c["members"] for c in best] == [c["members"] for c in result][:3]
    monkeypatch.setattr(mine, "MANY_PERFECT", len(expected) - 1)
    for asked, used in ((None, 1), (1.5, 1.5)):
        high = mine_edges("concepts", edges, top=0, min_score=asked, **options)
        assert scores_of(high).keys() == {key for key in expected if expected[key] >= used}


@pytest.mark.parametrize("seed", range(6))
def test_broader_concepts_and_the_tree_follow_their_definitions(seed, monkeypatch):
    monkeypatch.setattr(hierarchy, "OVERVIEW", 2)
    monkeypatch.setattr(hierarchy, "COMPARISONS_AT_ONCE", 300)
    rng = random.Random(seed)
    edges = [(f"n{i}", f"a{a}") for a in range(40) for i in rng.sample(range(a % 9, 24), rng.randint(3, 13))]
    result = mine_edges("concepts", [*edges, *((f"x{i}", "apart") for i in range(3))], max_overlap=1)
    sets = {c["rank"]: set(c["members"]) for c in result}

    def closest(rank, others):
        own = sets[rank]
        meeting = (r for r in sorted(others) if own & sets[r])
        return sorted(meeting, key=lambda r: -len(own & sets[r]) / len(own | sets[r]))

    def holding(rank):
        own = sets[rank]
        return closest(rank, (r for r, x in sets.items() if len(x) > len(own) <= len(own & x) / 0.75))

    tops, covered = [], set()
    for _ in range(2):
        free = [r for r in sets if not holding(r) and r not in tops]
        tops.append(max(free, key=lambda r: (len(sets[r] - covered), len(sets[r]))))
        covered |= sets[tops[-1]]
    depth = dict.fromkeys(tops, 0)
    for concept in sorted(result, key=lambda c: -len(c["members"])):
        rank, direct = concept["rank"], []
        for other in holding(rank):
            direct += [] if any(other in holding(closer) for closer in direct) else [other]
        assert concept["broader"] == direct[:3]
        parents = [] if rank in tops else direct + closest(rank, (r for r in depth if depth[r] < 2))
        depth[rank] = depth[parents[0]] + 1 if parents else 0
        assert concept["parent"] == next(iter(parents), None)
    overview = sorted((c["overview"], c["rank"]) for c in result if c["parent"] is None)
    assert [rank for _, rank in overview[:2]] == tops
    assert sum(result.patterns[rank - 1].properties["descendants"] + 1 for _, rank in overview) == len(sets)
    assert any(len(concept["broader"]) > 1 for concept in result)
    page = [sets[rank] for rank, _ in hierarchy.without_common_members(enumerate(result.patterns, 1), 2)]
    assert (page[0], len(page), sum(map(len, page))) == (sets[1], 2, len(set().union(*page)))


@pytest.mark.parametrize("seed", range(10))
def test_supports_and_representatives_are_true(seed):
    holders = holders_of(random_edges(seed))
    for concept in mine_edges("concepts", random_edges(seed)):
        members = set(concept["members"])
        for aspect in concept["aspects"]:
            holding = holders[aspect["type"], aspect["target"]]
            assert aspect["support"] == len(holding & members)
            assert aspect["cue_validity"] == len(holding & members) / len(holding)
        universal = [a for a in concept["aspects"] if a["support"] == len(members)]
        best = max(a["cue_validity"] for a in universal)
        assert set(concept["representatives"]) == {
            a["target"] for a in universal if a["cue_validity"] == best
        }


def test_the_flightless_birds(birds):
    first, *others = mine_files("concepts", birds)
    assert first["members"] == ["Kiwi", "Ostrich", "Penguin", "Weka"]
    assert first["name"] == "flightless / runs"
    assert first["score"] == pytest.approx(1 + 1 + 4 / 5 + 2 / 4)
    assert ["Cod", "Eel", "Pike"] in [concept["members"] for concept in others]


@pytest.mark.parametrize("limit", [0, 0.3, 0.5, 0.8])
def test_overlap_keeps_the_better_concept(limit):
    edges = random_edges(5) + random_edges(11)
    kept = []
    for members in (set(c["members"]) for c in mine_edges("concepts", edges, max_overlap=1)):
        if all(len(members & other) / len(members | other) <= limit for other in kept):
            kept.append(members)
    assert [set(c["members"]) for c in mine_edges("concepts", edges, max_overlap=limit)] == kept


def test_an_empty_result_names_the_threshold(birds):
    result = mine_files("concepts", birds, min_members=6)
    assert list(result) == []
    assert "--min-members 6" in result.run.notes[0]
    assert "--min-score 9" in mine_files("concepts", birds, min_score=9).run.notes[0]


def test_wikispeedia_knows_its_dinosaurs(real_data):
    result = mine_files("concepts", real_data / "wikispeedia", format="wikipedia")
    assert next(c["name"] for c in result if "Tyrannosaurus" in c["members"]) == "Dinosaur"
