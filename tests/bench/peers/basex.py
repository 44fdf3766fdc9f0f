"""BaseX, kept running so that it can be warmed up."""

from pathlib import Path

from tests.bench.harness.corpora import Corpus
from tests.bench.harness.places import bytes_in
from tests.bench.harness.process import Resident
from tests.bench.peers.java import JARS, java_command


class BaseX(Resident):
    def __init__(self, home: Path) -> None:
        """Starts it with its databases in `home`, an empty folder."""
        java, *arguments = java_command(Path(__file__).with_name("basex") / "BaseXPeer.java", [JARS / "basex.jar"])
        super().__init__([java, f"-Dorg.basex.path={home}/", *arguments])
        self.home = home

    def execute(self, command: str) -> float:
        """Runs one command, such as `OPEN prose` or `SET CHOP true`, and gives the seconds that it took."""
        return float(self.ask("execute", command))

    def create(self, corpus: Corpus) -> float:
        """Builds and opens a database with text, attribute and full-text indexes. Gives the seconds taken."""
        for setting in ("FTINDEX true", "CHOP false", "INTPARSE true", "XINCLUDE false", "CREATEFILTER *.xml,*.page"):
            self.execute(f"SET {setting}")
        return self.execute(f"CREATE DB {corpus.name} {corpus.path}")

    def size(self, corpus: Corpus) -> int:
        return bytes_in(self.home / "data" / corpus.name)

    def query(self, expression: str) -> tuple[int, float]:
        """Evaluates on the open database, taking each item's string value. Gives the items' count and the seconds."""
        items, seconds = self.ask("query", expression).split()
        return int(items), float(seconds)
