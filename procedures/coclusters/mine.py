"""Co-clusters as findings."""

from itertools import islice
from typing import Any

import numpy as np

from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.coclusters import CoClusterParameters
from graphlode.procedures.coclusters.blocks import Blocks, matrix_of, uncut
from graphlode.procedures.coclusters.describe import describe, list_corrections
from graphlode.procedures.coclusters.missing import missing_links
from graphlode.procedures.coclusters.search import shortest_codes
from graphlode.procedures.coclusters.summary import linked_above
from graphlode.procedures.coclusters.surprise import statistics_of_groups
from graphlode.procedures.coclusters.suspicious import suspicious_links
from graphlode.procedures.findings import Findings
from graphlode.procedures.significance.degrees import against_degrees
from graphlode.procedures.work import Work


def mine(graph: Subgraph, parameters: CoClusterParameters, work: Work) -> Findings:
    """Group the sources and the targets so that the adjacency matrix has the shortest code.

    After Feng, He, Konte, Böhm and Plant, "Summarization-based Mining Bipartite Graphs" (KDD 2012).
    """
    types = None
    if parameters.by_type:
        aspects, columns = np.unique(
            graph.edge_type.astype(np.int64) << 32 | graph.target, return_inverse=True
        )
        matrix, row_nodes, _ = matrix_of(graph.source, columns.astype(np.int32))
        column_nodes, types = (aspects & 0xFFFFFFFF).astype(np.int32), (aspects >> 32).astype(np.int32)
    else:
        matrix, row_nodes, column_nodes = matrix_of(graph.source, graph.target)
    codes = shortest_codes(matrix, parameters.model, parameters.max_groups, parameters.seed, work)
    blocks, threshold = codes[0], parameters.linked_above or linked_above(codes[0])
    findings = Findings([], sum(blocks.shape), _figures(codes, threshold))
    if blocks.shape == (1, 1) and not work.incomplete and parameters.max_groups > 1:
        hint = " On a sparse graph, try --model density." if parameters.model == "summary" else ""
        findings.notes.append(f"No grouping shortens the code, so each side is one group.{hint}")
    elif max(blocks.shape) >= 0.95 * parameters.max_groups:
        findings.notes.append(f"--max-groups {parameters.max_groups} may have kept groups together.")
    if parameters.count:
        return findings

    ranked, sources, targets = describe(graph, blocks, (row_nodes, column_nodes), types, threshold)
    findings.patterns = ranked[: parameters.top or None]
    findings.test = lambda: against_degrees(
        graph, lambda model: statistics_of_groups(model, sources, targets, ranked)
    )
    if parameters.corrections:
        list_corrections(graph, sources, targets)
    links = suspicious_links(graph, sources, targets, threshold)
    findings.unlisted = list(islice(links, parameters.max_suspicious))
    findings.unlisted += missing_links(graph, sources, targets, threshold, parameters.max_missing)
    if blocks.shape != (1, 1):
        findings.notes.append(
            f"{counted(blocks.shape[0], 'group')} of sources and {blocks.shape[1]:,} of targets shorten the "
            f"{_model(blocks)} code from {findings.summary['bits_before']:,.0f} to {blocks.bits:,.0f} bits."
        )
        if (absent := findings.summary["absent_in_linked"]) and not parameters.max_missing:
            findings.notes.append(
                f"The linked blocks lack {counted(absent, 'link')}; --max-missing N puts N up for review."
            )
    if len(graph.type_names) > 1 and not parameters.by_type:
        findings.notes.append(
            f"The {len(graph.type_names):,} edge types were merged; --by-type keeps them apart."
        )
    return findings


def _model(blocks: Blocks) -> str:
    return "density" if blocks.table.by_density else "summary"


def _figures(codes: list[Blocks], threshold: float) -> dict[str, Any]:
    blocks = codes[0]
    edges, linked = blocks.table.edges, blocks.density > threshold
    return {
        "model": _model(blocks),
        "bits_before": uncut(blocks.matrix, blocks.table.by_density).bits,
        "bits_after": blocks.bits,
        **{f"{_model(code)}_bits": code.bits for code in codes},
        "source_groups": blocks.shape[0],
        "target_groups": blocks.shape[1],
        "linked_above": threshold,
        "linked_blocks": int(np.count_nonzero(linked)),
        "absent_in_linked": int((blocks.cells - edges)[linked].sum()),
        "present_elsewhere": int(edges[~linked].sum()),
    }
