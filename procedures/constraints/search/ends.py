"""Proposing what kinds of node a type joins, by labels, by classes, or else by their other relationships."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from graphlode.procedures.constraints.candidates import Candidate
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.kinds.relationships import EndLabels
from graphlode.procedures.constraints.terms import NodeSet, Step
from graphlode.procedures.shared.types import Floats

# The tolerances. Classes are often incomplete, and relationships say less of a node than either.
WRONG_LABEL, WRONG_CLASS, WRONG_ROLE = 0.2, 0.02, 0.01
# A kind that so many of all nodes have says nothing.
NEARLY_ALL = 0.9
# A further kind belongs at an end if it has this share of the relationships, or if each of its nodes has
# this fraction of what a node of the commonest kind has. So a rare kind of relationship is not thereby wrong.
COMMON, AS_INTENSE = 0.25, 1 / 3
MOST_KINDS = 6
# The lift of a role is its share of the ends, over its share of all nodes.
FOREIGN_LIFT, NATIVE_LIFT = 0.25, 0.5
FEWEST_MEMBERS = 3


class Kinds:
    """Some sets of nodes, as a matrix of sets by nodes. Those that say nothing are left out."""

    def __init__(self, data: Data, sets: Sequence[NodeSet], fewest: int = 1) -> None:
        count = data.graph.node_count
        members = ((nodes, data.nodes(nodes)) for nodes in sets)
        kept = {nodes: own for nodes, own in members if fewest <= len(own) < NEARLY_ALL * count}
        self.sets, self.sizes = list(kept), np.array([len(own) for own in kept.values()], np.int64)
        columns = np.concatenate([np.empty(0, np.int32), *kept.values()])
        starts = np.append(0, np.cumsum(self.sizes))
        self.matrix = sparse.csr_array((np.ones(len(columns)), columns, starts), (len(kept), count))

    def having(self, chosen: Sequence[int]) -> Floats:
        """For each node, 1 if it is in one of some sets, and else 0."""
        having: Floats = np.minimum(self.matrix[list(chosen)].sum(axis=0), 1)
        return having


class EndSearch:
    def __init__(self, data: Data, labels: Sequence[NodeSet], classes: Sequence[NodeSet]) -> None:
        self._data, graph = data, data.graph
        self._labels, self._classes = Kinds(data, labels), Kinds(data, classes)
        types = [name for name, profile in graph.profile.types.items() if not profile.assigns_class]
        roles = [NodeSet(step=Step(name, backward)) for name in types for backward in (False, True)]
        self._roles = Kinds(data, roles, FEWEST_MEMBERS)
        self._classed = tuple(dict.fromkeys(NodeSet(step=nodes.step) for nodes in classes))
        self._degree = np.bincount(np.append(graph.source, graph.target), minlength=graph.node_count)
        self._broad = [
            x for x in labels if x.label and x not in self._labels.sets and not data.members(x).all()
        ]

    def candidates(self, name: str) -> Iterator[Candidate]:
        data, step = self._data, Step(name)
        edges = data.edges(step)
        for at_target, ends in enumerate((edges.node, edges.other)):
            links = np.bincount(ends, minlength=data.graph.node_count).astype(np.float64)
            found = []
            if allowed := self._allowed(self._labels, links) or self._covering(links):
                found.append(Candidate.of(EndLabels(step, bool(at_target), allowed), data, WRONG_LABEL))
            if not data.graph.profile.types[name].assigns_class:
                if allowed := self._allowed(self._classes, links):
                    constraint = EndLabels(step, bool(at_target), allowed, self._classed)
                    found.append(Candidate.of(constraint, data, WRONG_CLASS))
                if not any(candidate.plausible for candidate in found):
                    found += self._by_role(step, bool(at_target), links)
            yield from found

    def _covering(self, links: Floats) -> tuple[NodeSet, ...]:
        """A label that most nodes have, and all at this end."""
        return tuple(x for x in self._broad if self._data.members(x)[links > 0].all())[-1:]

    def _allowed(self, kinds: Kinds, links: Floats) -> tuple[NodeSet, ...]:
        """The kinds that belong at an end, where each node has so many `links`; none if they are many."""
        chosen: list[int] = []
        left, usual = np.ones(len(links)), 0.0
        while kinds.sets and len(chosen) <= MOST_KINDS:
            gain, size = kinds.matrix @ (links * left), np.maximum(kinds.matrix @ left, 1)
            belongs = (gain >= COMMON * links.sum()) | (gain / size >= AS_INTENSE * usual)
            # A node that has no other relationships is there for the sake of these.
            belongs |= (gain >= NEARLY_ALL * (kinds.matrix @ (self._degree * left))) & (2 * gain >= size)
            best = int(np.lexsort((size, -gain * belongs))[0])
            if not gain[best] * belongs[best]:
                break
            chosen.append(best)
            left, usual = 1 - kinds.having(chosen), usual or gain[best] / size[best]
        if len(chosen) > MOST_KINDS or 2 * (links @ left) > links.sum():
            return ()
        if len(chosen) > 1 and kinds is self._labels and not links @ left and self._covering(links):
            return ()
        return tuple(kinds.sets[kind] for kind in chosen)

    def _by_role(self, step: Step, at_target: bool, links: Floats) -> Iterator[Candidate]:
        """An end is a misfit if it has a role that is foreign there, and none that is native."""
        roles, count = self._roles, len(links)
        lift = (roles.matrix @ links + 0.5) / (links.sum() + 1) / (roles.sizes / count)
        other = np.array([nodes.step != Step(step.type, at_target) for nodes in roles.sets], np.bool_)
        native = np.flatnonzero(other & (lift > NATIVE_LIFT) & (roles.matrix @ (links > 0) > 1))
        foreign = np.flatnonzero(other & (lift <= FOREIGN_LIFT))
        suspect = roles.having(foreign.tolist()) * (links > 0)
        misfit = suspect * (1 - roles.having(native.tolist()))
        if not misfit.any():
            return
        # Of the roles, only those are named that decide about some node.
        among = _cover(roles, foreign[np.argsort(lift[foreign], kind="stable")].tolist(), misfit)
        by_size = native[np.argsort(-(roles.matrix @ links)[native], kind="stable")].tolist()
        allowed = _cover(roles, by_size, roles.having(among) * (links > 0) - misfit)
        sets = (tuple(roles.sets[role] for role in some) for some in (allowed, among))
        candidate = Candidate.of(EndLabels(step, at_target, *sets), self._data, WRONG_ROLE)
        # The violations count against what chance would give: few nodes have a rare role anywhere.
        yield replace(candidate, rate=candidate.rate / roles.having(among).mean())


def _cover(kinds: Kinds, order: list[int], nodes: Floats) -> list[int]:
    """Those of some sets, in their order, that hold one of the marked nodes that no earlier one does."""
    chosen, left = [], nodes > 0
    for kind in order:
        members = kinds.matrix.indices[kinds.matrix.indptr[kind] : kinds.matrix.indptr[kind + 1]]
        if left[members].any():
            chosen.append(kind)
            left[members] = False
    return chosen
