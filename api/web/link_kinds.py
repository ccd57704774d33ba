"""The words for each kind of proposed link. The templates and the scripts both take them from here."""

from typing import TypedDict

from graphlode.graphdb.bolt.database import Row


class LinkKind(TypedDict):
    """How the pages speak of one kind.

    Attributes:
        tag: What marks it in a list of links of all kinds.
        buttons: The verdicts that it can have, with their labels.
        effects: What a verdict does to the data, as in "removes 11".
        outcomes: What a status is called, where its own name would mislead.
    """

    name: str
    question: str
    explanation: str
    tag: str
    buttons: dict[str, str]
    effects: dict[str, str]
    outcomes: dict[str, str]


KINDS = {
    "MissingLink": LinkKind(
        name="Links to add",
        question="Should this link be added?",
        explanation="Accepting creates the relationship in Neo4j.",
        tag="",
        buttons={"accept": "Accept", "reject": "Reject", "unsure": "Unsure"},
        effects={"accept": "adds"},
        outcomes={},
    ),
    "SuspiciousLink": LinkKind(
        name="Links to remove",
        question="Should this link be removed?",
        explanation="Removing deletes the relationship from Neo4j. An undo brings it back.",
        tag="remove",
        buttons={"accept": "Remove", "reject": "Keep", "unsure": "Unsure"},
        effects={"accept": "removes"},
        outcomes={"accepted": "removed", "rejected": "kept"},
    ),
    "Duplicate": LinkKind(
        name="Duplicates",
        question="Are these the same thing?",
        explanation="Merging leaves one node, and can be undone. “Same” only adds a SAME_AS relationship.",
        tag="duplicate",
        buttons={"merge": "Merge", "accept": "Same", "reject": "Different", "unsure": "Unsure"},
        effects={"accept": "adds", "merge": "merges"},
        outcomes={"accepted": "same", "rejected": "different"},
    ),
}


def outcome(kind: str, status: str, replaced: object = False) -> str:
    """What a status is called for a kind of link.

    >>> outcome("SuspiciousLink", "accepted"), outcome("MissingLink", "accepted")
    ('removed', 'accepted')
    """
    return "replaced" if replaced else KINDS[kind]["outcomes"].get(status, status)


def tallied_as(row: Row) -> str:
    """The status by which a link of some `kind` and `status` is counted. Removals are counted apart."""
    return "removed" if outcome(row["kind"], row["status"]) == "removed" else str(row["status"])
