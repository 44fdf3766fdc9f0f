"""What a module of marks is given. A module is a file in marks/ with a one-line docstring and `run(bench)`."""

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from tests.bench.harness import corpora
from tests.bench.harness.mopsus import Mopsus
from tests.bench.harness.report import Report

Result = TypeVar("Result")


@dataclass
class Bench:
    program: Path
    corpora_folder: Path
    scratch: Path
    report: Report
    quick: bool  # Rough figures are enough: use one round and less data.
    soak: bool  # Run soaks at their full length; otherwise keep them to some seconds.
    _indexed: dict[str, Mopsus] = field(default_factory=dict)

    def corpus(self, name: str) -> corpora.Corpus:
        """Gives prose, lists, help or html, fetching it the first time. It must not be changed."""
        return corpora.corpus(name, self.corpora_folder)

    def folder(self, name: str) -> Path:
        """Makes an empty folder that goes when the run ends."""
        return Path(tempfile.mkdtemp(prefix=f"{name}-", dir=self.scratch))

    def mopsus(self) -> Mopsus:
        """Gives the program with an empty data folder."""
        return Mopsus(self.program, self.folder("data"))

    def indexed(self, corpus: str) -> Mopsus:
        """Gives the program with a corpus indexed. Modules share it, so they must not change it."""
        if corpus not in self._indexed:
            mopsus = self.mopsus()
            mopsus.run("index", self.corpus(corpus).path)
            self._indexed[corpus] = mopsus
        return self._indexed[corpus]

    def by_turns(self, rounds: int, rivals: Mapping[str, Callable[[], Result]]) -> dict[str, list[Result]]:
        """Runs each rival once a round, so that a busy spell of the machine falls on all of them."""
        results: dict[str, list[Result]] = {name: [] for name in rivals}
        for _ in range(1 if self.quick else rounds):
            for name, measure in rivals.items():
                results[name].append(measure())
        return results
