"""Keyword queries for a corpus, by class."""

import random
import re
from collections import defaultdict

from tests.bench.harness.corpora import Corpus
from tests.bench.harness.places import Skip, files_in, shared

PER_CLASS = 100


def generated(corpus: Corpus) -> dict[str, list[str]]:
    """Draws seeded queries from the corpus's own texts, so that words are as common as they are in the text."""
    chance = random.Random(1)
    files = files_in(corpus.path)
    sources = (re.sub(r"(?s)<!--.*?-->", "", file.read_text("utf-8")) for file in chance.sample(files, len(files) // 6))
    texts = (text.lower() for source in sources for text in re.findall(r">([^<]+)<", source))
    runs = [run.split() for text in texts for run in re.findall(r"(?<![^ ])(?:[a-z]{2,} ){4,}", text)]
    long_words = [word for run in runs for word in run if len(word) >= 4]

    def phrase() -> str:
        run = chance.choice(runs)
        start = chance.randrange(len(run) - 2)
        return " ".join(run[start : start + chance.randint(2, 3)])

    def some_words() -> list[str]:
        return chance.sample(chance.choice(runs), chance.randint(2, 4))

    return {
        "term": chance.choices([word for run in runs for word in run if len(word) >= 3], k=PER_CLASS),
        "and": [" ".join(some_words()) for _ in range(PER_CLASS)],
        "or": [" OR ".join(some_words()) for _ in range(PER_CLASS)],
        "phrase": [f'"{phrase()}"' for _ in range(PER_CLASS)],
        "prefix": [f"{word[:4]}*" for word in chance.choices(long_words, k=PER_CLASS)],
    }


def prose_queries(corpus: Corpus) -> dict[str, list[str]]:
    try:
        lines = shared("queries/prose.tsv").read_text("utf-8").splitlines()
    except Skip as reason:
        print(f"   {reason}: using generated queries")
        return generated(corpus)
    classes = defaultdict(list)
    for line in lines:
        name, query = line.split("\t")
        classes[name].append(query)
    return classes
