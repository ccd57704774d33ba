"""Proposing constraints on the number and the shape of relationships."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from graphlode.graphdb.model.batches import DEFAULT_LABEL
from graphlode.procedures.constraints.candidates import FEWEST_CASES, MOST_FAULTS, Candidate
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.kinds.relationships import (
    Cardinality,
    NoCycles,
    NoLoops,
    NoRepeats,
    Symmetry,
)
from graphlode.procedures.constraints.terms import NodeSet, Step
from graphlode.procedures.shared.types import Longs

# The tolerances. Many relationships are optional, and many nodes truly have a second one.
MISSING, MISSING_ALL = 0.07, 0.2
EXTRA, EXTRA_FACTOR, EXTRA_ON_MANY_SIDE = 0.015, 4, 0.0
UNRETURNED, RETURNED = 0.25, 0.1
LOOPS = 0.02
REPEATS, REPEATED_EVENTS = 0.25, 0.002
CYCLES_IN_TREE, CYCLES = 0.25, 0.03
# A faulty tree, which the profile no longer takes for one, still has this share of nodes with one parent.
TREE_LIKE = 0.75
# The least share of the nodes that have the same number of relationships, if that is to be more than one.
FIXED = 0.8


def directed_steps(data: Data) -> list[Step]:
    """Both ways along each type whose direction means something, and forwards along one stored both ways."""
    ways = {None: (False, True), "both ways": (False,), "one way": ()}
    types = data.graph.profile.types.items()
    return [data.step(name, backward) for name, profile in types for backward in ways[profile.stored]]


def cardinalities(data: Data, nodes: NodeSet) -> Iterator[Candidate]:
    """How many relationships of each type the nodes have."""
    members = data.members(nodes)
    for step in directed_steps(data):
        if np.count_nonzero(members[data.edges(step).node]) < FEWEST_CASES or step.type == getattr(
            nodes.step, "type", None
        ):
            continue
        counts = np.bincount(data.degree(step)[members], minlength=3)
        holders, usual = int(counts[1:].sum()), int(counts[1:].argmax()) + 1
        share = counts[usual] / holders
        fixed = share >= 1 - MOST_FAULTS if usual == 1 else share >= FIXED and holders >= 3 * FEWEST_CASES
        least = Candidate.of(Cardinality(nodes, step, usual if fixed else 1), data)
        excused = _may_be_missing(data, least, step)
        if not fixed:
            # Nodes with none are to be expected where about as many have one.
            yield least.tolerating(MISSING_ALL * (not excused and counts[0] > 2 * counts[1] + 3))
            continue
        most = Candidate.of(Cardinality(nodes, step, most=usual), data)
        least, most = (
            least.tolerating(0 if excused else MISSING),
            most.tolerating(_extra(data, step, counts, usual)),
        )
        exactly = Cardinality(nodes, step, usual, usual)
        if least.holds and most.holds:
            yield replace(least, constraint=exactly)
        else:  # Where one bound holds, the other has the violators of both.
            yield replace(least, constraint=exactly) if most.holds else least
            yield replace(most, constraint=exactly) if least.holds else most


def _may_be_missing(data: Data, least: Candidate, step: Step) -> bool:
    """Whether those without the step are the roots of a tree, or may be of another kind for all we know."""
    unlabelled = data.graph.loaded and least.constraint.of == NodeSet(DEFAULT_LABEL)
    return unlabelled or bool(data.degree(step.reversed())[least.outcome.violators].all())


def _extra(data: Data, step: Step, counts: Longs, usual: int) -> float:
    """The tolerance for too many relationships. `counts` has the number of nodes of each degree."""
    holders, more = counts[1:].sum(), counts[usual + 1 :].sum()
    if usual == 1 and 1 - _single_share(data, step.reversed()) < more / holders / 2:
        return EXTRA_ON_MANY_SIDE
    # Honest counts have a tail: if a share q of the nodes has a second value, about q of those have a third.
    expected_tail = more**2 / holders
    cut_short = expected_tail >= 4 and counts[usual + 2 :].sum() <= expected_tail / 4
    return float(EXTRA * EXTRA_FACTOR ** (int(counts[:usual].sum() <= 0.01 * holders) + int(cut_short)))


def _single_share(data: Data, step: Step) -> float:
    degree = data.degree(step)
    return int((degree == 1).sum()) / max(int((degree > 0).sum()), 1)


def shapes(data: Data, name: str) -> Iterator[Candidate]:
    """The symmetry, cycles, loops and repeats of one type."""
    profile, step = data.graph.profile.types[name], Step(name)
    repeats = Candidate.of(NoRepeats(step), data)
    if not (repeats.holds and data.graph.loaded):  # A load merges repeats.
        yield repeats.tolerating(REPEATS if _are_copies(data, step, repeats) else REPEATED_EVENTS)
    if profile.stored:
        both_ways = profile.stored == "both ways"
        yield Candidate.of(Symmetry(step, both_ways), data, UNRETURNED if both_ways else RETURNED)
    elif cycles := _cycles(data, step):
        yield cycles
        return
    loops = Candidate.of(NoLoops(step), data, LOOPS)
    if profile.chains or not loops.holds:
        yield loops


def _are_copies(data: Data, step: Step, repeats: Candidate) -> bool:
    """Whether repeated relationships nearly always have the properties of the one before, unlike events."""
    edges, attributes = repeats.outcome.edges[:1000], data.graph.edge_attributes
    same = [
        attributes[key].gather(edges).eq_missing(attributes[key].gather(edges - 1)) for key in data.keys(step)
    ]
    return bool(np.all(same, axis=0).sum() >= 0.9 * len(edges)) if same else True


def _cycles(data: Data, step: Step) -> Candidate | None:
    """For a hierarchy, a type that would be one without its faults, or a dense order like citations."""
    profile = data.graph.profile.types[step.type]
    if not (profile.chains or profile.hierarchy):
        return None
    cycles = Candidate.of(NoCycles(step), data, CYCLES_IN_TREE)
    if profile.taxonomy:
        return replace(cycles, rate=min(cycles.rate, CYCLES_IN_TREE / 2))
    on_cycles = len(cycles.outcome.edges) / profile.count
    if profile.hierarchy or max(_single_share(data, x) for x in (step, step.reversed())) >= TREE_LIKE:
        # A sparse graph has no cycles by chance, but it has no long chains either.
        onward = max(data.degree(x)[data.edges(x).other].clip(max=1).mean() for x in (step, step.reversed()))
        return cycles if profile.hierarchy or onward >= TREE_LIKE else None
    edges = data.edges(step)
    dense = data.degree(step)[edges.other].mean() >= 2  # Random directions would then give many cycles.
    return replace(cycles, rate=on_cycles, tolerance=CYCLES) if dense and on_cycles <= 3 * CYCLES else None
