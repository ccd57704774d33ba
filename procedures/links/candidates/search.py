"""The search from an asked node: it finds the likeliest candidates, and measures them or given ones."""

from typing import Any, NamedTuple

import numpy as np

from graphlode.procedures.links.features.implications import (
    Profile,
    fill_profile,
    new_profile,
    tally_rules,
    weigh_converse,
)
from graphlode.procedures.links.features.paths import LEAST_PROBABILITY, TREE_PATHS, WALK_STEPS, PathRules
from graphlode.procedures.links.features.peers import Peers, find_peers, new_peers, weigh_peers
from graphlode.procedures.links.features.records import DETAIL, TALLY, Records, Tallies, reached
from graphlode.procedures.links.features.relations import Relation
from graphlode.procedures.links.features.walks import (
    LONGEST,
    Reach,
    Tree,
    follow,
    new_reach,
    new_tree,
    spread,
)
from graphlode.procedures.links.triples import Adjacency, Numbers, Table
from graphlode.procedures.shared.jit import stopped, wide
from graphlode.procedures.shared.rows import Rows, taken
from graphlode.procedures.shared.types import Bools, Flag, Ints
from graphlode.procedures.shared.unsafe.bare import bare_kernel, bare_step

# In choosing candidates, being the best of a question by one measure counts as much as this confidence.
BEST_OF_ITS_KIND = 0.15


class Wanted(NamedTuple):
    """Which links to measure. Each field has a row for each question.

    Attributes:
        ranks: For the most suggested candidates in order, whether each is wanted.
        sought: Answers that are wanted at any of those ranks.
        given: Answers that are wanted, whether they are candidates or not. They come last.
    """

    ranks: Bools
    sought: Rows
    given: Rows

    def take(self, rows: Numbers) -> "Wanted":
        return Wanted(self.ranks[rows], taken(self.sought, rows), taken(self.given, rows))


class _Workspace(NamedTuple):
    """`known` marks a question's known answers with its number plus one, and the sought with minus that."""

    tallies: Tallies
    reach: Reach
    tree: Tree
    profile: Profile
    peers: Peers
    known: Ints
    both: Ints
    met: Ints
    best: Ints
    best_weight: Table


def search(
    graph: Adjacency, rules: PathRules, relation: Relation, nodes: Ints, wanted: Wanted, stop: Flag
) -> tuple[Records, Records]:
    """A `TALLY` and a `DETAIL` for each of the wanted links of some nodes."""
    count, width = len(graph.mass), wanted.ranks.shape[1]
    known, both, met, tallied, place = np.zeros((5, count + 1), np.int32)
    workspace = _Workspace(
        Tallies(np.zeros(count + 1, TALLY), tallied, place),
        new_reach(count),
        new_tree(TREE_PATHS),
        new_profile(len(graph.node)),
        new_peers(graph),
        known,
        both,
        met,
        np.zeros(width, np.int32),
        np.zeros(width, np.float32),
    )
    most = np.count_nonzero(wanted.ranks) + len(wanted.sought.values) + len(wanted.given.values)
    tallies, details = np.zeros(most, TALLY), np.zeros(most, DETAIL)
    filled = _search(graph, rules, relation, nodes, wanted, workspace, tallies, details, stop)
    return tallies[:filled], details[:filled]


@bare_kernel
def _search(
    graph: Adjacency,
    rules: PathRules,
    relation: Relation,
    nodes: Ints,
    wanted: Wanted,
    space: _Workspace,
    tallies: Records,
    details: Records,
    stop: Flag,
) -> int:
    (of, tallied, place), (ranks, sought, given) = space.tallies, wanted
    filled = 0
    for question in range(len(nodes)):
        if stopped(stop):
            break
        node = wide(nodes[question])
        own, known = wide(relation.group_of[node]), 0
        if own >= 0:
            for i in range(graph.ends.starts[own], graph.ends.starts[own + 1]):
                space.known[graph.ends.values[i]] = question + 1
                known += 1
        for i in range(sought.starts[question], sought.starts[question + 1]):
            space.known[sought.values[i]] = -question - 1
        space.known[node] = question + 1

        _tally_paths(graph, rules, node, relation.number, space.reach, space.tallies)
        _tally_nearness(graph, node, relation.number, space.tree, space.tallies)
        tally_rules(graph, node, relation.number, relation.group_of, space.both, space.met, space.tallies)
        profiled, entries = fill_profile(graph, own, space.profile, space.tallies)
        peers = find_peers(graph, node, relation.group_of, space.peers)
        asked = given.values[given.starts[question] : given.starts[question + 1]]
        for answers in (relation.common, asked):
            for answer in answers:
                reached(tallied, place, wide(answer))
        found, standing = _choose(relation, question, space)

        for i in range(found + len(asked)):
            answer = space.best[i] if i < found else asked[i - found]
            if i < found and not ranks[question, i] and space.known[answer] != -question - 1:
                continue
            tallies[filled], detail = of[place[answer]], details[filled]
            detail.question, detail.rank, detail.answer = question, i, answer
            detail.present = space.known[answer] == question + 1 and answer != node
            _place(detail, standing, space.peers.totals[3])
            weigh_converse(graph, relation.recency, known, profiled, space.profile, detail)
            if relation.holders_of[answer] >= 0:
                holders = wide(relation.holders_of[answer])
                weigh_peers(graph, relation.recency, node, holders, space.peers, detail)
            filled += 1

        for i in range(1, tallied[0] + 1):
            of[i], place[tallied[i]] = of[0], 0
        tallied[0] = 0
        for i in range(1, entries + 1):
            space.profile.latest[space.profile.aspect[i]] = 0
        for i in range(peers):
            space.peers.shared[space.peers.listed[i]] = 0
    return filled


