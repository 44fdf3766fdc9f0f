"""The live index: save to searchable, writes, idle time, queries during a merge, and very large loads."""

import itertools
import json
import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

from tests.bench.harness import places, process
from tests.bench.harness.bench import Bench
from tests.bench.harness.mopsus import Mopsus
from tests.bench.harness.report import at_least, at_most

MB = 1_000_000
QUERIES = ("love death", "river", '"the same"', "water OR fire", "king queen", "hors*", "small bird", "ancient law")
serials = itertools.count()


def p99(values: list[float]) -> float:
    return sorted(values)[(len(values) * 99 + 99) // 100 - 1]


def wait_until(condition: Callable[[], bool], pause: float) -> None:
    limit = time.monotonic() + 600
    while not condition():
        if time.monotonic() > limit:
            raise TimeoutError("the node did not get there in ten minutes")
        time.sleep(pause)


def searcher(mopsus: Mopsus) -> process.Resident:
    return process.Resident(mopsus.command("search", "--local", "--json", "--batch", "-"))


def save_and_find(search: process.Resident, file: Path, play: bytes) -> float:
    """Gives the milliseconds from opening the file to a search that finds the new version."""
    word = f"saved{next(serials)}x"
    content = play.replace(b"</TITLE>", f" {word}</TITLE>".encode(), 1)
    start = time.perf_counter()
    file.write_bytes(content)
    wait_until(lambda: bool(json.loads(search.ask(word))["hits"]), 0.0005)
    return 1000 * (time.perf_counter() - start)


def index_files(mopsus: Mopsus) -> dict[Path, tuple[int, int]]:
    return {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in places.files_in(mopsus.data / "index")}


def cpu_seconds(pid: int) -> float:
    return sum(int(task.read_text().split()[0]) for task in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def measure_saves(bench: Bench, mopsus: Mopsus, beside: str, saves: int) -> None:
    hamlet = places.shared("data/shakespeare/hamlet.xml")
    file = Path(shutil.copyfile(hamlet, bench.folder("saves") / "hamlet.xml"))
    play = hamlet.read_bytes()
    with mopsus.serving("node", file.parent, "--http", "off") as node, searcher(mopsus) as search:
        save_and_find(search, file, play)
        wait_until(lambda: not any(map(mopsus.json("status").get, ("merging", "backlog"))), 0.5)
        time.sleep(0.5)  # The log of the catalog may still be turning into a table.
        before = index_files(mopsus)
        took, parsed = [], []
        for save in range(saves):
            took.append(save_and_find(search, file, play))
            if save % 10 == 0:
                start = time.perf_counter()
                subprocess.run(["xmllint", "--noout", hamlet], check=True)
                parsed.append(1000 * (time.perf_counter() - start))
        against = ("xmllint --noout", median(parsed))
        bench.report.mark(f"save to searchable{beside}, p99", p99(took), "ms", against=against, must=at_most(5))
        bench.report.figure(f"save to searchable{beside}, median", median(took), "ms")
        bench.report.check(f"{saves:,} re-saves write nothing", index_files(mopsus) == before)

        seconds = 4 if bench.quick else 10
        used = cpu_seconds(node.pid)
        time.sleep(seconds)
        share = 100 * (cpu_seconds(node.pid) - used) / seconds
        bench.report.mark(f"an idle node{beside}", share, "% of a core", must=at_most(0.1))


def measure_merging(bench: Bench) -> None:
    mopsus = bench.mopsus()
    mopsus.run("index", bench.corpus("prose").path, "--update", "manual")
    mopsus.run("pause")
    # Every segment is then due for rewriting as soon as the node resumes.
    (mopsus.data / "settings.toml").write_text('[merger]\nrewrite_after = "1s"\n')
    with mopsus.serving("node", "--http", "off"), searcher(mopsus) as search:

        def one_round() -> list[float]:
            return [json.loads(search.ask(query))["took_us"] for query in QUERIES * 10]

        one_round()
        quiet = [took for _ in range(20) for took in one_round()]
        mopsus.run("resume")
        wait_until(lambda: any(map(mopsus.json("status").get, ("merging", "merges"))), 0.01)
        merging: list[float] = []
        while len(merging) < 10 * len(quiet):
            times = one_round()
            if not mopsus.json("status")["merging"]:
                break
            merging += times
    bench.report.check("queries ran during a merge", len(merging) >= 100, f"{len(merging):,} of them")
    if merging:
        bench.report.mark(
            "query p99 during a merge", p99(merging), "µs", against=("quiet", p99(quiet)), must=at_most(2)
        )


def entries(bench: Bench) -> Iterator[bytes]:
    """Gives the records of `prose` over and over, each with an attribute that no other has."""
    texts = (file.read_bytes() for file in places.files_in(bench.corpus("prose").path))
    bodies = [body for text in texts for body in re.findall(rb"<entry>(.*?)</entry>", text, re.DOTALL)]
    return (b'<entry id="e%d">%s</entry>\n' % pair for pair in enumerate(itertools.cycle(bodies)))


def write_one_file(bench: Bench, folder: Path, megabytes: int) -> None:
    with (folder / "large.xml").open("wb") as file:
        file.write(b"<entries>\n")
        records = entries(bench)
        while file.tell() < megabytes * MB:
            file.writelines(itertools.islice(records, 1000))
        file.write(b"</entries>\n")


def write_small_files(bench: Bench, folder: Path, count: int) -> None:
    records = entries(bench)
    for number in range(count):
        if number % 500 == 0:
            (folder / str(number // 500)).mkdir()
        body = b"".join(itertools.islice(records, 3))
        (folder / str(number // 500) / f"{number}.xml").write_bytes(b"<note>%s</note>" % body)


def measure_load(bench: Bench, mopsus: Mopsus, name: str, write: Callable[[Bench, Path, int], None], size: int) -> None:
    rates = []
    for program, amount in ((bench.mopsus(), size // 10), (mopsus, size)):
        folder = bench.folder("load")
        write(bench, folder, amount)
        os.sync()
        finished = program.run("index", folder, "--update", "manual")
        rates.append(places.bytes_in(folder) / MB / finished.seconds)
        shutil.rmtree(folder)
    bench.report.mark(f"loading {name}", rates[1], "MB/s", against=("a tenth", rates[0]), must=at_least(0.7))
    bench.report.mark(f"heap for {name}", finished.heap_bytes / MB, "MB", must=at_most(512))


def run(bench: Bench) -> None:
    megabytes, files = (2000, 200_000) if bench.soak else (50, 10_000) if bench.quick else (300, 50_000)
    large = bench.mopsus()
    measure_load(bench, large, f"one file of {megabytes:,} MB", write_one_file, megabytes)
    measure_load(bench, large, f"{files:,} small files", write_small_files, files)
    measure_merging(bench)
    measure_saves(bench, bench.mopsus(), "", 200 if bench.quick else 1000)
    measure_saves(bench, large, f" beside {large.size() // MB:,} MB", 200 if bench.quick else 500)
