"""Exceptional contextual subgraphs: thresholds, the search, and the choice among its patterns."""

from dataclasses import replace

import numpy as np

from graphlode.graphdb.base.wording import counted, listing
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.contexts import ContextParameters
from graphlode.procedures.contexts.attributes import coded_table
from graphlode.procedures.contexts.choice import varied_pool
from graphlode.procedures.contexts.describe import Describer
from graphlode.procedures.contexts.kernel import Limits
from graphlode.procedures.contexts.places import Place, set_places_aside
from graphlode.procedures.contexts.pool import Keep, Pool
from graphlode.procedures.contexts.repeats import without_repeats
from graphlode.procedures.contexts.rows import transactions_of
from graphlode.procedures.contexts.search import Outcome, Search, search_all
from graphlode.procedures.contexts.space import Space, build_space, weights_of
from graphlode.procedures.contexts.surprise import corrected_chi2, patterns_against_chance
from graphlode.procedures.contexts.thresholds import limits_for, overlap_for
from graphlode.procedures.findings import Findings
from graphlode.procedures.work import Work

# Each edge of a pattern is stored as a node, so unless --top is given, the list ends at so many edges.
DEFAULT_EDGES = 30_000
# What the filter for variety is given at a time.
CANDIDATES = Keep(patterns=100_000, edges=1_000_000)
# Repeats are dropped from this many times the patterns that are wanted.
SURPLUS = 10


def mine(graph: Subgraph, parameters: ContextParameters, work: Work) -> Findings:
    """Find closed contexts, each with a connected set of pairs on which it is unusually common.

    After Kaytoue, Plantevit, Zimmermann, Bendimerad and Robardet, "Exceptional contextual subgraph
    mining" (Machine Learning 106, 2017).
    """
    graph, directed, notes = transactions_of(graph, parameters)
    table, weights = coded_table(graph, parameters, directed), weights_of(graph)
    limits, max_overlap = limits_for(parameters, weights.weight), overlap_for(parameters)
    places: list[Place] = []
    if parameters.first_look:
        table, places = set_places_aside(table, weights, limits.min_weight)
    space = build_space(table, weights, graph.node_count, limits.min_weight)
    attributes, describing = table.attributes, sorted(place.attribute.name for place in places)
    notes += table.notes
    if places:
        keys = sorted({place.attribute.key for place in places})
        notes.append(
            f"Left out of the search {listing(keys, 8)}: what is fixed on each pair makes any pair look "
            "exceptional, so it only describes the patterns; --attributes can insist."
        )
    del table, weights  # They hold several numbers an edge.

    if parameters.significance:
        limits = limits._replace(
            min_chi2=corrected_chi2(space, limits, parameters.significance, parameters.seed, work)
        )
    most_edges = np.inf if "top" in parameters.model_fields_set else DEFAULT_EDGES
    wanted = Keep(parameters.top or np.inf, most_edges, measure=parameters.rank)
    search = Search(space, limits, replace(_candidates(parameters, wanted), measure=parameters.rank))
    outcome = search_all(search, work, "Searching contexts")

    findings = Findings([], len(outcome.pool.table) if parameters.skyline else outcome.found, notes=notes)
    findings.summary = {
        "attributes": sorted(attribute.name for attribute in attributes),
        "describing": describing,
        "directed": directed,
        "min_weight": limits.min_weight,
        "min_chi2": limits.min_chi2,
        "min_lift": limits.min_lift,
        "max_overlap": max_overlap,
        "contexts_tested": outcome.contexts,
    }
    if parameters.skyline:
        findings.summary["patterns_before_skyline"] = outcome.found
    chosen = outcome.pool.take(np.empty(0, np.int64))
    if not parameters.count:
        describer = Describer(graph, attributes, space, places)
        chosen, was_full = _choose(search, outcome.pool, wanted, describer, parameters, work)
        findings.patterns = describer.patterns(chosen, parameters.rank)
        if was_full and len(chosen.table) < min(findings.found, wanted.patterns):
            notes.append(
                f"Cut to the best {len(chosen.table):,}, which hold {len(chosen.weights):,} edges; "
                "--top N keeps more, and --top 0 all."
            )
        elif len(chosen.table) < wanted.patterns:
            findings.after_overlaps = len(chosen.table)
    if not outcome.found and not work.incomplete:
        notes.append(_why_empty(space, limits, outcome, parameters))
    findings.test = lambda: patterns_against_chance(search, outcome, chosen, parameters, work)
    return findings


def _choose(
    search: Search, pool: Pool, wanted: Keep, describer: Describer, parameters: ContextParameters, work: Work
) -> tuple[Pool, bool]:
    """The patterns to list, and whether the choice ended at the limit on their edges."""
    strict = parameters.first_look and parameters.max_overlap is None and not parameters.skyline
    surplus = replace(wanted, patterns=SURPLUS * wanted.patterns) if strict else wanted
    chosen = varied_pool(search, pool, surplus, overlap_for(parameters), work)
    was_full = len(chosen.weights) >= wanted.edges
    if strict:
        chosen = wanted.best(
            [without_repeats(chosen, search.space.pairs, describer.namer)], search.space.pairs
        )
    return chosen, was_full


def _candidates(parameters: ContextParameters, wanted: Keep) -> Keep:
    if parameters.skyline:
        return Keep(skyline=True)
    if parameters.count:
        return Keep(patterns=0)
    return wanted if overlap_for(parameters) >= 1 or not parameters.top else CANDIDATES


def _why_empty(space: Space, limits: Limits, outcome: Outcome, parameters: ContextParameters) -> str:
    if not len(space.pairs.weight):
        return (
            f"No pair has more rows than --min-weight {limits.min_weight}: "
            f"the heaviest has {space.pairs.peak:,}."
        )
    sizes = f"--min-vertices {limits.min_vertices} and --min-edges {limits.min_edges}"
    if limits.min_gain:
        sizes += f" with --min-wracc {parameters.min_wracc:g}"
    if not outcome.contexts:
        return f"In no context do the pairs above --min-weight {limits.min_weight} reach {sizes}."
    tests = f"--min-weight {limits.min_weight}, --min-chi2 {limits.min_chi2:.4g}"
    tests += f" and --min-lift {limits.min_lift:g}"
    return f"In none of {counted(outcome.contexts, 'context')} do the pairs above {tests} reach {sizes}."
