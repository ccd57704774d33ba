"""The search: walk the closed contexts, and report the components of each one's exceptional pairs.

The kernel allocates nothing. It returns when a stack or the output is full, and goes on where it was
when it is called again.
"""

from typing import NamedTuple

from graphlode.procedures.contexts.space import COUNT, PAIR, Pairs, Space
from graphlode.procedures.contexts.walk import (
    ANY,
    HEAVIEST,
    HIGH,
    LOW,
    PAIRS,
    PROFILE_END,
    PROFILE_START,
    ROW_END,
    ROW_START,
    Walk,
    decide,
    enter,
    is_closed,
    narrow_profiles,
    narrow_rows,
    skip_narrower,
)
from graphlode.procedures.shared.jit import stopped
from graphlode.procedures.shared.types import Flag, Floats, Ints, Longs
from graphlode.procedures.shared.unsafe.bare import bare_kernel, inlined

# Why `resume` returned.
DONE, STACK_FULL, OUTPUT_FULL = range(3)

# The places of `Output.tally`.
LEVEL, CONTEXTS, FOUND, PATTERNS_USED, EDGES_USED = range(5)

# The columns of `Output.patterns`. GAIN is the score times the squared peak weight, a whole number;
# SUPPORT and PEAK are the context's. The low and high code of each attribute follow from CONTEXT on.
GAIN, VERTICES, EDGES, SUPPORT, PEAK, CONTEXT = range(6)

# `Output.forest` has the first three of these for the component of a root, and then:
ABOVE, SLOT = 3, 4
UNSEEN, REJECTED, COUNTED = -1, -2, -3

# Looking for a large enough component pays only where few pairs are left.
FEW_PAIRS = 32


class Limits(NamedTuple):
    min_weight: int
    min_chi2: float
    min_lift: float
    min_vertices: int
    min_edges: int
    min_gain: int


class Output(NamedTuple):
    """The patterns found, and scratch.

    Attributes:
        edges: The pair and weight of each pattern's edges, pattern after pattern.
        top_chi2: One number: the highest χ² in any pattern.
        forest: Union-find, a row a node.
        chosen: The rows whose pairs are being united; at a leaf, with their `chi2`.
    """

    tally: Longs
    patterns: Longs
    edges: Ints
    top_chi2: Floats
    forest: Longs
    chosen: Longs
    chi2: Floats


@bare_kernel
def resume(space: Space, limits: Limits, walk: Walk, out: Output, floor: int, stop: Flag) -> int:
    """Go on with the search, and return DONE, STACK_FULL or OUTPUT_FULL.

    Args:
        space: The rows, by pair and by their attributes.
        limits: The thresholds of a pair and of a pattern.
        walk: The stacks, so that the next call goes on where this one ends.
        out: Counts every pattern, and takes those that are written.
        floor: Only a pattern that gains at least this much is written.
        stop: When it is set, the kernel returns what it has.
    """
    frames, level, status = walk.frames, out.tally[LEVEL], DONE
    if not frames[0, PAIRS]:
        enter(space, walk, level)
        frames[0, PAIRS] = len(space.pairs.weight)
    while level >= 0 and not stopped(stop):
        status = _lack_of_space(walk, out, level)
        if status != DONE:
            break
        if not decide(space, walk, level):
            level -= 1
        elif not _descend(space, limits, walk, out, level):
            skip_narrower(walk, level)
        elif level + 1 < len(space.levels):
            level += 1
            enter(space, walk, level)
        else:
            _report(space.pairs, limits, walk, out, floor)
    out.tally[LEVEL] = level
    return status


@inlined
def _lack_of_space(walk: Walk, out: Output, level: int) -> int:
    frames = walk.frames
    if 2 * frames[level, ROW_END] - frames[level, ROW_START] > len(walk.rows):
        return STACK_FULL
    if 2 * frames[level, PROFILE_END] - frames[level, PROFILE_START] > len(walk.profiles):
        return STACK_FULL
    if out.tally[PATTERNS_USED] + min(frames[level, PAIRS], len(out.forest)) > len(out.patterns):
        return OUTPUT_FULL
    return OUTPUT_FULL if out.tally[EDGES_USED] + frames[level, PAIRS] > len(out.edges) else DONE


@inlined
def _descend(space: Space, limits: Limits, walk: Walk, out: Output, level: int) -> bool:
    """Make the tables of the next level. False if no pattern can be there or in anything more specific."""
    frames = walk.frames
    narrow_rows(space, walk, level, limits.min_weight)
    pairs = frames[level + 1, PAIRS]
    if pairs < max(limits.min_edges, limits.min_vertices - 1):
        return False
    if limits.min_gain and _gain_bound(space.pairs, walk, level + 1) < limits.min_gain:
        return False
    scattered = pairs < frames[level, PAIRS] and pairs <= FEW_PAIRS
    sized = limits.min_edges > 1 or limits.min_vertices > 2
    if scattered and sized and not _holds_component(space.pairs, limits, walk, out, level + 1):
        return False
    narrow_profiles(space, walk, level)
    return frames[level, LOW] == ANY or is_closed(space, walk, level + 1)


@inlined
def _gain_bound(pairs: Pairs, walk: Walk, level: int) -> int:
    """A pair gains most if it keeps all its weight and becomes the heaviest of the context."""
    bound = 0
    for i in range(walk.frames[level, ROW_START], walk.frames[level, ROW_END]):
        bound += walk.rows[i, COUNT] * (pairs.peak - pairs.weight[walk.rows[i, PAIR]])
    return bound


