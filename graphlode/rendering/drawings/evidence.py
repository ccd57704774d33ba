"""The evidence for or against a link, as a diagram.

The link is at the top, and a rail hangs from each of its ends. A rail may first lead down through some
nodes, its stops. Each row is a witness: a node with its edges to the two rails.
"""

from itertools import pairwise, zip_longest
from typing import Literal, NamedTuple

from graphlode.rendering.subject import Row
from graphlode.rendering.words import words

ROWS = 6
LONGEST_PATH = 9
ENDS = ("source", "target")


class Arc(NamedTuple):
    """How two nodes stand to each other.

    Attributes:
        style: There is an `edge`, or it is `absent`; the two are `alike`; or one is expected `instead` of
            the other. With `none`, nothing is drawn.
        forward: Whether an edge points from the source's side to the target's, or on a rail, downwards.
        type: An edge's type.
    """

    style: Literal["edge", "absent", "alike", "instead", "none"]
    forward: bool = True
    type: str = ""

    def turned(self) -> "Arc":
        return self._replace(forward=not self.forward)


class Stop(NamedTuple):
    """`arc` joins it to the node above."""

    node: Row
    arc: Arc


class Witness(NamedTuple):
    node: Row
    source: Arc
    target: Arc
    note: str = ""


class Diagram(NamedTuple):
    rows: list[Witness]
    source: tuple[Stop, ...] = ()
    target: tuple[Stop, ...] = ()
    caption: str = ""


class Evidence(NamedTuple):
    """`types` are those of the edges drawn, each with its colour. `notes` go with the link's two ends."""

    groups: list[Row]
    between: list[Arc]
    diagram: Diagram
    types: list[str]
    notes: list[str]


def drawn(link: Row, found: Row) -> Evidence:
    """From a link's `kind`, `type`, `basis` and `reason`, and what the database has of its evidence."""
    diagram = _Witnesses(link, found["witnesses"]).diagram(ordered=found["ordered"])
    others = dict.fromkeys(tuple(edge) for edge in found["between"] if edge != [link["type"], True])
    between = [Arc("edge", forward, kind) for kind, forward in others][:2]
    arcs = [
        *between,
        *(stop.arc for stop in (*diagram.source, *diagram.target)),
        *(arc for row in diagram.rows for arc in (row.source, row.target)),
    ]
    types = dict.fromkeys([link["type"], *(arc.type for arc in arcs if arc.style == "edge")])
    notes = [", ".join(labels) if _shows_labels(link, found["labels"]) else "" for labels in found["labels"]]
    return Evidence(found["groups"], between, diagram, list(types), notes)


def path_diagram(inner: list[Row], arcs: list[Arc]) -> Diagram:
    """A path from the source to the target: down the one's rail, across, and up the other's."""
    middle = len(inner) // 2
    return Diagram(
        [Witness(inner[middle], arcs[middle], arcs[middle + 1])],
        tuple(Stop(inner[i], arcs[i]) for i in range(middle)),
        tuple(Stop(inner[i], arcs[i + 1].turned()) for i in range(len(inner) - 1, middle, -1)),
    )


def _shows_labels(link: Row, labels: list[list[str]]) -> bool:
    """They matter where the reason names one of them."""
    named = any(f"“{label}”" in link["reason"] for own in labels for label in own)
    return named and link.get("basis") in ("kind", "reversed")


