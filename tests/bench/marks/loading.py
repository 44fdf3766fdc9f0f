"""Loading speed, peak memory and index size, beside Lucene, Tantivy and BaseX."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from tests.bench.harness.bench import Bench
from tests.bench.harness.corpora import Corpus
from tests.bench.harness.mopsus import Mopsus
from tests.bench.harness.places import bytes_in, files_in
from tests.bench.harness.report import at_least, at_most
from tests.bench.peers.basex import BaseX
from tests.bench.peers.engines import Engine, lucene, tantivy

PROBES = ("the", "window", "data", "game", "system", "1990")


def compare(bench: Bench, corpus: Corpus, engines: dict[str, Engine], basex: BaseX) -> None:
    indexes: dict[str, Path] = {}
    peaks: list[int] = []

    def load_mopsus() -> float:
        mopsus = bench.mopsus()
        finished = mopsus.run("index", corpus.path)
        peaks.append(finished.peak_bytes)
        indexes["Mopsus"] = mopsus.data
        documents, files = mopsus.json("status")["documents"], len(files_in(corpus.path))
        if documents != files:
            raise RuntimeError(f"Mopsus indexed {documents} of the {files} files of {corpus.name}")
        return finished.seconds

    def load_engine(name: str) -> float:
        indexes[name] = bench.folder(name)
        return engines[name].load(corpus, indexes[name])

    # The best round counts, so the Java peers are judged once warm and everyone with the files in the page cache.
    rivals: dict[str, Callable[[], float]] = {name: partial(load_engine, name) for name in engines}
    seconds = bench.by_turns(3, {"Mopsus": load_mopsus, **rivals})
    seconds |= bench.by_turns(2, {"BaseX": partial(basex.create, corpus)})
    speed = {name: corpus.size / 1e6 / min(rounds) for name, rounds in seconds.items()}
    for rival, must, goal in (("Lucene", 3, None), ("BaseX", 5, None), ("Tantivy", 1, at_least(2))):
        name = f"{corpus.name}: loading"
        bench.report.mark(name, speed["Mopsus"], "MB/s", against=(rival, speed[rival]), must=at_least(must), goal=goal)
    bench.report.figure(f"{corpus.name}: peak memory", max(peaks) / 1e6, "MB")

    for name, engine in engines.items():
        engine.open_merged(indexes[name])
    megabytes = {name: bytes_in(index) / 1e6 for name, index in indexes.items()}
    size = partial(bench.report.mark, f"{corpus.name}: index size", megabytes["Mopsus"], "MB")
    size(against=("the source", corpus.size / 1e6), must=at_most(1))
    size(against=("BaseX", basex.size(corpus) / 1e6), must=at_most(0.5))
    size(against=("Lucene", megabytes["Lucene"]), goal=at_most(1))
    size(against=("Tantivy", megabytes["Tantivy"]))

    # The peers index only what is inside records, so that is where all three are asked.
    mopsus = Mopsus(bench.program, indexes["Mopsus"])
    ours = [answer["total"] for answer in mopsus.batch("search", PROBES, "--count", "--return", corpus.record)]
    for name, engine in engines.items():
        theirs = [answer.total for answer in engine.search("count", PROBES)]
        same = sum(abs(mine - other) for mine, other in zip(ours, theirs, strict=True)) <= sum(theirs) / 100
        bench.report.check(f"{corpus.name}: same words found as by {name}", same, f"{sum(ours):,} and {sum(theirs):,}")


def run(bench: Bench) -> None:
    with lucene() as java, tantivy() as rust, BaseX(bench.folder("basex")) as basex:
        for name in ("prose",) if bench.quick else ("prose", "lists", "help"):
            compare(bench, bench.corpus(name), {"Lucene": java, "Tantivy": rust}, basex)
