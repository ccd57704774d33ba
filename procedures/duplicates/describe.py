"""Duplicates as patterns, each with its reason."""

import numpy as np
import polars as pl
from scipy.special import expit

from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.duplicates import SAME_AS
from graphlode.procedures.duplicates.fields import LABELS
from graphlode.procedures.duplicates.neighbours import Links
from graphlode.procedures.duplicates.search import Search
from graphlode.procedures.duplicates.texts import Caption
from graphlode.procedures.shared.links import link_pattern
from graphlode.procedures.shared.sparse import in_row
from graphlode.procedures.shared.types import Longs

SHOWN_NEIGHBOURS = 5
# A difference is not worth naming in a field where more duplicates differ, such as a key or a description.
TELLING_CONFLICT = 0.1
_COLUMNS = dict.fromkeys(
    ("search", "row", "source", "target", "group", "group_size"), pl.Int64
) | dict.fromkeys(("score", "alone"), pl.Float64)


def ranked_pairs(graph: Subgraph, searches: list[Search], links: Links) -> pl.DataFrame:
    """The undecided pairs, likeliest first, but for those below a thousandth.

    The target is the node to keep. Groups count from 1, and a pair between two groups has none.
    """
    standing, tables = _standing(graph, links), [pl.DataFrame(schema=_COLUMNS)]
    for number, one in enumerate(searches):
        rows = np.flatnonzero((one.decided == 0) & (expit(one.odds) >= 0.001))
        left, right, group = (
            one.block.nodes[one.left[rows]],
            one.block.nodes[one.right[rows]],
            one.group[one.left[rows]],
        )
        swap = standing[left] > standing[right]
        columns = {
            "search": np.full(len(rows), number),
            "row": rows,
            "source": np.where(swap, right, left),
            "target": np.where(swap, left, right),
            "group": one.block.nodes[group],
            "group_size": np.bincount(one.group)[group],
            "score": expit(one.odds[rows]),
            "alone": one.alone[rows],
        }
        within = pl.Series(group == one.group[one.right[rows]])
        tables.append(
            pl.DataFrame(columns, _COLUMNS).with_columns(pl.when(within).then(pl.col("group", "group_size")))
        )
    table = pl.concat(tables).sort(-pl.col("score"), -pl.col("alone"), "source", "target").with_row_index()
    first = pl.when(pl.col("group").is_not_null()).then(pl.col("index").min().over("group"))
    return table.with_columns(group=first.rank("dense")).drop("index", "alone")


def _standing(graph: Subgraph, links: Links) -> Longs:
    """A rank for each node. The highest has most neighbours, then most properties, then the longest name."""
    filled = sum(
        (column.is_not_null().to_numpy() for column in graph.node_attributes), np.zeros(graph.node_count)
    )
    keys = (
        -np.arange(graph.node_count),
        graph.nodes["name"].str.len_chars(),
        filled,
        np.diff(links.adjacency.indptr),
    )
    return np.argsort(np.lexsort(keys))


def describe(graph: Subgraph, searches: list[Search], links: Links, pairs: pl.DataFrame) -> list[Pattern]:
    patterns = []
    for number, row, source, target, group, size, score in pairs.iter_rows():
        shared = _shared_neighbours(links, source, target)
        nodes = shared[:SHOWN_NEIGHBOURS]
        pattern = link_pattern(
            "Duplicate",
            graph,
            (source, SAME_AS, target),
            score=score,
            reason=_reason(searches[number], row, graph.names[shared].tolist()),
            support=[Relationships("SUPPORTED_BY", nodes, {"position": np.arange(len(nodes))})],
        )
        pattern.name = f"{graph.names[source]} = {graph.names[target]}"
        pattern.properties |= {"group": group, "group_size": size}
        pattern.record |= {"group": group, "group_size": size, "supported_by": graph.ids[nodes].tolist()}
        patterns.append(pattern)
    return patterns


def _shared_neighbours(links: Links, source: int, target: int) -> Longs:
    """The source's neighbours that the target has too, or has a match of; the rarest first."""
    matched = links.plain.matched
    start, end = matched.indptr[target : target + 2]
    theirs = matched.indices[start:end][matched.data[start:end] >= 0.5]
    shared = np.intersect1d(in_row(links.adjacency, source), theirs, assume_unique=True)
    shared = shared[shared != target]
    rarest: Longs = shared[np.argsort(links.plain.holders[shared], kind="stable")]
    return rarest


def _reason(search: Search, row: int, shared: list[str]) -> str:
    """What agrees, the strongest first, and what conflicts. It names properties, and never their values."""
    measures: list[dict[str, float]] = [{} for _ in search.fields]
    for (number, name), value in zip(
        search.features.columns, search.features.values[row].tolist(), strict=True
    ):
        measures[number][name] = value
    known = [(field, of) for field, of in zip(search.block.fields, measures, strict=False) if of["known"]]
    sentences, same, similar, different = (list[str]() for _ in range(4))
    for field, of in sorted(known, key=lambda x: -x[1].get("agreement", 0)):
        if isinstance(field, Caption):
            sentences.append(_of_names(of))
        elif of["conflict"] >= 0.5:
            different += [field.name] * (field.usual_conflict <= TELLING_CONFLICT)
        elif field.name != LABELS:
            (same if of["similarity"] > 0.999 else similar).append(field.name)
    if same:
        sentences.append(f"They agree in {listing(same, 4)}.")
    if similar:
        sentences.append(f"They are similar in {listing(similar, 4)}.")
    if shared:
        sentences.append(
            f"They share {counted(len(shared), 'neighbour')}: {listing(shared, separator='; ')}."
        )
    if different:
        sentences.append(f"They differ in {listing(different, 4)}.")
    if measures[-1]["linked"]:
        sentences.append("A relationship joins them.")
    return " ".join(sentences) or "Both match the other nodes of their group."


def _of_names(measures: dict[str, float]) -> str:
    if measures["similarity"] > 0.999:
        return "The names have the same words."
    if measures["name conflict"] < 0.1 and measures["name omission"] > 0.15:
        return "One name is part of the other."
    alike = measures["name conflict"] < 0.5 or measures["most letters"] > 0
    return "The names are similar." if alike else "The names differ."
