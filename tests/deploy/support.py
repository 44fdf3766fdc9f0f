"""What the tests of packages and containers share."""

import os
import shlex
import subprocess
import time
from collections.abc import Callable, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = 180


def run(*command: str | Path, env: Mapping[str, str] | None = None, cwd: Path = Path("/")) -> str:
    """Gives a command's standard output, or fails with all that it printed."""
    environment = {**os.environ, **(env or {})}
    result = subprocess.run(command, env=environment, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if result.returncode != 0:
        typed = shlex.join(map(str, command))
        raise AssertionError(f"{typed} ended with {result.returncode}:\n{result.stdout}{result.stderr}")
    return result.stdout


def wait_until(what: str, condition: Callable[[], object]) -> None:
    end = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > end:
            raise AssertionError(f"gave up waiting until {what}")
        time.sleep(0.1)


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True).returncode == 0
    except FileNotFoundError:
        return False
