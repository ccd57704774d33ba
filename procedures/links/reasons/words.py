"""Nodes and types as reasons name them."""

import re
from functools import cached_property
from typing import NamedTuple

import polars as pl

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.links.reasons.grammar import plural_noun, verb_forms


class Verbs(NamedTuple):
    """For each type, the three phrases of `verb_forms`."""

    singular: pl.Series
    plural: pl.Series
    relative: pl.Series


class Words:
    """`nodes` and `types` have the words for each."""

    def __init__(self, graph: Subgraph) -> None:
        self._graph = graph

    def node(self, number: int) -> str:
        return str(self.nodes[int(number)])

    def type(self, number: int) -> str:
        return str(self.types[int(number)])

    @cached_property
    def nodes(self) -> pl.Series:
        """Names in quotes, and with their ids where several nodes share one, whatever its case."""
        name = pl.col("name").fill_null(pl.col("id"))
        namesake = name.str.to_lowercase().is_duplicated() & (name != pl.col("id"))
        words = pl.when(namesake).then(pl.format("“{}” ({})", name, "id")).otherwise(pl.format("“{}”", name))
        return self._graph.nodes.select(words).to_series()

    @cached_property
    def types(self) -> pl.Series:
        """Types whose words would be the same keep their names."""
        names = pl.Series(self._graph.type_names, dtype=pl.String)
        words = pl.Series([type_words(name) for name in names], dtype=pl.String)
        return names.zip_with(words.is_duplicated(), words)

    @cached_property
    def verbs(self) -> Verbs:
        """The type of a path across connectors is made of two others, and is no verb."""
        named = zip(self._graph.type_names, self.types, strict=True)
        forms = [verb_forms("linked to" if name in self._graph.paths else words) for name, words in named]
        return Verbs(*(pl.Series([phrases[i] for phrases in forms], dtype=pl.String) for i in range(3)))

    @cached_property
    def nouns(self) -> pl.Series:
        """For each relation, what the nodes that have it are called, in the plural."""
        nouns = []
        for name in self._graph.type_names:
            ends = self._graph.profile.types[name].ends
            for labels in ({pair.source for pair in ends}, {pair.target for pair in ends}):
                nouns.append(plural_noun(type_words(labels.pop()) if len(labels) == 1 else ""))
        return pl.Series(nouns, dtype=pl.String)

    @cached_property
    def arrows(self) -> pl.Series:
        """Each relation as a step of a path."""
        steps = [step for words in self.types for step in (f"–{words}→", f"←{words}–")]
        return pl.Series(steps, dtype=pl.String)


def type_words(name: str) -> str:
    """A type in its own words.

    >>> [type_words(name) for name in ("HAS_PHENOTYPE", "dbo__birthPlace", "/film/film/genre", "P27")]
    ['has phenotype', 'birth place', 'genre', 'P27']
    """
    last = re.split(r"[/#:]|__", name.rstrip("/#:"))[-1]
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_+", " ", last).strip()
    return words.lower() if re.search(r"[^\W\d_]{2}", words) else name
