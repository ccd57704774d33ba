"""METIS graphs: a line of counts, and then for each node a line with the numbers of its neighbours."""

import re
from collections.abc import Iterable, Iterator

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.records import Edge, Node, Record, read_records
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.text import open_text
from graphlode.loaders.report import Report

# The numbers of nodes and edges; whether there are sizes, node weights and edge weights; the weights a node.
_COUNTS = re.compile(r"\s*([0-9]{1,15})\s+([0-9]{1,15})(?:\s+0*([01]{1,3})(?:\s+([0-9]{1,3}))?)?\s*")


class _NotMetisError(Exception):
    """The lines contradict the format. The message says where."""


def is_metis(source: Source, head: str, encoding: str | None) -> bool:
    """Whether the whole file keeps to the format, as a list of pairs hardly ever does.

    Such a list fails within its first lines, or at the latest after as many lines as its first number says.
    """
    if not re.match(r"(?:%[^\n]*\n)*+[0-9 \t]+\n(?:%[^\n]*\n|[-0-9. \t\n])*+(?:%[^\n]*\n?)?\Z", head):
        return False
    try:
        with open_text(source, encoding, Report()) as text:
            return sum(type(record) is Edge for record in _records(text)) > 1
    except _NotMetisError:
        return source.name.endswith((".graph", ".metis")) and _has_a_line_a_node(source, encoding)


def read(source: Source, builder: Builder) -> Iterator[Batch]:
    try:
        with open_text(source, builder.options.encoding, builder.report) as text:
            yield from read_records(_records(text), source, "METIS", builder, parallel=False)
    except _NotMetisError as error:
        raise InputError(
            f"{source} is no sound METIS graph: {error}. If each line is an edge, give --rows edges."
        ) from None
    if builder.options.rows != "metis":
        builder.report.note(
            f"{source} was read as METIS: counts, and then the neighbours of nodes 1, 2 and so on. "
            "If each line is an edge, give --rows edges."
        )


def _has_a_line_a_node(source: Source, encoding: str | None) -> bool:
    """Such a file is a faulty METIS graph rather than a list of pairs, and its reader says what is wrong."""
    with open_text(source, encoding, Report()) as text:
        lines = (line for line in text if not line.startswith("%"))
        counts = _COUNTS.fullmatch(next(lines, ""))
        return bool(
            counts and 2 < int(counts[1]) != int(counts[2]) and int(counts[1]) == sum(1 for _ in lines)
        )


def _records(text: Iterable[str]) -> Iterator[Record]:
    """Each edge is listed at both of its ends, and is given once."""
    lines = (line for line in text if not line.startswith("%"))
    if not (counts := _COUNTS.fullmatch(next(lines, ""))):
        raise _NotMetisError("its first line is not the numbers of nodes and edges")
    nodes, edges = int(counts[1]), int(counts[2])
    sized, weighted, weighted_edges = (int(flag) for flag in (counts[3] or "").zfill(3))
    leading = sized + weighted * int(counts[4] or 1)
    node = ends = asymmetry = 0
    for node, line in enumerate(lines, 1):
        words = line.split()
        if node > nodes and not words:
            continue
        try:
            neighbours = [int(word) for word in words[leading :: 1 + weighted_edges]]
            own = [_number(word) for word in words[:leading]]
            weights = [_number(word) for word in words[leading + 1 :: 2]] if weighted_edges else []
        except ValueError:
            raise _NotMetisError(f"the line of node {node} has more than numbers") from None
        in_range = node <= nodes and all(0 < other <= nodes and other != node for other in neighbours)
        if not in_range or len(own) < leading or len(weights) != weighted_edges * len(neighbours):
            raise _NotMetisError(f"the line of node {node} does not fit the first line")
        size, own = own[:sized], own[sized:]
        yield Node(str(node), {"size": next(iter(size), None), "weight": own[0] if len(own) == 1 else own})
        ends += len(neighbours)
        for place, other in enumerate(neighbours):
            asymmetry += hash((node, other)) - hash((other, node))
            if node < other:
                yield Edge(str(node), str(other), {"weight": weights[place]} if weights else {}, True)
    if ends != 2 * edges or asymmetry or nodes - node > 1:  # An editor may have cut an empty last line.
        raise _NotMetisError(f"it does not list {nodes:,} nodes, and {edges:,} edges at both of their ends")
    if node < nodes:
        yield Node(str(nodes), {})


def _number(word: str) -> int | float:
    return int(word) if word.lstrip("-").isdecimal() else float(word)
