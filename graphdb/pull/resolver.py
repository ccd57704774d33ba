"""Finding the node that a person means, by its id or its name."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from graphlode.graphdb.bolt.cypher import quote
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.bolt.expressions import ENTITIES, data_labels, is_ours
from graphlode.graphdb.bolt.node_ids import PLAIN_KEY, node_caption, node_key
from graphlode.graphdb.catalog.graphs import find_graph, unknown_graph
from graphlode.graphdb.model.identity import Candidates, Identity, Match, NodeRef, candidates, unqualified
from graphlode.graphdb.pull.identities import match_own_nodes, read_identity

_ELEMENT_ID = re.compile(r"\d+:[0-9a-f-]{36}:\d{1,18}")
_KEY, _CAPTION = node_key("$identity"), node_caption("$identity")


def resolve_node(database: Database, graph: str, text: str) -> NodeRef:
    """The node of a graph with that id or unique name.

    Raises `NotFoundError` if there is none, and `UsageError` with the choices if there are several.
    """
    return node_candidates(database, graph, text).only(graph)


def node_candidates(database: Database, graph: str, text: str) -> Candidates:
    def read(tx: Transaction) -> Candidates:
        if (info := find_graph(tx, graph)) is None:
            raise unknown_graph(database, graph)
        return find_nodes(tx, graph, None if info.loaded else read_identity(tx, graph), [text])[text]

    return database.reading(read)


def find_nodes(
    tx: Transaction, graph: str, identity: Identity | None, texts: Iterable[str]
) -> dict[str, Candidates]:
    """The nodes that fit each text. `identity` is None for a loaded graph.

    Ids are looked up in indexes. Only what is left costs a pass over the graph's nodes, one for all texts.
    """
    texts = list(dict.fromkeys(texts))
    found = candidates(texts, _nodes(tx, graph, identity, _by_index(identity), texts))
    if left := [text for text, fits in found.items() if not fits.nodes or fits.match != Match.ID]:
        found |= candidates(left, _nodes(tx, graph, identity, [_by_any_spelling(graph, identity)], left))
    return found


def _by_index(identity: Identity | None) -> Iterator[str]:
    by_element = "UNWIND $elements AS element MATCH (x) WHERE elementId(x) = element"
    if identity is None:
        yield (
            "UNWIND $texts AS text MATCH (x:GraphlodeEntity {graph: $graph, id: text}) "
            "USING INDEX SEEK x:GraphlodeEntity(graph, id)"
        )
        yield f"{by_element} AND x:GraphlodeEntity AND x.graph = $graph"
        return
    yield f"{by_element} AND NOT {is_ours('x')}"
    for label, key in identity.keys.items():
        if len(key) == 1:
            yield f"MATCH (x:{quote(label)}) WHERE x.{quote(key[0])} IN $values AND NOT {is_ours('x')}"


def _by_any_spelling(graph: str, identity: Identity | None) -> str:
    named = f"toLower({_CAPTION}) IN $lowered"
    if identity is None:
        return f"{ENTITIES} WITH n AS x WHERE x.id IN $texts OR {named}"
    keyed = f"{_KEY} IN $texts OR {PLAIN_KEY} IN $texts"
    return f"{match_own_nodes(graph, identity.labels)} AND ({named} OR {keyed})"


def _nodes(
    tx: Transaction, graph: str, identity: Identity | None, matches: Iterable[str], texts: list[str]
) -> Iterator[NodeRef]:
    keys = "[x.id]" if identity is None else f"[{_KEY}, {PLAIN_KEY}]"
    union = " UNION ".join(f"{match} RETURN x" for match in matches)
    bare = unqualified(texts)
    found = rows(
        tx,
        f"CALL () {{ {union} }} "
        f"RETURN collect([{keys}, {_CAPTION}, {data_labels('x')}, elementId(x)]) AS nodes",
        graph=graph,
        identity=(identity or Identity()).record(),
        elements=[text for text in texts if _ELEMENT_ID.fullmatch(text)],
        texts=bare,
        lowered=[text.lower() for text in bare],
        values=[value for text in bare for value in _values(text)],
    )
    for keys, caption, labels, element in found[0]["nodes"]:
        node = keys[0] if identity is None else identity.id_of(keys[0], labels, element)
        if identity is None:
            yield NodeRef(node, caption or node, sorted(labels), element, keys)
        else:
            name = identity.name_of(caption, node, labels, element)
            yield NodeRef(node, name, sorted(labels), element, keys, caption)


def _values(text: str) -> Iterator[Any]:
    """The values of a property that give this key, as far as an index is worth asking for them."""
    yield text
    with suppress(ValueError):
        if abs(number := int(text)) < 2**63:
            yield number
