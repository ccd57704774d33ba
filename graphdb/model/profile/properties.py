"""The properties of some nodes or relationships, and the one that dates them."""

import re

import polars as pl

from graphlode.graphdb.model.dates import holds_dates
from graphlode.graphdb.model.labels import BOOKKEEPING
from graphlode.graphdb.model.profile import PropertyProfile, PropertyType
from graphlode.graphdb.model.profile.words import letters_of

# A number dates something only if its name says so.
_TIME_NAME = re.compile(r".*(timestamp|date|year|createdat|added)|time|ts|since|created|when|at")
_BEGINNING = re.compile(r"creat|start|begin|since|added|timestamp|^date$|^time$|^when$")
# These say when something ended, changed or is due, or how old someone is, and not when it came about.
_OTHER_TIME = re.compile(r"birth|born|dob|death|died|updat|modif|expir|until|due|requir|^end|end(date|time)$")
_LEAST_FILL, _DATES_READ = 0.5, 40


def property_profiles(table: pl.DataFrame) -> dict[str, PropertyProfile]:
    """The columns that have values, but for graphlode's own."""
    return {
        column.name: PropertyProfile(
            _type_of(column), round(column.count() / table.height, 4), column.drop_nulls().n_unique()
        )
        for column in table
        if column.count() and not column.name.startswith(BOOKKEEPING)
    }


def time_property(table: pl.DataFrame, properties: dict[str, PropertyProfile]) -> str | None:
    """Of the properties that hold dates, the one that most likely says when a row came about."""

    def dates(name: str, profile: PropertyProfile) -> bool:
        if profile.fill < _LEAST_FILL or profile.distinct < 2 or _OTHER_TIME.search(letters_of(name)):
            return False
        if profile.type in ("integer", "float"):
            return bool(_TIME_NAME.fullmatch(letters_of(name)))
        values = table[name].drop_nulls()
        return holds_dates(values.gather_every(len(values) // _DATES_READ + 1))

    return min(
        (name for name, profile in properties.items() if dates(name, profile)),
        key=lambda name: (not _BEGINNING.search(letters_of(name)), -properties[name].fill, name),
        default=None,
    )


def _type_of(column: pl.Series) -> PropertyType:
    kind = column.dtype
    if kind.is_numeric():
        return "integer" if kind.is_integer() else "float"
    names: dict[object, PropertyType] = {
        pl.Boolean: "boolean",
        pl.Date: "date",
        pl.Datetime: "datetime",
        pl.List: "list",
    }
    return names.get(kind.base_type(), "string")
