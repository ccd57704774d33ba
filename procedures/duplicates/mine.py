"""Duplicates as findings."""

import numpy as np
import polars as pl

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.columns import text_column
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.duplicates import SAME_AS, DuplicateParameters
from graphlode.procedures.duplicates.describe import describe, ranked_pairs
from graphlode.procedures.duplicates.fields import blocks
from graphlode.procedures.duplicates.neighbours import Links
from graphlode.procedures.duplicates.search import Known, search
from graphlode.procedures.findings import Findings
from graphlode.procedures.shared.blas import serial_blas
from graphlode.procedures.shared.types import Bools, Longs
from graphlode.procedures.work import Work

# The types that say that two nodes are the same.
_SAME_TYPES = (SAME_AS, "owl__sameAs")


def mine(graph: Subgraph, parameters: DuplicateParameters, work: Work) -> Findings:
    """Rank the pairs of nodes by their chance of being the same thing."""
    across = parameters.across
    _check_properties(graph, "--ignore", [name for name in parameters.ignore if name != "name"])
    origins = None if across is None else _origins(graph, across)
    says_same = np.isin(
        graph.edge_type, [n for n, name in enumerate(graph.type_names) if name in _SAME_TYPES]
    )
    work.control.stage("Reading names and properties")
    work.control.check()
    compared = blocks(graph, [*parameters.ignore, *filter(None, [across])])
    links = Links(graph, ~says_same)
    with serial_blas():
        searches = search(compared, links, origins, _known(graph, says_same), parameters.seed, work)

    pairs = ranked_pairs(graph, searches, links)
    likely = pairs.filter(pl.col("group").is_not_null())
    summary = {
        "nodes": graph.node_count,
        "compared": sum(len(one.keys) for one in searches),
        "likely": likely.height,
        "groups": likely["group"].n_unique(),
        "highest_score": round(pairs["score"][0], 3) if pairs.height else 0.0,
    }
    pairs = pairs.filter(pl.col("score") >= parameters.min_score)
    notes = [] if work.incomplete else [_outcome(graph, likely, pairs.height, parameters)]
    if across and not summary["compared"]:
        notes.append(f"No label has alike nodes with different values of {across}.")
    if across and (missing := graph.node_attributes[across].null_count()):
        notes.append(f"Nodes without {across} count as one more origin ({missing:,} here).")
    findings = Findings([], pairs.height, summary, notes)
    if not parameters.count:
        findings.patterns = describe(graph, searches, links, pairs.head(parameters.top or pairs.height))
    return findings


def _check_properties(graph: Subgraph, flag: str, names: list[str]) -> None:
    held = graph.node_attributes.columns
    for name in names:
        if name not in held:
            hint = f"they have {listing(held, 8)}" if held else "they have none but their names"
            raise InputError(f"{flag}: no node has the property {name!r}; {hint}.")


def _origins(graph: Subgraph, name: str) -> Longs:
    _check_properties(graph, "--across", [name])
    column = graph.node_attributes[name]
    if column.dtype.is_nested():
        raise InputError(f"--across needs one value for each node, but {name!r} holds lists.")
    if column.n_unique() < 2:
        raise InputError(f"--across: all nodes have the same {name}, so there is no pair to compare.")
    return text_column(column).rank("dense").cast(pl.Int64).fill_null(0).to_numpy()


def _known(graph: Subgraph, says_same: Bools) -> Known:
    """The pairs that the graph links as the same, and those that curators have decided. The latest counts."""
    ends = zip(graph.source[says_same].tolist(), graph.target[says_same].tolist(), strict=True)
    same, survivors = {(min(pair), max(pair)): True for pair in ends}, []
    decided = graph.decisions.filter(pl.col("type") == SAME_AS, pl.col("verdict") != "unsure").sort("at")
    for source, target, verdict, kind in decided.select("source", "target", "verdict", "kind").rows():
        one, other = sorted((graph.number_of[source], graph.number_of[target]))
        if verdict == "merge":
            survivors.append(one)
        else:  # To accept that a link is suspicious is to deny it.
            same[one, other] = (verdict == "accept") != (kind == "SuspiciousLink")
    rows = np.array([(*pair, x) for pair, x in same.items() if pair[0] != pair[1]], np.int64).reshape(-1, 3)
    return Known(rows[:, 0], rows[:, 1], rows[:, 2] > 0, np.array(survivors, np.int64))


def _outcome(graph: Subgraph, likely: pl.DataFrame, listed: int, parameters: DuplicateParameters) -> str:
    nodes, pairs = counted(graph.node_count, "node"), counted(likely.height, "pair")
    if likely.height:
        groups = counted(likely["group"].n_unique(), "group")
        found = f"Among {nodes}, the likely duplicates are {pairs} in {groups}."
    else:
        found = f"Among {nodes}, no undecided pair is likely to be a duplicate."
    return found if listed else f"{found} No pair reaches --min-score {parameters.min_score:g}."
