"""Sniffing and cutting tables, against the standard library's CSV writer."""

import csv
import io
from unittest.mock import patch

import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from graphlode import InputError
from graphlode.loaders.files import parquet, text
from graphlode.loaders.files.delimited import COMMENT, LINE, Dialect, RowParser
from graphlode.loaders.files.pairs import read_pairs
from graphlode.loaders.files.sources import Source
from graphlode.loaders.files.tables import Table, read_records
from graphlode.loaders.report import Report

quick = settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
cells = st.text("ab0é ,;|\"'\n", max_size=6).map(lambda cell: f"x{cell}".strip())


def tables(cell):
    return st.integers(2, 4).flatmap(
        lambda n: st.lists(st.lists(cell, min_size=n, max_size=n), min_size=1, max_size=8)
    )


def written(rows, **dialect):
    csv.writer(buffer := io.StringIO(), **dialect).writerows(rows)
    return buffer.getvalue()


def rows_of(path, report=None):
    table = Table(Source(path), report or Report(strict=True), knows=lambda row: row[:2] == ["c0", "c1"])
    names = [name or None for name in table.first]
    return [row for chunk in table.chunks(names) for row in chunk.drop(LINE).rows()]


@quick
@given(
    rows=tables(cells),
    separator=st.sampled_from("\t,;|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    end=st.sampled_from(["\n", "\r\n"]),
    title=st.sampled_from(["", "# exported today\n", "Trips, by day\n\n", "sep=;\n", "```csv\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_any_table_with_a_header_comes_back(write, rows, separator, quoting, end, title, encoding):
    header = [f"c{place}" for place in range(len(rows[0]))]
    content = title + written([header, *rows], delimiter=separator, quoting=quoting, lineterminator=end)
    assert rows_of(write("t", content.encode(encoding))) == list(map(tuple, rows))


@quick
@given(
    rows=tables(st.from_regex(r"[a-z0-9.]{1,3}( [a-z]{1,3})?", fullmatch=True)),
    separator=st.sampled_from("\t,;| "),
)
def test_the_separator_is_told_without_a_header(write, rows, separator):
    path = write("t", written([["p"] * len(rows[0]), *rows], delimiter=separator))
    assert [cells for _, cells in read_records(Source(path), Report(strict=True))][1:] == rows


@quick
@given(rows=st.lists(st.lists(cells, min_size=1, max_size=4), max_size=10), size=st.integers(1, 6))
def test_each_record_is_kept_or_reported_wherever_blocks_end(rows, size):
    rows = [row if len(row) == 3 else [cell.replace("\n", "") for cell in row] for row in rows]
    records = [written([row], lineterminator="\n") for row in rows]
    starts = [1 + "".join(records[:place]).count("\n") for place in range(len(rows))]
    lines = "".join(records).encode().splitlines(keepends=True)
    blocks = [b"".join(lines[start : start + size]) for start in range(0, len(lines), size)]
    skipped = []
    parser = RowParser(Dialect(","), 3, COMMENT, lambda line, _: skipped.append(line))
    kept = [row for frame in parser.frames(blocks, 1) for row in frame.rows()]
    assert kept == [(*row, line) for row, line in zip(rows, starts, strict=True) if len(row) == 3]
    assert skipped == [line for row, line in zip(rows, starts, strict=True) if len(row) != 3]


@settings(quick, max_examples=150)
@given(st.text('ab1 \t,;"#%\r\n\0é', max_size=30))
def test_no_text_crashes_the_reader(write, content):
    try:
        records = list(read_records(Source(write("t", content)), Report()))
    except InputError as error:
        assert "is not" in str(error) or "binary" in str(error)
    else:
        assert len({len(cells) for _, cells in records}) <= 1


@pytest.mark.parametrize(
    "content",
    [
        "c0,c1\rSt Étienne,007\r",
        "c0,c1\nSt E\u0301tienne,007\n",
        "c0,c1\nSt\xa0Étienne\0,007\n",
        'c0, c1\n  \n "St Étienne" , 007',
        "Report,,\n,,\nc0,c1,\nSt Étienne,007,\n,,\n,,\n",
        "c0,c1\nSt Étienne,007,,\n",
        "c0;c1;;\nSt Étienne;007\n",
        "Station,\nc0,c1\nSt Étienne,007\n",
        '"c0,c1"\r\n"""St Étienne"",007"\r\n',
        '# c0 c1\n  "St Étienne"   007\n',
        "```csv\nc0,c1\nSt Étienne,007\n```\n",
    ],
)
def test_the_same_row_as_people_save_it(write, content):
    assert rows_of(write("t", content)) == [("St Étienne", "007")]


def test_missing_values(write):
    assert rows_of(write("t", 'c0,c1\nNA,NULL\n\\N,null\n"", x\n')) == [
        ("NA", None),
        (None, "null"),
        (None, "x"),
    ]


def test_a_short_row_cannot_hide_behind_a_long_one(write):
    assert rows_of(write("t", "c0,c1\na,b\nc\nd,e,f\n"), report := Report()) == [("a", "b")]
    assert report.skipped == 2


def test_stray_quotes_swallow_no_rows(write):
    tabs = 'c0\tc1\na\t"Open\nb\tclose"\n"Weird"_Al\t12" disc\n'
    assert rows_of(write("t", tabs)) == [("a", '"Open'), ("b", 'close"'), ('"Weird"_Al', '12" disc')]
    assert rows_of(write("c", 'c0,c1\na,"open\nb,c\nd,"e"\n'), report := Report()) == [("b", "c"), ("d", "e")]
    assert report.problems[0].endswith("c:2: a quote is left open")


def test_files_joined_end_to_end_lose_the_second_header(write):
    assert rows_of(write("t", "c0,c1\na,b\n\ufeffc0,c1\nc,d\n"), report := Report()) == [
        ("a", "b"),
        ("c", "d"),
    ]
    assert report.problems[0].endswith("t:3: the header again")


def test_line_numbers_hold_over_blocks(write):
    path = write("t", "title\n\nc0,c1\n" + 'a,"b\nc"\n' * 2000 + "short\n")
    with patch.object(text, "BLOCK_BYTES", 999):
        assert len(rows_of(path, report := Report())) == 2000
    assert [problem.split(":")[1] for problem in report.problems] == ["4004"]


def test_parquet_is_read_in_slices(tmp_path):
    pl.DataFrame({"c0": range(10), "c1": [1.0, 2.5] * 5}).write_parquet(path := tmp_path / "[t]")
    with patch.object(parquet, "SLICE_CELLS", 8):
        assert [chunk.height for chunk in Table(Source(path), Report()).chunks(["a", "b"])] == [4, 4, 2]
        assert rows_of(path)[-2:] == [("8", "1"), ("9", "2.5")]
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut off"):
        rows_of(path)


def test_pairs(write):
    assert read_pairs(str(write("a", "Left\tRight\nit:gatto\tes:gato\n"))) == [("it:gatto", "es:gato")]
    assert read_pairs(str(write("b", "gatto,gato\n"))) == [("gatto", "gato")]
    with pytest.raises(InputError, match="c:2"):
        read_pairs(str(write("c", "gatto,gato\ncane,\n")))
