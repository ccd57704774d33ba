"""Faults of every kind, planted in a property graph at places that are drawn at random."""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import networkx as nx

from benchmarks.property_graphs import PropertyGraph, Row

FEWEST_NODES = 70


class Fault(NamedTuple):
    """`culprits` are the keys of the nodes that a query should return, and `touched` of all changed ones."""

    kind: str
    place: str
    culprits: set[Any]
    touched: set[Any]


class Planter:
    """Plants one fault of each kind that the graph has a place for, each in another property or type.

    A fault takes a share `rate` of a label's nodes: scattered, or as a `batch` of consecutive ids.
    """

    def __init__(self, graph: PropertyGraph, rate: float, batch: bool, seed: int) -> None:
        self.graph, self._rate, self._batch, self._random = graph.copy(), rate, batch, random.Random(seed)
        self._by_key = {node["key"]: node for node in self.graph.nodes}
        self._labels: dict[str, list[Row]] = defaultdict(list)
        self._types: dict[str, list[Row]] = defaultdict(list)
        for node in self.graph.nodes:
            self._labels[node["labels"][0]].append(node)
        for link in self.graph.relationships:
            self._types[link["type"]].append(link)
        self._columns = {
            (label, key): [node["properties"][key] for node in nodes]
            for label, nodes in self._labels.items()
            for key in sorted(nodes[0]["properties"])
            if len(nodes) >= FEWEST_NODES and all(key in node["properties"] for node in nodes)
        }
        self._used: set[Any] = set()
        for label, nodes in self._labels.items():
            if ids := next(
                (x for x in self._columns if x[0] == label and _is_identifier(self._columns[x])), None
            ):
                nodes.sort(key=lambda node: (len(text := str(node["properties"][ids[1]])), text))

    def plant(self) -> list[Fault]:
        faults = [*self._dependencies(), *self._properties(), *self._relationships()]
        self.graph.relationships = [link for links in self._types.values() for link in links]
        return faults

    def _place(self, places: list[Any]) -> Any:
        """One that is still free, or None."""
        free = [place for place in places if place not in self._used]
        self._used.add(chosen := self._random.choice(free) if free else None)
        return chosen

    def _some(self, rows: list[Row]) -> list[Row]:
        count = max(round(self._rate * len(rows)), 1)
        start = self._random.randrange(len(rows) - count + 1)
        return rows[start : start + count] if self._batch else self._random.sample(rows, count)

    def _other(self, values: list[Any], own: Any) -> Any:
        return next(x for x in iter(lambda: self._random.choice(values), None) if x != own)

    def _change(self, kind: str, place: tuple[str, str], new: Callable[[Row], Any]) -> Fault:
        nodes = self._some(self._labels[place[0]])
        for node in nodes:
            if (value := new(node["properties"])) is None:
                del node["properties"][place[1]]
            else:
                node["properties"][place[1]] = value
        keys = {node["key"] for node in nodes}
        return Fault(kind, ".".join(place), keys, keys)

    def _properties(self) -> Iterator[Fault]:
        columns = self._columns

        def where(test: Callable[[list[Any]], bool]) -> Any:
            return self._place([place for place, values in columns.items() if test(values)])

        if place := where(
            lambda x: isinstance(x[0], str) and 2 < len(set(x)) <= min(70, len(x) / 7) and x[0][:1].isalpha()
        ):
            yield self._change("values", place, lambda own: self._misspelt(own[place[1]]))
        if place := where(lambda x: isinstance(x[0], float)):
            yield self._change("range", place, lambda own: own[place[1]] * 1000 + 1)
        if place := where(lambda x: all(isinstance(v, str) and re.fullmatch(r"[\d/:() .-]+", v) for v in x)):
            yield self._change(
                "format", place, lambda own: self._random.choice(["unknown", "see note", "tbd"])
            )
        if place := where(_is_identifier):
            fault = self._change("unique", place, lambda own: self._other(columns[place], own[place[1]]))
            uses = Counter(node["properties"][place[1]] for node in self._labels[place[0]])
            keys = {node["key"] for node in self._labels[place[0]] if uses[node["properties"][place[1]]] > 1}
            yield fault._replace(culprits=keys, touched=keys | fault.touched)
        if place := where(lambda x: type(x[0]) in (str, int, float)):
            yield self._change(
                "type", place, lambda own: len(x) if isinstance(x := own[place[1]], str) else str(x)
            )
        if place := where(lambda x: True):
            yield self._change("present", place, lambda own: None)

    def _misspelt(self, text: str) -> str:
        at = self._random.randrange(len(text))
        return self._random.choice([text.swapcase(), text[:at] + text[at + 1 :], text[:at] + "x" + text[at:]])

    def _single(self, end: str) -> dict[str, dict[Any, Row]]:
        """The types of which every node of a label has exactly one at that end, with each node's link."""
        found = {}
        for kind, links in self._types.items():
            own = {link[end]: link for link in links}
            nodes = self._labels[self._by_key[links[0][end]]["labels"][0]]
            if len(links) == len(own) == len(nodes) >= FEWEST_NODES and all(
                node["key"] in own for node in nodes
            ):
                found[kind] = {node["key"]: own[node["key"]] for node in nodes}
        return found

    def _dependencies(self) -> Iterator[Fault]:
        copies = []
        for end, far in (("source", "target"), ("target", "source")):
            for kind, own in self._single(end).items():
                pairs = [(self._by_key[x[end]], self._by_key[x[far]]["properties"]) for x in own.values()]
                node, other = pairs[0]
                copies += [
                    (node["labels"][0], key, kind)
                    for key in node["properties"]
                    for far_key in other
                    if all(a["properties"].get(key) == b.get(far_key, ...) for a, b in pairs)
                ]
        self._used |= {copy[:2] for copy in copies}
        if copy := self._place(copies):
            self._used.add(copy[2])
            yield self._change(
                "equal", copy[:2], lambda own: self._other(self._columns[copy[:2]], own[copy[1]])
            )
        determined = [
            (b, a)
            for a, given in self._columns.items()
            for b, values in self._columns.items()
            if a[0] == b[0] and a != b and b not in self._used
            if 2
            < len(set(values))
            <= len(set(given))
            == len(set(zip(given, values, strict=True)))
            <= len(given) / 3
        ]
        if pair := self._place(determined):
            self._used |= set(pair)
            yield self._change(
                "determines", pair[0], lambda own: self._other(self._columns[pair[0]], own[pair[0][1]])
            )

    def _relationships(self) -> Iterator[Fault]:
        single = {kind: (own, "source", "target") for kind, own in self._single("source").items()}
        single |= {
            kind: (own, "target", "source")
            for kind, own in self._single("target").items()
            if kind not in single
        }

        def planted(
            name: str, kind: str, change: Callable[[Row, str, list[Any]], None], culprit: str = ""
        ) -> Fault:
            own, end, far = single[kind]
            links, ends = self._some(list(own.values())), [link[far] for link in own.values()]
            touched = {link[side] for link in links for side in (end, far)}
            for link in links:
                change(link, far, ends)
            return Fault(
                name, kind, {link[culprit or end] for link in links}, touched | {link[far] for link in links}
            )

        def redirect(link: Row, far: str, ends: list[Any]) -> None:
            link[far] = self._other(ends, link[far])

        def mislead(link: Row, far: str, ends: list[Any]) -> None:
            right = {self._by_key[link[end]]["labels"][0] for end in ("source", "target")}
            link[far] = next(
                x["key"]
                for x in iter(lambda: self._random.choice(self.graph.nodes), None)
                if x["labels"][0] not in right
            )

        def add(link: Row, far: str, ends: list[Any]) -> None:
            self._types[link["type"]].append(link | {far: self._other(ends, link[far])})

        if closing := self._place(self._closing_types()):
            self._used |= set(closing)
            yield planted("paths_agree", closing[0], redirect)
        if kind := self._place(list(single)):
            yield planted("cardinality", kind, add)
        if kind := self._place(list(single)):
            yield planted("end_labels", kind, mislead, "source")
        if kind := self._place(list(single)):
            yield planted("required", kind, lambda link, far, ends: link.update(gone=True))
            self._types[kind] = [link for link in self._types[kind] if "gone" not in link]
        yield from self._shapes()

    def _closing_types(self) -> list[tuple[str, str, str]]:
        """Each type that mostly leads where two others do in turn, with those."""
        to = {
            kind: {key: link["target"] for key, link in own.items()}
            for kind, own in self._single("source").items()
        }
        return [
            (kind, first, second)
            for kind in to
            for first in to
            for second in to
            if 2 * sum(to[second].get(to[first].get(key)) == end for key, end in to[kind].items())
            > len(to[kind])
        ]

    def _shapes(self) -> Iterator[Fault]:
        graphs = {
            kind: nx.DiGraph((x["source"], x["target"]) for x in links)
            for kind, links in self._types.items()
            if len(links) >= FEWEST_NODES
        }
        if kind := self._place([kind for kind, graph in graphs.items() if nx.reciprocity(graph) == 1]):
            gone = {(x["source"], x["target"]) for x in self._some(self._types[kind])}
            self._types[kind] = [x for x in self._types[kind] if (x["source"], x["target"]) not in gone]
            yield Fault(
                "symmetry",
                kind,
                {b for a, b in gone if (b, a) not in gone},
                {x for pair in gone for x in pair},
            )
        deep = [
            x
            for x, graph in graphs.items()
            if nx.is_directed_acyclic_graph(graph) and nx.dag_longest_path_length(graph) > 4
        ]
        if kind := self._place(deep):
            graph, added = graphs[kind], []
            for link in self._some(self._types[kind]):
                above = self._random.choice([link["target"], *graph.successors(link["target"])])
                added.append(link | {"source": above, "target": link["source"]})
            self._types[kind] += added
            graph.add_edges_from((x["source"], x["target"]) for x in added)
            cyclic = {x for part in nx.strongly_connected_components(graph) if len(part) > 1 for x in part}
            yield Fault("no_cycles", kind, cyclic, cyclic)


def _is_identifier(values: list[Any]) -> bool:
    return len(set(values)) == len(values) and all(
        re.fullmatch(r"[^a-z]+|\S*[\d@]\S*", str(x)) for x in values
    )
