"""Runs clang-tidy on the named files, skipping those that it has already found clean.

A source counts as unchanged while its text, the project headers that it includes, its flags and the checks are. Paths
are taken relative to the checkout, so all checkouts share the results.

Most of clang-tidy's time goes into the standard and library headers, so a folder's files are first checked as one
unit. Only a clean unit is believed: a file that the unit complains of is checked again alone, since the complaint may
be no more than two files using one private name.
"""

import argparse
import bisect
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
TIDY = "clang-tidy-14"
INCLUDE = re.compile(rb'^\s*#\s*include\s*"([^"]+)"', re.MULTILINE)


@dataclass(frozen=True)
class Source:
    path: Path
    flags: tuple[str, ...]
    stamp: Path  # Exists once this very text has been found clean.


@functools.cache
def direct_includes(path: Path) -> tuple[Path, ...]:
    names = [name.decode() for name in INCLUDE.findall(path.read_bytes())]
    places = (folder / name for name in names for folder in (path.parent, ROOT, BUILD))
    return tuple(place.resolve() for place in places if place.is_file())


@functools.cache
def with_includes(path: Path) -> frozenset[Path]:
    found, pending = {path}, [path]
    while pending:
        new = set(direct_includes(pending.pop())) - found
        found |= new
        pending.extend(new)
    return frozenset(found)


def read_sources(cache: Path) -> dict[Path, Source]:
    checks = (ROOT / ".clang-tidy").read_bytes() + Path("/usr/bin", TIDY).resolve().stat().st_mtime_ns.to_bytes(8)
    sources = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        path = Path(entry["file"])
        if path.is_relative_to(BUILD) or not path.exists():
            continue
        words = shlex.split(entry["command"])
        flags = tuple(words[1 : words.index("-o")])
        digest = hashlib.sha256(checks + " ".join(flags).replace(str(ROOT), "").encode())
        for part in sorted(with_includes(path)):
            digest.update(os.path.relpath(part, ROOT).encode() + b"\0" + part.read_bytes())
        sources[path] = Source(path, flags, cache / digest.hexdigest())
    return sources


def run_tidy(path: Path, flags: tuple[str, ...]) -> subprocess.CompletedProcess[str]:
    command = [TIDY, "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(path), "--", *flags, "-ferror-limit=0"]
    return subprocess.run(command, cwd=BUILD, capture_output=True, text=True, errors="replace", check=False)


def suspects_in_unit(sources: list[Source]) -> list[Source]:
    """Checks the sources as one file. Gives those that it complains of, or all if it cannot tell which."""
    texts = [source.path.read_bytes() + b"\n" for source in sources]
    first_lines = [1]
    for text in texts[:-1]:
        first_lines.append(first_lines[-1] + text.count(b"\n"))
    with tempfile.NamedTemporaryFile(suffix=".cc") as unit:
        unit.write(b"".join(texts))
        unit.flush()
        result = run_tidy(Path(unit.name), (*sources[0].flags, "-iquote", str(sources[0].path.parent)))
    if result.returncode == 0:
        return []
    lines = re.findall(rf"^{re.escape(unit.name)}:(\d+):\d+: error", result.stdout, re.MULTILINE)
    return [sources[at] for at in sorted({bisect.bisect(first_lines, int(line)) - 1 for line in lines})] or sources


def check(sources: list[Source]) -> bool:
    """Checks sources that share a folder and flags, and prints what is wrong with them."""
    suspects = suspects_in_unit(sources) if len(sources) > 1 else sources
    if not suspects:
        for source in sources:
            source.stamp.touch()
        return True
    others = [source for source in sources if source not in suspects]
    if others:
        return all([check(others), check(suspects)])
    clean = True
    for source in suspects:
        result = run_tidy(source.path, source.flags)
        if result.returncode == 0:
            source.stamp.touch()
        else:
            print(result.stdout or result.stderr, end="", flush=True)
            clean = False
    return clean


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    sources = read_sources(arguments.cache)
    named = {file.resolve() for file in arguments.files}

    unbuilt = sorted(path for path in named if path.suffix == ".cc" and path not in sources)
    for path in unbuilt:
        print(f"{path}: no target builds it (if it is new, run: cmake --preset release -DMOPSUS_TESTS=ON)")
    chosen = [source for path, source in sources.items() if path in named]
    # A header is checked as part of a source that includes it.
    for header in sorted(named.difference(*(with_includes(source.path) for source in chosen))):
        chosen += [source for path, source in sources.items() if header in with_includes(path)][:1]

    groups: dict[tuple[Path, tuple[str, ...]], list[Source]] = defaultdict(list)
    for source in dict.fromkeys(chosen):
        if not source.stamp.exists():
            groups[source.path.parent, source.flags].append(source)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        clean = list(pool.map(check, sorted(groups.values(), key=len, reverse=True)))
    return 0 if all(clean) and not unbuilt else 1


if __name__ == "__main__":
    sys.exit(main())
