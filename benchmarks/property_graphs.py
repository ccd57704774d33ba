"""Public property graphs, held as their owner's Neo4j would hold them."""

import gzip
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import polars as pl

from graphlode.graphdb.bolt.cypher import all_of, quote
from graphlode.graphdb.bolt.database import Database
from graphlode.graphdb.model.columns import as_column, types_key, types_of
from graphlode.graphdb.model.subgraph import Subgraph, numbered

Row = dict[str, Any]


@dataclass
class PropertyGraph:
    """Nodes have a `key` and `labels`, relationships `source`, `type` and `target`, and both `properties`."""

    nodes: list[Row]
    relationships: list[Row]

    @classmethod
    def read(cls, folder: Path) -> Self:
        def rows(part: str) -> list[Row]:
            with gzip.open(folder / f"{part}.jsonl.gz", "rt", encoding="utf-8") as file:
                return [json.loads(line) for line in file]

        return cls(rows("nodes"), rows("relationships"))

    def copy(self) -> "PropertyGraph":
        nodes = [node | {"properties": dict(node["properties"])} for node in self.nodes]
        return PropertyGraph(nodes, [dict(link) for link in self.relationships])

    def subgraph(self) -> Subgraph:
        """What a pull with all properties and their types gives, but that the nodes go by their keys."""
        keys = [str(node["key"]) for node in self.nodes]
        place = {node["key"]: number for number, node in enumerate(self.nodes)}
        labels = pl.Series([sorted(node["labels"]) for node in self.nodes], dtype=pl.List(pl.String))
        nodes = pl.DataFrame({"id": keys, "name": keys, "labels": labels, "element": keys})
        ends = [(place[x["source"]], x["type"], place[x["target"]]) for x in self.relationships]
        edges = pl.DataFrame(ends, {"source": pl.Int32, "type": pl.String, "target": pl.Int32}, orient="row")
        return numbered(nodes, edges, _attributes(self.nodes), _attributes(self.relationships))

    def create(self, database: Database) -> dict[str, str]:
        """Put it into a database with plain Cypher. Returns each node's element id by its key."""
        element: dict[str, str] = {}
        for labels in {tuple(node["labels"]) for node in self.nodes}:
            query = f"UNWIND $rows AS row CREATE (n{all_of(labels)}) SET n = row.properties"
            rows = [node for node in self.nodes if tuple(node["labels"]) == labels]
            made = database.write(f"{query} RETURN row.key AS key, elementId(n) AS id", rows=rows)
            element |= {row["key"]: row["id"] for row in made}
        for kind in {link["type"] for link in self.relationships}:
            database.write(
                "UNWIND $rows AS row MATCH (a) WHERE elementId(a) = row[0] "
                "MATCH (b) WHERE elementId(b) = row[1] "
                f"CREATE (a)-[r:{quote(kind)}]->(b) SET r = row[2]",
                rows=[
                    [element[link["source"]], element[link["target"]], link["properties"]]
                    for link in self.relationships
                    if link["type"] == kind
                ],
            )
        return element


def _attributes(rows: list[Row]) -> pl.DataFrame:
    columns = []
    for key in {key for row in rows for key in row["properties"]}:
        values = [row["properties"].get(key) for row in rows]
        columns += [as_column(values).alias(key), types_of(values).alias(types_key(key))]
    return pl.DataFrame(columns)
