"""Measures Mopsus beside its peers, on the same data and cores, and prints each figure against its mark.

Exit status: 0 if every check and every "must" holds, 1 otherwise.
"""

import argparse
import importlib
import signal
import sys
import tempfile
import traceback
from pathlib import Path

from tests.bench.harness.bench import Bench
from tests.bench.harness.places import CACHE, ROOT, Skip
from tests.bench.harness.report import Report

MODULES = {
    path.stem: importlib.import_module(f"tests.bench.marks.{path.stem}")
    for path in sorted(Path(__file__).with_name("marks").glob("*.py"))
}


def title(name: str) -> str:
    return (MODULES[name].__doc__ or name).splitlines()[0]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="tests/bench/run",
        description=__doc__,
        epilog="modules:\n" + "\n".join(f"  {name:12}{title(name)}" for name in MODULES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="what to measure (default: everything)")
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--quick", action="store_true", help="fewer rounds and less data, for rough figures")
    length.add_argument("--soak", action="store_true", help="run the long soaks at their full length")
    parser.add_argument("--corpora", type=Path, default=CACHE / "corpora", metavar="DIR", help="where corpora are kept")
    parser.add_argument("--mopsus", type=Path, default=ROOT / "build/mopsus", metavar="PROGRAM", help="do not build")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write every row to this file")
    arguments = parser.parse_args()
    for name in arguments.modules:
        if name not in MODULES:
            parser.error(f"there is no module {name}; choose from {', '.join(MODULES)}")
    if not arguments.mopsus.is_file():
        parser.error(f"there is no program {arguments.mopsus}; deploy/build makes one")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    report = Report()
    with tempfile.TemporaryDirectory(prefix="mopsus-bench-") as scratch:
        program, corpora = arguments.mopsus.resolve(), arguments.corpora.resolve()
        bench = Bench(program, corpora, Path(scratch), report, quick=arguments.quick, soak=arguments.soak)
        for name in arguments.modules or MODULES:
            with report.section(name, title(name)):
                try:
                    MODULES[name].run(bench)
                except Skip as reason:
                    report.skip(str(reason))
                except Exception as error:  # One module's failure must not cost the figures of the others.
                    traceback.print_exc()
                    report.check("ran to its end", False, str(error).partition("\n")[0])
    if arguments.json:
        report.write_json(arguments.json)
    return 0 if report.summarise() else 1


if __name__ == "__main__":
    sys.exit(main())
