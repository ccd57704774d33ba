"""Repeat the choices in the link model that were made on data. The later links of a set are never read.

    python -m benchmarks.link_choices                   list the choices
    python -m benchmarks.link_choices dated-penalty     repeat one
    python -m benchmarks.link_choices learner           compare the learners
    python -m benchmarks.link_choices links/features/paths.py RULES_KEPT=200 RULES_KEPT=400

The last form tries any constant of a file under `procedures`. Each setting is written into a copy of the
source, so it reaches compiled kernels too. It prints precision at 1,000 on the newest 15% of each dated
set's known links, with and without the dates, and on a random tenth of two other sets. A setting takes
some minutes.
"""

import ast
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, closing
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from sklearn.ensemble import HistGradientBoostingClassifier

import graphlode
from benchmarks import hidden_links as links
from benchmarks.harness import Bench
from graphlode.procedures.links.building import Builder
from graphlode.procedures.links.evaluation.precision import precision_of
from graphlode.procedures.links.evaluation.trial import try_ranker
from graphlode.procedures.links.evidence import NO_STOP
from graphlode.procedures.links.learner.examples import gather_examples
from graphlode.procedures.links.learner.ranker import Ranker
from graphlode.procedures.links.triples import Triples
from graphlode.procedures.shared.learner import Examples, Settings, fit
from graphlode.procedures.work import Work

RANKER, SEARCH = "links/learner/ranker.py", "links/candidates/search.py"
CHOICES = {
    "dated-penalty": (RANKER, [f"GAPS = GAPS | {{'dated': Gaps({x}, 0)}}" for x in (4, 20, 60, 150)]),
    "random-penalty": (RANKER, [f"GAPS = GAPS | {{'random': Gaps({x}, 0)}}" for x in (0.5, 2, 10)]),
    "attachment": (RANKER, [f"GAPS = GAPS | {{'real': Gaps(2, {x})}}" for x in (0, 0.5, 1)]),
    "ease-penalty": ("links/features/ease.py", [f"PENALTY = {x}" for x in (20, 60, 200)]),
    "half-life": (
        "links/features/recency.py",
        [f"LONG_HALF_LIFE = {x}" for x in ("1 / 12", "1 / 6", "1 / 3")],
    ),
    "candidates": ("links/candidates/questions.py", [f"MOST_CANDIDATES = {x}" for x in (150, 300, 600)]),
    "candidate-mix": (SEARCH, [f"BEST_OF_ITS_KIND = {x}" for x in (0.05, 0.15, 0.5)]),
    "questions": ("links/training.py", [f"FEWEST_QUESTIONS = {x}" for x in (6000, 12_000, 24_000)]),
    "rounds": ("shared/learner.py", [f"POSITIVES_A_ROUND = {x}" for x in (100, 200, 400)]),
}


def main(arguments: Sequence[str]) -> None:
    if not arguments:
        print(
            __doc__, *(f"{name}: {'; '.join(settings)}" for name, (_, settings) in CHOICES.items()), sep="\n"
        )
        return
    with closing(Bench(Path(os.environ["GRAPHLODE_DATA"]).resolve(), {})) as bench:
        if arguments[0] == "learner":
            compare_learners(bench)
        else:
            compare_settings(bench, *CHOICES.get(arguments[0], (arguments[0], arguments[1:])))


