"""Rules with constants: "who has this aspect has that link". They are counted when a question is asked.

Neither the asked node nor the candidate counts as a case, so a present link is left out of its evidence.
"""

from typing import Any, NamedTuple

import numpy as np

from graphlode.procedures.links.features.records import Tallies, reached
from graphlode.procedures.links.features.walks import SCATTER
from graphlode.procedures.links.triples import Adjacency, Table
from graphlode.procedures.shared.jit import wide
from graphlode.procedures.shared.types import Ints, Longs
from graphlode.procedures.shared.unsafe.bare import bare_step

# A node's rarest aspects say most of it.
MOST_ASPECTS = 128
# A premise's holders are sampled until so many of their links are counted.
STEPS_A_PREMISE = 2000
# Known answers are sampled until so many of their aspects are listed.
PROFILE_SIZE = 6000
# Added to the cases of a rule, so that a few lucky ones don't make it certain.
UNSEEN = 2
# Among more cases than these, a single one is chance, and such rules are most of the work.
CHANCE_CASES = 20
# A converse rule finds candidates if it holds for one in so many.
FINDING_ODDS = 25


class Profile(NamedTuple):
    """The aspects of a question's known answers, as a linked list of those answers for each aspect.

    `latest` is an aspect's last entry, or 0. An entry has its `aspect`, the place of its answer among
    `answers` (`owner`), the entry `before` it, and the number of `entries` up to it. `places` has where
    each answer is among the ends of all groups, and `shared` is scratch.
    """

    latest: Ints
    aspect: Ints
    owner: Ints
    before: Ints
    entries: Ints
    answers: Ints
    places: Longs
    shared: Table


def new_profile(groups: int) -> Profile:
    size = PROFILE_SIZE + MOST_ASPECTS + 1
    aspect, owner, before, count, answers = np.zeros((5, size), np.int32)
    places, shared = np.zeros(size, np.int64), np.zeros(size, np.float32)
    return Profile(np.zeros(groups, np.int32), aspect, owner, before, count, answers, places, shared)


@bare_step
def rarest(graph: Adjacency, node: int) -> slice:
    """Where the aspects of a node that count are, among all aspects."""
    start = graph.aspects.starts[node]
    return slice(start, min(start + MOST_ASPECTS, graph.aspects.starts[node + 1]))


@bare_step
def tally_rules(
    graph: Adjacency, node: int, relation: int, group_of: Ints, both: Ints, met: Ints, tallies: Tallies
) -> None:
    """The rules whose premise is an aspect of the node. `both` is all zeros, and `met` is scratch."""
    starts, values = graph.ends
    of, nodes, tally_of = tallies
    for premise in graph.aspects.values[rarest(graph, node)]:
        size = starts[premise + 1] - starts[premise]
        stride, place = SCATTER % size, 0
        holders = cases = steps = ends = 0
        for _ in range(size):
            place += stride - (size if place + stride >= size else 0)
            holder = values[starts[premise] + place]
            if holder == node:
                continue
            holders += 1
            group = group_of[holder]
            if group >= 0 and starts[group + 1] - starts[group] <= STEPS_A_PREMISE:
                cases += 1
                steps += starts[group + 1] - starts[group]
                for i in range(starts[group], starts[group + 1]):
                    met[ends] = values[i]
                    ends += both[values[i]] == 0
                    both[values[i]] += 1
            if steps + holders > STEPS_A_PREMISE:
                break
        same = graph.relation[premise] == relation ^ 1
        itself = graph.node[premise] if same else -1
        least = 1 + (cases > CHANCE_CASES)
        of_cases, of_holders, of_all = (
            1 / (cases + UNSEEN),
            1 / (holders + UNSEEN),
            (size - 1) / max(holders, 1),
        )
        for i in range(ends):
            answer = wide(met[i])
            count, both[answer] = both[answer], 0
            if count < least or answer == itself:
                continue
            tally = of[reached(nodes, tally_of, answer)]
            confidence, support = count * of_cases, count * of_all
            if confidence > tally.rules_third:
                if confidence > tally.rules_first:
                    tally.rules_support, tally.premise = support, premise
                tally.rules_third = min(confidence, tally.rules_second)
                tally.rules_second = max(tally.rules_second, min(confidence, tally.rules_first))
                tally.rules_first = max(tally.rules_first, confidence)
            tally.rules_plain = max(tally.rules_plain, count * of_holders)
            tally.rules_same = max(tally.rules_same, confidence * same)
            tally.rules_sum += confidence
            tally.rules_squares += confidence * confidence
            tally.rules_overlap = max(tally.rules_overlap, confidence * support)
            tally.rules_overlaps += confidence * support
            tally.rules_met += 1


