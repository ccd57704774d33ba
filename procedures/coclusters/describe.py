"""The groups of both sides as patterns."""

from typing import NamedTuple

import numpy as np

from graphlode.graphdb.base.wording import counted, listing, percent
from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.coclusters.blocks import Blocks
from graphlode.procedures.coclusters.summary import bits_saved, corrections, fitting_edges, layout
from graphlode.procedures.shared.naming import lead_with_shared_phrases, members_record, tell_apart
from graphlode.procedures.shared.rows import from_sizes, row_of, sizes
from graphlode.procedures.shared.types import Ints


class Side(NamedTuple):
    """One side of the matrix: the blocks with it as their rows, each row's node, and each group's pattern.

    Where targets are told apart by the type of their edges, `types` holds that of each row.
    """

    blocks: Blocks
    nodes: Ints
    groups: list[Pattern]
    types: Ints | None


def describe(
    graph: Subgraph, blocks: Blocks, nodes: tuple[Ints, Ints], types: Ints | None, threshold: float
) -> tuple[list[Pattern], Side, Side]:
    """All groups, best first, and the sides of the sources and of the targets.

    `nodes` are those of the rows and of the columns, and `types` those of the columns, if they have any.
    """
    sources = _side(graph, "source", blocks, nodes[0], None, threshold)
    targets = _side(graph, "target", blocks.flipped, nodes[1], types, threshold)
    ranked = sorted(
        sources.groups + targets.groups,
        key=lambda group: (-round(group.score, 6), group.record["side"], group.record["members"][0]),
    )
    tell_apart(graph, ranked)
    rank = {group: place for place, group in enumerate(ranked, 1)}
    positions = layout(blocks)
    for side, other, position in ((sources, targets, positions[0]), (targets, sources, positions[1])):
        density, edges = side.blocks.density, side.blocks.table.edges
        saved = bits_saved(side.blocks)
        for g, group in enumerate(side.groups):
            order = np.argsort(-saved[g], kind="stable")
            linked = order[density[g, order] > threshold]
            partners = [other.groups[h] for h in linked]
            columns = {
                "density": density[g, linked].tolist(),
                "edges": edges[g, linked].tolist(),
                "full": (density[g, linked] > 0.5).tolist(),
            }
            group.record["linked"] = [
                dict(zip(("group", *columns), values, strict=True))
                for values in zip((rank[partner] for partner in partners), *columns.values(), strict=True)
            ]
            group.properties["position"] = int(position[g])
            if partners:
                share = percent(edges[g, linked[0]] / edges[g].sum())
                group.detail += (
                    f" with {share} of their links {'to' if side is sources else 'from'} "
                    f"“{partners[0].name}”, at a density of {percent(density[g, linked[0]])}"
                )
            if len(partners) > 1:
                group.detail += f"; linked to {counted(len(partners), 'group')} in all"
            if side is sources:
                group.relationships.append(Relationships("CONNECTS", partners, columns))
                group.properties["densities"] = density[g, np.argsort(positions[1])].tolist()
    return ranked, sources, targets


def _side(
    graph: Subgraph, side: str, blocks: Blocks, nodes: Ints, types: Ints | None, threshold: float
) -> Side:
    # The members with the most edges in linked blocks come first, and name the group.
    linked = blocks.density > threshold
    fit = fitting_edges(blocks, linked)
    order = np.lexsort((-sizes(blocks.matrix.rows), -fit, blocks.of_row))
    by_group = from_sizes(blocks.table.heights, order)
    groups = []
    for g, score in enumerate(bits_saved(blocks).sum(axis=1, where=linked).tolist()):
        rows = row_of(by_group, g)
        members = nodes[rows]
        typed = {} if types is None else {"type": [graph.type_names[kind] for kind in types[rows]]}
        groups.append(
            Pattern(
                kind="CoCluster",
                name=_name(graph, members, typed.get("type")),
                score=score,
                detail=counted(len(members), side),
                trivial=blocks.shape[0] == 1,
                properties={"side": side, "size": len(members)},
                relationships=[Relationships("HAS_MEMBER", members, typed)],
                record={"side": side, **members_record(graph, members)},
            )
        )
        if typed:
            groups[-1].record["types"] = typed["type"]
    lead_with_shared_phrases(graph, groups, nodes)
    return Side(blocks, nodes, groups, types)


def _name(graph: Subgraph, members: Ints, types: list[str] | None) -> str:
    names = graph.names[members]
    if types is None:
        return listing(names)
    if len(set(types)) == 1:
        return f"{listing(names)} ({types[0]})"
    return listing([f"{name} ({kind})" for name, kind in zip(names, types, strict=True)])


def list_corrections(graph: Subgraph, sources: Side, targets: Side) -> None:
    """Add to each source group's record the links that its full blocks lack, and those outside them."""
    for g, group in enumerate(sources.groups):
        for key, cells in zip(("missing", "extra"), corrections(sources.blocks, g), strict=True):
            ends = np.column_stack((sources.nodes[cells[:, 0]], targets.nodes[cells[:, 1]]))
            group.record[key] = graph.ids[ends].tolist()
            if targets.types is not None:
                for link, kind in zip(group.record[key], targets.types[cells[:, 1]], strict=True):
                    link.append(graph.type_names[kind])
