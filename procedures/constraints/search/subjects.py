"""The sets of nodes that constraints are sought for: labels, and classes where the graph has them."""

import numpy as np
import polars as pl

from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.terms import ClassNode, NodeSet, Step

MOST_CLASSES = 60
FEWEST_INSTANCES = 3


def label_sets(data: Data) -> list[NodeSet]:
    """The largest first. A graph without labels has one set, of all nodes."""
    return [NodeSet(label) for label in data.labels] or [NodeSet()]


def class_sets(data: Data) -> list[NodeSet]:
    """The instances of the largest classes, by the types that the profile says assign one."""
    found = []
    for name, profile in data.graph.profile.types.items():
        if profile.assigns_class and (key := _class_key(data, step := Step(name))):
            sizes = data.degree(step.reversed())
            table = data.graph.node_attributes if key in data.graph.node_attributes else data.graph.nodes
            for node in np.argsort(-sizes, kind="stable")[:MOST_CLASSES].tolist():
                if sizes[node] >= FEWEST_INSTANCES:
                    kind = ClassNode(data.graph.names[node], key, table[key][node])
                    found.append((-int(sizes[node]), NodeSet(step=step, instance_of=kind)))
    return [nodes for _, nodes in sorted(found, key=lambda pair: pair[0])[:MOST_CLASSES]]


def _class_key(data: Data, step: Step) -> str | None:
    """A text property that tells the classes apart. Without properties, the nodes' ids do."""
    if data.graph.loaded or not data.graph.node_attributes.width:
        return "id"
    classes = NodeSet(step=step.reversed())
    keys = sorted(data.keys(classes), key=lambda key: key not in ("id", "uri", "name"))
    texts = ((key, data.column(classes, key)) for key in keys)
    whole = ((key, x.text) for key, x in texts if x.raw.dtype == pl.String and not x.text.has_nulls())
    return next((key for key, text in whole if text.is_unique().all()), None)
