"""A subgraph as GraphML or GEXF, for Gephi, Cytoscape and the like."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import polars as pl

from graphlode.graphdb.model.batches import UNDIRECTED
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.model.values import as_text, json_value

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_SPECIAL = re.compile('[&<>"\0-\x1f\ufffe\uffff]')
_REFERENCES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {x: f"&#{ord(x)};" for x in "\t\n\r"}


class _Tables(NamedTuple):
    """Nodes have `id` and then attributes. Edges have `source`, `target` and then attributes."""

    nodes: pl.DataFrame
    edges: pl.DataFrame
    direction: str


def graphml(graph: Subgraph) -> Iterator[str]:
    """Its lines. Gephi draws the attribute `label`, so that repeats a node's name and an edge's type."""
    nodes, edges, direction = _tables(graph)
    nodes, edges = nodes.with_columns(label="name"), edges.with_columns(label="type")
    yield _DECLARATION
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    keys: dict[str, list[str]] = {"node": [], "edge": []}
    for owner, attributes in (("node", nodes.drop("id")), ("edge", edges.drop("source", "target"))):
        for place, (name, kind) in enumerate(attributes.schema.items()):
            keys[owner].append(key := f"{owner[0]}{place}")
            listed = f' attr.list="{_type_name(kind.inner)}"' if isinstance(kind, pl.List) else ""
            declared = f'attr.name="{_escaped(name)}" attr.type="{_type_name(kind)}"{listed}'
            yield f'  <key id="{key}" for="{owner}" {declared}/>\n'

    def data(owner: str, values: list[Any]) -> str:
        pairs = zip(keys[owner], values, strict=True)
        return "".join(f'<data key="{key}">{_written(x)}</data>' for key, x in pairs if x is not None)

    yield f'  <graph edgedefault="{direction}">\n'
    for node, *values in nodes.iter_rows():
        yield f'    <node id="{_escaped(node)}">{data("node", values)}</node>\n'
    for source, target, *values in edges.iter_rows():
        yield f"    <edge {_ends(source, target)}>{data('edge', values)}</edge>\n"
    yield "  </graph>\n"
    yield "</graphml>\n"


def gexf(graph: Subgraph) -> Iterator[str]:
    """Its lines, in version 1.2, which most tools read.

    Gephi keeps edges between the same two nodes apart only if their `kind` differs. That attribute needs
    version 1.3, so a graph with two types between the same nodes is written in it.
    """
    nodes, edges, direction = _tables(graph)
    kinds = edges.n_unique(["source", "target", "type"]) > edges.n_unique(["source", "target"])
    weighted = "weight" in edges and edges["weight"].dtype.is_numeric()
    weights = edges["weight"] if weighted else [None] * edges.height
    edges = edges.drop("weight") if weighted else edges
    yield _DECLARATION
    namespace, version = ("http://gexf.net/1.3", "1.3") if kinds else ("http://www.gexf.net/1.2draft", "1.2")
    yield f'<gexf xmlns="{namespace}" version="{version}">\n'
    yield f'  <graph mode="static" defaultedgetype="{direction}">\n'
    for owner, attributes in (("node", nodes.drop("id")), ("edge", edges.drop("source", "target"))):
        yield f'    <attributes class="{owner}" mode="static">\n'
        for place, (name, kind) in enumerate(attributes.schema.items()):
            declared = "liststring" if isinstance(kind, pl.List) else _type_name(kind)
            yield f'      <attribute id="{place}" title="{_escaped(name)}" type="{declared}"/>\n'
        yield "    </attributes>\n"
    yield "    <nodes>\n"
    for node, *values in nodes.iter_rows():
        yield f'      <node id="{_escaped(node)}" label="{_escaped(values[0])}">{_attvalues(values)}</node>\n'
    yield "    </nodes>\n"
    yield "    <edges>\n"
    for number, ((source, target, *values), weight) in enumerate(
        zip(edges.iter_rows(), weights, strict=True)
    ):
        own = f'label="{_escaped(values[0])}"' + (f' kind="{_escaped(values[0])}"' if kinds else "")
        own += "" if weight is None else f' weight="{_written(weight).replace("Infinity", "INF")}"'
        yield f'      <edge id="{number}" {_ends(source, target)} {own}>{_attvalues(values)}</edge>\n'
    yield "    </edges>\n"
    yield "  </graph>\n"
    yield "</gexf>\n"


WRITERS: dict[str, Callable[[Subgraph], Iterator[str]]] = {"graphml": graphml, "gexf": gexf}


def _tables(graph: Subgraph) -> _Tables:
    """Undirected edges are written once. Few readers take a mixture, so there they go both ways."""
    ids = graph.nodes["id"]
    labels = pl.Series("labels", map(_joined, graph.nodes["labels"].to_list()), pl.String)
    nodes = _beside(graph.nodes.select("id", "name", labels), graph.node_attributes)
    types = pl.Series("type", graph.type_names, pl.String).gather(graph.edge_type)
    ends = pl.DataFrame(
        {"source": ids.gather(graph.source), "target": ids.gather(graph.target), "type": types}
    )
    edges = _beside(ends, graph.edge_attributes.drop(UNDIRECTED, strict=False))
    marked = UNDIRECTED in graph.edge_attributes and graph.edge_attributes[UNDIRECTED].count() == edges.height
    back = ends.select(source="target", target="source", type="type")
    if marked and ends.sort(pl.all()).equals(back.sort(pl.all())):
        return _Tables(nodes, edges.filter(graph.source <= graph.target), "undirected")
    return _Tables(nodes, edges, "directed")


def _beside(own: pl.DataFrame, attributes: pl.DataFrame) -> pl.DataFrame:
    """Both, with `_` added to an attribute whose name is taken."""
    columns = own.get_columns()
    for column in attributes:
        name = column.name
        while name in ("label", *(other.name for other in columns)) or (
            name != column.name and name in attributes
        ):
            name += "_"
        columns.append(_dates_as_text(column).alias(name))
    return pl.DataFrame(columns)


def _dates_as_text(column: pl.Series) -> pl.Series:
    """Python has no dates outside the years 1 to 9999, and Neo4j does."""
    if isinstance(column.dtype, pl.Datetime):
        return column.dt.to_string("%Y-%m-%dT%H:%M:%S%.f" + ("%:z" if column.dtype.time_zone else ""))
    return column.dt.to_string("%Y-%m-%d") if column.dtype == pl.Date else column


def _joined(labels: list[str]) -> str | None:
    """`A;B`, or a JSON array if that could be misread."""
    text = ";".join(labels)
    plain = text.count(";") < len(labels) and not text.startswith((":", "["))
    return (text if plain else json.dumps(labels, ensure_ascii=False)) if labels else None


def _type_name(kind: Any) -> str:
    if kind == pl.Boolean:
        return "boolean"
    return "long" if kind.is_integer() else "double" if kind.is_float() else "string"


def _ends(source: str, target: str) -> str:
    return f'source="{_escaped(source)}" target="{_escaped(target)}"'


def _attvalues(values: list[Any]) -> str:
    each = (f'<attvalue for="{key}" value="{_written(x)}"/>' for key, x in enumerate(values) if x is not None)
    return f"<attvalues>{''.join(each)}</attvalues>"


def _written(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).replace("inf", "Infinity").replace("nan", "NaN")
    if isinstance(value, list):
        return _escaped(json.dumps(json_value(value), ensure_ascii=False))
    return _escaped(as_text(value))


def _escaped(text: str) -> str:
    """A character that XML cannot hold is spelt out, as `\\u0007`."""
    return _SPECIAL.sub(lambda found: _REFERENCES.get(found[0]) or f"\\u{ord(found[0]):04x}", text)
