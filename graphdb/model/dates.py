"""Dates and times in their usual spellings, for loaders, the profile and procedures alike.

Whether the day or the month comes first is worked out from the whole column, and never guessed.
"""

import re
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

import polars as pl

from graphlode.graphdb.base.errors import InputError

DateOrder = Literal["day-first", "month-first"]
DAY_FIRST, MONTH_FIRST = "day-first", "month-first"

# In English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_CLOCK = (
    r"(?i)T?([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))?\s*([ap]\.?m\.?)?"
    r"\s*(Z|UTC|GMT)?(?:([-+])([0-9]{2}):?([0-9]{2})?)?(?:\[[\w/+-]+\])?"
)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})[-/.] ?(\d{4}|\d{2})")
# Numbers, versions and codes, which could be read as dates but seldom are.
_NO_DATE = re.compile(r"\d+([.,]\d+)?|\d\.\d+\.\d\d|\d+\.\d\.\d\d")
# Since 1970 in UTC: seconds, or thousandths, millionths or billionths of one.
_UNIX_TIME = r"([0-9]{9,10}|[0-9]{12,13}|[0-9]{15,16}|[0-9]{18,19})(\.[0-9]+)?"
_DAY_US = 86_400_000_000
_SAMPLE, _LONGEST, _MOSTLY = 200, 64, 0.9


class AmbiguousDatesError(InputError):
    """No date of a column shows whether the day or the month comes first."""


