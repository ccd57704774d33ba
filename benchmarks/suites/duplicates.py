"""Duplicates against TF-IDF and splink, with default parameters, on the command line and from files. Give a
Python that has splink as `--peer splink=PATH`.

DBLP-ACM (Köpcke, Thor and Rahm) has the papers of two libraries, and Cora (McCallum) the citations of one
collection; neither has edges. The DBP15K sets (Sun, Hu and Li) are DBpedia in two languages, untranslated,
whose types are numbered apart. Sets with two origins are mined with `--across origin`. No method gets a
labelled pair. The known pairs are incomplete, so a proposal counts only if one of its nodes is in one.

F1 is that of the pairs with a score of a half or more. TF-IDF compares letter triples of the names or of all
text, whichever does better, and gets its best threshold, which a user could not know. splink gets all
columns and the origins, with the settings in `benchmarks/splink_pairs.py`; an expert could tune them further.
Across origins, only its pairs that are the best of both their nodes count, as that raises its figure.

The defaults were chosen while looking at these four sets, at FEBRL's invented people, and at three property
graphs, so other data may do worse. This suite does not repeat the look at those graphs. Northwind has no pair
at a half or more. Of the first 30 pairs in GraphRAG's "A Christmas Carol", 23 are model-labelled as right,
from their descriptions, where the target is 27. Five of the others have one common noun for two things, such
as two beds, and two pair a group with its member.
"""

import subprocess
from pathlib import Path

import polars as pl

from benchmarks import splink_pairs
from benchmarks.harness import Bench
from benchmarks.known_duplicates import judged, quality, tf_idf_pairs
from benchmarks.mined import mine_nodes

TARGETS = {"dblp-acm": 0.975, "cora": 0.84, "dbp-fr-en": 0.93, "dbp-zh-en": 0.55}


def run(bench: Bench) -> None:
    python = bench.peer("splink")
    for name, target in TARGETS.items():
        folder = bench.data(f"duplicates/{name}")
        path, edges = folder / "nodes.csv.gz", folder / "edges.csv.gz"
        nodes, known = (pl.read_csv(x, infer_schema=False) for x in (path, folder / "same.csv.gz"))
        options = ["--file", str(edges)] * edges.exists() + ["--across", "origin"] * ("origin" in nodes)
        pairs, usage = mine_nodes(bench, "duplicates", path, *options)
        ours = quality(pairs, known)
        bench.figure(f"{name}: F1", ours.f1, at_least=target)
        bench.figure(f"{name}: precision", ours.precision)
        bench.figure(f"{name}: recall", ours.recall)
        middling = judged(pairs, known).filter(pl.col("score").is_between(0.1, 0.9))
        scored, right = middling.select(pl.col("score", "right").mean()).row(0)
        bench.figure(f"{name}: right among the {middling.height:,} from 0.1 to 0.9, mean {scored:.2f}", right)
        bench.figure(f"{name}: time", usage.seconds, "s", at_most=60)
        texts = [x for x in nodes.columns if x not in ("id", "label", "origin")]
        choices = [texts] + [["name"]] * (len(texts) > 1)
        baseline = max(quality(tf_idf_pairs(nodes, columns), known).best_f1 for columns in choices)
        bench.figure(f"{name}: F1 of TF-IDF at its best threshold", baseline)
        if not edges.exists():
            theirs = quality(_splink(bench, python, path, across="origin" in nodes), known)
            bench.figure(f"{name}: F1 of splink", theirs.f1)
            bench.figure(f"{name}: F1 of splink at its best threshold", theirs.best_f1)


def _splink(bench: Bench, python: Path, nodes: Path, *, across: bool) -> pl.DataFrame:
    out = bench.scratch / "splink.csv"
    subprocess.run([python, "-P", splink_pairs.__file__, nodes, out], check=True, capture_output=True)
    pairs, score = pl.read_csv(out), pl.col("score")
    return pairs.filter(score == score.max().over(end) for end in ("source", "target")) if across else pairs
