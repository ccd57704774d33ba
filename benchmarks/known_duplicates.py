"""Scoring proposed duplicates against known ones, the TF-IDF baseline, and a large invented table."""

from typing import NamedTuple

import numpy as np
import polars as pl
from sklearn.feature_extraction.text import TfidfVectorizer


class Quality(NamedTuple):
    """`f1`, `precision` and `recall` are those of the pairs with a score of a half or more."""

    f1: float
    precision: float
    recall: float
    best_f1: float


def judged(pairs: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """The pairs, best first, with whether each is `right`. Ties put the wrong ones first.

    The known pairs may be incomplete, so a pair is left out unless one of its nodes is in a known pair.
    """

    def unordered(one: str, other: str) -> pl.Expr:
        return pl.concat_str(pl.min_horizontal(one, other), pl.max_horizontal(one, other), separator="\t")

    nodes = pl.concat([known["one"], known["other"]]).implode()
    true = known.select(unordered("one", "other")).to_series().implode()
    table = pairs.filter(pl.col("source").is_in(nodes) | pl.col("target").is_in(nodes))
    table = table.group_by(pair=unordered("source", "target")).agg(pl.col("score").max())
    return table.with_columns(right=pl.col("pair").is_in(true)).sort(-pl.col("score"), "right")


def quality(pairs: pl.DataFrame, known: pl.DataFrame) -> Quality:
    table = judged(pairs, known)
    hits = np.append(0, table["right"].cum_sum())
    f1 = 2 * hits / (np.arange(len(hits)) + known.height)
    sure = int((table["score"] >= 0.5).sum())
    return Quality(f1[sure], hits[sure] / max(sure, 1), hits[sure] / known.height, f1.max())


def tf_idf_pairs(nodes: pl.DataFrame, columns: list[str]) -> pl.DataFrame:
    """By the cosine of letter triples: each node's nearest in another origin, or else its 60 nearest."""
    texts = nodes.select(pl.concat_str(columns, separator=" ", ignore_nulls=True)).to_series()
    vectors = TfidfVectorizer(
        analyzer="char_wb", ngram_range=(3, 3), strip_accents="unicode", sublinear_tf=True, dtype=np.float32
    ).fit_transform(texts)
    across = "origin" in nodes
    origins, count = nodes["origin" if across else "id"].rank("dense").to_numpy(), 1 if across else 60
    ids, parts = nodes["id"], []
    for rows in np.array_split(np.arange(nodes.height), 1 + nodes.height // 1000):
        cosines = (vectors[rows] @ vectors.T).toarray() * (origins[rows, None] != origins)
        nearest = cosines.argmax(axis=1)[:, None] if across else np.argsort(-cosines)[:, :count]
        scores = np.take_along_axis(cosines, nearest, axis=1).ravel()
        ends = {"source": ids.gather(rows.repeat(count)), "target": ids.gather(nearest.ravel())}
        parts.append(pl.DataFrame(ends | {"score": scores}))
    return pl.concat(parts)


def people(count: int, seed: int) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """Nodes, edges and known pairs. One in fifty is a copy of another, with a letter dropped from its name.

    Names follow Zipf's law, so there are many namesakes. A copy keeps the birth date and one of two friends.
    """
    rng, copies = np.random.default_rng(seed), count // 50
    syllables = np.array([a + b for a in "bdfgklmnprstvz" for b in "aeiou"])

    def drawn(words: int, length: int) -> pl.Series:
        vocabulary = pl.Series(["".join(x) for x in rng.choice(syllables, (words, length)).tolist()])
        weights = 1 / np.arange(10, words + 10)
        return vocabulary.gather(rng.choice(words, count, p=weights / weights.sum()))

    original = np.append(np.arange(count - copies), np.arange(copies))
    name, cut = pl.col("name"), pl.lit(pl.Series(rng.integers(7, 14, count)))
    table = pl.DataFrame(
        {
            "name": drawn(5000, 3) + " " + drawn(100_000, 4),
            "born": pl.Series(rng.integers(-12_000, 12_000, count)).cast(pl.Date),
            "town": drawn(3000, 4),
        }
    )[original]
    misspelt = name.str.head(cut) + name.str.slice(cut + 1)
    nodes = table.with_columns(
        id=pl.format("n{}", pl.int_range(count)),
        name=pl.when(pl.int_range(count) < count - copies).then(name).otherwise(misspelt),
    )
    friends = np.append(rng.integers(count, size=count)[original], rng.integers(count, size=count))
    ids = nodes["id"]
    edges = pl.DataFrame({"source": pl.concat([ids, ids]), "type": "KNOWS", "target": ids.gather(friends)})
    return nodes, edges, pl.DataFrame({"one": ids.head(copies), "other": ids.tail(copies)})
