"""Choosing the keys and captions of the user's own nodes, and keeping that choice with the graph's name."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import polars as pl

from graphlode.graphdb.base.errors import ConflictError, DatabaseError, InputError
from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.bolt.cypher import any_of, quote
from graphlode.graphdb.bolt.database import Database, Transaction, rows
from graphlode.graphdb.bolt.expressions import is_ours
from graphlode.graphdb.bolt.node_ids import node_key
from graphlode.graphdb.model.directions import directions_record
from graphlode.graphdb.model.identity import NO_LABEL, PLAIN_KEYS, Caption, Identity
from graphlode.graphdb.model.labels import BOOKKEEPING
from graphlode.graphdb.model.selection import WHOLE_DATABASE, Selection, check_names
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.graphdb.pull.guesses import with_guesses

Keys = dict[str, tuple[str, ...]]


def constrained_keys(database: Database) -> Keys:
    """By label, the properties that a constraint of the user's keeps unique."""
    try:
        found = database.read("SHOW CONSTRAINTS YIELD name, type, entityType, labelsOrTypes, properties")
    except DatabaseError:  # A user who may read the data need not be allowed to read the schema.
        return {}
    unique = defaultdict(list)
    for row in found:
        theirs = row["entityType"] == "NODE" and not row["name"].startswith(BOOKKEEPING)
        if theirs and row["type"].endswith(("UNIQUENESS", "KEY")):
            unique[row["labelsOrTypes"][0]].append(tuple(row["properties"]))
    return {
        label: next((key for key in PLAIN_KEYS if key in keys), min(keys, key=lambda key: (len(key), key)))
        for label, keys in sorted(unique.items())
    }


def chosen_identity(tx: Transaction, selection: Selection, constrained: Keys) -> Identity:
    """The keys and captions of the selection's labels. It only reads.

    `--key` and `--caption` go first, then what the graph was mined with, then constraints, then guesses.
    """
    recorded, given = read_identity(tx, selection.graph), _given(tx, "--key", selection.key)
    settled = {label: key for label, key in recorded.keys.items() if label not in recorded.guessed}
    keys = {**given, **recorded.keys, **constrained} | constrained | settled | given
    captions = {label: Caption(parts) for label, parts in _given(tx, "--caption", selection.caption).items()}
    identity = replace(
        recorded,
        keys=keys,
        captions={**captions, **recorded.captions} | captions,
        guessed=recorded.guessed.difference(given, constrained),
    )
    return with_guesses(tx, identity, selection.pulled_labels or all_names(tx, "labels"))


def _given(tx: Transaction, flag: str, texts: Iterable[str]) -> Keys:
    """By label, the properties that the user named as `Label.property`."""
    given: Keys = {}
    for label, _, key in (text.partition(".") for text in texts):
        given[label] = tuple(dict.fromkeys((*given.get(label, ()), key)))
        check_names("label", [label], all_names(tx, "labels"))
        if not rows(tx, f"MATCH (x:{quote(label)}) WHERE x.{quote(key)} IS NOT NULL RETURN 1 LIMIT 1"):
            raise InputError(f"{flag} {label}.{key}: no node labelled {label} has the property {key!r}.")
    return given


def guesses_in_words(identity: Identity, labels: Iterable[str]) -> list[str]:
    """A sentence on the keys of some labels and one on their captions, unless these are the usual ones."""
    keys = {label: identity.keys[label] for label in labels if label in identity.guessed}
    captions = {label: identity.captions[label].properties for label in labels if label in identity.captions}
    sentences = []
    for what, chosen, flag in (("identified", keys, "--key"), ("named", captions, "--caption")):
        if odd := [f"{x}.{'+'.join(parts)}" for x, parts in chosen.items() if parts not in PLAIN_KEYS]:
            sentences.append(
                f"Nodes are {what} by {listing(odd, 5)}: a guess that {flag} Label.property overrules."
            )
    return sentences


def read_identity(tx: Transaction, graph: str) -> Identity:
    return Identity.of_record(read_record(tx, graph))


def read_record(tx: Transaction, graph: str) -> dict[str, Any]:
    """The properties of a graph's record; none if it has no record yet."""
    found = rows(tx, "MATCH (g:GraphlodeGraph {name: $graph}) RETURN properties(g) AS g", graph=graph)
    return dict(found[0]["g"]) if found else {}


def record_choices(database: Database, name: str, graph: Subgraph) -> None:
    """Keep the keys, captions and directions of a stored run, for later runs, pages and verdicts."""
    if new := (graph.identity.record() if graph.identity else {}) | directions_record(graph):
        database.write("MATCH (g:GraphlodeGraph {name: $graph}) SET g += $new", graph=name, new=new)


def find_again(tx: Transaction, graph: Subgraph, ids: pl.Series) -> dict[str, int]:
    """The internal ids of some pulled nodes of the user's. Element ids are reused, so keys are checked."""
    used = graph.nodes.filter(pl.col("id").is_in(ids.unique().implode()))
    found = rows(
        tx,
        "UNWIND range(0, size($elements) - 1) AS i "
        f"MATCH (x) WHERE elementId(x) = $elements[i] AND {node_key('$identity')} = $keys[i] "
        "RETURN collect(id(x)) AS ids",
        identity=(graph.identity or Identity()).record(),
        elements=used["element"].to_list(),
        keys=used["key"].to_list(),
    )[0]["ids"]
    if len(found) < used.height:
        raise ConflictError(
            "Some of the mined nodes were deleted or changed in the meantime: run this again."
        )
    return dict(zip(used["id"], found, strict=True))


def all_names(tx: Transaction, what: str) -> list[str]:
    """The database's `labels` or `relationshipTypes`."""
    return [name for row in rows(tx, f"CALL db.{what}()") for name in row.values()]


def match_own_nodes(graph: str, labels: Iterable[str] = ()) -> str:
    """A MATCH and WHERE that bind `x` to the user's nodes with one of some labels, or else to them all."""
    labels = list(labels)
    return f"MATCH (x{'' if NO_LABEL in labels else any_of(labels)}) WHERE {is_input(graph)}"


def is_input(graph: str) -> str:
    """A predicate: `x` can be mined as the user's own. A mistyped name must not mine the loaded graphs."""
    return f"NOT {is_ours('x')}" + ("" if graph == WHOLE_DATABASE else " AND NOT x:GraphlodeEntity")
