"""`predict` without a database: answers, verdicts, and the cache of models."""

import json
import os
import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from graphlode import Control, InputError, NotFoundError, UsageError
from graphlode.cli import app
from graphlode.graphdb.model.subgraph import DECISION_COLUMNS
from graphlode.procedures.links import PredictOptions, cache
from graphlode.procedures.links.calibration.curve import FEWEST_HITS
from graphlode.procedures.predictor import in_order, predict_on
from tests.support import mine_edges
from tests.unit.procedures.links_oracle import Checker, graph_of, random_links, society, triple

pytestmark = pytest.mark.slow


class Listening(Control):
    def __init__(self):
        super().__init__()
        self.stages, self.said = set(), []

    def stage(self, description, total=None):
        self.stages.add(description)

    def say(self, message):
        self.said.append(message)


def ask(graph, *questions, control=None, **options):
    return in_order(predict_on(graph, questions, PredictOptions(**options), control or Control())).to_dicts()


def decided(edges, verdicts):
    """The graph after some verdicts on missing links."""
    graph = graph_of(edges + [link for link, verdict in verdicts.items() if verdict == "accept"])
    rows = [(*link, verdict, "MissingLink", None, None) for link, verdict in verdicts.items()]
    return replace(graph, decisions=pl.DataFrame(rows, DECISION_COLUMNS, orient="row"))


