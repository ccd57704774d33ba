"""How nodes are told apart: the ids and names of the user's own nodes, and how people name a node.

`graphdb.bolt.node_ids` says the same in Cypher.
"""

import re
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
# The keys of nodes whose label has none declared. Of several unique properties they are the most readable.
PLAIN_KEYS = (("id",), ("uri",), ("name",), ("title",))
# Regular expressions for a hash or a UUID, and for an id that ends in one or in a long number. A name shows
# only the last characters of such an id, since it is hard to read and may be an identity number.
HASH_LENGTH = 24
HASH = f"[0-9a-fA-F-]{{{HASH_LENGTH},}}"
LONG_NUMBER = ".*[0-9][0-9A-Za-z-]{7,}"
# The letters that stand for a caption's flags in a graph's record.
WITH_LABEL, REPEATS = "L", "R"


@dataclass(frozen=True)
class Caption:
    """What people read for the nodes of one label.

    Attributes:
        properties: Their values make the caption, as a first name and a surname do.
        with_label: Whether the label goes before values that say little alone, as in "Order 10248".
        repeats: Whether so many nodes share a caption that each is told apart from the others.
    """

    properties: tuple[str, ...] = ()
    with_label: bool = False
    repeats: bool = False

    def __bool__(self) -> bool:
        return bool(self.properties)


@dataclass(frozen=True)
class Identity:
    """What gives ids and names to the nodes of the user's own that are mined under one graph name.

    A node's id is its key. Where nodes share a key it is `Label:key`, and where they share that too,
    the element id. Its name is its caption, to which namesakes add a short form of their ids.

    Attributes:
        keys: By label, the properties that hold the key. Other nodes go by `id`, `uri`, `name` or `title`.
        labels: Those of the nodes that were mined. The first that a node has qualifies its key.
        shared: The keys and qualified keys that several nodes have.
        qualify_all: Whether every key is qualified.
        captions: By label; the first that gives a node a text counts. Other nodes go by `name` or `title`.
        namesakes: The captions that several nodes have.
        guessed: The labels whose keys were guessed, and so give way to a constraint that comes later.
    """

    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    labels: tuple[str, ...] = ()
    shared: frozenset[str] = frozenset()
    qualify_all: bool = False
    captions: Mapping[str, Caption] = field(default_factory=dict)
    namesakes: frozenset[str] = frozenset()
    guessed: frozenset[str] = frozenset()

    @classmethod
    def of_record(cls, record: Mapping[str, Any]) -> "Identity":
        keys = (key.split(SEPARATOR) for key in record.get("identity_keys", ()))
        captions = (caption.split(SEPARATOR) for caption in record.get("identity_captions", ()))
        return cls(
            {label: tuple(properties) for label, *properties in keys},
            tuple(record.get("identity_labels", ())),
            frozenset(record.get("identity_shared", ())),
            record.get("identity_qualify_all", False),
            {
                x: Caption(tuple(parts), WITH_LABEL in flags, REPEATS in flags)
                for x, flags, *parts in captions
            },
            frozenset(record.get("identity_namesakes", ())),
            frozenset(record.get("identity_guessed", ())),
        )

    def record(self) -> dict[str, Any]:
        """As properties of the graph's record."""
        return {
            "identity_keys": [SEPARATOR.join((label, *key)) for label, key in self.keys.items()],
            "identity_labels": list(self.labels),
            "identity_shared": sorted(self.shared)[:MAX_SHARED],
            "identity_qualify_all": self.qualify_all,
            "identity_captions": [
                SEPARATOR.join((label, WITH_LABEL * x.with_label + REPEATS * x.repeats, *x.properties))
                for label, x in self.captions.items()
            ],
            "identity_namesakes": sorted(self.namesakes)[:MAX_SHARED],
            "identity_guessed": sorted(self.guessed),
        }

    def extended(self, nodes: pl.DataFrame, chosen: Sequence[str]) -> "Identity":
        """With the labels of some more nodes: first those that the user chose, then the rarest."""
        counts = dict(nodes["labels"].explode().fill_null(NO_LABEL).value_counts().iter_rows())
        new = sorted(counts.keys() - self.labels, key=lambda x: (x not in chosen, counts[x], x))
        labels = (*self.labels, *new)
        return replace(
            self,
            labels=labels,
            keys={x: key for x, key in self.keys.items() if x in labels},
            captions={x: caption for x, caption in self.captions.items() if x in labels},
            guessed=self.guessed.intersection(labels),
        )

    def id_of(self, key: str, labels: Sequence[str], element: str) -> str:
        """The id of one node, going by the collisions that were met so far."""
        label = self._first_label(labels)
        if f"{label}:{key}" in self.shared or key == element:
            return element
        return f"{label}:{key}" if self.qualify_all or key in self.shared else key

    def name_of(self, caption: str | None, node: str, labels: Sequence[str], element: str) -> str:
        """The name of the node with the id `node`, going by the namesakes that were met so far."""
        if caption is None:
            short = _short_id(node, element)
            return f"{self._first_label(labels) or 'Node'} {short}" if short else node
        repeats = any(self.captions[label].repeats for label in labels if label in self.captions)
        return told_apart(caption, node, element) if repeats or caption in self.namesakes else caption

    def _first_label(self, labels: Sequence[str]) -> str:
        return next((x for x in (*self.labels, *labels) if x in labels), NO_LABEL)

    def name(self, nodes: pl.DataFrame, *, whole: bool) -> tuple[pl.Series, "Identity"]:
        """The names of nodes with `caption`, `id`, `labels` and `element`, and the identity that gives them.

        If the nodes are not the `whole` of a selection, earlier namesakes may be among the others.
        """
        caption = pl.col("caption")
        repeating = [label for label, x in self.captions.items() if x.repeats]
        always = pl.col("labels").list.eval(pl.element().is_in(repeating)).list.any()
        shared = nodes.filter(caption.is_duplicated() & ~always)["caption"].drop_nulls().unique()
        earlier = self.namesakes.difference(nodes["caption"]) if whole and self.namesakes else self.namesakes
        identity = replace(self, namesakes=earlier.union(shared))
        unclear = caption.is_null() | always | caption.is_in(list(identity.namesakes))
        rows = nodes.with_row_index().filter(unclear)
        names = [identity.name_of(*row) for row in rows["caption", "id", "labels", "element"].iter_rows()]
        return nodes["caption"].clone().scatter(rows["index"], pl.Series(names, dtype=pl.String)), identity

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
        repeated = table.filter(qualified.is_duplicated())["qualified"].unique()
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
        shared = shared.union(repeated, () if qualify_all else collide)
        return ids, replace(self, shared=shared, qualify_all=qualify_all)


