"""Running and measuring other programs."""

import os
import select
import shlex
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Finished:
    stdout: str
    stderr: str
    seconds: float
    cpu_seconds: float
    peak_bytes: int  # Resident memory, mapped files included.
    heap_bytes: int  # The most anonymous memory seen in any sample.


def memory_of(pid: int) -> dict[str, int]:
    """Gives a live process's VmHWM, VmRSS, RssAnon and the like, in bytes."""
    rows = (line.split() for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return {row[0].rstrip(":"): int(row[1]) * 1024 for row in rows if row[-1] == "kB"}


def run(
    command: Command, *, stdin: str = "", env: Mapping[str, str] | None = None, limit: float = 1800, pause: float = 0.02
) -> Finished:
    """Runs a program to its end, with `env` added to the environment. Raises if it fails or outlasts the limit.

    Its memory is sampled after each `pause`. A short one misses no peak, but takes time from the program.
    """
    words = [str(word) for word in command]
    environment = {**os.environ, **(env or {})}
    peak = heap = 0
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        given.write(stdin.encode())
        given.seek(0)
        start = time.perf_counter()
        process = subprocess.Popen(words, stdin=given, stdout=out, stderr=errors, env=environment)
        ended = os.pidfd_open(process.pid)
        try:
            # The kernel's own ru_maxrss would count this interpreter's memory too, which the child had until exec.
            while not select.select([ended], [], [], pause)[0]:
                memory = memory_of(process.pid)
                peak, heap = max(peak, memory.get("VmHWM", 0)), max(heap, memory.get("RssAnon", 0))
                if time.perf_counter() - start > limit:
                    raise TimeoutError(f"{shlex.join(words)} ran for more than {limit} s")
            seconds = time.perf_counter() - start
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            os.close(ended)
            process.kill()
            process.wait()
        out.seek(0)
        errors.seek(0)
        stdout, stderr = out.read().decode(errors="replace"), errors.read().decode(errors="replace")
    if process.returncode != 0:
        raise RuntimeError(f"{shlex.join(words)} ended with {process.returncode}: {(stderr or stdout)[-2000:]}")
    return Finished(stdout, stderr, seconds, usage.ru_utime + usage.ru_stime, peak, heap)


class Resident:
    """A peer that stays running, and so warm: it answers each line of tab-separated fields with one line."""

    def __init__(self, command: Command) -> None:
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")

    def ask(self, *fields: object) -> str:
        assert self.process.stdin and self.process.stdout
        print(*fields, sep="\t", file=self.process.stdin, flush=True)
        answer: str = self.process.stdout.readline()
        if not answer:
            raise RuntimeError(f"{self.process.args!r} ended with {self.process.wait()} on {fields[0]}")
        return answer.rstrip("\n")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.communicate()
