"""A pseudo-clique as a graph. In a dense one, what is missing says more than what is there."""

from itertools import combinations

from graphlode.graphdb.base.wording import counted
from graphlode.rendering.drawings.layout import by_distance, circle
from graphlode.rendering.drawings.network import TALLEST, Edge, Network, Vertex
from graphlode.rendering.subject import Drawing, Subject

KIND = "PseudoClique"
DENSE = 0.6


def draw(subject: Subject) -> Drawing:
    members = subject.related("HAS_MEMBER")
    place = {member["id"]: i for i, member in enumerate(members)}
    ends = [(place[a], place[b]) for a, _, b in subject.edges(members, members) if a != b]
    present = sorted({(min(pair), max(pair)) for pair in ends})
    absent = sorted(set(combinations(range(len(members)), 2)).difference(present))
    dense = len(present) >= DENSE * (len(present) + len(absent))
    vertices = [
        Vertex(
            member["name"],
            subject.urls.node_url(member["id"]),
            note=counted(sum(i in pair for pair in present), "neighbour"),
        )
        for i, member in enumerate(members)
    ]
    edges = [Edge(a, b) for a, b in present]
    if dense:
        edges += [Edge(a, b, "hole", 0.25, f"{vertices[a].name} – {vertices[b].name}") for a, b in absent]
    points = circle(len(members)) if dense else by_distance(len(members), edges)
    network = (
        Network(vertices, edges, points, tallest=min(240 + 20 * len(members), TALLEST)) if members else None
    )
    values = {"present": len(present), "absent": len(absent), "dense": dense}
    return Drawing("drawings/clique.html", values | {"network": network})
