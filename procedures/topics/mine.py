"""Topics as findings."""

from typing import Any

import numpy as np
import polars as pl

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.findings import Findings
from graphlode.procedures.shared.rows import sizes
from graphlode.procedures.shared.types import Floats
from graphlode.procedures.topics import TopicParameters
from graphlode.procedures.topics.classes import MAX_CLASSES, classes_of
from graphlode.procedures.topics.describe import describe, ranked_topics
from graphlode.procedures.topics.heaviest import heaviest_subgraphs
from graphlode.procedures.topics.motifs import ALPHA, motifs
from graphlode.procedures.topics.network import (
    Network,
    class_weights,
    hub_degree,
    instance_edges,
    network_of,
    without_hubs,
)
from graphlode.procedures.topics.overlapping import TooManyMatchesError, percolate_listed
from graphlode.procedures.topics.patterns import set_templates, spanning_trees, tree_templates
from graphlode.procedures.topics.percolation import check_size, percolate
from graphlode.procedures.topics.splitting import split
from graphlode.procedures.topics.surprise import topics_against_chance
from graphlode.procedures.work import Work

MI_PATTERNS, LARGE_MI_PATTERNS = 10_000, 1000
# A topic with this share of the classes that have any edges only restates the graph.
WHOLE_GRAPH = 0.8


def mine(graph: Subgraph, parameters: TopicParameters, work: Work) -> Findings:
    """Choose small patterns of classes, and let their matches percolate into topics.

    After Böhm, Kasneci and Naumann, "Latent Topics in Graph-Structured Data" (CIKM 2012).
    """
    classes = classes_of(graph, parameters.class_type)
    neighbours = instance_edges(graph, classes)
    max_degree = hub_degree(neighbours) if parameters.max_degree is None else parameters.max_degree
    default_degree = max_degree
    while True:
        network = network_of(
            without_hubs(neighbours, max_degree) if max_degree else neighbours, classes.of_node
        )
        joint, weights = class_weights(network)
        try:
            edges, patterns = _components(network, weights, parameters, work)
            break
        except TooManyMatchesError:
            if parameters.max_degree is not None or max_degree <= 2:
                raise
            max_degree = 2 * max_degree // 3
    components = edges["part"].n_unique()
    information = weights / np.where(joint > 0, joint, 1)
    if parameters.max_classes:
        edges = split(edges, information, parameters.max_classes, work)
    topics = ranked_topics(edges, information)

    summary = {
        "classes_from": "labels" if classes.nodes is None else "edges",
        "classes": len(classes.ids),
        "instances": int(np.count_nonzero(sizes(classes.of_node))),
        "edges": len(neighbours.values) // 2,
        "max_degree": max_degree,
        "hubs": int(np.count_nonzero(sizes(neighbours) > max_degree)) if max_degree else 0,
        "patterns": patterns,
        "components": components,
        "covered": edges["u"].append(edges["v"]).n_unique(),
    }
    findings = Findings([], topics.height, summary)
    if max_degree < default_degree:
        findings.notes.append(
            f"--max-degree was lowered from {default_degree:,} to {max_degree:,}, so that the matches fit."
        )
    if classes.left_out:
        findings.notes.append(
            f"Only the {MAX_CLASSES:,} commonest classes count; {classes.left_out:,} don't."
        )
    if not findings.found and not work.incomplete:
        findings.notes.append(_why_empty(summary, parameters))
    if not parameters.count:
        findings.patterns = describe(graph, classes, topics.head(parameters.top or topics.height))
        linked = int(joint.any(axis=0).sum())
        for pattern in findings.patterns:
            pattern.trivial = len(pattern.properties["classes"]) >= WHOLE_GRAPH * linked
        findings.test = lambda: topics_against_chance(network, topics)
    return findings


def _components(
    network: Network, weights: Floats, parameters: TopicParameters, work: Work
) -> tuple[pl.DataFrame, int]:
    """The edges of the components of the matches, and the number of patterns."""
    size, by_weight = parameters.size, parameters.method == "mi"
    listed = size > 4 or parameters.overlap is not None
    if not listed:
        check_size(network, size)
    if by_weight:
        count = parameters.patterns or (LARGE_MI_PATTERNS if size > 4 else MI_PATTERNS)
        chosen = heaviest_subgraphs(weights, size, count, work)
    else:
        chosen = motifs(network, size, parameters.patterns, parameters.seed, work)
    if listed:
        templates = set_templates(chosen, weights) if by_weight else tree_templates(chosen)
        return percolate_listed(network, templates, parameters.overlap or size - 1, work), len(chosen)
    return percolate(network, size, spanning_trees(chosen, weights) if by_weight else chosen, work), len(
        chosen
    )


def _why_empty(summary: dict[str, Any], parameters: TopicParameters) -> str:
    if not summary["edges"]:
        return "No edge joins two instances that have a class."
    if summary["components"]:
        return f"Nothing is left after splitting to --max-classes {parameters.max_classes}; 0 splits nothing."
    if summary["patterns"]:
        cause = f"No pattern of --size {parameters.size} that was chosen has a match: raise --patterns."
    elif parameters.method == "mi":
        cause = (
            f"No --size {parameters.size} classes are connected more often than by chance; "
            "--method motif also finds patterns that repeat a class."
        )
    else:
        cause = f"No pattern of --size {parameters.size} is more frequent than by chance, at α = {ALPHA}."
    hubs = (
        f" --max-degree {summary['max_degree']} left out {summary['hubs']:,} of the instances; 0 keeps all."
    )
    return cause + (hubs if summary["hubs"] else "")
