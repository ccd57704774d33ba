"""Giving graphlode's nodes their new public label."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.bolt.batching import BY_IDS, Batching
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.bolt.expressions import ENTITIES
from graphlode.graphdb.catalog.additions import ADDED_TO_LOADED, added_results, loaded_parameters
from graphlode.graphdb.catalog.graphs import list_graphs
from graphlode.graphdb.catalog.record import read_labels
from graphlode.graphdb.catalog.schema import drop, public_indexes, read_schema
from graphlode.graphdb.catalog.written import read_written
from graphlode.graphdb.model.labels import own


def relabel(database: Database, name: str, control: Control) -> None:
    """Exchange the former label of `name` for the recorded one, wherever that is still to do.

    A node that somebody added to keeps the former label too, since their queries may find it by that.
    """
    labels, batching = read_labels(database), Batching(database, control)
    old, new = labels.former[name], labels[name]
    control.stage(f"Renaming {old} to {new}")

    def exchange(
        match: str, added: Callable[[Transaction, Sequence[int]], Iterable[int]], **more: str
    ) -> None:
        def work(tx: Transaction, ids: Sequence[int]) -> None:
            rows(tx, f"{BY_IDS} AND n:{own(name)} SET n:{new}", ids=ids)
            plain = sorted(set(ids).difference(added(tx, ids)))
            rows(tx, f"{BY_IDS} AND n:{own(name)} REMOVE n:{old}", ids=plain)

        batching.each(batching.ids(f"{match} AND NOT n:{new}", **more), work)

    if name == "Entity":
        for graph in list_graphs(database):
            known = loaded_parameters(graph.name, read_written(database, graph.name), labels)
            exchange(ENTITIES, partial(_added_to_loaded, known), graph=graph.name)
    else:
        exchange(f"MATCH (n) WHERE n:{own(name)}", partial(added_results, lock=False))
    former = {item.name for item in public_indexes(name, old)}
    drop(database, [(index, item) for index, item in read_schema(database) if index in former])


def _added_to_loaded(known: dict[str, Any], tx: Transaction, ids: Sequence[int]) -> list[int]:
    query = f"{BY_IDS} AND {ADDED_TO_LOADED} <> [] RETURN id(n) AS id"
    return [row["id"] for row in rows(tx, query, ids=ids, **known)]
