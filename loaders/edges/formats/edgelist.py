"""networkx's edge lists, whose lines end in a dictionary or begin with tuples: `a b {'weight': 2}`."""

import ast
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.records import Edge, read_records
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.tables import note_comments
from graphlode.loaders.files.text import open_text

_TUPLE = r"\((?:[^()]|\([^()]*\))*+\)"
_WITH_TUPLES = re.compile(
    rf"({_TUPLE}|[^ \t,;|()]+)[ \t,;|]+({_TUPLE}|[^ \t,;|()]+)(?:[ \t,;|]+([-+.\de]+))?"
)
_DICTIONARY = re.compile(r"""([ \t,;|])(\{(?:\}|['"\d].*\}))$""")


def read(source: Source, builder: Builder) -> Iterator[Batch]:
    return read_records(_edges(source, builder), source, "networkx's edge list", builder, parallel=False)


def _edges(source: Source, builder: Builder) -> Iterator[Edge]:
    comments = 0
    with open_text(source, builder.options.encoding, builder.report) as text:
        for number, written in enumerate(text, 1):
            if not (line := written.strip()):
                continue
            if line[0] in "#%" and (line[1:2] in " \t" or not line.endswith("}")):
                comments += 1
                continue
            try:
                yield _edge(line)
            except (ValueError, SyntaxError, RecursionError, MemoryError):
                fault = "not two nodes and a dictionary; names with spaces need another delimiter"
                builder.report.skip(str(source), number, fault)
    note_comments(builder.report, source, comments, False)


def _edge(line: str) -> Edge:
    separator, attributes = " ", {}
    if found := _DICTIONARY.search(line):
        separator, attributes, line = found[1], parse_dictionary(found[2]), line[: found.start()]
    if "(" in line and (ends := _WITH_TUPLES.fullmatch(line)):
        return Edge(
            ends[1], ends[2], attributes | {"weight": ast.literal_eval(ends[3])} if ends[3] else attributes
        )
    source, target = line.split() if separator == " " else map(str.strip, line.split(separator))
    if not (source and target):
        raise ValueError(line)
    return Edge(source, target, attributes)


@lru_cache(1 << 14)
def parse_dictionary(text: str) -> dict[Any, Any]:
    """Nothing is evaluated: a value that is no literal stays as it is written."""
    tree = ast.parse(text, mode="eval").body
    if not isinstance(tree, ast.Dict):
        raise ValueError(text)
    return {str(_literal(key)): _literal(x) for key, x in zip(tree.keys, tree.values, strict=True) if key}


def _literal(tree: ast.expr) -> Any:
    if isinstance(tree, ast.Constant):
        return tree.value
    written = ast.unparse(tree)
    if isinstance(tree, ast.Call) and written.startswith("np.") and len(tree.args) == 1:
        return _literal(tree.args[0])
    if written in ("nan", "inf", "-inf"):
        return float(written)
    try:
        return ast.literal_eval(tree)
    except (ValueError, TypeError):
        return {"np.True_": True, "np.False_": False}.get(written, written)
