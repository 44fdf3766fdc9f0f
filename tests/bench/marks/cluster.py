"""A query through a router, its cost at 3, 10 and 50 nodes, and 64 clients at once."""

import random
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

from tests.bench.harness import places, process
from tests.bench.harness.bench import Bench
from tests.bench.harness.mopsus import Answer, Mopsus
from tests.bench.harness.report import at_most

CLIENTS = 64
ROUND_TRIP = Path(__file__).parents[1] / "peers" / "curve" / "round_trip.cc"


@dataclass
class Member:
    mopsus: Mopsus
    pid: int

    def metric(self, name: str) -> float:
        return float(re.findall(rf"^mopsus_{name} (\S+)$", self.mopsus.run("metrics").stdout, re.MULTILINE)[0])


class Cluster:
    """A router on loopback, and the nodes that have joined it."""

    def __init__(self, bench: Bench, stack: ExitStack) -> None:
        self.stack = stack
        self.nodes: list[Member] = []
        self.router = self._start(bench.mopsus(), "router", "--name", "router")

    def add(self, mopsus: Mopsus) -> None:
        code = self.router.mopsus.run("invite").stdout.strip()
        self.nodes.append(self._start(mopsus, "node", "--name", f"node{len(self.nodes):02}", "--join", code))

    def ask(self, queries: list[str]) -> list[Answer]:
        return self.router.mopsus.batch("search", queries)

    def _start(self, mopsus: Mopsus, *arguments: str) -> Member:
        daemon = self.stack.enter_context(mopsus.serving(*arguments, "--listen", "127.0.0.1:0", "--http", "off"))
        return Member(mopsus, daemon.pid)


def essence(answer: Answer) -> Answer:
    return {key: value for key, value in answer.items() if key != "took_us"}


def routing(bench: Bench) -> None:
    lines = places.shared("queries/prose.tsv").read_text(encoding="utf-8").splitlines()
    queries = [line.split("\t")[1] for line in lines if "\t" in line and not line.startswith("#")]
    bare = bench.folder("curve") / "round_trip"
    process.run(["clang++-14", "-std=c++20", "-O2", str(ROUND_TRIP), "-lzmq", "-o", str(bare)])
    node = bench.mopsus()
    node.run("index", bench.corpus("prose").path, "--share")
    with ExitStack() as stack:
        cluster = Cluster(bench, stack)
        cluster.add(node)
        same = list(map(essence, cluster.ask(queries))) == list(map(essence, node.batch("search", queries)))
        took = bench.by_turns(
            7,
            {
                "local": lambda: median(answer["took_us"] for answer in node.batch("search", queries)),
                "routed": lambda: median(answer["took_us"] for answer in cluster.ask(queries)),
                "bare": lambda: float(process.run([str(bare)]).stdout),
            },
        )
    local, routed, trip = (median(took[name]) for name in ("local", "routed", "bare"))
    bench.report.check("routed answers equal local ones", same, f"{len(queries)} queries")
    bench.report.figure("a local query on prose", local, "µs")
    bench.report.figure("a bare CURVE round trip", trip, "µs")
    bench.report.mark(
        "the query through a router", routed, "µs", against=("local+4 trips", local + 4 * trip), must=at_most(1)
    )


def node_with_notes(bench: Bench, seed: int) -> Mopsus:
    """Every node gets as many words, so that the work of a query grows as the cluster does."""
    choose = random.Random(seed)
    words = [f"word{rank}" for rank in range(2000)]
    weights = [1 / (rank + 1) for rank in range(len(words))]
    notes = "".join(f"<note>{' '.join(choose.choices(words, weights, k=20))}</note>" for _ in range(2000))
    file = bench.folder("notes") / "notes.xml"
    file.write_text(f"<notes>{notes}</notes>", encoding="utf-8")
    mopsus = bench.mopsus()
    mopsus.run("index", file, "--share")
    return mopsus


def cost(cluster: Cluster, queries: list[str]) -> tuple[dict[str, float], bool]:
    """Gives the costs of one query, and whether all answers were complete."""

    def counters() -> list[float]:
        router = cluster.router
        nodes = sum(node.metric("cpu_seconds_total") for node in cluster.nodes)
        traffic = router.metric("sent_bytes_total") + router.metric("received_bytes_total")
        return [nodes * 1e6, router.metric("cpu_seconds_total") * 1e6, traffic]

    cluster.ask(queries[:50])
    before = counters()
    answers = cluster.ask(queries)
    nodes, router, traffic = ((end - start) / len(queries) for start, end in zip(before, counters(), strict=True))
    latency = median(answer["took_us"] for answer in answers)
    complete = not any(answer["partial"] for answer in answers)
    return {"CPU": nodes + router, "router's CPU": router, "bytes": traffic, "latency": latency}, complete


def soak(bench: Bench, cluster: Cluster, queries: list[str]) -> None:
    seconds = 300 if bench.soak else 15
    expected = dict(zip(queries, map(essence, cluster.ask(queries)), strict=True))
    start = time.monotonic()

    def client(seed: int) -> list[bool]:
        choose = random.Random(seed)
        right: list[bool] = []
        while time.monotonic() < start + seconds:
            asked = choose.sample(queries, 50)
            right += [essence(got) == expected[query] for query, got in zip(asked, cluster.ask(asked), strict=True)]
        return right

    heap = []
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [pool.submit(client, seed) for seed in range(CLIENTS)]
        while time.monotonic() < start + seconds:
            heap.append(sum(process.memory_of(member.pid)["RssAnon"] for member in (cluster.router, *cluster.nodes)))
            time.sleep(seconds / 60)
        right = [verdict for finished in clients for verdict in finished.result()]
    third = len(heap) // 3
    middle, last = (mean(part) / 1e6 for part in (heap[third : 2 * third], heap[2 * third :]))
    bench.report.check(
        f"{CLIENTS} clients for {seconds} s", all(right), f"{right.count(False)} wrong of {len(right):,}"
    )
    bench.report.figure("their queries a second", len(right) / (time.monotonic() - start), "/s")
    bench.report.mark("all heaps in the last third", last, "MB", against=("the middle", middle), must=at_most(1.1))


def growth(bench: Bench) -> None:
    queries = [f"word{rank % 40} word{rank}" if rank % 2 else f"word{rank}" for rank in range(40, 540)]
    costs: dict[int, dict[str, float]] = {}
    with ExitStack() as stack:
        cluster = Cluster(bench, stack)
        for count in (3, 10) if bench.quick else (3, 10, 50):
            while len(cluster.nodes) < count:
                cluster.add(node_with_notes(bench, len(cluster.nodes)))
            rounds = [cost(cluster, queries) for _ in range(1 if bench.quick else 3)]
            costs[count] = {name: median(figures[name] for figures, _ in rounds) for name in rounds[0][0]}
            bench.report.check(f"{count} nodes all answer", all(complete for _, complete in rounds))
            for name, value in costs[count].items():
                label, unit = f"{count} nodes: {name} a query", "B" if name == "bytes" else "µs"
                if count > 3 and name in ("CPU", "bytes"):
                    bench.report.mark(label, value, unit, against=("3 nodes", costs[3][name]), must=at_most(count / 3))
                else:
                    bench.report.figure(label, value, unit)
            if count == 3:
                soak(bench, cluster, queries)


def run(bench: Bench) -> None:
    growth(bench)
    routing(bench)
