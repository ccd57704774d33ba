"""Concepts and plexes that are significant in real graphs, and in shuffled copies of them.

The copies are shuffled type by type with NetworKit's Global Curveball, and mined with the defaults. The
target is at most 2% as many significant patterns as in the real graph. Times are the CPU times of whole
commands on files.

Ten patterns of each size are planted in a shuffled copy, on nodes drawn at random: cliques in the yeast
network, and members that all link to the same articles in Wikispeedia. One is found if a significant pattern
has a Jaccard of at least a half with it.

The shuffles are timed on email-Enron without direction, on one thread, the best of three runs. NetworKit's
edge switching tries as many swaps as ours. A shuffle that has mixed well leaves no more edges in place than
one with ten times the swaps.
"""

import time
from collections.abc import Callable
from itertools import combinations, product
from typing import Any

import numpy as np

from benchmarks.harness import Bench, best_seconds
from benchmarks.shuffled import (
    CURVEBALL_ROUNDS,
    DATA_SETS,
    compare,
    mined,
    networkit_graph,
    real_and_shuffled,
    with_triples,
)
from graphlode import mine_files
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.significance.swaps import SWEEPS, Edges, swapped

PLANTED = 10


def run(bench: Bench) -> None:
    copies = {}
    for name, graph, copies[name] in real_and_shuffled(bench):
        path, loader = DATA_SETS[name]
        for procedure in ("concepts", "plexes"):
            compare(bench, name, procedure, graph, copies[name])
            command = ("mine", procedure, "--file", bench.data(path), "--format", loader)
            tested, plain = (
                bench.graphlode(*command, *more).cpu_seconds for more in ([], ["--no-significance"])
            )
            bench.figure(
                f"{name}, {procedure}: time against `--no-significance`", tested / plain, "×", at_most=2
            )
    for size in (4, 5, 6):
        _planted(bench, "plexes", copies["Yeast"], size, 0)
    for members, aspects in ((3, 3), (4, 4), (6, 4)):
        _planted(bench, "concepts", copies["Wikispeedia"], members, aspects)
    _beside_networkit(bench)


def _planted(bench: Bench, procedure: str, graph: Subgraph, members: int, aspects: int) -> None:
    linked = np.intersect1d(graph.source, graph.target)
    groups = np.random.default_rng(0).choice(linked, (PLANTED, members + aspects), replace=False).tolist()
    kind = graph.type_names.index("LINKS_TO")
    added = [
        (a, kind, b)
        for group in groups
        for a, b in (product(group[:members], group[members:]) if aspects else combinations(group, 2))
    ]
    triples = np.concatenate([np.column_stack((graph.source, graph.edge_type, graph.target)), added])
    patterns = mined(procedure, with_triples(graph, triples)).patterns
    what = f"Planted concepts of {members} by {aspects}" if aspects else f"Planted cliques of {members}"
    for outcome, some in (("listed", patterns), ("significant", [p for p in patterns if p.significant])):
        sets = [set(pattern.node_numbers()) for pattern in some]
        found = sum(
            any(2 * len(planted & other) >= len(planted | other) for other in sets)
            for planted in (set(group[:members]) for group in groups)
        )
        bench.figure(f"{what}: {outcome}, of {PLANTED}", found)


def _beside_networkit(bench: Bench) -> None:
    import networkit

    networkit.setNumberOfThreads(1)
    graph = mine_files("concepts", bench.data("graphs/email-Enron.txt.xz"), count=True).graph
    pairs = np.unique(np.sort(np.column_stack((graph.source, graph.target))), axis=0)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    edges = Edges(pairs[:, 0].copy(), pairs[:, 1].copy(), np.array([0, len(pairs)]), np.ones(1, np.bool_))
    theirs, random, stop = networkit_graph(pairs, False), np.random.default_rng(0), np.zeros(1, np.uint8)
    algorithms, before = networkit.randomization, set(map(tuple, pairs.tolist()))

    def switching(swaps: int) -> object:
        algorithm = algorithms.EdgeSwitching(theirs, swaps, False)
        algorithm.run()
        return algorithm.getGraph()

    shuffles: dict[str, Callable[[], Any]] = {
        "graphlode": lambda: swapped(edges, random, stop),
        "NetworKit's edge switching": lambda: switching(SWEEPS),
        "NetworKit's Global Curveball": lambda: (
            algorithms.GlobalCurveball(theirs, CURVEBALL_ROUNDS).run().getGraph()
        ),
        "NetworKit's edge switching, ten times the swaps": lambda: switching(10 * SWEEPS),
    }
    for name, shuffle in shuffles.items():
        result = shuffle()
        after = np.column_stack(result[:2]).tolist() if isinstance(result, Edges) else result.iterEdges()
        left = sum((min(edge), max(edge)) in before for edge in after)
        bench.figure(f"Edges left in place: {name}", 100 * left / len(before), "%")
        if "ten times" not in name:
            bench.figure(f"One shuffle: {name}", best_seconds(shuffle, 3, time.process_time), "s")
