"""The formats that the edges loader knows, each with a detector and a reader, or a remedy if it is not read.

A detector looks at how a file begins and what it is called, and the first that accepts a file has it. A file
that none accepts is a table of delimited text or Parquet.
"""

import pkgutil
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.formats import json_files, lists, metis
from graphlode.loaders.edges.plan import named_columns
from graphlode.loaders.files.documents import json_start
from graphlode.loaders.files.sources import Source, WrongFormatError
from graphlode.loaders.files.tables import Tabular
from graphlode.loaders.files.text import text_head


class Preview(NamedTuple):
    """What a detector sees. `head` is the file's first few thousand characters, with line ends as `\\n`."""

    source: Source
    head: str
    options: EdgeOptions


Detector = Callable[[Preview], object]


@dataclass(frozen=True)
class GraphFormat:
    """A format whose reader, given as `module:function` in this package, makes batches of a file."""

    name: str
    detect: Detector
    reader: str

    def read(self, source: Source, builder: Builder) -> Iterator[Batch]:
        batches: Iterator[Batch] = _resolve(self.reader)(source, builder)
        return batches


@dataclass(frozen=True)
class TableFormat:
    """A format whose reader opens a file as tables. Their columns are then told apart like those of CSV."""

    name: str
    detect: Detector
    reader: str

    def open(self, source: Source, builder: Builder) -> list[Tabular]:
        return list(_resolve(self.reader)(source, builder.options, builder.report))


@dataclass(frozen=True)
class RefusedFormat:
    """A format that is recognised, so that it is not misread as a table."""

    name: str
    detect: Detector
    remedy: str


def _resolve(reader: str) -> Any:
    """Readers are imported at first use, since some bring large libraries."""
    return pkgutil.resolve_name(f"{__package__}.{reader}")


def _begins(pattern: str) -> Detector:
    return lambda file: re.match(pattern, file.head, re.S)


def _rows(kind: str, detect: Detector = lambda _: False) -> Detector:
    """Lines that could pass for a table. `--rows` settles what they are, and so does naming a column."""

    def chosen(file: Preview) -> object:
        free = file.options.rows is None and not named_columns(file.options)
        return file.options.rows == kind or (free and detect(file))

    return chosen


def _is_metis(file: Preview) -> object:
    """Its lines are adjacency lists too, but without their nodes."""
    open_question = file.options.rows in (None, "adjacency") and not named_columns(file.options)
    return file.options.rows == "metis" or (
        open_question and metis.is_metis(file.source, file.head, file.options.encoding)
    )


_COMMENTS = r"(?:[ \t]*(?:[#%!][^\n]*)?\n)*+[ \t]*"
_XML_ROOT = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+<(?:[\w.-]+:)?"
_TUPLE = r"\([^()\n]*,[^()\n]*\)"
_OBO = (
    rf"{_COMMENTS}(?:format-version:|(?:[\w-]+: [^\n]*\n+)*+\[(?:Term|Typedef|Instance)\]\s*(?:![^\n]*)?\n)"
)
_GML = rf'{_COMMENTS}(?:\w+\s+(?:"[^"]*"|[-\d.]+)\s+){{0,5}}{_COMMENTS}graph\s*\['
_PAJEK = rf"{_COMMENTS}(?:[^\n]*\n){{0,50}}?[ \t]*(?i:\*vertices)[ \t]+\d"
_EDGE_LIST = (
    rf"""{_COMMENTS}(?:[^\n{{]+[ \t,;|]\{{(?:\}}|['"\d][^\n]*:[^\n]*\}})[ \t]*\n"""
    r"(?=[^\n]*\}[ \t]*\n|\s*\Z)"  # A header may end in braces too, but the rows below it do not.
    r"|(?:[^\n]*\n){1,3}?\S+ \S+ \{(?:\}|'[^\n]*\})\n"
    rf"|{_TUPLE}[ \t,;|]+{_TUPLE}(?:[ \t,;|]+[-\d.e]+)?[ \t]*\n)"
)

_AS_RDF = "load it with `graphlode load rdf`, or mine it with --format rdf"
_AS_OWL = f"save it as RDF/XML or Turtle, then {_AS_RDF}"
_CONVERT = "open it in Gephi or Cytoscape, and export it as GraphML"
_SAVE_AGAIN = "have the tool that wrote it save GraphML or a table of edges"

