"""Constraints that the same nodes break are one finding."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import rel_entr

from graphlode.procedures.constraints.candidates import Candidate
from graphlode.procedures.constraints.search.everything import is_absence
from graphlode.procedures.shared.types import Ints

# A constraint joins a group if this share of its violators take part in the group's first violation.
COVERED = 0.6
# Minus the logarithm of the largest p-value of that overlap.
SURPRISE = 3


class Group(NamedTuple):
    """The constraint that states a finding best, and the `related` ones, the surest first."""

    lead: Candidate
    related: list[Candidate]
    score: float


def groups_of(broken: Sequence[Candidate], node_count: int, min_score: float) -> list[Group]:
    """The groups that reach `min_score`, the surest first.

    A constraint that reaches it alone joins a larger one that holds its violators. A weaker one joins only
    if both have about the same violators.
    """
    if not broken:
        return []
    broken = sorted(
        broken, key=lambda x: (x.score < min_score, -x.violations, -x.score, x.constraint.sentence())
    )
    involved = [np.union1d(x.outcome.violators, x.outcome.witnesses) for x in broken]
    counts = np.array([x.violations for x in broken])
    shared = _matrix([x.outcome.violators for x in broken], node_count) @ _matrix(involved, node_count).T
    cover = shared.toarray() / counts[:, None]
    members: dict[int, list[int]] = {}
    for own, candidate in enumerate(broken):
        mutual = np.minimum(cover[own], cover[:, own]) >= COVERED
        within = (cover[own] >= COVERED) & (candidate.score >= min_score)
        firsts = (x for x in np.flatnonzero(mutual | within).tolist() if x in members)
        fitting = (x for x in firsts if mutual[x] or _beyond_chance(candidate, involved[x], cover[own, x]))
        members.setdefault(next(fitting, own), []).append(own)

    groups = []
    for places in members.values():
        sure = [x for x in places if broken[x].score >= min_score] or places
        # The lead accounts for the others' violations with the fewest violators of its own.
        merits = [
            sum(broken[x].score * cover[x, own] ** 2 * min(counts[x] / counts[own], 1) for x in sure)
            for own in sure
        ]
        lead = sure[max(range(len(sure)), key=lambda i: (round(merits[i], 6), broken[sure[i]].score))]
        others = sorted((broken[x] for x in places if x != lead), key=lambda x: -x.score)
        groups.append(
            Group(broken[lead], _distinct([broken[lead], *others])[1:], _score([broken[lead], *others]))
        )
    return sorted((group for group in groups if group.score >= min_score), key=lambda group: -group.score)


def _distinct(members: list[Candidate]) -> list[Candidate]:
    """Without the further formats of one property that the same nodes break."""
    first: dict[object, Candidate] = {}
    for member in members:
        rule = member.constraint
        first.setdefault((rule.of, rule.keys, member.violations) if rule.kind == "format" else rule, member)
    return list(first.values())


def _matrix(rows: list[Ints], width: int) -> sparse.csr_array:
    columns, starts = np.concatenate(rows), np.cumsum([0, *map(len, rows)])
    return sparse.csr_array((np.ones(len(columns), np.int32), columns, starts), (len(rows), width))


def _beyond_chance(candidate: Candidate, others: Ints, share: float) -> bool:
    """Whether more of its violators are among some other nodes than of its cases, by the Chernoff bound."""
    expected = float(np.isin(candidate.outcome.cases, others).mean())
    divergence = rel_entr(share, expected) + rel_entr(1 - share, 1 - expected)
    return bool(share > expected and candidate.violations * divergence >= SURPRISE)


def _score(members: list[Candidate]) -> float:
    """Constraints of different kinds are separate evidence. Optional things are often absent together."""
    best: dict[str, float] = {}
    for member in members:
        kind = "absence" if is_absence(member) else member.constraint.kind
        best[kind] = max(best.get(kind, 0), member.score)
    return 1 - math.prod(1 - score for score in best.values())
