"""Bridges as patterns."""

from typing import Any

import numpy as np

from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.patterns import Pattern, Relationships
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.bridges.documents import ThemeSet
from graphlode.procedures.bridges.search import Search
from graphlode.procedures.bridges.targets import Target
from graphlode.procedures.shared.types import Longs


class Describer:
    def __init__(self, graph: Subgraph, search: Search, terms: list[int]) -> None:
        self._graph, self._search, self._contexts = graph, search, search.contexts
        corpus = search.contexts.corpus
        self._query = corpus.terms[terms]
        self._query_name = ", ".join(graph.names[self._query])
        self._texts = graph.node_attributes.get_column("text", default=graph.nodes["name"])
        # Examples should use the very terms asked for, and then be by liked persons, not by disliked ones.
        self._merit = (
            3 * corpus.used_in[terms].sum(axis=0)
            + corpus.posted[search.liked].sum(axis=0)
            - corpus.posted[search.disliked].sum(axis=0)
        )

    def bridge(self, score: float, target: Target, documents: Longs) -> Pattern:
        (bridge_name, bridge, via), (target_name, themes, to) = map(
            self._themes, (target.aspect, target.themes)
        )
        examples = self._examples(documents)
        figures = {"bond": target.bond, "support": target.support}
        return Pattern(
            kind="Bridge",
            name=f"{self._query_name} → {target_name}",
            score=score,
            detail=f"by way of {bridge_name}, in {counted(target.support, 'document')}",
            properties={"query": self._query_name, "bridge": bridge_name, "target": target_name, **figures},
            relationships=[
                Relationships("FROM", self._query),
                Relationships("VIA", via),
                Relationships("TO", to),
                Relationships("SUPPORTED_BY", np.array(list(examples), np.int64)),
            ],
            record={
                "bridge": bridge,
                "bridge_name": bridge_name,
                "target": themes,
                "target_name": target_name,
                **figures,
                "documents": [example["id"] for example in examples.values()],
                "examples": list(examples.values()),
            },
        )

    def _themes(self, themes: ThemeSet) -> tuple[str, list[dict[str, Any]], Longs]:
        """Their name, their JSON and their terms' nodes."""
        contexts = self._contexts
        nodes = [contexts.corpus.terms[contexts.terms[theme]] for theme in sorted(themes)]
        names = [contexts.names[theme] for theme in sorted(themes)]
        records = [
            {"name": n, "terms": self._graph.ids[x].tolist()} for n, x in zip(names, nodes, strict=True)
        ]
        return " + ".join(names), records, np.concatenate(nodes)

    def _examples(self, documents: Longs) -> dict[int, dict[str, Any]]:
        """By node, the best of some documents that have different texts."""
        graph, corpus = self._graph, self._contexts.corpus
        examples: dict[int, dict[str, Any]] = {}
        for document in documents[np.argsort(-self._merit[documents], kind="stable")]:
            if len(examples) == self._search.parameters.examples:
                break
            node = int(corpus.documents[document])
            text = str(self._texts[node] or graph.names[node])
            if all(text != example["text"] for example in examples.values()):
                examples[node] = {"id": graph.ids[node], "text": text, "person": None, "person_name": None}
                if (author := self._contexts.author[document]) >= 0:
                    person = corpus.persons[author]
                    examples[node] |= {"person": graph.ids[person], "person_name": graph.names[person]}
        return examples
