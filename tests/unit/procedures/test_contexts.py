import json
import random
from datetime import datetime, timedelta
from itertools import combinations
from statistics import median, pvariance

import polars as pl
import pytest

from benchmarks.trips import planted_trips
from graphlode import CancelledError, Control, InputError, UsageError, mine_files
from graphlode.graphdb.model.batches import Edges, Nodes
from graphlode.procedures.contexts import mine as mining
from graphlode.procedures.contexts import search
from graphlode.procedures.contexts.pool import Keep
from tests.support import mine_batches, mine_edges
from tests.unit.procedures.contexts_oracle import oracle

LOOSE = {"min_weight": 1, "min_chi2": 1, "min_vertices": 2}
ALL = {"max_overlap": 1, "top": 0, "shuffles": 0, "bins": 0}


def mine(rows, nodes=None, control=None, **parameters):
    table = rows if isinstance(rows, pl.DataFrame) else pl.DataFrame(rows, infer_schema_length=None)
    batches = [Nodes(("Station",), pl.DataFrame(nodes))] if nodes else []
    batches.append(Edges("TRIP", table, parallel=True, source_label="Station", target_label="Station"))
    return mine_batches("contexts", batches, control, **parameters)


def random_rows(seed, count=None):
    """Each pair has a typical row, from which its rows stray."""
    rng = random.Random(seed)
    domains = {"a": ["x", "y", "z"], "b": [True, False], "n": [1, 2, 5, 9], "m": [-0.5, 0.25, 3.0]}
    domains = {name: values + [None] * rng.randrange(2) for name, values in domains.items()}
    nodes = "ABCDEFGH"[: rng.randint(3, 8)]
    typical = [
        {"source": rng.choice(nodes), "target": rng.choice(nodes)}
        | {name: rng.choice(values) for name, values in domains.items()}
        for _ in range(rng.randint(4, 16))
    ]
    return [
        rng.choice(typical) | {name: rng.choice(xs) for name, xs in domains.items() if rng.random() < 0.4}
        for _ in range(count or rng.randint(30, 120))
    ]


def key(pattern):
    context = ((name, tuple(x) if isinstance(x, list) else x) for name, x in pattern["context"].items())
    return frozenset(context), frozenset((edge["source"], edge["target"]) for edge in pattern["edges"])


def assert_same(result, expected):
    assert result.run.found == len(result.patterns) == len(expected)
    assert {key(pattern) for pattern in result} == expected.keys()
    for pattern in result:
        edges = expected[key(pattern)]
        for edge in pattern["edges"]:
            weight, chi2, wracc = edges[edge["source"], edge["target"]]
            assert (edge["weight"], edge["chi2"], edge["wracc"]) == (weight, float(chi2), float(wracc))
        assert pattern["score"] == float(sum(wracc for _, _, wracc in edges.values()))
        assert sorted(pattern["members"]) == sorted(set().union(*edges))
    scores = [pattern.score for pattern in result.patterns]
    assert scores == sorted(scores, reverse=True)


def jaccard(a, b):
    return len(a & b) / len(a | b)


@pytest.fixture
def commuters():
    """Night owls ride A→B→C at weekends. Everybody else rides everywhere."""
    rng = random.Random(0)
    rows = [
        {"source": a, "target": b, "daypart": part, "weekend": weekend, "age": rng.randint(18, 70)}
        for a, b in ("AB", "BC", "CD", "DE", "EA", "CA")
        for part in ("morning", "night")
        for weekend in (True, False)
        for _ in range(60 if (a, b) == ("D", "E") else 10)
    ]
    owls = {"daypart": "night", "weekend": True}
    return rows + [
        {"source": a, "target": b, **owls, "age": rng.randint(18, 25)} for a, b in ("AB", "BC") * 100
    ]


@pytest.mark.parametrize("seed", range(40))
def test_equals_the_oracle(seed):
    rng, rows = random.Random(seed), random_rows(seed)
    limits = {
        "min_weight": rng.choice([0, 1, 2, 4]),
        "min_chi2": rng.choice([0, 1, 3.84]),
        "min_vertices": rng.choice([1, 2, 3]),
        "min_edges": rng.choice([1, 1, 2, 3]),
        "min_wracc": rng.choice([0, 0, 0.1, 0.25]),
        "min_lift": rng.choice([0, 0, 1.5]),
    }
    numeric = rng.choice([[], ["n"], ["n", "m"]])
    expected = oracle(rows, [name for name in "abnm" if name not in numeric], numeric, **limits)
    assert_same(mine(rows, numeric=numeric, threads=1 + seed % 2, **limits, **ALL), expected)
    assert mine(rows, numeric=numeric, count=True, **limits, **ALL).run.found == len(expected)


