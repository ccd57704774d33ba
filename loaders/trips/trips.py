"""The rows of one operator's file as trips."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from datetime import date

import polars as pl

from graphlode.graphdb.model.batches import Edges
from graphlode.graphdb.model.dates import Dates
from graphlode.loaders.files.columns import column_names, plain
from graphlode.loaders.files.numbers import Numbers
from graphlode.loaders.files.tables import LINE, Table
from graphlode.loaders.report import Report
from graphlode.loaders.trips import TripOptions, derived
from graphlode.loaders.trips.columns import ROLES, customary_order, snake_case
from graphlode.loaders.trips.repeats import Repeats
from graphlode.loaders.trips.stations import Stations, station_ids

_GENDERS = {"1": "male", "m": "male", "2": "female", "f": "female", "0": None, "unknown": None}
_SECONDS_IN = {"milliseconds": 0.001, "seconds": 1, "minutes": 60}
_KEPT = ("trip_id", "bike", "bike_type", "user_type", "gender", "birth_year", "age")


class TripFile:
    def __init__(self, table: Table, roles: dict[str, int], options: TripOptions, report: Report) -> None:
        self.table = table
        self._roles = roles
        self._options = options
        self._report = report
        self._names = column_names(table.first, roles, [*ROLES, "started", "ended"], snake_case)
        self._numbers = Numbers(table.source, report, options.decimal)
        self._dates = Dates(table.source, options.dates, self._all_times, self._customary_order)
        self._unit: float | None = None

    def edges(self, stations: Stations, repeats: Repeats) -> Iterator[Edges]:
        met = timed = False
        for chunk in self.table.chunks(self._names):
            self._numbers.learn(chunk.drop("source", "target", strict=False))
            for end in ("source", "target"):
                chunk = chunk.with_columns(
                    station_ids(chunk[end if end in chunk else f"{end}_name"]).alias(end)
                )
            chunk = self.table.complete(
                chunk, ["source", "target"], "no station at one end, as in a dockless ride"
            )
            chunk = self._with_times(chunk)
            chunk = chunk.with_columns(station_ids(chunk[x]) for x in ("trip_id", "bike") if x in chunk)
            chunk = repeats.without_repeats(chunk, self.table)
            timed = timed or ("started" in chunk and chunk["started"].count() > 0)
            met = met or chunk.height > 0
            stations.meet(chunk, self._numbers)
            others = [name for name in chunk.columns if name not in (*ROLES, LINE, "started", "ended")]
            chunk = self._with_rider(chunk).with_columns(self._numbers.typed(chunk[name]) for name in others)
            kept = [name for name in ("started", "duration", *_KEPT) if name in chunk]
            made = derived.of_time(pl.col("started"), stations.southern) if "started" in chunk else {}
            if "age" in chunk:
                made["age_band"] = derived.age_band(pl.col("age"))
            made = {name: value for name, value in made.items() if name not in others}
            trips = chunk.select("source", "target", *kept, *others, **made)
            yield Edges("TRIP", trips, parallel=True, source_label="Station", target_label="Station")
        repeats.end_file(self.table)
        if met and not timed:
            self._report.note(
                f"{self.table.source}: no start time was found, so its trips have no daypart or season. "
                "If a column holds it, give --columns start_time=COLUMN."
            )
        if self._dates.met_offsets and not self._options.timezone:
            self._report.note(
                "Times that carry an offset from UTC were kept on that clock, and Unix times on UTC. "
                "If that is not the city's clock, give --timezone, or dayparts will be wrong."
            )

    def _with_times(self, chunk: pl.DataFrame) -> pl.DataFrame:
        """With `started`, and `duration` in seconds, as far as the file tells."""
        if (start := _time_text(chunk, "start")) is not None:
            chunk = chunk.with_columns(started=self._dates.read(start, self._options.timezone))
            bad = pl.col("started").is_null() & start.is_not_null()
            if (example := chunk.select(pl.lit(start).filter(bad).first()).item()) is not None:
                chunk = self.table.without(chunk, bad, f"the start is no date, as in {example!r}")
        if "duration" in chunk:
            written = self._numbers.floats(chunk["duration"])
            seconds = written * self._seconds_in_unit(chunk, written)
            if seconds.has_nulls() and (measured := self._measured(chunk)) is not None:
                seconds = seconds.fill_null(measured)
        elif (measured := self._measured(chunk)) is not None:
            seconds = measured
        else:
            return chunk
        if (seconds < 0).any():
            self._report.note(f"{self.table.source}: trips that end before they start have no duration.")
        whole = pl.lit(seconds).round().cast(pl.Int64, strict=False)
        return chunk.with_columns(duration=pl.when(pl.lit(seconds) >= 0).then(whole))

    def _measured(self, chunk: pl.DataFrame) -> pl.Series | None:
        start, end = (_time_text(chunk, side) for side in ("start", "end"))
        if start is None or end is None:
            return None
        # In UTC, since the city's clocks may be put forward or back during a trip.
        zone = self._options.timezone and "UTC"
        started = self._dates.read(start, zone) if zone else chunk["started"]
        return (self._dates.read(end, zone) - started).dt.total_milliseconds() / 1000

    def _seconds_in_unit(self, chunk: pl.DataFrame, written: pl.Series) -> float:
        """Operators have changed the unit and kept the name, so the clock decides where it can."""
        if self._unit is None:
            name = plain(self.table.first[self._roles["duration"]])
            unit = "milliseconds" if name.endswith("ms") else "minutes" if "min" in name else "seconds"
            measured = self._measured(chunk.head(1000))
            if measured is not None:
                ratios = (measured / written.head(1000)).filter((measured > 0) & (written.head(1000) > 0))
                ratio = ratios.median()
                fitting = (
                    u for u, s in _SECONDS_IN.items() if isinstance(ratio, float) and 0.5 < ratio / s < 2
                )
                unit = next(fitting, unit)
            if unit != "seconds":
                self._report.note(
                    f"{self.table.source}: durations are in {unit}, and were stored as seconds."
                )
            self._unit = _SECONDS_IN[unit] if chunk.height else None
        return self._unit or 1

    def _with_rider(self, chunk: pl.DataFrame) -> pl.DataFrame:
        for name, spell in (("user_type", _keyword), ("bike_type", _keyword), ("gender", _gender)):
            if name in chunk:
                chunk = chunk.with_columns(_each_distinct(chunk[name], spell))
        for name in ("birth_year", "age"):
            if name in chunk:
                chunk = chunk.with_columns(self._numbers.floats(chunk[name]).cast(pl.Int64, strict=False))
        if "birth_year" in chunk and "started" in chunk and "age" not in chunk:
            chunk = chunk.with_columns(age=pl.col("started").dt.year() - pl.col("birth_year"))
        if "age" in chunk:
            possible = pl.col("age").is_between(*derived.POSSIBLE_AGES)
        else:
            possible = pl.col("birth_year").is_between(1900, date.today().year)
        return chunk.with_columns(
            pl.when(possible).then(name).alias(name) for name in ("birth_year", "age") if name in chunk
        )

    def _all_times(self) -> Iterator[pl.Series]:
        names = [
            name if name and re.fullmatch("(start|end)_(date|time)", name) else None for name in self._names
        ]
        for chunk in self.table.chunks(names, quiet=True):
            yield from chunk.drop(LINE)

    def _customary_order(self, dates: list[str]) -> str | None:
        if (found := customary_order(self.table.first, dates)) is None:
            return None
        self._report.note(
            f"{self.table.source}: dates such as {dates[0]} were read {found[1]}, "
            f"as {found[0]} writes them. If that is wrong, give --dates."
        )
        return found[1]


def _time_text(chunk: pl.DataFrame, side: str) -> pl.Series | None:
    """A date and a time may have a column each, or share one under either name."""
    parts = [chunk[name] for name in (f"{side}_date", f"{side}_time") if name in chunk]
    if len(parts) == 2 and parts[1].str.contains(r"^[0-9]{1,2}:").any():
        return parts[0] + " " + parts[1]
    return parts[-1] if parts else None


def _keyword(text: str) -> str | None:
    return unicodedata.normalize("NFKC", text).lower().removesuffix(".")


def _gender(text: str) -> str | None:
    word = (_keyword(text) or "").removesuffix(".0")
    return _GENDERS.get(word, word)


def _each_distinct(column: pl.Series, change: Callable[[str], str | None]) -> pl.Series:
    distinct = column.drop_nulls().unique()
    changed = pl.Series([change(text) for text in distinct], dtype=pl.String)
    return changed.gather(column.cast(pl.Enum(distinct)).to_physical()).alias(column.name)
