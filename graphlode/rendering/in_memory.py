"""A pattern of a result in memory, as the subject of a drawing."""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
import polars as pl

from graphlode.graphdb.model.patterns import Part, Pattern, Relationships
from graphlode.procedures.runner import Result
from graphlode.rendering.subject import Row, Subject

# As many nodes of each type of relationship as fit without paging.
SHOWN = 28


def in_memory(result: Result, pattern: Pattern) -> Subject:
    return _InMemory(_NoUrls(), _row(result, pattern), result.run, result, pattern)


class _NoUrls:
    def node_url(self, node: str) -> str:
        return ""

    def pattern_url(self, pattern: str) -> str:
        return ""

    def related_url(self, pattern: Row, related: Row) -> str:
        return ""


@dataclass(frozen=True)
class _InMemory(Subject):
    result: Result
    part: Pattern

    def edges(self, sources: list[Row], targets: list[Row]) -> set[tuple[str, str, str]]:
        graph = self.result.graph
        starts, ends = ([graph.number_of[node["id"]] for node in nodes] for nodes in (sources, targets))
        chosen = np.isin(graph.source, starts) & np.isin(graph.target, ends)
        types = (graph.type_names[number] for number in graph.edge_type[chosen])
        return set(zip(graph.ids[graph.source[chosen]], types, graph.ids[graph.target[chosen]], strict=True))

    def proposals(self, sources: list[Row]) -> dict[tuple[str, str, str], str]:
        return {}

    def coclusters(self) -> list[Row]:
        groups = [
            group.properties
            | {"id": _id(group), "name": group.name, "score": group.score}
            | {"connects": [[x["id"], x["properties"]["density"]] for x in self._of(group, "CONNECTS")]}
            for group in self._groups
        ]
        return sorted(groups, key=lambda group: group["position"])

    def cocluster_cells(self) -> list[Row]:
        graph = self.result.graph
        return [
            {
                "group": _id(group),
                "id": graph.ids[member],
                "name": graph.names[member],
                "targets": self._targets(group, member),
            }
            for group in self._groups
            for member in sorted(group.node_numbers(), key=graph.names.__getitem__)
        ]

    def context_edges(self, limit: int) -> list[Row]:
        parts = [p for group in self.part.relationships if group.type == "HAS_EDGE" for p in group.targets]
        return [
            part.properties | {"source": self._placed(part, "FROM"), "target": self._placed(part, "TO")}
            for part in sorted(cast(list[Part], parts), key=lambda part: -part.properties["wracc"])[:limit]
        ]

    def positions(self, limit: int) -> list[list[float]]:
        return [position for position in self._positions if position][:limit]

    def rule_cases(self) -> None:
        return None

    @property
    def _groups(self) -> list[Pattern]:
        return [pattern for pattern in self.result.patterns if pattern.kind == "CoCluster"]

    @cached_property
    def _positions(self) -> list[list[float] | None]:
        attributes, axes = self.result.graph.node_attributes, []
        for names in (("longitude", "lon", "lng"), ("latitude", "lat")):
            if not (present := [name for name in names if name in attributes]):
                return [None] * self.result.graph.node_count
            axes.append(attributes.select(pl.coalesce(pl.col(present).cast(float, strict=False))).to_series())
        return [
            [x, y] if None not in (x, y) and abs(x) <= 180 and abs(y) <= 90 else None
            for x, y in zip(*axes, strict=True)
        ]

    def _targets(self, group: Pattern, member: int) -> list[str]:
        graph = self.result.graph
        linked = graph.target[graph.source == member] if group.properties["side"] == "source" else []
        return list(dict.fromkeys(graph.ids[linked]))

    def _placed(self, part: Part, end: str) -> Row:
        node = self._of(part, end)[0]
        return node | {"position": self._positions[self.result.graph.number_of[node["id"]]]}

    def _of(self, part: Part, relationship: str) -> list[Row]:
        groups = (group for group in part.relationships if group.type == relationship)
        return [node for group in groups for node in _related(self.result, group)]


def _row(result: Result, pattern: Pattern) -> Row:
    related: dict[str, list[Row]] = {}
    for group in pattern.relationships:
        related.setdefault(group.type, []).extend(_related(result, group))
    for nodes in related.values():
        nodes.sort(key=lambda node: (-node["properties"].get("cue_validity", 0), node["name"]))
    return {
        **{key: getattr(pattern, key) for key in ("kind", "name", "score", "detail", "properties")},
        "id": _id(pattern),
        "ties": {name: nodes[:SHOWN] for name, nodes in related.items() if nodes},
        "totals": {name: len(nodes) for name, nodes in related.items() if nodes},
    }


def _related(result: Result, group: Relationships) -> list[Row]:
    if isinstance(group.targets, np.ndarray):
        graph = result.graph
        nodes = [{"id": graph.ids[n], "name": graph.names[n], "properties": {}} for n in group.targets]
    else:
        nodes = [
            {
                "id": _id(part),
                "name": getattr(part, "name", part.properties.get("name", part.kind)),
                "properties": {} if isinstance(part, Pattern) else dict(part.properties),
            }
            for part in group.targets
        ]
    for key, values in group.properties.items():
        plain = values.tolist() if isinstance(values, np.ndarray) else values
        for node, value in zip(nodes, plain, strict=True):
            node["properties"][key] = value
    return nodes


def _id(part: Part) -> str:
    return f"part-{id(part)}"
