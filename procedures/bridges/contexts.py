"""What a search needs of a graph. It is made once for each subgraph, and lives as long as that does."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from functools import reduce
from operator import and_
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.bridges import BridgeParameters
from graphlode.procedures.bridges.aspects import PersonContext
from graphlode.procedures.bridges.documents import DocumentContext, packed, size
from graphlode.procedures.mediators import MediatorParameters
from graphlode.procedures.mediators.api import (
    Corpus,
    Themes,
    group_terms,
    levels,
    make_themes,
    memberships,
    read_corpus,
)
from graphlode.procedures.shared.lookup import Lookup
from graphlode.procedures.shared.sparse import in_row, row_sizes
from graphlode.procedures.shared.types import Longs
from graphlode.procedures.work import Work

VARIANTS_KEPT = 3
# Of its theme's documents.
MIN_SHARE = 0.1


@dataclass(frozen=True)
class Contexts:
    """The two formal contexts, and what tells of their rows and columns. None of it refers to the graph.

    Attributes:
        theme_of: For each term its theme, or -1.
        persons: Who has which theme: see `_interests`.
        writers: For each theme, the persons with any document on it.
        written: Persons by themes, as numbers of documents.
        ranking: The persons, best mediator first.
        author: For each document one of the persons who posted it, or -1.
        reused: Whether the themes come from a stored run.
    """

    corpus: Corpus
    find_term: Lookup
    find_person: Lookup
    names: list[str]
    terms: list[Longs]
    theme_of: Longs
    persons: PersonContext
    writers: list[int]
    documents: DocumentContext
    written: sparse.csr_array
    ranking: list[int]
    author: Longs
    reused: bool

    def writing_on(self, themes: Collection[int]) -> int:
        """The persons who have a document on each of at least one theme."""
        return reduce(and_, (self.writers[theme] for theme in themes))

    def stands_for(self, term: int) -> bool:
        """Whether a term has a theme, and weighs enough in it that a query for it means that theme."""
        if (theme := self.theme_of[term]) < 0:
            return False
        return bool(len(in_row(self.corpus.used_in, term)) >= MIN_SHARE * size(self.documents.extents[theme]))

    def with_theme(self, term: int, name: str) -> "Contexts":
        """A copy in which a term is a theme by itself, to serve as a query."""
        used_in = self.corpus.used_in[[term]]
        written = self.corpus.posted @ used_in.T
        theme, theme_of = len(self.names), self.theme_of.copy()
        theme_of[term] = theme
        return replace(
            self,
            names=[*self.names, name],
            terms=[*self.terms, np.array([term])],
            theme_of=theme_of,
            persons=PersonContext([*self.persons.extents, 0], self.persons.intents),
            writers=self.writers + _as_integers(written.T),
            documents=DocumentContext(np.vstack([self.documents.extents, packed(used_in)])),
            written=sparse.hstack([self.written, written], format="csr"),
        )


_remembered: WeakKeyDictionary[Subgraph, dict[Hashable, Contexts]] = WeakKeyDictionary()


def contexts_of(graph: Subgraph, parameters: BridgeParameters, work: Work) -> Contexts:
    """The themes of a graph with their persons and documents. They are kept for the next query."""
    known = _remembered.setdefault(graph, {})
    key = (parameters.posted, parameters.uses, parameters.themes, parameters.seed)
    if (contexts := known.get(key)) is None:
        contexts = _make(graph, parameters, work)
        if not work.incomplete:
            _remembered[graph] = dict([*known.items(), (key, contexts)][-VARIANTS_KEPT:])
    return contexts


def _make(graph: Subgraph, parameters: BridgeParameters, work: Work) -> Contexts:
    corpus = read_corpus(graph, parameters)
    stored = [] if parameters.themes else _stored_groups(graph, corpus)
    fresh = MediatorParameters(themes=parameters.themes or "spectral", seed=parameters.seed)
    themes = make_themes(graph, corpus, stored or group_terms(corpus, fresh, work))
    theme_of = np.full(len(corpus.terms), -1)
    for theme, terms in enumerate(themes.terms):
        theme_of[terms] = theme
    author = np.full(len(corpus.documents), -1)
    np.maximum.at(author, *corpus.posted.nonzero()[::-1])
    return Contexts(
        corpus=corpus,
        find_term=Lookup(graph, corpus.terms),
        find_person=Lookup(graph, corpus.persons),
        names=themes.names,
        terms=themes.terms,
        theme_of=theme_of,
        persons=_interests(corpus, themes),
        writers=_as_integers(themes.written.T),
        documents=DocumentContext(packed(themes.documents)),
        written=themes.written,
        ranking=np.argsort(-levels(memberships(themes)), kind="stable").tolist(),
        author=author,
        reused=bool(stored),
    )


def _interests(corpus: Corpus, themes: Themes) -> PersonContext:
    """A person has a theme with as many documents on it as the corpus's rate gives, rounded down.

    If one document were always enough, all who write much would have nearly every theme.
    """
    written = themes.written.tocoo(copy=True)
    expected = row_sizes(corpus.posted)[written.row] * row_sizes(themes.documents)[written.col]
    written.data = written.data >= expected // len(corpus.documents)
    written.eliminate_zeros()
    return PersonContext(_as_integers(written.T), _as_integers(written))


def _stored_groups(graph: Subgraph, corpus: Corpus) -> list[Longs]:
    """The stored themes, less any terms that the data no longer has."""
    place = np.full(graph.node_count, -1)
    place[corpus.terms] = np.arange(len(corpus.terms))
    groups = (place[p["relationships"].get("HAS_MEMBER", [])] for p in graph.stored if p["kind"] == "Theme")
    return [group[group >= 0] for group in groups if (group >= 0).any()]


def _as_integers(matrix: sparse.csr_array) -> list[int]:
    return [int.from_bytes(words.tobytes(), "little") for words in packed(matrix.tocsr())]
