"""JSON with a list of nodes and one of edges: networkx, D3, Cytoscape, Graphology, KGX, APOC, Hetionet."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import polars as pl

from graphlode.graphdb.model.batches import Batch
from graphlode.graphdb.model.values import as_text
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.formats import obo_graphs
from graphlode.loaders.edges.formats.json_files import EDGE_LISTS, NODE_LISTS, documents, end_keys, flattened
from graphlode.loaders.edges.kinds import kind_column
from graphlode.loaders.edges.node_ids import better_id_column, mismatch
from graphlode.loaders.edges.own_ids import OwnIds
from graphlode.loaders.edges.records import Edge, Node, Record, read_records
from graphlode.loaders.files.columns import check_named, find_roles
from graphlode.loaders.files.sources import Source, WrongFormatError

Item = dict[str, Any]

_KIND_KEYS = ("kind", "type", "label", "labels", "category")


def read(source: Source, builder: Builder) -> Iterator[Batch]:
    graphs = [
        graph
        for _, document in documents(source, builder.options, builder.report)
        if isinstance(document, dict)
        for graph in (document["graphs"] if isinstance(document.get("graphs"), list) else [document])
        if isinstance(graph, dict)
    ]
    if any(map(obo_graphs.is_obo_graph, graphs)):
        terms = (obo_graphs.records(graph, source, builder.report) for graph in graphs)
        return read_records(chain.from_iterable(terms), source, "OBO Graphs JSON", builder, parallel=False)
    inner = (x for graph in graphs for x in (graph, graph.get("graph"), graph.get("elements")))
    found = [x for x in inner if isinstance(x, dict) and _edge_lists(x, builder)]
    if not found:
        raise WrongFormatError(
            f"{source} is JSON without a list of links or edges: save it as node-link JSON or as a table."
        )
    # All is checked before the first node is given.
    records = [_records(graph, source, builder) for graph in found]
    return read_records(chain.from_iterable(records), source, "node-link JSON", builder)


def _edge_lists(graph: Item, builder: Builder) -> list[list[Any]]:
    """Those under the usual keys, or else any lists of objects that have a source and a target."""

    def has_ends(items: list[Any]) -> bool:
        named = builder.options.source, builder.options.target
        return bool(items and isinstance(items[0], dict) and end_keys(tuple(items[0]), *named))

    usual = [graph[key] for key in EDGE_LISTS if isinstance(graph.get(key), list)]
    keyed = (list(graph[key].values()) for key in EDGE_LISTS if isinstance(graph.get(key), dict))
    return usual or list(filter(has_ends, chain(keyed, (x for x in graph.values() if isinstance(x, list)))))


def _records(graph: Item, source: Source, builder: Builder) -> list[Record]:
    options, report = builder.options, builder.report
    listed: Any = next((graph[key] for key in NODE_LISTS if isinstance(graph.get(key), list | dict)), [])
    if isinstance(listed, dict):
        listed = [{"id": key, **_flat(node)} for key, node in listed.items()]
    nodes = [_flat(node) for node in listed]
    edges = [_flat(edge) for items in _edge_lists(graph, builder) for edge in items]
    keys = [end_keys(tuple(edge), options.source, options.target) or ("", "") for edge in edges]
    ends = [_end(edge.pop(key, None)) for edge, pair in zip(edges, keys, strict=True) for key in pair]
    ids, end_ids = _ids_by_kind(nodes, edges, keys, ends) or _ids(nodes, ends, source, builder)

    records: list[Record] = []
    for node, attributes in zip(ids, nodes, strict=True):
        if node:
            records.append(Node(node, attributes))
        else:
            report.skip(str(source), None, "a node without an id")
    undirected = graph.get("directed") is False or _flat(graph.get("options")).get("type") == "undirected"
    for start, end, edge in zip(end_ids[::2], end_ids[1::2], edges, strict=True):
        if graph.get("multigraph"):
            edge.pop("key", None)
        if not (start and end):
            report.skip(str(source), None, "an edge without a source or target")
            continue
        own_way = edge.pop("undirected", None) is True or edge.pop("directed", None) is False
        kind = None
        if "kind" in edge and edge.get("direction") in ("forward", "backward", "both"):  # Hetionet's way.
            kind, direction = as_text(edge.pop("kind")), edge.pop("direction")
            own_way = direction == "both"
            start, end = (end, start) if direction == "backward" else (start, end)
        records.append(Edge(start, end, edge, undirected or own_way, kind))
    return records


Ids = tuple[list[str | None], list[str | None]]


def _ids_by_kind(
    nodes: list[Item], edges: list[Item], keys: list[tuple[str, str]], ends: list[Any]
) -> Ids | None:
    """The ids of nodes and ends as `Kind:id`, if ends are `[kind, id]`, or need their kind to be found."""
    key = next((key for key in ("identifier", "id", "key", "name") if nodes and key in nodes[0]), None)
    if key is None or not ends or isinstance(nodes[0][key], list):
        return None
    own = [as_text(node.get(key)) for node in nodes]
    if all(isinstance(end, list) and len(end) == 2 for end in ends):
        pairs = ends
    elif len(set(own)) < len(own):
        kinds = [
            edge.get(kind_column(list(edge), end) or "")
            for edge, pair in zip(edges, keys, strict=True)
            for end in pair
        ]
        pairs = list(zip(kinds, ends, strict=True))
    else:
        return None
    end_ids = [f"{kind}:{as_text(end)}" for kind, end in pairs]
    for kind_key in _KIND_KEYS:
        ids = [f"{node.get(kind_key)}:{text}" for node, text in zip(nodes, own, strict=True)]
        if kind_key in nodes[0] and not set(ids).isdisjoint(end_ids):
            for node, text in zip(nodes, own, strict=True):
                node["labels"] = [as_text(node.pop(kind_key, ""))]
                node.setdefault("name", text)
            return list(ids), list(end_ids)
    return None


def _ids(nodes: list[Item], ends: list[Any], source: Source, builder: Builder) -> Ids:
    """The ids of nodes and of ends. Ends may be ids, positions in the list of nodes, or another attribute."""
    keys = list(dict.fromkeys(key for node in nodes for key in node))
    named = {"id": builder.options.node_id} if builder.options.node_id and nodes else {}
    roles = find_roles(keys, {}, named)
    check_named(f"The list of nodes in {source}", keys, named, roles)
    key = keys[roles["id"]] if named else next((key for key in ("id", "key") if key in keys), None)
    own = [node.get(key) for node in nodes] if key else _names_or_positions(nodes)
    texts = OwnIds().texts([*own, *ends])
    ids, end_ids = texts[: len(own)], texts[len(own) :]
    if named or not nodes or not ends or set(end_ids) <= set(ids):
        pass
    elif all(type(end) is int and 0 <= end < len(own) for end in ends):
        builder.report.note(f"{source}: the ends of edges were read as positions in the list of nodes.")
        end_ids = [ids[end] for end in ends]
    else:
        columns = {name: _texts([node.get(name) for node in nodes]) for name in keys if name != key}
        listed, met = pl.Series(key or "name", ids, pl.String), _texts(ends)
        if better := better_id_column(listed, columns, met, source, builder.report):
            key, ids, end_ids = better, columns[better].to_list(), met.to_list()
        elif error := mismatch(listed, met, source):
            raise error
    if key in ("id", "key"):
        for node in nodes:
            node.pop(key, None)
    return ids, end_ids


def _names_or_positions(nodes: list[Item]) -> list[Any]:
    names = [node.get("name") for node in nodes]
    distinct = all(isinstance(name, str) for name in names) and len(set(names)) == len(names)
    return names if distinct else list(range(len(nodes)))


def _texts(values: list[Any]) -> pl.Series:
    return pl.Series([None if value is None else as_text(value) for value in values], dtype=pl.String)


def _end(end: Any) -> Any:
    """D3 and APOC put the nodes themselves there."""
    return end.get("id", end.get("name")) if isinstance(end, dict) else end


def _flat(item: Any) -> Item:
    if isinstance(item, dict):
        return flattened(item)
    if not isinstance(item, list):
        return {"id": item}
    triple = len(item) == 3 and all(isinstance(part, str) and not part[-1:].isdecimal() for part in item[1:])
    return dict(
        zip(("source", "type", "target") if triple else ("source", "target", "weight"), item, strict=False)
    )