def holds_dates(column: pl.Series) -> bool:
    """Whether a column has a type of dates, or is text of which nine values in ten spell a date.

    Numbers do not count, though they may be years or Unix times. Only a sample is read, and the order of
    day and month need not be clear.

    >>> holds_dates(pl.Series(["16/06/2011", "1 Jul 2011", None])), holds_dates(pl.Series(["2011"]))
    (True, False)
    """
    if column.dtype != pl.String:
        return column.dtype in (pl.Date, pl.Datetime)
    filled = column.drop_nulls()
    sample = filled.gather_every(len(filled) // _SAMPLE + 1).str.head(_LONGEST)
    days = [day for day in _days(sample) if day]
    dates = sum(
        not _NO_DATE.fullmatch(day)
        and any(_microseconds(day, order) is not None for order in (DAY_FIRST, MONTH_FIRST))
        for day in days
    )
    return dates >= _MOSTLY * len(days) > 0


def to_datetimes(column: pl.Series, where: str, order: str | None = None) -> pl.Series:
    """A column of dates as `Datetime("us")` without a zone, with null for what is no date.

    Times with a zone or an offset are moved to UTC, so that they compare rightly.

    Args:
        column: Dates, times, or text in any usual spelling.
        where: Begins the error's message, such as `--time-property 'added'`.
        order: What the user said with `--dates`.

    Raises:
        AmbiguousDatesError: Every date could have the day or the month first. It asks for `--dates`.

    >>> to_datetimes(pl.Series(["6/16/2011", "1/2/2011"]), "added").dt.month().to_list()
    [6, 1]
    """
    if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
        column = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    if column.dtype in (pl.Date, pl.Datetime):
        return column.cast(pl.Datetime("us"))
    return Dates(where, order).read(column.cast(pl.String), "UTC")


def to_timeline(column: pl.Series, where: str, order: str | None = None) -> pl.Series:
    """Floats that grow with time, for a column of dates or of numbers such as years; null where it has none.

    The arguments are those of `to_datetimes`. Of a list, the earliest counts. The order of day and month is
    asked for only if it changes which of two values is the earlier.

    Raises:
        InputError: Most values are neither numbers nor dates.
    """
    if isinstance(column.dtype, pl.List):
        items = column.to_frame("time").with_row_index("row").explode("time", empty_as_null=True)
        items = items.with_columns(time=to_timeline(items["time"], where, order))
        return items.group_by("row", maintain_order=True).min()["time"]
    if column.dtype.is_numeric() or column.dtype.is_temporal() or not column.count():
        return column.to_physical().cast(pl.Float64)
    text = column.cast(pl.String).str.strip_chars().replace("", None)
    numbers = text.cast(pl.Float64, strict=False)
    if 2 * numbers.count() > text.count():
        return numbers
    try:
        times = to_datetimes(text, where, order)
    except AmbiguousDatesError:
        times, other = (to_datetimes(text, where, either) for either in (DAY_FIRST, MONTH_FIRST))
        if not times.rank().equals(other.rank()):
            raise
    if 2 * times.count() < text.count():
        raise InputError(
            f"{where} must hold numbers or dates such as 2024-12-31, "
            f"unlike {text.filter(times.is_null()).drop_nulls()[0]!r}."
        )
    return times.to_physical().cast(pl.Float64)


class Dates:
    """Reads the dates of one column or file, which may come in several parts.

    Args:
        where: Begins the error's message.
        order: What the user says of `01/02/2024`.
        look_ahead: All of the file's dates. They are only read if the first leave the order open.
        custom: Given such dates, the order that the file's publisher is known to use, if any.
    """

    def __init__(
        self,
        where: object,
        order: str | None = None,
        look_ahead: Callable[[], Iterable[pl.Series]] = tuple,
        custom: Callable[[list[str]], str | None] = lambda _: None,
    ) -> None:
        self._where = where
        self._order = order
        self._look_ahead = look_ahead
        self._custom = custom
        self.met_offsets = False

    def read(self, column: pl.Series, zone: str | None = None) -> pl.Series:
        """Times without a zone, and null for what is no date.

        A Unix time, or one that carries an offset from UTC, is moved to `zone`, or stays on its own clock.
        """
        # Polars would take the 18 of 18-04-01 for a year.
        if re.fullmatch(r"\d{4}-\d\d-\d\d[ T][\d:.]+", first := column.drop_nulls().first() or ""):  # type: ignore[arg-type]
            form = f"%Y-%m-%d{str(first)[10]}%H:%M:%S{'%.f' if '.' in str(first) else ''}"
            times = column.str.to_datetime(form, time_unit="us", strict=False, cache=False)
            if times.null_count() == column.null_count() and (times.dt.year() > 999).all():
                return times
        days, clocks = _days(column), column.str.extract(_CLOCK, 0)
        spellings = days.drop_nulls().unique(maintain_order=True).to_list()
        self._settle(spellings)
        starts = pl.Series([_microseconds(day, self._order) for day in spellings], dtype=pl.Int64)
        table = pl.DataFrame({"day": days, "clock": clocks})
        table = table.join(
            pl.DataFrame({"day": pl.Series(spellings, dtype=pl.String), "start": starts}),
            on="day",
            how="left",
            maintain_order="left",
        ).join(_clock_table(clocks), on="clock", how="left", maintain_order="left")
        unix = pl.col("day").str.contains(f"^{_UNIX_TIME}$")
        table = table.with_columns(offset=pl.when(unix).then(0).otherwise("offset"))
        since = pl.when(pl.col("clock").is_null()).then(0).otherwise("since")
        local = pl.col("start") + since
        self.met_offsets |= table["offset"].is_not_null().any()
        times_ = local.cast(pl.Datetime("us"))
        if zone:
            utc = (local - pl.col("offset")).cast(pl.Datetime("us", "UTC"))
            moved = utc.dt.convert_time_zone(zone).dt.replace_time_zone(None)
            times_ = pl.coalesce(moved, times_)
        return table.select(times_.alias(column.name)).to_series()

    def _settle(self, spellings: list[str]) -> None:
        if self._order:
            return
        matches = [match for day in spellings if (match := _YEAR_LAST.fullmatch(day))]
        self._order = _shown_order(spellings)
        if self._order or not (unsure := [match[0] for match in matches if int(match[1]) != int(match[3])]):
            return
        orders = (
            _shown_order(_days(column).drop_nulls().unique(maintain_order=True))
            for column in self._look_ahead()
        )
        self._order = next(filter(None, orders), None) or self._custom(unsure)
        if self._order is None:
            raise AmbiguousDatesError(
                f"{self._where}: the date {unsure[0]!r} may have the day or the month first. "
                f"Say which with --dates {DAY_FIRST} or --dates {MONTH_FIRST}."
            )


def _days(column: pl.Series) -> pl.Series:
    return column.str.replace(_CLOCK, " ").str.strip_chars(" ,")


def _shown_order(days: Iterable[str]) -> str | None:
    """By majority, so that one mistyped date cannot turn all others. Dots are only written day first."""
    lead = 0
    for match in filter(None, map(_YEAR_LAST.fullmatch, days)):
        first, second = int(match[1]), int(match[3])
        lead += (second <= 12 and (12 < first <= 31 or match[2] == ".")) - (first <= 12 < second <= 31)
    return DAY_FIRST if lead > 0 else MONTH_FIRST if lead < 0 else None


def _microseconds(day: str, order: str | None) -> int | None:
    """Since 1970, of a date without its time of day, or of a number that stands for both."""
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", day):  # A spreadsheet's days since 30 December 1899.
        return round((float(day.replace(",", ".")) - 25_569) * 86_400) * 1_000_000
    if unix := re.fullmatch(_UNIX_TIME, day):
        return int(Decimal(day).scaleb(6 - (len(unix[1]) - 9) // 3 * 3))
    try:
        return (_date(day, order) - date(1970, 1, 1)).days * _DAY_US
    except (ValueError, OverflowError):
        return None


def _date(text: str, order: str | None) -> date:
    if match := re.fullmatch(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d\d)(\d\d)", text):
        year, month, day = filter(None, match.groups())
    elif match := re.fullmatch(r"(\d{4})[-/](\d\d)", text):
        year, month, day = match[1], match[2], "1"
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = (match[1], match[3], match[4]) if order == DAY_FIRST else match.group(3, 1, 4)
    else:
        text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|of|at)\b", "", _WEEKDAY.sub("", text.lower()))
        (word,) = re.findall(r"[^\W\d_]+", text)
        (month,) = (
            str(n) for n, names in enumerate(_MONTHS, 1) if len(word) > 2 and f" {word}" in f" {names}"
        )
        numbers = re.findall(r"\d+", text)
        day, year = ["1", *numbers] if list(map(len, numbers)) == [4] else numbers
        if len(day) == 4:
            day, year = year, day
    if len(year) not in (2, 4):
        raise ValueError(text)
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return date(century + int(year), int(month), int(day))


def _clock_table(clocks: pl.Series) -> pl.DataFrame:
    """For each distinct time of day, the microseconds `since` midnight and its `offset` from UTC."""
    distinct = clocks.drop_nulls().unique().alias("clock")
    hour, minute, second, half, utc, sign, hours, minutes = (pl.col(str(group)) for group in range(1, 9))
    hour, minute = hour.cast(pl.Int64), minute.cast(pl.Int64)
    second = second.str.replace(",", ".").cast(pl.Float64).fill_null(0)
    valid = (hour <= pl.when(half.is_null()).then(23).otherwise(12)) & (minute < 60) & (second < 61)
    hour = pl.coalesce(hour % 12 + 12 * half.str.contains("^[pP]").cast(pl.Int64), hour)
    since = (hour * 60 + minute) * 60_000_000 + (second * 1e6).round().cast(pl.Int64)
    offset = (sign + "1").cast(pl.Int64) * (hours.cast(pl.Int64) * 60 + minutes.cast(pl.Int64).fill_null(0))
    return (
        distinct.str.extract_groups(_CLOCK)
        .struct.unnest()
        .select(
            distinct,
            since=pl.when(valid).then(since),
            offset=pl.coalesce(offset * 60_000_000, pl.when(utc.is_not_null()).then(0)),
        )
    )
