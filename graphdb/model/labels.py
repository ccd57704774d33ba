"""The labels of what graphlode stores.

Each node that graphlode creates has two labels for each of its roles. Its own label, such as
`GraphlodeConcept`, records that graphlode made it, and is the only one that graphlode's queries name. Its
public label, such as `Concept`, is for users' queries, and takes a prefix where that name is theirs.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

OWN_PREFIX = "Graphlode"
CLASH_PREFIX = "Lode"
BOOKKEEPING = "graphlode_"

KINDS = (
    "Analogy",
    "Bridge",
    "CoCluster",
    "Concept",
    "Constraint",
    "ContextEdge",
    "ContextualSubgraph",
    "Duplicate",
    "Evidence",
    "Label",
    "Mediator",
    "MissingLink",
    "PseudoClique",
    "Rule",
    "RuleCase",
    "SuspiciousLink",
    "Theme",
    "Topic",
)
NAMES = ("Entity", "Run", "Pattern", "PatternPart", "Decision", "DecisionEntry", *KINDS)

# Strings and quoted names come first, so that nothing within them passes for a label.
_TOKEN = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|(?<=[:|&!])(\w+)""", re.DOTALL)


def own(name: str) -> str:
    """The label that marks a node as graphlode's.

    >>> own("Concept")
    'GraphlodeConcept'
    """
    return OWN_PREFIX + name


def public_properties(properties: Mapping[str, Any]) -> dict[str, Any]:
    """The properties of a result, or of one of its relationships, without graphlode's bookkeeping."""
    return {key: value for key, value in properties.items() if not key.startswith(BOOKKEEPING)}


@dataclass(frozen=True)
class Labels:
    """What graphlode's labels are called in one database.

    Attributes:
        prefix: The prefix that was chosen for all of them.
        taken: The public label of each name that has been needed so far.
        former: The label that a name had before its last change.
        shared: The names that the user's data already had in format 1, and that stay as they are.

    Examples:
        >>> labels = graphlode.Labels(taken={"Concept": "LodeConcept"})
        >>> labels["Concept"], labels["Topic"]
        ('LodeConcept', 'Topic')
    """

    prefix: str = ""
    taken: Mapping[str, str] = field(default_factory=dict)
    former: Mapping[str, str] = field(default_factory=dict)
    shared: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> str:
        return self.taken.get(name, self.prefix + name)

    @property
    def plain(self) -> bool:
        """Whether no label has a prefix."""
        return not self.prefix and all(name == label for name, label in self.taken.items())

    def of(self, *names: str) -> str:
        """The labels of a new node, as Cypher writes them after its variable."""
        return "".join(f":{own(name)}:{self[name]}" for name in names)

    def spell(self, cypher: str) -> str:
        """A query that was written with the plain labels, for this database.

        Args:
            cypher: The query. Its strings and the names between backticks stay as they are.

        Examples:
            >>> graphlode.Labels(prefix="My").spell("MATCH (c:Concept {name: ':Topic'}) RETURN c")
            "MATCH (c:MyConcept {name: ':Topic'}) RETURN c"
        """
        return _TOKEN.sub(lambda found: self[found[1]] if found[1] in NAMES else found[0], cypher)

    def of_data(self, labels: Iterable[str]) -> list[str]:
        """Those of a node's labels that describe the data, and not how graphlode stores it."""
        listed = list(labels)
        if own("Entity") not in listed:
            return listed
        ours = (own("Entity"), self["Entity"], self.former.get("Entity"))
        return [label for label in listed if label not in ours]