@inlined
def _holds_component(pairs: Pairs, limits: Limits, walk: Walk, out: Output, level: int) -> bool:
    count, last = 0, -1
    for i in range(walk.frames[level, ROW_START], walk.frames[level, ROW_END]):
        if walk.rows[i, PAIR] != last:
            last, out.chosen[count] = walk.rows[i, PAIR], i
            _plant(out.forest, pairs.source[last])
            _plant(out.forest, pairs.target[last])
            count += 1
    for place in range(count):
        pair = walk.rows[out.chosen[place], PAIR]
        if _is_large(limits, out.forest, _unite(out.forest, pairs.source[pair], pairs.target[pair])):
            return True
    return False


@inlined
def _report(pairs: Pairs, limits: Limits, walk: Walk, out: Output, floor: int) -> None:
    """At a leaf, one row is left for each pair, and one profile."""
    rows, forest, leaf = walk.rows, out.forest, len(walk.frames) - 1
    support, peak = walk.profiles[walk.frames[leaf, PROFILE_START], COUNT], walk.frames[leaf, HEAVIEST]
    count = _choose_exceptional(pairs, limits, walk, out, support, peak)
    out.tally[CONTEXTS] += 1
    for place in range(count):
        pair = rows[out.chosen[place], PAIR]
        _plant(forest, pairs.source[pair])
        _plant(forest, pairs.target[pair])
    for place in range(count):
        pair, weight = rows[out.chosen[place], PAIR], rows[out.chosen[place], COUNT]
        root = _unite(forest, pairs.source[pair], pairs.target[pair])
        forest[root, GAIN] += weight * pairs.peak - pairs.weight[pair] * peak
    top_chi2 = out.top_chi2[0]
    for place in range(count):
        pair, weight = rows[out.chosen[place], PAIR], rows[out.chosen[place], COUNT]
        root = _root(forest, pairs.source[pair])
        if forest[root, SLOT] == UNSEEN:
            forest[root, SLOT] = REJECTED
            if _is_large(limits, forest, root) and forest[root, GAIN] >= limits.min_gain:
                out.tally[FOUND] += 1
                written = forest[root, GAIN] >= floor
                forest[root, SLOT] = _begin_pattern(walk, out, root, support, peak) if written else COUNTED
        slot = forest[root, SLOT]
        if slot != REJECTED:
            top_chi2 = max(top_chi2, out.chi2[place])
        if slot >= 0:
            out.edges[slot, 0], out.edges[slot, 1], forest[root, SLOT] = pair, weight, slot + 1
    out.top_chi2[0] = top_chi2


@inlined
def _choose_exceptional(
    pairs: Pairs, limits: Limits, walk: Walk, out: Output, support: int, peak: int
) -> int:
    """Returns how many it chose. The tests don't branch, since their outcome is hard to predict."""
    count, leaf = 0, len(walk.frames) - 1
    for i in range(walk.frames[leaf, ROW_START], walk.frames[leaf, ROW_END]):
        weight, overall = walk.rows[i, COUNT], pairs.weight[walk.rows[i, PAIR]]
        chi2 = _chi2(weight, overall, support, pairs)
        out.chosen[count], out.chi2[count] = i, chi2
        count += (
            (weight * pairs.peak > overall * peak)
            & (weight * pairs.total > limits.min_lift * (overall * support))
            & (chi2 > limits.min_chi2)
        )
    return count


@inlined
def _chi2(weight: int, overall: int, support: int, pairs: Pairs) -> float:
    """NaN, which exceeds nothing, if the context or the pair holds every edge."""
    total = pairs.total
    excess = float(weight * total - overall * support)
    return total * excess * excess / (float(overall * (total - overall)) * float(support * (total - support)))


@inlined
def _begin_pattern(walk: Walk, out: Output, root: int, support: int, peak: int) -> int:
    """Write a component's figures and its context, and return where its edges go."""
    number: int = out.tally[PATTERNS_USED]
    slot: int = out.tally[EDGES_USED]
    for column in range(SUPPORT):
        out.patterns[number, column] = out.forest[root, column]
    out.patterns[number, SUPPORT], out.patterns[number, PEAK] = support, peak
    for level in range(len(walk.frames) - 1):
        out.patterns[number, CONTEXT + 2 * level] = walk.frames[level, LOW]
        out.patterns[number, CONTEXT + 2 * level + 1] = walk.frames[level, HIGH]
    out.tally[PATTERNS_USED], out.tally[EDGES_USED] = number + 1, slot + out.forest[root, EDGES]
    return slot


@inlined
def _is_large(limits: Limits, forest: Longs, root: int) -> bool:
    return bool(forest[root, VERTICES] >= limits.min_vertices and forest[root, EDGES] >= limits.min_edges)


@inlined
def _plant(forest: Longs, node: int) -> None:
    forest[node, GAIN], forest[node, VERTICES], forest[node, EDGES] = 0, 1, 0
    forest[node, ABOVE], forest[node, SLOT] = node, UNSEEN


@inlined
def _root(forest: Longs, node: int) -> int:
    while forest[node, ABOVE] != node:
        forest[node, ABOVE] = forest[forest[node, ABOVE], ABOVE]
        node = forest[node, ABOVE]
    return node


@inlined
def _unite(forest: Longs, source: int, target: int) -> int:
    """Add an edge, and return the root of its component."""
    root, other = _root(forest, source), _root(forest, target)
    if root != other:
        if forest[root, VERTICES] < forest[other, VERTICES]:
            root, other = other, root
        forest[other, ABOVE] = root
        for column in range(ABOVE):
            forest[root, column] += forest[other, column]
    forest[root, EDGES] += 1
    return root
