"""Removing a link. Its undo record is a saved copy of each relationship."""

from collections.abc import Sequence

from graphlode.graphdb.bolt.database import Transaction, rows
from graphlode.graphdb.catalog.public_shape import SHOW_REMOVED
from graphlode.graphdb.decisions.kinds import relationships
from graphlode.graphdb.decisions.kinds.cases import (
    Case,
    Purpose,
    RefusedError,
    changed_since,
    naming_constraints,
)
from graphlode.graphdb.decisions.kinds.relationships import Relationship, beyond
from graphlode.graphdb.decisions.stored import decision
from graphlode.graphdb.model.batches import UNDIRECTED


def apply(tx: Transaction, cases: Sequence[Case]) -> None:
    """Remove each link with its parallel ones. What a load has brought again is not saved twice."""
    found = relationships.between_ends(tx, cases)
    saved = relationships.read_saved(tx, (case.id for case in cases if case.applied))
    items, repeats = [], []
    taken: set[str] = set()  # Both directions of an undirected edge may have a decision.
    for case in cases:
        assert case.ends
        present = [r for r in _of_link(case, found[case.id]) if r.element not in taken]
        taken.update(r.element for r in present)
        known = [copy.between(*case.ends) for copy in saved[case.id] if case.values["loaded"]]
        new = beyond(present, known)
        items += [relationships.to_save(case, r, case.ends[0]) for r in new]
        repeats += [r for r in present if r not in new]
    relationships.delete(tx, repeats)
    relationships.save(tx, items)
    if ids := list({item["decision"] for item in items}):
        rows(tx, f"UNWIND $ids AS id {decision('id')} {SHOW_REMOVED}", ids=ids)


def revert(tx: Transaction, cases: Sequence[Case]) -> None:
    """Put the relationships back. An equal one that the owner has created since stands in for one of them."""
    found = relationships.between_ends(tx, cases)
    saved = relationships.read_saved(tx, (case.id for case in cases))
    for case in cases:
        if case.ends is None and case.purpose == Purpose.VERDICT:
            raise RefusedError(
                f"The removed link {case} cannot be put back, since one of its nodes is gone.", case
            )
        if case.ends is None or case.purpose == Purpose.GIVE_UP:
            continue
        if case.purpose == Purpose.IN_THE_WAY and _of_link(case, found[case.id]):
            raise changed_since(case, "somebody has created that link again")
        missing = beyond((copy.between(*case.ends) for copy in saved[case.id]), found[case.id])
        with naming_constraints(case, f"put back the removed link {case}"):
            relationships.create(tx, [(r, {}) for r in missing])
    relationships.delete_saved(tx, cases)


def built_on(tx: Transaction, case: Case) -> list[str]:
    return case.merged_by


def _of_link(case: Case, found: list[Relationship]) -> list[Relationship]:
    """The other direction of an undirected edge goes and comes back with it."""
    return [r for r in found if (r.start, r.end) == case.ends or r.properties.get(UNDIRECTED)]
