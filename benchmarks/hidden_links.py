"""Links to hide, the baselines, and measures of how well a ranking brings them back."""

import gzip
import os
from pathlib import Path
from unittest.mock import patch

import numpy as np
import polars as pl

from benchmarks.harness import Bench, Usage
from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.batches import Edges
from graphlode.graphdb.model.selection import Selection
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.loaders import hpo
from graphlode.procedures.links import LinkParameters, ModelOptions
from graphlode.procedures.links.building import Builder
from graphlode.procedures.links.evaluation.baselines import try_baselines
from graphlode.procedures.links.evaluation.precision import precision_of
from graphlode.procedures.links.evaluation.trial import CUTS
from graphlode.procedures.links.evidence import NO_STOP
from graphlode.procedures.links.features.ease import fit_ease
from graphlode.procedures.links.triples import Triples, type_numbers
from graphlode.procedures.work import Work

LINK = ("source", "type", "target")
EASE_COLUMNS, PENALTIES = 8000, (20, 100)
DATED = {
    "GO fly": "later/go-fly",
    "GO worm": "later/go-worm",
    "GO rat": "later/go-rat",
    "Bitcoin OTC": "later/bitcoin-otc",
    "ICEWS14": "later/icews14",
    "HPO": "hpo-later",
}


def wikispeedia_links(folder: Path) -> pl.DataFrame:
    with gzip.open(folder / "links.tsv.gz", "rt", encoding="utf-8") as lines:
        links = pl.DataFrame(
            [line.split() for line in lines if "\t" in line and line[0] != "#"], orient="row"
        )
    return _links(links, pl.nth(0), pl.lit("LINKS_TO"), pl.nth(1))


def drugbank_links(folder: Path) -> pl.DataFrame:
    """Drugs with their categories, their ATC classes of level 4, and their proteins."""
    drugs, drug = _table(folder / "drugbank.tsv.gz"), pl.col("drugbank_id")
    listed = [
        _links(drugs.with_columns(pl.col(column).str.split("|")).explode(column), drug, pl.lit(kind), target)
        for kind, column, target in (
            ("IN_CATEGORY", "categories", pl.col("categories")),
            ("HAS_ATC", "atc_codes", pl.col("atc_codes").str.head(5)),
        )
    ]
    role = pl.col("category").str.to_uppercase()
    return pl.concat([*listed, _links(_table(folder / "proteins.tsv.gz"), drug, role, pl.col("uniprot_id"))])


def hpo_links() -> pl.DataFrame:
    batches = hpo.read(hpo.data_folder())
    edges = next(batch for batch in batches if isinstance(batch, Edges) and batch.type == hpo.ANNOTATION)
    return _links(edges.table, pl.col("source"), pl.lit(edges.type), pl.col("target"))


def codex_links(folder: Path, part: str) -> pl.DataFrame:
    return _links(_table(folder / f"{part}.txt.gz", has_header=False), pl.nth(0), pl.nth(1), pl.nth(2))


def dated_set(bench: Bench, name: str) -> tuple[pl.DataFrame, pl.DataFrame]:
    """One of `DATED`: its links with the dates `added`, and any hierarchy; and the links that came later."""
    folder = bench.data(DATED[name])
    parts = [_table(path) for part in ("train", "hierarchy") if (path := folder / f"{part}.tsv.gz").exists()]
    return pl.concat(parts, how="diagonal"), _table(folder / "hidden.tsv.gz").select(LINK)


def drugbank_later(tables: Path, targets: Path) -> tuple[pl.DataFrame, pl.DataFrame]:
    """DrugBank 4.2, and the targets that version 5 adds between its drugs and its target proteins."""
    shown = drugbank_links(tables)
    later = pl.read_csv(targets / "all.csv.gz", infer_schema=False)
    later = later.with_columns(pl.col("Drug IDs").str.split(";")).explode("Drug IDs")
    later = _links(later, pl.col("Drug IDs").str.strip_chars(), pl.lit("TARGET"), pl.col("UniProt ID"))
    later = later.join(shown, on="source", how="semi").join(shown, on=("type", "target"), how="semi")
    return shown, later.join(shown, on=LINK, how="anti")


