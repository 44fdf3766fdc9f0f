"""The program under test, used only through its command line."""

import json
import re
import select
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tests.bench.harness import process
from tests.bench.harness.places import bytes_in

Answer = dict[str, Any]


@dataclass(frozen=True)
class Daemon:
    pid: int
    ready: str  # The line that it printed once serving.


@dataclass(frozen=True)
class Mopsus:
    """The program with one data folder."""

    program: Path
    data: Path

    def command(self, *arguments: object) -> list[str]:
        return [str(word) for word in (self.program, "--data", self.data, *arguments)]

    def run(self, *arguments: object, stdin: str = "") -> process.Finished:
        return process.run(self.command(*arguments), stdin=stdin)

    def json(self, *arguments: object) -> Answer:
        answer: Answer = json.loads(self.run(*arguments, "--json").stdout)
        return answer

    def batch(self, command: str, queries: Sequence[str], *flags: object, warm_up: bool = False) -> list[Answer]:
        """Answers all queries in one process. With `warm_up`, they are asked twice and the second answers given."""
        asked = [*queries, *queries] if warm_up else queries
        output = self.run(command, "--batch", "-", "--json", *flags, stdin="".join(f"{query}\n" for query in asked))
        lines = re.findall(r"[^\n]+", output.stdout)
        if len(lines) != len(asked):
            raise RuntimeError(f"{len(asked)} queries got {len(lines)} answers")
        return [json.loads(line) for line in lines[-len(queries) :]]

    def size(self) -> int:
        return bytes_in(self.data)

    @contextmanager
    def serving(self, command: str, *arguments: object) -> Iterator[Daemon]:
        """Runs `node` or `router` for the length of a `with` block, which starts once it is ready."""
        log = self.data.with_name(f"{self.data.name}.log")
        with (
            log.open("a") as errors,
            subprocess.Popen(self.command(command, *arguments), stdout=subprocess.PIPE, stderr=errors) as daemon,
        ):
            try:
                assert daemon.stdout
                line = daemon.stdout.readline().decode() if select.select([daemon.stdout], [], [], 600)[0] else ""
                if not line.startswith("ready"):
                    raise RuntimeError(f"mopsus {command} did not get ready: {line}{log.read_text()[-2000:]}")
                yield Daemon(daemon.pid, line.strip())
            finally:
                daemon.terminate()
                try:
                    daemon.wait(60)
                finally:
                    daemon.kill()
