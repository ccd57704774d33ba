"""Missing links against the best baseline, for the links that were really added later.

| set | known links | later links |
|---|---|---|
| GO fly, worm, rat | The Gene Ontology's experimental annotations before 2016, and its hierarchy | By 2019 |
| Bitcoin OTC | Ratings between traders before June 2013 (Kumar and others) | The rest |
| ICEWS14 | Political events of late 2014, as split by García-Durán and others | From 10 December |
| HPO | The Human Phenotype Ontology's annotations of January 2023, and its hierarchy | By January 2025 |
| DrugBank | Version 4.2, which has no dates | The targets of version 5 |

Dated sets are mined with `--time-property added --implied`, since curators also add implied links. Where the
later links have one type, only that is proposed. The baselines are those of `graphlode evaluate`, and use the
dates too. EASE has the 8,000 commonest (type, target) pairs, and the better of the penalties 20 and 100.

A link that was not added may still be true, so precision is a lower bound. Chance alone moves a precision of
0.04 by about 0.006, and more where links come in batches. The model's constants were chosen on each dated
set's own past, as `benchmarks/link_choices.py` does. But EASE's penalty was kept after a look at DrugBank,
and the longer test period for graphs that grow by new nodes was added after one at Bitcoin OTC.
[Links](links.md) has the figures for links that are hidden at random.

A simulated curator, who knows the later links, gives 500 verdicts: on the first list as it is, or in five
rounds with a new list before each.
"""

import os
from statistics import geometric_mean
from unittest.mock import patch

import polars as pl

from benchmarks import hidden_links as links
from benchmarks.curator import true_links_found
from benchmarks.harness import Bench

CUT = 1000
CURATED, ROUNDS, VERDICTS = ("Bitcoin OTC", "DrugBank"), 5, 100


def run(bench: Bench) -> None:
    sets = {name: links.dated_set(bench, name) for name in links.DATED}
    sets["DrugBank"] = links.drugbank_later(bench.data("drugbank-tables"), bench.data("drugbank-target-ids"))
    ratios = [_compare(bench, name, *tables) for name, tables in sets.items()]
    bench.figure("All sets: the geometric mean of those ratios", geometric_mean(ratios), "×", at_least=1.3)


def _compare(bench: Bench, name: str, shown: pl.DataFrame, later: pl.DataFrame) -> float:
    options = links.options_for(shown, later)
    ours, _ = links.our_ranking(bench, shown, later, *links.flags_of(options))
    precision, (best, method) = links.precision_at(ours, CUT), links.best_baselines(shown, later)[CUT]
    bench.figure(f"{name}: precision at {CUT:,}", precision)
    bench.figure(f"{name}: the same over {best:.3f}, by `{method}`", precision / best, "×", at_least=0.95)
    expected = sum(ours["probability"].head(CUT)) / CUT
    bench.figure(f"{name}: mean `probability` of those links", expected)
    if options.time_property:
        factor = max(expected / precision, precision / expected)
        bench.figure(f"{name}: the factor between that and the precision", factor, "×", at_most=2)
    if name in CURATED:
        unaided = float(ours["found"].head(ROUNDS * VERDICTS).sum())
        with patch.dict(os.environ, GRAPHLODE_HOME=str(bench.scratch / "home")):  # The model is cached there.
            found = true_links_found(shown, later, options, ROUNDS, VERDICTS)
        bench.figure(f"{name}: true links in 500 verdicts on the first list", unaided)
        bench.figure(f"{name}: the same when it learns from the verdicts", found, at_least=unaided)
    return precision / best