@bare_step
def _tally_paths(
    graph: Adjacency, rules: PathRules, node: int, relation: int, reach: Reach, tallies: Tallies
) -> None:
    (of, nodes, place), (starts, steps) = tallies, rules.bodies
    for rule in range(rules.first[relation], rules.first[relation + 1]):
        body, confidence = steps[starts[rule] : starts[rule + 1]], rules.confidence[rule]
        for i in range(follow(graph, body, node, LEAST_PROBABILITY, wide(WALK_STEPS), reach)[0]):
            tally = of[reached(nodes, place, wide(reach.ends[i]))]
            walk = reach.probability[i] * rules.precision[rule]
            if tally.paths_first == 0:
                tally.paths_first, tally.path_rule = confidence, rule
                for j in range(len(body) - 1):
                    tally.via[j] = reach.via[i, j]
            elif tally.paths_second == 0:
                tally.paths_second = confidence
            tally.paths_any += confidence
            tally.paths_repeated += confidence * (reach.paths[i] - 1) / (reach.paths[i] + 3)
            tally.paths_walk = max(tally.paths_walk, walk)
            tally.paths_walks += walk
            tally.paths_direct = max(tally.paths_direct, confidence * (len(body) == 1))
            tally.paths_short = max(tally.paths_short, confidence * (len(body) == 2))


@bare_step
def _tally_nearness(graph: Adjacency, node: int, relation: int, tree: Tree, tallies: Tallies) -> None:
    of, nodes, place = tallies
    for i in range(1, spread(graph, node, wide(LONGEST + 1), LEAST_PROBABILITY, tree)):
        tally = of[reached(nodes, place, wide(tree.node[i]))]
        length, probability = tree.length[i], tree.probability[i]
        tally.near_1 += probability * (length == 1 and tree.relation[i] != relation)
        tally.near_2 += probability * (length == 2)
        tally.near_3 += probability * (length == 3)
        tally.near_4 += probability * (length > 3)


@bare_step
def _choose(relation: Relation, question: int, space: _Workspace) -> tuple[int, tuple[float, ...]]:
    """Put the most suggested candidates into `space.best`. Returns their number, and the highest measures."""
    (of, nodes, _), known, best, weights = space.tallies, space.known, space.best, space.best_weight
    paths = walks = rules = converse = near = highest = rivals = 1e-9
    for i in range(1, nodes[0] + 1):
        if known[nodes[i]] != question + 1:
            tally = of[i]
            paths, walks = max(paths, tally.paths_first), max(walks, tally.paths_walks)
            rules, converse = max(rules, tally.rules_squares), max(converse, tally.standing_converse)
            near = max(near, tally.near_2 + tally.near_3 + tally.near_4)
    count = 0
    for i in range(1, nodes[0] + 1):
        answer, tally = nodes[i], of[i]
        relative = (
            tally.paths_walks / walks
            + 2 * np.sqrt(tally.rules_squares / rules)
            + np.sqrt(tally.standing_converse / converse)
            + np.sqrt((tally.near_2 + tally.near_3 + tally.near_4) / near)
        )
        weight = tally.paths_first + tally.paths_second + relation.popularity[answer] + 1e-3
        weight = (weight + BEST_OF_ITS_KIND * relative) * relation.prior[answer]
        tally.standing_suggested = weight
        if known[answer] == question + 1:
            continue
        highest, rivals = max(highest, weight), rivals + weight**4
        if count < len(best) or (count and weight > weights[count - 1]):
            count = min(count + 1, len(best))
            place = count - 1
            while place and weights[place - 1] < weight:
                best[place], weights[place] = best[place - 1], weights[place - 1]
                place -= 1
            best[place], weights[place] = answer, weight
    return count, (paths, walks, rules, highest, rivals)


@bare_step
def _place(detail: Any, standing: tuple[float, ...], closest: float) -> None:
    detail.standing_paths, detail.standing_walks, detail.standing_rules = standing[:3]
    detail.standing_best, detail.standing_rivals, detail.standing_closest = standing[3], standing[4], closest
