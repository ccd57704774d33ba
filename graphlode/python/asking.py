"""Questions about the links of data in memory or in files."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.model.selection import Selection
from graphlode.graphdb.model.subgraph import Subgraph
from graphlode.loaders.report import Report
from graphlode.procedures.links import EvaluateOptions, PredictOptions
from graphlode.procedures.predictor import evaluate_on, in_order, predict_on
from graphlode.python.files import Input, NameList
from graphlode.python.notebook.progress import with_progress


@with_progress
def predict(
    data: Any,
    source: Hashable | None = None,
    type: str | None = None,
    target: Hashable | None = None,
    *,
    top: int = 10,
    format: str = "edges",
    options: Mapping[str, Any] | None = None,
    labels: NameList = (),
    types: NameList = (),
    through: NameList = (),
    undirected: NameList | bool = (),
    directed: NameList = (),
    control: Control | None = None,
    **parameters: Any,
) -> list[dict[str, Any]]:
    """As `Connection.predict`, with no database. The model is cached, so only the first call learns it.

    Args:
        data: What `mine` takes: a frame, a graph, a matrix, pairs or triples, or paths.
        source: Ask for the targets of this node, by your own id for it or its unique name.
        type: Only links of this type.
        target: Ask for the sources of this node. With `source`, ask about the link between the two.
        top: How many answers to give.
        format: The loader that reads paths.
        options: The loader's options.
        labels: Only nodes with one of these labels.
        types: Only edges of these types.
        through: Read the paths across nodes with these labels as direct links.
        undirected: The types whose direction means nothing, or `True` for all.
        directed: The types whose direction counts, though they look symmetric.
        control: Follows or cancels the learning.
        parameters: The options of `graphlode predict`, with underscores, such as `implied`.

    Examples:
        >>> graphlode.predict(graphlode.example_path(), source="Tuna", type="HAS", top=1)[0]["target"]
        'gills'
    """
    parsed = PredictOptions.parse(parameters | {"top": top})
    read = Input(data, format, options, Report(control=control))
    selection = Selection("file", labels, types, through=through, undirected=undirected, directed=directed)
    graph = _subgraph(read, selection, parsed)
    control, own = read.report.control, read.own_ids
    question = _text(source, own, graph, graph.source), type, _text(target, own, graph, graph.target)
    answers = in_order(predict_on(graph, [question], parsed, control)).drop("question").to_dicts()
    for answer in answers:
        answer |= {end: own.get(answer[end], answer[end]) for end in ("source", "target")}
        answer["supported_by"] = [own.get(node, node) for node in answer["supported_by"]]
    return answers


@with_progress
def evaluate(
    data: Any,
    *,
    format: str = "edges",
    options: Mapping[str, Any] | None = None,
    labels: NameList = (),
    types: NameList = (),
    through: NameList = (),
    undirected: NameList | bool = (),
    directed: NameList = (),
    control: Control | None = None,
    **parameters: Any,
) -> dict[str, Any]:
    """As `Connection.evaluate`, with no database. It leaves the model in the cache for `mine` and `predict`.

    Args:
        data: What `mine` takes: a frame, a graph, a matrix, pairs or triples, or paths.
        format: The loader that reads paths.
        options: The loader's options.
        labels: Only nodes with one of these labels.
        types: Only edges of these types.
        through: Take the paths across the nodes of these labels as direct links.
        undirected: The types whose direction means nothing, or True for all.
        directed: The types whose direction counts, whatever the profile guesses.
        control: Follows or cancels the learning.
        parameters: The options of `graphlode evaluate`, with underscores, such as `time_property`.

    Examples:
        >>> graphlode.evaluate(graphlode.example_path())["sentence"]
        'The graph is too small to hold links back, so it is not known how many proposals are right.'
    """
    parsed, read = EvaluateOptions.parse(parameters), Input(data, format, options, Report(control=control))
    selection = Selection("file", labels, types, through=through, undirected=undirected, directed=directed)
    return evaluate_on(_subgraph(read, selection, parsed), parsed, read.report.control)


def _subgraph(read: Input, selection: Selection, options: EvaluateOptions) -> Subgraph:
    graph = read.subgraph(selection, options.view())
    for note in read.warnings:
        read.report.control.say(note)
    return graph


def _text(
    node: Hashable | None, own: Mapping[str, Hashable], graph: Subgraph, ends: NDArray[np.int32]
) -> str | None:
    """Our id for a caller's. A matrix has a row 0 and a column 0: the one that is among `ends` is meant."""
    if node is None:
        return None
    ours = [text for text, theirs in own.items() if theirs == node and text in graph.number_of]
    return max(ours, key=lambda text: graph.number_of[text] in ends, default=str(node))
