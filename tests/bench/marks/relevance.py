"""Ranking quality on the Cranfield collection, beside Lucene's BM25 with its English analyser."""

import math
import re
from collections import defaultdict
from pathlib import Path
from statistics import mean
from xml.etree import ElementTree

from tests.bench.harness.bench import Bench
from tests.bench.harness.places import shared
from tests.bench.harness.process import Resident
from tests.bench.harness.report import at_least
from tests.bench.peers import engines
from tests.bench.peers.java import java_command, lucene_jars


def words_of(element: ElementTree.Element) -> str:
    return " ".join(" ".join(element.itertext()).split())


def read_judgements(path: Path) -> dict[int, set[str]]:
    """Gives the relevant documents of each topic. Topics are numbered by their place in the file of queries."""
    relevant = defaultdict(set)
    for topic, _, document, grade in map(str.split, path.read_text().strip().splitlines()):
        if int(grade) > 0:
            relevant[int(topic) - 1].add(document)
    return relevant


def ndcg_at_10(ranking: list[str], relevant: set[str]) -> float:
    discounts = [1 / math.log2(rank + 2) for rank in range(10)]
    gained = sum(discount for discount, document in zip(discounts, ranking, strict=False) if document in relevant)
    return gained / sum(discounts[: len(relevant)])


def run(bench: Bench) -> None:
    cranfield = shared("data/cranfield")
    collection = f"<docs>{(cranfield / 'cran.all.1400.xml').read_text()}</docs>"
    documents = list(ElementTree.fromstring(collection))
    ids = [document.findtext("docno", "").strip() for document in documents]
    topics = [words_of(title) for title in ElementTree.parse(cranfield / "cran.qry.xml").iter("title")]
    relevant = read_judgements(cranfield / "cranqrel.trec.txt")

    folder = bench.folder("cranfield")
    (folder / "cranfield.xml").write_text(collection)
    mopsus = bench.mopsus()
    mopsus.run("index", folder)
    # The topics are prose: their brackets, hyphens and question marks are not operators.
    queries = [" ".join(re.findall(r"\w+", topic)) for topic in topics]
    answers = mopsus.batch("search", queries, "--any", "--stem", "en", "--return", "doc", "--no-snippets")
    ours = [[ids[int(hit["dewey"].split(".")[1]) - 1] for hit in answer["hits"]] for answer in answers]

    with Resident(java_command(engines.HERE / "lucene/RelevancePeer.java", lucene_jars("analyzers-common"))) as lucene:
        for document_id, document in zip(ids, documents, strict=True):
            lucene.ask("add", document_id, words_of(document))
        theirs = [lucene.ask("rank", topic).split() for topic in topics]

    mine, other = (mean(ndcg_at_10(ranks[topic], relevant[topic]) for topic in relevant) for ranks in (ours, theirs))
    bench.report.mark("nDCG@10", mine, "", against=("Lucene", other), must=at_least(1), goal=at_least(1.1))