def hide_a_tenth(links: pl.DataFrame, seed: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    hidden = np.random.default_rng(seed).random(links.height) < 0.1
    return links.filter(~hidden), links.filter(hidden)


def graph_of(links: pl.DataFrame, options: ModelOptions) -> Subgraph:
    batches = [Edges(str(name), part.drop("type")) for (name,), part in links.group_by("type")]
    return assemble(batches, Selection(), options.view())


def options_for(shown: pl.DataFrame, hidden: pl.DataFrame) -> LinkParameters:
    """Any dates are used. Curators also add implied links. If one type is hidden, only it is proposed."""
    types, dated = hidden["type"].unique().to_list(), "added" in shown
    return LinkParameters(
        propose=types * (len(types) == 1), time_property="added" if dated else None, implied=dated
    )


def flags_of(options: LinkParameters) -> list[str]:
    dated = ["--time-property", options.time_property, "--implied"] if options.time_property else []
    return [*dated, *(word for name in options.propose for word in ("--propose", name))]


def best_baselines(shown: pl.DataFrame, hidden: pl.DataFrame) -> dict[int, tuple[float, str]]:
    """For 100 and for 1,000 links, the precision and name of the best baseline of `graphlode evaluate`.

    EASE gets more columns than it has there, and the better of two penalties.
    """
    options, work = options_for(shown, hidden), Work()
    graph = graph_of(shown, options)
    builder, ids = Builder(graph, options), pl.Enum(graph.nodes["id"])
    with patch.dict(os.environ, GRAPHLODE_HOME=os.devnull):  # Nothing is cached in the user's own home.
        evidence = builder.evidence(work)
    numbers = hidden.cast({"source": ids, "type": pl.Enum(graph.type_names), "target": ids}, strict=False)
    keys = evidence.triples.key(*(x.to_physical().to_numpy().astype(np.int64) for x in numbers.drop_nulls()))
    wanted, known = Triples(graph, np.unique(keys)), np.ones(graph.node_count, np.bool_)
    types = type_numbers(graph, options.propose, "--propose") or range(len(graph.type_names))
    found = []
    for penalty in PENALTIES:
        ease = fit_ease(evidence.triples.adjacency, 0, NO_STOP, penalty, EASE_COLUMNS, fewest_holders=2)
        for trial in try_baselines(evidence, ease, wanted, known, types, work):
            found.append((trial.method, precision_of(trial.take(options.implied | ~trial.implied))))
    return {cut: max((precision[str(cut)], method) for method, precision in found) for cut in CUTS}


def our_ranking(
    bench: Bench, shown: pl.DataFrame, hidden: pl.DataFrame, *options: str
) -> tuple[pl.DataFrame, Usage]:
    """The links that the command proposes, `marked`, and what it took."""
    path, out = bench.scratch / "shown.tsv", bench.scratch / "links.jsonl"
    shown.write_csv(path, separator="\t")
    usage = bench.graphlode("mine", "links", "--file", path, "--out", out, "--no-significance", *options)
    columns = pl.Schema(dict.fromkeys(LINK, pl.String()) | {"probability": pl.Float64()})
    return marked(pl.read_ndjson(out, schema=columns), hidden), usage


def marked(ranking: pl.DataFrame, hidden: pl.DataFrame) -> pl.DataFrame:
    """With the column `found`, which is 1 for a hidden link."""
    hits = hidden.select(*LINK, found=1.0)
    return ranking.join(hits, on=LINK, how="left", maintain_order="left").with_columns(
        pl.col("found").fill_null(0)
    )


def precision_at(ranking: pl.DataFrame, cut: int) -> float:
    return float(ranking["found"].head(cut).sum()) / cut


def filtered_mrr(answers: pl.DataFrame, test: pl.DataFrame, true: pl.DataFrame) -> float:
    """Each end of each test link is ranked among the answers that `asked` for it, but the other true ones.

    Ties share their mean rank, and an end that is not listed counts as zero.
    """
    total, rival = 0.0, pl.col("score_right")
    for asked, given in (("source", "target"), ("target", "source")):
        listed = answers.filter(asked=asked)
        rivals = listed.join(true, on=LINK, how="anti").select(given, "type", "score")
        pairs = listed.join(test, on=LINK, how="semi").join(rivals, on=(given, "type"), how="left")
        ahead = (rival > pl.col("score")).sum() + (rival == pl.col("score")).sum() / 2
        total += float(pairs.group_by(LINK).agg(reciprocal=1 / (1 + ahead))["reciprocal"].sum())
    return total / (2 * test.height)


def _table(path: Path, *, has_header: bool = True) -> pl.DataFrame:
    return pl.read_csv(path, separator="\t", has_header=has_header, infer_schema=False)


def _links(table: pl.DataFrame, source: pl.Expr, kind: pl.Expr, target: pl.Expr) -> pl.DataFrame:
    links = table.select(source=source, type=kind, target=target)
    return links.filter(pl.col("target") != "", pl.col("source") != pl.col("target")).unique().sort(LINK)
