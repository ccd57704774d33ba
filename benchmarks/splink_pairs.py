"""splink's duplicates in a table of nodes, without labelled pairs. It runs in a Python that has splink.

    python splink_pairs.py NODES.csv OUT.csv

It gets every column and the origins. Its comparisons, blocking and training follow its own tutorial: string
similarity with term frequencies, u from random pairs, and m by expectation maximisation.
"""

import importlib
import sys
from typing import Any

# The columns that are compared by string similarity. The others must be equal.
TEXTS = ("name", "author", "authors", "venue")


def main(nodes: str, out: str) -> None:
    duckdb, splink, library = map(importlib.import_module, ("duckdb", "splink", "splink.comparison_library"))
    connection = duckdb.connect()
    raw = connection.read_csv(nodes, all_varchar=True)
    columns = [name for name in raw.columns if name not in ("id", "label", "origin")]
    across = "origin" in raw.columns
    plain = (f"nullif(trim(regexp_replace(lower({x}), '[^a-z0-9]+', ' ', 'g')), '') AS {x}" for x in columns)
    origin = ["origin AS source_dataset"] if across else []
    raw.project(", ".join(["id AS unique_id", *origin, *plain])).create("nodes")

    def comparison(name: str) -> Any:
        if name in TEXTS:
            chosen = library.JaroWinklerAtThresholds(name, [0.95, 0.88, 0.8, 0.7])
        else:
            chosen = library.ExactMatch(name)
        return chosen.configure(term_frequency_adjustments=True)

    author = next(name for name in columns if name.startswith("author"))
    rules = [splink.block_on(x) for x in ("substr(name, 1, 8)", "right(name, 8)", "year", author)]
    settings = splink.SettingsCreator(
        link_type="link_only" if across else "dedupe_only",
        comparisons=[comparison(name) for name in columns],
        blocking_rules_to_generate_predictions=rules,
    )
    linker = splink.Linker(splink.DuckDBAPI(connection).register("nodes"), settings)
    linker.training.estimate_probability_two_random_records_match(
        [splink.block_on("name", "year")], recall=0.8
    )
    linker.training.estimate_u_using_random_sampling(max_pairs=1e6, seed=0)
    for name in ("name", author):
        linker.training.estimate_parameters_using_expectation_maximisation(splink.block_on(name))
    found = linker.inference.predict(threshold_match_probability=0.001).as_duckdbpyrelation()
    found.project("unique_id_l AS source, unique_id_r AS target, match_probability AS score").write_csv(out)


if __name__ == "__main__":
    main(*sys.argv[1:])