@bare_step
def fill_profile(graph: Adjacency, own: int, profile: Profile, tallies: Tallies) -> tuple[int, int]:
    """List the aspects of the ends of the group `own`, and find other holders of the telling ones.

    Returns the numbers of answers and of entries.
    """
    starts, values = graph.ends
    latest, aspects, owner, before, count, listed, places, _ = profile
    of, nodes, tally_of = tallies
    size = starts[own + 1] - starts[own] if own >= 0 else 0
    answers, entry = 0, 0
    while answers < size and max(entry, answers) < PROFILE_SIZE:
        places[answers] = starts[own] + answers * SCATTER % size
        listed[answers] = values[places[answers]]
        for aspect in graph.aspects.values[rarest(graph, wide(listed[answers]))]:
            if aspect != own:
                entry += 1
                aspects[entry], owner[entry], before[entry] = aspect, answers, latest[aspect]
                count[entry], latest[aspect] = count[latest[aspect]] + 1, entry
        answers += 1
    for i in range(1, entry + 1):
        aspect = aspects[i]
        holders = starts[aspect + 1] - starts[aspect]
        if latest[aspect] == i and count[i] < holders <= FINDING_ODDS * count[i]:
            confidence = count[i] / (holders - 1 + UNSEEN)
            for j in range(starts[aspect], starts[aspect + 1]):
                tally = of[reached(nodes, tally_of, wide(values[j]))]
                tally.standing_converse += (1 - tally.standing_converse) * confidence * confidence
    return answers, entry


@bare_step
def weigh_converse(
    graph: Adjacency, recency: Table, known: int, answers: int, profile: Profile, detail: Any
) -> None:
    """The rules whose premise is an aspect of the candidate. The profile has `answers` of `known` answers."""
    starts, weight, mass = graph.ends.starts, graph.weight, graph.mass
    latest, _, owner, before, count, listed, places, shared = profile
    itself = -1
    if detail.present:
        for i in range(answers):
            if listed[i] == detail.answer:
                itself = i
    others = answers - (itself >= 0)
    if others == 0:
        return
    for aspect in graph.aspects.values[rarest(graph, wide(detail.answer))]:
        entry = latest[aspect]
        sampled = count[entry] - (itself >= 0)
        if sampled <= 0:
            continue
        cases = starts[aspect + 1] - starts[aspect] - 1
        # One holder in a sample may be chance, so only the further ones stand for more.
        support = min(1 + (sampled - 1) * (known - detail.present) / others, cases)
        confidence = support / (cases + UNSEEN)
        if confidence > detail.converse_first:
            detail.converse_premise = aspect
        detail.converse_second = max(detail.converse_second, min(confidence, detail.converse_first))
        detail.converse_first = max(detail.converse_first, confidence)
        detail.converse_sum += confidence
        detail.converse_overlaps += confidence * support
        detail.converse_common = max(detail.converse_common, sampled / (others + 1))
        detail.converse_met += 1
        while entry:
            shared[owner[entry]] += weight[aspect]
            entry = before[entry]
    for i in range(answers):
        if shared[i] > 0 and i != itself:
            square = shared[i] * shared[i] / (mass[listed[i]] * mass[detail.answer])
            detail.converse_nearest = max(detail.converse_nearest, np.sqrt(square))
            detail.converse_likeness += square
            detail.converse_recent += square * recency[places[i]]
            detail.converse_mean += np.sqrt(square) / others
        shared[i] = 0
