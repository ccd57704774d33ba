"""Matrix Market files, read by scipy."""

import io
import re
from collections.abc import Iterator

from scipy import io as matrix_io
from scipy import sparse

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.batches import Batch
from graphlode.loaders.edges.builder import Builder
from graphlode.loaders.edges.matrix import read_sparse
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.text import whole_text


def read(source: Source, builder: Builder) -> Iterator[Batch]:
    text = whole_text(source, builder.options.encoding, builder.report)
    # The Network Repository writes the banner with one percent sign.
    content = re.sub(r"(?i)\A\s*%%?MatrixMarket", "%%MatrixMarket", text).encode() + b"\n"
    try:
        rows, columns, entries, _, _, symmetry = matrix_io.mminfo(io.BytesIO(content))
        if entries > len(content):  # The reader would make room for them all.
            raise ValueError(f"it declares {entries:,} entries")
        matrix = sparse.coo_array(matrix_io.mmread(io.BytesIO(content)))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"{source} is a Matrix Market file that is cut off or broken: {error}") from None
    builder.report.reading(source, f"Matrix Market, {symmetry}, with {rows:,} rows and {columns:,} columns")
    return read_sparse(matrix, 1, source, builder, symmetry == "symmetric")
