"""What the relationships of one type are like: their cardinality, symmetry and order."""

import re
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from graphlode.graphdb.model.profile import Ends, TypeProfile
from graphlode.graphdb.model.profile.words import letters_of, words_of

# A type is single-valued if this share of the nodes at an end, and at least so many, have one neighbour.
SINGLE_SHARE, FEWEST_SINGLES = 0.95, 10
# The share of a type's links whose reverse exists, if it is stored both ways, or one way.
BOTH_WAYS, ONE_WAY = 0.9, 0.25
# A type joins nodes of one kind if this share of its targets are also its sources.
CHAINED = 0.05
# A hierarchy may have this share of its links on cycles, or of its children with a second parent.
HIERARCHY_ERRORS = 0.05
# Where directions are arbitrary, a quarter of the triangles are cycles. Where they mean something, few are.
CYCLIC_SHARE, FEWEST_TRIANGLES, MOST_PATHS = 0.15, 50, 2_000_000

_SYMMETRIC = re.compile(
    r"knows|friends?|friendship|married|spouse|siblings?|family|relatives?|related|similar|same|equivalent"
    r"|interacts?|adjacent|borders|neighbou?rs?|near|colleagues?|coauthors?|cooccurs?|synonym|with"
)
# P279 is Wikidata's "subclass of", and P31 its "instance of".
_TO_GENERAL = re.compile(r"isa|sub(class|category|property|type)of|kindof|(has)?broader(transitive)?|p279")
_TO_SPECIFIC = re.compile(r"(has)?narrower(transitive)?|superclassof|hassub(class|category|type)")
_TO_PARENT = re.compile(r"(is)?(partof|childof)|hasparent|parent|reportsto|managedby|belongsto|locatedin")
_TO_CHILD = re.compile(r"(is)?parentof|has(child|part)|child|contains|manages")
_TO_CLASS = re.compile(r"type|instanceof|instancehypernym|p31")


class Links(NamedTuple):
    """The distinct links of one type between different nodes, ordered by source and target.

    The nodes at their ends are numbered from 0. `complete` marks those whose links are all here, which in a
    sample are only the sampled nodes.
    """

    source: NDArray[np.int64]
    target: NDArray[np.int64]
    complete: NDArray[np.bool_]

    def matrix(self) -> sparse.csr_array:
        size = len(self.complete)
        return sparse.csr_array((np.ones(len(self.source)), (self.source, self.target)), (size, size))


def links_of(source: NDArray[np.int32], target: NDArray[np.int32], complete: NDArray[np.bool_]) -> Links:
    """The `Links` of some edges that are ordered by source and target. `complete` is by their old numbers."""
    new = np.ones(len(source), np.bool_)
    new[1:] = (source[1:] != source[:-1]) | (target[1:] != target[:-1])
    new &= source != target
    met = np.zeros(len(complete), np.bool_)
    met[source] = met[target] = True
    nodes = np.flatnonzero(met)
    number = np.empty(len(complete), np.int64)
    number[nodes] = np.arange(len(nodes))
    return Links(number[source[new]], number[target[new]], complete[nodes])


def type_profile(name: str, links: Links, ends: list[Ends], undirected: bool | None) -> TypeProfile:
    """All but the properties. `undirected` is what the user said of the type, if anything."""
    size = len(links.complete)
    outgoing, incoming = np.bincount(links.source, minlength=size), np.bincount(links.target, minlength=size)
    reached = links.complete & (incoming > 0)
    chains = bool((outgoing[reached] > 0).sum() > CHAINED * reached.sum())
    mutual = _mutual(links) if chains else np.zeros(len(links.source), np.bool_)
    stored = _stored(name, links, ends, mutual, chains, undirected)
    if stored:
        lone = links.source[~mutual], links.target[~mutual]
        outgoing = incoming = outgoing + np.bincount(lone[1], minlength=size)
    profile = TypeProfile(
        count=sum(pair.count for pair in ends),
        ends=ends,
        pairs=len(links.source),
        sources=int(np.count_nonzero(outgoing[links.complete])),
        targets=int(np.count_nonzero(incoming[links.complete])),
        one_target=_single_valued(outgoing[links.complete]),
        one_source=_single_valued(incoming[links.complete]),
        chains=chains or stored is not None,
        symmetric=stored is not None,
        stored=stored,
        assigns_class=bool(_TO_CLASS.fullmatch(letters_of(name))),
    )
    return profile if stored else _with_order(profile, letters_of(name), links, outgoing, incoming)


