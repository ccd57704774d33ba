"""The ids and names of all nodes of a graph, whether or not a run has met them."""

from dataclasses import replace

import polars as pl

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.recent import Recent
from graphlode.graphdb.bolt.database import Database, Transaction
from graphlode.graphdb.bolt.node_ids import OWN_NAME, node_caption, node_key
from graphlode.graphdb.catalog.labels import read_labels
from graphlode.graphdb.model.identity import Identity
from graphlode.graphdb.model.selection import Selection, View
from graphlode.graphdb.model.subgraph import NODE_COLUMNS
from graphlode.graphdb.pull.columns import ColumnReader
from graphlode.graphdb.pull.identities import chosen_identity, constrained_keys
from graphlode.graphdb.pull.named_graph import NamedGraph

# Nodes beyond this many would not fit in memory, and are found by their ids and whole names only.
MOST_NODES = 10_000_000

_LOADED = {"key": "x.id", "name": f"coalesce({OWN_NAME}, x.id)"}
_OWN = {
    "key": node_key("$identity"),
    "caption": f"coalesce({node_caption('$identity')}, '')",
    "element": "elementId(x)",
}
_IDENTITIES = Recent[Identity | None](8)


def identified(database: Database, named: NamedGraph) -> NamedGraph:
    """The same graph, with an identity that gives the ids and names that a run on all of it would."""
    if not _has_unmined_data(named):
        return named
    key = database.address, named.name, named.info.last_run
    return replace(
        named, identity=_IDENTITIES.get(key, lambda: read_names(database, named)[1], database.last_commit())
    )


def read_names(database: Database, named: NamedGraph) -> tuple[pl.DataFrame, Identity | None]:
    """Each node's `id`, `name`, `labels` and bare `key`, and the identity that gives them. It only reads."""
    of_data = read_labels(database).of_data
    constrained = constrained_keys(database) if _has_unmined_data(named) else None
    wanted = _LOADED if named.info.loaded else _OWN

    def read(tx: Transaction) -> tuple[pl.DataFrame, Identity | None]:
        identity = (
            named.identity if constrained is None else chosen_identity(tx, named.selection, constrained)
        )
        parameters = {"graph": named.name, "identity": identity and identity.record()}
        columns = ColumnReader(tx, View(), Control(), parameters, frozenset())
        tables = [
            pl.Schema(dict.fromkeys(wanted, pl.String()) | {"labels": NODE_COLUMNS["labels"]}).to_frame()
        ]
        for ids in columns.chunks(columns.ids(f"{named.match_nodes()} LIMIT {MOST_NODES}")):
            for labels, table in columns.nodes("MATCH (x) WHERE id(x) IN $ids", wanted, ids=ids):
                tables.append(
                    table.with_columns(labels=pl.lit(sorted(of_data(labels)), NODE_COLUMNS["labels"]))
                )
        return pl.concat(tables, rechunk=True), identity

    nodes, identity = database.reading(read)
    if identity is None or nodes.is_empty():
        return nodes.select(
            "key", "labels", id="key", name="name" if identity is None else "caption"
        ), identity
    ids, identity = identity.extended(nodes, ()).identify(nodes)
    nodes = nodes.with_columns(pl.col("caption").replace("", None), id=ids)
    names, identity = identity.name(nodes, whole=True)
    return nodes.select("key", "labels", "id", name=names), identity


def _has_unmined_data(named: NamedGraph) -> bool:
    whole = Selection(named.name)
    return not named.info.loaded and whole in named.selections and whole not in named.mined
