"""The Gene Ontology's annotation files, which are tables without a header and with `!` before comments."""

from collections.abc import Iterator

from graphlode.loaders.edges import EdgeOptions
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.tables import Table, Tabular
from graphlode.loaders.report import Report

_COLUMNS = (
    "db db_object_id db_object_symbol qualifier go_id db_reference evidence_code with_or_from aspect "
    "db_object_name db_object_synonym db_object_type taxon date assigned_by annotation_extension "
    "gene_product_form_id"
)


def tables(source: Source, options: EdgeOptions, report: Report) -> Iterator[Tabular]:
    table = Table(source, report, options.encoding)
    table.use_header(_COLUMNS.split(), optional=2)
    yield table
