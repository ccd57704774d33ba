"""Clique sets as findings."""

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.clique_sets import CliqueSetParameters
from graphlode.procedures.clique_sets.components import Isolation, maximal_cliques, prefix_tree
from graphlode.procedures.clique_sets.partners import Problem
from graphlode.procedures.clique_sets.search import CliqueSetSearch
from graphlode.procedures.dense_sets.describe import pseudo_cliques
from graphlode.procedures.dense_sets.search import NO_BUDGET, affordable, default_budget, lowest_affordable
from graphlode.procedures.findings import Findings
from graphlode.procedures.shared.rows import sizes
from graphlode.procedures.shared.undirected import Cores, cores_of, ordered_core, simple_graph
from graphlode.procedures.work import Work

# The components are held in memory, at up to 16 bytes a member.
MOST_MEMBERS = 50_000_000
SMALLEST_DERIVED = 3


def mine(graph: Subgraph, parameters: CliqueSetParameters, work: Work) -> Findings:
    """Find the maximal sets of maximal cliques that overlap in pairs and whose union is a k-plex.

    After "Enumerating Maximal Clique Sets with Pseudo-Clique Constraint", 2015.
    """
    cores = cores_of(simple_graph(graph))
    size = parameters.min_clique or _derived_size(cores, parameters, work)
    search = _search(cores, size, parameters, NO_BUDGET, work, "Listing cliques")
    if search is None:
        raise InputError(
            f"The maximal cliques of {size} or more nodes have over {MOST_MEMBERS:,} members in all, "
            "too many to combine: raise --min-clique."
        )
    cliques = search.problem.cliques
    in_time = not work.incomplete

    def search_in(other: Cores, budget: int, work: Work) -> CliqueSetSearch | None:
        return _search(other, size, parameters, budget, work, "Listing cliques")

    findings = pseudo_cliques(graph, search, search_in, parameters, work, cliques)
    findings.summary = {"min_clique": size, "cliques": len(cliques.starts) - 1, **findings.summary}
    if not in_time:
        findings.notes.append("Time ran out before any cliques were combined: set a higher --min-clique.")
    elif not len(cliques.values):
        isolated = "" if parameters.isolation is None else f" and --isolation {parameters.isolation:,}"
        findings.notes.append(f"No clique has --min-clique {size:,} nodes{isolated}.")
    return findings


def _derived_size(cores: Cores, parameters: CliqueSetParameters, work: Work) -> int:
    budget = default_budget(len(cores.adjacency.values) // 2)

    def fits(size: int) -> bool:
        stage = f"Trying --min-clique {size}"
        search = _search(cores, size, parameters, 2 * budget, work, stage)
        return search is not None and affordable(search, budget, work, stage)

    return lowest_affordable(SMALLEST_DERIVED, cores.degeneracy + 1, fits)


def _search(
    cores: Cores, size: int, parameters: CliqueSetParameters, budget: int, work: Work, stage: str
) -> CliqueSetSearch | None:
    core = ordered_core(cores, size - 1)
    most_leaving = parameters.isolation
    isolation = None if most_leaving is None else Isolation(sizes(cores.adjacency)[core.node], most_leaving)
    # Each member of a component costs dozens of steps later on.
    cliques = maximal_cliques(core, size, isolation, min(MOST_MEMBERS, budget // 50), budget, work, stage)
    if cliques is None:
        return None
    tree = prefix_tree(cliques, len(core.node))
    return CliqueSetSearch(Problem(core, cliques, tree, parameters.k, float(parameters.min_bond)))
