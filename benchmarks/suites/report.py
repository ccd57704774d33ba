"""The time and memory of `graphlode profile` and `graphlode report` on a user's own data in Neo4j.

The graphs are Microsoft's Northwind and Neo4j's POLE example. All are whole commands with no options. The
first report has an empty cache of kernels, and meets a Neo4j that has planned none of its queries. The
profile is the better of two runs.
"""

from benchmarks.harness import Bench
from benchmarks.property_graphs import PropertyGraph


def run(bench: Bench) -> None:
    command = "report", "--out", bench.scratch / "report.html"
    kernels = {"NUMBA_CACHE_DIR": str(bench.scratch / "kernels")}

    PropertyGraph.read(bench.data("property-graphs") / "northwind").create(bench.database)
    first, again = (bench.graphlode(*command, env=kernels).seconds for _ in range(2))
    bench.figure("Northwind: the first report, with nothing compiled", first, "s", at_most=60)
    bench.figure("Northwind: the report", again, "s", at_most=20)

    bench.database.run("MATCH (n) DETACH DELETE n")
    PropertyGraph.read(bench.data("property-graphs") / "pole").create(bench.database)
    bench.figure(
        "POLE: the profile", min(bench.graphlode("profile").seconds for _ in range(2)), "s", at_most=3
    )
    usage = bench.graphlode(*command)
    bench.figure("POLE: the report", usage.seconds, "s", at_most=90)
    bench.figure("POLE: memory of the report", usage.peak_mb, "MB", at_most=2000)
    bench.figure("POLE: size of the report", command[-1].stat().st_size / 1e6, "MB", at_most=5)
