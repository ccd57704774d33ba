"""Missing links that are significant in real graphs, and in shuffled copies of them.

The copies are shuffled type by type with NetworKit's Global Curveball, and mined with the defaults. The
target is at most 2% as many significant links as in the real graph.
"""

from benchmarks.harness import Bench
from benchmarks.shuffled import compare, real_and_shuffled


def run(bench: Bench) -> None:
    for name, graph, copy in real_and_shuffled(bench):
        compare(bench, name, "links", graph, copy)
