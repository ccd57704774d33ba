"""A topic as its class graph: a vertex for each class, and an edge where their instances are linked."""

import math

from graphlode.graphdb.base.wording import counted
from graphlode.rendering.drawings.layout import by_distance
from graphlode.rendering.drawings.network import TALLEST, Edge, Network, Vertex
from graphlode.rendering.subject import Drawing, Subject

KIND = "Topic"
CLASSES = 40


def draw(subject: Subject) -> Drawing:
    pattern, stored = subject.pattern, subject.pattern["properties"]
    names, sizes = stored["classes"][:CLASSES], stored["class_sizes"]
    urls = {
        node["properties"]["position"]: subject.urls.related_url(pattern, node)
        for node in subject.related("HAS_CLASS")
    }
    vertices = [
        Vertex(name, urls.get(i, ""), 6 + 16 * math.sqrt(sizes[i] / max(sizes)), counted(sizes[i], "member"))
        for i, name in enumerate(names)
    ]
    heaviest = max(stored["pair_edges"])
    edges = [
        Edge(a, b, "", math.sqrt(count / heaviest), f"{names[a]} – {names[b]}: {counted(count, 'edge')}")
        for a, b, count in zip(stored["pair_from"], stored["pair_to"], stored["pair_edges"], strict=True)
        if max(a, b) < CLASSES
    ]
    points = by_distance(len(names), edges)
    network = Network(vertices, edges, points, tallest=min(200 + 40 * len(names), TALLEST))
    return Drawing("drawings/topic.html", {"network": network}, ("HAS_CLASS",))
