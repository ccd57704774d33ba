"""Kernels are compiled once, and again after an upgrade."""

import shutil
import subprocess
import sys
from pathlib import Path

import procedures

KERNEL = """
from procedures.amount import AMOUNT
from procedures.shared.jit import kernel

@kernel
def add(x):
    return x + AMOUNT
"""


def test_a_kernel_is_cached_until_a_file_that_it_imports_changes(tmp_path):
    package = tmp_path / "procedures"
    shutil.copytree(Path(procedures.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "adding.py").write_text(KERNEL)

    def run(amount):
        (package / "amount.py").write_text(f"AMOUNT = {amount}")
        script = "from procedures.adding import add; print(add(1), len(add.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path, text=True).split()

    assert [run(1), run(1), run(2)] == [["2", "0"], ["2", "1"], ["3", "0"]]
