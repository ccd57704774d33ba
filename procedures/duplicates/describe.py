"""Duplicates as patterns, each with its reason."""

import numpy as np
import polars as pl
from scipy.special import expit

from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.duplicates import SAME_AS
from graphlode.procedures.duplicates.neighbours import Links
from graphlode.procedures.duplicates.search import Search
from graphlode.procedures.duplicates.texts import Caption
from graphlode.procedures.shared.links import link_pattern
from graphlode.procedures.shared.sparse import in_row
from graphlode.procedures.shared.types import Longs

SHOWN_NEIGHBOURS = 5
_COLUMNS = dict.fromkeys(
    ("search", "row", "source", "target", "group", "group_size"), pl.Int64
) | dict.fromkeys(("score", "alone"), pl.Float64)


def ranked_pairs(graph: Subgraph, searches: list[Search], links: Links) -> pl.DataFrame:
    """The undecided pairs, likeliest first. The target is the node to keep, and groups count from 1."""
    standing, tables = _standing(graph, links), [pl.DataFrame(schema=_COLUMNS)]
    for number, one in enumerate(searches):
        rows = np.flatnonzero((one.decided == 0) & (one.odds > -7))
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
    return shared[np.argsort(links.plain.holders[shared], kind="stable")]


def _reason(search: Search, row: int, shared: list[str]) -> str:
    """What agrees and what conflicts, in the order of the fields' evidence."""
    fields: list[dict[str, float]] = [{} for _ in search.fields]
    for (field, measure), value in zip(
        search.features.columns, search.features.values[row].tolist(), strict=True
    ):
        fields[field][measure] = value
    sentences, same, similar, different = [], [], [], []
    by_evidence = sorted(
        zip(search.block.fields, fields, strict=False), key=lambda x: -x[1].get("agreement", 0)
    )
    for field, measures in by_evidence:
        if not measures["known"]:
            continue
        if isinstance(field, Caption):
            sentences.append(_of_names(measures))
        elif measures["similarity"] > 0.999:
            same.append(field.name)
        elif measures["conflict"] < 0.5:
            similar.append(field.name)
        elif field.usual_conflict < 0.5:
            different.append(field.name)
    agreeing = [
        f"{how} {listing(names, 4)}" for how, names in (("the same", same), ("similar", similar)) if names
    ]
    if agreeing:
        sentences.append(f"They have {', and '.join(agreeing)}.")
    if shared:
        sentences.append(
            f"They share {counted(len(shared), 'neighbour')}: {listing([x[:40] for x in shared])}."
        )
    if different:
        sentences.append(f"They differ in {listing(different, 4)}.")
    if fields[-1]["linked"]:
        sentences.append("A relationship joins them.")
    return " ".join(sentences) or "Both match the other nodes of their group."


def _of_names(measures: dict[str, float]) -> str:
    if measures["similarity"] > 0.999:
        return "The names are the same."
    if measures["name conflict"] < 0.5 and measures["name omission"] > 0.15:
        return "One name is part of the other."
    return (
        "The names are similar."
        if measures["name conflict"] < 0.5 or measures["most letters"]
        else "The names differ."
    )
