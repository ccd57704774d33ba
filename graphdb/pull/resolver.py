"""Finding the node that a person means, by its id or its name."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from graphlode.graphdb.bolt.cypher import quote
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.bolt.expressions import ENTITIES, data_labels, is_ours
from graphlode.graphdb.bolt.node_ids import PLAIN_KEY, node_caption, node_key
from graphlode.graphdb.model.identity import Candidates, Identity, Match, NodeRef, candidates, unqualified
from graphlode.graphdb.model.selection import WHOLE_DATABASE
from graphlode.graphdb.pull.identities import match_own_nodes
from graphlode.graphdb.pull.named_graph import NamedGraph, named_graph
from graphlode.graphdb.pull.node_names import node_names

_ELEMENT_ID = re.compile(r"\d+:[0-9a-f-]{36}:\d{1,18}")
_BY_ELEMENT = "UNWIND $elements AS element MATCH (x) WHERE elementId(x) = element"
_KEY, _CAPTION = node_key("$identity"), node_caption("$identity")


def resolve_node(database: Database, graph: str, text: str) -> NodeRef:
    """The node of a graph with that id or unique name.

    Raises `NotFoundError` if there is none, and `UsageError` with the choices if there are several.
    """
    return node_candidates(database, graph, text).only(graph)


def node_candidates(database: Database, graph: str, text: str) -> Candidates:
    """The nodes that fit a text. An id that a run gave keeps its meaning beside labels that none has met."""
    named = named_graph(database, graph)
    if named.has_unmined_data:
        if (mined := _mined_ids(database, named, [text])[text]).nodes:
            return mined
        names = node_names(database, named)
        named, likely = replace(named, identity=names.identity), names.elements_like(text)
        nodes = database.reading(lambda tx: describe_nodes(tx, named, likely))
        if (fits := candidates([text], nodes.values())[text]).nodes:
            return fits
    return database.reading(lambda tx: find_nodes(tx, named, [text])[text])


def wider_identity(database: Database, graph: str, texts: Iterable[str]) -> Identity | None:
    """The identity of the user's whole database, if some texts may name nodes in it that no run has met."""
    named = named_graph(database, graph) if graph == WHOLE_DATABASE else None
    if (
        named
        and named.has_unmined_data
        and not all(x.nodes for x in _mined_ids(database, named, texts).values())
    ):
        return node_names(database, named).identity
    return None


def _mined_ids(database: Database, named: NamedGraph, texts: Iterable[str]) -> dict[str, Candidates]:
    """Only the nodes with a mined label that an index has under these very ids."""
    texts, identity = list(texts), named.identity or Identity()
    if not (texts and identity.labels):
        return candidates(texts, ())
    found = database.reading(lambda tx: list(_nodes(tx, named.name, identity, _by_index(identity), texts)))
    mined = candidates(texts, (node for node in found if not set(node.labels).isdisjoint(identity.labels)))
    return {text: fits if fits.match == Match.ID else Candidates(text) for text, fits in mined.items()}


def find_nodes(tx: Transaction, named: NamedGraph, texts: Iterable[str]) -> dict[str, Candidates]:
    """The nodes of a graph that fit each text. Nodes outside it are not found, whatever names them."""
    return _find(tx, named.name, named.identity, texts, named.match_nodes(), partial(named.nodes_among, tx))


def describe_nodes(tx: Transaction, named: NamedGraph, elements: Iterable[str]) -> dict[str, NodeRef]:
    """By element id, what some nodes are called in a graph. The caller knows them to be inside it."""
    return {x.element: x for x in _nodes(tx, named.name, named.identity, [_BY_ELEMENT], list(elements))}


def find_any_nodes(
    tx: Transaction, graph: str, identity: Identity | None, texts: Iterable[str]
) -> dict[str, Candidates]:
    """Like `find_nodes`, among all that could be mined under a name. A loaded graph has no `identity`."""
    every = f"{ENTITIES} WITH n AS x" if identity is None else match_own_nodes(graph, identity.labels)
    return _find(tx, graph, identity, texts, every, set)


def _find(
    tx: Transaction,
    graph: str,
    identity: Identity | None,
    texts: Iterable[str],
    every: str,
    inside: Callable[[list[str]], set[str]],
) -> dict[str, Candidates]:
    """Ids are looked up in indexes. Only what is left costs a pass over `every` node, one for all texts."""
    texts = list(dict.fromkeys(texts))
    indexed = list(_nodes(tx, graph, identity, _by_index(identity), texts))
    if identity is not None:
        allowed = inside([node.element for node in indexed])
        indexed = [node for node in indexed if node.element in allowed]
    found = candidates(texts, indexed)
    if left := [text for text, fits in found.items() if not fits.nodes or fits.match != Match.ID]:
        spelt = f"{every} WITH x WHERE {_any_spelling(identity)}"
        found |= candidates(left, _nodes(tx, graph, identity, [spelt], left))
    return found


def _by_index(identity: Identity | None) -> Iterator[str]:
    if identity is None:
        yield (
            "UNWIND $texts AS text MATCH (x:GraphlodeEntity {graph: $graph, id: text}) "
            "USING INDEX SEEK x:GraphlodeEntity(graph, id)"
        )
        yield f"{_BY_ELEMENT} AND x:GraphlodeEntity AND x.graph = $graph"
        return
    yield f"{_BY_ELEMENT} AND NOT {is_ours('x')}"
    for label, key in identity.keys.items():
        if len(key) == 1:
            yield f"MATCH (x:{quote(label)}) WHERE x.{quote(key[0])} IN $values AND NOT {is_ours('x')}"


def _any_spelling(identity: Identity | None) -> str:
    keyed = "x.id IN $texts" if identity is None else f"{_KEY} IN $texts OR {PLAIN_KEY} IN $texts"
    return f"{keyed} OR toLower({_CAPTION}) IN $lowered"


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
