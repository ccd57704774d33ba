"""`--through`: the paths across connector nodes, such as orders or calls, as direct links."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.columns import stacked
from graphlode.graphdb.model.labels import BOOKKEEPING
from graphlode.graphdb.model.paths import Path, Step, joined, reverse
from graphlode.graphdb.model.selection import Selection, View, check_names
from graphlode.graphdb.model.subgraph import EDGE_COLUMNS, Subgraph, attribute_columns, numbered, wanted

# A connector with n edges on each side has n² paths, so one label can exceed any memory.
MOST_PATHS = 50_000_000

# Types that lead to where something starts, as CALLER does beside CALLED.
_ORIGIN = re.compile(r"(^|_)(FROM|SOURCE|START|ORIGIN|BY)($|_)|[EO]R$", re.IGNORECASE)


class _Role(NamedTuple):
    """The edges of one type and direction at the connectors.

    Attributes:
        inward: Whether they point to the connectors.
        edges: `connector`, the `other` end, and each attribute with a leading dot.
    """

    type: str
    inward: bool
    edges: pl.DataFrame

    @property
    def rank(self) -> tuple[bool, bool, bool, str]:
        """A link follows the arrows, or else starts at what each connector has one of, as a buyer."""
        several = bool(self.edges["connector"].is_duplicated().any())
        return not self.inward, several, not _ORIGIN.search(self.type), self.type


def read_through(selection: Selection, view: View, read: Callable[[Selection, View], Subgraph]) -> Subgraph:
    """What `read` gives for a selection and a view, with the selection's connectors crossed."""
    if not selection.through:
        return read(selection, view)
    plain = {"labels": selection.pulled_labels, "through": [], "within": None, "among": []}
    asked = view.node_attributes, view.edge_attributes
    attributes = (
        True if True in asked else tuple(key for keys in asked if isinstance(keys, tuple) for key in keys)
    )
    graph = read(selection.model_copy(update=plain), replace(view, types=(), node_attributes=attributes))
    return across(graph, selection.through, view)


def across(graph: Subgraph, labels: Sequence[str], view: View) -> Subgraph:
    """A graph without its connectors, and with a link for each path that crossed one.

    Edges of different types or directions are paired: (customer)-[PURCHASED]->(order)-[ORDERS]->(product)
    becomes (customer)-[PURCHASED_ORDERS]->(product). If all edges at connectors are alike, they are paired
    with each other instead, both ways, as SAME_ORDER. A link has the attributes of its path's two edges and
    of its connector. `paths` of the result says what each new type stands for.

    Args:
        graph: It has the attributes that `view` asks for, and as node attributes also those for edges.
        labels: Those of the connectors. A path may cross one of each.
        view: The types and attributes to keep.
    """
    check_names("label", labels, set(graph.nodes["labels"].explode().drop_nulls()))
    paths: dict[str, Path] = {name: (Step(name, True),) for name in graph.type_names}
    edges, kept, notes = _edge_table(graph), np.ones(graph.node_count, bool), list(graph.notes)
    keys = [key for key in wanted(graph.node_attributes.columns, view, "edges") if key not in ("id", "name")]
    lent = pl.DataFrame([graph.node_attributes[key].alias(f".{key}") for key in keys])
    for label in dict.fromkeys(labels):
        connector = graph.nodes["labels"].list.contains(label).to_numpy()
        at_source, at_target = (connector[edges[end].to_numpy()] for end in ("source", "target"))
        if between := int((at_source & at_target).sum()):
            notes.append(f"Left out {counted(between, 'edge')} from one {label} to another.")
        roles = [
            *_roles(edges.filter(at_target & ~at_source), True),
            *_roles(edges.filter(at_source & ~at_target), False),
        ]
        links = _links(sorted(roles, key=lambda role: role.rank), label, paths, lent)
        edges = stacked([edges.filter(~at_source & ~at_target), *links])
        kept &= ~connector
    made = sorted(set(edges["type"].unique()) - set(graph.type_names))
    if not made:
        raise InputError(f"No path leads through {listing(labels, 8)}: none of them joins two other nodes.")
    notes.append(f"The paths through {listing(labels, 8)} were read as links: {listing(made, 8)}.")
    if view.types:
        edges = edges.filter(pl.col("type").is_in(view.types))
    attributes = graph.node_attributes.select(
        wanted(graph.node_attributes.columns, view, "nodes", loaded=graph.loaded)
    )
    graph = replace(
        graph, node_attributes=attributes, notes=notes, paths={name: paths[name] for name in made}
    )
    return _part(graph, kept, edges)


