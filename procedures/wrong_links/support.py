"""Learning how little support a link has, by telling the graph's links from negative samples.

A negative sample has a link's source and type, and the target of another link of that type. So the samples
follow the degree distribution of the real links, and being little known counts against no link.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphlode.procedures.links.api import (
    Evidence,
    Triples,
    before_verdicts,
    cache,
    distinct,
    places,
    verdicts_of,
)
from graphlode.procedures.shared.blas import serial_blas
from graphlode.procedures.shared.kernel_cache import fingerprint
from graphlode.procedures.shared.learner import Classifier, Examples, Settings, fit
from graphlode.procedures.shared.types import Flag, Floats, Ints, Longs
from graphlode.procedures.work import Work
from graphlode.procedures.wrong_links.features import CHUNK, Features, single_valued

FEWEST_LINKS, MOST_LINKS = 100, 300_000
FEWEST_CACHED = 500
# A small graph's links get several negative samples each, to make up about this many.
SAMPLES, MOST_A_LINK = 60_000, 4
# Each classifier judges the sources of one part, and learns from the others.
PARTS = 4
SETTINGS = Settings(layers=(64,))


class LogOdds(NamedTuple):
    """Log odds of being false, up to a constant: of each of the graph's `links`, and of some `negatives`."""

    links: Floats
    negatives: Floats


class _Training(NamedTuple):
    examples: Examples
    part: Longs
    seed: int


class Learner:
    """Support is learnt from the links before any verdict, and cached by their content."""

    def __init__(self, evidence: Evidence, seed: int) -> None:
        self._triples, self._seed = evidence.triples, seed
        base = before_verdicts(evidence.triples, verdicts_of(evidence.triples))
        self._evidence = replace(evidence, triples=base, dates=None)
        self._small = len(base.keys) < FEWEST_CACHED
        shape = (
            base.graph.node_count,
            base.type_count,
            evidence.hierarchy.relations,
            single_valued(base).tolist(),
        )
        self._name = cache.digest(fingerprint(__name__), shape, base.keys, seed)

    def is_ready(self) -> bool:
        return self._small or cache.is_cached(self._name)

    def log_odds(self, work: Work) -> LogOdds | None:
        """None if there is too little to learn from, or time ran out. What curators added has the least."""
        if not (learnt := cache.load(self._name, LogOdds)):
            if not (learnt := _learn(self._evidence, self._seed, work)):
                return None
            if not self._small:
                cache.save(self._name, learnt)
        place = places(self._evidence.triples.keys, self._triples.keys)
        return LogOdds(np.append(learnt.links, learnt.links.min())[place], learnt.negatives)


def _learn(evidence: Evidence, seed: int, work: Work) -> LogOdds | None:
    triples, random = evidence.triples, np.random.default_rng(seed)
    count = triples.graph.node_count
    learnt_from = (random.random(count) < MOST_LINKS / len(triples.keys))[triples.links.source]
    negatives = negative_samples(triples, np.flatnonzero(learnt_from), random)
    if min(len(negatives), int(learnt_from.sum())) < FEWEST_LINKS:
        return None
    features = Features(evidence, np.sort(np.append(triples.keys, negatives)), random, work)
    keys = np.sort(np.append(triples.keys[learnt_from], negatives))
    if (table := features.table(keys)) is None:
        return None
    (source, edge_type, _), negative = triples.unpack(keys), ~triples.has(keys)
    part = _parts(source, random)
    group = source if np.bincount(source).max() <= len(source) / (4 * PARTS) else np.arange(len(keys))
    training = _Training(Examples(table, negative, np.ones(len(keys)), group, edge_type), part, seed)
    models = list(work.map(_train, training, range(PARTS), "Learning what false links look like"))
    if work.incomplete:
        return None
    held_out, links = np.zeros(len(keys)), np.zeros(len(triples.keys))
    with serial_blas():
        for number, model in enumerate(models):
            held_out[part == number] = model.log_odds(table[part == number], edge_type[part == number])
        links[learnt_from] = held_out[~negative]
        others = np.flatnonzero(~learnt_from)
        for start in range(0, len(others), CHUNK):
            chunk = others[start : start + CHUNK]
            if (table := features.table(triples.keys[chunk])) is None:
                return None
            links[chunk] = models[start // CHUNK % PARTS].log_odds(table, triples.links.type[chunk])
    return LogOdds(links, held_out[negative])


def negative_samples(triples: Triples, chosen: Longs, random: np.random.Generator) -> Longs:
    """The ascending keys of negative samples for some links. None is a link of the graph, or a self-link."""
    source, edge_type, target = triples.links
    chosen = chosen.repeat(int(np.clip(SAMPLES // max(len(chosen), 1), 1, MOST_A_LINK)))
    sizes, by_type = np.bincount(edge_type), np.argsort(edge_type, kind="stable")
    kind = edge_type[chosen]
    other = target[by_type[(np.cumsum(sizes) - sizes)[kind] + random.integers(sizes[kind])]]
    keys = triples.key(source[chosen], kind, other)[other != source[chosen]]
    return distinct(keys[~triples.has(keys)])


def _parts(source: Ints, random: np.random.Generator) -> Longs:
    """By source, since its links and samples would give each other away; unless one has most of them."""
    if np.bincount(source).max() > len(source) / PARTS:
        return random.integers(PARTS, size=len(source))
    return (random.permutation(source.max() + 1) % PARTS)[source]


def _train(training: _Training, part: int, stop: Flag) -> Classifier:
    """The other parts' rows get all the weight, which spares a copy of the table."""
    examples = training.examples._replace(weight=(training.part != part).astype(np.float64))
    return fit(examples, (training.seed + part) % 2**32, stop, SETTINGS)
