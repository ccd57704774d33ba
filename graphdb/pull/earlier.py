"""What was stored earlier and bears on a pull: curators' decisions, runs and their patterns."""

import json
from typing import Any

import polars as pl

from graphlode.graphdb.base.errors import NotFoundError
from graphlode.graphdb.bolt.database import Transaction, rows
from graphlode.graphdb.bolt.expressions import KIND, is_ours
from graphlode.graphdb.model.labels import public_properties
from graphlode.graphdb.model.own_keys import OWN
from graphlode.graphdb.model.selection import Selection
from graphlode.graphdb.model.subgraph import DECISION_COLUMNS, Subgraph


def read_decisions(tx: Transaction, name: str, graph: Subgraph) -> pl.DataFrame:
    """The verdicts in the form of `Subgraph.decisions`. Each goes by its nodes, not their old ids.

    One on a node that was merged counts for the survivor, and of several on a link the last counts.
    So both ends of a merge are its survivor.
    """
    found = rows(
        tx,
        f"""
        MATCH (d:GraphlodeDecision {{{OWN}graph: $graph}})
        WHERE d.{OWN}source IS NOT NULL AND d.{OWN}verdict IS NOT NULL
        MATCH (d)-[:GRAPHLODE_FROM]->(x)-[:GRAPHLODE_MERGED_INTO*0..]->(a:!GraphlodeMerged)
        MATCH (d)-[:GRAPHLODE_TO]->(y)-[:GRAPHLODE_MERGED_INTO*0..]->(b:!GraphlodeMerged)
        WHERE a <> b OR x = y OR d.{OWN}verdict = 'merge'
        RETURN collect([
            {_handle("a", graph)}, d.{OWN}type, {_handle("b", graph)}, d.{OWN}verdict, d.{OWN}kind,
            toFloat(d.{OWN}score), d.{OWN}at.epochSeconds * 1000000 + d.{OWN}at.microsecond
        ]) AS decisions
        """,
        graph=name,
    )[0]["decisions"]
    table = pl.DataFrame(found, dict(DECISION_COLUMNS, at=pl.Int64()), orient="row").cast(DECISION_COLUMNS)
    ends = pl.col("source", "target")
    known = graph.nodes.filter(graph.handles.is_in(pl.concat([table["source"], table["target"]]).implode()))
    ids = dict(zip(known[graph.handles.name], known["id"], strict=True))
    table = table.with_columns(ends.replace_strict(ids, default=None, return_dtype=pl.String))
    link = ["source", "type", "target"]
    counts = pl.struct(link).is_last_distinct() | (pl.col("verdict") == "merge")
    return table.drop_nulls(link).sort("at").filter(counts).sort(link)


def read_patterns(tx: Transaction, name: str, procedure: str, graph: Subgraph) -> list[dict[str, Any]]:
    """The patterns of a procedure's latest run on the whole graph, in the form of `Subgraph.stored`."""
    number = {node: place for place, node in enumerate(graph.handles)}
    runs = (run for run, of, chosen in _runs(tx, name) if of == procedure and not chosen.lists_nodes)
    found = rows(
        tx,
        f"""
        MATCH (:GraphlodeRun {{graph: $graph, id: $run}})-[:FOUND]->(p:GraphlodePattern)
        RETURN properties(p) AS pattern, {KIND} AS kind,
            [(p)-[r]->(n) | [type(r), {_handle("n", graph)}]] AS relationships
        """,
        graph=name,
        run=next(runs, None),
    )
    patterns = []
    for row in sorted(found, key=lambda row: row["pattern"]["rank"]):
        relationships: dict[str, list[int]] = {}
        for kind, node in sorted(pair for pair in row["relationships"] if pair[1] in number):
            relationships.setdefault(kind, []).append(number[node])
        own = public_properties(row["pattern"])
        patterns.append({**own, "kind": row["kind"], "relationships": relationships})
    return patterns


def read_members(tx: Transaction, name: str, pattern: str) -> tuple[list[int], Selection]:
    """The internal ids of a pattern's members, or else of all nodes that it points to; and its run's data."""
    found = rows(
        tx,
        f"""
        MATCH (run:GraphlodeRun)-[:FOUND]->(p:GraphlodePattern {{graph: $graph, id: $pattern}})
        RETURN run.selection AS selection, [(p)-[:HAS_MEMBER]->(x) | id(x)] AS members,
            [(p)-->(x) WHERE NOT {is_ours("x")} | id(x)] AS nodes
        """,
        graph=name,
        pattern=pattern,
    )
    if not found:
        raise NotFoundError(
            f"The graph {name!r} has no pattern {pattern!r}: `graphlode export patterns` lists their ids."
        )
    members = found[0]["members"] or found[0]["nodes"]
    return sorted(set(members)), Selection(name, **json.loads(found[0]["selection"]))


def _runs(tx: Transaction, name: str) -> list[tuple[str, str, Selection]]:
    """The id, procedure and selection of each run, newest first."""
    found = rows(
        tx,
        "MATCH (r:GraphlodeRun {graph: $graph}) WHERE r.id IS NOT NULL "
        "RETURN r.id AS id, r.procedure AS procedure, r.selection AS selection ORDER BY r.started DESC",
        graph=name,
    )
    return [(row["id"], row["procedure"], Selection(name, **json.loads(row["selection"]))) for row in found]


def _handle(variable: str, graph: Subgraph) -> str:
    return f"{variable}.id" if graph.loaded else f"elementId({variable})"
