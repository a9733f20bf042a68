"""Runs the program through its command line, and reads what it wrote."""
import csv
import json
import math
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from bench.score.reference import Span

TABLES = {"beats": ("time_s", "label"), "pulses": ("time_s",), "breaths": ("time_s",), "trends": ("time_s",),
          "episodes": ("kind", "start_s", "end_s")}
PATIENCE_S = 120


def number(text: str | None) -> float | None:
    return float(text) if text else None


def finite(text: str) -> None:
    if not math.isfinite(float(text)):
        raise ValueError(f"{text} is not a number")


def read_table(path: Path, needed: tuple[str, ...]) -> list[dict[str, str]]:
    reader = csv.DictReader(path.read_text().splitlines())
    numeric = [column for column in reader.fieldnames or () if column.endswith(("_s", "_bpm", "_mmhg"))]
    rows = list(reader)
    for row in rows:
        if None in row or not all(map(row.get, needed)):
            raise ValueError(f"{path.name}: a row does not fit the columns {', '.join(needed)}")
        for text in filter(None, map(row.get, numeric)):
            finite(text)
    return rows


class Result:
    """What a run wrote into a folder; empty without one. Raises ValueError where that breaks the contract."""

    def __init__(self, folder: Path | None = None, tables: tuple[str, ...] = ()) -> None:
        self.tables: dict[str, list[dict[str, str]]] = {name: [] for name in tables}
        self.summary: dict[str, Any] = {}
        if folder is None:
            return
        self.summary = json.loads((folder / "summary.json").read_text(), parse_constant=finite)
        if not isinstance(self.summary, dict):
            raise ValueError("summary.json holds no object")
        for name in tables:
            if (folder / f"{name}.csv").exists():
                self.tables[name] = read_table(folder / f"{name}.csv", TABLES[name])

    def times(self, name: str) -> list[float]:
        return [float(row["time_s"]) for row in self.tables[name]]

    def episodes(self, kind: str) -> list[Span]:
        return [(float(r["start_s"]), float(r["end_s"])) for r in self.tables["episodes"] if r["kind"] == kind]

    def value(self, section: str, key: str) -> Any:
        return (self.summary.get(section) or {}).get(key)

    def trend(self, column: str, start: float, stop: float) -> float | None:
        """The mean of a trends.csv column over a window, or None unless half of its rows have a value."""
        cells = [number(r.get(column)) for r in self.tables["trends"] if start <= float(r["time_s"]) < stop]
        known = [v for v in cells if v is not None]
        return statistics.mean(known) if known and 2 * len(known) >= len(cells) else None


class Program:
    """A run that fails or writes something unusable counts as finding nothing, and is listed in `failures`."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.failures: list[str] = []

    def analyze(self, source: Path, *flags: str, tables: tuple[str, ...] = (), text: str | None = None) -> Result:
        """Reads the named tables. With `text`, analyses a file of that in place of the source."""
        with tempfile.TemporaryDirectory() as scratch:
            out, written = Path(scratch) / "out", Path(scratch) / "input.csv"
            if text is not None:
                written.write_text(text)
            command = [self.path, "analyze", str(source if text is None else written), "--out", str(out), *flags]
            try:
                done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=PATIENCE_S)
                if done.returncode == 0:
                    return Result(out, tables)
                self.failures.append(f"{source.name}: exit {done.returncode}: {done.stderr.strip()[-120:]}")
            except subprocess.TimeoutExpired:
                self.failures.append(f"{source.name}: no answer in {PATIENCE_S} s")
            except (OSError, ValueError) as error:
                self.failures.append(f"{source.name}: {error}")
            return Result(None, tables)
