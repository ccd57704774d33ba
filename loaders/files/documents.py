"""Streams of JSON: a document a line, documents one after another, or the items of one array."""

import json
import re
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from graphlode.graphdb.base.errors import InputError
from graphlode.loaders.files.limits import MAX_LINE_BYTES
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.text import open_text, utf8_blocks, whole_text
from graphlode.loaders.report import Report

# An array may be assigned to a variable, as in Twitter's archives.
_ARRAY = re.compile(r"\s*(?:[\w. ]+=\s*)?\[(?=\s*[{\]])")
_INDENTED = re.compile(r"\s*\{(?:\s*\n|[^\n]*[,{\[]\s*\n[ \t])")
_BETWEEN = re.compile(r"[\s,]*")
_OPENING = r"""(?=\{\s*"[^"]*"\s*:|\[\s*(?:\{\s*(?:"[^"]|['}])|\[[^\n]*\]\s*[,\]]|\[\s*\n|\]\s*\Z))"""
_COMMENTS = re.compile(rf"(?:\s|(?:#|//|%)[^\n]*\n|/\*(?s:.*?)\*/)*+{_OPENING}")
_FENCE = re.compile(rf"(?m)^[ \t]*(```+|~~~+)[^\n`]*\n(?:\s|//[^\n]*\n)*+{_OPENING}")
_NO_DOCUMENT = re.compile(r"(?:[\s,]|(?:#|//)[^\n]*)*+")
_TOO_DEEP = "nested too deeply"


def is_json(head: str) -> bool:
    """Whether text begins as JSON does. A stream may have begun with a line or two of noise."""
    return bool(_ARRAY.match(head) or re.match(r'(?:[^\n,;|\t]*\n){0,3}\s*\{\s*"', head) or _is_wrapped(head))


def json_start(head: str) -> int | None:
    """Where JSON begins, if it begins the text, or follows comments, or stands in a Markdown fence."""
    found = _COMMENTS.match(head) or _FENCE.search(head)
    return found.end() if found else None


def whole_documents(source: Source, encoding: str | None, report: Report) -> Iterator[tuple[int, Any]]:
    """Each document, or each item of one that is an array, with its line. The file is read whole."""
    for text in _json_parts(whole_text(source, encoding, report), source, report):
        place, line, counted = 0, 1, 0
        while (place := _NO_DOCUMENT.match(text, place).end()) < len(text):  # type: ignore[union-attr]
            line, counted = line + text.count("\n", counted, place), place
            try:
                document, place = json.JSONDecoder().raw_decode(text, place)
            except RecursionError:
                raise InputError(f"{source} is JSON that is {_TOO_DEEP}.") from None
            except ValueError as error:
                raise InputError(f"{source} is JSON that is cut off or broken: {error}.") from None
            yield from ((line, item) for item in (document if isinstance(document, list) else [document]))


def read_documents(
    source: Source, head: str, encoding: str | None, report: Report
) -> Iterator[tuple[int, Any]]:
    """Each document with its line. Only where each has a line of its own can a bad one be skipped."""
    if _is_wrapped(head):
        yield from whole_documents(source, encoding, report)
        return
    if (array := _ARRAY.match(head)) or _INDENTED.match(head):
        yield from _in_sequence(source, array.end() if array else 0, encoding, report)
        return
    with open_text(source, encoding, report) as text:
        for number, line in enumerate(text, 1):
            try:
                if line.strip():
                    yield number, json.loads(line)
            except ValueError:
                report.skip(str(source), number, f"not JSON: {line.strip()[:40]!r}")
            except RecursionError:
                report.skip(str(source), number, _TOO_DEEP)


def _is_wrapped(head: str) -> bool:
    """Whether a fence or comments stand before the JSON. Lines of JSON after comments are read one by one."""
    if (start := json_start(head)) is None or not head[:start].strip():
        return False
    return not _COMMENTS.match(head) or bool(_ARRAY.match(head, start) or _INDENTED.match(head, start))


def _json_parts(text: str, source: Source, report: Report) -> Iterator[str]:
    if not _COMMENTS.match(text) and not _FENCE.search(text):
        yield text
        return
    if plain := _COMMENTS.match(text):
        if plain[0].strip():
            report.note(f"{source}: the comments before its JSON were passed over.")
        yield "\n" * plain[0].count("\n") + text[plain.end() :]
        return
    report.note(f"{source}: the JSON within Markdown fences was read, and any text around it left out.")
    place = 0
    while fence := _FENCE.search(text, place):
        closing = re.compile(rf"(?m){fence[1]}[ \t\r]*$").search(text, fence.end())
        end, place = closing.span() if closing else (len(text), len(text))
        yield "\n" * text.count("\n", 0, fence.end()) + text[fence.end() : end]


def _in_sequence(
    source: Source, start: int, encoding: str | None, report: Report
) -> Iterator[tuple[int, Any]]:
    decode = json.JSONDecoder().raw_decode
    in_array, text, place, line, counted = start > 0, "", start, 1, 0
    fault = ""
    with closing(utf8_blocks(source, encoding, report)) as blocks:
        for block in blocks:
            text, place, counted = text[counted:] + block.decode(), place - counted, 0
            while (place := _BETWEEN.match(text, place).end()) < len(text):  # type: ignore[union-attr]
                line, counted = line + text.count("\n", counted, place), place
                if text[place] in "[];":
                    in_array, place = text[place] == "[", place + 1
                    continue
                try:
                    document, place = decode(text, place)
                except RecursionError:
                    raise InputError(f"{source}:{line}: the JSON is {_TOO_DEEP}.") from None
                except ValueError as error:
                    fault = str(error).split(":")[0]
                    break
                yield line, document
            if len(text) - place > MAX_LINE_BYTES:
                raise InputError(
                    f"{source}:{line}: the JSON is broken ({fault}), "
                    f"or one item has over {MAX_LINE_BYTES >> 20} MB."
                )
    if place < len(text) or in_array:
        raise InputError(f"{source}:{line}: the JSON is cut off or broken here: download or copy it again.")
