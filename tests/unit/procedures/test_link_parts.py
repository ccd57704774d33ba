"""The parts of the link model, each on its own: split, candidates, calibration, evaluation and grammar."""

import json
import random
from dataclasses import replace
from itertools import product

import numpy as np
import polars as pl
import pytest
from scipy.special import expit
from typer.testing import CliRunner

from graphlode import evaluate, mine
from graphlode.cli import app
from graphlode.procedures.links import ModelOptions
from graphlode.procedures.links.building import evidence_of
from graphlode.procedures.links.calibration.curve import calibrate, completeness
from graphlode.procedures.links.candidates.search import Wanted
from graphlode.procedures.links.evaluation.baselines import try_baselines
from graphlode.procedures.links.evaluation.precision import HeldOut, evaluation_of
from graphlode.procedures.links.evaluation.trial import Trial
from graphlode.procedures.links.evidence import NO_STOP, Questions
from graphlode.procedures.links.features.ease import PENALTY
from graphlode.procedures.links.features.recency import LONG_HALF_LIFE, Recency
from graphlode.procedures.links.reasons.grammar import plural_noun, verb_forms
from graphlode.procedures.links.split.dates import Dates, dates_of, period_of
from graphlode.procedures.links.split.folds import past_folds, random_folds
from graphlode.procedures.links.triples import Triples, links_of, triples_of
from graphlode.procedures.shared.rows import empty_rows, from_sizes, owners
from graphlode.procedures.work import Work
from tests.unit.procedures.links_oracle import graph_of, random_links, society, triple

pytestmark = pytest.mark.slow


def test_no_fold_for_learning_knows_a_link_of_the_test_or_its_reverse():
    triples = triples_of(graph_of([(a, b) for a in range(40) for b in range(40) if a != b]))
    test, *others = random_folds(triples, np.array([True]), 0)
    assert 0.05 < test.hidden.mean() < 0.15
    assert test.hidden[triples.reverse(np.flatnonzero(test.hidden))].all()
    assert others
    for fold in others:
        assert not (test.hidden & (fold.shown | fold.hidden)).any()
        assert not (fold.shown & fold.hidden).any()


def test_the_past_shows_nothing_later_and_asks_nothing_of_nodes_that_a_later_import_brought():
    triples = triples_of(graph_of(list(product(range(100, 150), range(200, 240)))))
    imported = triples.links.source == 0
    added = np.where(imported, np.nan, np.random.default_rng(0).random(len(imported)))
    folds = past_folds(triples, Dates(np.where(imported, 2, added), added))
    assert len(folds) == 4
    assert added[folds[0].hidden].max() == np.nanmax(added)
    for fold in folds:
        assert np.nanmax(added[fold.shown]) < added[fold.hidden].min()
        assert fold.shown[imported].all()
        assert np.flatnonzero(~fold.known).tolist() == [0]


def test_a_period_is_told_in_the_dates_of_the_graph():
    times = pl.DataFrame({"at": ["31/01/2024", "01/03/2024", "01/02/2024"]})
    graph = replace(graph_of([(0, 1), (0, 2), (0, 3)]), edge_attributes=times)
    dates = dates_of(triples_of(graph), "at").added
    assert str(period_of(graph, "at", None, dates[1:])) == "from 2024-02-01 to 2024-03-01 (30 days)"


def test_each_end_of_a_group_has_the_recency_of_its_own_link():
    triples = triples_of(graph_of(random_links(2)))
    dates, graph = np.random.default_rng(0).permutation(len(triples.keys)), triples.adjacency
    group = owners(graph.ends)
    links = links_of(graph.node[group], graph.relation[group], graph.ends.values)
    age = 1 - (dates[np.searchsorted(triples.keys, triples.key(*links))] + 1) / len(dates)
    recency = Recency(triples, dates.astype(float))
    assert recency.of_ends == pytest.approx(0.5 ** (age / LONG_HALF_LIFE))
    assert recency.of_groups[:-1] == pytest.approx(np.bincount(group, recency.of_ends), rel=1e-5)


@pytest.fixture(scope="module")
def asked():
    evidence = evidence_of(graph_of(society(0)), ModelOptions(), Work())
    graph = evidence.triples.graph
    nodes = np.array([graph.find(f"p{number}") for number in range(10)], np.int32)
    return evidence, Questions(nodes, np.full(10, 2 * graph.type_names.index("LIKES"), np.int32))


def test_a_sample_of_candidates_is_measured_as_in_the_whole_list(asked):
    evidence, questions = asked
    whole = evidence.candidates(questions, 30, NO_STOP)
    ranks = np.random.default_rng(0).random((10, 30)) < 0.2
    sought = from_sizes(np.ones(10, np.int64), whole.answer[whole.rank == 17])
    sample = evidence.searched(questions, Wanted(ranks, sought, empty_rows(10)), NO_STOP)
    expected = whole.take(ranks[whole.question, whole.rank] | (whole.rank == 17))
    assert sample.answer.tolist() == expected.answer.tolist()
    assert sample.table == pytest.approx(expected.table)


