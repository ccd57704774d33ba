"""Path rules: "nodes that a path of these relations joins also have a link of that relation".

As in AnyBURL (Meilicke and others, IJCAI 2019), shapes are taken from the paths between the ends of
sampled links, and then counted on the graph.
"""

from typing import NamedTuple

import numpy as np

from graphlode.procedures.links.features.walks import (
    LONGEST,
    SCATTER,
    Reach,
    Tree,
    follow,
    new_reach,
    new_tree,
    spread,
)
from graphlode.procedures.links.triples import Adjacency, Table, Triples
from graphlode.procedures.shared.jit import kernel, stopped, wide
from graphlode.procedures.shared.rows import Rows, from_sizes, row_of, stacked, taken
from graphlode.procedures.shared.types import Flag, Floats, Ints, Longs
from graphlode.procedures.shared.unsafe.bare import bare_kernel, bare_step
from graphlode.procedures.work import Work

# Walks turn back below this probability, and give up after so many steps.
LEAST_PROBABILITY, WALK_STEPS = 1 / 3000, 12_000
# The mean degrees up to which paths of five and of four steps are worth their cost.
SPARSE_DEGREES = (8, 12)
# What learning may spend in all. A relation's share grows with the root of its number of links.
SAMPLED_LINKS, COUNTING_STEPS = 40_000, 300_000_000
# What one relation may spend for each of its links, which keeps small graphs quick.
STEPS_A_LINK = 2000
# More steps than these tell little more of one shape.
STEPS_A_SHAPE = 2000, 20_000
SHAPES_TRIED, RULES_KEPT, STEPS_A_QUESTION = 800, 400, 15_000
TREE_PATHS, SHAPE_SLOTS = 3000, 1 << 15
# Added to the cases of a rule, so that a few lucky ones don't make it certain.
UNSEEN = 4
CASES_SHOWN = 5


class PathRules(NamedTuple):
    """The rules of each relation, by falling confidence.

    Attributes:
        first: Each relation's first rule.
        bodies: For each rule, the relations of its path.
        confidence: The share of the pairs that such a path joins which have the link. Only paths from
            nodes with some link of the relation count, since the others may merely be undescribed.
        precision: Likewise, the share of random walks along the path that end at a linked node.
    """

    first: Longs
    bodies: Rows
    confidence: Table
    precision: Table


class Counts(NamedTuple):
    """For each shape of path: the pairs that it joins (`cases`), and the linked ones among them (`support`).

    `walked` and `arrived` are their probabilities. `pairs[shape, linked]` has the first few of either
    sort, and `exact` says whether all starts were walked from.
    """

    cases: Longs
    support: Longs
    starts: Longs
    steps: Longs
    exact: Longs
    walked: Floats
    arrived: Floats
    pairs: Ints


class _Shapes(NamedTuple):
    """A hash table of path shapes: the sampled links that each joins, and the last of them."""

    code: Longs
    links: Longs
    last: Longs
    weight: Floats


def learn_paths(triples: Triples, work: Work) -> PathRules:
    relations = range(2 * triples.type_count)
    roots = np.sqrt(np.bincount(triples.links.type, minlength=triples.type_count)).repeat(2)
    slices = list(zip(relations, (roots / max(roots.sum(), 1)).tolist(), strict=True))
    learnt = list(work.map(_learn, (triples.adjacency, triples.by_relation), slices, "Learning path rules"))
    counts = [len(confidence) for _, confidence, _ in learnt] + [0] * (len(relations) - len(learnt))
    confidence, precision = (np.concatenate([[], *(part[i] for part in learnt)]) for i in (1, 2))
    return PathRules(
        np.cumsum([0, *counts]),
        stacked(part[0] for part in learnt),
        confidence.astype(np.float32),
        precision.astype(np.float32),
    )


