"""Indexing office files and HTML, beside recollindex."""

from functools import partial
from pathlib import Path
from statistics import median

from tests.bench.harness.bench import Bench
from tests.bench.harness.mopsus import Mopsus
from tests.bench.harness.places import bytes_in, files_in, shared
from tests.bench.harness.report import at_least
from tests.bench.peers.recoll import Recoll


def compare(bench: Bench, name: str, folder: Path, rounds: int) -> tuple[Mopsus, Recoll]:
    """Times both from an empty index, and gives the last index of each."""
    ours: list[Mopsus] = []
    theirs: list[Recoll] = []

    def index_with_mopsus() -> float:
        ours.append(bench.mopsus())
        return ours[-1].run("index", folder).seconds

    def index_with_recoll() -> float:
        theirs.append(Recoll(bench.folder("recoll")))
        return theirs[-1].index(folder).seconds

    results = bench.by_turns(rounds, {"Mopsus": index_with_mopsus, "recollindex": index_with_recoll})
    speed = {rival: bytes_in(folder) / 1e6 / median(seconds) for rival, seconds in results.items()}
    mark = partial(bench.report.mark, f"{name}: indexing", speed["Mopsus"], "MB/s")
    mark(against=("recollindex", speed["recollindex"]), must=at_least(2))
    documents, files = ours[-1].json("status")["documents"], len(files_in(folder))
    bench.report.check(f"{name}: every file is indexed", documents >= files, f"{documents} documents of {files} files")
    return ours[-1], theirs[-1]


def count_phrases(bench: Bench, folder: Path, mopsus: Mopsus, recoll: Recoll) -> None:
    lines = (folder / "expected.tsv").read_text("utf-8").splitlines()
    cases = [(name, f'"{phrase}"') for name, phrase in (line.split("\t") for line in lines)]
    answers = mopsus.batch("search", [query for _, query in cases], "--mode", "file", "--limit", 1000)
    found = sum(
        any(hit["uri"].startswith((folder / name).as_uri()) for hit in answer["hits"])
        for (name, _), answer in zip(cases, answers, strict=True)
    )
    bench.report.check("office: every phrase is found in its file", found == len(cases), f"{found} of {len(cases)}")
    found_by_recoll = sum(name in recoll.search(query, "-n", "1000").stdout for name, query in cases)
    bench.report.figure("office: phrases that Recoll finds, with the helper programs here", found_by_recoll, "phrases")


def run(bench: Bench) -> None:
    rounds = 1 if bench.quick else 3
    compare(bench, "html", bench.corpus("html").path, rounds)
    office = shared("data/office").resolve()
    count_phrases(bench, office, *compare(bench, "office", office, rounds))
