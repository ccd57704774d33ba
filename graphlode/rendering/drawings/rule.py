"""A rule: its shape as a diagram, with the cases that it holds in and those that it fails in."""

from graphlode.rendering.drawings.evidence import Arc, Diagram, Evidence, Stop, path_diagram
from graphlode.rendering.subject import Drawing, Subject

KIND = "Rule"
DRAWN = ("EXAMPLE", "EXCEPTION", "PREMISE", "CONCLUSION")
# As in the rule's name.
INNER_NAMES = "ABCD"


def draw(subject: Subject) -> Drawing:
    rule = subject.pattern["properties"]
    arcs = [Arc("edge", forward, kind) for kind, forward in zip(rule["body"], rule["forward"], strict=True)]
    head = {"type": rule["type"], "source_name": "X", "target_name": "Y"}
    between, diagram = [], Diagram([])
    if rule["form"] == "constant":
        deleted = {"id": None, "name": "a deleted node"}
        premise, conclusion = ((*subject.related(end), deleted)[0] for end in ("PREMISE", "CONCLUSION"))
        head["target_name"], diagram = conclusion["name"], Diagram([], (Stop(premise, arcs[0]),))
    elif len(arcs) == 1:
        between = arcs
    else:
        diagram = path_diagram([{"id": None, "name": name} for name in INNER_NAMES[: len(arcs) - 1]], arcs)
    shape = Evidence([], between, diagram, list(dict.fromkeys([rule["type"], *rule["body"]])), ["", ""])
    return Drawing("drawings/rule.html", {"head": head, "shape": shape, "cases": subject.rule_cases()}, DRAWN)
