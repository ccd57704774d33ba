"""An endpoint's answers to batches."""

from collections.abc import Iterator, Sequence
from itertools import chain
from urllib.parse import urlsplit

from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.rdf.triples import Triple, as_batches, as_tables
from graphlode.loaders.report import Report
from graphlode.loaders.sparql import SparqlOptions
from graphlode.loaders.sparql.endpoint import Endpoint
from graphlode.loaders.sparql.paging import Pager
from graphlode.loaders.sparql.query import paged_query
from graphlode.loaders.sparql.rows import triples_of
from graphlode.loaders.sparql.walk import Walk


def read(paths: Sequence[str], options: SparqlOptions, report: Report) -> Iterator[Batch]:
    endpoints = [Endpoint(url, options.contact, options.timeout, report.control) for url in paths]
    triples = chain.from_iterable(_triples(endpoint, options, report) for endpoint in endpoints)
    return as_batches(as_tables(triples), options.language, report)


def _triples(endpoint: Endpoint, options: SparqlOptions, report: Report) -> Iterator[Triple]:
    if urlsplit(endpoint.url).hostname in ("query.wikidata.org", "query-main.wikidata.org"):
        report.note(
            "This endpoint lacks Wikidata's scholarly articles, which query-scholarly.wikidata.org has."
        )
    pager = Pager(endpoint)
    if options.query:
        select, template = paged_query(options.query)
        for rows in pager.all_rows(select):
            yield from triples_of(rows, template, endpoint.url, report)
    else:
        yield from Walk(pager, options, report).triples()
