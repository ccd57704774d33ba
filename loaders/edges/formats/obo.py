"""Ontologies in the OBO format: a stanza of tags and values for each term."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import polars as pl

from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges import denials
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.records import Edge, Node, Record, read_records
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.text import open_text

_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*+)"')
# A value, its `{qualifiers}` and its `! comment`. In a text, only a `!` after a space begins a comment.
_BARE = r'((?:[^\\]|\\.)*?)(?:\s*(\{\s*\w[\w:]*\s*=(?:[^{}"]|"(?:[^"\\]|\\.)*+")*+\}))?'
_TEXT, _ID = re.compile(rf"{_BARE}(?:\s+!.*)?"), re.compile(rf"{_BARE}(?:\s*!.*)?")
_QUALIFIER = re.compile(r'(\w+)\s*=\s*"?([^",}]*)')
_ESCAPES = {"n": "\n", "t": "\t", "W": " "}

_LINKS = ("is_a", "instance_of", "disjoint_from", "equivalent_to", "union_of", "replaced_by", "consider")
_TEXTS = {"name": "name", "def": "definition", "namespace": "namespace", "comment": "comment"}
_LISTS = {"synonym": "synonyms", "xref": "xrefs", "subset": "subsets", "alt_id": "alt_ids"}

_IDS = (*_LINKS, "relationship", "id", "alt_id", "subset", "namespace", "is_obsolete")
# Qualifiers under which a relationship does not hold of every instance of its term.
_CONDITIONS = ("gci_relation", "gci_filler", "all_only")
CONDITIONAL = "CONDITIONAL "

# For each tag its values. Those of relationships keep their qualifiers, after a NUL.
Stanza = dict[str, list[str]]


def read(source: Source, builder: Builder) -> Iterator[Batch]:
    conditional: list[dict[str, str]] = []
    yield from read_records(_records(source, builder, conditional), source, "OBO", builder, parallel=False)
    if conditional:
        builder.report.note(
            f"{source}: a relationship that holds only under a condition has a type that begins with "
            f"{CONDITIONAL.strip()}, and the condition as properties."
        )
        yield from builder.edges(pl.DataFrame(conditional, infer_schema_length=None))


def _records(source: Source, builder: Builder, conditional: list[dict[str, str]]) -> Iterator[Record]:
    """Terms and their plain relationships. Those with a condition go into `conditional`."""
    unread: set[str] = set()
    for line, kind, stanza in _stanzas(source, builder):
        if not any(stanza.get("id", ())):
            builder.report.skip(str(source), line, f"a {kind} without an id")
            continue
        term = stanza.pop("id")[0]
        attributes: dict[str, Any] = {
            name: stanza.pop(tag)[0] for tag, name in _TEXTS.items() if tag in stanza
        }
        attributes |= {name: stanza.pop(tag) for tag, name in _LISTS.items() if tag in stanza}
        if stanza.pop("is_obsolete", None) == ["true"]:
            attributes["obsolete"] = True
        yield Node(term, attributes)
        links = [f"{tag} {value}" for tag in _LINKS for value in stanza.pop(tag, ())]
        for link in links + stanza.pop("relationship", []):
            text, _, written = link.partition("\0")
            if len(words := text.split()) < 2:
                builder.report.skip(str(source), line, f"a relationship of {term} without a target")
                continue
            qualifiers = dict(_QUALIFIER.findall(written))
            denied = "0" in (qualifiers.get("cardinality"), qualifiers.get("maxCardinality"))
            name = denials.PREFIX + words[0] if denied else words[0]
            if condition := {x: qualifiers[x] for x in _CONDITIONS if qualifiers.get(x, "false") != "false"}:
                conditional.append(
                    {"source": term, "target": words[1], "type": CONDITIONAL + name} | condition
                )
            else:
                yield Edge(term, words[1], {"type": name})
        unread.update(stanza)
    if unread:
        builder.report.note(f"{source}: these tags were left out: {', '.join(sorted(unread))}.")


def _stanzas(source: Source, builder: Builder) -> Iterator[tuple[int, str, Stanza]]:
    """Those of terms and instances, with their first lines."""
    start, kind = 0, ""
    stanza: Stanza = defaultdict(list)
    with open_text(source, builder.options.encoding, builder.report) as text:
        for number, written in enumerate(text, 1):
            line = written.strip()
            if line.startswith("["):
                if kind:
                    yield start, kind, stanza
                start, stanza = number, defaultdict(list)
                kind = line[1:].partition("]")[0].lower()
                kind = kind if kind in ("term", "instance") else ""
            elif kind and line and not line.startswith("!"):
                tag, colon, value = line.partition(":")
                if colon:
                    stanza[tag].append(_value(tag, value.strip()))
                else:
                    builder.report.skip(str(source), number, "no tag and value")
    if kind:
        yield start, kind, stanza


def _value(tag: str, text: str) -> str:
    if tag in ("def", "synonym") and (quoted := _QUOTED.match(text)):
        text = quoted[1]
    elif ("!" in text or "{" in text) and (bare := (_ID if tag in _IDS else _TEXT).fullmatch(text)):
        text = f"{bare[1]}\0{bare[2]}" if bare[2] and tag in (*_LINKS, "relationship") else bare[1]
    if tag == "xref":
        text = text.partition(' "')[0]
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), text) if "\\" in text else text