def test_many_attributes_need_several_words_of_marks():
    rows = random_rows(1)
    copies = [f"n{i}" for i in range(40)]
    wide = [row | dict.fromkeys(copies, row["n"]) for row in rows]
    expected = {}
    for (context, pairs), edges in oracle(rows, "abnm", **LOOSE).items():
        implied = {(copy, value) for name, value in context if name == "n" for copy in copies}
        expected[context | implied, pairs] = edges
    assert expected
    assert_same(mine(wide, **LOOSE, **ALL), expected)


@pytest.mark.parametrize("seed", range(4))
def test_attributes_of_the_ends_join_the_context(seed):
    rng = random.Random(seed)
    zones = {node: rng.choice(["bars", "homes", None]) for node in "ABCDEFGH"}
    rows = random_rows(seed)
    joined = [row | {f"{end}_zone": zones[row[end]] for end in ("source", "target")} for row in rows]
    nodes = {"id": list(zones), "zone": list(zones.values())}
    expected = oracle(joined, ["a", "source_zone", "target_zone"], ["n"], **LOOSE)
    assert_same(mine(rows, nodes, attributes="a,zone", numeric="n", **LOOSE, **ALL), expected)
    expected = oracle(joined, ["a", "target_zone"], **LOOSE)
    assert_same(mine(rows, nodes, attributes="a,target_zone", **LOOSE, **ALL), expected)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_root_keeps_the_contexts_within_it(seed):
    rows = random_rows(seed, 200)
    expected = {
        (context, pairs): edges
        for (context, pairs), edges in oracle(rows, "abm", "n", **LOOSE).items()
        if ("b", True) in context and any(name == "n" and x[0] >= 2 and x[1] <= 7 for name, x in context)
    }
    assert expected
    assert_same(mine(rows, numeric="n", root="b=true,n=2..7", **LOOSE, **ALL), expected)


