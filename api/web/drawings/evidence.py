"""The evidence for a link, as a ladder: each rung is a node that stands between the link's two ends."""

from itertools import permutations, product, zip_longest
from typing import Literal, NamedTuple

from api.web.frame import Frame
from graphdb.browse.evidence import link_evidence
from graphdb.database import Row

RUNGS = 6
ENDS = ("source", "target")


class Bond(NamedTuple):
    """How a witness stands to one end.

    Attributes:
        style: There is an `edge`; or the two are `alike`; or the edge in question is `absent`.
        forward: Whether an edge points from the source's side to the target's.
        type: An edge's type.
        to_premise: The edge is not with the end, but with the first rung.
    """

    style: Literal["edge", "alike", "absent"]
    forward: bool = True
    type: str = ""
    to_premise: bool = False


class Rung(NamedTuple):
    """`shared` counts the targets that it has in common with the link's source."""

    node: Row
    shared: int
    source: Bond
    target: Bond


class Evidence(NamedTuple):
    """`types` are those of the edges drawn. The link's own comes first, and each has its colour."""

    groups: list[Row]
    between: list[Bond]
    rungs: list[Rung]
    types: list[str]


def evidence_for(frame: Frame, links: list[Row]) -> dict[str, Evidence]:
    """By the link's id. A link whose end has been deleted has none."""
    found = link_evidence(frame.database, frame.name, [link["id"] for link in links])
    return {link["id"]: _evidence(link, found[link["id"]]) for link in links if link["id"] in found}


def _evidence(link: Row, found: Row) -> Evidence:
    own = [link["type"], True]
    chosen = _rule(link, found["witnesses"], own) or _most_telling(link, found["witnesses"], own)
    others = dict.fromkeys(tuple(edge) for edge in found["between"] if edge != own)
    between = [Bond("edge", forward, kind) for kind, forward in others][:2]
    bonds = [*between, *(bond for rung in chosen for bond in (rung.source, rung.target))]
    types = dict.fromkeys([link["type"], *(bond.type for bond in bonds if bond.style == "edge")])
    return Evidence(found["groups"], between, chosen, list(types))


def _most_telling(link: Row, witnesses: list[Row], own: list[object]) -> list[Rung]:
    """What speaks for the proposal: edges for a missing link, and their absence for a suspicious one."""
    rungs = {witness["node"]["id"]: _rung(witness, own) for witness in witnesses}
    telling = sorted(rungs.values(), key=lambda rung: _lacks(rung) != (link["kind"] == "SuspiciousLink"))
    sides = [[rung for rung in telling if (rung.target.style == "alike") == side] for side in (False, True)]
    chosen = [rung for pair in zip_longest(*sides) for rung in pair if rung][:RUNGS]
    return sorted(chosen, key=lambda rung: (rung.target.style == "alike", rung.source.type, rung.target.type))


def _rule(link: Row, witnesses: list[Row], own: list[object]) -> list[Rung]:
    """A rule's premise, which its reason names, and the cases that have both it and a link like this one."""
    named = [witness for witness in witnesses if f"“{witness['node']['name']}”" in link["reason"]]
    for premise, (near, far) in product(named if link.get("basis") == "rule" else [], permutations(ENDS)):
        rungs = [_rung(premise, own)]
        for case in witnesses:
            edges = [
                [kind, outgoing == (near == "target")]
                for other, kind, outgoing in case["others"]
                if other == premise["element"]
            ]
            if case is not premise and premise[near] and edges and own in case[far]:
                alike = [edge for edge in edges if edge[0] == getattr(rungs[0], near).type]
                bonds = {near: _bond(alike or edges, own)._replace(to_premise=True), far: _bond([own], own)}
                rungs.append(Rung(case["node"], 0, **bonds))
        if len(rungs) == len(witnesses):
            return rungs[:RUNGS]
    return []


def _rung(witness: Row, own: list[object]) -> Rung:
    if side := witness["side"]:
        present = own in witness["target" if side == "source" else "source"]
        bond = Bond("edge" if present else "absent", True, str(own[0]))
        bonds = (Bond("alike"), bond) if side == "source" else (bond, Bond("alike"))
    else:
        bonds = (_bond(witness["source"], own), _bond(witness["target"], own))
    return Rung(witness["node"], witness["shared"], *bonds)


def _bond(edges: list[list[object]], own: list[object]) -> Bond:
    if not edges:
        return Bond("alike")
    kind, forward = own if own in edges else min(edges, key=str)
    return Bond("edge", bool(forward), str(kind))


def _lacks(rung: Rung) -> bool:
    return "absent" in (rung.source.style, rung.target.style)
