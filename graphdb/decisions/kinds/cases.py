"""A decision as the kinds of change see it, and what each kind must offer."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Protocol

from neo4j.exceptions import ConstraintError

from graphlode.graphdb.base.errors import ConflictError
from graphlode.graphdb.bolt.database import Row, Transaction, rows
from graphlode.graphdb.decisions.stored import END_ELEMENTS, STATE, decision
from graphlode.graphdb.model.own_keys import OWN, under

ADDITION, REMOVAL, MERGE = "addition", "removal", "merge"


class Purpose(Enum):
    """Why a change is made or taken back. That says how much may go wrong."""

    VERDICT = auto()  # A curator asks for it: it is exact, or refused.
    IN_THE_WAY = auto()  # It will be made again at once, which must not undo what the owner did since.
    HOUSEKEEPING = auto()  # A load, drop or uninstall: what can be put back is put back.
    GIVE_UP = auto()  # A constraint has refused to put it back, and the user said --force.


@dataclass(eq=False)
class Case:
    """One decision.

    Attributes:
        values: Its properties. `applied` names the kind of change that the data has from it.
        wanted: The kind of change that the data should have from it, if any.
        ends: The element ids of its nodes; None once one of them is gone.
        merged_by: The decisions that have merged its nodes into others.
        outcome: What `apply` has to say about the change, to be kept with the decision.
    """

    values: Row
    wanted: str | None
    ends: tuple[str, str] | None
    merged_by: list[str]
    purpose: Purpose
    outcome: Row = field(default_factory=dict)

    @property
    def id(self) -> str:
        return str(self.values["id"])

    @property
    def applied(self) -> str | None:
        return self.values.get("applied")

    @property
    def choices(self) -> list[str]:
        """What the curator chose beyond the kind of change. Other choices make it another change."""
        return [self.values.get("survivor", ""), *self.values.get("keep_source", ())]

    def __str__(self) -> str:
        return "{source_name} {type} {target_name}".format(**self.values)


class Effect(Protocol):
    """One kind of change. Whatever it takes out of the data, it stores in an undo record."""

    def apply(self, tx: Transaction, cases: Sequence[Case]) -> None:
        """Make the changes. Making one again changes nothing, unless the data has changed."""

    def revert(self, tx: Transaction, cases: Sequence[Case]) -> None:
        """Take the changes back in their order, and delete their undo records."""

    def built_on(self, tx: Transaction, case: Case) -> list[str]:
        """The later decisions that must be taken back before this one can, oldest first."""


class RefusedError(ConflictError):
    """A decision's change cannot be made or taken back."""

    def __init__(self, message: str, case: Case | None = None) -> None:
        super().__init__(message)
        self.case = case


def read_cases(tx: Transaction, ids: Sequence[str], purpose: Purpose) -> list[Case]:
    """In the order of their ids."""
    query = f"""
    UNWIND $ids AS id {decision("id")}
    RETURN collect([properties(d), {END_ELEMENTS},
        [(d)-[:GRAPHLODE_FROM|GRAPHLODE_TO]->(x:GraphlodeMerged) | x.{OWN}decision]]) AS cases
    """
    found = {}
    for properties, ends, merged_by in rows(tx, query, ids=list(ids))[0]["cases"] if ids else ():
        values = under(OWN, properties) | under(STATE, properties)
        both = None if None in ends else (ends[0], ends[1])
        found[values["id"]] = Case(values, values.get("effect"), both, merged_by, purpose)
    return [found[key] for key in ids if key in found]


@contextmanager
def naming_constraints(case: Case, action: str) -> Iterator[None]:
    """Say which decision one of the user's constraints has stopped, and at what."""
    try:
        yield
    except ConstraintError as error:
        raise RefusedError(
            f"A constraint of yours does not allow graphlode to {action} (decision {case.id} of the graph "
            f"{case.values['graph']!r}): {(error.message or '').rstrip('.')}. Change the value that is in "
            "the way, or drop the constraint, and try again.",
            case,
        ) from error


def changed_since(case: Case, change: str) -> RefusedError:
    """For a decision that is in the way of another."""
    return RefusedError(
        f"The later verdict on {case} builds on this link or its nodes. It cannot be taken back and given "
        f"again, since {change}. Undo that verdict first.",
        case,
    )