def test_bins_are_quantiles_with_bounds_from_the_data():
    rows = [row | {"n": i + 1000 * (row["a"] == "x")} for i, row in enumerate(random_rows(5, 120))]
    ordered = sorted(row["n"] for row in rows)
    binned = [row | {"n": ordered.index(row["n"]) // 30} for row in rows]
    expected = {}
    for (context, pairs), edges in oracle(binned, "b", "n", **LOOSE).items():
        low, high = dict(context)["n"]
        bounds = {"n": (ordered[30 * low], ordered[30 * high + 29])}
        expected[frozenset((dict(context) | bounds).items()), pairs] = edges
    assert_same(mine(rows, attributes="b", numeric="n", **LOOSE, **ALL | {"bins": 4}), expected)


def test_a_root_that_cuts_a_bin_bounds_the_interval(commuters):
    result = mine(commuters, numeric="age", bins=3, root="age=20..60", **LOOSE)
    assert result.patterns
    for pattern in result:
        context = pattern["context"]
        low, high = context.pop("age")
        cover = [row for row in commuters if low <= row["age"] <= high and context.items() <= row.items()]
        assert 20 <= low <= high <= 60
        assert pattern["support"] == len(cover)


@pytest.mark.parametrize("seed", range(4))
def test_the_skyline_is_what_nothing_beats(seed):
    rows = random_rows(seed)
    measures = {}
    for pattern, edges in oracle(rows, "abm", "n", **LOOSE).items():
        wracc = [edge[2] for edge in edges.values()]
        size = len(set().union(*edges))
        measures[pattern] = (size, len(edges), sum(wracc), sum(wracc) / len(wracc), -pvariance(wracc))
    distinct = set(measures.values())
    beaten = {a for a in distinct for b in distinct if a != b and all(map(lambda x, y: x <= y, a, b))}
    result = mine(rows, numeric="n", skyline=True, **LOOSE, **ALL)
    assert {key(pattern) for pattern in result} == {p for p in measures if measures[p] not in beaten}
    assert result.run.found == len(result.patterns) < result.run.summary["patterns_before_skyline"]


def test_threads_row_order_top_and_small_buffers_change_nothing(monkeypatch):
    rows = random_rows(7, 300)
    options = {"numeric": "n,m", "max_overlap": 1, **LOOSE}
    whole = mine(rows, threads=1, top=0, **options)
    monkeypatch.setattr(search, "OUTPUT_PATTERNS", 3)
    again = mine(rows[::-1], threads=3, top=25, **options)
    assert list(again) == list(whole)[:25]
    assert (again.run.found, again.run.figures) == (whole.run.found, whole.run.figures)


@pytest.mark.parametrize("candidates", [Keep(patterns=7), Keep(edges=30)])
def test_variety_equals_the_greedy_choice_however_few_candidates_fit(monkeypatch, candidates):
    rows, options = random_rows(7, 300), {"numeric": "n,m", **LOOSE}
    monkeypatch.setattr("graphlode.procedures.contexts.choice.EXPLAINING_SUPPORT", 0)
    monkeypatch.setattr(mining, "CANDIDATES", candidates)
    kept = []
    for pattern in mine(rows, max_overlap=1, top=0, **options):
        if all(jaccard(key(pattern)[1], pairs) <= 0.6 for _, pairs in kept):
            kept.append(key(pattern))
    assert len(kept) > 10
    assert list(map(key, mine(rows, max_overlap=0.6, **options))) == kept
    assert list(map(key, mine(rows, max_overlap=0.6, top=10, **options))) == kept[:10]


def test_no_two_kept_patterns_overlap():
    result = mine(random_rows(7, 300), numeric="n,m", **LOOSE)
    assert 1 < len(result.patterns) < result.run.found
    assert max(jaccard(a[1], b[1]) for a, b in combinations(map(key, result), 2)) <= 0.8


def test_without_top_the_list_ends_at_a_number_of_edges(monkeypatch):
    monkeypatch.setattr(mining, "DEFAULT_EDGES", 20)
    rows, options = random_rows(7, 300), {"max_overlap": 1, **LOOSE}
    cut, whole = mine(rows, **options), mine(rows, top=10_000, **options)
    sizes = [len(pattern["edges"]) for pattern in cut]
    assert sum(sizes[:-1]) < 20 <= sum(sizes)
    assert list(cut) == list(whole)[: len(sizes)]
    assert "--top N keeps more" in cut.run.notes[0]
    assert len(whole.patterns) == whole.run.found


@pytest.mark.parametrize(("noise", "recovered"), [(0.1, True), (1, False)])
def test_planted_patterns_are_recovered_with_no_parameters(noise, recovered):
    table, planted = planted_trips(0, noise=noise, vertices=1000, trips=30_000)
    patterns = list(mine(table))
    scores = [max(map(hidden.similarity, patterns), default=0) for hidden in planted]
    assert median(scores) >= 0.9 if recovered else max(scores) < 0.5


def test_the_corrected_level_silences_noise_and_keeps_the_signal(commuters):
    def noise(seed):
        rng = random.Random(seed)
        choices = {"source": "ABCD", "target": "ABCD", "a": "xyz", "b": "uvw", "c": "pq"}
        return [{name: rng.choice(values) for name, values in choices.items()} for _ in range(300)]

    options = {"min_weight": 2, "min_vertices": 2, "count": True, "threads": 1}
    plain = [mine(noise(seed), **options).run for seed in range(12)]
    assert all(run.found for run in plain)
    shuffled = sum(run.summary["patterns_if_shuffled"] for run in plain)
    assert 0.6 < shuffled / sum(run.found for run in plain) < 1.6
    assert sum(mine(noise(seed), significance=0.1, **options).run.found > 0 for seed in range(12)) <= 3

    result = mine(commuters, attributes="daypart,weekend", significance=0.05, min_weight=5, min_vertices=2)
    assert result.run.summary["min_chi2"] > 3.84
    assert sorted(next(iter(result))["members"]) == ["A", "B", "C"]


def test_a_pattern_is_named_for_a_planner(commuters):
    rows = [row | {"age_band": "18-25" if row["age"] <= 25 else "older", "city": "Lyon"} for row in commuters]
    rows = [row | {"light": "dark" if row["daypart"] == "night" else "bright"} for row in rows]
    nodes = {"id": ["B"], "name": ["Grove St"]}
    result = mine(
        rows, nodes, attributes="age_band,city,daypart,light,weekend", root="age_band=18-25", max_overlap=1
    )
    best = min(result.patterns, key=lambda pattern: pattern.properties["support"])
    assert best.name == "age 18-25, night, weekend: 3 stations around Grove St"
    assert best.properties["attributes"] == ["age_band", "daypart", "light", "weekend"]
    assert best.properties["values"] == ["18-25", "night", "dark", "true"]
    assert best.record["context"]["city"] == "Lyon"


def test_a_name_leaves_out_what_nearly_all_rows_meet(commuters):
    rows = [row | {"country": "France" if i else "Italy"} for i, row in enumerate(commuters)]
    result = mine(rows, attributes="country,weekend", min_weight=5, max_overlap=1)
    names = {pattern.name for pattern in result.patterns if pattern.record["context"].get("weekend")}
    assert {"country": "France", "weekend": True} in [pattern["context"] for pattern in result]
    assert names == {"weekend: 3 stations around B", "weekend: 3 stations around B (2)"}


def test_ids_times_and_places_are_left_out_with_a_note(commuters):
    start = datetime(2024, 1, 1)
    rows = [
        row | {"ticket": f"t{i}", "at": start + timedelta(hours=i), "km": i % 97 / 7, "tags": ["a"]}
        for i, row in enumerate(commuters)
    ]
    nodes = {"id": list("ABCDE"), "latitude": [45.1, 45.2, 45.3, 45.4, 45.5]}
    result = mine(rows, nodes)
    assert list(result) == list(mine(commuters))
    assert [note.split(":")[0] for note in result.run.notes] == [
        f"Left out {name}" for name in ("at", "km", "tags", "ticket", "latitude")
    ]
    assert "Left out at: too many values for --bins 0." in mine(rows, numeric="at", bins=0).run.notes
    dated = json.loads(
        json.dumps(next(iter(mine(rows, attributes="at", numeric="at", root="at=2024-01-10.."))))
    )
    assert dated["context"]["at"][1] == rows[-1]["at"].isoformat()


def test_edge_types_are_an_attribute():
    rows = [("AB", "WALK", 9), ("BC", "WALK", 9), ("CD", "RIDE", 20), ("AB", "RIDE", 1)]
    batches = [Edges(kind, pl.DataFrame([{"source": a, "target": b}] * n), True) for (a, b), kind, n in rows]
    assert [pattern["context"] for pattern in mine_batches("contexts", batches, min_weight=3)] == [
        {"type": "WALK"}
    ]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"numeric": "height"}, "no attribute 'height'; choose from age, daypart, weekend"),
        ({"attributes": "age,hight"}, "--attributes: .* no attribute 'hight'"),
        ({"numeric": "daypart"}, "holds 'morning', which is not a number"),
        ({"numeric": "weekend"}, "neither numbers nor dates"),
        ({"root": "daypart=noon"}, "never 'noon'; it has night, morning"),
        ({"root": "weekend=maybe"}, "never 'maybe'; it has true, false"),
        ({"root": "age=18..25"}, "needs --numeric age"),
        ({"root": "age=90..", "numeric": "age"}, "from 18 to 70"),
        ({"root": ["daypart=night", "daypart=morning"]}, "No edge matches --root"),
        ({"root": "night"}, "ATTRIBUTE=VALUE"),
    ],
)
def test_bad_parameters_are_explained(commuters, parameters, message):
    with pytest.raises((InputError, UsageError), match=message):
        mine(commuters, **parameters)


