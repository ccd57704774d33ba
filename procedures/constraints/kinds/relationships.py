"""Constraints on relationships: how many a node has, what they join, and what shape they form."""

from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from graphlode.graphdb.base.wording import listing
from graphlode.procedures.constraints.cypher import Scope, name
from graphlode.procedures.constraints.data import Data, Edges
from graphlode.procedures.constraints.kinds.base import Constraint, Outcome
from graphlode.procedures.constraints.terms import NodeSet, Step, capitalized, either, with_article
from graphlode.procedures.shared.types import Bools, Ints


def _number(count: int) -> str:
    return {1: "one", 2: "two", 3: "three"}.get(count, f"{count:,}")


@dataclass(frozen=True)
class Labelled(Constraint):
    kind = "label"

    def sentence(self) -> str:
        return "Every node has a label"

    def evaluate(self, data: Data) -> Outcome:
        bare = np.flatnonzero(data.graph.nodes["labels"].list.len().to_numpy() == 0).astype(np.int32)
        return Outcome(data.nodes(NodeSet()), bare, len(bare), data.graph.node_count)

    def cypher(self, scope: Scope) -> str:
        return scope.violators(self.of, "NOT node:%")

    def explain(self, data: Data, outcome: Outcome, node: int) -> str:
        return "it has no label"


@dataclass(frozen=True)
class Cardinality(Constraint):
    """A step reaches at least `least` and at most `most` different nodes."""

    of: NodeSet
    step: Step
    least: int = 0
    most: int | None = None

    @property
    def kind(self) -> str:
        return "required" if self.most is None else "cardinality"

    def sentence(self) -> str:
        count = self.least or self.most or 0
        how_many = "at least" if self.most is None else "exactly" if self.least else "at most"
        subject = f"Every {self.of.noun}" if self.least else capitalized(with_article(self.of.noun))
        return f"{subject} has {how_many} {_number(count)} {self.step.relationships(count)}"

    def evaluate(self, data: Data) -> Outcome:
        degree, edges = data.degree(self.step), data.edges(self.step)
        cases = data.members(self.of) & (degree >= (0 if self.least else 1))
        excess = cases & (degree > self.most) if self.most is not None else np.zeros_like(cases)
        violators = np.flatnonzero(excess | (cases & (degree < self.least))).astype(np.int32)
        nodes = np.flatnonzero(cases).astype(np.int32)
        return Outcome(nodes, violators, len(violators), len(nodes), edges.number[excess[edges.node]])

    def cypher(self, scope: Scope) -> str:
        if (self.least, self.most) == (1, None):
            return scope.violators(self.of, f"NOT EXISTS {{ (node){scope.step(self.step)} }}")
        count = f"COUNT {{ MATCH (node){scope.step(self.step, 'other')} RETURN DISTINCT other }}"
        sign = "<" if self.most is None else "<>" if self.least else ">"
        return scope.violators(self.of, f"{count} {sign} {self.least or self.most}")

    def explain(self, data: Data, outcome: Outcome, node: int) -> str:
        edges = data.edges(self.step)
        others = np.unique(edges.other[edges.node == node])
        names = [data.name(other) for other in others]
        return f"it has {_number(len(names))}: {listing(names)}" if names else "it has none"


@dataclass(frozen=True)
class RelationshipConstraint(Constraint):
    """A statement about each relationship of a type."""

    of: Step

    @abstractmethod
    def broken(self, data: Data, edges: Edges) -> Bools:
        """For each relationship of the type, whether it breaks the constraint."""

    @abstractmethod
    def condition(self, scope: Scope) -> str:
        """The Cypher predicate that is true if `r`, from `node` to `other`, breaks it."""

    @abstractmethod
    def describe(self, data: Data, source: int, target: int) -> str:
        """What is wrong with one relationship."""

    def evaluate(self, data: Data) -> Outcome:
        edges = data.edges(self.of)
        broken = self.broken(data, edges)
        return Outcome(
            data.distinct(edges.node),
            data.distinct(edges.node[broken]),
            int(broken.sum()),
            len(broken),
            edges.number[broken],
            data.distinct(edges.other[broken]),
        )

    def cypher(self, scope: Scope) -> str:
        return scope.violators(self.of, self.condition(scope))

    def explain(self, data: Data, outcome: Outcome, node: int) -> str:
        edge = outcome.edges[data.graph.source[outcome.edges] == node][0]
        return self.describe(data, node, int(data.graph.target[edge]))


