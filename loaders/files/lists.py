"""Lists that are written as text, in one cell or attribute."""

import json
import re

_ITEM = re.compile(r"""\s*(?:"((?:[^"\\]|\\.)*+)"|'((?:[^'\\]|\\.)*+)'|([^,]*?))\s*(?:,|\Z)""", re.S)


def split_list(text: str) -> list[str]:
    """The items of a list in brackets, or of one with `|`, `;` or else `,` between them.

    >>> split_list("['peat', 'chalk, dry']"), split_list("[a, b]"), split_list("a,b;c")
    (['peat', 'chalk, dry'], ['a', 'b'], ['a,b', 'c'])
    """
    text = text.strip()
    if not (text.startswith("[") and text.endswith("]")):
        separator = next((mark for mark in "|;" if mark in text), ",")
        return [item.strip() for item in text.split(separator) if item.strip()]
    try:
        return [item if isinstance(item, str) else json.dumps(item) for item in json.loads(text)]
    except (ValueError, RecursionError):
        items = _ITEM.findall(text[1:-1])
    return [item for one, other, bare in items if (item := re.sub(r"\\(.)", r"\1", one or other) or bare)]


def split_labels(text: str) -> list[str]:
    """A node's labels, if they are written in brackets or as Cypher writes them.

    >>> split_labels('["Bird","Singer"]'), split_labels(":Bird:Singer"), split_labels("biolink:Gene")
    (['Bird', 'Singer'], ['Bird', 'Singer'], ['biolink:Gene'])
    """
    if text.startswith("[") and text.endswith("]"):
        return split_list(text)
    return text[1:].split(":") if text.startswith(":") else [text]
