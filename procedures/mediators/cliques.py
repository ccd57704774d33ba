"""Themes as pseudo-cliques of the graph of terms that go together."""

import numpy as np
import polars as pl

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.plexes import PlexParameters
from graphlode.procedures.plexes.api import mine
from graphlode.procedures.shared.types import Longs
from graphlode.procedures.shared.vectors import Vectors
from graphlode.procedures.work import Work

PARTNERS = 10
MIN_SIZE = 4
MIN_REST = 3


def plex_groups(association: Vectors, work: Work) -> list[Longs]:
    """Disjoint groups of rows: each 2-plex, best first, takes those of its members that are still free.

    Themes that shared a term would seem bonded by every document that has it.
    """
    count = len(association)
    source = np.repeat(np.arange(count, dtype=np.int32), min(PARTNERS, count))
    target = np.argsort(-association, axis=1, kind="stable")[:, :PARTNERS].ravel().astype(np.int32)
    if not (linked := association[source, target] > 0).any():
        return []
    ends = np.unique(np.column_stack([source, target])[linked], axis=0).T.copy()
    ids = [f"{row:05}" for row in range(count)]
    nodes = pl.DataFrame({"id": ids, "name": ids, "labels": [["Term"]] * count})
    graph = Subgraph(nodes, ends[0], np.zeros_like(ends[0]), ends[1], ["GOES_WITH"])

    free = np.ones(count, np.bool_)
    groups = []
    for plex in mine(graph, PlexParameters(k=2, min_size=MIN_SIZE, max_overlap=1, top=0), work).patterns:
        members = np.array(plex.node_numbers())
        if len(rest := members[free[members]]) >= MIN_REST:
            groups.append(rest)
            free[rest] = False
    return groups
