"""Parts with the same classes as one topic, and topics as patterns."""

from typing import Any

import numpy as np
import polars as pl

from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.patterns import Part, Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.shared.naming import members_record, tell_apart
from graphlode.procedures.shared.types import Floats
from graphlode.procedures.topics.classes import Classes
from graphlode.procedures.topics.percolation import roles_of


def ranked_topics(edges: pl.DataFrame, information: Floats) -> pl.DataFrame:
    """A row a topic, best first: `members`, `classes` with their `counts`, `pairs` and `score`."""
    kinds = pl.concat([edges.select("part", kind=end).unique() for end in "ab"]).unique()
    topics = kinds.group_by("part").agg(pl.col("kind").sort())
    numbered = topics.select("kind").unique().sort("kind").with_row_index("topic")
    edges = edges.join(topics.join(numbered, on="kind").drop("kind"), on="part").drop("part").unique()

    roles = roles_of(edges, "topic")
    members = roles.group_by("topic").agg(members=pl.col("node").unique().sort())
    classes = roles.group_by("topic", "kind").len().sort("topic", -pl.col("len").cast(pl.Int64), "kind")
    pairs = edges.group_by("topic", "a", "b").agg(edges=pl.len()).sort("topic", "a", "b")
    bits = pairs["edges"].to_numpy() * information[pairs["a"].to_numpy(), pairs["b"].to_numpy()]
    return (
        pairs.group_by("topic", maintain_order=True)
        .agg(pairs=pl.struct("a", "b", "edges"))
        .with_columns(score=pl.Series(np.bincount(pairs["topic"].to_numpy(), bits), dtype=pl.Float64))
        .join(members, on="topic")
        .join(classes.group_by("topic").agg(classes="kind", counts="len"), on="topic")
        .sort(-pl.col("score"), "topic")
    )


def describe(graph: Subgraph, classes: Classes, topics: pl.DataFrame) -> list[Pattern]:
    """A pattern for each row of `topics`, which is from `ranked_topics`."""
    labels = [Part(kind="Label", properties={"name": name}) for name in classes.names]
    patterns = [_pattern(graph, classes, labels, topic) for topic in topics.iter_rows(named=True)]
    tell_apart(graph, patterns)
    return patterns


def _pattern(graph: Subgraph, classes: Classes, labels: list[Part], topic: dict[str, Any]) -> Pattern:
    kinds, members = topic["classes"], np.array(topic["members"], np.int32)
    pairs = sorted(topic["pairs"], key=lambda pair: -pair["edges"])
    names = [classes.names[kind] for kind in kinds]
    strongest = " – ".join(classes.names[pairs[0][end]] for end in "ab")
    return Pattern(
        kind="Topic",
        name=listing(names, 4),
        score=topic["score"],
        detail=f"{counted(len(members), 'instance')}; most edges are {strongest}",
        properties={
            "size": len(members),
            "classes": names,
            "class_sizes": topic["counts"],
            "pair_from": [kinds.index(pair["a"]) for pair in pairs],
            "pair_to": [kinds.index(pair["b"]) for pair in pairs],
            "pair_edges": [pair["edges"] for pair in pairs],
        },
        relationships=[
            Relationships("HAS_MEMBER", members),
            Relationships(
                "HAS_CLASS",
                [labels[kind] for kind in kinds] if classes.nodes is None else classes.nodes[kinds],
                {"members": topic["counts"], "position": range(len(kinds))},
            ),
        ],
        record={
            "classes": [classes.ids[kind] for kind in kinds],
            "class_names": names,
            **members_record(graph, members),
            "pairs": [
                {"classes": [classes.ids[pair[end]] for end in "ab"], "edges": pair["edges"]}
                for pair in pairs
            ],
        },
    )
