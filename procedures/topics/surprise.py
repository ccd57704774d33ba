"""How far a topic's classes are linked beyond what the degrees of their instances explain."""

import numpy as np
import polars as pl

from graphlode.procedures.shared.rows import sizes
from graphlode.procedures.shared.sparse import ones_at
from graphlode.procedures.significance.bounds import binomial_surprise
from graphlode.procedures.significance.hypotheses import HypothesisTest
from graphlode.procedures.topics.network import Network


def topics_against_chance(network: Network, topics: pl.DataFrame) -> HypothesisTest:
    """The null model is that of the motifs: each instance keeps its classes and its degree.

    A topic is as surprising as its most surprising pair of classes. `topics` is from `ranked_topics`.
    """
    has = ones_at(network.classes, int(network.classes.values.max()) + 1, np.float64)
    ends = len(network.neighbours.values)
    share = sizes(network.neighbours) @ has / ends
    pairs = topics.select("pairs").with_row_index().explode("pairs").unnest("pairs")
    topic, a, b, edges = (pairs[name].to_numpy() for name in ("index", "a", "b", "edges"))
    probability = np.where(a == b, 1, 2) * share[a] * share[b]
    surprise = np.zeros(topics.height)
    np.maximum.at(surprise, topic, binomial_surprise(np.minimum(edges, ends // 2), ends // 2, probability))
    return HypothesisTest.of_surprise(surprise - np.log(len(share) * (len(share) + 1) / 2))