# Each format's name, how it begins, and the remedy.
_REFUSED = (
    ("RDF/XML", rf"{_XML_ROOT}RDF\b", _AS_RDF),
    ("OWL/XML", rf"{_XML_ROOT}Ontology\b", _AS_OWL),
    ("XGMML", rf"{_XML_ROOT}graph\b[^>]*(?i:xgmml)", _CONVERT),
    ("GXL", rf"{_XML_ROOT}gxl\b", _SAVE_AGAIN),
    ("DrugBank's XML", rf"{_XML_ROOT}drugbank\b", "load it with `graphlode load drugbank`"),
    ("a MediaWiki dump", rf"{_XML_ROOT}mediawiki\b", "load it with `graphlode load wikipedia`"),
    ("Turtle", rf"{_COMMENTS}(?i:@?prefix\s+[\w.-]*:\s*<|@?base\s+<)", _AS_RDF),
    ("N-Triples or N-Quads", rf"{_COMMENTS}(?:<\w+:[^\s>]*>|_:\w+) +<\w+:[^\s>]*> +[^\n]*\.\s*\n", _AS_RDF),
    ("JSON-LD", r'[\s\[]*\{\s*"@(?:context|graph|id)"', _AS_RDF),
    ("GraphSON", r'\s*\{\s*"(?:@type"\s*:\s*"tinker|id"[^\n]*"(?:out|in)E")', _SAVE_AGAIN),
    ("Cytoscape's CX", r'\s*\[\s*\{\s*"(?:CXVersion|numberVerification)"', _CONVERT),
    ("OWL", rf"{_COMMENTS}(?:Prefix\(|Ontology\(|Prefix: )", _AS_OWL),
    ("GDF", rf"{_COMMENTS}(?i:nodedef>)", _CONVERT),
    ("UCINET's DL", r"\s*(?i:dl[\s,]+(?:n[rcm]?\s*[= ]\s*\d|format\s*=))", _CONVERT),
    ("Netdraw's VNA", r"\s*(?i:\*node (?:data|properties))", _CONVERT),
    ("Tulip's TLP", r"\s*\(tlp\s", _CONVERT),
    (
        "Graphviz's DOT",
        r'(?:\s|(?://|#)[^\n]*\n|/\*.*?\*/)*+(?i:(?:strict\s+)?(?:di)?graph)(?:\s+(?:"[^"]*"|\w+))?\s*\{',
        "convert it with Graphviz's gv2gml",
    ),
    ("LEDA's format", rf"{_COMMENTS}LEDA\.GRAPH", _SAVE_AGAIN),
    ("DIMACS", r"(?:c(?:\s[^\n]*)?\n|\n)*+p\s+(?:edge|col|sp|max|min|tw|td)\s+\d+\s+\d+", _SAVE_AGAIN),
    ("graph6 or sparse6", r">>(?:di)?(?:graph|sparse)6<<", _SAVE_AGAIN),
    ("the Trivial Graph Format", r"(?:\d+(?: \D[^\n]*)?\n)++#\n\d+ \d+", _CONVERT),
    ("the LGL format", r"(?:# \S+\n(?:[^#\s,;|]+(?: -?\d+\.\d+)?\n)++){2,}+(?:# ?\S*)?\s*\Z", _SAVE_AGAIN),
    (
        "a Cypher script",
        r"(?:\s|//[^\n]*\n|:begin|BEGIN)*+"
        r"(?:(?:CREATE|MERGE)\s*\(|CREATE (?:CONSTRAINT|(?:RANGE )?INDEX) |UNWIND \[)",
        "run it in Neo4j, and mine the result there with --labels or --types",
    ),
)

FORMATS: tuple[GraphFormat | TableFormat | RefusedFormat, ...] = (
    *(RefusedFormat(name, _begins(start), remedy) for name, start, remedy in _REFUSED),
    GraphFormat("GraphML", _begins(rf"{_XML_ROOT}graphml[\s>/]"), "graphml:read"),
    GraphFormat("GEXF", _begins(rf"{_XML_ROOT}gexf[\s>/]"), "gexf:read"),
    GraphFormat("Matrix Market", _begins(r"\s*%%?(?i:MatrixMarket)\s"), "matrix_market:read"),
    GraphFormat("GML", _begins(_GML), "gml:read"),
    GraphFormat("Pajek", _begins(_PAJEK), "pajek:read"),
    GraphFormat("OBO", _begins(_OBO), "obo:read"),
    TableFormat("JSON records", lambda file: json_files.holds_records(file.head), "json_records:tables"),
    GraphFormat("node-link JSON", lambda file: json_start(file.head) is not None, "node_link:read"),
    TableFormat("GAF", _begins(r"(?:![^\n]*\n)*?! *gaf-version"), "gaf:tables"),
    GraphFormat("METIS", _is_metis, "metis:read"),
    GraphFormat(
        "a multiline adjacency list",
        _rows("multiline", lambda file: lists.is_multiline(file.source, file.head)),
        "lists:read_multiline",
    ),
    GraphFormat("networkx's edge list", _begins(_EDGE_LIST), "edgelist:read"),
    GraphFormat("SIF", _rows("sif", lambda file: lists.is_sif(file.source, file.head)), "lists:read_sif"),
    GraphFormat(
        "an adjacency list",
        _rows("adjacency", lambda file: lists.is_adjacency(file.source, file.head)),
        "lists:read_adjacency",
    ),
    GraphFormat("a list of groups", _rows("groups"), "lists:read_groups"),
)


def detect(source: Source, options: EdgeOptions) -> GraphFormat | TableFormat | None:
    """A file's format, or None for a plain table. A format that is not read is a `WrongFormatError`."""
    head = "" if source.sheet else text_head(source, options.encoding)
    file = Preview(source, head.replace("\r\n", "\n").replace("\r", "\n") + "\n", options)
    found = next((format for format in FORMATS if format.detect(file)), None)
    if isinstance(found, RefusedFormat):
        raise WrongFormatError(f"{source} is {found.name}, which is not read as edges: {found.remedy}.")
    return found
