"""What constraints speak of: sets of nodes, steps along relationships, and values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from pydantic import ConfigDict

from graphlode.graphdb.base.wording import listing

# Cypher's names, but for `NUMBER`, which is an integer or a float.
ValueType = Literal[
    "STRING", "INTEGER", "NUMBER", "BOOLEAN", "DATE", "LOCAL DATETIME", "ZONED DATETIME", "LIST"
]
LONGEST_SHOWN = 60


class Term:
    """A part of a definition, which is saved as JSON and validated when it is read again."""

    __pydantic_config__: ClassVar[ConfigDict] = ConfigDict(extra="forbid")


@dataclass(frozen=True)
class Step(Term):
    """From a node along the relationships of a type, or `backward` against them, to nodes with a label."""

    type: str
    backward: bool = False
    to: str | None = None

    def reversed(self) -> "Step":
        return Step(self.type, not self.backward)

    def end(self, start: str | None) -> str:
        """What a node that the step reaches is called, in a sentence about nodes with the label `start`."""
        if self.to in (None, start):
            return f"{self.type} {'source' if self.backward else 'target'}"
        return f"{self.to} ({self.type})"

    def relationships(self, count: int) -> str:
        """Such as `outgoing KNOWS relationships`."""
        noun = f"{self.type} relationship{'' if count == 1 else 's'}"
        if self.to:
            return f"{noun} {'from' if self.backward else 'to'} {with_article(self.to)}"
        return f"{'incoming' if self.backward else 'outgoing'} {noun}"


@dataclass(frozen=True)
class ClassNode(Term):
    """A node that stands for a class. Queries find it by the `value` of its property `key`."""

    name: str
    key: str
    value: str


@dataclass(frozen=True)
class NodeSet(Term):
    """The nodes with a `label`, or with a `step`, which may have to reach a class; or else all nodes."""

    label: str | None = None
    step: Step | None = None
    instance_of: ClassNode | None = None

    @property
    def noun(self) -> str:
        if self.instance_of:
            return self.instance_of.name
        if self.step:
            return f"{'target' if self.step.backward else 'source'} of {self.step.type}"
        return self.label or "node"


# What has properties: some nodes, or the relationships of a step.
Subject = Step | NodeSet


@dataclass(frozen=True)
class Value(Term):
    """The nodes that some steps reach, or with a `key` their property, where that is of the given type."""

    steps: tuple[Step, ...] = ()
    key: str | None = None
    type: ValueType = "STRING"

    def noun(self, of: NodeSet) -> str:
        """For a value of one step or none."""
        return self.key or self.steps[-1].end(of.label)

    def words(self, of: NodeSet) -> str:
        """Such as `the name of its Customer (PURCHASED)`."""
        *outer, first = [*([self.key] if self.key else []), *(x.end(of.label) for x in reversed(self.steps))]
        return "".join(f"the {noun} of " for noun in outer) + f"its {first}"


def noun_of(subject: Subject) -> str:
    return f"{subject.type} relationship" if isinstance(subject, Step) else subject.noun


def with_article(noun: str, quoted: bool = False) -> str:
    """A noun after `a` or `an`.

    >>> with_article("Order"), with_article("User")
    ('an Order', 'a User')
    """
    return f"{'an' if noun[:1].lower() in ('a', 'e', 'i', 'o') else 'a'} {f'“{noun}”' if quoted else noun}"


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def either(words: Sequence[str], most: int = 6) -> str:
    """Alternatives.

    >>> either(["a", "b", "c"]), either(["a", "b", "c"], 2)
    ('a, b or c', 'a, b and 1 more')
    """
    if len(words) > most or len(words) < 2:
        return listing(words, most)
    return f"{', '.join(words[:-1])} or {words[-1]}"


def shown(value: object) -> str:
    """A value within a sentence. Text is quoted, and cut if it is long.

    >>> shown("NULL"), shown(2.0), shown(True)
    ('“NULL”', '2', 'true')
    """
    if isinstance(value, str):
        return f"“{value if len(value) <= LONGEST_SHOWN else value[: LONGEST_SHOWN - 1] + '…'}”"
    return f"{value:.10g}" if isinstance(value, float) else str(value).lower()
