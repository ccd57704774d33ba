"""Constraints in other languages: SHACL shapes, and Neo4j's own constraints."""

import json
from collections.abc import Sequence
from urllib.parse import quote

from graphlode.graphdb.model.constraint_exports import SCHEMA
from graphlode.procedures.constraints.cypher import Scope, name, type_name
from graphlode.procedures.constraints.kinds.base import Constraint
from graphlode.procedures.constraints.kinds.dependencies import Determines, Equal
from graphlode.procedures.constraints.kinds.properties import Format, OfType, OneOf, Present, Range, Unique
from graphlode.procedures.constraints.kinds.relationships import (
    Cardinality,
    EndLabels,
    NoCycles,
    NoLoops,
    Symmetry,
)
from graphlode.procedures.constraints.terms import NodeSet, Step, Value

_DATATYPES = {
    "STRING": ("string",),
    "INTEGER": ("integer", "long"),
    "NUMBER": ("integer", "long", "double", "decimal"),
    "BOOLEAN": ("boolean",),
    "DATE": ("date",),
    "LOCAL DATETIME": ("dateTime",),
    "ZONED DATETIME": ("dateTime",),
}


def create_statement(constraint: Constraint, scope: Scope) -> str | None:
    """The statement with which Neo4j would enforce it, if there is one.

    Loaded graphs share their labels, so there only uniqueness can be kept to one graph.
    """
    subject = constraint.of
    if isinstance(subject, Step):
        pattern = f"()-[x:{name(subject.type)}]-()"
    elif subject.label and (not scope.labels or subject.label in scope.labels) and not scope.types:
        pattern = f"(x:{name(subject.label)})"
    else:
        return None
    match constraint:
        case Unique(key=key):
            rule = (
                f"x.{name(key)} IS UNIQUE" if scope.graph is None else f"(x.graph, x.{name(key)}) IS UNIQUE"
            )
        case Present(key=key) if scope.graph is None:
            rule = f"x.{name(key)} IS NOT NULL"
        case OfType(key=key, type=value_type) if scope.graph is None and value_type != "LIST":
            rule = f"x.{name(key)} IS :: {type_name(value_type)}"
        case _:
            return None
    return f"CREATE CONSTRAINT IF NOT EXISTS FOR {pattern} REQUIRE {rule}"


def shacl_shape(constraint: Constraint) -> str | None:
    """The constraint as a node shape in Turtle, if SHACL can say it."""
    subject = constraint.of
    if isinstance(subject, Step):
        side = "Objects" if isinstance(constraint, EndLabels) and constraint.at_target else "Subjects"
        target, body = (
            f"sh:target{side}Of {_iri(subject.type)}",
            _of_relationships(constraint, _iri(subject.type)),
        )
    elif kind := _class(subject):
        target, body = f"sh:targetClass {kind}", _of_nodes(constraint, kind)
    else:
        return None
    return (
        body
        and f"[] a sh:NodeShape ;\n  rdfs:label {_text(constraint.sentence())} ;\n  {target} ;\n  {body} ."
    )


def _of_relationships(constraint: Constraint, predicate: str) -> str | None:
    match constraint:
        case EndLabels(allowed=allowed, among=among) if all(kinds := [_class(x) for x in allowed]) and kinds:
            shapes = [f"[ sh:class {kind} ]" for kind in kinds]
            return _any_of(shapes + ["[ sh:path rdf:type ; sh:maxCount 0 ]"] * bool(among))
        case Symmetry(both_ways=both_ways):
            reverse = f"{'NOT ' * both_ways}EXISTS {{ ?other {predicate} $this }}"
            return _query(f"$this {predicate} ?other . FILTER (?other != $this) FILTER {reverse}")
        case NoLoops() | NoCycles():
            return _query(f"$this {predicate}{'+' * isinstance(constraint, NoCycles)} $this")
    return None


def _of_nodes(constraint: Constraint, kind: str) -> str | None:
    def on(key: str, rule: str) -> str:
        return f"sh:property [ sh:path {_iri(key)} ; {rule} ]"

    match constraint:
        case Cardinality(step=step, least=least, most=most):
            path = f"[ sh:inversePath {_iri(step.type)} ]" if step.backward else _iri(step.type)
            bounds = [f"sh:minCount {least}"] * bool(least) + [f"sh:maxCount {most}"] * bool(most)
            return f"sh:property [ sh:path {path} ; {' ; '.join(bounds)} ]"
        case Present(key=key):
            return on(key, "sh:minCount 1")
        case OfType(key=key, type=value_type) if value_type in _DATATYPES:
            return on(key, _any_of([f"[ sh:datatype xsd:{x} ]" for x in _DATATYPES[value_type]]))
        case Format(key=key, pattern=pattern, forbidden=forbidden) if (
            r"\p{" not in pattern
        ):  # pySHACL would fail.
            rule = f'sh:pattern {_text(f"^({pattern})$")} ; sh:flags "s"'
            return on(key, f"sh:not [ {rule} ]" if forbidden else rule)
        case OneOf(key=key, allowed=allowed):
            return on(key, f"sh:in ( {' '.join(map(_text, allowed))} )")
        case Range(key=key, reading="number", low=low, high=high):
            limits = (("min", low), ("max", high))
            return on(key, " ; ".join(f"sh:{end}Inclusive {x!r}" for end, x in limits if x is not None))
        case Unique(key=key):
            return _query(
                f"$this {_iri(key)} ?x . ?other {_iri(key)} ?x ; a {kind} . FILTER (?other != $this)"
            )
        case Equal(value=value, given=given):
            same = f"NOT EXISTS {{ $this {_path(given)} ?z . FILTER (STR(?z) = STR(?x) || ?z = ?x) }}"
            return _query(f"$this {_path(value)} ?x ; {_path(given)} ?y . FILTER {same}")
        case Determines(value=value, given=given):
            own, other = (f"{_path(given)} ?given ; {_path(value)} {x}" for x in ("?x", "?y"))
            return _query(f"$this {own} . ?other {other} ; a {kind} . FILTER (?other != $this && ?x != ?y)")
    return None


def _iri(local: str) -> str:
    return f"<{SCHEMA}{quote(local, safe='')}>"


def _text(text: str) -> str:
    """A Turtle string. With `<` escaped, nothing within it passes for an IRI."""
    return json.dumps(text, ensure_ascii=False).replace("<", "\\u003C")


def _class(nodes: NodeSet) -> str | None:
    if nodes.instance_of and nodes.instance_of.value.startswith(("http://", "https://", "urn:")):
        return f"<{quote(nodes.instance_of.value, safe=':/?#@!$&()*+,;=%~')}>"
    return _iri(nodes.label) if nodes.label else None


def _path(value: Value) -> str:
    steps = [f"{'^' * step.backward}{_iri(step.type)}" for step in value.steps]
    return "/".join(steps + ([_iri(value.key)] if value.key else []))


def _any_of(shapes: Sequence[str]) -> str:
    return shapes[0][2:-2] if len(shapes) == 1 else f"sh:or ( {' '.join(shapes)} )"


def _query(pattern: str) -> str:
    return f'sh:sparql [ sh:select "SELECT DISTINCT $this WHERE {{ {pattern} }}" ]'
