"""How often curators accept, by the score of the proposal."""

from graphlode.graphdb.bolt.database import Database, Row
from graphlode.graphdb.decisions.stored import DECISIONS
from graphlode.graphdb.model.own_keys import OWN

BANDS = 10


def acceptance_by_score(database: Database, graph: str) -> list[Row]:
    """The numbers `accepted` and `rejected` for each `kind` and band of scores, from `low` to `high`.

    The best scores come first. Bands with neither verdict are left out.
    """
    return database.read(
        f"""
        {DECISIONS} AND d.{OWN}part_of IS NULL
        WITH d.{OWN}kind AS kind, d.{OWN}verdict AS verdict, d.{OWN}score AS score
        WHERE verdict IN ['accept', 'merge', 'reject'] AND 0 <= score <= 1
        WITH *, CASE score WHEN 1 THEN $bands - 1 ELSE floor(score * $bands) END * 1.0 AS band
        RETURN kind, band / $bands AS low, (band + 1) / $bands AS high,
            count(nullIf(verdict, 'reject')) AS accepted,
                count(CASE verdict WHEN 'reject' THEN 1 END) AS rejected
        ORDER BY kind, low DESC
        """,
        graph=graph,
        bands=BANDS,
    )