class _Witnesses:
    """Each basis has its way to arrange a link's witnesses. Edges are drawn as they are now."""

    def __init__(self, link: Row, witnesses: list[Row]) -> None:
        self._link, self._all = link, witnesses
        self._own = Arc("edge", True, link["type"])
        self._against = link["kind"] == "SuspiciousLink"

    def diagram(self, *, ordered: bool) -> Diagram:
        if not self._all:
            return Diagram([])
        match self._link.get("basis"):
            case "path" | "cycle" if ordered:
                return self._path()
            case "rule" if self._against:
                return self._broken_rule()
            case "rule" | "unsupported":
                return self._rule() or self._peers()
            case "kind" | "reversed" | "second_value":
                return self._others()
        return self._peers()

    def _path(self) -> Diagram:
        way = self._all
        if len(way) > LONGEST_PATH:
            return Diagram([])
        arcs = [
            self._arc(way[0]["source"]),
            *(self._joining(a, b) for a, b in pairwise(way)),
            self._arc(way[-1]["target"]),
        ]
        return path_diagram([witness["node"] for witness in way], arcs)

    def _rule(self) -> Diagram | None:
        """A premise at one end, and the cases that have both it and a link like this one with the other end.

        An unsupported link's end lacks the premise.
        """
        for premise in self._all:
            cases = [case for case in self._all if case is not premise]
            for near, far in (ENDS, ENDS[::-1]):
                if not all(self._has_own(case, far) and self._joining(premise, case).type for case in cases):
                    continue
                # On either side, these run from the near end to the premise, and from that to the cases.
                down = self._arc(premise[near]) if near == "source" else self._arc(premise[near]).turned()
                arcs = [self._joining(premise, case) for case in cases[:ROWS]]
                if self._against and arcs:
                    down = arcs[0].turned()._replace(style="absent")
                if down.style == "none":
                    continue
                stops, joined = (Stop(premise["node"], down),), zip(cases, arcs, strict=False)
                if near == "source":
                    return Diagram([Witness(x["node"], arc, self._own) for x, arc in joined], source=stops)
                return Diagram(
                    [Witness(x["node"], self._own, arc.turned()) for x, arc in joined], target=stops
                )
        return None

    def _broken_rule(self) -> Diagram:
        """The way to the expected target; or a premise, the expected target, and cases that join the two."""
        first, *rest = self._all
        start = Stop(first["node"], self._arc(first["source"]))
        if not rest:
            return Diagram([Witness(first["node"], start.arc, Arc("instead"))])
        expected, *cases = rest
        if not cases:
            return Diagram(
                [Witness(expected["node"], self._joining(first, expected), Arc("instead"))], (start,)
            )
        rows = [Witness(x["node"], self._joining(first, x), self._joining(x, expected)) for x in cases]
        return Diagram(rows, (start,), (Stop(expected["node"], Arc("instead")),))

    def _others(self) -> Diagram:
        """An end's rival values, or the usual ends of such links."""
        rows = [Witness(x["node"], self._arc(x["source"]), self._arc(x["target"])) for x in self._all[:ROWS]]
        if self._link["basis"] == "second_value" or f"“{rows[0].node['name']}”" in self._link["reason"]:
            return Diagram(rows)
        labelled = any(f"“{label}”" in self._link["reason"] for label in rows[0].node["labels"])
        usual = [
            Witness(x.node, Arc("none"), Arc("none"), ", ".join(x.node["labels"]) * labelled) for x in rows
        ]
        return Diagram(usual, caption=f"Usual ends of other “{words(self._link['type'])}” links")

    def _peers(self) -> Diagram:
        """What speaks for the proposal: edges for a missing link, and their absence for a suspicious one."""
        rows = {witness["node"]["id"]: self._peer(witness) for witness in self._all}.values()
        telling = sorted(rows, key=lambda x: ("absent" in (x.source.style, x.target.style)) != self._against)
        sides = [[x for x in telling if (x.target.style == "alike") == side] for side in (False, True)]
        chosen = [row for pair in zip_longest(*sides) for row in pair if row][:ROWS]
        return Diagram(
            sorted(chosen, key=lambda x: (x.target.style == "alike", x.source.type, x.target.type))
        )

    def _peer(self, witness: Row) -> Witness:
        note = f"{witness['shared']:,} shared" if witness["shared"] else ""
        if side := witness["side"]:
            far = "target" if side == "source" else "source"
            arcs = {side: Arc("alike"), far: self._own}
            if not self._has_own(witness, far):
                arcs[far] = self._own._replace(style="absent")
        else:
            arcs = {
                end: self._own if self._has_own(witness, end) else self._arc(witness[end]) for end in ENDS
            }
            if self._link.get("basis") == "peers":
                arcs = {end: arc if arc.type else Arc("alike") for end, arc in arcs.items()}
        return Witness(witness["node"], arcs["source"], arcs["target"], note)

    def _has_own(self, witness: Row, end: str) -> bool:
        return [self._own.type, True] in witness[end]

    def _joining(self, first: Row, second: Row) -> Arc:
        return self._arc([edge for other, *edge in first["others"] if other == second["element"]])

    def _arc(self, edges: list[list[object]]) -> Arc:
        """Of several edges between two nodes, one whose type the reason names."""
        arcs = sorted(Arc("edge", bool(forward), str(kind)) for kind, forward in edges)
        reason, backwards = self._link["reason"].lower(), self._link.get("basis") == "cycle"
        if backwards:
            arcs = [arc for arc in arcs if arc == self._own.turned()]
        return min(
            arcs, key=lambda arc: (words(arc.type) not in reason, not arc.forward), default=Arc("none")
        )
