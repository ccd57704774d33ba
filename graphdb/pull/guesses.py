"""Guessing the keys and captions of the user's own labels from a sample of their nodes."""

from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from graphlode.graphdb.bolt.cypher import quote
from graphlode.graphdb.bolt.database import Transaction, rows
from graphlode.graphdb.bolt.expressions import is_ours
from graphlode.graphdb.model.identity import PLAIN_KEYS, Caption, Identity
from graphlode.graphdb.model.labels import BOOKKEEPING, OWN_PREFIX
from graphlode.graphdb.model.profile.naming import LONGEST_KEY, guess_caption, key_candidates

# The nodes of a label whose properties are read, and those among which a key must then prove unique.
SAMPLED_NODES, CHECKED_NODES = 2000, 200_000
# Each label costs a query. Those beyond this many go by `id`, `uri`, `name` or `title`.
MOST_LABELS = 100


def with_guesses(tx: Transaction, identity: Identity, labels: Iterable[str]) -> Identity:
    """The identity with a key and a caption for each of some labels that lacks them. It only reads."""
    open_labels = [
        label
        for label in labels
        if not label.startswith(OWN_PREFIX) and not (label in identity.keys and label in identity.captions)
    ]
    samples = {label: table for label in open_labels[:MOST_LABELS] if (table := _sample(tx, label)).height}
    keys, captions = dict(identity.keys), {}
    # A node with several labels has the key of the commonest, and the best caption of the rarest.
    for label, table in sorted(samples.items(), key=lambda item: -item[1].height):
        if label not in keys and (key := _key(tx, label, table, mined_before=label in identity.labels)):
            keys[label] = key
        if label not in identity.captions and (caption := guess_caption(label, table, keys.get(label, ()))):
            captions[label] = caption

    def weakness(item: tuple[str, Caption]) -> tuple[bool, bool, int]:
        label, caption = item
        return caption.with_label, caption.properties == keys.get(label), samples[label].height

    return replace(
        identity,
        keys=keys,
        captions={**identity.captions, **dict(sorted(captions.items(), key=weakness))},
        guessed=identity.guessed | (keys.keys() - identity.keys.keys()),
    )


def _nodes(label: str, limit: int) -> str:
    return f"MATCH (x:{quote(label)}) WHERE NOT {is_ours('x')} WITH x LIMIT {limit}"


def _sample(tx: Transaction, label: str) -> pl.DataFrame:
    """The properties as the text that an id or a caption would have. Lists are left out."""
    query = (
        f"{_nodes(label, SAMPLED_NODES)} WITH collect(x) AS nodes, collect(DISTINCT keys(x)) AS sets "
        "UNWIND COLLECT { UNWIND sets AS keys UNWIND keys AS key RETURN DISTINCT key } AS key "
        f"RETURN key, [x IN nodes | left(toStringOrNull(x[key]), {2 * LONGEST_KEY})] AS values"
    )
    found = (row for row in rows(tx, query) if not row["key"].startswith(BOOKKEEPING))
    return pl.DataFrame([pl.Series(row["key"], row["values"], pl.String) for row in found])


def _key(tx: Transaction, label: str, sample: pl.DataFrame, *, mined_before: bool) -> tuple[str, ...]:
    """Nodes that were mined by a plain key keep their ids, if that key is unique."""
    choices = sorted(key_candidates(label, sample), key=lambda x: mined_before and x[0] not in PLAIN_KEYS)
    for key, least_share in choices[:3]:
        if sample.height < SAMPLED_NODES:
            return key
        value = " + '/' + ".join(f"toStringOrNull(x.{quote(part)})" for part in key)
        query = f"{_nodes(label, CHECKED_NODES)} RETURN 1.0 * count(DISTINCT {value}) / count(x) AS share"
        if rows(tx, query)[0]["share"] >= least_share:
            return key
    return ()
