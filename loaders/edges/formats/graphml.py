"""GraphML, also as yEd, Cytoscape, APOC and TinkerPop write it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.formats.xml import elements, typed
from graphlode.loaders.edges.records import Edge, Record, captioned, read_records
from graphlode.loaders.files.sources import Source
from graphlode.loaders.report import Report


def read(source: Source, builder: Builder) -> Iterator[Batch]:
    return read_records(_records(source, builder.report), source, "GraphML", builder)


def _records(source: Source, report: Report) -> Iterator[Record]:
    keys: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
    defaults: dict[str, dict[str, Any]] = defaultdict(dict)
    for tag, element in elements(source, "key", "node", "edge", "hyperedge"):
        get = element.get
        if tag == "key":
            kind = f"list{get('attr.list')}" if get("attr.list") else get("attr.type", "string")
            name, default = get("attr.name") or get("id"), element.findtext("{*}default")
            for owner in ("node", "edge") if get("for", "all") == "all" else (get("for"),):
                keys[owner][get("id")] = name, kind
                if default is not None:
                    defaults[owner][name] = typed(default, kind)
            continue
        attributes, caption = _data(element, keys[tag], defaults[tag])
        if tag == "node" and get("id"):
            if get("labels"):
                attributes.setdefault("labels", get("labels"))
            if (parent := next(element.iterancestors("{*}node"), None)) is not None:
                attributes.setdefault("parent", parent.get("id"))
            yield captioned(get("id"), caption, attributes)
        elif tag == "edge" and get("source") and get("target"):
            if caption:
                attributes.setdefault("label", caption)
            directed, default = get("directed"), element.getparent().get("edgedefault")
            undirected = directed in ("false", "0") if directed else default == "undirected"
            yield Edge(get("source"), get("target"), attributes, undirected, get("label"))  # APOC's type.
        else:
            faults = {"node": "a node without an id", "edge": "an edge without a source or target"}
            report.skip(str(source), element.sourceline, faults.get(tag, "a hyperedge"))


def _data(
    element: Any, keys: dict[str, tuple[str, str]], defaults: dict[str, Any]
) -> tuple[dict[str, Any], str | None]:
    """An element's attributes, and the caption in its drawing, if yEd has made one."""
    attributes, caption = dict(defaults), None
    for child in element:
        if (key := child.get("key")) is None:
            continue
        if len(child):
            captions = (label.text or "" for label in child.iter("{*}NodeLabel", "{*}EdgeLabel", "{*}Label"))
            caption = caption or next(filter(None, map(str.strip, captions)), None)
        else:
            name, kind = keys.get(key) or (key, "string")
            attributes[name] = typed(child.text, kind)
    return attributes, caption
