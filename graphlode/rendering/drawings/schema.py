"""A graph's schema as a small graph: a vertex for each label, and an arrow where relationships join two."""

import math
from collections import defaultdict

from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.profile import Profile
from graphlode.rendering.drawings.layout import by_distance
from graphlode.rendering.drawings.network import Edge, Network, Vertex
from graphlode.rendering.profile import NO_LABEL

LABELS = 14
ARROWS = 24


def schema_network(profile: Profile) -> Network | None:
    """The labels that the most relationships join. For a single label, a table says it all."""
    joins = profile.joins()
    labels = list(dict.fromkeys(end for _, ends in joins for end in (ends.source, ends.target)))[:LABELS]
    if len(labels) < 2:
        return None
    between: dict[tuple[int, int], dict[str, int]] = defaultdict(dict)
    for name, ends in joins:
        if ends.source in labels and ends.target in labels:
            between[labels.index(ends.source), labels.index(ends.target)][name] = ends.count
    counts = {ends: sum(types.values()) for ends, types in list(between.items())[:ARROWS]}
    edges = [
        Edge(
            *ends,
            weight=math.sqrt(count / max(counts.values())),
            title=f"{listing(list(between[ends]))}: {counted(count, 'relationship')}",
            text=next(iter(between[ends])) + ", …" * (len(between[ends]) > 1),
        )
        for ends, count in counts.items()
    ]
    sizes = [profile.labels[label].count for label in labels]
    vertices = [
        Vertex(label or NO_LABEL, "", 7 + 15 * math.sqrt(size / max(sizes)), counted(size, "node"))
        for label, size in zip(labels, sizes, strict=True)
    ]
    points = by_distance(len(labels), [edge._replace(weight=0) for edge in edges])
    return Network(vertices, edges, points, directed=True, tallest=min(200 + 35 * len(labels), 560))
