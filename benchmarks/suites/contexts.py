"""Contextual subgraphs on real and generated bike trips, with two threads and compiled kernels.

Vélo'v is 100,000 trips in Lyon with 11 attributes (Kaytoue et al.), mined with `--min-weight 10
--min-vertices 3 --min-edges 2 --max-overlap 1`. Its time is all but reading the file, one shuffle included:
the best of three runs.

Planted patterns come from the generator of the paper's section 5.1 at its default size, five in each of 3
million trips, and are mined with no parameters. S is the paper's mean of the members' Jaccard and the
contexts' agreement. A planted pattern has the S of its best match, and counts as recovered from 0.5 on.

The large tables resemble the paper's Vélo'v data: 348 stations, riders with habits, nine attributes of the
trip and, in the smaller table, five of each end. They and the 344,708 Citi Bike trips of Jersey City are
mined with no parameters, and the time is that of the whole command: reading Parquet, or pulling from Neo4j
and writing back.
The paper's thresholds are `--min-weight 6 --min-vertices 2`.
"""

from statistics import median

from benchmarks.harness import Bench, best_seconds
from benchmarks.trips import city_trips, planted_trips
from graphlode import mine_files
from graphlode.graphdb.model.assemble import assemble
from graphlode.graphdb.model.batches import Edges
from graphlode.graphdb.model.selection import Selection, View
from graphlode.procedures.contexts import ContextParameters
from graphlode.procedures.contexts.mine import mine
from graphlode.procedures.significance.assessment import assess
from graphlode.procedures.work import Work


def run(bench: Bench) -> None:
    _velov(bench)
    _planted(bench)
    _city(bench, 565_000, with_stations=True, seconds=60)
    _city(bench, 6_700_000, with_stations=False, seconds=120)
    _citi_bike(bench)


def _velov(bench: Bench) -> None:
    limits = ContextParameters(min_weight=10, min_vertices=3, min_edges=2, max_overlap=1)
    result = mine_files(
        "contexts", bench.data("bike-velov/trips.csv.xz"), **limits.model_dump(exclude_unset=True)
    )
    bench.figure("Vélo'v: patterns", result.run.found)
    bench.figure("Vélo'v: difference from the 2,109 of brute force", abs(result.run.found - 2109), at_most=0)
    bench.figure(
        "Vélo'v: mining", best_seconds(lambda: mine(result.graph, limits, Work(2)), 3), "s", at_most=1
    )
    for name, level in (("", None), (" at `--significance 0.05`", 0.05)):
        update = {"count": True, "shuffles": 40, "significance": level}
        counting = limits.model_copy(update=update)
        findings = mine(result.graph, counting, Work(2))
        assess(findings, counting, Work(2))
        if level:
            bench.figure(f"Vélo'v: patterns{name}", findings.found)
        bench.figure(f"Vélo'v: patterns a shuffle{name}", findings.summary["patterns_if_shuffled"])


def _planted(bench: Bench) -> None:
    for noise, seeds in ((0.1, (0, 1, 2)), (1, (3,))):
        of_planted, of_found = list[float](), list[float]()
        for seed in seeds:
            table, planted = planted_trips(seed, noise=noise)
            graph = assemble([Edges("TRIP", table, parallel=True)], Selection(), View(edge_attributes=True))
            found = [
                pattern.record for pattern in mine(graph, ContextParameters(shuffles=0), Work(2)).patterns
            ]
            of_planted += [max(map(hidden.similarity, found), default=0) for hidden in planted]
            of_found += [max(hidden.similarity(pattern) for hidden in planted) for pattern in found]
        if noise < 1:
            bench.figure("Noise 0.1: median S of 15 planted patterns", median(of_planted), at_least=0.9)
            bench.figure("Noise 0.1: median S of the patterns found", median(of_found or [0]), at_least=0.9)
        else:
            bench.figure("Noise 1: planted patterns recovered", sum(s >= 0.5 for s in of_planted), at_most=0)
            bench.figure("Noise 1: patterns found", len(of_found))


def _city(bench: Bench, trips: int, *, with_stations: bool, seconds: int) -> None:
    paths = bench.scratch / "trips.parquet", bench.scratch / "stations.parquet"
    for table, path in zip(city_trips(0, trips), paths, strict=True):
        table.write_parquet(path)
    nodes = ("--nodes", paths[1]) if with_stations else ()
    command = ("mine", "contexts", "--file", paths[0], *nodes, "--threads", 2)
    usage = bench.graphlode(*command)
    name = f"{trips:,} trips with {19 if with_stations else 9} attributes"
    bench.figure(name, usage.seconds, "s", at_most=seconds)
    bench.figure(f"{name}: CPU time", usage.cpu_seconds, "s")
    bench.figure(f"{name}: peak memory", usage.peak_mb, "MB", at_most=4000)
    if with_stations:
        usage = bench.graphlode(*command, "--min-weight", 6, "--min-vertices", 2, "--count", "--shuffles", 0)
        bench.figure(f"{name}: patterns at the paper's thresholds", int(usage.output))
        bench.figure(f"{name}: counting those", usage.seconds, "s")
        bench.figure(f"{name}: counting those, CPU time", usage.cpu_seconds, "s")


def _citi_bike(bench: Bench) -> None:
    bench.lode.load("trips", bench.data("bike-citibike-jc"), graph="bikes")
    usage = bench.graphlode("mine", "contexts", "--graph", "bikes", "--threads", 2)
    bench.figure("Citi Bike: pull, mine and write", usage.seconds, "s", at_most=20)
