"""Numbers and dates."""

from datetime import datetime, timedelta, timezone

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphlode import InputError
from graphlode.graphdb.model.dates import Dates
from graphlode.loaders.files.numbers import Numbers
from graphlode.loaders.report import Report

moments = st.datetimes(datetime(1975, 1, 1), datetime(2060, 1, 1)).map(
    lambda x: x.replace(microsecond=0, fold=0)
)

SPELLINGS = {
    "iso": lambda x: x.isoformat(),
    "fraction": lambda x: f"{x}.0000",
    "slashes": lambda x: f"{x:%Y/%m/%d %H:%M:%S}",
    "day first": lambda x: f"{x:%d/%m/%Y %H:%M:%S}",
    "dots": lambda x: f"{x:%d.%m.%y, %H:%M:%S}",
    "month first": lambda x: f"{x.month}/{x.day}/{x:%y} {x.hour % 12 or 12}:{x:%M:%S %p}",
    "named": lambda x: f"{x:%d %b %Y %H:%M:%S}",
    "long": lambda x: f"{x:%A, %B %d, %Y %H:%M:%S}",
    "twitter": lambda x: f"{x:%a %b %d %H:%M:%S +0000 %Y}",
    "serial": lambda x: f"{(x - datetime(1899, 12, 30)) / timedelta(1):.10f}",
    "unix": lambda x: f"{(x - datetime(1970, 1, 1)).total_seconds():.0f}",
}


def dates(*texts, zone=None, **options):
    return Dates("file", **options).read(pl.Series(texts, dtype=pl.String), zone).to_list()


def typed(*texts, decimal=None, beside=None, report=None):
    numbers = Numbers("file", report or Report(), decimal)
    numbers.learn(table := pl.DataFrame({"weight": texts, "beside": [beside] * len(texts)}))
    return numbers.typed(table["weight"]).to_list()


@pytest.mark.parametrize("spelling", SPELLINGS)
@settings(max_examples=15)
@given(st.lists(moments, max_size=8))
def test_dates_come_back_from_any_spelling(spelling, times):
    times = [*times, datetime(2024, 1, 31, 12)]
    assert dates(*map(SPELLINGS[spelling], times)) == times


@settings(max_examples=40)
@given(st.lists(moments, min_size=1, max_size=3), st.sampled_from(["day first", "month first"]))
def test_day_and_month_are_read_rightly_or_asked_for(times, spelling):
    texts = list(map(SPELLINGS[spelling], times))
    if any(x.day > 12 for x in times) or all(x.day == x.month for x in times):
        assert dates(*texts) == times
    else:
        with pytest.raises(InputError, match="--dates"):
            dates(*texts)
        assert dates(*texts, order=spelling.replace(" ", "-")) == times


@settings(max_examples=25)
@given(moments, st.integers(-48, 48))
def test_offsets(time, quarters):
    offset = timedelta(minutes=15 * quarters)
    text = time.replace(tzinfo=timezone(offset)).isoformat()
    assert (dates(text), dates(text, zone="UTC")) == ([time], [time - offset])


@settings(max_examples=60)
@given(st.text("0123456789/-.:, TZ+apmJn٣", max_size=24))
def test_no_text_crashes_the_date_reader(text):
    assert dates("2024-01-31 09:05:00", text, order="day-first")[0] == datetime(2024, 1, 31, 9, 5)


def test_the_order_may_show_late_in_a_file():
    assert dates("01/02/2024", look_ahead=lambda: [pl.Series(["13/02/2024"])]) == [datetime(2024, 2, 1)]


def test_what_is_no_date():
    assert dates("2023-02-29", "2024-01-31 25:00", "soon", "12:30", "31 Foo 2024", None) == [None] * 6


@pytest.mark.parametrize(
    "texts",
    [
        ("-1234.5", "0.25"),
        ("-1,234.5", ".25"),
        ("-1.234,5", "0,25"),
        ("−1\u202f234,5", "0,25"),
        ("(1234.5)", "2.5E-1"),
        ("1234.5-", "０.２５"),
    ],
)
def test_numbers_in_any_spelling(texts):
    assert typed(*texts) == [-1234.5, 0.25]


def test_whole_numbers_missing_ones_and_text():
    assert repr(typed("1989.0", "NA", "#DIV/0!", "12")) == "[1989, None, None, 12]"
    for texts in (["007", "12"], ["NA", "NA"], ["NA", "DE"], ["+4412", "1"], ["1520057769399025666123", "1"]):
        assert typed(*texts) == texts


def test_one_word_among_numbers_is_pointed_out():
    assert typed("1", "2", "about 3", report=(report := Report())) == ["1", "2", "about 3"]
    assert "'about 3'" in report.notes[0]


def test_a_comma_before_three_digits_needs_more_to_go_by():
    with pytest.raises(InputError, match="--decimal"):
        typed("1,234", "12")
    assert typed("1,234", decimal="comma") == typed("1,234", beside="0,5") == typed("1.234") == [1.234]
    assert (
        typed("1,234", decimal="point")
        == typed("1,234", beside="0.5")
        == typed("1.234", beside="1.000,5")
        == typed("1.234", decimal="comma")
        == [1234]
    )


def test_a_comma_in_another_column_does_not_make_thousands_of_a_point():
    assert typed("1.234", "2", beside="1,2", report=(report := Report())) == [1.234, 2]
    assert "--decimal comma" in report.notes[0]
