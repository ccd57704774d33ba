"""Reading the nodes and edges of a selection."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.bolt.cypher import any_of, quote
from graphlode.graphdb.bolt.expressions import ENTITIES, is_ours
from graphlode.graphdb.bolt.node_ids import PLAIN_KEY, node_caption, node_key
from graphlode.graphdb.model.columns import stacked
from graphlode.graphdb.model.identity import Identity
from graphlode.graphdb.model.labels import Labels
from graphlode.graphdb.model.selection import Selection, edge_types
from graphlode.graphdb.model.subgraph import NODE_COLUMNS, Subgraph, attribute_columns, numbered
from graphlode.graphdb.pull.columns import EDGE_TABLE, ColumnReader, edge_table
from graphlode.graphdb.pull.identities import guesses_in_words, match_own_nodes
from graphlode.graphdb.pull.named_graph import match_selected

# A sample has at least about this many nodes.
FEWEST_SAMPLED = 5000

_KEY = node_key("$identity")
_LOADED_COLUMNS = {"id": "x.id", "name": "coalesce(toStringOrNull(x.name), x.id)"}
_OWN_COLUMNS = {
    "caption": f"coalesce({node_caption('$identity')}, '')",
    "element": "elementId(x)",
    "key": _KEY,
    "plain_key": PLAIN_KEY,
}


class Reader:
    """One pull, within one transaction. Until the end, nodes go by their internal ids.

    `identity` is None for a loaded graph. `edge_count` is the number of the graph's edges, if that is known.
    """

    def __init__(
        self,
        columns: ColumnReader,
        selection: Selection,
        labels: Labels,
        identity: Identity | None = None,
        edge_count: int | None = None,
    ) -> None:
        parameters = {"graph": selection.graph, "identity": identity and identity.record()}
        self._columns = replace(columns, parameters=parameters)
        self._selection = selection
        self._labels = labels
        self._identity = identity
        self._types = edge_types(selection, columns.view)
        # Degrees only serve to cut the edges into chunks, and counting them walks every edge.
        may_be_many = edge_count is None or edge_count > columns.edges_a_chunk
        self._needs_degrees = may_be_many and not columns.packs_edges
        self._queried: pl.DataFrame | None = None
        self._notes: list[str] = []

    @property
    def request(self) -> object:
        """All that decides what `subgraph()` returns for a loaded graph, besides the data and any query."""
        view, labels = self._columns.view, self._labels
        chosen = self._selection.graph, self._selection.labels, self._types
        return (
            chosen,
            view.node_attributes,
            view.edge_attributes,
            view.embeddings,
            view.value_types,
            labels["Entity"],
            labels.former.get("Entity"),
        )

    def subgraph(self, members: Sequence[int] | None = None) -> Subgraph:
        """All that is selected, or what lies around some `members`."""
        if self._selection.cypher:
            self._queried = self._edges_by_cypher(self._selection.cypher)
        share = 1.0
        if members is not None:
            edges = self._edges_around(members)
            nodes = self._nodes(sorted({*members, *edges["source"], *edges["target"]}))
        elif self._queried is not None:
            edges = self._queried
            nodes = self._nodes(pl.concat([edges["source"], edges["target"]]).unique().sort().to_list())
        else:
            selected = self._columns.ids(self._match_selected())
            if (share := max(self._columns.view.sample or 1, FEWEST_SAMPLED / max(len(selected), 1))) < 1:
                members, edges = self._sample(selected, share)
                nodes = self._nodes(sorted({*members, *edges["source"], *edges["target"]}))
            else:
                nodes = self._nodes(selected)
                edges = self._edges_at(nodes)
        row = np.full(nodes["internal"].to_numpy().max(initial=0) + 2, -1, np.int32)
        row[nodes["internal"].to_numpy()] = np.arange(nodes.height)
        ends = {end: row.take(edges[end].to_numpy(), mode="clip") for end in ("source", "target")}
        edges = edges.with_columns(**ends).filter(pl.col("source") >= 0, pl.col("target") >= 0)
        identity = self._identity
        if identity is not None:
            nodes, identity = self._identified(nodes, identity, whole=members is None)
        own = dict.fromkeys([*NODE_COLUMNS, *(() if identity is None else _OWN_COLUMNS)])
        graph = numbered(nodes.select(*own), edges, attribute_columns(nodes), attribute_columns(edges))
        listed = None if members is None else frozenset(nodes.filter(pl.col("internal").is_in(members))["id"])
        return replace(
            graph, identity=identity, members=listed, notes=self._notes, sampled=share if share < 1 else None
        )

    def _sample(self, selected: Sequence[int], share: float) -> tuple[list[int], pl.DataFrame]:
        """Some of the selected nodes, drawn at random, and all their edges with selected nodes."""
        drawn = np.asarray(selected)[np.random.default_rng(0).random(len(selected)) < share].tolist()
        leaving = self._edges_at(self._nodes(drawn))
        arriving = self._edges_at(self._nodes(drawn, "COUNT { (x)<--() }"), "target")
        edges = edge_table([leaving, arriving.filter(~pl.col("source").is_in(drawn))])
        return drawn, edges.filter(pl.all_horizontal(pl.col("source", "target").is_in(selected)))

    def _match_selected(self) -> str:
        labels = self._selection.labels
        if self._identity is None:
            return f"{ENTITIES}{f' AND n{any_of(labels)}' if labels else ''} WITH n AS x"
        return match_selected(self._selection, self._types)

    def _nodes(self, internal: Sequence[int], degree: str = "COUNT { (x)-->() }") -> pl.DataFrame:
        """Those of some nodes that the selection allows."""
        match = unfiltered = "MATCH (x) WHERE id(x) IN $ids"
        if self._identity is not None:
            match += f" AND NOT {is_ours('x')}"
        elif self._selection.cypher or self._selection.lists_nodes:
            match += " AND x:GraphlodeEntity AND x.graph = $graph"
        if self._selection.labels and self._selection.lists_nodes:
            match += f" AND x{any_of(self._selection.labels)}"
        columns = _LOADED_COLUMNS if self._identity is None else _OWN_COLUMNS
        counted = self._needs_degrees and self._queried is None
        numbers = {"internal": "id(x)", "degree": degree if counted else "1"}
        groups: list[tuple[list[str], pl.DataFrame]] = []
        if self._columns.packs_entities and match == unfiltered and not counted:
            packed, internal = self._columns.packed_entities(internal)
            groups = [(labels, table.with_columns(degree=pl.lit(1, pl.Int64))) for labels, table in packed]
        for ids in self._columns.chunks(internal):
            groups += self._columns.nodes(match, columns | numbers, ids=ids)
        tables = [
            table.with_columns(labels=pl.lit(sorted(self._labels.of_data(labels)), pl.List(pl.String)))
            for labels, table in groups
        ]
        schema = dict.fromkeys(numbers, pl.Int64()) | dict.fromkeys(columns, pl.String())
        return stacked([pl.Schema({**schema, **NODE_COLUMNS}).to_frame(), *tables])

    def _edges_at(self, nodes: pl.DataFrame, end: str = "source") -> pl.DataFrame:
        """The selected edges of which some nodes are the source, or the target."""
        if self._queried is not None:
            return self._queried.filter(pl.col(end).is_in(nodes["internal"].implode()))
        if self._columns.packs_edges:
            return edge_table(self._columns.packed_edges(nodes["internal"].sort(), self._types, end))
        match = f"MATCH (a)-[x{any_of(self._types)}]->(b) WHERE id({'a' if end == 'source' else 'b'}) IN $ids"
        linked = nodes.select("internal", "degree").filter(pl.col("degree") > 0).sort("internal")
        chunks = linked.with_columns(chunk=pl.col("degree").cum_sum() // self._columns.edges_a_chunk)
        tables = [
            table
            for chunk in chunks.partition_by("chunk")
            for table in self._columns.edges(
                match, "type(x)", int(chunk["degree"].sum()), "id(x)", ids=chunk["internal"].to_list()
            )
        ]
        return edge_table(tables)

    def _edges_around(self, members: Sequence[int]) -> pl.DataFrame:
        """The edges among the members, or those within the view's reach of them.

        Listed nodes that have edges among them are a whole subgraph, such as a query has matched. Members
        that no edge leaves, such as the columns of a co-cluster, are described by the edges that reach them.
        """
        edges = self._edges_at(self._nodes(members))
        inner = edges.filter(pl.col("target").is_in(members))
        reach = self._columns.view.reach
        if reach == 0 or (self._selection.among and inner.height):
            return inner
        if self._selection.among:
            self._notes.append("No edge joins the listed nodes, so their neighbours were mined too.")
        if edges.is_empty():
            return self._edges_at(self._nodes(members, "COUNT { (x)<--() }"), "target")
        met = set(members)
        for _ in range(reach - 1):
            farther = set(edges["target"]) - met
            edges = edge_table([edges, self._edges_at(self._nodes(sorted(farther)))])
            met |= farther
        return edges

    def _edges_by_cypher(self, cypher: str) -> pl.DataFrame:
        cypher = cypher.strip().removesuffix(";")
        keys = list(self._columns.tx.run(f"EXPLAIN {cypher}").keys())
        if not {"source", "target"} <= set(keys):
            raise UsageError(
                "--cypher must return the columns source and target, e.g. `RETURN a AS source, …`."
            )
        call = f"CALL () {{\n{cypher}\n}} WITH * WHERE source IS NOT NULL AND target IS NOT NULL"
        sample = self._columns.rows(f"{call} RETURN source IS :: NODE AND target IS :: NODE AS nodes LIMIT 1")
        if not sample:
            return edge_table()
        attributes = ", ".join(f".{quote(key)}" for key in keys if key not in EDGE_TABLE)
        record = ", ".join(f"{quote(key)}: {quote(key)}" for key in keys)
        match = f"{call} WITH {{{record}}} AS row"
        if sample[0]["nodes"]:
            match += " WITH row, row.source AS a, row.target AS b"
        elif self._identity is None:
            for node, end in (("a", "source"), ("b", "target")):
                match += f" MATCH ({node}:GraphlodeEntity {{graph: $graph, id: toString(row.{end})}})"
        else:
            raise UsageError(
                "--cypher must return the nodes themselves as source and target, not properties."
            )
        match += f" WITH a, b, coalesce(toString(row.type), 'LINKS_TO') AS type, row {{{attributes}}} AS x"
        edges = edge_table(self._columns.edges(match, "type", None, "(id(a) + id(b))"))
        return edges.filter(pl.col("type").is_in(self._types)) if self._types else edges

    def _identified(
        self, nodes: pl.DataFrame, before: Identity, *, whole: bool
    ) -> tuple[pl.DataFrame, Identity]:
        """Give the user's nodes ids that differ from those of all nodes mined under this name so far."""
        identity = before.extended(nodes, self._selection.labels)
        read = set(nodes["labels"].explode()) if whole else set()
        tables = [nodes.select("key", "element", "labels")]
        if others := [label for label in before.labels if label not in read]:
            match = f"{match_own_nodes(self._selection.graph, others)} AND {_KEY} IN $keys"
            bare = replace(self._columns, view=replace(self._columns.view, node_attributes=False))
            tables += [
                table.with_columns(labels=pl.lit(labels, pl.List(pl.String)))
                for keys in bare.chunks(nodes["key"].unique().to_list())
                for labels, table in bare.nodes(match, {"key": _KEY, "element": "elementId(x)"}, keys=keys)
            ]
        ids, identity = identity.identify(
            pl.concat(tables).unique("element", keep="first", maintain_order=True)
        )
        nodes = nodes.with_columns(pl.col("caption").replace("", None), id=ids.head(nodes.height))
        self._notes += guesses_in_words(identity, [x for x in identity.labels if x not in before.labels])
        if unnamed := (nodes["id"] == nodes["element"]).sum():
            self._notes.append(
                f"Nodes without a key of their own go by their element ids ({unnamed:,} here): "
                "name a unique property with --key Label.property."
            )
        names, identity = identity.name(nodes, whole=whole)
        return nodes.with_columns(name=names), identity
