"""Constraints, with default parameters, on graphs that are held in memory as a pull gives them.

The graphs are Microsoft's Northwind sample, Neo4j's POLE example, what Microsoft's GraphRAG extracted from
"A Christmas Carol", and the links of WN18RR (Dettmers et al.). The first two have real faults, whose true
cases are told by rules made for the purpose: a postcode's first part is its area, and a shifted order has a
digit in its country. These three property graphs were looked at while the procedure was designed.

Each run plants one fault of every kind for which the graph has a place, at a property or type that is drawn
at random. It takes 0.5%, 5% or 15% of the nodes, either scattered or as a batch of consecutive ids. A fault
is found if a constraint of a listed finding returns at least 80% of its nodes, and at least 80% of what it
returns are its nodes, leaving aside what was broken before. A finding is false if it is new, and most of its
violators have nothing to do with any planted fault. Scattered gaps in a property or a relationship look just
like an optional one, so at 15% they are meant to go unreported. It takes about four minutes.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any

import polars as pl

from benchmarks.harness import Bench
from benchmarks.planted_faults import Fault, Planter
from benchmarks.property_graphs import PropertyGraph
from graphlode.procedures.constraints import ConstraintParameters
from graphlode.procedures.constraints.data import Data
from graphlode.procedures.constraints.kinds.definitions import from_definition
from graphlode.procedures.constraints.mine import mine
from graphlode.procedures.work import Work

RATES = (0.005, 0.05, 0.15)
SEEDS = (1, 2)
# A finding: by the sentence of each of its constraints, the ids of the violators. The first is its lead.
Finding = dict[str, set[str]]


def run(bench: Bench) -> None:
    graphs = {
        name: PropertyGraph.read(bench.data("property-graphs") / folder) for name, folder in _FOLDERS.items()
    }
    graphs["WN18RR"] = wordnet(bench)
    before = {name: findings(graph) for name, graph in graphs.items()}
    for name, true in (
        ("Northwind", _shifted_orders(graphs["Northwind"])),
        ("POLE", _misplaced_postcodes(graphs["POLE"])),
    ):
        leads = [next(iter(finding.values())) for finding in before[name]]
        rank = max(range(len(leads)), key=lambda i: len(leads[i] & true))
        bench.figure(f"{name}: rank of the fault at {len(true):,} nodes", rank + 1, at_most=3)
        bench.figure(f"{name}: its recall", len(leads[rank] & true) / len(true), at_least=0.95)
        bench.figure(f"{name}: its precision", len(leads[rank] & true) / len(leads[rank]), at_least=0.95)
    for name, found in before.items():
        bench.figure(f"{name} with nothing planted: broken constraints", len(found), at_most=10)

    rows, false = [], {}
    for (name, graph), rate, batch, seed in product(graphs.items(), RATES, (False, True), SEEDS):
        planter = Planter(graph, rate, batch, seed)
        faults = planter.plant()
        after = findings(planter.graph)
        rows += [(x.kind, rate, batch, is_found(x, after, before[name])) for x in faults]
        false[name, rate, batch, seed] = len(list(false_findings(faults, after, before[name])))
    table = pl.DataFrame(rows, ["kind", "rate", "batch", "found"], orient="row").sort("kind", "rate", "batch")
    for (kind, rate), part in table.group_by("kind", "rate", maintain_order=True):
        bench.figure(f"`{kind}` at {rate:.1%}: found, of {part.height}", part.filter("found").height)
    for (rate, batch), part in table.sort("rate", "batch").group_by("rate", "batch", maintain_order=True):
        title = (
            f"All {part.height} faults at {rate:.1%}, {'in batches' if batch else 'scattered'}: share found"
        )
        bench.figure(title, part.filter("found").height / part.height)
    bench.figure(f"False findings in all {len(false)} runs", sum(false.values()))
    bench.figure("False findings in the worst run", max(false.values()))


_FOLDERS = {"Northwind": "northwind", "POLE": "pole", "Christmas Carol": "graphrag-carol"}


def wordnet(bench: Bench) -> PropertyGraph:
    files = sorted(bench.data("wn18rr").glob("*.gz"))
    links = pl.concat(pl.read_csv(x, separator="\t", has_header=False, infer_schema=False) for x in files)
    keys = sorted({*links[:, 0], *links[:, 2]})
    return PropertyGraph(
        [{"key": key, "labels": ["Synset"], "properties": {}} for key in keys],
        [{"source": a, "type": kind, "target": b, "properties": {}} for a, kind, b in links.iter_rows()],
    )


def findings(graph: PropertyGraph) -> list[Finding]:
    data = Data(graph.subgraph())

    def violators(record: dict[str, Any]) -> set[str]:
        return set(data.graph.ids[from_definition(record["definition"]).evaluate(data).violators])

    broken = [x.as_json(0) for x in mine(data.graph, ConstraintParameters(), Work()).patterns if x.score]
    return [{record["name"]: violators(record) for record in (x, *x["related"])} for x in broken]


def is_found(fault: Fault, after: list[Finding], before: list[Finding]) -> bool:
    earlier = [nodes for finding in before for nodes in finding.values()]
    culprits = set(map(str, fault.culprits))
    for nodes in (nodes for finding in after for nodes in finding.values()):
        old = max(earlier, key=lambda x: len(x & nodes) / len(x | nodes), default=set())
        new = nodes - old if 2 * len(old & nodes) > len(old) else nodes
        if len(nodes & culprits) >= 0.8 * len(culprits) and len(new & culprits) >= 0.8 * len(new) > 0:
            return True
    return False


def false_findings(faults: list[Fault], after: list[Finding], before: list[Finding]) -> Iterator[str]:
    causes = [set(map(str, fault.touched)) for fault in faults]
    earlier = [nodes for finding in before for nodes in finding.values()]
    for name, nodes in (next(iter(finding.items())) for finding in after):
        if not any(2 * len(nodes & cause) > len(nodes) for cause in (*causes, *earlier)):
            yield name


def _shifted_orders(graph: PropertyGraph) -> set[str]:
    countries = ((node["key"], node["properties"].get("shipCountry", "")) for node in graph.nodes)
    return {str(key) for key, country in countries if any(map(str.isdigit, country))}


def _misplaced_postcodes(graph: PropertyGraph) -> set[str]:
    own = {node["key"]: node["properties"] for node in graph.nodes}
    links = (link for link in graph.relationships if link["type"] == "POSTCODE_IN_AREA")
    return {
        str(x["source"]) for x in links if own[x["source"]]["code"].split()[0] != own[x["target"]]["areaCode"]
    }
