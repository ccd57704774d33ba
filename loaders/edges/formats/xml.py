"""What GraphML and GEXF share: reading XML safely and in bounded memory, and typed values."""

from collections.abc import Callable, Iterator
from typing import Any

from lxml import etree

from graphlode.graphdb.base.errors import InputError
from graphlode.loaders.files.lists import split_list
from graphlode.loaders.files.sources import Source

_SAFE = {"resolve_entities": False, "load_dtd": False, "no_network": True, "remove_comments": True}
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_CONVERSIONS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "integer", "long", "short", "byte", "biginteger"), int),
    **dict.fromkeys(("float", "double", "bigdecimal"), float),
    "boolean": lambda text: _TRUTHS.get(text.strip().lower(), text),
}


def elements(source: Source, *names: str) -> Iterator[tuple[str, Any]]:
    """The elements with these names in any namespace, each once it is whole. It is then forgotten."""
    try:
        with source.open() as stream:
            _, root = next(etree.iterparse(stream, events=("start",), **_SAFE))
        if (dtd := root.getroottree().docinfo.internalDTD) is not None and dtd.entities():
            raise InputError(f"{source} declares XML entities, which are never expanded.")
        with source.open() as stream:
            for _, element in etree.iterparse(stream, tag=[f"{{*}}{name}" for name in names], **_SAFE):
                yield element.tag.rpartition("}")[2], element
                element.clear()
                if (before := element.getprevious()) is not None and not len(before) and not before.attrib:
                    element.getparent().remove(before)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{source} is cut off, or is not well-formed XML: {error.msg}.") from None


def typed(text: str | None, kind: str) -> Any:
    """A value as its declared type, such as `int` or `listdouble`. One that is not of it stays text."""
    if text is None or kind == "string":
        return text
    if kind.startswith("list"):
        return [typed(item, kind.removeprefix("list") or "string") for item in split_list(text)]
    try:
        return _CONVERSIONS.get(kind, str)(text)
    except ValueError:
        return text.strip() or None
