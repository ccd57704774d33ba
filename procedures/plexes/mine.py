"""Plexes as findings."""

from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.dense_sets.describe import pseudo_cliques
from graphlode.procedures.dense_sets.search import Search, affordable, default_budget, lowest_affordable
from graphlode.procedures.findings import Findings
from graphlode.procedures.plexes import PlexParameters
from graphlode.procedures.plexes.search import PlexSearch
from graphlode.procedures.plexes.whole_graph import WholeGraphSearch
from graphlode.procedures.plexes.workspace import Limits
from graphlode.procedures.shared.undirected import Cores, cores_of, inner_core, ordered_core, simple_graph
from graphlode.procedures.work import Work


def mine(graph: Subgraph, parameters: PlexParameters, work: Work) -> Findings:
    """Find the sets that are maximal among connected k-plexes in which every vertex has j neighbours.

    In a k-plex each vertex misses at most k of the set, itself included. After Zhai, Haraguchi, Okubo
    and Tomita, "A fast and complete algorithm for enumerating pseudo-cliques in large graphs", 2016.
    """
    cores = cores_of(simple_graph(graph))
    search = _search(cores, parameters, work)
    limits, in_time = search.limits, not work.incomplete

    def maximal(search: PlexSearch, cores: Cores) -> Search:
        return WholeGraphSearch(search, cores.adjacency) if parameters.maximal == "graph" else search

    def search_in(other: Cores, budget: int, work: Work) -> Search:
        return maximal(PlexSearch(ordered_core(other, limits.j), limits), other)

    findings = pseudo_cliques(graph, maximal(search, cores), search_in, parameters, work)
    findings.summary = {"k": limits.k, "j": limits.j, "min_size": limits.q, **findings.summary}
    if not in_time:
        findings.notes.append("Time ran out while --j was being derived: set it, or --min-size.")
    elif not findings.found and not work.incomplete:
        findings.notes.append(_why_empty(cores.degeneracy, limits))
    return findings


def _search(cores: Cores, parameters: PlexParameters, work: Work) -> PlexSearch:
    (k, j), q = parameters.k_and_j(), parameters.min_size
    if j is not None or q is not None:
        # Each of j and q implies a bound on the other, and the search relies on having both.
        j = max(j or 1, (q or 0) - k)
        return PlexSearch(ordered_core(cores, j), Limits(k, j, max(q or 0, j + 1)))
    # Below k, members may miss more of the others than they are linked to.
    lowest, budget = max(k, 2), default_budget(len(cores.adjacency.values) // 2)
    largest = ordered_core(cores, lowest)

    def search(j: int) -> PlexSearch:
        return PlexSearch(inner_core(largest, j), Limits(k, j, j + 1))

    def fits(j: int) -> bool:
        return affordable(search(j), budget, work, f"Trying --j {j}")

    return search(lowest_affordable(lowest, cores.degeneracy, fits))


def _why_empty(degeneracy: int, limits: Limits) -> str:
    k, j, q = limits
    wanted = f"No {k}-plex has --min-size {q:,} and --j {j:,}"
    if degeneracy == 0:
        return f"{wanted}: the graph has no links but self-links."
    if j > degeneracy:
        return (
            f"{wanted}: every part of the graph has a node with at most {counted(degeneracy, 'neighbour')}."
        )
    return f"{wanted}: lower them, or raise --k."
