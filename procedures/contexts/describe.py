"""Found arrays as patterns."""

from collections import Counter
from datetime import date
from typing import Any

import numpy as np

from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.batches import DEFAULT_TYPE
from graphlode.graphdb.model.patterns import Part, Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.contexts import Measure
from graphlode.procedures.contexts.attributes import Attribute
from graphlode.procedures.contexts.kernel import EDGES, GAIN, SUPPORT
from graphlode.procedures.contexts.naming import Condition, Namer, conditions_of, value_text
from graphlode.procedures.contexts.places import Place, typical_values
from graphlode.procedures.contexts.pool import Pool, edge_gains, scores
from graphlode.procedures.contexts.space import Space
from graphlode.procedures.shared.naming import members_record, tell_apart

# An attribute with one of these names is stored as `context_NAME`.
_OWN_PROPERTIES = {"id", "graph", "run", "name", "score", "rank", "detail"}
_OWN_PROPERTIES |= {"size", "edges", "weight", "lift", "support", "attributes", "values"}
_OWN_PROPERTIES |= {"wracc", "mostly", "significant", "q_value"}
# So many of the values that are typical of a pattern's pairs go into its name.
PLACES_NAMED = 2


class Describer:
    def __init__(
        self, graph: Subgraph, attributes: list[Attribute], space: Space, places: list[Place]
    ) -> None:
        self._graph = graph
        self._attributes = attributes
        self._pairs = space.pairs
        self._places = places
        self.namer = Namer(attributes, space, [place.attribute for place in places])
        self._keys = _property_keys(attributes)
        self._ends: dict[int, list[Relationships]] = {}
        labels = Counter(graph.nodes["labels"].gather(np.unique(space.pairs.source)).list.first().to_list())
        label = next(iter(labels)) if len(labels) == 1 else None
        self._node_noun = _noun(label, "node")
        self._edge_noun = _noun(graph.type_names[0] if len(graph.type_names) == 1 else None, "row")

    def patterns(self, pool: Pool, measure: Measure) -> list[Pattern]:
        total, pairs, weights = self._pairs.total, pool.pairs.values, pool.weights.astype(np.int64)
        overall = self._pairs.weight[pairs]
        support = np.repeat(pool.table[:, SUPPORT], pool.table[:, EDGES])
        excess = (weights * total - overall * support).astype(np.float64)
        chi2 = total * excess * excess / (1.0 * (overall * (total - overall)) * (support * (total - support)))
        wracc = edge_gains(pool, self._pairs) / self._pairs.peak**2
        patterns = []
        for row, start in zip(pool.table.tolist(), pool.pairs.starts.tolist(), strict=False):
            edges = start + np.argsort(-wracc[start : start + row[EDGES]], kind="stable")
            patterns.append(self._pattern(row, pairs[edges], weights[edges], chi2[edges], wracc[edges]))
        for pattern, score in zip(patterns, scores(pool, self._pairs, measure).tolist(), strict=True):
            pattern.score = score
        tell_apart(self._graph, patterns)
        return patterns

    def _pattern(
        self, row: list[int], pairs: np.ndarray, weights: np.ndarray, chi2: np.ndarray, wracc: np.ndarray
    ) -> Pattern:
        graph, namer = self._graph, self.namer
        conditions = conditions_of(row)
        context, properties = self._context(conditions)
        telling = namer.telling(conditions)
        listed = sorted(
            (self._attributes[i].name, value_text(self._attributes[i], low, high)) for i, low, high in telling
        )
        typical = typical_values(self._places, pairs, weights)
        mostly = [namer.phrase(attribute, code, code) for attribute, code in typical]

        source, target = self._pairs.source[pairs], self._pairs.target[pairs]
        members, ends = np.unique(np.concatenate([source, target]), return_inverse=True)
        members = members[np.argsort(-np.bincount(ends, np.concatenate([wracc, wracc])), kind="stable")]
        weight = int(weights.sum())
        lift = weight * self._pairs.total / (int(self._pairs.weight[pairs].sum()) * row[SUPPORT])
        figures = [
            {"weight": w, "chi2": c, "wracc": a}
            for w, c, a in zip(weights.tolist(), chi2.tolist(), wracc.tolist(), strict=True)
        ]
        parts = [
            Part(kind="ContextEdge", properties=edge, relationships=self._relationships(pair))
            for pair, edge in zip(pairs.tolist(), figures, strict=True)
        ]
        place = f"{counted(len(members), self._node_noun)} around {graph.names[members[0]]}"
        if mostly:
            place += f", mostly {' and '.join(mostly[:PLACES_NAMED])}"
        amount = f"{counted(weight, self._edge_noun)} on {counted(len(pairs), 'pair')}"
        measures = {"weight": weight, "lift": lift, "support": row[SUPPORT]}
        measures["wracc"] = row[GAIN] / self._pairs.peak**2
        properties |= {"attributes": [name for name, _ in listed], "values": [text for _, text in listed]}
        return Pattern(
            kind="ContextualSubgraph",
            name=f"{namer.name(telling)}: {place}",
            score=measures["wracc"],
            detail=f"{amount}, {lift:.2f}× expected",
            properties=properties
            | measures
            | {"size": len(members), "edges": len(pairs), "mostly": mostly or None},
            relationships=[Relationships("HAS_MEMBER", members), Relationships("HAS_EDGE", parts)],
            record={
                "context": context,
                "mostly": {attribute.name: _json(attribute.lows[code]) for attribute, code in typical},
                **members_record(graph, members),
                "edges": [
                    {"source": a, "target": b, **edge}
                    for a, b, edge in zip(graph.ids[source], graph.ids[target], figures, strict=True)
                ],
                **measures,
            },
        )

    def _context(self, conditions: list[Condition]) -> tuple[dict[str, Any], dict[str, Any]]:
        """As JSON, and as properties."""
        context: dict[str, Any] = {}
        properties: dict[str, Any] = {}
        for place, low, high in conditions:
            attribute = self._attributes[place]
            first, last = attribute.lows[low], attribute.highs[high]
            context[attribute.name] = [_json(first), _json(last)] if attribute.numeric else _json(first)
            properties.update(zip(self._keys[place], (first, last), strict=False))
        return dict(sorted(context.items())), properties

    def _relationships(self, pair: int) -> list[Relationships]:
        if pair not in self._ends:
            source, target = self._pairs.source[pair : pair + 1], self._pairs.target[pair : pair + 1]
            self._ends[pair] = [Relationships("FROM", source), Relationships("TO", target)]
        return self._ends[pair]


def _property_keys(attributes: list[Attribute]) -> list[list[str]]:
    taken, result = set(_OWN_PROPERTIES), []
    for attribute in attributes:
        keys = [f"{attribute.name}_low", f"{attribute.name}_high"] if attribute.numeric else [attribute.name]
        while taken.intersection(keys):
            keys = [f"context_{key}" for key in keys]
        taken.update(keys)
        result.append(keys)
    return result


def _noun(name: str | None, otherwise: str) -> str:
    """A label or type as a noun, where it looks like one with a regular plural."""
    word = (name or "").lower()
    regular = word.isalpha() and not word.endswith(("s", "x", "y", "ch", "sh", "ed"))
    return word if regular and name != DEFAULT_TYPE else otherwise


def _json(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else value
