"""Pajek's networks: numbered vertices, then sections of arcs and edges."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.records import Edge, Record, captioned, read_records
from graphlode.loaders.files.limits import MAX_UNLISTED_NODES
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.tables import note_comments
from graphlode.loaders.files.text import open_text

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_NUMBER = re.compile(r"[-+]?(\d{1,18}(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


def read(source: Source, builder: Builder) -> Iterator[Batch]:
    return read_records(_Network(source, builder).records(), source, "Pajek", builder)


class _Network:
    def __init__(self, source: Source, builder: Builder) -> None:
        self._source = source
        self._builder = builder
        self._report = builder.report
        self._listed: dict[int, tuple[str, dict[str, Any]]] = {}
        self._ids: dict[str, str] = {}
        self._relations: dict[str, str] = {}
        self._count = self._left = 0

    def records(self) -> Iterator[Record]:
        """The file's first network. A project file may hold more, and partitions and vectors."""
        section, kind, row = "", {}, 0
        for line, words in self._lines():
            if words[0].startswith("*"):
                if section == "*vertices":
                    yield from self._nodes()
                if self._ids and words[0].lower() not in _LINKS:
                    self._report.note(
                        f"{self._source}: what follows the first network, from line {line}, was left out."
                    )
                    return
                section, row = words[0].lower(), 0
                if section == "*vertices":
                    self._begin(words)
                kind = self._relation(words[1:])
            elif section == "*vertices" and words[0].isdecimal() and len(words[0]) < 19:
                self._listed[int(words[0])] = "".join(words[1:2]), _attributes(words[2:], ("x", "y", "z"))
            elif section in _LINKS:
                row += 1
                for source, target, attributes in _links(section, words, row, self._left):
                    if "type" in attributes:
                        attributes["type"] = self._relations.get(attributes["type"], attributes["type"])
                    if section.endswith("list") and attributes:
                        self._report.note(
                            f"{self._source}: a negative number in a list was read as an edge of weight -1."
                        )
                    if source in self._ids and target in self._ids:
                        undirected = section.startswith("*edges")
                        yield Edge(self._ids[source], self._ids[target], kind | attributes, undirected)
                    else:
                        self._report.skip(str(self._source), line, "an end that is no vertex's number")
            else:
                self._report.skip(str(self._source), line, "neither a vertex nor an edge")
        if section == "*vertices":
            yield from self._nodes()

    def _relation(self, words: list[str]) -> dict[str, str]:
        """The type of a section such as `*Arcs :2 "likes"`. A number without a colon counts its lines."""
        if not (found := re.fullmatch(r"(?s)(?:\d+(?: |$))?(?:: ?(\S+) ?)?(.*)", " ".join(words))):
            return {}
        if found[1] and found[2]:
            self._relations[found[1]] = found[2]
        name = found[2] or self._relations.get(found[1], found[1])
        return {"type": name} if name else {}

    def _begin(self, words: list[str]) -> None:
        sizes = [int(word) for word in words[1:3] if word.isdecimal() and len(word) < 19]
        self._count, self._left = [*sizes, 0, 0][:2]

    def _nodes(self) -> Iterator[Record]:
        """Labels that tell all vertices apart are their ids, as the numbers mean nothing outside the file."""
        if self._count > len(self._listed) + MAX_UNLISTED_NODES:
            raise InputError(
                f"{self._source} declares {self._count:,} vertices, and the limit is {MAX_UNLISTED_NODES:,} "
                "more than it lists."
            )
        numbers = (
            self._listed
            if len(self._listed) >= self._count
            else sorted({*self._listed, *range(1, self._count + 1)})
        )
        labelled = len({label for label, _ in self._listed.values() if label}) == len(numbers)
        for number in numbers:
            label, attributes = self._listed.get(number) or ("", {})
            if self._left:
                attributes["labels"] = "Left" if number <= self._left else "Right"
            self._ids[str(number)] = label if labelled else str(number)
            yield captioned(self._ids[str(number)], label, attributes)

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        """Text before the first section is a comment too."""
        comments, begun = 0, False
        with open_text(self._source, self._builder.options.encoding, self._report) as text:
            for number, line in enumerate(text, 1):
                begun = begun or line.lstrip().startswith("*")
                if line.lstrip().startswith(("%", "#")) or (line.strip() and not begun):
                    comments += 1
                elif words := [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split():
                    yield number, words
        note_comments(self._report, self._source, comments, False)


def _links(section: str, words: list[str], row: int, left: int) -> list[tuple[str, str, dict[str, Any]]]:
    if section == "*matrix":
        entries = enumerate(map(_value, words), left + 1)
        return [(str(row), str(column), {"weight": weight}) for column, weight in entries if weight != 0]
    if section.endswith("list"):
        signed = ((x.lstrip("-"), {"weight": -1} if x.startswith("-") else {}) for x in words[1:])
        return [(words[0].lstrip("-"), target, attributes) for target, attributes in signed]
    kind = {"type": words.pop(0).rstrip(":")} if words[0].endswith(":") else {}
    source, target, *_ = (*words, "", "")
    attributes = _attributes(words[2:], ("weight",))
    return [(source, target, kind | {"label" if key == "l" else key: x for key, x in attributes.items()})]


def _attributes(words: list[str], numbers: tuple[str, ...]) -> dict[str, Any]:
    """Some numbers, perhaps a shape, and then keys and values in turn."""
    attributes = {}
    for key, word in zip(numbers, words, strict=False):
        if not _NUMBER.fullmatch(word):
            break
        attributes[key] = _value(word)
    rest = [word for word in islice(words, len(attributes), None) if not re.fullmatch(r"\[[-\d*,]*\]", word)]
    rest = rest[1:] if rest and rest[0] in _SHAPES else rest
    return attributes | dict(zip(rest[::2], map(_value, rest[1::2]), strict=False))


def _value(word: str) -> int | float | str:
    if not _NUMBER.fullmatch(word):
        return word
    return int(word) if word.lstrip("+-").isdecimal() else float(word)