def compare_settings(bench: Bench, file: str, settings: Sequence[str]) -> None:
    tests, copy = list(_tests(bench)), bench.scratch / "graphlode"
    shutil.copytree(Path(graphlode.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    path = copy / "procedures" / file
    source = path.read_text(encoding="utf-8")
    for setting in settings:
        path.write_text(with_setting(source, setting), encoding="utf-8")
        for name, shown, hidden, flags in tests:
            with chdir(bench.scratch):  # Python looks for the package there first.
                ranking, usage = links.our_ranking(bench, shown, hidden, *flags)
            figure = f"{setting}: {name}, in {usage.cpu_seconds:.0f} s of CPU"
            bench.figure(figure, links.precision_at(ranking, 1000))


def with_setting(source: str, setting: str) -> str:
    """A module's source with an assignment right after the one that defines the same constant."""
    name, lines = setting.partition("=")[0].strip(), source.splitlines()
    for statement in ast.parse(source).body:
        targets = statement.targets if isinstance(statement, ast.Assign) else []
        if any(isinstance(x, ast.Name) and x.id == name for target in targets for x in ast.walk(target)):
            return "\n".join([*lines[: statement.end_lineno], setting, *lines[statement.end_lineno :]])
    raise SystemExit(f"The file has no constant {name}.")


def compare_learners(bench: Bench) -> None:
    """Each learns from the same examples, and is tested on the first fold, as in `graphlode evaluate`."""
    for name, shown, hidden, _ in _tests(bench):
        options, work = links.options_for(shown, hidden), Work()
        graph = links.graph_of(shown, options)
        builder, parts = Builder(graph, options), []
        (test, *others), _, gaps = builder.split()
        keys = builder.part(np.ones(len(test.shown), np.bool_), work).triples.keys
        for fold in others:
            wanted = Triples(graph, keys[fold.hidden])
            parts += gather_examples(builder.part(fold.shown, work), wanted, fold.known, 4000, 0, work)
        examples = Examples(*map(np.concatenate, zip(*parts, strict=True)))
        evidence, wanted = builder.part(test.shown, work), Triples(graph, keys[test.hidden])
        learners: dict[str, Callable[..., Any]] = {
            "network": lambda x, penalty: fit(x, 0, NO_STOP, Settings(penalty=penalty)),
            "logistic regression": lambda x, penalty: fit(x, 0, NO_STOP, Settings((), penalty)),
            "boosted trees": _Trees,
        }
        for learner, learn in learners.items():
            start, types = time.process_time(), np.unique(wanted.links.type).tolist()
            trial = try_ranker(
                Ranker([learn(examples, gaps.penalty)]), evidence, wanted, test.known, types, 0, work
            )
            figure = f"{learner}: {name}, in {time.process_time() - start:.0f} s of CPU"
            bench.figure(figure, precision_of(trial)["1000"])


class _Trees:
    def __init__(self, examples: Examples, penalty: float) -> None:
        table, label, weight, _, _ = examples
        self._trees = HistGradientBoostingClassifier(
            learning_rate=0.08,
            max_iter=150,
            max_leaf_nodes=8,
            max_features=0.3,
            l2_regularization=15 * penalty,
        ).fit(table, label, weight / weight[label].mean())

    def log_odds(self, table: Any, category: Any) -> Any:
        return self._trees.decision_function(table) if len(table) else np.empty(0)


def _tests(bench: Bench) -> Iterator[tuple[str, pl.DataFrame, pl.DataFrame, list[str]]]:
    """A name, the links that are shown and those to find, and the flags to mine with."""
    for name in links.DATED:
        known, _ = links.dated_set(bench, name)
        dates = known["added"].drop_nulls()
        # A bulk import is no period of a graph's growth.
        dates = dates.filter(
            dates.to_frame().select(pl.len().over("added")).to_series() < 0.05 * len(dates)
        ).sort()
        newest = pl.col("added").is_in(dates.tail(len(dates) * 15 // 100).implode()).fill_null(False)
        shown, hidden = known.filter(~newest), known.filter(newest).select(links.LINK)
        for title, table in ((name, shown), (f"{name} without dates", shown.drop("added"))):
            yield title, table, hidden, links.flags_of(links.options_for(table, hidden))
    for name, table in (
        ("DrugBank at random", links.drugbank_links(bench.data("drugbank-tables"))),
        ("CoDEx-S at random", links.codex_links(bench.data("codex-s"), "train")),
    ):
        yield name, *links.hide_a_tenth(table, 2), ["--gaps", "random"]


if __name__ == "__main__":
    main(sys.argv[1:])
