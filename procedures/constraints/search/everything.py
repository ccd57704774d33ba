"""The whole search: every kind of constraint, for every label, class and type."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from graphlode.procedures.constraints.candidates import Candidate
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.kinds.base import Constraint
from graphlode.procedures.constraints.kinds.dependencies import Equal
from graphlode.procedures.constraints.kinds.properties import Present, Unique
from graphlode.procedures.constraints.kinds.relationships import Cardinality, Labelled
from graphlode.procedures.constraints.search import equalities
from graphlode.procedures.constraints.search.dependencies import dependencies
from graphlode.procedures.constraints.search.ends import EndSearch
from graphlode.procedures.constraints.search.properties import properties
from graphlode.procedures.constraints.search.relationships import cardinalities, shapes
from graphlode.procedures.constraints.search.subjects import class_sets, label_sets
from graphlode.procedures.constraints.terms import NodeSet, Step, Value
from graphlode.procedures.work import Work

T = TypeVar("T")

UNLABELLED = 0.2
# Where nodes are known by their classes, absence proves little: knowledge graphs are incomplete.
OPEN_WORLD = 0.1


def search(data: Data, work: Work, seed: int = 0, *, within_classes: bool = True) -> list[Candidate]:
    """The constraints that hold for most of their cases, whether or not their violations look like faults.

    Args:
        data: The graph. Properties are searched if it was read with them and with their types.
        work: Follows the search, and ends it early at the time limit.
        seed: Of the samples on which pairs of values are screened.
        within_classes: Whether the instances of each class are searched, as the nodes of each label are.
    """
    labels, classes, types = label_sets(data), class_sets(data), list(data.graph.profile.types)
    sets = labels + classes * within_classes
    work.control.stage("Finding constraints", len(types) + len(sets))
    found = (
        [] if data.graph.loaded or not data.labels else [Candidate.of(Labelled(NodeSet()), data, UNLABELLED)]
    )
    ends, pairs = EndSearch(data, labels, classes), equalities.EqualitySearch(data, sets, seed)
    for name in _in_time(types, work):
        found += _plausible([*ends.candidates(name), *shapes(data, name), *properties(data, Step(name))])
    stated: dict[Constraint, list[NodeSet]] = {}
    for nodes in _in_time(sets, work):
        for candidate in _of_nodes(data, nodes, list(pairs.candidates(nodes))):
            # What is said of a set of nodes need not be said of its parts.
            wider = stated.setdefault(replace(candidate.constraint, of=NodeSet()), [])
            if not any(data.members(other)[data.members(nodes)].all() for other in wider):
                found.append(candidate)
                wider += [nodes] * (candidate.holds or candidate.score >= 0.5)
    return equalities.without_restatements(_plausible(found))


def _in_time(items: Sequence[T], work: Work) -> Iterator[T]:
    for item in items:
        if work.out_of_time():
            return
        yield item
        work.control.advance()


def _plausible(candidates: Iterable[Candidate]) -> list[Candidate]:
    return [candidate for candidate in candidates if candidate.plausible]


def _of_nodes(data: Data, nodes: NodeSet, equal: list[Candidate]) -> Iterator[Candidate]:
    copies = [x.constraint for x in equal if isinstance(x.constraint, Equal)]
    keys = [
        x.constraint
        for x in equal
        if isinstance(x.constraint, Equal) and x.tolerance == equalities.FOREIGN_KEY
    ]
    explained = {copy.value for copy in copies} | {Value(key.given.steps) for key in keys}
    own = (*cardinalities(data, nodes), *properties(data, nodes), *dependencies(data, nodes, explained))
    for candidate in (*equal, *_plausible(own)):
        constraint = candidate.constraint
        if isinstance(constraint, Unique) and any(_is_shared(data, key, constraint.key) for key in keys):
            continue
        if is_absence(candidate):
            candidate = _in_view_of(data, candidate, equal)
        yield (
            replace(candidate, tolerance=candidate.tolerance * OPEN_WORLD) if nodes.instance_of else candidate
        )


def _is_shared(data: Data, foreign_key: Equal, key: str) -> bool:
    """Whether the property refers to a node that several others may refer to."""
    return foreign_key.value.key == key and data.degree(foreign_key.given.steps[0].reversed()).max() > 1


def is_absence(candidate: Candidate) -> bool:
    """Whether its violators lack a property or a relationship."""
    constraint = candidate.constraint
    lacking = isinstance(constraint, Cardinality) and not len(candidate.outcome.edges)
    return not candidate.holds and (lacking or isinstance(constraint, Present))


def _in_view_of(data: Data, absence: Candidate, equal: list[Candidate]) -> Candidate:
    """What is missing is not optional if the violators have the other half of an equality with it."""
    constraint = absence.constraint
    for candidate in equal:
        if not isinstance(rule := candidate.constraint, Equal) or candidate.tolerance < equalities.PATHS:
            continue
        for missing, other in ((rule.value, rule.given), (rule.given, rule.value)):
            if isinstance(constraint, Cardinality):
                lacks = missing.steps[:1] == (constraint.step,)
            else:
                lacks = not missing.steps and (missing.key,) == constraint.keys
            having = data.values(rule.of, other)["node"].to_numpy() if lacks else ()
            if np.isin(absence.outcome.violators, having).mean() >= 0.9:
                return absence.tolerating(
                    equalities.FOREIGN_KEY, f"It could be restored from {other.words(rule.of)}."
                )
    return absence
