"""GEXF, Gephi's format."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.formats.xml import elements, typed
from graphlode.loaders.edges.plan import DIRECTION_WORDS, UNDIRECTED_WORDS
from graphlode.loaders.edges.records import Edge, Record, captioned, read_records
from graphlode.loaders.files.sources import Source
from graphlode.loaders.report import Report

# The XML attributes that become properties, with their names and types.
_TIMES = {key: (key, "string") for key in ("start", "end", "timestamp", "timestamps", "intervals")}
_TIMES |= {"startopen": ("start", "string"), "endopen": ("end", "string")}
_OWN = {
    "node": _TIMES | {"pid": ("parent", "string")},
    "edge": {"kind": ("type", "string"), "label": ("label", "string"), "weight": ("weight", "double")}
    | _TIMES,
}


def read(source: Source, builder: Builder) -> Iterator[Batch]:
    return read_records(_records(source, builder.report), source, "GEXF", builder)


def _records(source: Source, report: Report) -> Iterator[Record]:
    keys: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
    defaults: dict[str, dict[str, Any]] = defaultdict(dict)
    default_direction = None
    for tag, element in elements(source, "attribute", "node", "edge"):
        get = element.get
        if tag == "attribute":
            owner, name, kind = element.getparent().get("class"), get("title") or get("id"), get("type", "")
            keys[owner][get("id")] = name, kind
            if (default := element.findtext("{*}default")) is not None:
                defaults[owner][name] = typed(default, kind)
            continue
        own = {name: typed(text, kind) for key, (name, kind) in _OWN[tag].items() if (text := get(key))}
        values = [
            (keys[tag].get(key := value.get("for") or value.get("id")) or (key, ""), value.get("value"))
            for group in element.iterchildren("{*}attvalues")
            for value in group
        ]
        held = {name: typed(text, kind) for (name, kind), text in values}
        if len(held) < len(values):
            report.note(f"{source}: of a value that changes over time, the last was kept.")
        if "type" in own and "type" in held and held["type"] != own["type"]:
            held["type_"] = held.pop("type")
        attributes = defaults[tag] | _spells(element) | own | held
        attributes.pop("networkx_key", None)
        if tag == "node" and get("id"):
            if parents := _parents(element):
                attributes.setdefault("parent", parents[0] if len(parents) == 1 else parents)
            if "parent" in attributes and (parents or get("pid")):
                report.note(f"{source}: its hierarchy of nodes was kept in their property parent.")
            yield captioned(get("id"), get("label"), attributes)
        elif tag == "edge" and get("source") and get("target"):
            if default_direction is None:
                graph = next(element.iterancestors("{*}graph"), element)
                default_direction = graph.get("defaultedgetype", "undirected")
            if (direction := get("type", default_direction)) not in DIRECTION_WORDS:
                attributes.setdefault("type", direction)  # networkx puts an attribute of that name there.
                direction = default_direction
            undirected = direction in UNDIRECTED_WORDS
            yield Edge(get("source"), get("target"), attributes, undirected)
        else:
            fault = "a node without an id" if tag == "node" else "an edge without a source or target"
            report.skip(str(source), element.sourceline, fault)


def _spells(element: Any) -> dict[str, Any]:
    """When a node or an edge exists: the first `start`, the last `end`, and several `spells`."""
    groups = element.iterchildren("{*}spells", "{*}slices")
    spells = [
        [
            spell.get(bound) or spell.get(f"{bound}open") or spell.get("timestamp")
            for bound in ("start", "end")
        ]
        for group in groups
        for spell in group
    ]
    if not spells:
        return {}
    spells.sort(key=lambda spell: _time_order(spell[0]))
    ends = [end for _, end in spells]
    times = {"start": spells[0][0], "end": max(ends, key=_time_order) if all(ends) else None}
    return times | ({"spells": [f"{a or '..'}/{b or '..'}" for a, b in spells]} if len(spells) > 1 else {})


def _time_order(time: str | None) -> tuple[float, str]:
    """Times are numbers or ISO dates. An open start comes first."""
    number = typed(time or "-inf", "double")
    return (number, "") if isinstance(number, float) else (0, str(time))


def _parents(node: Any) -> list[str]:
    """Those that it lists, or the node within which it stands."""
    listed = [x.get("for") for group in node.iterchildren("{*}parents") for x in group if x.get("for")]
    return listed or [x.get("id") for x in node.iterancestors("{*}node") if x.get("id")][:1]
