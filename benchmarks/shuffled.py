"""Real graphs beside copies that a peer has shuffled, so that our own shuffle does not judge itself."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.harness import Bench
from graphlode import Control, mine_files
from graphlode.graphdb.model.selection import Selection
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.runner import Result, run_on
from graphlode.python.files import make_request

DATA_SETS = {
    "CoDEx-S": ("codex-s/train.txt.gz", "edges"),
    "Wikispeedia": ("wikispeedia", "wikipedia"),
    "DrugBank": ("drugbank-tables", "drugbank"),
    "Yeast": ("graphs/collins2007.txt.xz", "edges"),
}
CURVEBALL_ROUNDS = 20


def real_and_shuffled(bench: Bench) -> Iterator[tuple[str, Subgraph, Subgraph]]:
    for name, (path, loader) in DATA_SETS.items():
        graph = mine_files("concepts", bench.data(path), format=loader, count=True).graph
        yield name, graph, shuffled_by_type(graph)


def shuffled_by_type(graph: Subgraph) -> Subgraph:
    """Each type by NetworKit's Global Curveball, which keeps in-degrees and out-degrees and nothing else."""
    import networkit

    networkit.setSeed(1, False)
    parts = []
    for kind in range(len(graph.type_names)):
        own = (graph.edge_type == kind) & (graph.source != graph.target)
        pairs = np.unique(np.column_stack((graph.source[own], graph.target[own])), axis=0)
        theirs = networkit_graph(pairs, True)  # The algorithm does not keep it alive.
        algorithm = networkit.randomization.GlobalCurveball(theirs, CURVEBALL_ROUNDS)
        pairs = np.array(list(algorithm.run().getGraph().iterEdges()), np.int32).reshape(-1, 2)
        parts.append(np.insert(pairs, 1, kind, axis=1))
    return with_triples(graph, np.concatenate(parts))


def with_triples(graph: Subgraph, triples: np.ndarray) -> Subgraph:
    source, kind, target = np.unique(triples, axis=0).astype(np.int32).T.copy()
    return replace(graph, source=source, edge_type=kind, target=target)


def networkit_graph(pairs: np.ndarray, directed: bool) -> Any:
    import networkit

    graph = networkit.Graph(int(pairs.max(initial=0)) + 1, directed=directed)
    graph.addEdges(tuple(pairs.astype(np.uint64).T.copy()))
    return graph


def mined(procedure: str, graph: Subgraph, **parameters: Any) -> Result:
    return run_on(lambda view: graph, make_request(procedure, parameters, Selection("file")), Control())


def compare(bench: Bench, name: str, procedure: str, graph: Subgraph, copy: Subgraph) -> None:
    """Record how many patterns of a default run are significant in a graph and in its shuffled copy."""
    real, null = ([bool(p.significant) for p in mined(procedure, some).patterns] for some in (graph, copy))
    bench.figure(f"{name}, {procedure}: kept", len(real))
    if real:
        bench.figure(f"{name}, {procedure}: significant", sum(real))
        bench.figure(f"{name}, {procedure}: significant of the best 100", sum(real[:100]), at_least=51)
    bench.figure(f"{name}, {procedure}: kept when shuffled", len(null))
    bench.figure(f"{name}, {procedure}: significant when shuffled", sum(null), at_most=sum(real) // 50)
