"""Finding the nodes and edges among the objects of a JSON file."""

import json
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.columns import edge_roles
from graphlode.loaders.files.documents import json_start, read_documents, whole_documents
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.text import text_head
from graphlode.loaders.report import Report

EDGE_LISTS = ("links", "edges", "relationships", "rels", "relations", "triples", "triplets")
NODE_LISTS = ("nodes", "vertices", "entities")

_WRAPPERS = ("data", "attributes", "properties", "metadata")


def holds_records(head: str) -> bool:
    """Whether the JSON is an array or a sequence of nodes and edges, rather than a whole graph."""
    if (start := json_start(head)) is None:
        return False
    first = head[start:].removeprefix("[").lstrip()
    try:
        return not _is_graph(json.JSONDecoder().raw_decode(first)[0])
    except (ValueError, RecursionError):  # It is longer than the head, or broken.
        return head[start] == "[" and not re.search(rf'"({"|".join(EDGE_LISTS)})"\s*:\s*\[', head)


def documents(source: Source, options: EdgeOptions, report: Report) -> Iterator[tuple[int, Any]]:
    """Each document or item of an array, with its line. Plain records are streamed."""
    head = text_head(source, options.encoding)
    a_line_each = re.match(r'\s*\{\s*"[^\n]*\}[ \t\r]*\n\s*\{', head)
    if a_line_each or (re.match(r"\s*\[\s*\{", head) and holds_records(head)):
        yield from read_documents(source, head, options.encoding, report)
    else:
        yield from whole_documents(source, options.encoding, report)


def flattened(item: dict[str, Any]) -> dict[str, Any]:
    """An object with the properties that it keeps under `data` or the like beside its own keys.

    A property whose key is taken gets a `_` after it.
    """
    flat = dict(item)
    if flat.get("type") == "relationship" and "label" in flat and "start" in flat:  # APOC's way.
        flat["type"] = flat.pop("label")
    elif flat.get("type") == "node" and ("labels" in flat or "properties" in flat):
        del flat["type"]
    for wrapper in _WRAPPERS:
        if isinstance(flat.get(wrapper), dict):
            inner = flat.pop(wrapper)
            displaced = {f"{key}_": x for key, x in inner.items() if flat.get(key, x) != x}
            flat = inner | flat | displaced
    return flat


@lru_cache(1024)
def end_keys(keys: tuple[str, ...], source: str | None, target: str | None) -> tuple[str, str] | None:
    """The keys of an edge's source and target, or None for an object that is no edge."""
    named = {role: name for role, name in (("source", source), ("target", target)) if name}
    roles = edge_roles(list(keys), named)
    if "source" in roles and "target" in roles:
        return keys[roles["source"]], keys[roles["target"]]
    return ("start", "end") if {"start", "end", "type"} <= set(keys) and "name" not in keys else None


def _is_graph(document: Any) -> bool:
    """Whether it holds further objects where graphs keep them. An edge's ends and properties do not count."""
    if not isinstance(document, dict):
        return False
    if end_keys(tuple(document), None, None):
        return False
    if all(isinstance(value, list | dict) for value in document.values()) and not document.keys() & _WRAPPERS:
        return True
    lists = (value for value in document.values() if isinstance(value, list) and value)
    keys = {*EDGE_LISTS, *NODE_LISTS, "graph", "graphs", "elements"}
    return any(isinstance(document.get(key), list | dict) for key in keys) or any(
        isinstance(x[0], dict) and end_keys(tuple(x[0]), None, None) for x in lists
    )
