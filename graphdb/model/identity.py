"""How nodes are told apart: the ids of the user's own nodes, and the ways in which people name a node.

`graphdb.bolt.node_ids` says the same in Cypher.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import polars as pl

from graphlode.graphdb.base.errors import NotFoundError, UsageError
from graphlode.graphdb.base.wording import listing

# Stands among an identity's labels for the nodes that have none.
NO_LABEL = ""
# Joins a label and its key's properties into one text, since a property cannot hold nested lists.
SEPARATOR = "\x1f"
# With more colliding keys than this, every id gets its label.
MAX_SHARED = 2000
# A hash or a UUID, as a regular expression.
HASH = "[0-9a-fA-F-]{24,}"


@dataclass(frozen=True)
class Caption:
    """What people read for the nodes of one label.

    Attributes:
        properties: Their values make the caption, as a first name and a surname do.
        with_label: Whether the label goes before values that say little alone, as in "Order 10248".
    """

    properties: tuple[str, ...] = ()
    with_label: bool = False


@dataclass(frozen=True)
class Identity:
    """What gives ids to the nodes of the user's own that are mined under one graph name.

    A node's id is its key. Where nodes share a key it is `Label:key`, and where they share that too,
    the element id.

    Attributes:
        keys: By label, the properties that hold the key. Other nodes go by `id`, `uri`, `name` or `title`.
        labels: Those of the nodes that were mined. The first that a node has qualifies its key.
        shared: The keys and qualified keys that several nodes have.
        qualify_all: Whether every key is qualified.
    """

    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    labels: tuple[str, ...] = ()
    shared: frozenset[str] = frozenset()
    qualify_all: bool = False
    captions: Mapping[str, Caption] = field(default_factory=dict)

    @classmethod
    def of_record(cls, record: Mapping[str, Any]) -> "Identity":
        keys = (key.split(SEPARATOR) for key in record.get("identity_keys", ()))
        return cls(
            {label: tuple(properties) for label, *properties in keys},
            tuple(record.get("identity_labels", ())),
            frozenset(record.get("identity_shared", ())),
            record.get("identity_qualify_all", False),
        )

    def record(self) -> dict[str, Any]:
        """As properties of the graph's record."""
        return {
            "identity_keys": [SEPARATOR.join((label, *key)) for label, key in self.keys.items()],
            "identity_labels": list(self.labels),
            "identity_shared": sorted(self.shared)[:MAX_SHARED],
            "identity_qualify_all": self.qualify_all,
        }

    def extended(self, nodes: pl.DataFrame, chosen: Sequence[str]) -> "Identity":
        """With the labels of some more nodes: first those that the user chose, then the rarest."""
        counts = dict(nodes["labels"].explode().fill_null(NO_LABEL).value_counts().iter_rows())
        new = sorted(counts.keys() - self.labels, key=lambda x: (x not in chosen, counts[x], x))
        labels = (*self.labels, *new)
        return replace(self, labels=labels, keys={x: key for x, key in self.keys.items() if x in labels})

    def id_of(self, key: str, labels: Sequence[str], element: str) -> str:
        """The id of one node, going by the collisions that were met so far."""
        label = next((x for x in (*self.labels, *labels) if x in labels), NO_LABEL)
        if f"{label}:{key}" in self.shared or key == element:
            return element
        return f"{label}:{key}" if self.qualify_all or key in self.shared else key

    def identify(self, nodes: pl.DataFrame) -> tuple[pl.Series, "Identity"]:
        """The ids of nodes with `key`, `labels` and `element`, and the identity that gives those ids.

        `nodes` must hold every node that has one of their keys.
        """
        label = pl.coalesce(
            *(pl.when(pl.col("labels").list.contains(x)).then(pl.lit(x)) for x in self.labels), pl.lit("")
        )
        table = nodes.select("key", "element", qualified=label + ":" + pl.col("key"))
        keys, qualified = pl.col("key"), pl.col("qualified")
        # Namesakes under one label are no reason to qualify the other nodes.
        collide = table.filter(~qualified.is_duplicated() & keys.is_duplicated())["key"].unique()
        twins = table.filter(qualified.is_duplicated())["qualified"].unique()
        shared = self.shared.difference(table["key"], table["qualified"]) if self.shared else self.shared
        qualify_all = self.qualify_all or len(shared) + len(collide) > MAX_SHARED
        ids = table.select(
            id=pl.when(qualified.is_duplicated() | (keys == pl.col("element")))
            .then("element")
            .when(keys.is_duplicated() | qualify_all)
            .then(qualified)
            .otherwise(keys)
        )["id"]
        # A key may also look like another node's qualified key.
        ids = ids.zip_with(ids.is_unique(), table["element"])
        shared = shared.union(twins, () if qualify_all else collide)
        return ids, replace(self, shared=shared, qualify_all=qualify_all)


