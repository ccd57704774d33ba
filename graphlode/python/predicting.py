"""The methods of `Connection` that answer questions about links."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import polars as pl

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.model.selection import WHOLE_DATABASE, Selection, TrustedScope
from graphlode.procedures.links import EvaluateOptions, PredictOptions
from graphlode.python.base import Connected

if TYPE_CHECKING:
    from graphlode.procedures.predictor import Predictor

Question = tuple[str | None, str | None, str | None]


class Predicting(Connected):
    def predict(
        self,
        graph: str,
        source: str | None = None,
        type: str | None = None,
        target: str | None = None,
        *,
        top: int = 10,
        control: Control | None = None,
        **options: Any,
    ) -> list[dict[str, Any]]:
        """The links that a node most probably lacks, the best first, or the score of one link.

        The first call learns the graph's model, unless a run of `links` has. Each answer has `source`,
        `type`, `target`, `asked`, `score`, `probability`, `reason` and `supported_by`, and for
        a present link `doubt`.

        Args:
            graph: A loaded graph, or the name under which runs on your own data are filed.
            source: Ask for the targets of this node, by its id or unique name.
            type: Only links of this type.
            target: Ask for the sources of this node. With `source`, ask about the link between the two.
            top: How many answers to give.
            control: Follows or cancels the learning.
            options: Those of `graphlode predict`, with underscores, such as `implied` or `labels`.

        Examples:
            >>> [answer["type"] for answer in lode.predict("animals", "Bee", "HAS", top=2)]
            ['HAS', 'HAS']
        """
        selection, parsed = _parsed(graph, options | {"top": top})
        answers = self._predictor.predict(selection, source, type, target, parsed, control)
        return [answer.as_json() for answer in answers]

    def predict_many(
        self,
        graph: str,
        questions: Iterable[Question],
        *,
        top: int = 10,
        scheduler: str | None = None,
        control: Control | None = None,
        **options: Any,
    ) -> pl.DataFrame:
        """The answers to many questions as one table, many times faster than by `predict`.

        The column `question` is the place of each answer's question. Unknown nodes get no answers.

        Args:
            graph: A loaded graph, or the name under which runs on your own data are filed.
            questions: Each is a source, a type and a target, with None for what is left open.
            top: How many answers to give to each.
            scheduler: The address of a Dask cluster to work on.
            control: Follows or cancels the work.
            options: As for `predict`.

        Examples:
            >>> questions = [("Bee", "HAS", None), ("Bee", None, None)]
            >>> lode.predict_many("animals", questions, top=2)["question"].to_list()
            [0, 0, 1, 1]
        """
        from graphlode.procedures.predictor import in_order

        selection, parsed = _parsed(graph, options | {"top": top})
        return in_order(
            self._predictor.predict_many(selection, questions, parsed, control or Control(), scheduler)
        )

    def evaluate(
        self, graph: str = WHOLE_DATABASE, *, control: Control | None = None, **options: Any
    ) -> dict[str, Any]:
        """How many of the links that `links` proposes should be right, by holding known links back.

        The result has `precision` and `baselines`, the same under `types`, and both in words as `sentence`.

        Args:
            graph: A loaded graph, or the name under which runs on your own data are filed.
            control: Follows or cancels the learning.
            options: Those of `graphlode evaluate`, with underscores, such as `time_property` or `labels`.

        Examples:
            >>> lode.evaluate("animals")["held_back"]  # So small a graph has none to spare.
            0
        """
        return self._predictor.evaluate(_chosen(graph, options), EvaluateOptions.parse(options), control)

    @cached_property
    def _predictor(self) -> "Predictor":
        from graphlode.procedures.predictor import (
            Predictor,  # It loads numba, which most commands do without.
        )

        return Predictor(self._database)


def _parsed(graph: str, options: dict[str, Any]) -> tuple[Selection | str, PredictOptions]:
    return _chosen(graph, options), PredictOptions.parse(options)


def _chosen(graph: str, options: dict[str, Any]) -> Selection | str:
    """Take the selection out of some options. Without one, the name stands for what was last mined."""
    scope = {key: options.pop(key) for key in TrustedScope.model_fields if key in options}
    return Selection(graph, **scope) if scope else graph
