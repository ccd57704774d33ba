"""The sets of a search as PseudoClique patterns."""

from functools import cache

import numpy as np

from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.dense_sets.batches import picked
from graphlode.procedures.dense_sets.communities import communities
from graphlode.procedures.dense_sets.inner_edges import inner_degrees
from graphlode.procedures.dense_sets.search import Search, count_sets
from graphlode.procedures.dense_sets.selection import Choices, select
from graphlode.procedures.dense_sets.surprise import Searched, SearchIn, sets_against_chance
from graphlode.procedures.findings import Findings
from graphlode.procedures.shared.naming import lead_with_shared_phrases, members_record, tell_apart
from graphlode.procedures.shared.rows import Rows, row_of
from graphlode.procedures.shared.types import Ints
from graphlode.procedures.work import Work

# However few communities are asked for, they are made from up to this many sets.
SETS_TO_MERGE = 10_000


def pseudo_cliques(
    graph: Subgraph,
    search: Search,
    search_in: SearchIn,
    choices: Choices,
    work: Work,
    cliques: Rows | None = None,
) -> Findings:
    """Run a search, and describe its best sets.

    Args:
        graph: The graph that is mined.
        search: The search in that graph.
        search_in: Gives the same search in a shuffled copy.
        choices: Which sets to keep, and whether to merge them.
        work: The means of the run.
        cliques: What the parts of clique sets stand for.
    """
    if choices.count:
        return Findings([], count_sets(search, work, "Counting"))
    top = max(choices.top, SETS_TO_MERGE) if choices.merge and choices.top else choices.top
    kept, found = select(search, choices.max_overlap, top, work, "Searching")
    findings, selected, tested, merged = Findings([], found), kept, kept, None
    complete = len(kept.merit) != top
    if choices.merge and found:
        findings.summary["sets_merged"] = len(kept.merit)
        if len(kept.merit) == top < found:
            findings.notes.append(f"Only the best {top:,} sets were merged; a higher --top takes more.")
        kept, merged, leaders = communities(search.graph, selected, choices.top, work)
        tested = picked(selected, leaders)  # A community is as significant as its best set.
    if complete and len(kept.merit) != choices.top:
        findings.after_overlaps = len(kept.merit)
    findings.test = lambda: sets_against_chance(
        graph, Searched(search, search_in, found, selected, complete), tested, choices, work
    )

    degrees, node = inner_degrees(search.graph, kept.members), search.graph.node
    clique_ids = cache(lambda part: sorted(graph.ids[node[row_of(cliques, part)]]) if cliques else [])
    for i in range(len(kept.merit)):
        work.control.check()
        pattern = _describe(graph, node[row_of(kept.members, i)], row_of(degrees, i))
        if merged is not None:
            pattern.properties["sets"] = pattern.record["sets"] = int(merged[i])
            pattern.detail += f", from {counted(merged[i], 'set')}"
        if cliques is not None:
            pattern.record["cliques"] = sorted(map(clique_ids, row_of(kept.parts, i).tolist()))
            pattern.properties["clique_count"] = len(pattern.record["cliques"])
            pattern.detail += f", {counted(len(pattern.record['cliques']), 'clique')}"
        findings.patterns.append(pattern)
    lead_with_shared_phrases(graph, findings.patterns, graph.source, graph.target)
    tell_apart(graph, findings.patterns)
    return findings


def _describe(graph: Subgraph, members: Ints, degrees: Ints) -> Pattern:
    # Among equally well linked members the earliest are the most peculiar to the set, so they name it.
    order = np.argsort(-degrees, kind="stable")
    members, degrees = members[order], degrees[order]
    size, edges = len(members), int(degrees.sum()) // 2
    pairs = size * (size - 1) // 2
    figures = {"size": size, "density": edges / pairs, "edges": edges}
    return Pattern(
        kind="PseudoClique",
        name=listing(graph.names[members]),
        score=size - 1 + edges / pairs,
        detail=f"{size:,} members with {edges:,} of {counted(pairs, 'link')}",
        properties=figures,
        relationships=[Relationships("HAS_MEMBER", members, {"degree": degrees})],
        record={**members_record(graph, np.sort(members)), **figures},
    )