class Match(IntEnum):
    """How well a text names a node, best first."""

    ID = 0
    KEY = 1
    NAME = 2
    NAME_IN_ANY_CASE = 3


@dataclass(frozen=True)
class NodeRef:
    """A node that a text may mean.

    Attributes:
        element: Its element id, which holds until the node is deleted.
        keys: What else has served as its id.
    """

    id: str
    name: str
    labels: Sequence[str]
    element: str = ""
    keys: Sequence[str] = ()

    def spellings(self) -> Iterator[tuple[str, Match]]:
        yield from ((text, Match.ID) for text in (self.id, self.element) if text)
        for key in (self.id, *self.keys):
            yield key, Match.KEY
            yield from ((f"{label}:{key}", Match.KEY) for label in self.labels)
        yield self.name, Match.NAME
        yield from ((f"{label}:{self.name}", Match.NAME) for label in self.labels)


@dataclass(frozen=True)
class Candidates:
    """The nodes that fit a text best."""

    text: str
    nodes: Sequence[NodeRef] = ()
    match: Match = Match.ID

    def only(self, graph: str | None = None) -> NodeRef:
        """The one node that is meant. If there are several, the error lists them."""
        if not self.nodes:
            where = f"The graph {graph!r}" if graph else "The graph"
            raise NotFoundError(f"{where} has no node with the id {self.text!r}, nor with that name.")
        if len(self.nodes) == 1:
            return self.nodes[0]
        fits = Counter(text for node in self.nodes for text in {text for text, _ in node.spellings()})

        def telling(node: NodeRef) -> str:
            texts = (node.id, *(f"{label}:{node.id}" for label in node.labels))
            return next((text for text in texts if fits[text] == 1), node.element or node.id)

        choices = sorted(f"{telling(node)} ({', '.join([node.name, *node.labels])})" for node in self.nodes)
        raise UsageError(
            f"{self.text!r} is ambiguous: give the id of one of {len(choices):,} nodes, "
            f"{listing(choices, 10, '; ')}."
        )


def candidates(texts: Iterable[str], nodes: Iterable[NodeRef]) -> dict[str, Candidates]:
    """For each text, the nodes that it names: by id, or else by key, by name, or by name in any case."""
    found: dict[str, dict[Match, dict[int, NodeRef]]] = {text: defaultdict(dict) for text in texts}
    in_any_case = defaultdict(list)
    for text in found:
        in_any_case[text.lower()].append(text)
    for place, node in enumerate(nodes):
        loose = ((text, Match.NAME_IN_ANY_CASE) for text in in_any_case.get(node.name.lower(), ()))
        for text, match in (*node.spellings(), *loose):
            if text in found:
                found[text][match][place] = node
    return {
        text: Candidates(text, list(fits[min(fits)].values()), min(fits)) if fits else Candidates(text)
        for text, fits in found.items()
    }


def unqualified(texts: Iterable[str]) -> list[str]:
    """The texts, and all that is left of each if it begins with a label and a colon."""
    texts = list(texts)
    return list({*texts, *(text[i + 1 :] for text in texts for i, sign in enumerate(text) if sign == ":")})
