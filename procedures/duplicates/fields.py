"""Which nodes may be paired, and what is compared among them."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import polars as pl

from graphlode.graphdb.model.labels import BOOKKEEPING
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.duplicates.texts import Caption, Text
from graphlode.procedures.duplicates.vectors import Vector, holds_vectors
from graphlode.procedures.duplicates.words import plain_text
from graphlode.procedures.shared.types import Longs

_ID_NAME = re.compile(r"(^|[_\W])(?i:id|uuid|guid|key|uri|iri)$|[a-z](Id|ID)$")
_BIRTH = re.compile(r"(?i)^(born|dob|yob|birth|(date|year).?of.?birth|birth.?(date|day|year))$")
# When a record was made or changed says nothing about the thing.
_RECORD_TIME = re.compile(
    r"(?i)^_*(last.?)?(created|updated|modified|imported|ingested)(.?(at|on|date|time))?$"
)
# The name of the field that compares the other labels.
LABELS = "their labels"
# A column is taken to be of one kind if this share of its values are.
NEARLY_ALL = 0.95


@dataclass(frozen=True)
class Block:
    """The nodes of one label, which are paired only with each other.

    Attributes:
        nodes: Their numbers in the graph. Everything else numbers them by their place here.
        fields: Their caption and properties.
    """

    label: str
    nodes: Longs
    fields: list[Text | Vector]


def blocks(graph: Subgraph, ignored: Collection[str]) -> list[Block]:
    """A node with several labels counts under the most common of them, and the others are compared."""
    table = graph.nodes.select(label="labels").with_row_index("node").explode("label").fill_null("")
    table = table.sort(pl.len().over("label"), "label").unique("node", keep="last").sort("label", "node")
    found = []
    for (label,), part in table.group_by("label", maintain_order=True):
        if part.height > 1:
            nodes = part["node"].to_numpy().astype(np.int64)
            found.append(Block(str(label), nodes, _fields(graph, str(label), nodes, ignored)))
    return found


def _fields(graph: Subgraph, label: str, nodes: Longs, ignored: Collection[str]) -> list[Text | Vector]:
    profile, fields = graph.profile.labels[label], list[Text | Vector]()
    captions = _captions(graph, label, nodes) if set(ignored).isdisjoint(profile.caption) else None
    if captions is not None:
        fields.append(Caption("name", captions.str.replace("^(the|an?|mr|dr|prof) | the$", "")))
    labels = plain_text(graph.nodes["labels"].gather(nodes).list.filter(pl.element() != label))
    if labels.count() > 1 and labels.n_unique() > 1:
        fields.append(Text(LABELS, labels))
    for whole in graph.node_attributes:
        name, column = whole.name, whole.gather(nodes)
        if name in ignored or name.startswith(BOOKKEEPING) or _RECORD_TIME.match(name) or column.count() < 2:
            continue
        if holds_vectors(column):
            fields.append(Vector(name, column))
            continue
        texts = plain_text(column)
        held, distinct = texts.count(), texts.drop_nulls().n_unique()
        if held < 2 or (captions is not None and _is_part_of(texts, captions)):
            continue
        is_key = [name] == profile.key or (bool(_ID_NAME.search(name)) and distinct >= NEARLY_ALL * held)
        if not (is_key and distinct == held):
            fields.append(
                Text(name, texts, "key" if is_key else "constant" if _BIRTH.search(name) else "property")
            )
    return fields


def _captions(graph: Subgraph, label: str, nodes: Longs) -> pl.Series | None:
    """The nodes' names as plain text. Neither "Order 10248" nor an id such as `n17` is a name."""
    captions, ids = graph.captions.gather(nodes), graph.nodes["id"].gather(nodes)
    if graph.identity:
        chosen = graph.identity.captions.get(label)
        if chosen is not None and chosen.with_label:
            return None
    else:
        serial = pl.lit(ids).str.ends_with(pl.lit(captions)) & pl.lit(captions).str.contains("[0-9]")
        if pl.select(serial.mean()).item() >= NEARLY_ALL:
            return None
    texts = plain_text(captions)
    return texts if texts.count() > 1 else None


def _is_part_of(texts: pl.Series, captions: pl.Series) -> bool:
    """Whether the captions were made from a property, which would then count twice."""
    within = pl.select(pl.lit(captions).str.contains(pl.lit(texts), literal=True).sum()).item()
    return bool(within >= NEARLY_ALL * texts.count())
