"""Reading nodes and edges as columns, in chunks that bound the server's memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any, Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt import bulk
from graphlode.graphdb.bolt.database import Row, Transaction, rows
from graphlode.graphdb.model.columns import stacked
from graphlode.graphdb.model.selection import View
from graphlode.graphdb.model.subgraph import wanted
from graphlode.graphdb.pull.properties import Properties

CHUNK_NODES = 100_000
CHUNK_EDGES = 1_000_000
CHUNK_EDGES_WITH_ATTRIBUTES = 50_000
PAGE_EDGES = 30_000

EDGE_TABLE = pl.Schema({"source": pl.Int64, "type": pl.String, "target": pl.Int64})
_ID_SPAN = 2**32


@dataclass(frozen=True)
class ColumnReader:
    """The queries of one pull. Nodes go by their internal ids.

    Attributes:
        parameters: Those that every query gets.
        offered: The bulk procedures that the server has.
        divisor: By how much the chunks are smaller than usual, since the server had too little memory.
    """

    tx: Transaction
    view: View
    control: Control
    parameters: dict[str, Any]
    offered: frozenset[str]
    divisor: int = 1

    @property
    def edges_a_chunk(self) -> int:
        usual = CHUNK_EDGES_WITH_ATTRIBUTES if self.view.edge_attributes else CHUNK_EDGES
        return ceil(usual / self.divisor)

    @property
    def packs_edges(self) -> bool:
        """Whether `packed_edges` can be used. It gives no attributes."""
        return bulk.EDGES in self.offered and not self.view.edge_attributes

    @property
    def packs_entities(self) -> bool:
        """Likewise for `packed_entities`."""
        return bulk.ENTITIES in self.offered and not self.view.node_attributes

    def rows(self, query: str, **parameters: Any) -> list[Row]:
        self.control.check()
        return rows(self.tx, query, **self.parameters | parameters)

    def ids(self, match: str, **parameters: Any) -> list[int]:
        """The internal ids of the nodes that `match` binds to `x`, in the order of the store."""
        found: list[int] = []
        for part in self._parts(match, "id(x)", ceil(self.divisor / 16)):  # An id is small beside a node.
            found += self.rows(f"{part[0]} RETURN collect(id(x)) AS ids", **parameters | part[1])[0]["ids"]
        return pl.Series(found, dtype=pl.Int64).sort().to_list()

    def chunks(self, values: Sequence[Any] | NDArray[Any]) -> Iterator[Any]:
        size = ceil(CHUNK_NODES / self.divisor)
        return (values[start : start + size] for start in range(0, len(values), size))

    def nodes(
        self, match: str, columns: dict[str, str], **parameters: Any
    ) -> Iterator[tuple[list[str], pl.DataFrame]]:
        """For each set of labels, a table of the nodes that `match` binds to `x`."""
        return self._groups(match, "labels(x)", columns, "nodes", False, parameters)

    def edges(
        self, match: str, type_of: str, count: int | None, parted_by: str, **parameters: Any
    ) -> Iterator[pl.DataFrame]:
        """Tables of the edges from `a` to `b` that `match` binds, with the properties of `x`.

        If `count`, their number, is far above a chunk's or unknown, the integer `parted_by` cuts them up.
        """
        parts = self.divisor if count is None else ceil(count / (3 * self.edges_a_chunk))
        ends = {"ends": f"id(a) * {_ID_SPAN} + id(b)"}  # One number unpacks faster than two.
        for part, which in self._parts(match, parted_by, parts):
            at_once = count is not None
            for name, table in self._groups(part, type_of, ends, "edges", at_once, parameters | which):
                source, target = np.divmod(table["ends"].to_numpy(), _ID_SPAN)
                # Made from whole columns: an expression has a fixed cost that hundreds of types would feel.
                types = pl.Series("type", [name]).new_from_index(0, table.height)
                own = [pl.Series("source", source), types, pl.Series("target", target)]
                yield pl.DataFrame([*own, *table.get_columns()[1:]])

    def packed_entities(self, nodes: Sequence[int]) -> tuple[list[tuple[list[str], pl.DataFrame]], list[int]]:
        """As `bulk.read_entities`, for any number of nodes."""
        groups, passed_over = [], []
        for ids in self.chunks(nodes):
            self.control.check()
            read, left = bulk.read_entities(self.tx, ids)
            groups += read
            passed_over += left
        return groups, passed_over

    def packed_edges(self, nodes: pl.Series, types: Sequence[str], end: str) -> Iterator[pl.DataFrame]:
        """Tables of the edges whose `end` is among some nodes. The server holds only a page at once."""
        size = ceil(PAGE_EDGES / self.divisor)
        for ids in self.chunks(nodes.to_numpy()):
            for table in bulk.read_edges(self.tx, ids, types, size, outgoing=end == "source"):
                self.control.check()
                yield table

    def _parts(self, match: str, number: str, parts: int) -> Iterator[tuple[str, dict[str, int]]]:
        """Queries, with parameters, that share out the rows of `match` by the remainder of a number."""
        if parts <= 1:
            yield match, {}
            return
        parts |= 1  # Ids that were given out in a regular rhythm still spread over an odd number of parts.
        for part in range(parts):
            yield f"{match} WITH * WHERE {number} % $parts = $part", {"parts": parts, "part": part}

    def _groups(
        self,
        match: str,
        key: str,
        columns: dict[str, str],
        of: Literal["nodes", "edges"],
        at_once: bool,
        parameters: dict[str, Any],
    ) -> Iterator[tuple[Any, pl.DataFrame]]:
        """For each value of `key`, a table of `columns` (never null) and the wanted properties of `x`.

        The server reads all of an edge's properties `at_once` twice as fast as one by one.
        """
        collected = ", ".join(f"collect({value}) AS {name}" for name, value in columns.items())
        query = f"{match} WITH {key} AS grouping, {collected}"
        properties = None
        if asked := self.view.node_attributes if of == "nodes" else self.view.edge_attributes:
            properties = Properties(
                self.tx,
                match,
                self.parameters | parameters,
                lambda keys: wanted(keys, self.view, of, loaded=not self.parameters.get("identity")),
                opaque=self.view.embeddings or asked is not True,
            )
            thing = "properties(x)" if at_once and properties.takes_all else "x"
            query += (
                f", collect({thing}) AS things RETURN {properties.cypher('things')} AS properties, grouping"
            )
        else:
            query += " RETURN grouping"
        for row in self.rows(f"{query}, {', '.join(columns)}", **parameters):
            table = pl.DataFrame({name: row[name] for name in columns})
            yield (
                row["grouping"],
                table.hstack(properties.columns(row["properties"], with_types=self.view.value_types))
                if properties
                else table,
            )


def edge_table(tables: Iterable[pl.DataFrame] = ()) -> pl.DataFrame:
    return stacked([EDGE_TABLE.to_frame(), *tables])
