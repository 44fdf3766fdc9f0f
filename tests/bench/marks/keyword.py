"""Keyword search on prose, by class of query and by mode, beside Lucene and Tantivy."""

from collections.abc import Callable
from functools import partial
from statistics import median

from tests.bench.harness.bench import Bench
from tests.bench.harness.queries import prose_queries
from tests.bench.harness.report import at_most
from tests.bench.harness.searching import Timings, time_classes


def report_class(bench: Bench, timings: Timings) -> None:
    name, per_query, totals = timings.name, timings.per_query, timings.totals
    took = {rival: timings.took(rival) for rival in per_query}

    def mark(way: str, label: str) -> Callable[..., None]:
        return partial(bench.report.mark, f"{name}: {label}", took[way], "µs")

    mark("top", "top 10")(against=("Lucene", took["Lucene top"]), must=at_most(0.5))
    mark("top", "top 10")(against=("Tantivy", took["Tantivy top"]), must=at_most(1), goal=at_most(0.5))
    typical = ("Tantivy", median(per_query["Tantivy top"]))
    bench.report.mark(f"{name}: top 10, median query", median(per_query["top"]), "µs", against=typical)
    for way, label in (("slca", "as SLCA"), ("elca", "as ELCA"), ("top+count", "top 10 and count")):
        mark(way, label)(against=("our top 10", took["top"]), must=at_most(2), goal=at_most(1))
    mark("top+count", "top 10 and count")(against=("Tantivy", took["Tantivy top+count"]), must=at_most(1))
    mark("count", "count alone")(against=("Tantivy", took["Tantivy count"]), must=at_most(1))

    pairs = [("top", "Lucene top"), ("top", "Tantivy top"), ("count", "top+count")]
    pairs += [("count", "Lucene count"), ("count", "Tantivy count")]
    differing = {at for ours, theirs in pairs for at, total in enumerate(totals[ours]) if total != totals[theirs][at]}
    detail = f"{len(totals['count']) - len(differing)} of {len(totals['count'])} queries"
    bench.report.check(f"{name}: same counts as Lucene and Tantivy", not differing, detail)


def run(bench: Bench) -> None:
    corpus = bench.corpus("prose")
    for timings in time_classes(bench, corpus, prose_queries(corpus)):
        report_class(bench, timings)
