"""One whole search process on html, from its start to its last line, beside recollq."""

from functools import partial
from statistics import median

from tests.bench.harness.bench import Bench
from tests.bench.harness.report import at_most
from tests.bench.peers.recoll import Recoll

QUERIES = (
    "socket timeout",
    "dictionary",
    "context manager",
    "regular expression",
    "unicode normalization",
    "thread lock",
    "decimal rounding",
    "subprocess pipe",
    "exception",
    '"keyword argument"',
)


def run(bench: Bench) -> None:
    mopsus = bench.indexed("html")
    recoll = Recoll(bench.folder("recoll"))
    recoll.index(bench.corpus("html").path)

    seconds: dict[str, list[float]] = {"Mopsus": [], "recollq": [], "recollq -A": []}
    answered = 0
    for query in QUERIES:
        rivals = {
            "Mopsus": partial(mopsus.run, "search", query),
            "recollq": partial(recoll.search, query),
            "recollq -A": partial(recoll.search, query, "-A"),
        }
        results = bench.by_turns(7, rivals)
        for name, rounds in results.items():
            seconds[name].append(median(finished.seconds for finished in rounds))
        answered += all(".html" in rounds[0].stdout for rounds in results.values())

    took = {name: 1000 * sum(times) / len(times) for name, times in seconds.items()}
    mark = partial(bench.report.mark, "a process, with snippets", took["Mopsus"], "ms")
    mark(against=("recollq", took["recollq"]), must=at_most(1), goal=at_most(1 / 3))
    mark(against=("recollq -A", took["recollq -A"]))
    bench.report.check("both show hits", answered == len(QUERIES), f"{answered} of {len(QUERIES)} queries")
