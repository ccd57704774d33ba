"""Who posted which documents, and which terms those use."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.mediators import CorpusParameters
from graphlode.procedures.shared.incidence import incidence
from graphlode.procedures.shared.types import Longs


class Corpus(NamedTuple):
    """Node numbers, and matrices of ones whose rows and columns are places among them.

    Attributes:
        posted: Persons by documents. A document may have any number of authors.
        used_in: Terms by documents.
    """

    persons: Longs
    documents: Longs
    terms: Longs
    posted: sparse.csr_array
    used_in: sparse.csr_array


def read_corpus(graph: Subgraph, parameters: CorpusParameters) -> Corpus:
    """Who posted which document, and which terms each uses, by the two edge types of `parameters`."""
    posted, uses = (
        incidence(graph, parameters.posted, "--posted"),
        incidence(graph, parameters.uses, "--uses"),
    )
    place = np.full(graph.node_count, -1)
    place[uses.sources] = np.arange(len(uses.sources))
    edges = posted.counts.tocoo()
    documents = place[posted.targets[edges.col]]
    if not (known := documents >= 0).any():
        raise InputError(
            f"No target of a {parameters.posted} edge has a {parameters.uses} edge: "
            "--posted must lead from persons to documents, and --uses from those to terms."
        )
    persons, rows = np.unique(edges.row[known], return_inverse=True)
    authorship = sparse.csr_array(
        (np.ones(len(rows), np.int32), (rows, documents[known])), shape=(len(persons), len(uses.sources))
    )
    return Corpus(
        posted.sources[persons], uses.sources, uses.targets, authorship, uses.counts.T.tocsr().sign()
    )
