"""Showing and saving the result of a run."""

import json
import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from graphlode.cli.terminal import print_json, print_table, say
from graphlode.graphdb.base.errors import InputError

if TYPE_CHECKING:
    from graphlode.procedures.runner import Result


def check_writable(out: Path | None) -> None:
    """Find out before a long run, not after it."""
    if out and (out.is_dir() or not os.access(out if out.exists() else out.parent, os.W_OK)):
        raise InputError(f"Cannot write to {out}: choose another --out.")


def present(result: "Result", *, out: Path | None = None, show: int = 10, as_json: bool = False) -> None:
    run = result.run
    if run.parameters["count"]:
        print(run.found)
    else:
        if out:
            with out.open("w", encoding="utf-8") as file:
                file.writelines(json.dumps(record, ensure_ascii=False) + "\n" for record in result)
        if as_json:
            for record in result:
                print_json(record)
        show_best(result, 0 if as_json else show)
    if run.figures:
        say("; ".join(f"{key.replace('_', ' ')}: {_short(value)}" for key, value in run.figures.items()))
    for note in run.notes:
        say(note)


def show_best(result: "Result", count: int = 10) -> None:
    """A table of the patterns that are worth reading, and what became of the others."""
    run, notable = result.run, result.notable()
    if best := notable[:count]:
        rows = [{"rank": rank, "score": p.score, "name": p.name, "detail": p.detail} for rank, p in best]
        if any(pattern.significant is False for _, pattern in best):
            rows = [
                row | {"beyond chance": "yes" if p.significant else "no"}
                for row, (_, p) in zip(rows, best, strict=True)
            ]
        print_table(list(rows[0]), (list(row.values()) for row in rows))
    say(f"{run.procedure}: {run.account}, in {run.seconds:.1f} s.")
    if count and result.patterns and not notable:
        say(f"{result.why_none_is_notable()} --json lists them all the same.")


def print_text(text: str) -> None:
    """A result that is a text. It may hold users' names, which must not drive the terminal."""
    print(
        "".join(sign if sign.isprintable() or sign.isspace() else "\ufffd" for sign in text.replace("\r", ""))
    )


def suggest(example: str, result: "Result") -> None:
    """A query for the stored results, which returns the captions of the nodes that the best point to."""
    from graphlode.graphdb.bolt.captions import with_captions

    groups = (group.targets for pattern in result.patterns[:100] for group in pattern.relationships)
    nodes = [int(node) for targets in groups if not isinstance(targets, Sequence) for node in targets]
    labels = result.graph.nodes["labels"]
    labels = (labels.gather(nodes) if nodes else labels).explode().unique()
    query = with_captions(example, result.graph.identity, set(labels))
    query = query.replace("$graph", json.dumps(result.run.graph, ensure_ascii=False))
    say(f"Try: graphlode query {shlex.quote(query)}")


def _short(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_short, value))
    return f"{value:.6g}" if isinstance(value, float) else str(value)
