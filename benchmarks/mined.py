"""Mining a file through the command line, with the patterns that it wrote."""

import json
from pathlib import Path
from typing import Any

import polars as pl

from benchmarks.harness import Bench, Usage


def mine_by_command(
    bench: Bench, procedure: str, path: Path, *options: str
) -> tuple[list[dict[str, Any]], Usage]:
    out = bench.scratch / f"{procedure}.jsonl"
    usage = bench.graphlode("mine", procedure, "--file", path, *options, "--out", out)
    with out.open(encoding="utf-8") as lines:
        return [json.loads(line) for line in lines], usage


def mine_nodes(bench: Bench, procedure: str, nodes: Path, *options: str) -> tuple[pl.DataFrame, Usage]:
    """Likewise for a table of nodes, with the pairs that it wrote."""
    out = bench.scratch / f"{procedure}.jsonl"
    usage = bench.graphlode("mine", procedure, "--nodes", nodes, *options, "--out", out)
    return pl.read_ndjson(out, schema={"source": pl.String, "target": pl.String, "score": pl.Float64}), usage
