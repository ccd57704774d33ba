"""Enough English to put the names of types and labels into sentences. It guesses from their endings."""

import re

_PREPOSITION = r"(?:in|of|on|at|by|to|for|from|with|as|under|into|about|near)"
_IRREGULAR = {"is": "are", "has": "have", "was": "were", "does": "do", "goes": "go"}
_PAST = r"\w+[^e]ed|bought|sold|made|wrote|won|met|sent|took|gave|saw|paid|built|held|led|read|had"
# With a preposition, a word in -ed is passive, unless it is one of these.
_ACTIVE = r"can|(?:act|liv|work|play|starr|appear|studi|di|participat|occurr|repli|voted?|travell?|mov)ed"
_ADJECTIVE = r"related|connected|linked|married|similar|adjacent"
_PLURALS = {"": "nodes", "person": "people", "child": "children"}


def verb_forms(words: str) -> tuple[str, str, str]:
    """The phrase for one source, that for several, and the one that can end a clause about the targets.

    >>> verb_forms("buys"), verb_forms("rated")
    (('buys', 'buy', 'buys'), ('rated', 'rated', 'rated'))
    >>> verb_forms("has phenotype"), verb_forms("genre")[0]
    (('has phenotype', 'have phenotype', 'has as phenotype'), 'has genre')
    """
    words = re.sub(rf"^({_ADJECTIVE})$", r"\1 to", words)
    first, _, rest = words.partition(" ")
    is_open = bool(re.search(rf"\b{_PREPOSITION}$", words))  # It ends where the target goes.
    if first in _IRREGULAR or re.fullmatch(r"[a-z]+[^sui]s", first):
        bare = _IRREGULAR.get(first) or re.sub(
            r"(?<=[sc]h|ss|zz)es$|(?<=x)es$|s$", "", re.sub(r"(?<=..)ies$", "y", first)
        )
        singular, plural = words, f"{bare} {rest}".strip()
    elif re.fullmatch(_ACTIVE, first) or (re.fullmatch(_PAST, first) and not is_open):
        singular = plural = words
    elif is_open or re.fullmatch(_PREPOSITION, first):
        singular, plural = f"is {words}", f"are {words}"
    else:
        singular, plural = f"has {words}", f"have {words}"
    relative = singular if is_open else re.sub(rf"^(?:has|is {_PREPOSITION}) ", "has as ", singular)
    return singular, plural, relative


def plural_noun(words: str) -> str:
    """The plural of a label's words, or "nodes" if there are none.

    >>> [plural_noun(words) for words in ("customer", "category", "address", "person", "")]
    ['customers', 'categories', 'addresses', 'people', 'nodes']
    """
    if words in _PLURALS:
        return _PLURALS[words]
    if re.search(r"[^sui]s$", words):
        return words
    return re.sub(r"(?<=[^aeiou])y$", "ie", words) + ("es" if re.search(r"(s|x|[sc]h)$", words) else "s")
