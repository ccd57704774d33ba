"""A contextual subgraph on its nodes' coordinates, or where they have none, laid out as a graph."""

import math
from collections import defaultdict

import numpy as np

from graphlode.procedures.shared.types import Floats
from graphlode.rendering.drawings.layout import by_distance
from graphlode.rendering.drawings.network import Edge, Network, Vertex
from graphlode.rendering.subject import Drawing, Row, Subject

KIND = "ContextualSubgraph"
DRAWN = ("HAS_EDGE",)
EDGES = 80
BACKGROUND = 2500
METRES_A_DEGREE = 111_200


def draw(subject: Subject) -> Drawing:
    urls = subject.urls
    found = subject.context_edges(EDGES)
    pairs = [pair for pair in found if pair["source"] and pair["target"]]
    located = [pair for pair in pairs if pair["source"]["position"] and pair["target"]["position"]]
    on_map = 2 * len(located) > len(pairs)
    drawn = located if on_map else pairs
    values = {"pairs": pairs, "mapped": len(drawn), "network": None, "others": [], "ruler": None}
    if not drawn:
        return Drawing("drawings/context.html", values, DRAWN)

    nodes, weights = {}, defaultdict[str, int](int)
    for pair in drawn:
        for node in (pair["source"], pair["target"]):
            nodes[node["id"]] = node
            weights[node["id"]] += pair["weight"]
    order = sorted(nodes, key=lambda node: -weights[node])
    vertices = [
        Vertex(nodes[node]["name"], urls.node_url(node), 4 + 6 * math.sqrt(weights[node] / weights[order[0]]))
        for node in order
    ]
    edges = _edges(drawn, order)
    directed = subject.run.summary.get("directed", True)
    if not on_map:
        points = by_distance(len(order), edges)
        values["network"] = Network(vertices, edges, points, directed=directed)
        return Drawing("drawings/context.html", values, DRAWN)

    degrees = np.array([nodes[node]["position"] for node in order])
    latitude = float(degrees[:, 1].mean())
    network = Network(vertices, edges, _metres(degrees, latitude), directed=directed)
    others = np.array(subject.positions(BACKGROUND)).reshape(-1, 2)
    values |= {"network": network, "others": network.placed(_metres(others, latitude))}
    return Drawing("drawings/context.html", values | {"ruler": _ruler(network.scale)}, DRAWN)


def _edges(pairs: list[Row], order: list[str]) -> list[Edge]:
    heaviest = max(pair["weight"] for pair in pairs)
    return [
        Edge(
            order.index(pair["source"]["id"]),
            order.index(pair["target"]["id"]),
            "flow",
            pair["weight"] / heaviest,
            f"{pair['source']['name']} → {pair['target']['name']}: {pair['weight']:,}",
        )
        for pair in reversed(pairs)
    ]


def _metres(degrees: Floats, latitude: float) -> Floats:
    """East and south, on a plane that touches the Earth at that latitude."""
    metres: Floats = degrees * METRES_A_DEGREE * np.array([math.cos(math.radians(latitude)), -1])
    return metres


def _ruler(scale: float) -> tuple[float, str]:
    """The length on the canvas of a round distance, and its text."""
    most = 140 / scale
    power = 10 ** math.floor(math.log10(most))
    metres = max(step * power for step in (1, 2, 5) if step * power <= most)
    return round(metres * scale, 1), f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
