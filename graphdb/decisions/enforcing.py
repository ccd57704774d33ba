"""Making the data agree with the log, whatever the kind of change.

Later decisions may build on an earlier one: a merge moves what an accept has created, or a node that survived
one merge is merged in turn. To change the earlier one, those are taken back, and made again afterwards.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby

from graphlode.graphdb.bolt.database import Transaction, rows
from graphlode.graphdb.decisions.kinds import EFFECTS
from graphlode.graphdb.decisions.kinds.cases import (
    ADDITION,
    MERGE,
    REMOVAL,
    Case,
    Purpose,
    RefusedError,
    read_cases,
)
from graphlode.graphdb.decisions.stored import STATE, decision

# What is stored with a decision while its change is in force.
_APPLIED = dict.fromkeys(("applied", "applied_choices", "conflicts", "inherited", "redundant"))


def enforce(tx: Transaction, cases: Sequence[Case], *, give_up: Collection[str] = ()) -> None:
    """Give the data the change that each case wants, in place of the one that it has.

    Args:
        tx: A transaction that holds the graph's lock.
        cases: Each decision once. Merges are made in this order.
        give_up: The decisions whose undo records are to be deleted without being used.
    """
    cases = [case for case in cases if case.wanted or case.applied]
    merges = [case for case in cases if MERGE in (case.wanted, case.applied)]
    # A replacement must give back the properties that it took over before the removed link returns.
    links = sorted(
        (case for case in cases if MERGE not in (case.wanted, case.applied)),
        key=lambda case: (case.applied != ADDITION or bool(case.wanted), case.wanted == ADDITION),
    )
    _settle(tx, [case for case in links if not case.merged_by], give_up)
    for case in links:
        if case.merged_by:
            _settle(tx, _as_they_are_now(tx, [case]), give_up)
    _settle(tx, _as_they_are_now(tx, merges), give_up)


def take_back(
    tx: Transaction, cases: Sequence[Case], among: Sequence[Case] = (), give_up: Collection[str] = ()
) -> list[Case]:
    """Revert some changes and all that builds on them. Returns them all, in the order of reverting.

    Those that are `among` the caller's cases are changed in place.
    """
    order = _reverting_order(tx, cases, among)
    for case in order:
        if case.id in give_up:
            case.purpose, case.wanted = Purpose.GIVE_UP, None
    for effect, some in groupby(order, lambda case: case.applied):
        EFFECTS[effect or ""].revert(tx, list(some))
    for case in order:
        case.values = {key: value for key, value in case.values.items() if key not in _APPLIED}
        case.outcome = {}
    _note(tx, order, applied=False)
    return order


def _settle(tx: Transaction, cases: Sequence[Case], give_up: Collection[str]) -> None:
    if not cases:
        return
    outdated = [
        case
        for case in cases
        if case.applied and (case.applied, case.values.get("applied_choices")) != (case.wanted, case.choices)
    ]
    split = [x for x in outdated if x.applied == MERGE != x.wanted and not x.values.get("redundant")]
    # A link is added or removed at the node that it was decided on, and moves to the survivor with the merge.
    above = {key for case in cases if case.wanted in (ADDITION, REMOVAL) for key in case.merged_by}
    asked = {case.id for case in cases}
    in_the_way = read_cases(tx, sorted(above - asked), _lifting(cases[0]))
    in_the_way += [case for case in cases if case.id in above]
    lifted = take_back(tx, [*outdated, *in_the_way], cases, give_up)
    again = [case for case in reversed(lifted) if case.id not in asked]
    links, merges = ([x for x in cases if (x.wanted == MERGE) == merge] for merge in (False, True))
    todo = [case for case in (*links, *again, *merges) if case.wanted and case.ends]
    for effect, group in groupby(todo, lambda case: case.wanted):
        some = list(group)
        fresh = [case for case in some if not case.applied]
        EFFECTS[effect or ""].apply(tx, some)
        _note(tx, fresh, applied=True)
    if again:
        _check_apart(tx, [case for case in split if case.purpose == Purpose.VERDICT], again)


def _reverting_order(tx: Transaction, cases: Sequence[Case], among: Sequence[Case]) -> list[Case]:
    """Depth first, so that each comes after all that builds on it."""
    known = {case.id: case for case in (*among, *cases)}
    stack = [(case, False) for case in reversed(cases)]
    order, met = [], set()
    while stack:
        case, ready = stack.pop()
        if ready:
            order.append(case)
        elif case.applied and case.id not in met:
            met.add(case.id)
            above = [key for key in EFFECTS[case.applied].built_on(tx, case) if key not in met]
            known |= {x.id: x for x in read_cases(tx, [k for k in above if k not in known], _lifting(case))}
            stack += [(case, True), *((known[key], False) for key in above if key in known)]
    return order


def _lifting(case: Case) -> Purpose:
    """That of the decisions that are in the way of one."""
    strict = case.purpose in (Purpose.VERDICT, Purpose.IN_THE_WAY)
    return Purpose.IN_THE_WAY if strict else Purpose.HOUSEKEEPING


def _as_they_are_now(tx: Transaction, cases: Sequence[Case]) -> list[Case]:
    """Settling others may have taken them back and made them again."""
    now = read_cases(tx, [case.id for case in cases], Purpose.VERDICT)
    return [replace(x, wanted=case.wanted, purpose=case.purpose) for x, case in zip(now, cases, strict=True)]


def _note(tx: Transaction, cases: Sequence[Case], *, applied: bool) -> None:
    def values(case: Case) -> dict[str, object]:
        state = {"applied": case.wanted, "applied_choices": case.choices, **case.outcome} if applied else {}
        return {STATE + key: value for key, value in (_APPLIED | state).items()}

    if cases:
        query = f"UNWIND $items AS item {decision('item[0]')} SET d += item[1]"
        rows(tx, query, items=[[case.id, values(case)] for case in cases])


def _check_apart(tx: Transaction, split: Sequence[Case], again: Sequence[Case]) -> None:
    """An undo that would leave its two nodes one is refused."""
    query = """
    MATCH (a) WHERE elementId(a) = $ends[0] MATCH (b) WHERE elementId(b) = $ends[1]
    MATCH (a)-[:GRAPHLODE_MERGED_INTO*0..]->(x)
        WHERE EXISTS { (b)-[:GRAPHLODE_MERGED_INTO*0..]->(x) } RETURN 1
    """
    for case in split:
        if case.ends and rows(tx, query, ends=case.ends):
            raise RefusedError(
                f"Other merges also make one node of {case}: undo the merge {again[-1]} first.", case
            )
