"""Labels, types and numbers as people read them."""

import re
from typing import Any

_KINDS = {
    "CoCluster": "Co-cluster",
    "PseudoClique": "Pseudo-clique",
}
_RELATIONSHIPS = {
    "HAS_MEMBER": "Members",
    "HAS_ASPECT": "Aspects",
    "HAS_CLASS": "Classes",
    "REPRESENTED_BY": "Representatives",
    "IS": "Person",
}
_ROLES = {
    "HAS_MEMBER": "as a member",
    "HAS_ASPECT": "as an aspect",
    "HAS_CLASS": "as a class",
    "REPRESENTED_BY": "as the representative",
    "SUPPORTED_BY": "as evidence",
    "FROM": "from here",
    "TO": "to here",
    "VIA": "by way of here",
}


def words(name: str) -> str:
    """An edge type or a key, without its namespace.

    >>> words("HAS_PHENOTYPE"), words("dbo__birthPlace"), words("http://example.org/terms#partOf")
    ('has phenotype', 'birth place', 'part of')
    """
    local = re.split(r"__|[/#]", name)[-1] or name
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", local).lower()


def kind_name(kind: str, plural: bool = False) -> str:
    name = _KINDS.get(kind) or words(kind).capitalize()
    return re.sub(r"ys$", "ies", f"{name}s") if plural else name


def relationship_name(relationship: str) -> str:
    return _RELATIONSHIPS.get(relationship) or words(relationship).capitalize()


def role(relationship: str) -> str:
    """How a node takes part in the patterns that point to it."""
    return _ROLES.get(relationship, "")


def shown(value: Any) -> str:
    """Any stored value.

    >>> shown([1234, 0.123456, 25000.7, True])
    '1,234, 0.123, 25,001, yes'
    """
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        if 0.9995 <= value < 1:  # A chance or a density must not be rounded up to certainty.
            return "> 0.999"
        return f"{value:,.0f}" if 100 <= abs(value) < 1e15 else f"{value:.3g}"
    if isinstance(value, dict):
        return "; ".join(f"{key}: {shown(item)}" for key, item in value.items())
    if type(value) is list:
        more = f" and {len(value) - 12:,} more" if len(value) > 12 else ""
        return ", ".join(map(shown, value[:12])) + more
    return "" if value is None else str(value)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"
