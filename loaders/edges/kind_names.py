"""What a column's name says of the kind of node that it holds, as `userId` and `Tag.id` do."""

import re
from typing import NamedTuple

# Kinds on one line may be the same nodes, as a user may be an author. Kinds on different lines are not.
_GROUPS = (
    "user customer client person people author actor student teacher member employee patient player reviewer "
    "reader director shopper visitor account profile developer investor voter learner doctor",
    "item product movie film book song track album game video paper article document doc post comment page "
    "recipe anime joke news tweet message question title listing repo repository project sku ad",
    "tag category genre topic keyword term word class label skill ingredient hashtag",
    "company firm organisation organization business shop store restaurant school university team club group "
    "forum community department supplier brand hotel venue",
    "city country place location region station poi",
    "order basket transaction invoice session event course",
    "gene protein",
    "drug compound chemical",
    "disease phenotype symptom",
    "pathway",
    "artist band",
)
_GROUP_OF = {word: group for group, words in enumerate(_GROUPS) for word in words.split()}

_ID_WORDS = {"id", "ids", "idx", "index", "key", "pk", "no", "nr", "number", "code", "uuid"}
# The parts that a node plays in an edge, which say nothing of its kind.
_ROLE_WORDS = (
    "source src target tgt dst dest destination origin from to start end head tail left right node vertex "
    "entity object subject parent child ancestor descendant friend follower leader manager boss supervisor "
    "sender receiver recipient winner loser home away first second other old new prev previous next in out "
    "up down neighbor neighbour partner spouse father mother ego alter peer contact similar reference ref "
    "reply original duplicate coauthor mentor pickup dropoff pu do orig"
)
_ROLES = set(_ROLE_WORDS.split())


class Kind(NamedTuple):
    """A kind of node.

    Attributes:
        label: Such as `User`.
        group: What it shares with the kinds that may be the same nodes, or None if that is not known.
    """

    label: str
    group: int | str | None


def id_columns(header: list[str]) -> list[int]:
    """The places of the columns that are named like `userId` or `Tag.id`."""
    return [
        place for place, name in enumerate(header) if len(words := _words(name)) > 1 and words[-1] == "id"
    ]


def kind_of(name: str) -> Kind | None:
    """The kind that a column's name tells, or None for one such as `from` or `friend_id`.

    >>> kind_of("trusted_user_id").label, kind_of("TagClass.id").label, kind_of("parentId")
    ('User', 'TagClass', None)
    """
    if declared := re.fullmatch(r"([A-Z]\w*)\.id(\.\d)?", name):
        return Kind(declared[1], declared[1])
    words = _words(name)
    nouns = [word for word in words if word not in _ID_WORDS and word not in _ROLES and len(word) > 1]
    if known := [word for word in map(singular, nouns) if word in _GROUP_OF]:
        return Kind(known[-1].title(), _GROUP_OF[known[-1]])
    if not nouns or words[-1] not in _ID_WORDS or nouns[-1].endswith(("ee", "ed", "ing")):
        return None
    return Kind(nouns[-1].title(), None)


def end_kinds(source: str, target: str) -> tuple[Kind, Kind] | None:
    """The kinds of two columns. One that names only a role, such as `friend_id`, has the other's kind."""
    first, second = kind_of(source), kind_of(target)
    if first and second:
        agents = all(kind.group is None and kind.label.endswith(("er", "or")) for kind in (first, second))
        return None if agents else (first, second)
    known, other = (first, target) if first else (second, source)
    return (known, known) if known and known.group is not None and _ROLES & set(_words(other)) else None


def names_two_kinds(header: list[str]) -> bool:
    """Whether a row has just two columns of ids, of kinds that are surely different, as `userId,movieId`."""
    kinds = [kind_of(header[place]) for place in id_columns(header)]
    return len(kinds) == 2 and len({kind.group for kind in kinds if kind} - {None}) == 2


def singular(word: str) -> str:
    """The singular of an English noun, as far as a file's name needs it.

    >>> singular("movies"), singular("cities"), singular("class")
    ('movie', 'city', 'class')
    """
    forms = (word, word.removesuffix("s"), word.removesuffix("es"), re.sub("ies$", "y", word))
    return next((form for form in forms if form in _GROUP_OF), forms[1])


def _words(name: str) -> list[str]:
    words = [word.lower() for word in re.findall(r"[A-Z]{2,}(?![a-z])|[^\W\d_][^\W\dA-Z_]*", name)]
    if words and words[-1].endswith("id") and words[-1][:-2] in _GROUP_OF:
        words[-1:] = words[-1][:-2], "id"
    return words
