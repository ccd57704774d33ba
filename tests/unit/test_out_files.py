import io
from pathlib import Path

import openpyxl
import pytest

from graphlode import UsageError
from graphlode.cli.out_files import format_of, write_whole
from graphlode.graphdb.browse.workbook import workbook

FORMATS = ("jsonl", "csv", "xlsx")


def test_the_ending_names_the_format_or_is_refused():
    found = [format_of(Path(name), None, FORMATS) for name in ("a.CSV", "a.xlsx", "a.json", "a")]
    assert found == ["csv", "xlsx", "jsonl", "jsonl"]
    with pytest.raises(UsageError, match=r"cannot write a \.html file.*--format"):
        format_of(Path("a.html"), None, FORMATS)
    assert format_of(Path("a.html"), "csv", FORMATS) == "csv"
    with pytest.raises(UsageError, match="would not open"):
        format_of(Path("a.xlsx"), "csv", FORMATS)


def test_a_failure_leaves_the_old_file_whole(write, tmp_path):
    def failing():
        yield b"new"
        raise ValueError

    path = write("out", "old")
    with pytest.raises(ValueError):
        write_whole(path, failing())
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])
    write_whole(path, [b"new"])
    assert path.read_text() == "new"


def test_a_workbook_loses_nothing():
    row = ["1e3", "http://example.org", 0.5, 2**60, True, None, ["a"], "<r>a</r>"]
    sheet = openpyxl.load_workbook(io.BytesIO(workbook("links", list("abcdefgh"), [row]))).active
    assert [cell.value for cell in sheet[2]] == [*row[:3], str(2**60), True, None, '["a"]', row[-1]]
    with pytest.raises(UsageError, match="32,767"):
        workbook("links", ["a"], [["x" * 40_000]])