def test_edges_without_attributes_are_refused():
    with pytest.raises(InputError, match="no attributes to make contexts of"):
        mine_edges("contexts", ["AB", "BC"])


@pytest.mark.parametrize(
    ("parameters", "named"),
    [
        ({"min_weight": 500}, "--min-weight 500: the heaviest has 240"),
        ({"min_vertices": 9}, "--min-vertices 9"),
        ({"min_chi2": 1e9}, "--min-chi2 1e+09"),
        ({"min_lift": 99}, "--min-lift 99"),
        ({"min_wracc": 1e300}, "--min-wracc 1e+300"),
    ],
)
def test_an_empty_result_names_the_threshold(commuters, parameters, named):
    result = mine(commuters, **parameters)
    assert not result.patterns
    assert named in result.run.notes[0]


@pytest.mark.parametrize("pairs", [["AA"], ["AB"] * 9, ["AA", "BB"] * 9])
def test_tiny_graphs_give_a_note(pairs):
    result = mine([{"source": a, "target": b, "kind": a} for a, b in pairs])
    assert (result.run.found, len(result.run.notes)) == (0, 1)


def test_a_hopeless_search_obeys_the_time_limit_and_cancel():
    rng = random.Random(0)
    rows = [
        {"source": rng.choice("ABC"), "target": rng.choice("ABC")}
        | {f"a{i}": rng.random() < 0.5 for i in range(60)}
        for _ in range(2000)
    ]
    options = {"min_weight": 1, "threads": 1, "top": 5, "max_overlap": 1}
    assert mine(rows, time_limit=0.3, **options).run.status == "incomplete"

    class Impatient(Control):
        def stage(self, description, total=None):
            if total:
                self.cancel()

    with pytest.raises(CancelledError):
        mine(rows, control=Impatient(), **options)


@pytest.mark.parametrize(
    ("weight", "vertices", "edges", "patterns", "contexts", "best"),
    [(10, 3, 2, 2109, 870, 6.098265), (20, 2, 1, 499, 257, 0.829592)],
)
def test_velov_gives_the_reference_counts(real_data, weight, vertices, edges, patterns, contexts, best):
    limits = {"min_weight": weight, "min_vertices": vertices, "min_edges": edges, "max_overlap": 1}
    result = mine_files("contexts", real_data / "bike-velov/trips.csv.xz", **limits)
    assert (result.run.found, len(result.patterns)) == (patterns, patterns)
    assert len({key(pattern)[0] for pattern in result}) == contexts
    assert round(result.patterns[0].score, 6) == best
