"""Ten times the data: loading time, heap and the search for a rare word."""

import random
import re
import shutil
from collections import Counter
from functools import partial
from pathlib import Path
from statistics import mean, median

from tests.bench.harness import process
from tests.bench.harness.bench import Bench
from tests.bench.harness.corpora import Corpus
from tests.bench.harness.mopsus import Mopsus
from tests.bench.harness.places import files_in
from tests.bench.harness.report import at_most

TIMES = 10
FLAT = 1.25  # What "flat" allows the heap: the allocator's slack, and a few bytes a file.


def rare_words(corpus: Corpus) -> list[str]:
    """Picks words that occur two to five times. Their hits grow with the copies, as a real collection's would."""
    counts: Counter[str] = Counter()
    for file in files_in(corpus.path):
        counts.update(re.findall(r"\w+", file.read_text("utf-8").lower()))
    rare = [word for word, count in counts.items() if 2 <= count <= 5 and word.isascii() and word.isalpha()]
    return random.Random(1).sample(rare, 100)


def plant_words(folder: Path) -> list[str]:
    """Adds a file with words that occur three times each, however large the rest is."""
    words = [f"planted{number}" for number in range(100)]
    entries = "".join(f"<entry><head>{word}</head><p>a word that stays rare</p></entry>" for word in words * 3)
    (folder / "planted.xml").write_text(f"<dictionary>{entries}</dictionary>")
    return words


def run(bench: Bench) -> None:
    prose = bench.corpus("prose")
    corpora = {name: prose.repeated(times, bench.folder(name)) for name, times in (("once", 1), ("tenfold", TIMES))}
    words = rare_words(prose)
    planted, _ = (plant_words(corpus.path) for corpus in corpora.values())
    indexes: dict[str, Mopsus] = {}

    def load(name: str, pause: float = 0.02) -> process.Finished:
        if name in indexes:
            shutil.rmtree(indexes[name].data)
        indexes[name] = bench.mopsus()
        return process.run(indexes[name].command("index", corpora[name].path), pause=pause)

    def search(name: str, queries: list[str]) -> float:
        answers = indexes[name].batch("search", queries, "--return", "entry", "--no-snippets", warm_up=True)
        return mean(float(answer["took_us"]) for answer in answers)

    def mark(label: str, figures: dict[str, float], unit: str, limit: float) -> None:
        bench.report.mark(label, figures["tenfold"], unit, against=("prose once", figures["once"]), must=at_most(limit))

    loads = bench.by_turns(3, {name: partial(load, name) for name in corpora})
    mark("loading", {name: min(load.seconds for load in rounds) for name, rounds in loads.items()}, "s", 12)
    # The best of three short loads may fall wholly in a fast spell of the machine, which a long one cannot.
    in_a_row = sum(load("once").seconds for _ in range(TIMES))
    bench.report.mark("loading, at equal length", load("tenfold").seconds, "s", against=("ten of one", in_a_row))
    sampled = bench.by_turns(3, {name: partial(load, name, 0.001) for name in corpora})
    heaps = {name: max(load.heap_bytes for load in rounds) / 1e6 for name, rounds in sampled.items()}
    mark("heap while loading", heaps, "MB", FLAT)
    for label, queries in (("a word that stays rare", planted), ("a rare word with ten times the hits", words)):
        searches = bench.by_turns(5, {name: partial(search, name, queries) for name in corpora})
        mark(f"{label}, top 10", {name: median(rounds) for name, rounds in searches.items()}, "µs", 2)

    once, tenfold = (
        sum(answer["total"] for answer in indexes[name].batch("search", words, "--count")) for name in corpora
    )
    bench.report.check("ten times the hits", 0 < once * TIMES == tenfold, f"{once:,} and {tenfold:,}")
    shutil.rmtree(corpora["tenfold"].path)
    shutil.rmtree(indexes["tenfold"].data)
