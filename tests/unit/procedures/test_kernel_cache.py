"""Kernels are compiled once, and again after an upgrade."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import graphlode

KERNEL = """
{imports}
from graphlode.procedures.shared.jit import kernel

@kernel
def add(x):
    return x + AMOUNT
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "imports",
    ["from graphlode.procedures.amount import AMOUNT", "from . import amount\nAMOUNT = amount.AMOUNT"],
)
def test_a_kernel_is_cached_across_installs_until_a_file_that_it_imports_changes(
    tmp_path, imports, monkeypatch
):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("GRAPHLODE_CACHE", str(tmp_path / "cache"))
    unused = tmp_path / "cache/kernels/adding-of-an-earlier-release"
    unused.mkdir(parents=True)
    os.utime(unused, (0, 0))

    def run(install, amount):
        copy = tmp_path / install / "graphlode"
        if not copy.exists():
            shutil.copytree(Path(graphlode.__file__).parent, copy)
        (copy / "procedures/adding.py").write_text(KERNEL.format(imports=imports))
        (copy / "procedures/amount.py").write_text(f"AMOUNT = {amount}")
        script = "from graphlode.procedures.adding import add; print(add(1), len(add.stats.cache_hits))"
        command = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(command, cwd=copy.parent, text=True).split()

    assert [run("first", 1), run("second", 1), run("second", 2)] == [["2", "0"], ["2", "1"], ["3", "0"]]
    assert not unused.exists()