@dataclass(frozen=True)
class EndLabels(RelationshipConstraint):
    """The target, or the source, is in one of the `allowed` sets.

    If there are sets `among`, only their nodes are judged, since nothing is known of the others.
    """

    kind = "end_labels"
    at_target: bool
    allowed: tuple[NodeSet, ...]
    among: tuple[NodeSet, ...] = ()

    @property
    def by_role(self) -> bool:
        """Whether it tells kinds of node apart by their other relationships, for want of labels."""
        return not any(nodes.label or nodes.instance_of for nodes in self.allowed)

    def sentence(self) -> str:
        verb = f"{self.of.type} relationship {'ends' if self.at_target else 'starts'} at"
        allowed, among = ([with_article(x.noun) for x in sets] for sets in (self.allowed, self.among))
        if not self.by_role:
            return f"Every {verb} {either(allowed)}"
        return f"No {verb} {either(among, 3)}" + f", unless that is {either(allowed, 3)}" * bool(allowed)

    def fits(self, data: Data) -> Bools:
        """For each node, whether it is in an allowed set."""
        return _in_any(data, self.allowed)

    def misfits(self, data: Data) -> Bools:
        """For each node, whether it would break the constraint at that end."""
        return ~self.fits(data) & _in_any(data, self.among or (NodeSet(),))

    def broken(self, data: Data, edges: Edges) -> Bools:
        return self.misfits(data)[edges.other if self.at_target else edges.node]

    def condition(self, scope: Scope) -> str:
        end = "other" if self.at_target else "node"
        allowed, among = (
            " OR ".join(scope.contains(x, end) for x in sets) for sets in (self.allowed, self.among)
        )
        return " AND ".join([f"NOT ({allowed})"] * bool(allowed) + [f"({among})"] * bool(among))

    def describe(self, data: Data, source: int, target: int) -> str:
        kind = self.kind_of(data, target if self.at_target else source)
        if self.at_target:
            return f"it leads to {data.name(target)}, which is {kind}"
        return f"it is {kind}, and leads to {data.name(target)}"

    def kind_of(self, data: Data, node: int, *, quoted: bool = False) -> str:
        """What a misfit is instead, such as `a Film`."""
        if self.by_role:
            return with_article(next(nodes.noun for nodes in self.among if data.members(nodes)[node]))
        if step := self.allowed[0].step:
            edges = data.edges(step)
            classes = edges.other[edges.node == node]
            return with_article(
                data.graph.names[classes[data.degree(step.reversed())[classes].argmin()]], quoted
            )
        labels = [label for label in data.labels if label in data.graph.nodes["labels"][node]]
        return with_article(labels[-1], quoted) if labels else "without a label"

    def expected(self, *, quoted: bool = False) -> str:
        """What the other ends are, such as `a City`."""
        return (
            "other kinds of node"
            if self.by_role
            else either([with_article(x.noun, quoted) for x in self.allowed])
        )


def _in_any(data: Data, sets: tuple[NodeSet, ...]) -> Bools:
    mask = np.zeros(data.graph.node_count, np.bool_)
    for nodes in sets:
        mask |= data.members(nodes)
    return mask


@dataclass(frozen=True)
class Symmetry(RelationshipConstraint):
    """Every relationship has a reverse, or if not `both_ways`, none has. Loops are not judged."""

    kind = "symmetry"
    both_ways: bool

    def sentence(self) -> str:
        return f"{self.of.type} is stored in {'both directions' if self.both_ways else 'one direction only'}"

    def broken(self, data: Data, edges: Edges) -> Bools:
        returned = np.isin(Edges(edges.other, edges.node, edges.number).keys, edges.keys)
        broken: Bools = (returned != self.both_ways) & (edges.node != edges.other)
        return broken

    def condition(self, scope: Scope) -> str:
        return (
            f"node <> other AND {'NOT ' * self.both_ways}EXISTS {{ (other)-[:{name(self.of.type)}]->(node) }}"
        )

    def describe(self, data: Data, source: int, target: int) -> str:
        return f"it leads to {data.name(target)}, which {'does not lead' if self.both_ways else 'leads'} back"


@dataclass(frozen=True)
class NoLoops(RelationshipConstraint):
    kind = "no_loops"

    def sentence(self) -> str:
        return f"No {self.of.type} relationship leads from a node to itself"

    def broken(self, data: Data, edges: Edges) -> Bools:
        return np.equal(edges.node, edges.other)

    def condition(self, scope: Scope) -> str:
        return "node = other"

    def describe(self, data: Data, source: int, target: int) -> str:
        return "it leads to itself"


@dataclass(frozen=True)
class NoRepeats(RelationshipConstraint):
    kind = "no_repeats"

    def sentence(self) -> str:
        return f"No {self.of.type} relationship repeats another between the same nodes"

    def broken(self, data: Data, edges: Edges) -> Bools:
        return np.equal(np.diff(edges.keys, prepend=-1), 0)

    def condition(self, scope: Scope) -> str:
        return f"COUNT {{ (node)-[:{name(self.of.type)}]->(other) }} > 1"

    def describe(self, data: Data, source: int, target: int) -> str:
        return f"it leads to {data.name(target)} more than once"


@dataclass(frozen=True)
class NoCycles(RelationshipConstraint):
    """All nodes on a cycle are violators."""

    kind = "no_cycles"

    def sentence(self) -> str:
        return f"{self.of.type} forms no cycles"

    def broken(self, data: Data, edges: Edges) -> Bools:
        component = self._components(data, edges)
        return np.equal(component[edges.node], component[edges.other])

    def evaluate(self, data: Data) -> Outcome:
        """The faults are the independent cycles. In a tree, each comes from one wrong relationship."""
        outcome = super().evaluate(data)
        components = np.unique(self._components(data, data.edges(self.of))[outcome.violators])
        return replace(outcome, faults=outcome.faults - len(outcome.violators) + len(components))

    def condition(self, scope: Scope) -> str:
        # A shortest path is found by breadth-first search, where listing all paths might never end.
        way = f"MATCH way = shortestPath((other)-[:{name(self.of.type)}*]->(node))"
        if scope.labels:
            way += f" WHERE all(x IN nodes(way) WHERE (x:{'|'.join(map(name, scope.labels))}))"
        return f"CASE WHEN node = other THEN true ELSE EXISTS {{ {way} }} END"

    def describe(self, data: Data, source: int, target: int) -> str:
        return (
            "it leads to itself"
            if source == target
            else f"it leads to {data.name(target)}, and from there back"
        )

    def _components(self, data: Data, edges: Edges) -> Ints:
        shape = (data.graph.node_count,) * 2
        matrix = sparse.csr_array((np.ones(len(edges.node), np.bool_), (edges.node, edges.other)), shape)
        component: Ints = connected_components(matrix, connection="strong")[1]
        return component
