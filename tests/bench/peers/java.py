"""Compiles and starts the peers that are written in Java."""

import hashlib
from pathlib import Path

from tests.bench.harness import process
from tests.bench.harness.places import CACHE, made_once

JARS = Path("/usr/share/java")


def lucene_jars(*modules: str) -> list[Path]:
    return [max(JARS.glob(f"lucene-{module}-8*.jar")) for module in ("core", *modules)]


def java_command(source: Path, jars: list[Path]) -> list[str]:
    """Gives the command that runs the class in `source`, which may use the classes in the files beside it."""
    texts = b"".join(file.read_bytes() for file in sorted(source.parent.glob("*.java")))
    libraries = ":".join(map(str, jars))

    def compile_into(classes: Path) -> None:
        process.run(["javac", "-proc:none", "-cp", libraries, "-sourcepath", source.parent, "-d", classes, source])

    classes = made_once(CACHE / "java" / f"{source.stem}-{hashlib.sha256(texts).hexdigest()[:16]}", compile_into)
    # The throughput collector, and a heap in huge pages that never has to grow: the fastest settings for batch work.
    return [
        "java",
        "-XX:+UseParallelGC",
        "-Xms2g",
        "-XX:+UseTransparentHugePages",
        "-cp",
        f"{classes}:{libraries}",
        source.stem,
    ]
