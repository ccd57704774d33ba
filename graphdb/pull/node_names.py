"""The ids and names of all nodes of a graph, whether or not a run has met them."""

from dataclasses import replace
from functools import cached_property

import polars as pl

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.recent import Recent
from graphlode.graphdb.bolt.database import Database, Row, Transaction
from graphlode.graphdb.bolt.node_ids import OWN_NAME, node_caption, node_key
from graphlode.graphdb.catalog.labels import read_labels
from graphlode.graphdb.model.identity import Identity, unqualified
from graphlode.graphdb.model.selection import View
from graphlode.graphdb.model.subgraph import NODE_COLUMNS
from graphlode.graphdb.pull.columns import ColumnReader
from graphlode.graphdb.pull.identities import chosen_identity, constrained_keys
from graphlode.graphdb.pull.named_graph import NamedGraph

# Nodes beyond this many would not fit in memory, and are found by their ids and whole names only.
MOST_NODES = 10_000_000

_LOADED = {"key": "x.id", "caption": f"coalesce({OWN_NAME}, x.id)"}
_OWN = {
    "key": node_key("$identity"),
    "caption": f"coalesce({node_caption('$identity')}, '')",
    "element": "elementId(x)",
}
# Letters that Unicode does not take apart into a plain one and an accent.
_PLAIN = dict(
    zip("ßæœøłđðþ\u0131ς", ["ss", "ae", "oe", "o", "l", "d", "d", "th", "i", "\u03c3"], strict=True)
)


class NodeNames:
    """A graph's ids and names in memory. Neo4j would read every node for each search by part of a name.

    Attributes:
        identity: What gives them: the one that a run on the whole graph would record.
    """

    def __init__(self, database: Database, named: NamedGraph) -> None:
        nodes, self.identity = _read(database, named)
        nodes = nodes.with_columns(pl.col("caption").replace("", None), id="key", name="caption")
        if self.identity is not None and nodes.height:
            ids, identity = self.identity.extended(nodes, ()).identify(nodes)
            names, self.identity = identity.name(nodes.with_columns(id=ids), whole=True)
            nodes = nodes.with_columns(id=ids, name=names)
        nodes = nodes.with_columns(pl.col("key", "caption").str.to_lowercase())
        self._nodes = nodes.sort(pl.col("name").str.len_chars(), "name", "id")

    def search(self, text: str, skip: int, limit: int) -> list[Row]:
        """The nodes with that id or key, and then those whose name holds the text, shortest first.

        Letter case and accents make no difference.
        """
        holding = self._folded_names.str.contains(_folded(pl.Series([text]))[0], literal=True)
        fits = (self._nodes["id"] == text, self._nodes["key"] == text.lower(), holding)
        places = list(dict.fromkeys(place for some in fits for place in some.arg_true()[: skip + limit]))
        page = places[skip : skip + limit]
        return self._nodes.select(*NODE_COLUMNS)[page].to_dicts() if page else []

    def elements_like(self, text: str) -> list[str]:
        """The element ids of those of the user's own nodes whose key or caption a text may spell."""
        spelt = pl.col("key", "caption").is_in([part.lower() for part in unqualified([text])])
        return self._nodes.filter(pl.any_horizontal(spelt))["element"].to_list()

    @cached_property
    def _folded_names(self) -> pl.Series:
        return _folded(self._nodes["name"])


_KEPT = Recent[NodeNames](8)


def node_names(database: Database, named: NamedGraph) -> NodeNames:
    """They are read again after any change to the database."""
    key = database.address, named.name, named.selections, named.info.revision
    return _KEPT.get(key, lambda: NodeNames(database, named), database.last_commit())


def identified(database: Database, named: NamedGraph) -> NamedGraph:
    """The same graph, with keys and captions also for the labels that no run has met."""
    return replace(named, identity=node_names(database, named).identity) if named.has_unmined_data else named


def _read(database: Database, named: NamedGraph) -> tuple[pl.DataFrame, Identity | None]:
    of_data, wanted = read_labels(database).of_data, _LOADED if named.info.loaded else _OWN
    constrained = constrained_keys(database) if named.has_unmined_data else None
    schema = pl.Schema(dict.fromkeys(wanted, pl.String()) | {"labels": NODE_COLUMNS["labels"]})

    def read(tx: Transaction) -> tuple[pl.DataFrame, Identity | None]:
        identity = (
            named.identity if constrained is None else chosen_identity(tx, named.selection, constrained)
        )
        parameters = {"graph": named.name, "identity": identity and identity.record()}
        columns = ColumnReader(tx, View(), Control(), parameters, frozenset())
        tables = [
            table.with_columns(labels=pl.lit(sorted(of_data(labels)), schema["labels"]))
            for ids in columns.chunks(columns.ids(f"{named.match_nodes()} LIMIT {MOST_NODES}"))
            for labels, table in columns.nodes("MATCH (x) WHERE id(x) IN $ids", wanted, ids=ids)
        ]
        return pl.concat([schema.to_frame(), *tables]).rechunk(), identity

    return database.reading(read)


def _folded(texts: pl.Series) -> pl.Series:
    bare = texts.str.normalize("NFKD").str.to_lowercase().str.replace_all("[\u0300-\u036f]", "")
    return bare.str.replace_many(_PLAIN)
