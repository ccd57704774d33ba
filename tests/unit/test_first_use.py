"""The work that is done in the background at first use, and then not again."""

import subprocess

import pytest

from graphlode.graphdb.local import class_archive
from graphlode.procedures import precompile


@pytest.fixture
def started(tmp_path, monkeypatch):
    """The commands that would have been started, with an empty cache."""
    commands = []
    monkeypatch.setenv("GRAPHLODE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(class_archive, "start_detached", lambda command, *_: commands.append(command))
    (tmp_path / "logs").mkdir()
    return commands


def test_classes_are_listed_until_there_is_an_archive_and_a_short_list_makes_none(tmp_path, started):
    [listing] = class_archive.server_options(tmp_path)
    assert listing == f"-XX:DumpLoadedClassList={tmp_path / 'logs' / 'classes.txt'}"
    for lines, processes in ((100, 0), (20_000, 1)):
        (tmp_path / "logs" / "classes.txt").write_text("java/lang/Object\n" * lines)
        class_archive.make_in_background(tmp_path)
        assert len(started) == processes

    [classes] = (tmp_path / "cache" / "classes").glob("*.txt")
    classes.with_suffix(".jsa").touch()
    assert class_archive.server_options(tmp_path)[0] == f"-XX:SharedArchiveFile={classes.with_suffix('.jsa')}"


def test_a_procedure_is_compiled_in_the_background_only_once(tmp_path, monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(precompile, "folder_of", lambda module: tmp_path / module)
    monkeypatch.setattr(precompile, "available_cores", lambda: 2)
    monkeypatch.setattr(
        subprocess, "Popen", lambda *x, **more: children.append(start(*x, **more)) or children[-1]
    )
    for _ in range(2):
        with precompile.compiling(["constraints"]):
            assert [child.wait() for child in children] == [0]
