from datetime import date, datetime

import polars as pl
import pytest

from graphlode.graphdb.base.errors import InputError
from graphlode.graphdb.model.dates import AmbiguousDatesError, holds_dates, to_datetimes, to_timeline

SPELLINGS = [
    ("2011-06-16", "2011-02-01"),
    ("16/06/2011", "01/02/2011"),
    ("6/16/2011", "2/1/2011"),
    ("16.06.2011", "1.2.2011"),
    ("16.06.11", "01.02.11"),
    ("16 Jun 2011", "1 Feb 2011"),
    ("June 16th, 2011", "February 1st, 2011"),
    ("16-JUN-11", "01-FEB-11"),
    ("16 juin 2011", "1er février 2011"),
    ("16 de junio de 2011", "Feb 2011"),
    ("2011-06-16T02:00:00+02:00[Europe/Berlin]", "2011-02"),
]


@pytest.mark.parametrize("texts", SPELLINGS)
def test_the_spelling_is_worked_out_from_the_whole_column(texts):
    column = pl.Series([texts[1], None, texts[0]])
    assert holds_dates(column)
    assert to_datetimes(column, "added").to_list() == [datetime(2011, 2, 1), None, datetime(2011, 6, 16)]


@pytest.mark.parametrize(
    "values",
    [["2011", "20110616"], ["1.2.10", "3.1.12"], ["May", "Mars 2"], [2011], [""], ["ash", "2011-06-16"]],
)
def test_numbers_versions_and_words_are_no_dates(values):
    assert not holds_dates(pl.Series(values))


def test_the_order_is_asked_for_only_if_it_matters():
    unclear = pl.Series(["01/02/2011", "02/01/2011"])
    assert holds_dates(unclear)
    with pytest.raises(AmbiguousDatesError, match="--dates day-first"):
        to_timeline(unclear, "added")
    assert to_timeline(unclear, "added", "day-first").arg_sort().to_list() == [1, 0]
    assert to_timeline(unclear, "added", "month-first").arg_sort().to_list() == [0, 1]
    assert to_timeline(pl.Series(["01/03/2011", "01/02/2011"]), "added").arg_sort().to_list() == [1, 0]


def test_a_timeline_takes_numbers_dates_and_lists():
    assert to_timeline(pl.Series(["2011", "", "1999"]), "year").to_list() == [2011, None, 1999]
    assert to_timeline(pl.Series([date(2011, 1, 2), date(2011, 1, 1)]), "day").arg_sort().to_list() == [1, 0]
    assert to_timeline(pl.Series([[2011, 1999], None, [], [2005]]), "years").to_list() == [
        1999,
        None,
        None,
        2005,
    ]
    with pytest.raises(InputError, match=r"added must hold numbers or dates .* unlike 'soon'"):
        to_timeline(pl.Series(["soon", "later", "2011-06-16"]), "added")
