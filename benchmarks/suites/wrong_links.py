"""Wrong links against EASE, with default parameters, on the command line and from files.

In Wikispeedia (West and Leskovec), DrugBank 4.2 and the Human Phenotype Ontology's annotations, one link in
twenty gets a false one, with its source and type and the target of another link of that type. These are the
errors that the procedure trains itself to find. CoDEx-S (Safavi and Koutra) gets the 3,655 plausible triples
that its annotators judged false, which are of another sort; the check for too many values was designed after
a look at the validation half of them, so the fair figure is that with only the test half, where chance is
0.05. Precision is the share of false links among the first 100, and among as
many as are false. EASE has the 8,000 commonest (type, target) pairs and the penalty 100, and doubts the links
whose score is lowest beside the mean of their target's.

Each named kind of error is planted ten times in each of three invented graphs of 9,000 links, which also have
true exceptions: a person in a hundred has two birthplaces, and as many a foreign citizenship. An error is
found if it is among twice as many first links as were planted, and named if its `basis` is its kind.
"""

import polars as pl

from benchmarks import false_links
from benchmarks import hidden_links as links
from benchmarks.harness import Bench, Usage
from benchmarks.mined import mine_by_command

SEED = 1
WORLDS, PLANTED = (11, 12, 13), 10
TARGETS = {"Wikispeedia": (0.9, 0.47), "HPO": (0.92, 0.5), "DrugBank": (0.75, 0.38), "CoDEx-S": (0.5, 0.25)}


def run(bench: Bench) -> None:
    codex = bench.data("codex-s")
    true, false = (
        pl.concat([links.codex_links(codex, part) for part in parts]).unique(maintain_order=True)
        for parts in (("train", "valid", "test"), ("valid_negatives", "test_negatives"))
    )
    _codex_test(bench, true)
    _compare(bench, "CoDEx-S", true, false.join(true, on=links.LINK, how="anti"))
    drugbank = links.drugbank_links(bench.data("drugbank-tables"))
    for name, clean in (("CoDEx-S", true), ("DrugBank", drugbank)):
        scores = _mine(bench, clean)[0]["score"]
        bench.figure(
            f"{name} with nothing added: links with a score of a half or more", int((scores >= 0.5).sum())
        )
    for name, true in (
        ("DrugBank", drugbank),
        ("Wikispeedia", links.wikispeedia_links(bench.data("wikispeedia"))),
        ("HPO", links.hpo_links()),
    ):
        usage = _compare(bench, name, true, false_links.swapped_targets(true, SEED))
    bench.figure("HPO: time", usage.seconds, "s", at_most=60)
    bench.figure("HPO: memory", usage.peak_mb, "MB", at_most=2000)
    _planted(bench)


def _codex_test(bench: Bench, true: pl.DataFrame) -> None:
    false = links.codex_links(bench.data("codex-s"), "test_negatives").join(true, on=links.LINK, how="anti")
    found = links.marked(_mine(bench, pl.concat([true, false]).sort(links.LINK))[0], false)
    others = found.filter(pl.col("basis") != "second_value")
    for which, ranking in (("", found), (", leaving out `second_value`", others)):
        for cut in (100, false.height):
            title = f"CoDEx-S with only the test half{which}: precision at {cut:,}"
            bench.figure(title, links.precision_at(ranking, cut))


def _mine(bench: Bench, graph: pl.DataFrame) -> tuple[pl.DataFrame, Usage]:
    path = bench.scratch / "graph.tsv"
    graph.write_csv(path, separator="\t")
    found, usage = mine_by_command(bench, "wrong-links", path)
    return pl.DataFrame(found, infer_schema_length=None), usage


def _compare(bench: Bench, name: str, true: pl.DataFrame, false: pl.DataFrame) -> Usage:
    graph = pl.concat([true, false]).sort(links.LINK)
    found, usage = _mine(bench, graph)
    ours, ease = (links.marked(ranking, false) for ranking in (found, false_links.ease_doubts(graph)))
    for cut, target in zip((100, false.height), TARGETS[name], strict=True):
        title = f"{name}: precision at {cut:,}, where EASE has {links.precision_at(ease, cut):.2f}"
        bench.figure(title, links.precision_at(ours, cut), at_least=target)
    bench.figure(f"{name}: mean score of those {cut:,}", float(ours["score"].head(cut).sum()) / cut)
    return usage


def _planted(bench: Bench) -> None:
    rows, offers = [], []
    for seed in WORLDS:
        world = false_links.World(seed).plant(PLANTED)
        found = _mine(bench, pl.DataFrame(list(world.links), links.LINK, orient="row"))[0]
        first = found.head(2 * len(world.planted)).rows_by_key(list(links.LINK), named=True, unique=True)
        for link, kind in world.planted.items():
            row = first.get(link, {})
            rows.append((kind, bool(row), row.get("basis") == kind))
            if link in world.truth and row.get("replacement"):
                offers.append(tuple(row["replacement"].values()) == world.truth[link])
    table = pl.DataFrame(rows, ["kind", "found", "named"], orient="row")
    for kind, found_share, named_share in table.group_by("kind", maintain_order=True).mean().rows():
        bench.figure(f"Planted `{kind}`: found", found_share)
        bench.figure(f"Planted `{kind}`: found and named", named_share)
    bench.figure(f"Of {len(offers)} replacements for planted links: right", sum(offers) / len(offers))
