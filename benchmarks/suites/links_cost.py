"""What the link model costs: on HPO's annotations and on DrugBank, with a tenth hidden, and on DBpedia77k.

Times and memory are those of whole commands on files, once compiled. `links` learns its model and tests it,
unless the figure says that it is cached. [Predict](predict.md) has the cost on knowledge graphs.
"""

from benchmarks import hidden_links as links
from benchmarks.harness import Bench


def run(bench: Bench) -> None:
    path = bench.scratch / "hpo.tsv"
    links.hide_a_tenth(links.hpo_links(), 1)[0].write_csv(path, separator="\t")
    small = bench.scratch / "drugbank.tsv"
    drugbank = links.drugbank_links(bench.data("drugbank-tables"))
    links.hide_a_tenth(drugbank, 1)[0].write_csv(small, separator="\t")
    bench.graphlode("mine", "links", "--file", small)  # It compiles the kernels.
    drugbank.write_csv(small, separator="\t")
    ours, concepts = (
        bench.graphlode("mine", name, "--file", small).seconds for name in ("links", "concepts")
    )
    bench.figure(f"DrugBank, {drugbank.height:,} links: `links`", ours, "s")
    bench.figure("DrugBank: the same over `concepts`", ours / concepts, "×", at_most=2.5)
    first, second, wrong = (
        bench.graphlode("mine", procedure, "--file", path) for procedure in ("links", "links", "wrong-links")
    )
    bench.figure("HPO: `links`: time", first.seconds, "s", at_most=15)
    bench.figure("HPO: `links`: memory", first.peak_mb, "MB", at_most=2000)
    bench.figure("HPO: `links` with its model cached: time", second.seconds, "s")
    bench.figure("HPO: `wrong-links` with that model cached: time", wrong.seconds, "s")
    files = [word for path in sorted(bench.data("dbpedia77k").glob("*.nt.gz")) for word in ("--file", path)]
    dbpedia = bench.graphlode("mine", "links", "--format", "rdf", *files)
    bench.figure("DBpedia77k: `links`: time", dbpedia.seconds, "s", at_most=60)
    bench.figure("DBpedia77k: `links`: memory", dbpedia.peak_mb, "MB", at_most=3000)
