"""Types whose direction means nothing: what the user says of them, and reading them in both directions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.model.selection import ALL_TYPES, Selection, View, check_names
from graphlode.graphdb.model.subgraph import Subgraph

# The lists of types in a graph's record, and what each says of them.
_RECORDED = {"graphlode_undirected_types": True, "graphlode_directed_types": False}


def with_directions(graph: Subgraph, selection: Selection, view: View, record: Mapping[str, Any]) -> Subgraph:
    """The graph with what `--undirected` and `--directed` say, or else what its `record` remembers.

    If the view asks for it, a symmetric type that is stored one way gets the reverse of each edge.
    """
    named = [name for name in (*selection.undirected, *selection.directed) if name != ALL_TYPES]
    if not (view.types or selection.narrows):
        check_names("type", named, graph.type_names)
    undirected = graph.type_names if ALL_TYPES in selection.undirected else selection.undirected
    said = {name: value for key, value in _RECORDED.items() for name in record.get(key, ())}
    said |= dict.fromkeys(undirected, True) | dict.fromkeys(selection.directed, False)
    graph = replace(graph, undirected=said) if said else graph
    return _both_ways(graph) if view.both_ways and graph.edge_count else graph


def directions_record(graph: Subgraph) -> dict[str, list[str]]:
    """What the user has said, as properties of the graph's record."""
    return {
        key: sorted(name for name, said in graph.undirected.items() if said == value)
        for key, value in _RECORDED.items()
        if graph.undirected
    }


def _both_ways(graph: Subgraph) -> Subgraph:
    names = [name for name, kind in graph.profile.types.items() if kind.stored == "one way"]
    if not names:
        return graph
    ends = {"source": graph.source, "type": graph.edge_type, "target": graph.target}
    edges = pl.DataFrame(ends | {"row": np.arange(graph.edge_count)})
    reverse = (
        edges.filter(pl.col("type").is_in([graph.type_names.index(name) for name in names]))
        .select(source="target", type="type", target="source", row="row")
        .join(edges, on=list(ends), how="anti")
    )
    edges = pl.concat([edges, reverse]).sort(*ends)
    guessed = [name for name in names if name not in graph.undirected]
    note = (
        f"The direction of {listing(guessed, 5)} is taken to mean nothing; --directed TYPES says otherwise."
    )
    return replace(
        graph,
        source=edges["source"].to_numpy(writable=True),
        edge_type=edges["type"].to_numpy(writable=True),
        target=edges["target"].to_numpy(writable=True),
        edge_attributes=graph.edge_attributes[edges["row"]]
        if graph.edge_attributes.width
        else pl.DataFrame(),
        notes=[*graph.notes, *([note] if guessed else ())],
        mirrored=tuple(names),
    )
