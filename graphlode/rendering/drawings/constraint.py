"""A constraint: how well it holds, the nodes that break it, and the query that finds them all."""

from graphlode.rendering.subject import Drawing, Subject

KIND = "Constraint"


def draw(subject: Subject) -> Drawing:
    properties = subject.pattern["properties"]
    related = (properties.get(f"related_{key}") or () for key in ("name", "violations", "cypher"))
    values = {"violators": subject.related("VIOLATED_BY"), "related": list(zip(*related, strict=True))}
    return Drawing("drawings/constraint.html", values, drawn=("VIOLATED_BY",))
