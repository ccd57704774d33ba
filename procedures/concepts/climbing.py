"""Choosing a block's members and aspects in turn, until neither improves the score.

With weight(a) = 1 / deg(a), a member's gain is the weight of the chosen aspects that it has, less
that of those it lacks. The score is the sum of the members' gains, and equally the sum over the
chosen aspects of (2 support - members) * weight.
"""

import numpy as np

from graphlode.procedures.concepts.block import BARRED, IN, OUT, Block
from graphlode.procedures.shared.aspects import Aspects
from graphlode.procedures.shared.jit import step
from graphlode.procedures.shared.rows import row
from graphlode.procedures.shared.types import Floats, Ints

# Sums of weights that differ by less than this are equal but for rounding.
EPSILON = 1e-10


@step
def climb(block: Block, aspects: Aspects, seed: int, min_members: int, place_of: Ints) -> bool:
    """Choose the members and aspects of a block by hill climbing, and say whether they make a concept.

    Args:
        block: The candidates around the seed. Its states are set to the choice.
        aspects: The whole graph.
        seed: The aspect that the block was made from.
        min_members: The fewest members that a concept may have.
        place_of: Scratch, with a place for each node.
    """
    for a in range(_best_prefix(block, min_members)):
        block.aspect_state[a] = IN
    while True:
        if _choose_members(block, min_members) < min_members:
            return False
        if not (_choose_aspects(block) or _settle_double_roles(block, aspects, seed, place_of)):
            return True


@step
def _best_prefix(block: Block, min_members: int) -> int:
    """The length of the shortest prefix of the aspects whose best member set scores highest.

    A member's gain is twice what it holds less the total, so it rises only with an aspect that the
    member has. Only the members with a positive gain need watching from step to step.
    """
    held = np.zeros(len(block.nodes), np.float64)
    watched, is_watched = np.empty(len(held), np.int32), np.zeros(len(held), np.int32)
    largest = np.empty(min(min_members, len(held)), np.float64)
    total, watched_count = 0.0, 0
    best, best_length = -np.inf, 0
    for a in range(len(block.aspects)):
        total += block.weight[a]
        for m in row(block.holders, a):
            held[m] += block.weight[a]
            if 2 * held[m] > total and not is_watched[m]:
                is_watched[m], watched[watched_count] = 1, m
                watched_count += 1
        score, still = 0.0, 0
        for m in watched[:watched_count]:
            if 2 * held[m] > total:
                score += 2 * held[m] - total
                watched[still] = m
                still += 1
            else:
                is_watched[m] = 0
        watched_count = still
        if still < min_members and score > best + EPSILON:
            score = 2 * _sum_of_largest(held, largest) - min_members * total
        if score > best + EPSILON:
            best, best_length = score, a + 1
    return best_length


@step
def _sum_of_largest(values: Floats, largest: Floats) -> float:
    """The sum of as many of the largest values as `largest` has places. No value is negative."""
    for i in range(len(largest)):
        largest[i] = 0
    total = 0.0
    for value in values:
        if value > largest[0]:
            total += value - largest[0]
            i = 0
            while i + 1 < len(largest) and largest[i + 1] < value:
                largest[i] = largest[i + 1]
                i += 1
            largest[i] = value
    return total


@step
def _choose_members(block: Block, min_members: int) -> int:
    """The best members for the chosen aspects: those that gain, and the next best if they are too few."""
    gain, state = block.gain, block.member_state
    total = 0.0
    for m in range(len(gain)):
        gain[m] = 0
    for a in range(len(block.aspects)):
        if block.aspect_state[a] == IN:
            total += block.weight[a]
            for m in row(block.holders, a):
                gain[m] += 2 * block.weight[a]
    count = 0
    for m in range(len(gain)):
        gain[m] -= total
        if state[m] != BARRED:
            state[m] = IN if gain[m] > EPSILON else OUT
            count += state[m]
    while count < min_members:
        best = -1
        for m in range(len(gain)):
            if state[m] == OUT and (best < 0 or gain[m] > gain[best] + EPSILON):
                best = m
        if best < 0:
            break
        state[best] = IN
        count += 1
    return count


@step
def _choose_aspects(block: Block) -> bool:
    """Add the aspects that most members have and drop those that most lack. True if any moved."""
    size = _member_count(block)
    moved = False
    for a in range(len(block.aspects)):
        holders, state = row(block.holders, a), block.aspect_state[a]
        if state == BARRED or (state == OUT and 2 * len(holders) <= size):
            continue
        support = 0
        for m in holders:
            support += block.member_state[m] == IN
        block.support[a] = support
        if (2 * support < size) if state == IN else (2 * support > size):
            block.aspect_state[a] = IN - state
            moved = True
    return moved


@step
def _settle_double_roles(block: Block, aspects: Aspects, seed: int, place_of: Ints) -> bool:
    """Bar each node that is both a member and a target from the role in which it adds less.

    The seed always stays, so that the concept has a representative. True if any was barred.
    `place_of` is all zeros before and after.
    """
    size = _member_count(block)
    for m in range(len(block.nodes)):
        place_of[block.nodes[m]] = m + 1 if block.member_state[m] == IN else 0
    as_target = np.zeros(len(block.nodes), np.float64)
    for a in range(len(block.aspects)):
        m = place_of[aspects.target[block.aspects[a]]] - 1
        if m >= 0 and block.aspect_state[a] == IN:
            adds = (2 * block.support[a] - size) * block.weight[a]
            as_target[m] += np.inf if block.aspects[a] == seed else adds
    barred = False
    for a in range(len(block.aspects)):
        m = place_of[aspects.target[block.aspects[a]]] - 1
        if m >= 0 and block.aspect_state[a] == IN:
            barred = True
            if as_target[m] > block.gain[m] + EPSILON:
                block.member_state[m] = BARRED
            else:
                block.aspect_state[a] = BARRED
    for node in block.nodes:
        place_of[node] = 0
    return barred


@step
def _member_count(block: Block) -> int:
    count = 0
    for state in block.member_state:
        count += state == IN
    return count