def told_apart(caption: str, node: str, element: str) -> str:
    """A namesake's name: its caption, and what its id adds to that.

    >>> told_apart("Paris", "City:Paris", ""), told_apart("Ann Lee", "620-83-1546", "")
    ('Paris (City)', 'Ann Lee (…1546)')
    """
    if node == caption:
        return caption
    rest = (
        node.removesuffix(f":{caption}") if node.endswith(f":{caption}") else node.removeprefix(f"{caption}/")
    )
    return f"{caption} ({rest if rest != node else _short_id(node, element) or node})"


def _short_id(node: str, element: str) -> str | None:
    """The end of an id that is not for reading; None for any other."""
    if node == element:
        return f"#{node.rpartition(':')[2]}"
    if re.fullmatch(LONG_NUMBER, node, re.DOTALL):
        return f"…{node[-4 if len(node) < HASH_LENGTH else -6 :]}"
    return None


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
        caption: Its name without what tells it from namesakes, if that differs.
    """

    id: str
    name: str
    labels: Sequence[str]
    element: str = ""
    keys: Sequence[str] = ()
    caption: str | None = None

    def spellings(self) -> Iterator[tuple[str, Match]]:
        yield from ((text, Match.ID) for text in (self.id, self.element) if text)
        for key in (self.id, *self.keys):
            yield key, Match.KEY
            yield from ((f"{label}:{key}", Match.KEY) for label in self.labels)
        for name in self.names:
            yield name, Match.NAME
            yield from ((f"{label}:{name}", Match.NAME) for label in self.labels)

    @property
    def names(self) -> set[str]:
        caption = self.caption
        return {self.name, caption, told_apart(caption, self.id, self.element)} if caption else {self.name}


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
        loose = (
            (text, Match.NAME_IN_ANY_CASE)
            for name in node.names
            for text in in_any_case.get(name.lower(), ())
        )
        for text, match in (*node.spellings(), *loose):
            if text in found:
                found[text][match][place] = node
    return {
        text: Candidates(text, list(fits[min(fits)].values()), min(fits)) if fits else Candidates(text)
        for text, fits in found.items()
    }


def unqualified(texts: Iterable[str]) -> list[str]:
    """The texts, and all that may be left of each without a label before it or a namesake's id after it."""
    texts = list(texts)
    texts += [
        text[: found.start()] for text in texts if text[-1:] == ")" for found in re.finditer(r" \(", text)
    ]
    return list({*texts, *(text[i + 1 :] for text in texts for i, sign in enumerate(text) if sign == ":")})