def count_paths(
    graph: Adjacency, bodies: Rows, relation: int, starts: Ints, least: float, budget: int
) -> Counts:
    """Count each shape from a scattered sample of `starts`, which ends after `budget` steps."""
    shapes = len(bodies.starts) - 1
    cases, support, sampled, steps, exact = np.zeros((5, shapes), np.int64)
    pairs = np.zeros((shapes, 2, CASES_SHOWN, 2), np.int32)
    walked, arrived = np.zeros((2, shapes))
    counts = Counts(cases, support, sampled, steps, exact, walked, arrived, pairs)
    scratch = new_reach(len(graph.mass)), np.zeros(len(graph.mass), np.int32), np.arange(shapes)
    _count(graph, bodies, relation, starts, float(least), budget, scratch, counts)
    return counts


def count_whole_graph(triples: Triples, body: Ints, relation: int, budget: int) -> Counts:
    """Count all paths of one shape, however unlikely, from whichever node they start."""
    starts = triples.adjacency.node[row_of(triples.by_relation, body[0])]
    return count_paths(triples.adjacency, Rows(np.array([0, len(body)]), body), relation, starts, 0, budget)


def _learn(
    shared: tuple[Adjacency, Rows], which: tuple[int, float], stop: Flag
) -> tuple[Rows, Floats, Floats]:
    (graph, by_relation), (relation, share) = shared, which
    groups = np.sort(row_of(by_relation, relation))
    ends, relations = taken(graph.ends, groups), len(by_relation.starts) - 1
    sampled = min(SAMPLED_LINKS, len(graph.ends.values) // 4)  # At most one for two links of the graph.
    sample = np.arange(min(len(ends.values), max(int(share * sampled), 30), 3000))
    sample = sample * SCATTER % max(len(ends.values), 1)
    nodes = graph.node[groups[np.searchsorted(ends.starts, sample, "right") - 1]]
    bodies, recall = _likely_shapes(graph, relation, relations, nodes, ends.values[sample], stop)
    budget = int(min(share * COUNTING_STEPS, STEPS_A_LINK * len(ends.values)) / max(len(recall), 1))
    counts = count_paths(
        graph, bodies, relation, graph.node[groups], LEAST_PROBABILITY, int(np.clip(budget, *STEPS_A_SHAPE))
    )
    confidence = counts.support / (counts.cases + UNSEEN)
    useful = np.flatnonzero(counts.support > 1)
    useful = useful[np.argsort(-(recall * confidence)[useful], kind="stable")][:RULES_KEPT]
    cost = (counts.steps / np.maximum(counts.starts, 1))[useful]
    kept = useful[np.cumsum(cost) - cost <= STEPS_A_QUESTION]
    kept = kept[np.argsort(-confidence[kept], kind="stable")]
    return taken(bodies, kept), confidence[kept], (counts.arrived / (counts.walked + 1))[kept]


def _likely_shapes(
    graph: Adjacency, relation: int, relations: int, nodes: Ints, ends: Ints, stop: Flag
) -> tuple[Rows, Floats]:
    """The shapes of the paths between the ends of some links, and how many of those each one joins."""
    degree = len(graph.ends.values) / max(int(np.count_nonzero(graph.mass)), 1)
    base = relations + 1
    longest = min(LONGEST - sum(degree > most for most in SPARSE_DEGREES), 62 // base.bit_length())
    code, links, last = np.zeros((3, SHAPE_SLOTS), np.int64)
    shapes, trees = (
        _Shapes(code, links, last, np.zeros(SHAPE_SLOTS)),
        (new_tree(TREE_PATHS), new_tree(TREE_PATHS)),
    )
    _collect_shapes(graph, nodes, ends, longest, base, trees, shapes, stop)
    found = np.flatnonzero((links > 1) & (code != relation + 1))
    found = found[np.lexsort((code[found], -shapes.weight[found]))]
    found = found[: int(np.clip(2 * len(nodes), 100, SHAPES_TRIED))]
    digits = code[found, None] // base ** np.arange(longest) % base
    return from_sizes(np.count_nonzero(digits, axis=1), digits[digits > 0] - 1), links[found].astype(float)


@kernel
def _collect_shapes(
    graph: Adjacency,
    nodes: Ints,
    ends: Ints,
    longest: int,
    base: int,
    trees: tuple[Tree, Tree],
    shapes: _Shapes,
    stop: Flag,
) -> None:
    """Paths are joined from two halves, of which the first is as long as the second or one step longer."""
    ahead, behind = trees
    codes, links, last, weight = shapes
    latest, before = np.zeros(len(graph.mass), np.int32), np.zeros(len(behind.node), np.int32)
    filled = 0
    for link in range(len(nodes)):
        if stopped(stop):
            return
        halves = spread(graph, wide(ends[link]), longest // 2, LEAST_PROBABILITY, behind)
        for j in range(halves):
            before[j], latest[behind.node[j]] = latest[behind.node[j]], j + 1
        for i in range(1, spread(graph, wide(nodes[link]), (longest + 1) // 2, LEAST_PROBABILITY, ahead)):
            j = wide(latest[ahead.node[i]]) - 1
            while j >= 0:
                code = _code(ahead, i, behind, j, base) if 0 <= ahead.length[i] - behind.length[j] <= 1 else 0
                slot = code % (len(codes) - 19)
                while codes[slot] != 0 and codes[slot] != code:
                    slot = (slot + 1) % len(codes)
                if code and last[slot] != link + 1 and (codes[slot] or 2 * filled < len(codes)):
                    filled += codes[slot] == 0
                    codes[slot], last[slot] = code, link + 1
                    links[slot] += 1
                    weight[slot] += (ahead.probability[i] * behind.probability[j]) ** 0.25
                j = wide(before[j]) - 1
        for j in range(halves):
            latest[behind.node[j]] = 0


@bare_step
def _code(ahead: Tree, i: int, behind: Tree, j: int, base: int) -> int:
    """The relations of two halves as digits, the first lowest; 0 if the halves cross."""
    code, unit, back = 0, 1, j
    while back > 0:
        code += unit * ((behind.relation[back] ^ 1) + 1)
        unit, back, other = unit * base, wide(behind.parent[back]), i
        while other >= 0:
            if ahead.node[other] == behind.node[back]:
                return 0
            other = wide(ahead.parent[other])
    while i > 0:
        code, i = code * base + ahead.relation[i] + 1, wide(ahead.parent[i])
    return code


@bare_kernel
def _count(
    graph: Adjacency,
    bodies: Rows,
    relation: int,
    starts: Ints,
    least: float,
    budget: int,
    scratch: tuple[Reach, Ints, Longs],
    counts: Counts,
) -> None:
    """Starts are the outer loop, so that the ends of each are marked once for all shapes."""
    reach, linked_to, open_shapes = scratch
    left = len(open_shapes)
    for turn in range(len(starts)):
        if left == 0:
            return
        start = wide(starts[turn * SCATTER % len(starts)])
        for group in range(graph.first[start], graph.first[start + 1]):
            if graph.relation[group] == relation:
                for i in range(graph.ends.starts[group], graph.ends.starts[group + 1]):
                    linked_to[graph.ends.values[i]] = turn + 1
        still_open = 0
        for shape in open_shapes[:left]:
            body = bodies.values[bodies.starts[shape] : bodies.starts[shape + 1]]
            found, steps = follow(graph, body, start, least, budget, reach)
            for i in range(found):
                linked = wide(linked_to[reach.ends[i]] == turn + 1)
                alike = counts.support[shape] if linked else counts.cases[shape] - counts.support[shape]
                if alike < CASES_SHOWN:
                    counts.pairs[shape, linked, alike, 0] = start
                    counts.pairs[shape, linked, alike, 1] = reach.ends[i]
                counts.cases[shape] += 1
                counts.support[shape] += linked
                counts.walked[shape] += reach.probability[i]
                counts.arrived[shape] += linked * reach.probability[i]
            counts.starts[shape] += 1
            counts.steps[shape] += steps
            if counts.steps[shape] < budget:
                open_shapes[still_open] = shape
                still_open += 1
        left = still_open
    for shape in open_shapes[:left]:
        counts.exact[shape] = 1
