"""Keyword search on data of other shapes than prose: deep records, and many small files. It has no marks."""

from tests.bench.harness.bench import Bench
from tests.bench.harness.queries import generated
from tests.bench.harness.searching import time_classes


def run(bench: Bench) -> None:
    for corpus in map(bench.corpus, ("lists", "help")):
        for timings in time_classes(bench, corpus, generated(corpus)):
            name, top = f"{corpus.name}, {timings.name}", timings.took("top")
            for peer in ("Lucene", "Tantivy"):
                bench.report.mark(f"{name}: top 10", top, "µs", against=(peer, timings.took(f"{peer} top")))
            bench.report.mark(f"{name}: as SLCA", timings.took("slca"), "µs", against=("our top 10", top))
            counting = ("Tantivy", timings.took("Tantivy top+count"))
            bench.report.mark(f"{name}: top 10 and count", timings.took("top+count"), "µs", against=counting)

            # These corpora have words in many scripts, which the peers split and fold a little differently.
            ours, theirs = timings.totals["count"], timings.totals["Tantivy count"]
            apart = sum(abs(mine - other) for mine, other in zip(ours, theirs, strict=True))
            detail = f"{sum(ours):,} and {sum(theirs):,}"
            bench.report.check(f"{name}: counts within 1% of Tantivy's", apart <= sum(theirs) / 100, detail)
