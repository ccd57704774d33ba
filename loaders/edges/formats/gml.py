"""GML: keys and values, nested in square brackets."""

import html
import re
from collections.abc import Iterator
from typing import Any

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.records import Edge, Record, captioned, read_records
from graphlode.loaders.files.limits import MAX_NESTING
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.text import whole_text
from graphlode.loaders.report import Report

# A comment, the end of a list, a key with a text, a bracket or a number, or what is none of these.
_PAIR = re.compile(r'#[^\n]*|(\])|([^\s\[\]"#]++)\s*+(?:"([^"]*+)"|(\[)|([^\s\[\]"]++))|(\S)')
_ENTITY = re.compile(r"&#?\w+;")
_DRAWING = ("graphics", "LabelGraphics")


def read(source: Source, builder: Builder) -> Iterator[Batch]:
    document = _parse(whole_text(source, builder.options.encoding, builder.report), source)
    records = (
        record for graph in _all(document, "graph") for record in _records(graph, source, builder.report)
    )
    return read_records(records, source, "GML", builder)


def _records(graph: dict[str, Any], source: Source, report: Report) -> Iterator[Record]:
    """Labels that tell all nodes apart are their ids, since the numbers mean nothing outside the file."""
    nodes = _all(graph, "node")
    labels = [str(node.get("label", "")) for node in nodes]
    labelled = all(labels) and len(set(labels)) == len(labels)
    ids = {}
    for node, label in zip(nodes, labels, strict=True):
        if "id" not in node:
            report.skip(str(source), None, "a node without an id")
            continue
        number = str(node["id"])
        ids[number] = label if labelled else number
        yield captioned(ids[number], label, _without(node, "id", "label"))
    undirected = str(graph.get("directed", 0)).lower() in ("0", "false")
    for edge in _all(graph, "edge"):
        ends = [ids.get(str(edge.get(end))) for end in ("source", "target")]
        if ends[0] and ends[1]:
            keys = ("source", "target", "key") if graph.get("multigraph") else ("source", "target")
            yield Edge(ends[0], ends[1], _without(edge, *keys), undirected)
        else:
            between = f"from {edge.get('source')} to {edge.get('target')}"
            report.skip(str(source), None, f"the edge {between} has an end that is no node")


def _all(parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    held = parent.get(key, [])
    return [item for item in (held if isinstance(held, list) else [held]) if isinstance(item, dict)]


def _without(attributes: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in attributes.items() if key not in keys and key not in _DRAWING}


def _parse(text: str, source: Source) -> dict[str, Any]:
    """Nested dictionaries, in which a key that comes again holds a list."""
    stack: list[dict[str, Any]] = [{}]
    for found in _PAIR.finditer(text):
        closed, key, quoted, opened, bare, stray = found.groups()
        if key:
            value: Any = {} if opened else _number(bare) if bare else _unescaped(quoted)
            _put(stack[-1], key, value)
            if isinstance(value, dict):
                stack.append(value)
                if len(stack) > MAX_NESTING:
                    raise InputError(f"{source} nests over {MAX_NESTING} levels, which is the limit.")
        elif closed and len(stack) > 1:
            stack.pop()
        elif closed or stray:
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"{source}:{line}: the GML is cut off or broken here.")
    if len(stack) > 1:
        raise InputError(f"{source} is GML that is cut off: download or copy it again.")
    return stack[0]


def _put(parent: dict[str, Any], key: str, value: Any) -> None:
    if key not in parent:
        parent[key] = [] if value == "_networkx_list_start" else value
    elif isinstance(parent[key], list):
        parent[key].append(value)
    else:
        parent[key] = [parent[key], value]


def _unescaped(text: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def _number(text: str) -> int | float | str:
    try:
        return int(text) if text.lstrip("+-").isdecimal() else float(text)
    except ValueError:
        return text
