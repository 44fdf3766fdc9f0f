"""Where the benchmark finds and keeps things."""

import fcntl
import os
import shutil
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mopsus"
CORES = len(os.sched_getaffinity(0))


class Skip(Exception):
    """Something that a measurement needs is absent. The message says what."""


def shared(relative: str) -> Path:
    """Gives a file or folder of ../shared, the optional data beside the checkout, or raises Skip."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        raise Skip(f"../shared/{relative} is absent")
    return path.resolve()


def made_once(folder: Path, fill: Callable[[Path], object]) -> Path:
    """Has `fill` make the folder unless it exists. An interrupted or concurrent run never sees half of it."""
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with folder.with_name(f".{folder.name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.exists():
                partial = folder.with_name(f".{folder.name}.partial")
                shutil.rmtree(partial, ignore_errors=True)
                partial.mkdir()
                fill(partial)
                partial.rename(folder)
    return folder


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def bytes_in(folder: Path) -> int:
    return sum(path.stat().st_size for path in files_in(folder))
