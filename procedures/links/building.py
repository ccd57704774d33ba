"""Getting a graph's model: from the cache, or by training it."""

from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl

from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.links import ModelOptions, cache
from graphlode.procedures.links.calibration.verdicts import before_verdicts, verdicts_of
from graphlode.procedures.links.candidates.allowed import schema_of
from graphlode.procedures.links.evidence import Evidence, Fitted, fit
from graphlode.procedures.links.features.hierarchy import hierarchy_of, upward_relations
from graphlode.procedures.links.learner.ranker import GAPS
from graphlode.procedures.links.model import Model, Undecided
from graphlode.procedures.links.split.dates import Dates, dates_of, period_of
from graphlode.procedures.links.split.folds import FEWEST_LINKS, past_folds, random_folds
from graphlode.procedures.links.training import Split, Trained, train, untrained
from graphlode.procedures.links.triples import Numbers, Triples, triples_of
from graphlode.procedures.shared.kernel_cache import fingerprint
from graphlode.procedures.shared.types import Bools, Floats
from graphlode.procedures.work import Work

# Under a time limit, the share of the time left that fitting the features may take, and then training.
FITTING_TIME, TRAINING_TIME = 0.3, 0.6
# The share of the links that may change before a model in memory is trained again. Evidence is never old.
DRIFT = 0.02

_unmirrored: WeakKeyDictionary[Model, Evidence] = WeakKeyDictionary()


class Built(NamedTuple):
    """`name` is the same for models that differ only by verdicts. `trainer` had the links of the training."""

    model: Model
    name: str
    trainer: "Builder"


def evidence_of(graph: Subgraph, options: ModelOptions, work: Work) -> Evidence:
    """What the graph says of any link, with its links just as they are stored."""
    return Builder(graph, options, mirrored=False).evidence(work)


def stored_evidence(model: Model) -> Evidence:
    """The evidence of `evidence_of`, which the model has already unless its links were mirrored."""
    if not model.evidence.schema.one_way.any():
        return model.evidence
    if model not in _unmirrored:
        names = model.triples.graph.type_names
        hierarchy = [
            names[relation // 2] for relation in model.evidence.hierarchy.relations if relation % 2 == 0
        ]
        _unmirrored[model] = evidence_of(model.triples.graph, ModelOptions(hierarchy=hierarchy), Work())
    return _unmirrored[model]


def model_of(graph: Subgraph, options: ModelOptions, work: Work) -> Model:
    """The graph's model. It is trained only if the cache has none for these very links and options."""
    return Builder(graph, options).build(work).model


class Builder:
    """What takes time is learnt from the links before any verdict, and cached by their content.

    If `mirrored`, a symmetric link that is stored one way counts in both directions.
    """

    def __init__(self, graph: Subgraph, options: ModelOptions, *, mirrored: bool = True) -> None:
        self.graph = graph
        self._options = ModelOptions.model_construct(
            **options.model_dump(include=set(ModelOptions.model_fields))
        )
        self._schema, self._upward = schema_of(graph), upward_relations(graph, options.hierarchy)
        both_ways = self._schema.one_way & mirrored
        self._triples = triples_of(graph).mirrored(both_ways)
        self._verdicts = verdicts_of(self._triples, both_ways, self._schema.symmetric)
        self._base = before_verdicts(self._triples, self._verdicts)
        self._dates = self._dates_of(self._base)
        self._small = len(self._base.keys) < FEWEST_LINKS

    def is_ready(self, earlier: Built | None = None) -> bool:
        """Whether the model can be had without training."""
        return (
            self._small or cache.is_cached(self._name) or bool(earlier and self._resembles(earlier.trainer))
        )

    def evidence(self, work: Work) -> Evidence:
        if not (fitted := cache.load(self._fitted_name, Fitted)):
            part = work.part(FITTING_TIME)
            fitted = fit(self._base, part)
            self._keep(self._fitted_name, fitted, part, work)
        return self._evidence(self._triples, fitted)

    def build(self, work: Work, earlier: Built | None = None) -> Built:
        """What still holds of an `earlier` model is kept. Its training holds while few links have changed."""
        if earlier and earlier.name == self._name:
            evidence = self._evidence(self._triples, earlier.model.evidence.fitted)
            model = Model(evidence, earlier.model.trained, self._verdicts, earlier.model.undecided)
            return earlier._replace(model=model)
        evidence, trainer = self.evidence(work), self
        before = evidence if self._base is self._triples else self._evidence(self._base, evidence.fitted)
        if self._small:
            trained = untrained(self._base)
        elif cached := cache.load(self._name, Trained):
            trained = cached
        elif earlier and self._resembles(earlier.trainer):
            trained, trainer = earlier.model.trained, earlier.trainer
        else:
            part = work.part(TRAINING_TIME)
            trained = train(
                before, self.split(), lambda shown: self.part(shown, part), self._options.seed, part
            )
            self._keep(self._name, trained, part, work)
        model = Model(evidence, trained, self._verdicts, Undecided(before, trained.ranker))
        return Built(model, self._name, trainer)

    def split(self) -> Split:
        """By the graph's past if its dates show enough of that, and otherwise at random."""
        dates, options = self._dates, self._options
        if options.time_property and dates and (folds := past_folds(self._base, dates)):
            period = period_of(self.graph, options.time_property, options.dates, dates.added[folds[0].hidden])
            return Split(folds, [period], GAPS["dated"])
        return Split(random_folds(self._base, self._schema.symmetric, options.seed), [], GAPS[options.gaps])

    def part(self, shown: Bools, work: Work) -> Evidence:
        """The evidence of the graph if it had only the marked links."""
        triples = Triples(self.graph, self._base.keys[shown])
        return self._assembled(triples, fit(triples, work), self._dates.added[shown] if self._dates else None)

    def _resembles(self, other: "Builder") -> bool:
        if other._name == self._name:
            return True
        if other._small or (other._options, other.graph.type_names) != (self._options, self.graph.type_names):
            return False
        changed = len(np.setxor1d(self._link_hashes, other._link_hashes))
        return changed <= DRIFT * len(other._base.keys)

    @cached_property
    def _link_hashes(self) -> Numbers:
        """By the ids of their ends, since a new node renumbers others."""
        (source, edge_type, target), ids = self._base.links, self.graph.nodes["id"].hash().to_numpy()
        links = pl.DataFrame({"source": ids[source], "type": edge_type, "target": ids[target]})
        return links.hash_rows().to_numpy()

    def _evidence(self, triples: Triples, fitted: Fitted) -> Evidence:
        dates = self._dates if triples is self._base else self._dates_of(triples)
        return self._assembled(triples, fitted, dates.added if dates else None)

    def _assembled(self, triples: Triples, fitted: Fitted, dates: Floats | None) -> Evidence:
        return Evidence(triples, fitted, hierarchy_of(triples, self._upward), self._schema, dates)

    def _keep(self, name: str, value: Fitted | Trained, part: Work, work: Work) -> None:
        if part.incomplete:
            work.incomplete = True
        elif not self._small:
            cache.save(name, value)

    def _dates_of(self, triples: Triples) -> Dates | None:
        name = self._options.time_property
        return dates_of(triples, name, self._options.dates) if name else None

    @cached_property
    def _name(self) -> str:
        schema, options = self._schema, self._options
        given = self._upward, schema.label, schema.symmetric, *(self._dates or ()), options.gaps, options.seed
        return cache.digest(self._fitted_name, *given)

    @cached_property
    def _fitted_name(self) -> str:
        base = self._base
        return cache.digest(fingerprint(__name__), base.graph.node_count, base.type_count, base.keys)
