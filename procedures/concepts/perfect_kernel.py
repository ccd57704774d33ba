"""Listing the perfect concepts: the closed sets of aspects, each with all the nodes that have them.

This is the prefix-preserving closure extension of Uno, Kiyomi and Arimura (LCM, 2004). A concept has a
*table* of the other aspects that enough of its members have. Each *entry* of it is an aspect, a count, and so
many members. An entry's members make a narrower concept, unless they all have an earlier entry's aspect:
then the concept is reached from that entry. The tables along a branch lie one after another on a stack.
"""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.concepts.block import Block, block_around
from graphlode.procedures.concepts.climbing import EPSILON
from graphlode.procedures.concepts.kernel import Found, Search
from graphlode.procedures.shared.best_scores import replace_lowest
from graphlode.procedures.shared.jit import kernel, step, stopped, wide, with_capacity
from graphlode.procedures.shared.rows import Rows, row
from graphlode.procedures.shared.types import Flag, Ints, Longs

# The columns of a frame: where its table is, the next entry to follow, and how many aspects its concept has.
START, END, NEXT, ASPECTS = range(4)


class PerfectSearch(NamedTuple):
    """What to list.

    Attributes:
        most: Only a concept that is among the best so many until then is written; -1 writes all.
        budget: The search gives up once it has found more concepts.
    """

    search: Search
    min_score: float
    most: int
    budget: int


@kernel
def list_perfect(plan: PerfectSearch, seed_range: tuple[int, int], stop: Flag) -> tuple[Found, int]:
    """Some of the concepts whose first aspect is one of the seeds, the best among them, and their number.

    Args:
        plan: The graph without self-links, the seeds, and how many concepts to write.
        seed_range: The first place in the seeds, and the place after the last.
        stop: When it is set, the kernel returns what it has.
    """
    aspects, seeds, least = plan.search
    tally = np.zeros(len(aspects.degree), np.int32)
    keys = np.empty(2 * len(tally) + 1, np.int64)
    best = np.zeros(max(plan.most, 1))
    member_starts, aspect_starts, scores = np.zeros(64, np.int64), np.zeros(64, np.int64), np.empty(64)
    members, chosen, stack = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64, np.int32)
    found = written = 0
    for seed in seeds[seed_range[0] : seed_range[1]]:
        if found > plan.budget or stopped(stop):
            break
        block = block_around(aspects, seed, 2 * least - 1, tally, keys)
        frames = np.zeros((len(block.aspects) + 2, 4), np.int64)
        shared, inside = np.empty(len(block.aspects), np.int32), np.zeros(len(block.nodes), np.int32)
        stack = with_capacity(stack, 2 * len(block.aspects) + len(block.holders.values))
        _first_table(block, seed, stack, frames)
        depth = 0
        while depth >= 0 and found <= plan.budget and not stopped(stop):
            entry, end = frames[depth, NEXT], frames[depth, END]
            if entry == end:
                depth -= 1
                continue
            size = wide(stack[entry + 1])
            # The first table is followed through the seed alone.
            frames[depth, NEXT] = entry + 2 + size if depth else end
            stack = with_capacity(stack, 2 * end - frames[depth, START] + 1)
            if not _narrow(stack, frames, depth, entry, least, shared, inside):
                continue
            depth += 1
            count, score = frames[depth, ASPECTS], 0.0
            for a in shared[:count]:
                score += size * block.weight[a]
            if score + _most_to_gain(block, stack, frames, depth) < plan.min_score - EPSILON:
                depth -= 1
            if score < plan.min_score - EPSILON:
                continue
            found += 1
            rounded = np.rint(score * 1e9)
            if plan.most == 0 or rounded <= best[0]:
                continue
            if plan.most > 0:
                replace_lowest(best, rounded)
            member_end, aspect_end = member_starts[written], aspect_starts[written]
            members, chosen = (
                with_capacity(members, member_end + size),
                with_capacity(chosen, aspect_end + count),
            )
            for i in range(size):
                members[member_end + i] = block.nodes[stack[entry + 2 + i]]
            for i in range(count):
                chosen[aspect_end + i] = block.aspects[shared[i]]
            written += 1
            member_starts = with_capacity(member_starts, written + 1)
            aspect_starts = with_capacity(aspect_starts, written + 1)
            scores = with_capacity(scores, written)
            member_starts[written], aspect_starts[written] = member_end + size, aspect_end + count
            scores[written - 1] = score
    concepts = Found(
        Rows(member_starts[: written + 1], members[: member_starts[written]]),
        Rows(aspect_starts[: written + 1], chosen[: aspect_starts[written]]),
        _supports(member_starts, aspect_starts, written),
        scores[:written],
    )
    return concepts, found


@step
def _first_table(block: Block, seed: int, stack: Ints, frames: Longs) -> None:
    """The aspects before the seed, the seed, and then the others by rising support."""
    end = 0
    for side in (-1, 0, 1):
        if side == 0:
            frames[0, NEXT] = end
        for a in range(len(block.aspects) - 1, -1, -1):
            if np.sign(block.aspects[a] - seed) == side:
                holders = row(block.holders, a)
                stack[end], stack[end + 1] = a, len(holders)
                for i in range(len(holders)):
                    stack[end + 2 + i] = holders[i]
                end += 2 + len(holders)
    frames[0, END] = end


@step
def _narrow(
    stack: Ints, frames: Longs, depth: int, entry: int, least: int, shared: Ints, inside: Ints
) -> bool:
    """Make the next frame for an entry's members, and add their aspects to `shared`. False if met before.

    `inside` is all zeros before and after.
    """
    size, count = stack[entry + 1], frames[depth, ASPECTS]
    for i in range(entry + 2, entry + 2 + size):
        inside[stack[i]] = 1
    other, top, fresh = frames[depth, START], frames[depth, END], True
    while fresh and other < frames[depth, END]:
        after, held = other + 2 + stack[other + 1], 0
        for i in range(other + 2, after):
            stack[top + 2 + held] = stack[i]
            held += inside[stack[i]]
        if other == entry:
            frames[depth + 1, NEXT] = top
        if held == size:
            fresh, shared[count] = other >= entry, stack[other]
            count += 1
        elif held >= least:
            stack[top], stack[top + 1] = stack[other], held
            top += 2 + held
        other = after
    for i in range(entry + 2, entry + 2 + size):
        inside[stack[i]] = 0
    frames[depth + 1, START], frames[depth + 1, END], frames[depth + 1, ASPECTS] = (
        frames[depth, END],
        top,
        count,
    )
    return fresh


@step
def _most_to_gain(block: Block, stack: Ints, frames: Longs, depth: int) -> float:
    """What the aspects still to be followed would add to the score if each kept all of its holders."""
    entry, gain = frames[depth, NEXT], 0.0
    while entry < frames[depth, END]:
        gain += stack[entry + 1] * block.weight[stack[entry]]
        entry += 2 + stack[entry + 1]
    return gain


@step
def _supports(member_starts: Longs, aspect_starts: Longs, count: int) -> Ints:
    support = np.empty(aspect_starts[count], np.int32)
    for concept in range(count):
        for place in range(aspect_starts[concept], aspect_starts[concept + 1]):
            support[place] = member_starts[concept + 1] - member_starts[concept]
    return support
