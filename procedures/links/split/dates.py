"""When links were added."""

from typing import Any, NamedTuple

import numpy as np

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.dates import holds_dates, to_datetimes, to_timeline
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.procedures.links.triples import Triples, places
from graphlode.procedures.shared.types import Floats

# A date is that of a bulk import if it has this share of all links, and so many times the usual date's links.
BULK_SHARE, BULK_TIMES = 0.02, 10


class Dates(NamedTuple):
    """For each link a number that grows with its earliest date, or NaN.

    Attributes:
        stated: As the graph has them.
        added: Without those of bulk imports, which do not tell when a link became known.
    """

    stated: Floats
    added: Floats


class Period(NamedTuple):
    """From the `first` to the `last` value of the time property. `days` is 0 if those are no dates."""

    first: str
    last: str
    days: int

    def __str__(self) -> str:
        return f"from {self.first} to {self.last}" + (f" ({counted(self.days, 'day')})" if self.days else "")

    def as_json(self) -> dict[str, Any]:
        return {"from": self.first, "to": self.last, "days": self.days or None}


def dates_of(triples: Triples, name: str, order: str | None = None) -> Dates:
    """Read the property `name` of the links. `order` says whether the day or the month comes first."""
    graph = triples.graph
    if name not in graph.edge_attributes:
        raise InputError(f"--time-property: no link has the property {name!r}.")
    link = places(triples.keys, triples.key(graph.source, graph.edge_type, graph.target))
    dates = np.full(len(triples.keys) + 1, np.nan)
    np.fmin.at(dates, link, _timeline(graph, name, order))
    dates[-1] = np.nan
    mirrored = np.setdiff1d(np.arange(len(triples.keys)), link)
    dates[mirrored] = dates[triples.reverse(mirrored)]
    dates = dates[:-1]
    values, counts = np.unique(dates[~np.isnan(dates)], return_counts=True)
    usual = np.median(counts) if len(counts) else 0
    bulk = values[(counts >= BULK_SHARE * len(dates)) & (counts >= BULK_TIMES * usual)]
    return Dates(dates, np.where(np.isin(dates, bulk), np.nan, dates))


def period_of(graph: Subgraph, name: str, order: str | None, dates: Floats) -> Period:
    """The period of some of the `Dates`, as the property `name` spells them."""
    column, timeline = graph.edge_attributes[name], _timeline(graph, name, order)
    rows = [int(np.argmax(timeline == date)) for date in (dates.min(), dates.max())]
    if not holds_dates(column):
        return Period(f"{dates.min():.15g}", f"{dates.max():.15g}", 0)
    first, last = (time.date() for time in to_datetimes(column, name, order)[rows])
    return Period(first.isoformat(), last.isoformat(), (last - first).days + 1)


def ages_of(dates: Floats) -> Floats:
    """For each link the share of the dated links that is newer; NaN without a date."""
    dated = np.sort(dates[~np.isnan(dates)])
    return np.where(np.isnan(dates), np.nan, 1 - np.searchsorted(dated, dates, "right") / max(len(dated), 1))


def _timeline(graph: Subgraph, name: str, order: str | None) -> Floats:
    return to_timeline(graph.edge_attributes[name], f"--time-property {name!r}", order).to_numpy()
