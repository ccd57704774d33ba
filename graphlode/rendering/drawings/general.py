"""Any kind of pattern: itself, joined to what it points to."""

from graphlode.rendering.drawings.columns import Columns, Curve, Item
from graphlode.rendering.subject import Drawing, Row, Subject
from graphlode.rendering.words import words

JOINED = 16


def draw(subject: Subject) -> Drawing:
    urls, pattern = subject.urls, subject.pattern
    each = max(JOINED // max(len(pattern["ties"]), 1), 1)
    items, shares = [], []
    for relationship, nodes in pattern["ties"].items():
        nodes.sort(key=lambda node: -_strength(node))  # The lists below the drawing follow this order.
        for node in nodes[:each]:
            note = words(relationship) if len(pattern["ties"]) > 1 else ""
            items.append(Item(node["name"], urls.related_url(pattern, node), note))
            shares.append(_strength(node) / (max(map(_strength, nodes)) or 1))
    joined = Columns(
        [Item(pattern["name"], urls.pattern_url(pattern["id"]), style="chosen")],
        items,
        [Curve(0, place, weight=share) for place, share in enumerate(shares)],
    )
    return Drawing("drawings/general.html", {"joined": joined})


def _strength(node: Row) -> float:
    """A relationship's number, if it has exactly one."""
    numbers = [value for value in node["properties"].values() if type(value) in (int, float)]
    return abs(numbers[0]) if len(numbers) == 1 else 0
