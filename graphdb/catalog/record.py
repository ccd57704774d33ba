"""The one node that records the format's version and what graphlode's labels are called."""

from typing import Any

from graphlode.graphdb.bolt.database import Database, Row, Transaction, rows
from graphlode.graphdb.model.labels import Labels
from graphlode.graphdb.model.own_keys import OWN, under, with_own

_READ = "MATCH (f:GraphlodeFormat) RETURN properties(f) AS f"
_FORMER = "former_"


def stored_version(database: Database) -> int | None:
    """None for a database that graphlode never wrote to."""
    version: int | None = _read(database).get("version")
    return version


def read_labels(source: Database | Transaction) -> Labels:
    record = _read(source)
    return Labels(
        prefix=record.get("prefix", ""),
        taken={key: label for key, label in record.items() if key[0].isupper()},
        former={key.removeprefix(_FORMER): x for key, x in record.items() if key.startswith(_FORMER)},
        shared=tuple(record.get("shared", ())),
    )


def record_label(database: Database, name: str, label: str, former: str | None = None) -> None:
    record(database, **{name: label, _FORMER + name: former})


def record(database: Database, **values: Any) -> None:
    def write(tx: Transaction) -> None:
        # A sweep may have changed `product`, whose constraint is what keeps the record single.
        match = (
            "MATCH (f:GraphlodeFormat)"
            if rows(tx, _READ)
            else "MERGE (f:GraphlodeFormat {product: 'graphlode'})"
        )
        rows(tx, f"{match} SET f += $values", values=with_own(values | {"product": "graphlode"}))

    database.writing(write)


def _read(source: Database | Transaction) -> Row:
    """Before format 3, it had only public keys."""
    found = source.read(_READ) if isinstance(source, Database) else rows(source, _READ)
    stored: Row = found[0]["f"] if found else {}
    own = under(OWN, stored)
    return own if own.get("version", 0) >= 3 else stored | own
