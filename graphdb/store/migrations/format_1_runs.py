"""Sealing the results of format 1 as it wrote them, so that what users added to them is noticed."""

import json
from collections.abc import Sequence
from typing import Any

from graphlode.graphdb.bolt.batching import BY_IDS, Batching
from graphlode.graphdb.bolt.database import Transaction, rows
from graphlode.graphdb.catalog.additions import KEY_COUNT, SEAL, chunks, seal
from graphlode.graphdb.model.labels import own

_LINK = "source type target confidence interestingness reason basis status", "FROM TO SUPPORTED_BY"

# The property keys and the relationship types that format 1 gave each label.
_WRITTEN = {
    "Run": (
        "id graph procedure parameters selection status started seconds found kept summary notes",
        "FOUND",
    ),
    "Pattern": ("id graph run name score rank detail", ""),
    "PatternPart": ("id graph run", ""),
    "Analogy": ("place", "FROM TO"),
    "Bridge": ("query bridge target bond support", "FROM VIA TO SUPPORTED_BY"),
    "CoCluster": ("side size position densities", "HAS_MEMBER CONNECTS"),
    "Concept": ("size", "HAS_MEMBER HAS_ASPECT REPRESENTED_BY"),
    "ContextEdge": ("weight chi2 wracc", "FROM TO"),
    "ContextualSubgraph": ("size edges weight support lift attributes values", "HAS_MEMBER HAS_EDGE"),
    "Evidence": ("kind name", "HAS_MEMBER"),
    "Label": ("name", ""),
    "Mediator": ("level documents", "IS WRITES_ON"),
    "MissingLink": _LINK,
    "PseudoClique": ("size density edges sets clique_count", "HAS_MEMBER"),
    "SuspiciousLink": _LINK,
    "Theme": ("size documents", "HAS_MEMBER"),
    "Topic": ("size classes class_sizes pair_from pair_to pair_edges", "HAS_MEMBER HAS_CLASS"),
}
_RELATIONSHIP_KEYS = {
    "HAS_MEMBER": ["degree", "documents"],
    "HAS_ASPECT": ["type", "support", "cue_validity"],
    "CONNECTS": ["density", "edges", "full"],
    "HAS_CLASS": ["members", "position"],
    "WRITES_ON": ["membership"],
}

_RUNS = """
MATCH (n:Run {graph: $graph}) WHERE all(key IN $keys WHERE n[key] IS NOT NULL)
RETURN n.id AS id, n.summary AS summary
"""
_OF_RUN = """n.graph = $graph AND (
    (n:Run AND n.id = $run) OR (n:Pattern|PatternPart AND n.run = $run AND n.id STARTS WITH $run + '-')
)"""


def adopt_runs(batching: Batching, graph: str) -> None:
    for run in batching.database.read(_RUNS, graph=graph, keys=_WRITTEN["Run"][0].split()):
        _adopt(batching, json.loads(run["summary"]).get("attributes", []), graph=graph, run=run["id"])


def _adopt(batching: Batching, attributes: list[str], **run: str) -> None:
    def adopt(tx: Transaction, ids: Sequence[int]) -> None:
        read = f"{BY_IDS} AND {_OF_RUN} RETURN collect([id(n), labels(n), properties(n)]) AS nodes"
        write = f"UNWIND $nodes AS x MATCH (n) WHERE id(n) = x[0] SET n:$(x[1]), n.{SEAL} = x[2]"
        for some in chunks(ids):
            nodes = []
            for node, labels, properties in rows(tx, read, ids=some, **run)[0]["nodes"]:
                names = [label for label in labels if label in _WRITTEN]
                nodes.append([node, [own(name) for name in names], _seal(names, properties, attributes)])
            rows(tx, write, nodes=nodes)

    ids = batching.ids(f"MATCH (n:Run|Pattern|PatternPart) WHERE {_OF_RUN}", **run)
    batching.each(ids, adopt)
    batching.change_relationships(
        ids,
        f"{BY_IDS} AND {_OF_RUN} MATCH (n)-[r]->() "
        f"WHERE r.{KEY_COUNT} IS NULL AND any(label IN labels(n) WHERE type(r) IN $types[label])",
        f"SET r.{KEY_COUNT} = 1 + size([key IN keys(r) WHERE key IN $keys[type(r)]])",
        types={name: types.split() for name, (_, types) in _WRITTEN.items()},
        keys=_RELATIONSHIP_KEYS,
        **run,
    )


def _seal(names: list[str], properties: dict[str, Any], attributes: list[str]) -> str:
    """Of the properties that graphlode wrote. Any other then breaks it."""
    keys = {key for name in names for key in _WRITTEN[name][0].split()}
    if "ContextualSubgraph" in names:
        context = [name + ending for name in attributes for ending in ("", "_low", "_high")]
        keys.update("context_" * times + key for key in context for times in range(3))
    written = {key: value for key, value in properties.items() if key in keys}
    return seal(written)
