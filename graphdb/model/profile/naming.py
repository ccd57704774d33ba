"""Guessing which properties identify the nodes of a label, and which ones people read.

Both guesses look at a table with a text column for each property, and judge by names and by values.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from graphlode.graphdb.model.dates import holds_dates
from graphlode.graphdb.model.identity import HASH, Caption
from graphlode.graphdb.model.profile.words import letters_of, words_of

# A property that is named as the key stays the key although a faulty import repeated or lost some values.
# The less its name says, the fewer such faults it may have.
NAMED_KEY_SHARE, CODE_SHARE, OTHER_KEY_SHARE = 0.9, 0.98, 0.999
# Among fewer nodes than this, any property may be unique by chance.
FEWEST_NODES = 20
LONGEST_CAPTION, LONGEST_KEY = 120, 255

_IDS = ("id", "uri", "iri", "uuid", "guid", "uid", "identifier", "key", "pk")
_CODES = ("code", "no", "nr", "num", "number", "ref", "reg", "sku", "isbn", "doi", "slug", "url", "accession")
_HANDLES = ("username", "login", "handle", "screenname", "email", "emailaddress", "mail", "symbol")
_NAMES = (
    *("name", "title", "label", "fullname", "displayname", "preflabel", "caption", "headline"),
    *("nom", "nombre", "nome", "naam", "titel", "titre", "titulo", "bezeichnung"),
)
_GIVEN = ("firstname", "givenname", "forename", "first", "fname", "vorname", "prenom", "name")
_FAMILY = ("lastname", "surname", "familyname", "last", "lname", "nachname")
# The name of somebody or something else than the node itself.
_OTHERS = re.compile(
    r"contact|ship|bill|owner|creat|author|manager|parent|source|file|type|first|last|middle"
)
_DESCRIPTIONS = ("subject", "address", "description", "summary", "text", "type", "kind", "category", "model")
_PERSONAL = re.compile(
    r"nhs|ssn|sin|nino|nin|bsn|cpf|passport|national|social|tax|insurance|badge|iban|card|licen[cs]e|mrn"
    r"|password|passwd|secret|token|salt|pin"
)


@dataclass(frozen=True)
class _Column:
    """What the name and the values of a property show. Shares are of the nodes that have a value."""

    name: str
    words: list[str]
    fill: float
    distinct: float
    length: float
    wordy: float
    fractional: bool
    opaque: bool
    dated: bool

    @classmethod
    def of(cls, column: pl.Series) -> "_Column":
        values = column.filter(column != "")
        some = values.gather_every(len(values) // 200 + 1)

        def share(pattern: str) -> float:
            return float(some.str.contains(pattern).sum()) / len(some)

        return cls(
            column.name,
            words_of(column.name) or [""],
            fill=len(values) / len(column),
            distinct=values.n_unique() / len(values),
            length=float(some.str.len_chars().sum()) / len(some),
            wordy=share(r"\p{Ll}{2}|\p{Lo}|^\D*\p{L}{2}\D*$"),
            fractional=share(r"^-?\d+\.\d+(E-?\d+)?$|^(true|false)$") > 0.5,
            opaque=share(f"^(?:{HASH})$") > 0.5,
            dated=share(r"\d") > 0.5 and holds_dates(some.gather_every(len(some) // 20 + 1)),
        )

    @property
    def letters(self) -> str:
        return "".join(self.words)

    @property
    def personal(self) -> bool:
        """Whether it is an identity number or a secret, which is never shown."""
        return self.letters not in _NAMES and any(_PERSONAL.fullmatch(x) for x in (*self.words, self.letters))

    @property
    def secret(self) -> bool:
        return any(word in ("password", "passwd", "secret", "token", "salt", "pin") for word in self.words)

    @property
    def readable(self) -> bool:
        return self.fill >= 0.5 and self.length <= LONGEST_CAPTION and not (self.opaque or self.personal)

    def is_of(self, label: str, endings: Sequence[str]) -> bool:
        """Whether it is named like `productID` or `product_name`, for the label `Product`."""
        stems = {letters_of(label), letters_of(label).removesuffix("s"), *words_of(label)[-1:]}
        return any(self.letters == stem + ending for stem in stems for ending in endings)


def _columns(table: pl.DataFrame) -> list[_Column]:
    return [_Column.of(column) for column in table.select(sorted(table.columns)) if (column != "").any()]


def key_candidates(label: str, table: pl.DataFrame) -> Iterator[tuple[tuple[str, ...], float]]:
    """The keys that fit a sample of a label's nodes, best first.

    Each comes with the least ratio of its distinct values to all nodes at which it can serve.
    """
    every = _columns(table)
    columns = [x for x in every if not (x.fractional or x.dated or x.secret)]
    columns = [x for x in columns if x.length <= LONGEST_KEY]
    many = table.height >= FEWEST_NODES
    by_name = (
        (NAMED_KEY_SHARE, [x for letters in _IDS[:2] for x in columns if x.letters == letters]),
        (NAMED_KEY_SHARE, [x for x in columns if x.letters in _IDS or x.is_of(label, _IDS)]),
        (OTHER_KEY_SHARE, [x for letters in _NAMES[:2] for x in columns if x.letters == letters]),
        (CODE_SHARE, [x for x in columns if x.is_of(label, _CODES) or x.letters in _CODES + _HANDLES]),
        (CODE_SHARE, [x for x in columns if x.words[-1] in _IDS + _CODES and not x.personal]),
        (CODE_SHARE, [x for x in columns if x.personal and many]),
    )
    keys: list[tuple[tuple[str, ...], float]] = [((x.name,), least) for least, some in by_name for x in some]
    caption = _caption(label, table, (), every)
    if caption.properties and not caption.with_label:
        keys.append((caption.properties, OTHER_KEY_SHARE))
    if many:
        codes = (x for x in columns if x.wordy < 0.5 and not table[x.name].str.contains(r"^\d+$").all())
        keys += [((x.name,), OTHER_KEY_SHARE) for x in codes]
        if not caption.with_label:
            others = sorted(columns, key=lambda x: -x.distinct)
            pairs = ((*caption.properties, x.name) for x in others if x.name not in caption.properties)
            keys += [(pair, OTHER_KEY_SHARE) for pair in pairs]
    tried = set()
    for key, least in keys:
        if key not in tried and table.select(key).drop_nulls().n_unique() >= least * table.height:
            tried.add(key)
            yield key, least


def guess_caption(label: str, table: pl.DataFrame, key: Sequence[str]) -> Caption:
    """A name if the nodes have one; else the label with a readable key; else the label with a description."""
    caption = _caption(label, table, key, _columns(table))
    values = table.select(caption.properties).drop_nulls()
    repeats = values.height >= FEWEST_NODES and 2 * values.n_unique() < values.height
    return replace(caption, repeats=repeats)


def _caption(label: str, table: pl.DataFrame, key: Sequence[str], every: list[_Column]) -> Caption:
    columns = [x for x in every if x.readable]
    texts = [x for x in columns if x.wordy >= 0.5 and not x.dated]

    def named(names: Sequence[str], among: Sequence[_Column] = tuple(texts)) -> list[_Column]:
        return [x for letters in names for x in among if x.letters == letters]

    if (given := named(_GIVEN)) and (family := named(_FAMILY)):
        whole = named(["name"])
        if not whole or not _contains(table[whole[0].name], table[family[0].name]):
            return Caption((given[0].name, family[0].name))
    # A property that is called a name is one, whatever its values, unless they are identity numbers.
    own = named(_NAMES, [x for x in every if not x.opaque]) + [x for x in texts if x.is_of(label, _NAMES)]
    varied = sorted((x for x in texts if x.distinct >= 0.5), key=lambda x: (-round(x.distinct, 1), x.name))
    ending = [x for x in varied if x.words[-1] in _NAMES and not _OTHERS.match(x.letters)]
    if choices := own + ending + named(_HANDLES, varied):
        return Caption((min(choices, key=lambda x: (x.fill < 0.5, x.distinct < 0.2)).name,))
    if len(key) == 1 and (readable := [x for x in columns if x.name == key[0]]):
        if readable[0].wordy >= 0.5 and readable[0].words[-1] not in _CODES:
            return Caption(tuple(key))
        texts = [x for x in texts if x.name != key[0] and x.distinct >= 0.9 and not _OTHERS.match(x.letters)]
        if not texts:
            return Caption(tuple(key), with_label=True)
    varied = [x for x in varied if x in texts and x.words[-1] not in _IDS + _CODES]
    if choices := named(_DESCRIPTIONS, varied) + varied:
        return Caption((choices[0].name,))
    kinds = [x for word in _DESCRIPTIONS for x in texts if x.words[-1] == word][:1]
    numbers = [x for x in columns if x.distinct * x.fill == 1 and x.words[-1] in _IDS + _CODES][:1]
    described = numbers or kinds + [x for x in columns if x.dated][:1]
    return Caption(tuple(x.name for x in described), with_label=True)


def _contains(whole: pl.Series, part: pl.Series) -> bool:
    """Whether one column mostly holds the other, as a full name does a surname."""
    return 2 * sum(bool(a and b and b in a) for a, b in zip(whole, part, strict=True)) > part.count()
