"""The list of `mine links`."""

import random

import numpy as np
import polars as pl
import pytest

from graphlode import CancelledError, UsageError, mine_files, predict
from graphlode.graphdb.base.control import Control
from graphlode.graphdb.model.batches import Edges
from tests.support import mine_batches, mine_edges
from tests.unit.procedures.links_oracle import Checker, random_links, society, triple

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def split():
    edges = society(0)
    hidden = set(random.Random(1).sample(edges, len(edges) // 10))
    return [edge for edge in edges if edge not in hidden], hidden


@pytest.fixture(scope="module")
def result(split):
    return mine_edges("links", split[0], top=0, threads=2, gaps="random")


def test_the_learnt_order_finds_hidden_links_as_often_as_its_scores_say(split, result):
    assert result.run.summary["order"] != "fixed"
    links = list(result)
    found = np.array([triple(link) in split[1] for link in links])
    scores = np.array([link["score"] for link in links])
    assert (np.diff(scores) <= 0).all()
    assert found[:50].mean() >= 0.85
    assert scores.tolist() == [link["probability"] for link in links]
    for band in (scores >= 0.6, (scores >= 0.15) & (scores < 0.6), scores < 0.15):
        assert found[band].mean() == pytest.approx(scores[band].mean(), abs=0.08)
    paper = [triple(link) in split[1] for link in mine_edges("links", split[0], rank="paper", top=200)]
    assert found[:200].sum() > 1.25 * sum(paper)


def test_what_is_never_proposed(split, result):
    links = [triple(link) for link in result]
    assert len(set(links)) == len(links)
    assert not set(links) & set(split[0])
    assert all(source != target for source, _, target in links)
    assert "LIVES_IN" in result.run.summary["single_valued"]
    proposed = [source for source, kind, _ in links if kind == "LIVES_IN"]
    assert proposed
    housed = proposed + [source for source, kind, _ in split[0] if kind == "LIVES_IN"]
    assert len(set(housed)) == len(housed)


def test_a_target_of_another_kind_is_not_proposed():
    def owns_a_cat(kind):
        def batch(edge_type, owners, label):
            table = pl.DataFrame({"source": [f"p{i}" for i in owners], "target": [f"pet{i}" for i in owners]})
            return Edges(edge_type, table, source_label="Person", target_label=label)

        batches = [batch("OWNS", range(5), "Dog"), batch("FEEDS", range(5), "Dog"), batch("FEEDS", [5], kind)]
        return ("p5", "OWNS", "pet5") in map(triple, mine_batches("links", batches))

    assert owns_a_cat("Dog")
    assert not owns_a_cat("Bird")


def test_cardinality_holds_at_both_ends_for_lists_and_for_answers():
    edges = [(f"c{order % 6}", "PLACED", f"o{order}") for order in range(60)]
    edges += [(f"o{order}", "HOLDS", f"p{order % 6 + i}") for order in range(62) for i in range(2)]
    placed = [triple(link) for link in mine_edges("links", edges, top=0) if link["type"] == "PLACED"]
    assert sorted(placed) == [("c0", "PLACED", "o60"), ("c1", "PLACED", "o61")]
    assert predict(edges, "c0", "PLACED")[0]["target"] == "o60"
    assert not {answer["target"] for answer in predict(edges, "c0", "PLACED")} & {f"o{i}" for i in range(60)}


def test_a_pair_that_is_linked_the_other_way_is_not_proposed_and_none_is_proposed_twice():
    draw = random.Random(0)
    pairs = [(f"p{a}", f"p{b}") for a in range(32) for b in range(a // 8 * 8, a) if draw.random() < 0.8]
    edges = [(a, "KNOWS", b) if draw.random() < 0.5 else (b, "KNOWS", a) for a, b in pairs]
    proposed = [frozenset((link["source"], link["target"])) for link in mine_edges("links", edges, top=0)]
    absent = {frozenset((f"p{a}", f"p{b}")) for a in range(32) for b in range(a // 8 * 8, a)}
    assert len(proposed) == len(set(proposed))
    assert set(proposed) == absent - set(map(frozenset, pairs))


def test_every_reason_is_true(split, result):
    assert Checker(split[0]).check(list(result)[:3000]) >= {"pair", "concept", "rule", "peers", "path"}


@pytest.mark.parametrize("seed", range(6))
def test_reasons_are_true_on_odd_graphs(seed):
    edges = random_links(seed)
    assert Checker(edges).check(list(mine_edges("links", edges, top=0)))


def test_rules_have_exact_counts_with_examples_and_exceptions(split, result):
    checker, rules = Checker(split[0]), [rule.record for rule in result.unlisted]
    assert "If X –lives in→ A –in→ Y, then X –votes in→ Y" in [rule.name for rule in result.unlisted]
    assert {rule["form"] for rule in rules} == {"path", "constant"}
    for rule in rules:
        shape = tuple(zip(rule["forward"], rule["body"], strict=True))
        if rule["form"] == "path":
            cases = checker.pairs(shape)
        else:
            cases = {(node, rule["conclusion"]) for node in checker.holders[*shape[0], rule["premise"]]}
        holding = {(a, b) for a, b in cases if (a, rule["type"], b) in checker.edges}
        assert (rule["cases"], rule["support"]) == (len(cases), len(holding))
        for shown, among in ((rule["examples"], holding), (rule["exceptions"], cases - holding)):
            assert len(set(map(tuple, shown)) & among) == min(len(among), 5)


def test_the_result_depends_on_neither_threads_nor_row_order(split, result, monkeypatch, tmp_path):
    monkeypatch.setenv("GRAPHLODE_HOME", str(tmp_path))  # With no model in its cache.
    assert list(mine_edges("links", split[0][::-1], top=0, threads=1, gaps="random")) == list(result)


def test_only_the_chosen_types_are_proposed(split, result):
    chosen = mine_edges("links", split[0], propose="KNOWS", top=5, gaps="random")
    assert list(map(triple, chosen)) == [triple(link) for link in result if link["type"] == "KNOWS"][:5]
    with pytest.raises(UsageError, match="--propose: the data has no type 'KNOW'"):
        mine_edges("links", split[0], propose="KNOW")


def test_a_link_that_the_hierarchy_implies_is_left_out_and_one_that_refines_says_so():
    edges = [(f"d{i}", "HAS", sign) for i in range(5) for sign in ("fever", "rash", "sight", "blind")]
    edges += [
        (d, "HAS", sign) for d, own in (("x", "blind"), ("y", "sight")) for sign in ("fever", "rash", own)
    ]

    def reasons(kind, **options):
        links = mine_edges("links", [*edges, ("blind", kind, "sight")], **options)
        return {(link["source"], link["target"]): link["reason"] for link in links}

    assert ("x", "sight") in reasons("UNDER")
    for found in (reasons("IS_A"), reasons("UNDER", hierarchy="UNDER")):
        assert ("x", "sight") not in found
        assert found["y", "blind"].endswith(" It refines the known link to “sight”.")
    assert reasons("IS_A", implied=True)["x", "sight"].endswith(" The known link to “blind” implies it.")


def test_a_small_graph_gets_the_fixed_order_and_is_told_so(birds):
    small = mine_files("links", birds)
    assert triple(next(iter(small))) == ("Weka", "LINKS_TO", "wings")
    assert all(0 < link["probability"] < link["score"] for link in small)
    assert small.run.summary["order"] == "fixed"
    assert "too small to learn from" in small.run.notes[0]
    assert mine_files("links", birds, count=True).run.found == small.run.kept


@pytest.mark.parametrize("edges", [[(1, 1)], [(1, 2)], [(1, 2), (3, 4)], [(i, -i) for i in range(1, 600)]])
def test_a_graph_that_calls_for_nothing_says_so(edges):
    empty = mine_edges("links", edges)
    assert (empty.run.found, len(empty.run.notes)) == (0, 1)


def test_time_limit_and_cancel(split, monkeypatch, tmp_path):
    monkeypatch.setenv("GRAPHLODE_HOME", str(tmp_path))
    assert mine_edges("links", split[0], time_limit=1e-9).run.status == "incomplete"

    class Impatient(Control):
        def stage(self, description, total=None):
            if description == "Finding hidden links":
                self.cancel()

    with pytest.raises(CancelledError):
        mine_edges("links", split[0], control=Impatient())
    assert len(list(tmp_path.glob("models/*"))) == 1  # What was fitted in time, and no half-learnt order.


def test_scores_follow_the_share_that_is_taken_to_be_missing(split, result):
    def expected(links):
        return sum(link["score"] for link in links)

    nearly_complete = mine_edges("links", split[0], top=0, incomplete=0.01, gaps="random")
    assert 0.5 * len(split[1]) < expected(result) < 1.2 * len(split[1])
    assert expected(nearly_complete) < 0.2 * expected(result)


def test_with_dates_the_order_follows_what_was_added_lately():
    """Old links follow their source's club. Each later year adds links to two things that are in fashion."""
    draw, people = random.Random(0), range(300)
    links = {(p, p % 10 * 5 + i): 0 for p in people for i in range(5) if draw.random() < 0.85}
    links |= {(p, 50 + thing): None for thing in range(44) for p in draw.sample(people, 3)}
    for year in range(1, 21):
        for thing in (48 + 2 * year, 49 + 2 * year, 50 + 2 * year, 51 + 2 * year):
            links |= {
                (p, thing): year + draw.random() for p in draw.sample(people, 15) if (p, thing) not in links
            }
    rows = [(f"p{p}", f"thing{thing:02}", added) for (p, thing), added in links.items()]
    batches = [
        Edges(
            "LIKES",
            pl.DataFrame(rows, {"source": pl.String, "target": pl.String, "added": pl.Float64}, orient="row"),
        )
    ]
    dated = mine_batches("links", batches, time_property="added", top=100)
    assert dated.run.summary["evaluation"]["split"] == "time"
    assert np.mean([link["target"] >= "thing80" for link in dated]) > 0.8
