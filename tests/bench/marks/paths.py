"""Path queries beside warmed-up BaseX, the index beside a scan, and a refined path beside none."""

import json
import random
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from pathlib import Path
from statistics import geometric_mean, mean, median
from typing import NamedTuple

from tests.bench.harness import places
from tests.bench.harness.bench import Bench
from tests.bench.harness.corpora import Corpus
from tests.bench.harness.mopsus import Mopsus
from tests.bench.harness.report import at_least, at_most
from tests.bench.peers.basex import BaseX

SELECTIVE = "//software[part/dataarea/rom/@crc = 'df58fc5a']/description"
SHARED_CORPORA = {
    "dblp": "data/dblp/dblp-soc-papers.xml",
    "xmark": "data/xmark/XMarkAuction.xml",
    "shakespeare": "data/shakespeare",
}
RECORDS = 200_000
AUTHORS = 60_000


class Timing(NamedTuple):
    items: int
    warm: float  # The median in µs, once the blocks of text that it reads stay unpacked.
    first: float


def timed(mopsus: Mopsus, queries: Sequence[str], repeats: int, *flags: object) -> list[Timing]:
    """Times each query in a new process, with all its items written as JSON."""
    asked = "".join(f"{query}\n" for query in queries) * (repeats + 2)
    lines = mopsus.run("query", "--batch", "-", "--json", *flags, stdin=asked).stdout.split("\n")[:-1]
    tails = [json.loads("{" + line[line.rindex('], "total"') + 2 :]) for line in lines]
    rounds = [tails[first :: len(queries)] for first in range(len(queries))]
    return [Timing(runs[0]["total"], median(run["took_us"] for run in runs[2:]), runs[0]["took_us"]) for runs in rounds]


def warmed_up(basex: BaseX, query: str, seconds: float) -> tuple[int, float]:
    """Repeats a query for some time, so that the JVM has compiled it, and gives the median of the last third in µs."""
    times: list[float] = []
    while len(times) < 6 or sum(times) < seconds:
        items, took = basex.query(query)
        times.append(took)
    return items, 1e6 * median(times[2 * len(times) // 3 :])


def beside_basex(bench: Bench) -> None:
    lines = places.shared("queries/paths.tsv").read_text().splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    speedups: list[float] = []
    wrong: list[str] = []
    with BaseX(bench.folder("basex")) as basex:
        for name in dict.fromkeys(row[0] for row in rows):
            if name in ("prose", "lists"):
                corpus, mopsus = bench.corpus(name), bench.indexed(name)
            else:
                corpus, mopsus = Corpus(name, places.shared(SHARED_CORPORA[name]), ""), bench.mopsus()
                mopsus.run("index", corpus.path)
            basex.execute(f"SET DTD {name == 'dblp'}")
            basex.create(corpus)
            for count, query in (row[1:] for row in rows if row[0] == name):
                their_items, theirs = warmed_up(basex, query, 0.3 if bench.quick else 1.5)
                our_items, ours, first = timed(mopsus, [query], 5 if int(count) > 10_000 else 40)[0]
                bench.report.mark(f"{name}: {query[:70]}", ours, "µs", against=("BaseX", theirs), must=at_most(1))
                bench.report.figure("    the first time, in a new process", first, "µs")
                speedups.append(theirs / ours)
                if not our_items == their_items == int(count):
                    wrong.append(f"{query}: {our_items} and {their_items}, not {count}")
    bench.report.check("both give the listed counts", not wrong, "; ".join(wrong) or f"{len(rows)} queries")
    bench.report.mark("times as fast as BaseX, geometric mean", geometric_mean(speedups), "", must=at_least(10))


def index_beside_scan(bench: Bench) -> None:
    mopsus = bench.indexed("lists")
    scan_items, scan, _ = timed(mopsus, [SELECTIVE], 3, "--strategy", "sequential")[0]
    index_items, index, _ = timed(mopsus, [SELECTIVE], 40)[0]
    bench.report.check("index and scan agree", scan_items == index_items > 0, f"{index_items} items")
    bench.report.mark("a selective query, by index", index, "µs", against=("scan", scan), must=at_most(1 / 100))


def write_bibliography(file: Path) -> list[list[str]]:
    """Writes records in the form of dblp, with authors as unevenly prolific, and gives each record's authors."""
    chance = random.Random(6)
    names = [f"Given{number % 997} Family{number // 7}-{number % 7}" for number in range(AUTHORS)]
    weights = list(accumulate(1 / (rank + 20) for rank in range(AUTHORS)))
    kinds = ["article"] * 8 + ["inproceedings"] * 9 + ["incollection", "book", "phdthesis"]
    teams = [sorted(set(chance.choices(names, cum_weights=weights, k=chance.randint(1, 5)))) for _ in range(RECORDS)]
    with file.open("w") as out:
        out.write("<dblp>\n")
        for number, team in enumerate(teams):
            kind = chance.choice(kinds)
            authors = "".join(f"<author>{name}</author>" for name in team)
            fields = f"<title>On topic {number}.</title><year>{chance.randint(1970, 2020)}</year>"
            out.write(f'<{kind} key="rec/{number}">{authors}{fields}</{kind}>\n')
        out.write("</dblp>\n")
    return teams


def refined_beside_plain(bench: Bench) -> None:
    file = bench.folder("bibliography") / "dblp.xml"
    teams = [team for team in write_bibliography(file) if len(team) > 1]
    mopsus = bench.mopsus()
    mopsus.run("index", file)
    mopsus.run("refine", "add", "/dblp/*[author = $a][author = $b]")
    # Without a refined path the work grows with the rarer author's records, so both ends are shown.
    records = Counter(name for team in teams for name in team)
    pairs = list(dict.fromkeys((team[0], team[1]) for team in teams))
    prolific = sorted(pairs, key=lambda pair: min(records[name] for name in pair))[-100:]
    compare_refined(bench, mopsus, "the 100 most prolific pairs of co-authors", prolific)
    compare_refined(bench, mopsus, "any pair of co-authors", pairs[:: len(pairs) // 100])


def compare_refined(bench: Bench, mopsus: Mopsus, name: str, pairs: Sequence[tuple[str, str]]) -> None:
    queries = [f"/dblp/*[author = '{first}'][author = '{second}']" for first, second in pairs]
    flags = {"refined": (), "plain": ("--no-refinements",)}
    rounds = bench.by_turns(9, {way: partial(timed, mopsus, queries, 7, *flags[way]) for way in flags})
    pairs_of_answers = zip(rounds["refined"][0], rounds["plain"][0], strict=True)
    same = all(one.items == other.items > 0 for one, other in pairs_of_answers)
    bench.report.check("refined and plain find as many", same, f"{len(queries)} queries")
    took = {way: median(mean(one.warm for one in timings) for timings in rounds[way]) for way in flags}
    against = ("not refined", took["plain"])
    bench.report.mark(f"{name}, refined", took["refined"], "µs", against=against, must=at_most(1 / 5))


def run(bench: Bench) -> None:
    index_beside_scan(bench)
    refined_beside_plain(bench)
    beside_basex(bench)
