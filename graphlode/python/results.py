"""A run's result as Python users get it: as dictionaries, data frames, networkx graphs and drawings."""

import importlib
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from types import ModuleType
from typing import Any, overload

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import NotFoundError
from graphlode.graphdb.model import patterns
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures import runner
from graphlode.python.own_ids import with_own_ids


class _Shown:
    """What a pattern can do, in either of its forms."""

    _result: "Result"
    _pattern: patterns.Pattern

    def to_networkx(self) -> Any:
        """The pattern's nodes and the mined edges among them, as a `networkx.MultiDiGraph`.

        A node has its `name`, its `labels`, and as `roles` the types by which the pattern points to it. An
        edge has its `type`. A contextual subgraph has its own edges instead, with their measures. The
        graph's attributes are the pattern's `kind`, `name` and `score`.
        """
        pattern, mined, own = self._pattern, self._result.graph, self._result.own_ids
        roles: dict[int, list[str]] = {}
        for group in pattern.relationships:
            for node in group.targets.tolist() if isinstance(group.targets, np.ndarray) else ():
                roles.setdefault(node, []).append(group.type)
        ids = dict(zip(roles, with_own_ids(mined.ids[list(roles)].tolist(), own), strict=True))
        graph = _library("networkx").MultiDiGraph(kind=pattern.kind, name=pattern.name, score=pattern.score)
        for node, (name, labels) in zip(
            roles, mined.nodes[list(roles), ["name", "labels"]].rows(), strict=True
        ):
            graph.add_node(ids[node], name=name, labels=labels, roles=list(dict.fromkeys(roles[node])))
        for source, target, attributes in _edges(pattern, mined, list(roles)):
            graph.add_edge(ids[source], ids[target], **attributes)
        return graph

    def _repr_html_(self) -> str:
        from graphlode.rendering.documents import pattern_in_notebook

        return pattern_in_notebook(self._result.mined, self._pattern)


class Record(_Shown, dict[str, Any]):
    """A pattern as the dictionary of its JSON: `rank`, `kind`, `name`, `score` and the procedure's own keys.

    Jupyter shows it as a drawing, and `to_networkx()` gives its nodes and edges.

    Examples:
        >>> concept = graphlode.mine("concepts", graphlode.example_path())[0]
        >>> set(concept["members"]) < set(concept.to_networkx())
        True
    """

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is a plain dictionary, which does not drag the graph along."""
        return dict, (dict(self),)


class _Pattern(_Shown, patterns.Pattern):
    """A pattern as an object, with its `properties` and `relationships`."""


@dataclass(frozen=True, repr=False)
class Result(runner.Result):
    """A finished run. It is a sequence of its patterns, best first, each as a `Record`.

    Attributes:
        run: Its `id`, `status`, `found`, `kept`, `seconds`, `summary` and `notes`.
        patterns: The same patterns as objects.
        unlisted: Those of a second kind, such as the suspicious links of `coclusters`.
        graph: The graph that was mined.

    Examples:
        >>> result = graphlode.mine("concepts", graphlode.example_path(), top=2)
        >>> [concept["rank"] for concept in result], result.to_polars().height
        ([1, 2], 2)
    """

    mined: runner.Result = field(kw_only=True)
    own_ids: Mapping[str, Hashable] = field(kw_only=True)

    @classmethod
    def of(cls, mined: runner.Result, own_ids: Mapping[str, Hashable] | None = None) -> "Result":
        """`own_ids` gives the caller's id of each node that has one."""
        parts = {part.name: getattr(mined, part.name) for part in fields(mined)} | {"patterns": []}
        result = cls(**parts, mined=mined, own_ids=own_ids or {})
        names = [part.name for part in fields(patterns.Pattern)]
        for pattern in mined.patterns:
            shown = _Pattern(**{name: getattr(pattern, name) for name in names})
            shown._result, shown._pattern = result, pattern
            result.patterns.append(shown)
        return result

    def __len__(self) -> int:
        return len(self.patterns)

    def __bool__(self) -> bool:
        """A run that found nothing is still a result."""
        return True

    def __iter__(self) -> Iterator[Record]:
        return map(self._record, range(len(self)))

    @overload
    def __getitem__(self, place: int) -> Record: ...
    @overload
    def __getitem__(self, place: slice) -> list[Record]: ...
    def __getitem__(self, place: int | slice) -> Record | list[Record]:
        places = range(len(self))[place]
        return list(map(self._record, places)) if isinstance(places, range) else self._record(places)

    def to_polars(self) -> pl.DataFrame:
        """A row for each pattern, and a column for each key. Mixed types make an `Object` column."""
        return pl.DataFrame([_series(key, values) for key, values in self._columns().items()])

    def to_pandas(self) -> Any:
        """As `to_polars`, as a `pandas.DataFrame`."""
        return _library("pandas").DataFrame(self._columns())

    def _repr_html_(self) -> str:
        from graphlode.python.notebook.table import result_table

        return result_table(self)

    def _record(self, place: int) -> Record:
        pattern = self.mined.patterns[place]
        record = Record(with_own_ids(pattern.as_json(place + 1), self.own_ids))
        record._result, record._pattern = self, pattern
        return record

    def _columns(self) -> dict[str, list[Any]]:
        records = list(self)
        keys = dict.fromkeys(["rank", "kind", "name", "score", *(key for r in records for key in r)])
        return {key: [record.get(key) for record in records] for key in keys}


def _edges(pattern: patterns.Pattern, graph: Subgraph, nodes: list[int]) -> list[tuple[int, int, Any]]:
    own: list[Any] = [
        part for group in pattern.relationships if group.type == "HAS_EDGE" for part in group.targets
    ]
    if own:
        return [(*(end.targets[0] for end in part.relationships), part.properties) for part in own]
    among = np.flatnonzero(np.isin(graph.source, nodes) & np.isin(graph.target, nodes))
    return [(graph.source[i], graph.target[i], {"type": graph.type_names[graph.edge_type[i]]}) for i in among]


def _series(name: str, values: list[Any]) -> pl.Series:
    """polars would turn tuples into lists, and the id 1 into text beside the id "a"."""
    try:
        series = pl.Series(name, values, strict=False)
        if series.to_list() == values:
            return series
    except (TypeError, ValueError, OverflowError, pl.exceptions.PolarsError):
        pass
    return pl.Series(name, values, pl.Object)


def _library(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise NotFoundError(f"This needs {name}, which graphlode does not require: install it.") from None
