"""The pieces of Cypher that queries share. `x` is a node of the data, and `p` a pattern."""

from graphlode.graphdb.bolt.node_ids import NODE_ID as NODE_ID
from graphlode.graphdb.bolt.node_ids import NODE_NAME as NODE_NAME
from graphlode.graphdb.bolt.node_ids import node_map
from graphlode.graphdb.model.labels import OWN_PREFIX

ENTITIES = (
    "MATCH (n:GraphlodeEntity) USING INDEX SEEK n:GraphlodeEntity(graph, id) "
    "WHERE n.graph = $graph AND n.id IS NOT NULL"
)

# The nodes of runs. A hidden one belongs to a run that is being written or deleted in batches.
RESULT = "GraphlodeRun|GraphlodePattern|GraphlodePatternPart|GraphlodeHidden"
LINK = "GraphlodeMissingLink|GraphlodeSuspiciousLink|GraphlodeDuplicate"
_DECISIONS = "GraphlodeDecision|GraphlodeDecisionEntry|GraphlodeSaved|GraphlodeMerged|GraphlodeElementIds"
# Those of all that is never input.
OUR_LABELS = tuple(f"{RESULT}|{_DECISIONS}|GraphlodeFormat|GraphlodeGraph|GraphlodeLock".split("|"))


def is_ours(variable: str) -> str:
    """A Cypher predicate: the node is a result or a record of ours, and so never input."""
    return f"({variable}:{'|'.join(OUR_LABELS)})"


def kind_among(labels: str) -> str:
    """The kind of a pattern or part, such as 'Concept', from the list of its labels."""
    return (
        f"[label IN {labels} WHERE label STARTS WITH '{OWN_PREFIX}' "
        "AND NOT label IN ['GraphlodePattern', 'GraphlodePatternPart'] "
        f"| substring(label, {len(OWN_PREFIX)})][0]"
    )


def kind_of(variable: str) -> str:
    return kind_among(f"labels({variable})")


def data_labels(variable: str) -> str:
    """The labels of a node as people are shown them: a result's kind, or those that describe the data.

    It reads the record of the labels for each node. For many nodes, use `Labels.of_data`.
    """
    return f"""CASE
        WHEN {variable}:GraphlodePattern|GraphlodePatternPart THEN [{kind_of(variable)}]
        WHEN {variable}:GraphlodeEntity THEN COLLECT {{
            MATCH (format:GraphlodeFormat) UNWIND labels({variable}) AS label WITH format, label
            WHERE NOT label IN ['GraphlodeEntity', format.Entity, coalesce(format.former_Entity, '')]
            RETURN label
        }}
        ELSE labels({variable}) END"""


NODE = node_map(data_labels("x"))

KIND = kind_of("p")
