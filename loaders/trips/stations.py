"""Stations: what tables and trips say of them, gathered over a whole load."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from graphlode.graphdb.base.wording import listing
from graphlode.graphdb.model.batches import Nodes
from graphlode.loaders.files.columns import column_names, find_roles, listed
from graphlode.loaders.files.documents import whole_documents
from graphlode.loaders.files.numbers import Numbers
from graphlode.loaders.files.sources import Source, WrongFormatError
from graphlode.loaders.files.tables import LINE, Table
from graphlode.loaders.report import Report
from graphlode.loaders.trips import TripOptions
from graphlode.loaders.trips.columns import STATION_ROLES, snake_case

# Docks are moved around the corner for roadworks. Beyond this it is another place.
MOVED_KM = 0.5

_SCHEMA = {"id": pl.String, "name": pl.String, "latitude": pl.Float64, "longitude": pl.Float64}
_LATITUDE, _LONGITUDE = pl.col("latitude"), pl.col("longitude")


def station_ids(column: pl.Series) -> pl.Series:
    """`3186.0` is what a data frame makes of 3186 in a column with gaps."""
    return column.str.replace(r"^([0-9]+)\.0$", "$1") if column.str.ends_with(".0").any() else column


def is_station_header(header: list[str]) -> bool:
    roles = find_roles(header, STATION_ROLES)
    return "id" in roles and len(roles) > 1


class Stations:
    def __init__(self, options: TripOptions, report: Report) -> None:
        self._options = options
        self._report = report
        self._listed: list[pl.DataFrame] = []
        self._met: list[pl.DataFrame] = []

    @property
    def southern(self) -> bool:
        """Whether the stations met last lie south of the equator."""
        latitudes = (table["latitude"].drop_nulls() for table in (*self._met[-1:], *self._listed))
        return next((bool((known < 0).all()) for known in latitudes if len(known)), False)

    def read_table(self, table: Table) -> None:
        if not is_station_header(table.first):
            raise WrongFormatError(
                f"{table.source} is no table of stations, which has an id and a name or coordinates. "
                f"It has {listed(table.first)}."
            )
        roles = find_roles(table.first, STATION_ROLES)
        numbers = Numbers(table.source, self._report, self._options.decimal)
        for chunk in table.chunks(column_names(table.first, roles, ["graph", *_SCHEMA], snake_case)):
            chunk = table.complete(chunk, ["id"], "no station id").drop(LINE)
            numbers.learn(chunk.drop("id"))
            others = [numbers.typed(column) for column in chunk if column.name not in _SCHEMA]
            chunk = chunk.with_columns(station_ids(chunk["id"]), *others)
            self._listed.append(_placed(chunk, numbers))

    def read_gbfs(self, source: Source) -> None:
        documents = [
            document for _, document in whole_documents(source, self._options.encoding, self._report)
        ]
        try:
            rows = [
                (str(x["station_id"]), _text(x.get("name")), x["lat"], x["lon"], _text(x.get("short_name")))
                for document in documents or [{}]
                for x in document["data"]["stations"]
            ]
        except (KeyError, TypeError):
            raise WrongFormatError(f"{source} is JSON, but no GBFS station_information.") from None
        texts = [[None if cell is None else str(cell) for cell in row] for row in rows]
        table = pl.DataFrame(texts, dict.fromkeys([*_SCHEMA, "short_name"], pl.String), orient="row")
        self._listed.append(_placed(table, Numbers(source, self._report, "point")))

    def meet(self, trips: pl.DataFrame, numbers: Numbers) -> None:
        """Take in the ends of some trips. An e-bike reports its own position, hence the median."""
        for end in ("source", "target"):
            columns = {role: f"{end}_{role}" for role in _SCHEMA} | {"id": end}
            ends = trips.select(**{role: column for role, column in columns.items() if column in trips})
            places = _placed(ends, numbers).group_by("id", "name", maintain_order=True)
            self._met.append(places.agg(_LATITUDE.median(), _LONGITUDE.median(), uses=pl.len()))

    def nodes(self) -> Iterator[Nodes]:
        """A table's word counts most, and then the name and place that most trips give."""
        met = pl.concat([pl.DataFrame(schema=_SCHEMA | {"uses": pl.UInt32}), *self._met])
        self._warn_of_spellings(met["id"].unique().sort())
        self._warn_of_moves(met)
        tables = [self._keyed(table, met["id"]) for table in self._listed]
        if tables and (absent := sorted(set(met["id"]).difference(*(table["id"] for table in tables)))):
            self._report.note(
                f"The station table lacks {len(absent):,} that trips use: {listing(absent, 5)}."
            )
        usual = met.group_by("id", "name").agg(_LATITUDE.median(), _LONGITUDE.median(), pl.col("uses").sum())
        table = pl.concat([usual.sort("uses", "name").drop("uses"), *tables], how="diagonal_relaxed")
        yield Nodes(("Station",), table.group_by("id").agg(pl.all().drop_nulls().last()).sort("id"))

    def _keyed(self, table: pl.DataFrame, used: pl.Series) -> pl.DataFrame:
        """Some operators' trips name a station by what GBFS calls its short name."""
        if "short_name" not in table:
            return table
        short = table["short_name"].cast(pl.String)
        if short.is_in(used.implode()).sum() > table["id"].is_in(used.implode()).sum():
            return table.with_columns(id=pl.coalesce(short, "id"), short_name=short)
        return table

    def _warn_of_spellings(self, ids: pl.Series) -> None:
        spellings = defaultdict(list)
        for written, number in zip(ids, ids.cast(pl.Float64, strict=False), strict=True):
            if number is not None:
                spellings[number].append(written)
        if alike := [" and ".join(same) for same in spellings.values() if len(same) > 1]:
            self._report.note(
                f"Some station ids differ only in zeros, which spreadsheets drop: {listing(alike, 5)}. "
                "They were loaded as different stations."
            )

    def _warn_of_moves(self, met: pl.DataFrame) -> None:
        north = _LATITUDE.max() - _LATITUDE.min()
        east = (_LONGITUDE.max() - _LONGITUDE.min()) * _LATITUDE.mean().radians().cos()
        spread = met.group_by("id").agg(km=111.2 * (north**2 + east**2).sqrt())
        moved = spread.filter(pl.col("km") > MOVED_KM).sort("km", "id", descending=True)
        if apart := [f"{station} ({km:,.1f} km apart)" for station, km in moved.iter_rows()]:
            self._report.note(
                "Some station ids are used at several places, and each was loaded as one station: "
                f"{listing(apart, 5)}."
            )


def _placed(table: pl.DataFrame, numbers: Numbers) -> pl.DataFrame:
    """With all of a station's columns. Latitude 0 is how operators write that they don't know."""
    table = table.with_columns(
        *(numbers.floats(table[name]) for name in ("latitude", "longitude") if name in table),
        *(pl.lit(None, kind).alias(name) for name, kind in _SCHEMA.items() if name not in table),
    )
    real = (_LATITUDE != 0) & (_LATITUDE.abs() <= 90) & (_LONGITUDE.abs() <= 180)
    return table.with_columns(
        latitude=pl.when(real).then(_LATITUDE), longitude=pl.when(real).then(_LONGITUDE)
    )


def _text(value: object) -> object:
    """From version 3, GBFS gives names in several languages."""
    return value[0]["text"] if isinstance(value, list) and value else value or None
