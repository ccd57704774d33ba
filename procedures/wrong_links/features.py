"""What the classifier is told of a link: the evidence of `links`, and measures of what speaks against it."""

import numpy as np

from graphlode.procedures.links.api import FEATURES, Evidence, Table, Triples, places
from graphlode.procedures.shared.types import Bools, Floats, Longs
from graphlode.procedures.work import Work
from graphlode.procedures.wrong_links.avoidance import pairs_of
from graphlode.procedures.wrong_links.factors import factor_measures

# The other features are not exactly blind to the link itself, and would give away which are negative samples.
BLIND = [column for column, name in enumerate(FEATURES) if not name.startswith("standing.")]
# These are also set against what the degrees of the two ends alone would give.
LIFTED = ("ease.node", "ease.answer", "peers.share", "rules.cosines", "converse.cosines", "near.2", "near.3")
CHUNK = 100_000


def single_valued(triples: Triples) -> Bools:
    """For each type, whether nearly every source has one target."""
    return np.array([triples.graph.profile.types[name].one_target for name in triples.graph.type_names])


class Features:
    """For a graph's links and negative samples, whose ascending `keys` it is given. Each link is left out."""

    def __init__(self, evidence: Evidence, keys: Longs, random: np.random.Generator, work: Work) -> None:
        triples = evidence.triples
        self._evidence, self._keys, self._work = evidence, keys, work
        self._factors = factor_measures(triples, keys, random, work)
        sides = evidence.fitted.sources, evidence.fitted.targets
        self._pairs = [pairs_of(ease.columns, ease.rows) for ease in sides]
        self._rarest = [
            triples.degree(*np.divmod(ease.columns, 1 << 32)).min(initial=2**30) for ease in sides
        ]
        self._type_sizes = np.bincount(triples.links.type)
        self._single_valued = single_valued(triples)

    def table(self, keys: Longs) -> Table | None:
        """None if time ran out."""
        table = None
        for start in range(0, len(keys), CHUNK):
            if (rows := self._rows(keys[start : start + CHUNK])) is None:
                return None
            if table is None:
                table = np.empty((len(keys), rows.shape[1]), np.float32)
            table[start : start + CHUNK] = rows
        return table

    def _rows(self, keys: Longs) -> Table | None:
        links = self._evidence.triples.unpack(keys)
        m = self._evidence.measure(links, self._work)
        if self._work.incomplete:
            return None
        columns: list[Table | Floats] = [self._factors[places(self._keys, keys)]]
        for back, (end, other) in enumerate((("node", "answer"), ("answer", "node"))):
            # Only the commonest aspects are covered, and the link itself may have got its aspect in.
            covered = m[f"{other}.degree"] > self._rarest[back]
            for name in (f"ease.{end}", f"ease.{end}_shrunk", f"ease.{end}_covered"):
                m[name][~covered] = 0
            node, answer = (m.answer, m.node) if back else (m.node, m.answer)
            columns.append(self._pairs[back].measure(node, m.relation + back, answer) * covered[:, None])
        # Rival values break a constraint. Here each is judged as if it were the only one.
        rivals = m["node.degree"] * self._single_valued[links.type]
        m["node.degree_in_all"][:] -= rivals
        m["node.degree"][:] -= rivals
        answers = m["answer.degree"] + 0.5
        expected = (m["node.degree"] + 0.5) * answers / self._type_sizes[links.type]
        columns += [expected, m["rules.mean"] / answers, *(m[name] / expected for name in LIFTED)]
        rows: Table = np.concatenate([m.table[:, BLIND], np.column_stack(columns)], axis=1, dtype=np.float32)
        return rows
