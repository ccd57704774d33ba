"""A graph's shape as a small graph: a vertex for each label, and an arrow where edges join two."""

import math
from collections import defaultdict

from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.shape import Join, Shape
from graphlode.rendering.drawings.layout import by_distance
from graphlode.rendering.drawings.network import Edge, Network, Vertex

LABELS = 12
ARROWS = 24


def shape_network(shape: Shape) -> Network | None:
    """The labels of the largest joins. For one or two, a table says it all."""
    labels = list(dict.fromkeys(end for join in shape.joins for end in (join.source, join.target)))[:LABELS]
    if len(labels) < 3:
        return None
    between: dict[tuple[int, int], list[Join]] = defaultdict(list)
    for join in shape.joins:
        if join.source in labels and join.target in labels:
            between[labels.index(join.source), labels.index(join.target)].append(join)
    counts = {ends: sum(join.count for join in joins) for ends, joins in list(between.items())[:ARROWS]}
    edges = [
        Edge(
            *ends,
            weight=math.sqrt(count / max(counts.values())),
            title=f"{listing([join.type for join in between[ends]])}: {counted(count, 'edge')}",
        )
        for ends, count in counts.items()
    ]
    sizes = [shape.nodes.get(label, 1) for label in labels]
    vertices = [
        Vertex(label or "(no label)", "", 7 + 15 * math.sqrt(size / max(sizes)), counted(size, "node"))
        for label, size in zip(labels, sizes, strict=True)
    ]
    points = by_distance(len(labels), [edge._replace(weight=0) for edge in edges])
    return Network(vertices, edges, points, directed=True, tallest=min(200 + 25 * len(labels), 440))
