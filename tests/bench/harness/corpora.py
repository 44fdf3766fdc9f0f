"""Real corpora, laid out from Debian packages."""

import base64
import gzip
import html
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from tests.bench.harness.places import bytes_in, files_in, made_once

ENTRIES_PER_FILE = 1000
CONTROLS_AS_SPACES = {code: " " for code in range(32) if chr(code) not in "\t\n"}


@dataclass(frozen=True)
class Corpus:
    name: str
    path: Path
    record: str  # The element that is one document for Lucene and Tantivy.

    @cached_property
    def size(self) -> int:
        return bytes_in(self.path)

    def repeated(self, times: int, folder: Path) -> "Corpus":
        """Lays the corpus out several times over under `folder`."""
        for copy in range(times):
            shutil.copytree(self.path, folder / f"copy{copy}")
        return Corpus(f"{self.name} ×{times}", folder, self.record)


def keep_files(suffix: str, unpacked: Path, corpus: Path) -> None:
    for file in files_in(unpacked):
        if file.suffix == suffix and not file.is_symlink():
            os.renames(file, corpus / file.relative_to(unpacked))


def dictd_number(digits: str) -> int:
    return int.from_bytes(base64.b64decode(digits.rjust(8, "A")))


def entry_as_xml(headword: str, definition: bytes) -> str:
    blocks = re.split(r"\n\s*\n", definition.decode("latin-1").translate(CONTROLS_AS_SPACES))
    fields = [("head", headword)] + [("p", " ".join(words)) for block in blocks if (words := block.split())]
    return "<entry>" + "".join(f"<{tag}>{html.escape(text, quote=False)}</{tag}>" for tag, text in fields) + "</entry>"


def dictionary_as_xml(unpacked: Path, corpus: Path) -> None:
    """Turns a dictd database into <entry> records. A definition with several headwords goes under the first."""
    definitions = gzip.decompress((unpacked / "gcide.dict.dz").read_bytes())
    rows = [line.split("\t") for line in (unpacked / "gcide.index").read_text("latin-1").splitlines()]
    headwords = {
        (dictd_number(row[1]), dictd_number(row[2])): row[0]
        for row in reversed(rows)
        if not row[0].startswith("00-")  # The database's own description.
    }
    places = sorted(headwords)
    for number, first in enumerate(range(0, len(places), ENTRIES_PER_FILE)):
        with (corpus / f"part{number:03}.xml").open("w", encoding="utf-8") as file:
            print("<dictionary>", file=file)
            for offset, length in places[first : first + ENTRIES_PER_FILE]:
                print(entry_as_xml(headwords[offset, length], definitions[offset : offset + length]), file=file)
            print("</dictionary>", file=file)


@dataclass(frozen=True)
class Recipe:
    package: str
    folder: str
    record: str
    lay_out: Callable[[Path, Path], None]

    def fetch(self, corpus: Path) -> None:
        print(f"   fetching {self.package}", flush=True)
        with tempfile.TemporaryDirectory(dir=corpus.parent) as work:
            subprocess.run(["apt-get", "-qq", "-oAPT::Sandbox::User=", "download", self.package], cwd=work, check=True)
            subprocess.run(["dpkg-deb", "--extract", *Path(work).glob("*.deb"), work], check=True)
            self.lay_out(Path(work, self.folder), corpus)


RECIPES = {
    "prose": Recipe("dict-gcide", "usr/share/dictd", "entry", dictionary_as_xml),
    "lists": Recipe("mame-data", "usr/share/games/mame/hash", "software", partial(keep_files, ".xml")),
    "help": Recipe("gnome-user-docs", "usr/share/help", "page", partial(keep_files, ".page")),
    "html": Recipe("python3.11-doc", "usr/share/doc/python3.11/html", "html", partial(keep_files, ".html")),
}


def corpus(name: str, corpora: Path) -> Corpus:
    recipe = RECIPES[name]
    return Corpus(name, made_once(corpora / name, recipe.fetch), recipe.record)
