"""The words in the names of labels, types and properties, whatever their spelling."""

import re


def words_of(name: str) -> list[str]:
    """The words of a name's last part, in lower case.

    >>> words_of("productID"), words_of("dbo__birthPlace"), words_of("HAS_PHONE"), words_of("skos:broader")
    (['product', 'id'], ['birth', 'place'], ['has', 'phone'], ['broader'])
    """
    last = re.split(r"[/#:]|__", name.strip("/#:_"))[-1]
    spaced = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", last)
    return re.findall(r"[^\W_]+", spaced.lower())


def letters_of(name: str) -> str:
    """Those words run together, so that `SUBCLASS_OF` and `rdfs__subClassOf` are alike."""
    return "".join(words_of(name))
