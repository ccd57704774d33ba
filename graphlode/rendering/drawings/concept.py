"""A concept: its members joined to its aspects, and the same as a matrix with the holes marked."""

from typing import NamedTuple

from graphlode.rendering.drawings.columns import Columns, Curve, Item
from graphlode.rendering.subject import Drawing, Subject
from graphlode.rendering.words import words

KIND = "Concept"
DRAWN = ("HAS_MEMBER", "HAS_ASPECT", "REPRESENTED_BY", "FILED_UNDER")
JOINED = 12


class Cell(NamedTuple):
    """`proposal` is the id of the open missing link that would fill a hole."""

    present: bool
    proposal: str | None


def draw(subject: Subject) -> Drawing:
    urls, members = subject.urls, subject.related("HAS_MEMBER")
    # Supports were counted among the members of that time, some of which may have been deleted since.
    size = subject.pattern["properties"]["size"]
    named = {node["id"] for node in subject.related("REPRESENTED_BY")}
    aspects = [
        node
        | node["properties"]
        | {"represents": node["id"] in named and node["properties"]["support"] >= size}
        for node in subject.related("HAS_ASPECT")
    ]
    aspects.sort(key=lambda aspect: (not aspect["represents"], -aspect["support"], -aspect["cue_validity"]))
    typed = len({aspect["type"] for aspect in aspects}) > 1
    edges = subject.edges(members, aspects)
    proposals = subject.proposals(members)
    rows = []
    for member in members:
        links = [(member["id"], aspect["type"], aspect["id"]) for aspect in aspects]
        rows.append((member, [Cell(link in edges, proposals.get(link)) for link in links]))
    rows.sort(key=lambda row: -sum(cell.present for cell in row[1]))

    joined = Columns(
        [Item(member["name"], urls.node_url(member["id"])) for member, _ in rows[:JOINED]],
        [
            Item(
                f"{words(aspect['type'])}: {aspect['name']}" if typed else aspect["name"],
                urls.node_url(aspect["id"]),
                f"{aspect['support']:,} of {size:,}",
                "chosen" if aspect["represents"] else "",
            )
            for aspect in aspects[:JOINED]
        ],
        [
            Curve(i, j, "hole" if not cell.present else "chosen" if aspects[j]["represents"] else "")
            for i, (_, cells) in enumerate(rows[:JOINED])
            for j, cell in enumerate(cells[:JOINED])
        ],
    )
    values = {"aspects": aspects, "rows": rows, "typed": typed, "joined": joined, "size": size}
    return Drawing("drawings/concept.html", values, DRAWN)
