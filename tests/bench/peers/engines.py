"""Lucene and Tantivy. Their drivers, in lucene/ and tantivy/, do the same work and speak the same lines.

Each parses the XML itself, on all cores. A record is a document with one field, which has positions and stored text,
and a value for each child of the record. Words are runs of letters and digits, in lower case and folded to ASCII.
"""

import hashlib
import os
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from tests.bench.harness.corpora import Corpus
from tests.bench.harness.places import CACHE, CORES, ROOT, files_in, made_once
from tests.bench.harness.process import Resident
from tests.bench.peers.java import java_command, lucene_jars

HERE = Path(__file__).parent

Collect = Literal["top", "top+count", "count"]


@dataclass(frozen=True)
class Timed:
    microseconds: float
    total: int  # The exact number of matches where they were counted, else the number of hits given.


class Engine(Resident):
    def load(self, corpus: Corpus, index: Path) -> float:
        """Builds and commits an index in an empty folder. Gives the seconds taken, without starting the process."""
        return float(self.ask("load", corpus.path, corpus.record, index, CORES))

    def open_merged(self, index: Path) -> None:
        """Merges the index into one segment, its fastest and smallest form, and opens it for `search`."""
        self.ask("open", index)

    def search(self, collect: Collect, queries: Sequence[str]) -> list[Timed]:
        """Times each query on one thread, from its text to its result. No stored text is read; nothing is cached."""
        pairs = (pair.split(":") for pair in self.ask(collect, *queries).split())
        return [Timed(int(nanoseconds) / 1000, int(total)) for nanoseconds, total in pairs]


def lucene() -> Engine:
    return Engine(java_command(HERE / "lucene/KeywordPeer.java", lucene_jars("analyzers-common")))


def build_tantivy(folder: Path) -> None:
    print("   building the Tantivy driver, which takes some minutes the first time", flush=True)
    cargo = [str(ROOT / "deploy/with-rust"), "cargo", "build", "--quiet", "--release", "--locked"]
    environment = os.environ | {"CARGO_TARGET_DIR": str(CACHE / "cargo")}
    subprocess.run(cargo, cwd=HERE / "tantivy", env=environment, check=True)
    shutil.copy(CACHE / "cargo/release/tantivy-peer", folder)


def tantivy() -> Engine:
    version = hashlib.sha256(b"".join(file.read_bytes() for file in files_in(HERE / "tantivy"))).hexdigest()[:16]
    return Engine([made_once(CACHE / "tantivy" / version, build_tantivy) / "tantivy-peer"])
