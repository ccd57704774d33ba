"""A group of proposed duplicates, side by side: the properties and neighbours that its nodes share or not."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphlode.api.web.frame import Frame
from graphlode.graphdb.bolt.database import Row
from graphlode.graphdb.browse.comparison import nodes_at, open_pairs, proposed_nodes

# A larger group comes back with the nodes that are left, once these are decided.
MOST_NODES = 8
NEIGHBOURS_SHOWN = 6

# A type, whether it is outgoing, and the element id of the neighbour.
Edge = tuple[str, bool, str]


class Property(NamedTuple):
    """`values` has one for each node, or None where the node lacks it."""

    key: str
    values: list[Any]

    @property
    def conflicts(self) -> bool:
        first, *others = (value for value in self.values if value is not None)
        return any(other != first for other in others)

    @property
    def agrees(self) -> bool:
        return not self.conflicts and None not in self.values


@dataclass(frozen=True)
class Comparison:
    """What one card shows.

    Attributes:
        pairs: The proposals among its nodes.
        nodes: The suggested survivor first.
        size: How many nodes the group still has, shown or not.
        shared: The edges that several of the nodes have, each with how many have it.
        own: For each node, its other edges.
    """

    pairs: list[Row]
    nodes: list[Row]
    size: int
    properties: list[Property]
    shared: list[tuple[Edge, int]]
    own: list[list[Edge]]

    @property
    def neighbours_shown(self) -> list[str]:
        lists = [[edge for edge, _ in self.shared], *self.own]
        return [edge[2] for edges in lists for edge in edges[:NEIGHBOURS_SHOWN]]


def compare(
    frame: Frame, links: list[Row], *, whole_groups: bool
) -> tuple[dict[str, Comparison], dict[str, Row]]:
    """By its id, the comparison for each proposed duplicate; and the neighbours that these show."""
    links = [x for x in links if x["kind"] == "Duplicate" and x["status"] not in ("merged", "orphaned")]
    if not links:
        return {}, {}
    members = {link["id"]: [link] for link in links}
    for run in {link["run"] for link in links if whole_groups}:
        leads = {link["group"]: link["id"] for link in links if link["run"] == run and link.get("group")}
        for group, pairs in open_pairs(frame.database, frame.name, run, list(leads)).items():
            members[leads[group]] += [pair for pair in pairs if pair["id"] != leads[group]]
    chosen = {key: _first_nodes(pairs) for key, pairs in members.items()}
    nodes = proposed_nodes(
        frame.database, frame.named, [pair["id"] for _, pairs in chosen.values() for pair in pairs]
    )
    comparisons = {
        key: _comparison(pairs, [nodes[node] for node in ids], len(_ends(members[key])))
        for key, (ids, pairs) in chosen.items()
        if len(ids) > 1 and nodes.keys() >= set(ids)
    }
    elements = [element for each in comparisons.values() for element in each.neighbours_shown]
    return comparisons, nodes_at(frame.database, frame.name, elements)


def _ends(pairs: list[Row]) -> list[str]:
    return list(dict.fromkeys(pair[end] for pair in pairs for end in ("target", "source")))


def _first_nodes(pairs: list[Row]) -> tuple[list[str], list[Row]]:
    """The nodes that fit on a card, and the pairs among them. The survivor is the source of no pair."""
    sources, as_target = {pair["source"] for pair in pairs}, Counter(pair["target"] for pair in pairs)
    survivor = max(as_target, key=lambda node: (node not in sources, as_target[node]))
    at_survivor = [pair for pair in pairs if pair["target"] == survivor]
    ids = list(dict.fromkeys([survivor, *_ends([pairs[0], *at_survivor, *pairs])]))[:MOST_NODES]
    among = [pair for pair in pairs if pair["source"] in ids and pair["target"] in ids]
    return [node for node in ids if node in _ends(among)], among


def _comparison(pairs: list[Row], nodes: list[Row], size: int) -> Comparison:
    keys = sorted({key for node in nodes for key in node["properties"]})
    properties = [Property(key, [node["properties"].get(key) for node in nodes]) for key in keys]
    properties.sort(key=lambda each: (not each.conflicts, not each.agrees))
    holders = Counter(edge for node in nodes for edge in node["links"])
    shared = [(edge, count) for edge, count in holders.most_common() if count > 1]
    # An edge between two of the nodes matters most, since a merge drops it.
    inside = {node["element"] for node in nodes}
    own = [
        sorted(
            (edge for edge in node["links"] if holders[edge] == 1),
            key=lambda edge: (edge[2] not in inside, edge),
        )
        for node in nodes
    ]
    return Comparison(pairs, nodes, size, properties, shared, own)
