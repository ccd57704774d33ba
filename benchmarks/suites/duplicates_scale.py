"""Duplicates among a million invented people with two million links, on the command line and from files.

One person in fifty is a misspelt copy of another. Such copies are easy to tell, so the F1 shows only that
the index still finds them at this size.
"""

from benchmarks.harness import Bench
from benchmarks.known_duplicates import people, quality
from benchmarks.mined import mine_nodes


def run(bench: Bench) -> None:
    nodes, edges, known = people(1_000_000, seed=0)
    nodes.write_parquet(path := bench.scratch / "nodes.parquet")
    edges.write_parquet(links := bench.scratch / "edges.parquet")
    pairs, usage = mine_nodes(bench, "duplicates", path, "--file", str(links))
    bench.figure("Time", usage.seconds, "s", at_most=180)
    bench.figure("CPU time", usage.cpu_seconds, "s")
    bench.figure("Memory", usage.peak_mb, "MB", at_most=6000)
    bench.figure("F1", quality(pairs, known).f1)
