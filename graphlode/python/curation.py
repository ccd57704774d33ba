"""The methods of `Connection` that decide on links and write results out."""

import getpass
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import MISSING, fields
from typing import Any

from graphlode.graphdb.base.control import Control
from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.browse.export import export
from graphlode.graphdb.browse.history import history
from graphlode.graphdb.decisions import Decision, Entry, Verdict, decide_all
from graphlode.graphdb.model.link_filter import LinkFilter
from graphlode.loaders.report import Report
from graphlode.python.base import Connected
from graphlode.python.verdict_files import read_verdicts


class Curation(Connected):
    def review(
        self,
        verdict: str,
        graph: str,
        source: str,
        type: str,
        target: str,
        *,
        curator: str | None = None,
        note: str = "",
        expected: str | int | None = None,
        score: float | None = None,
        reason: str | None = None,
        id: str | None = None,
        keep_source: Sequence[str] = (),
        control: Control | None = None,
    ) -> Decision:
        """Decide on a link.

        Args:
            verdict: `accept`, `reject`, `unsure`, `undo`, for a suspicious link `replace`, or for the
                type `SAME_AS` `merge`, which merges `source` into `target`.
            graph: The graph that the link belongs to.
            source: The node that it leads from, by its id or unique name.
            type: Its type.
            target: The node that it leads to.
            curator: Who decides; your login name by default.
            note: Why.
            expected: The `status` or `version` that the link must have; if not, `ConflictError` is raised.
            score: That of an answer of `predict`, to keep with the verdict.
            reason: Likewise.
            id: That of the proposal or decision. It says which nodes are meant, whatever they are called.
            keep_source: The properties for which a merge keeps the value of `source`.
            control: Is told if the label `Decision` has to take a prefix.

        Examples:
            >>> lode.review("accept", "animals", "Swan", "HAS", "feathers", expected="open").status
            'accepted'
        """
        given = Verdict(
            source,
            type,
            target,
            verdict,
            _who(curator),
            note,
            expected,
            id,
            score=score,
            reason=reason,
            keep_source=keep_source,
        )
        return decide_all(self._database, graph, [given], control=control)[0]

    def review_all(
        self, graph: str, verdicts: Iterable[Mapping[str, Any]], *, curator: str | None = None
    ) -> list[Decision]:
        """Give many verdicts in one transaction: all of them, or after an error none.

        Args:
            graph: The graph that the links belong to.
            verdicts: Each has `source`, `type`, `target` and `verdict`, and may have the other arguments of
                `review`. Further keys are ignored, so a mined link or an answer needs only its `verdict`.
            curator: Who decides, where a verdict does not say; your login name by default.

        Examples:
            >>> link = {"source": "Penguin", "type": "CAN", "target": "fly"}
            >>> [decision.status for decision in lode.review_all("animals", [link | {"verdict": "reject"}])]
            ['rejected']
        """
        signed = ({"curator": _who(curator), **verdict} for verdict in verdicts)
        given = {f"Verdict {number}": values for number, values in enumerate(signed, 1)}
        return decide_all(
            self._database, graph, [_verdict(*item) for item in given.items()], places=list(given)
        )

    def import_verdicts(
        self,
        graph: str,
        path: str | os.PathLike[str],
        *,
        curator: str | None = None,
        encoding: str | None = None,
        control: Control | None = None,
    ) -> list[Decision]:
        """Give the verdicts of an exported CSV file to which a column `verdict` was added: all or none.

        Rows without a verdict, and those whose verdict already stands, are passed over.

        Args:
            graph: The graph that the links belong to.
            path: The file.
            curator: Who decided; your login name by default.
            encoding: The file's text encoding. Detected by default.
            control: Is told what was guessed about the file.

        Examples:
            >>> import pathlib, tempfile
            >>> path = pathlib.Path(tempfile.mkdtemp()) / "verdicts.csv"
            >>> _ = path.write_text("source;type;target;verdict\\nPenguin;CAN;fly;Reject\\n")
            >>> len(lode.import_verdicts("animals", path))
            1
        """
        report = Report(control=control)
        given = read_verdicts(os.fspath(path), _who(curator), encoding, report)
        for note in report.notes:
            report.control.say(note)
        return decide_all(
            self._database,
            graph,
            list(given.values()),
            places=list(given),
            skip_repeats=True,
            control=control,
        )

    def history(
        self,
        graph: str,
        *,
        link: tuple[str, str, str] | None = None,
        skip: int = 0,
        limit: int = 100,
        **filters: Any,
    ) -> list[Entry]:
        """Verdicts and undos, newest first.

        Args:
            graph: The graph that they were given on.
            link: Only those on this (source, type, target).
            skip: How many to pass over.
            limit: How many to return at most.
            filters: `status`, `kind`, `type`, `node`, `source`, `target`, `curator`, `min_score`, `run` or
                `id`. Each keeps only the entries that fit it.

        Examples:
            >>> _ = lode.review("reject", "animals", "Penguin", "CAN", "fly")
            >>> [entry.verdict for entry in lode.history("animals")]
            ['reject']
        """
        return history(self._database, graph, LinkFilter.of(**filters), link=link, skip=skip, limit=limit)

    def export(self, what: str, graph: str, format: str = "jsonl", **filters: Any) -> Iterator[str]:
        """The lines of an export, each with its ending.

        Args:
            what: `patterns`, `links`, `decisions`, `history`, `accepted`, or the `constraints` that hold.
            graph: The graph that they belong to.
            format: `jsonl`, `csv`, or for accepted links `nt`. For constraints `shacl` or `cypher`.
            filters: Those of `history`, for all but `patterns`.

        Examples:
            >>> _ = lode.review("accept", "animals", "Swan", "HAS", "feathers")
            >>> next(lode.export("accepted", "animals", "nt")).split()[0]
            '<urn:graphlode:animals:node:Swan>'
        """
        return export(self._database, graph, what, format, LinkFilter.of(**filters))


def _verdict(place: str, values: Mapping[str, Any]) -> Verdict:
    try:
        for field in fields(Verdict):
            if field.default is MISSING and field.name not in values:
                raise UsageError(f"It has no {field.name}.")
        return Verdict(
            **{field.name: values[field.name] for field in fields(Verdict) if field.name in values}
        )
    except UsageError as error:
        raise UsageError(f"{place}: {error} No verdict was stored.") from None


def _who(curator: str | None) -> str:
    try:
        return getpass.getuser() if curator is None else curator
    except (KeyError, OSError):  # A container's user may have no name.
        return ""
