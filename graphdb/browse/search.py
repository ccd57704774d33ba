"""Finding nodes by a part of their name."""

import polars as pl

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.model.subgraph import NODE_COLUMNS
from graphlode.graphdb.pull.named_graph import NamedGraph
from graphlode.graphdb.pull.node_names import read_names

# Letters that Unicode does not take apart into a plain one and an accent.
_PLAIN = {
    "ß": "ss",
    "æ": "ae",
    "œ": "oe",
    "ø": "o",
    "ł": "l",
    "đ": "d",
    "ð": "d",
    "þ": "th",
    "\u0131": "i",
    "ς": "\u03c3",
}


class NameIndex:
    """A graph's names in memory. Neo4j would read every node for each search by part of a name."""

    def __init__(self, database: Database, graph: NamedGraph) -> None:
        nodes = read_names(database, graph)[0].sort(pl.col("name").str.len_chars(), "name", "id")
        self._nodes, self._keys = nodes.select(*NODE_COLUMNS), nodes["key"].str.to_lowercase()
        self._names = _folded(nodes["name"])

    def search(self, text: str, skip: int, limit: int) -> list[Row]:
        """The node with that id, or that key, and then those whose name holds the text, shortest first.

        Letter case and accents make no difference.
        """
        part = _folded(pl.Series([text]))[0]
        fits = (
            self._nodes["id"] == text,
            self._keys == text.lower(),
            self._names.str.contains(part, literal=True),
        )
        places = list(dict.fromkeys(place for some in fits for place in some.arg_true()[: skip + limit]))
        return self._nodes[places[skip : skip + limit]].to_dicts() if places[skip:] else []


def _folded(texts: pl.Series) -> pl.Series:
    bare = texts.str.normalize("NFKD").str.to_lowercase().str.replace_all("[\u0300-\u036f]", "")
    return bare.str.replace_many(_PLAIN)