def around(graph: Subgraph, members: Collection[str], reach: int, *, listed: bool) -> Subgraph:
    """What a pull reads around some nodes, for links that exist only in memory.

    Args:
        members: The nodes' `handles`.
        reach: As in `View`.
        listed: Whether the user listed the nodes, so that edges among them make the whole subgraph.
    """
    inside = graph.handles.is_in(list(members)).to_numpy()
    taken = inside[graph.source] & inside[graph.target]
    if reach and not (listed and taken.any()):
        met = inside.copy()
        for _ in range(reach):
            taken = met[graph.source]
            met[graph.target[taken]] = True
        taken = taken if taken.any() else inside[graph.target]
    kept = inside.copy()
    kept[graph.source[taken]] = kept[graph.target[taken]] = True
    graph = replace(graph, members=frozenset(graph.ids[inside]))
    return _part(graph, kept, _edge_table(graph).filter(taken))


def _edge_table(graph: Subgraph) -> pl.DataFrame:
    types = pl.Series(graph.type_names, dtype=pl.String).gather(graph.edge_type)
    table = pl.DataFrame({"source": graph.source, "type": types, "target": graph.target}, EDGE_COLUMNS)
    return table.hstack([column.alias(f".{column.name}") for column in graph.edge_attributes])


def _part(graph: Subgraph, kept: np.ndarray, edges: pl.DataFrame) -> Subgraph:
    """Some of a graph's nodes, with other edges among them."""
    row = (np.cumsum(kept) - 1).astype(np.int32)
    edges = edges.with_columns(pl.Series(end, row[edges[end].to_numpy()]) for end in ("source", "target"))
    attributes = pl.DataFrame([column.filter(kept) for column in graph.node_attributes])
    part = numbered(graph.nodes.filter(kept), edges, attributes, attribute_columns(edges))
    arrays = ("nodes", "source", "edge_type", "target", "type_names", "node_attributes", "edge_attributes")
    return replace(graph, **{name: getattr(part, name) for name in arrays})


def _roles(edges: pl.DataFrame, inward: bool) -> list[_Role]:
    ends = (
        {"source": "other", "target": "connector"} if inward else {"source": "connector", "target": "other"}
    )
    roles = []
    for (name,), table in edges.partition_by("type", as_dict=True, include_key=False).items():
        useless = [x.name for x in table if x.null_count() == x.len() or x.name.startswith(f".{BOOKKEEPING}")]
        roles.append(_Role(name, inward, table.drop(useless).rename(ends)))
    return roles


def _links(roles: list[_Role], label: str, paths: dict[str, Path], lent: pl.DataFrame) -> list[pl.DataFrame]:
    """The links for each pair of roles. Their types are added to `paths`. `lent` has a row for each node."""
    pairs = list(combinations(roles, 2)) or [(role, role) for role in roles]
    _check_size(pairs, label)
    tables = []
    for first, second in pairs:
        name = _type_name(first, second, label, paths)
        there, onward = paths[first.type], paths[second.type]
        paths[name] = joined(
            there if first.inward else reverse(there), label, reverse(onward) if second.inward else onward
        )
        start = first.edges.rename({"other": "source"})
        end = second.edges.rename({"other": "target"})
        table = start.drop(set(start.columns) & set(end.columns) - {"connector"}).join(end, on="connector")
        table = table.filter(pl.col("source") != pl.col("target"))
        own = [column.gather(table["connector"]) for column in lent if column.name not in table]
        tables.append(table.hstack(own).drop("connector").with_columns(type=pl.lit(name)))
    return tables


def _type_name(first: _Role, second: _Role, label: str, taken: Collection[str]) -> str:
    if first is second:
        name = f"SAME_{label.upper()}"
    elif first.type == second.type:
        name = f"{first.type}_THROUGH_{label.upper()}"
    else:
        name = f"{first.type}_{second.type}"
    while name in taken:
        name += f"_THROUGH_{label.upper()}"
    return name


def _check_size(pairs: list[tuple[_Role, _Role]], label: str) -> None:
    total = 0
    for first, second in pairs:
        sizes = (role.edges.group_by("connector").agg(pl.len().cast(pl.Int64)) for role in (first, second))
        both = next(sizes).join(next(sizes), on="connector")
        total += int((both["len"] * both["len_right"]).sum())
    if total > MOST_PATHS:
        raise InputError(
            f"{total:,} paths lead through {label}, and at most {MOST_PATHS:,} can be mined: "
            "choose a label whose nodes have fewer edges, or narrow the data with --labels or --types."
        )
