"""Keyword search on prose, by class of query and by mode, beside Lucene and Tantivy."""

import time
from collections.abc import Callable
from functools import partial
from statistics import mean, median

from tests.bench.harness.bench import Bench
from tests.bench.harness.mopsus import Mopsus
from tests.bench.harness.queries import prose_queries
from tests.bench.harness.report import at_most
from tests.bench.peers.engines import Collect, Engine, Timed, lucene, tantivy

RECORDS = ("--return", "entry")
OUR_FLAGS = {
    "top": RECORDS,
    "top+count": (*RECORDS, "--count"),
    "count": (*RECORDS, "--count", "--limit", "0"),
    "slca": ("--mode", "slca"),
    "elca": ("--mode", "elca"),
}
COLLECTS: tuple[Collect, ...] = ("top", "top+count", "count")


def ask_mopsus(mopsus: Mopsus, way: str, queries: list[str]) -> list[Timed]:
    answers = mopsus.batch("search", queries, "--no-snippets", *OUR_FLAGS[way], warm_up=True)
    return [Timed(answer["took_us"], answer["total"] if "count" in way else len(answer["hits"])) for answer in answers]


def ask_peer(engine: Engine, collect: Collect, queries: list[str]) -> list[Timed]:
    return engine.search(collect, queries * 2)[len(queries) :]


def warm_up(engine: Engine, queries: list[str], seconds: float) -> None:
    """Gives Java's compiler the time to finish with every path that is measured."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        for collect in ("top", "count"):
            engine.search(collect, queries)


def report_class(bench: Bench, name: str, results: dict[str, list[list[Timed]]]) -> None:
    # Each query counts with its median over the rounds, and a class with the mean of its queries.
    per_query = {
        rival: [median(answer.microseconds for answer in answers) for answers in zip(*rounds, strict=True)]
        for rival, rounds in results.items()
    }
    took = {rival: mean(times) for rival, times in per_query.items()}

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

    totals = {rival: [answer.total for answer in rounds[0]] for rival, rounds in results.items()}
    pairs = [("top", "Lucene top"), ("top", "Tantivy top"), ("count", "top+count")]
    pairs += [("count", "Lucene count"), ("count", "Tantivy count")]
    differing = {at for ours, theirs in pairs for at, total in enumerate(totals[ours]) if total != totals[theirs][at]}
    detail = f"{len(totals['count']) - len(differing)} of {len(totals['count'])} queries"
    bench.report.check(f"{name}: same counts as Lucene and Tantivy", not differing, detail)


def run(bench: Bench) -> None:
    corpus = bench.corpus("prose")
    classes = prose_queries(corpus)
    mopsus = bench.indexed("prose")
    with lucene() as java, tantivy() as rust:
        for engine in (java, rust):
            index = bench.folder("peer")
            engine.load(corpus, index)
            engine.open_merged(index)
        warm_up(java, [query for queries in classes.values() for query in queries], 5 if bench.quick else 15)

        for name, queries in classes.items():
            rivals = {way: partial(ask_mopsus, mopsus, way, queries) for way in OUR_FLAGS}
            rivals |= {f"Tantivy {collect}": partial(ask_peer, rust, collect, queries) for collect in COLLECTS}
            rivals |= {f"Lucene {collect}": partial(ask_peer, java, collect, queries) for collect in COLLECTS[::2]}
            report_class(bench, name, bench.by_turns(5, rivals))
