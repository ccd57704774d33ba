"""`graphlode evaluate`."""

from typing import Any

from graphlode.cli.derive import given, with_options
from graphlode.cli.results import print_text
from graphlode.cli.source import Files, Format, Graph, Read, Source
from graphlode.cli.terminal import AsJson, connected, print_json, progress
from graphlode.graphdb.model.selection import TrustedScope
from graphlode.loaders.edges import EdgeOptions
from graphlode.procedures.links import EvaluateOptions

TYPES_PRINTED = 20


def _evaluate(
    graph: Graph = None,
    file: Files = None,
    format: Format = "edges",
    read: Read = None,
    as_json: AsJson = False,
    **values: Any,
) -> None:
    """Say how many proposed links should be right, by holding known ones back. It only reads."""
    options = given(EvaluateOptions, values)
    source = Source.of(graph, file, format, read, values)
    if source.files is None:
        scope = source.selection.given
        with connected(migrate=False) as lode, progress() as control:
            found = lode.evaluate(source.selection.graph, control=control, **scope, **options)
    else:
        from graphlode.python import asking

        with progress() as control:
            found = asking.evaluate(source.files, control=control, **source.arguments, **options)
    if as_json:
        print_json(found)
        return
    by_type = [figures["sentence"] for figures in found["types"].values()]
    print_text(found["sentence"])
    if len(by_type) > 1:
        print_text("\n" + "\n".join(by_type[:TYPES_PRINTED]))
    if len(by_type) > TYPES_PRINTED:
        print_text(f"These are the {TYPES_PRINTED} largest of {len(by_type):,} types. --json has them all.")
    if found["method"]:
        print_text(f"\n{found['method']}")


evaluate = with_options(_evaluate, EvaluateOptions, TrustedScope, EdgeOptions)
evaluate.__name__ = "evaluate"
