"""Prints figures and verdicts as they come, and sums them up."""

import json
import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Bound:
    limit: float
    upper: bool

    def holds(self, value: float) -> bool:
        return value <= self.limit if self.upper else value >= self.limit

    def __str__(self) -> str:
        return f"{'≤' if self.upper else '≥'} {number(self.limit)}"


def at_most(limit: float) -> Bound:
    return Bound(limit, upper=True)


def at_least(limit: float) -> Bound:
    return Bound(limit, upper=False)


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


class Report:
    def __init__(self) -> None:
        self.rows: list[dict[str, object]] = []
        self.verdicts: dict[str, list[tuple[str, bool]]] = {"check": [], "must": [], "goal": []}
        self.module = ""

    @contextmanager
    def section(self, module: str, title: str) -> Iterator[None]:
        self.module = module
        print(f"\n== {module}: {title} (load average {os.getloadavg()[0]:.1f})", flush=True)
        start = time.monotonic()
        yield
        print(f"   [{time.monotonic() - start:.0f} s]", flush=True)

    def figure(self, name: str, value: float, unit: str) -> None:
        """A figure that has no mark."""
        self.mark(name, value, unit)

    def mark(
        self,
        name: str,
        value: float,
        unit: str,
        *,
        against: tuple[str, float] | None = None,
        must: Bound | None = None,
        goal: Bound | None = None,
    ) -> None:
        """A figure and its bounds. With `against`, a rival's name and figure, the bounds apply to value / figure."""
        row: dict[str, object] = {"value": value, "unit": unit}
        text = f"{number(value):>9} {unit:5}"
        judged, label = value, name
        if against:
            rival, figure = against
            judged, label = value / figure if figure else math.inf, f"{name}, against {rival}"
            row |= {"against": rival, "their_value": figure, "ratio": judged if figure else None}
            text += f" {rival:>12} {number(figure):>7}  ×{number(judged):6}"
        for kind, bound in (("must", must), ("goal", goal)):
            if bound:
                met = bound.holds(judged)
                self.verdicts[kind].append((f"{self.module}: {label}: {number(judged)}, not {bound}", met))
                row[kind] = {"bound": str(bound), "met": met}
                text += f"  {kind} {bound}: {'met' if met else 'MISSED' if kind == 'must' else 'short'}"
        self._add(name, text, row)

    def check(self, name: str, passed: bool, detail: str = "") -> None:
        """Something that has to be true for the figures to mean anything, such as equal answers."""
        self.verdicts["check"].append((f"{self.module}: {name}: {detail}", passed))
        self._add(name, f"{'ok' if passed else 'FAILED':>9} {detail}", {"passed": passed, "detail": detail})

    def skip(self, reason: str) -> None:
        self._add("skipped", reason, {"reason": reason})

    def _add(self, name: str, text: str, row: dict[str, object]) -> None:
        self.rows.append({"module": self.module, "name": name, **row})
        print(f"   {name:48} {text}".rstrip(), flush=True)

    def write_json(self, path: Path) -> None:
        path.write_text(json.dumps({"version": 1, "rows": self.rows}, indent=1, ensure_ascii=False) + "\n")

    def summarise(self) -> bool:
        """Prints the totals and all that fell short. Tells whether every check and every must held."""
        print()
        for kind, verdicts in self.verdicts.items():
            print(f"{kind}s: {sum(met for _, met in verdicts)} of {len(verdicts)} met")
            for text, met in verdicts:
                if not met and kind != "goal":
                    print(f"   {text}")
        return all(met for kind in ("check", "must") for _, met in self.verdicts[kind])
