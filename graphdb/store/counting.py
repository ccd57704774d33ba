"""The counts of labels and types in a graph's record."""

from collections import Counter
from typing import NamedTuple

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.bolt.expressions import ENTITIES
from graphlode.graphdb.catalog.labels import read_labels
from graphlode.graphdb.model.deduplicator import Deduplicator
from graphlode.graphdb.model.own_keys import with_own

_NAMED = """
UNWIND $ids AS key
MATCH (n:GraphlodeEntity {graph: $graph, id: key}) USING INDEX SEEK n:GraphlodeEntity(graph, id)
"""


class Counts(NamedTuple):
    labels: Counter[str]
    types: Counter[str]

    @classmethod
    def of_input(cls, deduplicator: Deduplicator) -> "Counts":
        labels = Counter({label: n for label, n in deduplicator.node_counts.items() if label != "Entity"})
        return cls(labels, deduplicator.edge_counts)

    def changed(self, before: "Counts", after: "Counts") -> "Counts":
        """By as much as a part of the graph has."""
        return Counts(*(whole + new - old for whole, old, new in zip(self, before, after, strict=True)))


def count_stored(database: Database, graph: str, ids: list[str] | None = None) -> Counts:
    """Of a whole graph, or of some nodes and the relationships that leave them."""
    nodes = ENTITIES if ids is None else _NAMED
    labels, types = (
        Counter({row["name"]: row["n"] for row in database.read(query, graph=graph, ids=ids)})
        for query in (
            f"{nodes} UNWIND labels(n) AS name RETURN name, count(*) AS n",
            f"{nodes} MATCH (n)-[r]->(:GraphlodeEntity) RETURN type(r) AS name, count(*) AS n",
        )
    )
    return Counts(Counter({label: labels[label] for label in read_labels(database).of_data(labels)}), types)


def record_counts(database: Database, graph: str, counts: Counts, finished: list[str]) -> None:
    """Also record that the load of some sources has `finished`."""
    labels, types = (sorted(some.items(), key=lambda pair: (-pair[1], pair[0])) for some in counts)
    names: Row = {"labels": [name for name, _ in labels], "types": [name for name, _ in types]}
    database.write(
        """
        MATCH (g:GraphlodeGraph {name: $graph})
        SET g += $own, g.label_counts = $label_counts, g.type_counts = $type_counts,
            g.unfinished = [source IN g.unfinished WHERE NOT source IN $sources]
        """,
        graph=graph,
        own=with_own(names | {"name": graph, "loaded": True}),
        label_counts=[count for _, count in labels],
        type_counts=[count for _, count in types],
        sources=finished,
    )