@pytest.fixture(scope="module")
def split():
    edges = society(0)
    hidden = set(random.Random(1).sample(edges, len(edges) // 10))
    return [edge for edge in edges if edge not in hidden], hidden


def test_hidden_links_are_among_the_first_answers_from_either_end(split):
    shown, hidden = split
    for asked, questions in (
        ("target", {(s, t, None) for s, t, _ in hidden}),
        ("source", {(None, t, o) for _, t, o in hidden}),
    ):
        answers = ask(graph_of(shown), *sorted(questions, key=str), top=5)
        assert {answer["asked"] for answer in answers} == {asked}
        assert len(hidden & set(map(triple, answers))) > 0.7 * len(hidden)
        assert not set(shown) & set(map(triple, answers))
        assert len(Checker(shown).check(answers)) >= 4


@pytest.mark.parametrize("seed", range(3))
def test_every_node_with_a_link_gets_true_answers_in_order(seed):
    edges = [edge for edge in random_links(seed, links=50) if edge[0] != edge[2]]
    questions = [*{(s, None, None) for s, _, _ in edges}, *{(None, None, o) for _, _, o in edges}]
    answers = ask(graph_of(edges), *questions, top=30)
    assert "popularity" in Checker(edges).check(answers)
    for row in range(len(questions)):
        scores = [answer["score"] for answer in answers if answer["question"] == row]
        assert scores == sorted(scores, reverse=True) != []


def test_one_link_has_the_score_that_mine_gives_it_and_the_model_is_shared(split):
    mined, control = list(mine_edges("links", split[0], top=20)), Listening()
    answers = ask(graph_of(split[0]), *map(triple, mined), control=control)
    assert control.stages == {"Answering"}
    assert [answer["score"] for answer in answers] == pytest.approx(
        [link["score"] for link in mined], abs=1e-4
    )


def test_a_present_link_is_scored_by_the_rest_of_the_graph(split):
    usual = [edge for edge in split[0] if edge[1] == "VOTES_IN"][:50]
    edges = [edge for edge in random_links(2) if edge[0] != edge[2]]
    Checker(edges).check(ask(graph_of(edges), *edges))
    *known, unlikely = ask(graph_of(split[0]), *usual, (usual[0][0], "VOTES_IN", "thing3"), gaps="random")
    assert ([link["present"] for link in known], unlikely["present"]) == ([True] * 50, False)
    assert known[0]["doubt"] < 0.2
    assert unlikely["doubt"] is None
    scores = [link["score"] for link in known]
    # These links are certain. Calibration estimates that from one bin of the test, as the ratio of its hits
    # to its misses. With n of each, the logarithm of that ratio has the standard error sqrt(2 / n).
    assert np.median(scores) > np.exp(-2 * np.sqrt(2 / FEWEST_HITS))
    assert min(scores) > 0.01 > unlikely["score"]


def test_unknown_nodes_are_refused_or_skipped_aloud():
    graph, control = graph_of(random_links(0)), Listening()
    with pytest.raises(NotFoundError, match="nobody"):
        ask(graph, ("nobody", None, None))
    with pytest.raises(UsageError, match="no type 'LOVES'"):
        ask(graph, ("n01", "LOVES", None))
    answers = ask(graph, ("nobody", None, None), ("n01", None, None), control=control)
    assert {answer["question"] for answer in answers} == {1}
    assert control.said[0].startswith("Skipped 1 question. The first is number 1: ")


def test_a_verdict_shows_at_once_and_only_another_change_is_learnt(split):
    question, control = ("p3", "LIKES", None), Listening()
    first, second, third = ask(graph_of(split[0]), question, top=3)
    graph = decided(split[0], {triple(first): "accept", triple(second): "reject", triple(third): "unsure"})
    after = list(map(triple, ask(graph, question, control=control)))
    assert control.stages == {"Answering"}
    assert [triple(link) in after for link in (first, second, third)] == [False, False, True]

    class Stop(Control):
        def stage(self, description, total=None):
            raise InputError(description)

    with pytest.raises(InputError, match="Learning path rules"):
        ask(replace(graph, decisions=DECISION_COLUMNS.to_frame()), question, control=Stop())


def test_a_rejection_lowers_the_links_that_share_an_end():
    edges = [(bird, "HAS", trait) for bird in "abcdef" for trait in "xy"] + [
        (bird, "HAS", "z") for bird in "abcd"
    ]
    edges += [(fish, "HAS", trait) for fish in "ghijkl" for trait in "uv"] + [
        (fish, "HAS", "w") for fish in "ghij"
    ]
    questions = ("f", "HAS", "z"), ("k", "HAS", "w")
    before = [answer["score"] for answer in ask(graph_of(edges), *questions)]
    after = [answer["score"] for answer in ask(decided(edges, {("e", "HAS", "z"): "reject"}), *questions)]
    assert after[0] < before[0] == before[1] == after[1]


def test_many_verdicts_teach_the_order_and_calibrate_it(split):
    mined = list(mine_edges("links", split[0], top=160))
    verdicts = {triple(link): "accept" if link["type"] == "KNOWS" else "reject" for link in mined[::2]}
    answers = ask(decided(split[0], verdicts), *map(triple, mined[1::2]))
    knows, others = (
        [a["score"] for a in answers if (a["type"] == "KNOWS") == kind] for kind in (True, False)
    )
    assert np.median(knows) > 0.8
    assert np.median(others) < 0.2


class Inner(NamedTuple):
    name: str
    values: np.ndarray


class Outer(NamedTuple):
    parts: list[Inner]
    share: float


def test_the_cache_keeps_plain_arrays_within_its_bound_and_survives_damage(monkeypatch, tmp_path):
    monkeypatch.setenv("GRAPHLODE_HOME", str(tmp_path))
    monkeypatch.setattr(cache, "MOST_BYTES", 25_000)
    for age, name in enumerate("abc"):
        cache.save(name, Outer([Inner(name, np.arange(1000))], 0.5))
        os.utime(tmp_path / f"models/{name}.npz", (age, age))
    assert cache.load("a", Outer) is None
    ((name, values),), share = cache.load("b", Outer)
    assert (name, values.sum(), share) == ("b", 499_500, 0.5)
    path = tmp_path / "models/c.npz"
    path.write_bytes(path.read_bytes()[:500])
    assert cache.load("c", Outer) is None
    monkeypatch.setenv("GRAPHLODE_HOME", str(path))  # No folder can be made there.
    cache.save("d", Outer([], 0.5))
    assert not cache.is_cached("d")


def test_the_command_answers_a_file_of_questions(birds, write, tmp_path):
    questions = write(
        "questions.tsv", "source\ttype\ttarget\nWeka\tLINKS_TO\t\n\tLINKS_TO\twings\nDodo\t\t\n"
    )
    out = tmp_path / "answers.jsonl"
    arguments = ["predict", "--file", birds, "--questions", questions, "--top", 1, "--out", out]
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    answers = [json.loads(line) for line in out.read_text(encoding="utf-8").splitlines()]
    assert [(*triple(a), a["asked"]) for a in answers] == [
        ("Weka", "LINKS_TO", "wings", end) for end in ("target", "source")
    ]
    assert "Skipped 1 question" in done.stderr
    with pytest.raises(InputError, match="needs the header"):
        arguments[4] = write("bare.tsv", "Weka\tLINKS_TO\t\nKiwi\tLINKS_TO\t\n")
        CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
