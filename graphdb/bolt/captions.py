"""Making the Cypher that we print for people return captions."""

import re
from collections.abc import Collection

from graphlode.graphdb.bolt.cypher import literal, quote
from graphlode.graphdb.model.identity import Caption, Identity

# A node without a label in a pattern, which is how printed queries bind the user's nodes.
_BARE_NODE = re.compile(r"(?<!\w)\((\w+)\)")


def with_captions(query: str, identity: Identity | None, labels: Collection[str]) -> str:
    """A query in which `x.name`, for each node `(x)` that it matches without a label, is that node's caption.

    Args:
        identity: That of the user's own data; a loaded graph has none, and its nodes have names.
        labels: Those of the nodes that the query can return.
    """
    every = identity.captions if identity else {}
    captions = {label: x for label, x in every.items() if label in labels and x.properties != ("name",)}
    labelled = set(re.findall(r"\((\w+):", query))

    def caption(found: re.Match[str]) -> str:
        x = found[1]
        if not captions or x in labelled or x not in _BARE_NODE.findall(query):
            return found[0]
        cases = " ".join(
            f"WHEN {x}:{_name(label)} THEN {_text(x, label, c)}" for label, c in captions.items()
        )
        # A column needs a name of its own, unless the expression is an argument.
        column = query[: found.start()].rstrip().endswith((",", "RETURN"))
        return f"CASE {cases} ELSE {x}.name END{f' AS {x}_name' if column else ''}"

    return re.sub(r"\b(\w+)\.name\b(?! AS\b)", caption, query)


def _text(x: str, label: str, caption: Caption) -> str:
    values = [f"{x}.{_name(key)}" for key in caption.properties]
    if caption.with_label:
        return f"{literal(label + ' ')} + " + " + ', ' + ".join(f"toString({value})" for value in values)
    return " + ' ' + ".join(values)


def _name(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) else quote(name)
