"""Missing links against the baselines, for links that are hidden at random.

A random tenth of the links is hidden in Wikispeedia (West and Leskovec), DrugBank 4.2 and the Human Phenotype
Ontology's annotations. CoDEx-S (Safavi and Koutra) keeps its own split, with validation and test links
hidden. Precision is the share of hidden links among the first that are proposed, with `--gaps random` unless
the figure says otherwise. The baselines are those of `graphlode evaluate`, but EASE has the 8,000 commonest
(type, target) pairs, and for each figure the better of the penalties 20 and 100.
[Later links](later_links.md) has the figures for real gaps.

Calibration pools the first 10,000 links of a run by their `probability`; its error is the mean distance
between a band's probability and its share of hidden links, weighted by the bands' sizes. Times are on a
[page of their own](links_cost.md).
"""

from statistics import fmean

import polars as pl

from benchmarks import hidden_links as links
from benchmarks.harness import Bench

CUTS = {100: 1.0, 1000: 1.1}
BANDS = (0.1, 0.2, 0.4, 0.6, 0.8, 0.9)


def run(bench: Bench) -> None:
    train, valid, test = (links.codex_links(bench.data("codex-s"), p) for p in ("train", "valid", "test"))
    _compare(bench, "CoDEx-S", train, pl.concat([valid, test]))
    _compare(bench, "Wikispeedia", *links.hide_a_tenth(links.wikispeedia_links(bench.data("wikispeedia")), 1))
    _compare(bench, "DrugBank", *links.hide_a_tenth(links.drugbank_links(bench.data("drugbank-tables")), 1))
    _compare(bench, "HPO", *links.hide_a_tenth(links.hpo_links(), 1))


def _compare(bench: Bench, name: str, shown: pl.DataFrame, hidden: pl.DataFrame) -> None:
    ours, _ = links.our_ranking(bench, shown, hidden, "--gaps", "random")
    default, _ = links.our_ranking(bench, shown, hidden)
    baselines = links.best_baselines(shown, hidden)
    for cut, factor in CUTS.items():
        precision, (best, method) = links.precision_at(ours, cut), baselines[cut]
        bench.figure(f"{name}: precision at {cut:,}", precision)
        bench.figure(
            f"{name}: the same over {best:.3f}, by `{method}`", precision / best, "×", at_least=factor
        )
    bench.figure(
        f"{name}: precision at 1,000 with the default, `--gaps real`", links.precision_at(default, 1000)
    )
    band = pl.sum_horizontal(pl.col("probability") >= edge for edge in BANDS)
    bands = ours.group_by(band=band).agg(pl.col("probability", "found").mean(), size=pl.len())
    error = fmean((bands["probability"] - bands["found"]).abs(), bands["size"])
    bench.figure(f"{name}: calibration error", error, at_most=0.05)
