"""Facets on lists beside Lucene's facet module, and on ten times as much."""

import shutil
import time
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import mean, median

from tests.bench.harness.bench import Bench
from tests.bench.harness.mopsus import Answer, Mopsus
from tests.bench.harness.process import Resident, memory_of
from tests.bench.harness.report import at_most
from tests.bench.peers.java import JARS, java_command, lucene_jars

DIMENSIONS = ("year", "publisher", "@supported", "part/@interface", "info/@name")
CHOSEN = ("--return", "software", *(word for dimension in DIMENSIONS for word in ("--facet", dimension)))
TIMES = 10
REPEATS = 5
MEMORY_BUDGET_MB = 320  # The default of the `memory` setting.


@dataclass(frozen=True)
class Case:
    name: str
    queries: tuple[str, ...]
    filters: tuple[str, ...] = ()


COMMON = ("usa", "japan", "disk", "europe", "game", "cart", "1", "side", "alt", "dsk")
RARER = ("mario", "soccer", "dragon", "star wars", "space", "golf", "super", "ninja", "chess", "world cup")
NINETIES = ("year=1990", "year=1991", "year=1992")
CASES = (
    Case("overview of all records", ("",)),
    Case("drill sideways, no words", ("",), (*NINETIES, "publisher=Sega")),
    Case("drill sideways, common words", COMMON, (*NINETIES, "publisher=Sega")),
    Case("drill sideways, rarer words", RARER, NINETIES),
)


@dataclass(frozen=True)
class Result:
    microseconds: float
    counts: tuple[str, ...]  # The total, and each dimension's top counts. Lucene orders tied values otherwise.


def result_of(answer: Answer) -> Result:
    tops = (" ".join(str(value["count"]) for value in answer["facets"].get(name, [])) for name in DIMENSIONS)
    return Result(answer["took_us"], (str(answer["total"]), *tops))


def ask_mopsus(mopsus: Mopsus, case: Case, *flags: str) -> list[Result]:
    filters = (word for each in case.filters for word in ("--filter", each))
    answers = mopsus.batch(
        "search", case.queries * REPEATS, "--facets", "--no-snippets", *filters, *flags, warm_up=True
    )
    return [result_of(answer) for answer in answers]


def ask_lucene(lucene: Resident, case: Case) -> list[Result]:
    rows = [lucene.ask("search", query, *case.filters).split("\t") for query in case.queries * REPEATS * 2]
    return [Result(int(row[0]) / 1000, tuple(row[1:])) for row in rows[len(rows) // 2 :]]


def typical(case: Case, rounds: list[list[Result]]) -> float:
    """Each query counts with its median, and a case with the mean of its queries."""
    step = len(case.queries)
    return mean(median(result.microseconds for each in rounds for result in each[at::step]) for at in range(step))


def beside_lucene(bench: Bench, mopsus: Mopsus) -> None:
    corpus = bench.corpus("lists")
    jars = [*lucene_jars("analyzers-common", "facet"), JARS / "hppc.jar"]
    command = java_command(Path(__file__).parents[1] / "peers/lucene/FacetPeer.java", jars)
    with ExitStack() as stack:
        peers = {way: stack.enter_context(Resident([*command, way, *DIMENSIONS])) for way in ("taxonomy", "sorted-set")}
        for peer in peers.values():
            peer.ask("load", corpus.path, corpus.record, bench.folder("lucene"))
            warm_at = time.monotonic() + (3 if bench.quick else 8)
            while time.monotonic() < warm_at:
                for case in CASES:
                    ask_lucene(peer, case)

        for case in CASES:
            rivals = {way: partial(ask_lucene, peer, case) for way, peer in peers.items()}
            rivals["chosen"] = partial(ask_mopsus, mopsus, case, *CHOSEN)
            rivals["found"] = partial(ask_mopsus, mopsus, case)
            results = bench.by_turns(3, rivals)
            took = {name: typical(case, rounds) for name, rounds in results.items()}
            lucene = ("Lucene", min(took[way] for way in peers))
            bench.report.mark(f"{case.name}: five dimensions", took["chosen"], "µs", against=lucene, must=at_most(0.5))
            bench.report.mark(f"{case.name}: all that are found", took["found"], "µs", against=lucene)
            counts = {name: [result.counts for result in rounds[0]] for name, rounds in results.items()}
            same = all(counts["chosen"] == counts[way] for way in peers)
            bench.report.check(f"{case.name}: same counts as Lucene", same)


def tenfold(bench: Bench, once: Mopsus) -> None:
    corpus = bench.corpus("lists").repeated(TIMES, bench.folder("tenfold"))
    larger = bench.mopsus()
    larger.run("index", corpus.path)
    with larger.serving("node", "--http", "off") as node:
        for case in CASES:
            indexes = {"once": once, "tenfold": larger}
            results = bench.by_turns(3, {name: partial(ask_mopsus, index, case) for name, index in indexes.items()})
            took = {name: typical(case, rounds) for name, rounds in results.items()}
            against = ("lists once", took["once"])
            bench.report.mark(f"tenfold, {case.name}", took["tenfold"], "µs", against=against, must=at_most(TIMES))
            totals = {name: sum(int(result.counts[0]) for result in rounds[0]) for name, rounds in results.items()}
            bench.report.check(
                f"tenfold, {case.name}: ten times the records", 0 < totals["once"] * TIMES == totals["tenfold"]
            )
        heap = memory_of(node.pid)["RssAnon"] / 1e6
        bench.report.mark("tenfold: the node's heap after these", heap, "MB", must=at_most(MEMORY_BUDGET_MB))
    shutil.rmtree(corpus.path)
    shutil.rmtree(larger.data)


def run(bench: Bench) -> None:
    mopsus = bench.indexed("lists")
    beside_lucene(bench, mopsus)
    first = median(mopsus.run("search", "mario", "--facets").seconds for _ in range(5))
    bench.report.figure("a new process finds records and dimensions, and counts", first * 1000, "ms")
    if not bench.quick:
        tenfold(bench, mopsus)