def test_calibration_mends_overconfident_odds_and_keeps_their_order():
    random = np.random.default_rng(0)
    true = np.sort(random.normal(-6, 2, 200_000))[::-1]
    raw = 1.5 * true + 5
    calibration = calibrate(random.random(len(true)) < expit(true), raw, np.empty(0))
    found = calibration.probability(raw, np.zeros(len(raw), np.int32), 0.1)
    assert (np.diff(found) < 0).all()
    for first in (1000, 10_000, 200_000):
        assert found[:first].mean() == pytest.approx(expit(true[:first]).mean(), rel=0.15)


def test_a_type_that_lacks_none_of_its_surest_links_is_taken_to_lack_few():
    hit = np.array([True] * 500 + [False] * 500 + [True] * 995 + [False] * 5)
    usual, complete = completeness(np.ones(2000), hit, np.arange(2).repeat(1000), 2)
    assert usual == 1
    assert complete > 20


@pytest.mark.parametrize("seed", [0, 3])
def test_the_baselines_equal_their_definitions(seed):
    evidence = evidence_of(graph_of(random_links(seed, links=200)), ModelOptions(), Work(1))
    triples, count = evidence.triples, evidence.triples.graph.node_count
    has = np.zeros((count, count))
    has[triples.links.source, triples.links.target] = 1
    common = has * (has.sum(axis=0) >= 3)
    inverse = np.linalg.inv(common.T @ common + PENALTY * np.eye(count))
    expected = [common @ (-inverse / inverse.diagonal()), np.outer(has.sum(axis=1), has.sum(axis=0))]
    nothing, known = Triples(triples.graph, triples.keys[:0]), np.ones(count, bool)
    trials = try_baselines(evidence, evidence.fitted.sources, nothing, known, [0], Work(1))
    assert [trial.method for trial in trials] == ["ease", "popularity"]
    for trial, scores in zip(trials, expected, strict=True):
        best = np.sort(scores[has + np.eye(count) == 0])[::-1]
        assert trial.score[:100] == pytest.approx(best[:100], abs=1e-4)


def test_precision_counts_the_chosen_types_and_scales_a_sample():
    def trial(method, share, hit, kind):
        return Trial(
            method, share, np.zeros(len(hit)), np.array(kind), np.array(hit), np.zeros(len(hit), bool)
        )

    model = trial("model", 0.5, [i < 20 for i in range(600)], [i % 2 for i in range(600)])
    popular = trial("popularity", 1, [i < 30 for i in range(1000)], [0] * 1000)
    held_out = HeldOut([model, popular], np.array([50, 40]), [])
    found = evaluation_of(held_out, ["A", "B"], [0, 1], False)
    assert found["precision"] == {"100": 0.4, "1000": 0.04}
    assert found["intervals"]["100"] == pytest.approx([0.276, 0.538], abs=0.001)
    assert found["baselines"] == {"popularity": {"100": 0.3, "1000": 0.03}}
    assert found["types"]["A"]["sentence"].startswith(
        "About 20 of the first 100 A proposals should be right. Popularity alone gets 30,"
    )
    assert "no better" in found["types"]["A"]["sentence"]
    assert "no better" not in found["sentence"]
    assert evaluation_of(held_out, ["A", "B"], [1], False)["precision"] == found["types"]["B"]["precision"]


def test_the_command_and_a_run_give_one_evaluation(write):
    path = write("society.tsv", "source\ttype\ttarget\n" + "".join("\t".join(e) + "\n" for e in society(0)))
    command = ["evaluate", "--file", str(path)]
    found = json.loads(CliRunner().invoke(app, [*command, "--json"], catch_exceptions=False).stdout)
    assert found["precision"]["100"] > 2 * found["baselines"]["popularity"]["100"]
    assert "VOTES_IN" not in found["types"]  # Everybody votes somewhere, so nothing can be proposed.
    printed = " ".join(CliRunner().invoke(app, command).stdout.split())
    assert found["types"]["LIKES"]["sentence"] in printed
    assert "a random tenth" in printed
    run = mine("links", path, top=1).run
    assert run.summary["evaluation_sentence"] == f"{found['sentence']} {found['method']}"
    assert run.summary["evaluation_sentence"] in run.notes


def test_a_graph_without_structure_is_not_praised():
    draw = random.Random(0)
    edges = list({(f"a{draw.randrange(150)}", "LIKES", f"b{draw.randrange(150)}") for _ in range(2500)})
    # One absent pair in 90 is held back, so 100 guesses find about one.
    assert evaluate(edges)["precision"]["100"] <= 0.05
    assert max(link["probability"] for link in mine("links", edges, top=100)) < 0.1
    assert not set(map(triple, mine("links", edges, top=100))) & set(edges)


@pytest.mark.parametrize(
    ("words", "forms"),
    [
        ("supplies", ("supplies", "supply", "supplies")),
        ("watches", ("watches", "watch", "watches")),
        ("related", ("is related to", "are related to", "is related to")),
        ("acted in", ("acted in", "acted in", "acted in")),
        ("annotated with", ("is annotated with", "are annotated with", "is annotated with")),
        ("in category", ("is in category", "are in category", "has as category")),
        ("address", ("has address", "have address", "has as address")),
        ("is a", ("is a", "are a", "is a")),
    ],
)
def test_types_become_verbs(words, forms):
    assert verb_forms(words) == forms


def test_labels_become_plurals():
    assert list(map(plural_noun, ["category", "box", "person", "orders"])) == [
        "categories",
        "boxes",
        "people",
        "orders",
    ]
