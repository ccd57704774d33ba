"""Mined results, and the batches that store them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from graphlode.graphdb.model.batches import Edges, Nodes
from graphlode.graphdb.model.subgraph import Subgraph

# The patterns that curators decide on.
LINK_KINDS = ("MissingLink", "SuspiciousLink", "Duplicate")


@dataclass(frozen=True, eq=False, slots=True)
class Relationships:
    """Relationships of one type from a result.

    Attributes:
        targets: An array of node numbers, or a list of other patterns or parts.
        properties: A column for each property, with one value a target.
    """

    type: str
    targets: "NDArray[np.integer] | Sequence[Part]"
    properties: Mapping[str, Sequence[Any] | NDArray[Any]] = field(default_factory=dict)


@dataclass(eq=False, slots=True, kw_only=True)
class Part:
    """A node that belongs to patterns without being one; stored once, however many point to it."""

    kind: str
    properties: dict[str, Any] = field(default_factory=dict)
    relationships: list[Relationships] = field(default_factory=list)

    @property
    def ties(self) -> list[Relationships]:
        """`relationships`, under the name that JSON gives them."""
        return self.relationships


@dataclass(eq=False, slots=True, kw_only=True)
class Pattern(Part):
    """One result.

    Attributes:
        kind: Its label beside `Pattern`.
        detail: A line for people, shown beside the name.
        record: Its own keys in JSON, with nodes as ids.
        trivial: Whether it only restates the data, as a concept of one aspect does. Printed lists omit it.
        q_value: The lowest false discovery rate at which it is significant; None if it was not tested.
        significant: Whether that is within the run's `fdr`; None if it was not tested.
        rank: Its place in the run, from 1. It keeps that place where only some patterns are stored.
    """

    name: str
    score: float
    detail: str = ""
    record: dict[str, Any] = field(default_factory=dict)
    trivial: bool = False
    q_value: float | None = None
    significant: bool | None = None
    rank: int | None = None

    def as_json(self, rank: int) -> dict[str, Any]:
        common = {"rank": rank, "kind": self.kind, "name": self.name, "score": self.score}
        return common | {"significant": self.significant, "q_value": self.q_value} | self.record

    def node_numbers(self) -> list[int]:
        """Its members, or without any, all nodes that it points to."""
        relationships = [group for group in self.relationships if isinstance(group.targets, np.ndarray)]
        members = [group for group in relationships if group.type == "HAS_MEMBER"]
        return list(
            dict.fromkeys(n for group in members or relationships for n in np.asarray(group.targets).tolist())
        )


def to_batches(run: str, patterns: Sequence[Pattern], graph: Subgraph) -> tuple[list[Nodes], list[Edges]]:
    """The patterns of a run and their parts. Relationships to patterns that were not kept are left out."""
    ranks = {pattern: pattern.rank or place for place, pattern in enumerate(patterns, 1)}
    ids: dict[Part, str] = {pattern: f"{run}-{rank}" for pattern, rank in ranks.items()}
    records: dict[tuple[str, str], list[dict[str, Any]]] = defaultdict(list)
    relationships: dict[tuple[str, ...], _RelationshipTable] = defaultdict(_RelationshipTable)
    queue: list[Part] = list(patterns)
    for part in queue:  # Parts join the queue as they are met.
        record = {**part.properties, "id": ids[part], "run": run}
        if isinstance(part, Pattern):
            record |= {
                "name": part.name,
                "score": float(part.score),
                "rank": ranks[part],
                "detail": part.detail,
            }
            if part.q_value is not None:
                record |= {"significant": part.significant, "q_value": part.q_value}
        records["Pattern" if isinstance(part, Pattern) else "PatternPart", part.kind].append(record)
        for group in part.relationships:
            if isinstance(group.targets, np.ndarray):
                targets = graph.ids[group.targets].tolist()
            else:
                for other in group.targets:
                    if other not in ids and not isinstance(other, Pattern):
                        ids[other] = f"{run}-part-{len(ids)}"
                        queue.append(other)
                targets = [ids.get(other) for other in group.targets]
            relationships[group.type, *group.properties].add(ids[part], targets, group)

    nodes = [Nodes(labels, _table(rows)) for labels, rows in records.items()]
    found = pl.DataFrame({"source": run, "target": [ids[pattern] for pattern in patterns]})
    edges = [Edges(key[0], table.frame()) for key, table in relationships.items()]
    return nodes, [Edges("FOUND", found), *edges] if patterns else []


def _table(rows: list[dict[str, Any]]) -> pl.DataFrame:
    keys = dict.fromkeys(key for row in rows for key in row)
    return pl.DataFrame({key: [row.get(key) for row in rows] for key in keys}, strict=False)


class _RelationshipTable:
    def __init__(self) -> None:
        self._columns: dict[str, list[Any]] = defaultdict(list)

    def add(self, source: str, targets: list[str | None], group: Relationships) -> None:
        self._columns["source"] += [source] * len(targets)
        self._columns["target"] += targets
        for key, values in group.properties.items():
            plain: Iterable[Any] = values.tolist() if isinstance(values, np.ndarray) else values
            self._columns[key] += plain

    def frame(self) -> pl.DataFrame:
        ends = {"source": pl.String, "target": pl.String}
        return pl.DataFrame(dict(self._columns), schema_overrides=ends, strict=False).drop_nulls("target")
