"""Writing the terms of constraints in Cypher, as queries that people can read and copy."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from graphlode.graphdb.bolt.cypher import quote
from graphlode.graphdb.bolt.expressions import OUR_LABELS
from graphlode.graphdb.model.labels import own
from graphlode.procedures.constraints.terms import NodeSet, Step, Subject, Term, Value, ValueType

_ESCAPES = {"\\": "\\\\", "'": "\\'", "\n": "\\n", "\r": "\\r", "\t": "\\t"}


def name(text: str) -> str:
    """A label, type or key, between backticks only if it needs them."""
    return text if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text) else quote(text)


def literal(value: str | float | Sequence[str]) -> str:
    """A value in Cypher, since these queries have no parameters.

    >>> print(literal(["it's", "a\\\\b"]), literal(2.5))
    ['it\\'s', 'a\\\\b'] 2.5
    """
    if isinstance(value, int | float):
        return repr(value).removesuffix(".0") if abs(value) < 1e15 else f"{value:.17e}".replace("+", "")
    if not isinstance(value, str):
        return f"[{', '.join(map(literal, value))}]"
    text = re.sub(r"[\\'\x00-\x1f]", lambda found: _ESCAPES.get(found[0], f"\\u{ord(found[0]):04X}"), value)
    # Neo4j expands \uXXXX before it parses, so a `u` after a backslash is itself written that way.
    return "'" + re.sub(r"(?<=\\\\)u(?=[0-9A-Fa-f]{4})", r"\\u0075", text) + "'"


def type_name(value_type: ValueType) -> str:
    return {"NUMBER": "INTEGER | FLOAT", "LIST": "LIST<ANY>"}.get(value_type, value_type)


def has_type(value: str, value_type: ValueType) -> str:
    """A predicate, which is false for null."""
    return f"({value} IS :: {type_name(value_type).replace(' |', ' NOT NULL |')} NOT NULL)"


def matches(value: str, pattern: str) -> str:
    """A predicate: the whole text matches. It is null for what is no text."""
    return f"{value} =~ {literal('(?s)' * ('.*' in pattern) + pattern)}"


@dataclass(frozen=True)
class Scope(Term):
    """The part of a database that was mined, to which the queries keep.

    Attributes:
        graph: The name of a loaded graph; None for the user's own data.
        labels: Only nodes with one of these labels.
        types: Only nodes with a relationship of one of these types.
        without_loaded: Whether the nodes of loaded graphs are left out.
    """

    graph: str | None = None
    labels: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    without_loaded: bool = False

    def node(self, variable: str = "", label: str | None = None) -> str:
        """The pattern of a node of the data, which is never a result of graphlode's."""
        parts = [name(label)] if label else []
        if self.labels and label not in self.labels:
            parts.append(f"({'|'.join(map(name, self.labels))})")
        if self.graph is not None:
            return f"({variable}:{'&'.join([*parts, own('Entity')])} {{graph: {literal(self.graph)}}})"
        parts = [*(parts or [f"!({'|'.join(OUR_LABELS)})"]), *[f"!{own('Entity')}"] * self.without_loaded]
        return f"({variable}:{'&'.join(parts)})"

    def step(self, step: Step, variable: str = "", relationship: str = "") -> str:
        """The pattern of a step, to follow that of a node."""
        arrow = f"-[{relationship}:{name(step.type)}]-"
        # Results point to the data, so in the whole database no step forward can reach one.
        free = self == Scope() and not (step.backward or step.to)
        end = f"({variable})" if free else self.node(variable, step.to)
        return f"<{arrow}{end}" if step.backward else f"{arrow}>{end}"

    def contains(self, nodes: NodeSet, variable: str) -> str:
        """A predicate: a node of the data is in the set."""
        if nodes.step is None:
            return f"{variable}:{name(nodes.label)}" if nodes.label else "true"
        if kind := nodes.instance_of:
            way = f"({variable}){self.step(nodes.step, 'class')}"
            return f"EXISTS {{ {way} WHERE class.{name(kind.key)} = {literal(kind.value)} }}"
        return f"EXISTS {{ ({variable}){self.step(nodes.step)} }}"

    def match(self, subject: Subject, *conditions: str) -> str:
        """A MATCH that binds `node`, and for relationships `r` and `other` too."""
        if isinstance(subject, Step):
            pattern = self.node("node") + self.step(subject, "other", "r")
        else:
            pattern = self.node("node", subject.label)
            if subject.step:
                conditions = (self.contains(subject, "node"), *conditions)
            if self.types:
                conditions = (f"EXISTS {{ (node)-[:{'|'.join(map(name, self.types))}]-() }}", *conditions)
        return f"MATCH {pattern}" + ("\nWHERE " + "\n  AND ".join(conditions) if conditions else "")

    def violators(self, subject: Subject, *conditions: str) -> str:
        """The query for the nodes, or the sources of the relationships, that meet all conditions."""
        return f"{self.match(subject, *conditions)}\nRETURN {'DISTINCT ' * isinstance(subject, Step)}node"

    def values(self, value: Value, *, as_text: bool = False) -> str:
        """The list of the values of `node`."""
        own_value = f"{'x' if value.steps else 'node'}.{name(value.key)}" if value.key else "x"
        held = own_value if value.steps else "x"
        condition = f" WHERE {has_type(held, value.type)}" if value.key else ""
        result = f"toString({held})" if as_text else held
        if not value.steps:
            return f"[x IN [{own_value}]{condition}{f' | {result}' * as_text}]"
        *first, last = value.steps
        return f"[(node){''.join(map(self.step, first))}{self.step(last, 'x')}{condition} | {result}]"
