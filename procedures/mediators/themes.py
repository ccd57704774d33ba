"""Themes: disjoint groups of terms. A document is on a theme if it uses any of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.mediators import MediatorParameters
from graphlode.procedures.mediators.corpus import Corpus
from graphlode.procedures.shared.blas import serial_blas
from graphlode.procedures.shared.sparse import row_sizes
from graphlode.procedures.shared.types import Floats, Longs
from graphlode.procedures.work import Work

NAMING_TERMS = 3
# The share of a term's documents with another term of its theme, as a part of the theme's median.
MIN_COMPANY = 0.6


class Themes(NamedTuple):
    """Themes, the commonest first.

    Attributes:
        terms: For each, places among the corpus's terms, the most typical first.
        documents: Themes by documents, as ones.
        written: Persons by themes: how many of a person's documents are on a theme.
    """

    names: list[str]
    terms: list[Longs]
    documents: sparse.csr_array
    written: sparse.csr_array


def group_terms(corpus: Corpus, parameters: MediatorParameters, work: Work) -> list[Longs]:
    """Disjoint groups of terms, by the method that `--themes` names."""
    # A search on stored themes should not wait for scikit-learn or numba to be imported.
    from graphlode.procedures.mediators.spectral import spectral_groups
    from graphlode.procedures.mediators.vocabulary import choose_vocabulary

    work.control.stage("Choosing terms")
    vocabulary = choose_vocabulary(corpus, parameters.terms)
    work.control.check()
    if parameters.themes == "none":
        return list(vocabulary.terms[:, None])
    if parameters.themes == "plexes":
        from graphlode.procedures.mediators.cliques import plex_groups

        groups = plex_groups(vocabulary.association, work)
    else:
        work.control.stage("Grouping terms")
        # A term counts as its own best partner, or two that have only each other would share nothing.
        vectors = vocabulary.information + np.diag(vocabulary.information.max(axis=1))
        with serial_blas():
            groups = spectral_groups(vectors, parameters.seed, work)
    cores = (_core(corpus, vocabulary.terms[group]) for group in groups)
    return [core for core in cores if len(core) > 1]


def _core(corpus: Corpus, group: Longs) -> Longs:
    """Without the terms that are mostly used apart from the others, as "high" is apart from "school".

    Such a term would put all its documents on the theme.
    """
    used_in = corpus.used_in[group]
    accompanied = used_in @ (used_in.sum(axis=0) > 1) / row_sizes(used_in)
    core: Longs = group[accompanied >= MIN_COMPANY * np.median(accompanied)]
    return core


def make_themes(graph: Subgraph, corpus: Corpus, groups: Sequence[Longs]) -> Themes:
    """The result depends on neither the order of the groups nor that within them."""
    terms = sorted((_typical_first(corpus, np.sort(group)) for group in groups), key=lambda group: group[0])
    listed = np.concatenate([np.empty(0, np.int64), *terms])
    members = sparse.csr_array(
        (np.ones(len(listed), np.int32), listed, np.cumsum([0, *map(len, terms)])),
        shape=(len(terms), len(corpus.terms)),
    )
    documents = (members @ corpus.used_in).sign()
    order = np.argsort(-row_sizes(documents), kind="stable")
    terms, documents = [terms[i] for i in order], documents[order].sorted_indices()
    names = [" / ".join(graph.names[corpus.terms[group[:NAMING_TERMS]]]) for group in terms]
    return Themes(names, terms, documents, corpus.posted @ documents.T)


def _typical_first(corpus: Corpus, group: Longs) -> Longs:
    """A typical term meets the others often, and in a large share of its documents."""
    if len(group) == 1:
        return group
    used_in = corpus.used_in[group]
    together = (used_in @ used_in.T).toarray().astype(np.float64)
    own = together.diagonal()
    return group[np.lexsort((-own, -((together.sum(axis=1) - own) ** 2) / own))]


def memberships(themes: Themes) -> sparse.csr_array:
    """Persons by themes. A row sums to 1, unless the person has written on no theme."""
    rarity = np.log1p(themes.documents.shape[1] / row_sizes(themes.documents))
    weights = sparse.csr_array(themes.written * rarity).sorted_indices()
    weights.data /= np.repeat(weights.sum(axis=1), row_sizes(weights))
    return weights


def levels(shares: sparse.csr_array) -> Floats:
    """The entropy of each row, in bits."""
    surprise = shares.copy()
    surprise.data *= np.log2(1 / shares.data)
    entropy: Floats = surprise.sum(axis=1)
    return entropy
