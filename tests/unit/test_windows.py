"""What differs on Windows, by imitation."""

import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from graphlode import InputError
from graphlode.api.access.tokens import Tokens
from graphlode.graphdb.local import java, processes


@pytest.fixture(autouse=True)
def western_windows(monkeypatch):
    for module in (java, processes):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(java, "locale", SimpleNamespace(getencoding=lambda: "cp1252"))


def test_java_gets_its_arguments_in_the_code_page(tmp_path):
    java.argument_file(tmp_path / "arguments", [r"C:\Users\José"])
    assert (tmp_path / "arguments").read_bytes() == b'"C:\\\\Users\\\\Jos\xe9"'


def test_a_path_beyond_the_code_page_is_explained(tmp_path):
    with pytest.raises(InputError, match=r"'東京'.*cp1252.*GRAPHLODE_CACHE"):
        java.argument_file(tmp_path / "arguments", [r"C:\Users\東京"])


def test_the_server_does_not_share_our_console(tmp_path, monkeypatch):
    options = {}
    monkeypatch.setattr(subprocess, "Popen", lambda command, **given: options.update(given))
    processes.start_detached(["java"], tmp_path, {}, tmp_path / "log")
    assert (options["creationflags"], options["start_new_session"]) == (0x08000200, False)


@pytest.mark.parametrize("use", ["replace", "read_bytes"])
def test_tokens_change_while_another_process_uses_their_file(tmp_path, monkeypatch, use):
    server, command = Tokens(tmp_path), Tokens(tmp_path)
    command.create("first", "reader")
    real, refusals = getattr(Path, use), [PermissionError()] * 3

    def busy(*arguments):
        if refusals:
            raise refusals.pop()
        return real(*arguments)

    monkeypatch.setattr(Path, use, busy)
    assert len(server.all()) == 1
    command.create("second", "reader")
    assert ([token.name for token in server.all()], refusals) == (["first", "second"], [])
