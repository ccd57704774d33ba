"""The absent cells of the linked blocks, as additions for curators to decide."""

from collections.abc import Callable
from functools import cache

import numpy as np

from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.coclusters.describe import Side
from graphlode.procedures.coclusters.holes import dense_holes
from graphlode.procedures.shared.links import link_pattern
from graphlode.procedures.shared.rows import sizes

# The order by degree looks at this many holes beyond those that are wanted.
SPARE_HOLES = 1_000_000


def missing_links(
    graph: Subgraph, sources: Side, targets: Side, threshold: float, most: int
) -> list[Pattern]:
    """The densest blocks first, and in each the busiest nodes; without self-links and decided links."""
    if not most:
        return []
    blocks, density = sources.blocks, sources.blocks.density
    rows, columns = dense_holes(blocks, float(np.nextafter(threshold, 1)), most + SPARE_HOLES)
    degrees = sizes(blocks.matrix.rows)[rows] * sizes(blocks.matrix.columns)[columns]
    order = np.lexsort((-degrees, -density[blocks.of_row[rows], blocks.of_column[columns]]))
    decided = set(graph.decisions.select("source", "type", "target").iter_rows())
    commonest_type, links = _commonest_types(graph, sources, targets), list[Pattern]()
    for row, column in zip(rows[order], columns[order], strict=True):
        source, target = sources.nodes[row], targets.nodes[column]
        g, h = blocks.of_row[row], blocks.of_column[column]
        kind = commonest_type(g, h) if targets.types is None else targets.types[column]
        if source == target or (graph.ids[source], graph.type_names[kind], graph.ids[target]) in decided:
            continue
        ends = [sources.groups[g], targets.groups[h]]
        cells = blocks.table.heights[g] * blocks.table.widths[h]
        reason = (
            f"{blocks.table.edges[g, h]:,} of the {cells:,} possible links from “{ends[0].name}” "
            f"to “{ends[1].name}” exist."
        )
        share, support = float(density[g, h]), [Relationships("SUPPORTED_BY", ends)]
        link = source, kind, target
        links.append(
            link_pattern(
                "MissingLink", graph, link, score=share, reason=reason, support=support, confidence=share
            )
        )
        if len(links) == most:
            break
    return links


def _commonest_types(graph: Subgraph, sources: Side, targets: Side) -> Callable[[int, int], int]:
    """The commonest edge type of a block, where types are merged."""

    @cache
    def edges_from(g: int) -> tuple[np.ndarray, np.ndarray]:
        own = np.isin(graph.source, sources.nodes[sources.blocks.of_row == g])
        return targets.blocks.of_row[np.searchsorted(targets.nodes, graph.target[own])], graph.edge_type[own]

    @cache
    def commonest(g: int, h: int) -> int:
        groups, types = edges_from(g)
        return int(np.bincount(types[groups == h]).argmax())

    return commonest