def _single_valued(degrees: NDArray[np.int64]) -> bool:
    singles = np.count_nonzero(degrees == 1)
    return bool(singles >= max(FEWEST_SINGLES, SINGLE_SHARE * np.count_nonzero(degrees)))


def _mutual(links: Links) -> NDArray[np.bool_]:
    """For each link, whether its reverse exists."""
    keys, reverse = links.source << 32 | links.target, links.target << 32 | links.source
    order = np.argsort(reverse)  # Searching for ascending keys is many times faster.
    mutual = np.empty(len(keys), np.bool_)
    mutual[order] = keys.take(np.searchsorted(keys, reverse[order]), mode="clip") == reverse[order]
    return mutual


def _stored(
    name: str, links: Links, ends: list[Ends], mutual: NDArray[np.bool_], chains: bool, said: bool | None
) -> Literal["one way", "both ways"] | None:
    """How a symmetric type is stored; None for any other."""
    share = float(mutual.mean()) if len(mutual) else 0.0
    if said is not None:
        return None if not said else "both ways" if share >= 0.5 else "one way"
    # A few couples need not form a chain, so there the label shows that both ends are of one kind.
    one_kind = ends[0].source == ends[0].target and (chains or _all_pairs(links))
    named = one_kind and any(_SYMMETRIC.fullmatch(word) for word in words_of(name))
    if share >= (0.5 if named else BOTH_WAYS):
        return "both ways"
    if (named and share <= ONE_WAY) or (chains and share == 0 and _has_arbitrary_directions(links)):
        return "one way"
    return None


def _all_pairs(links: Links) -> bool:
    """Whether nearly every node has just one link, as with marriages."""
    return 2 * len(links.source) * SINGLE_SHARE <= len(links.complete)


def _has_arbitrary_directions(links: Links) -> bool:
    step = links.matrix()
    if step.sum(axis=0) @ step.sum(axis=1) > MOST_PATHS:
        return False
    two_steps = step @ step
    cycles, ordered = (two_steps * step.T).sum() / 3, (two_steps * step).sum()
    return bool(cycles + ordered >= FEWEST_TRIANGLES and cycles >= CYCLIC_SHARE * (cycles + ordered))


def _with_order(
    profile: TypeProfile, letters: str, links: Links, outgoing: NDArray[np.int64], incoming: NDArray[np.int64]
) -> TypeProfile:
    """A taxonomy is known by its name. Another hierarchy has no cycles, and is a tree or is named as one."""
    if _TO_GENERAL.fullmatch(letters) or _TO_SPECIFIC.fullmatch(letters):
        return replace(profile, hierarchy=True, taxonomy=True, upward=not _TO_SPECIFIC.fullmatch(letters))
    if not profile.chains:
        return profile
    to_one, from_one = (
        np.count_nonzero(degrees > 1) <= HIERARCHY_ERRORS * np.count_nonzero(degrees)
        for degrees in (outgoing, incoming)
    )
    upward, downward = bool(_TO_PARENT.fullmatch(letters)), bool(_TO_CHILD.fullmatch(letters))
    if not (upward or downward or to_one != from_one):  # With one neighbour each way, it is a list.
        return profile
    _, component = connected_components(links.matrix(), connection="strong")
    if (component[links.source] == component[links.target]).mean() > HIERARCHY_ERRORS:
        return profile
    return replace(profile, hierarchy=True, upward=bool(to_one if to_one != from_one else upward))
