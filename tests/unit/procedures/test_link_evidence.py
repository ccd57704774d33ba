"""The evidence for links, against brute force."""

import random
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest

from graphlode import InputError, UsageError
from graphlode.procedures.links import ModelOptions
from graphlode.procedures.links.api import FEATURES, NO_STOP, Words, evidence_of, triples_of
from graphlode.procedures.links.features import ease
from graphlode.procedures.links.features.hierarchy import hierarchy_of, upward_relations
from graphlode.procedures.links.features.paths import count_whole_graph
from graphlode.procedures.links.split.dates import dates_of
from graphlode.procedures.links.triples import Links, Triples
from graphlode.procedures.shared.rows import row_of
from graphlode.procedures.work import Work
from tests.unit.procedures.links_oracle import Checker, graph_of, random_links

# These depend on no weight by degree, and on no chance of a walk.
COUNTED = [
    name
    for name in FEATURES
    if name.startswith(("rules.", "hierarchy.")) or "degree" in name.partition(".")[2] * (name[0] != "r")
] + ["paths.direct", "paths.short", "converse.first", "converse.sum", "converse.met", "converse.common"]


@pytest.mark.parametrize("seed", range(6))
def test_paths_are_counted_exactly(seed):
    edges, draw = random_links(seed, links=70), random.Random(seed)
    triples, checker = triples_of(graph_of(edges)), Checker(edges)
    names = triples.graph.type_names
    for length in range(1, 6):
        body = np.array([draw.randrange(2 * len(names)) for _ in range(length)], np.int32)
        pairs = checker.pairs(tuple((step % 2 == 0, names[step // 2]) for step in body))
        counts = count_whole_graph(triples, body, 0, 10**7)
        linked = sum((a, names[0], b) in checker.edges for a, b in pairs)
        assert (counts.cases[0], counts.support[0], counts.exact[0]) == (len(pairs), linked, 1)
        assert not pairs or not count_whole_graph(triples, body, 0, 1).exact[0]


@pytest.mark.parametrize("back", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_present_link_is_measured_as_if_it_were_absent(seed, back):
    evidence, work = evidence_of(graph_of(random_links(seed)), ModelOptions(), Work(1)), Work(1)
    triples = evidence.triples
    present = evidence.measure(triples.links, work, back=back)
    assert all(np.array_equal(a, b) for a, b in zip(present.links, triples.links, strict=True))
    for place in range(0, len(triples.keys), 7):
        without = replace(evidence, triples=Triples(triples.graph, np.delete(triples.keys, place)))
        absent = without.measure(triples.unpack(triples.keys[place : place + 1]), work, back=back)
        assert {x: present[x][place] for x in COUNTED} == pytest.approx(
            {x: absent[x][0] for x in COUNTED}, abs=1e-5
        )
        assert present["peers.nearest"][place] == pytest.approx(absent["peers.nearest"][0], abs=0.12)


def test_ease_is_the_ridge_regression_without_the_node():
    triples = triples_of(graph_of(random_links(0, links=200)))
    model = ease.fit_ease(triples.adjacency, 0, NO_STOP)
    known = np.zeros((triples.graph.node_count, len(model.columns)))
    for node, cells in enumerate(known):
        cells[row_of(model.rows, node)] = 1
    for node, column in np.random.default_rng(0).integers(known.shape, size=(40, 2)):
        others = np.delete(known, node, axis=0)
        inputs = np.delete(others, column, axis=1)
        gram = inputs.T @ inputs + ease.PENALTY * np.eye(inputs.shape[1])
        expected = np.delete(known[node], column) @ np.linalg.solve(gram, inputs.T @ others[:, column])
        score = model.scores(np.array([node], np.int32), np.zeros(1, np.int32), model.columns[[column]] >> 32)
        assert score[0, 0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_relatives_equal_the_definition(seed):
    edges = [(a, "IS_A", b) for a, _, b in random_links(seed, links=22)] + random_links(
        3 * seed + 3, links=60
    )
    triples = triples_of(graph_of(edges))
    hierarchy, count = hierarchy_of(triples, upward_relations(triples.graph, [])), triples.graph.node_count
    step, has = np.zeros((2, count, count), int)
    for source, kind, target in zip(*triples.links, strict=True):
        (has if kind else step)[source, target] = 1
    above = step
    for _ in range(count):
        above = np.minimum(above + above @ step, 1)
    assert [row_of(hierarchy.ancestors, n).tolist() for n in range(count)] == [
        list(np.flatnonzero(x)) for x in above
    ]
    np.fill_diagonal(above, 0)
    source, target = np.indices((count, count), np.int32).reshape(2, -1)
    below, higher = hierarchy.relatives(triples, Links(source, np.ones_like(source), target))
    for found, relation in ((below, above), (higher, above.T)):
        assert np.array_equal(found >= 0, (has @ relation).ravel() > 0)
        assert (has[source, found] * relation[found, target])[found >= 0].all()


def test_hierarchies_are_recognised_by_their_names():
    kinds = ["IS_A", "rdfs__subClassOf", "skos:broader", "skos__narrower", "PART_OF", "ISLAND"]
    graph = graph_of([("a", kind, "b") for kind in kinds])

    def found(*named):
        return {(graph.type_names[r // 2], r % 2) for r in upward_relations(graph, named)}

    assert found() == {*((kind, 0) for kind in kinds[:3]), ("skos__narrower", 1)}
    assert found("PART_OF") - found() == {("PART_OF", 0)}
    with pytest.raises(UsageError, match="no type 'PARTOF'"):
        found("PARTOF")


def dates(values):
    graph = graph_of([("a", f"n{i:03}") for i in range(len(values))])
    return dates_of(
        triples_of(replace(graph, edge_attributes=pl.DataFrame({"added": values}))), "added"
    ).added


@pytest.mark.parametrize(
    "values",
    [
        [2021, None, 999, 2020],
        ["2021", None, "999", "2020"],
        [date(2021, 1, 1), None, date(1960, 1, 1), date(2020, 5, 5)],
        ["2021-01-01T10:00:00Z", "soon", "2020-12-31", "2021-01-01 09:00:00"],
    ],
)
def test_dates_are_read_in_their_order(values):
    found = dates(values)
    assert found[2] < found[3] < found[0]
    assert np.isnan(found[1])


def test_a_bulk_import_has_no_date_and_text_is_refused():
    assert np.isnan(dates([*range(50), *[99] * 30])).tolist() == [False] * 50 + [True] * 30
    assert not np.isnan(dates([year for year in range(8) for _ in range(10)])).any()
    with pytest.raises(InputError, match="unlike 'early'"):
        dates(["early", "late"])


def test_namesakes_and_types_with_the_same_words_are_told_apart():
    graph = graph_of([("a", "/film/genre", "b"), ("a", "/music/genre", "c"), ("a", "HAS_PART", "c")])
    words = Words(replace(graph, nodes=graph.nodes.with_columns(name=pl.Series(["Paris", "paris", "Lyon"]))))
    assert words.nodes.to_list() == ["“Paris” (a)", "“paris” (b)", "“Lyon”"]
    assert words.types.to_list() == ["/film/genre", "/music/genre", "has part"]
