"""Scores the vitalkit command against public reference annotations, on whichever records a folder holds.

Figures are pooled over records, in percent unless named. Beats are matched as ANSI/AAMI EC57 asks.
Needs only the Python standard library.
"""
import argparse
import csv
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from bench.score.arithmetic import Counts, Figures, total
from bench.score.program import Program
from bench.score.tasks import Count, tasks


def count_record(program_path: str, count: Count, file: Path) -> tuple[Counts, list[str]]:
    program = Program(program_path)
    return count(program, file), program.failures


def shown(figures: Figures) -> str:
    return " ".join(f"{key}={value}" for key, value in figures.items())


def score(args: argparse.Namespace) -> dict[str, Figures]:
    report: dict[str, Figures] = {}
    for name, (files, count, figures) in tasks(Path(args.data)).items():
        if not files or args.tasks and not name.startswith(tuple(args.tasks)):
            continue
        with ProcessPoolExecutor() as pool:
            runs = list(pool.map(partial(count_record, args.program, count), files, chunksize=1 + len(files) // 100))
        failures = [line for _, lines in runs for line in lines]
        report[name] = {"records": len(files), "failed_runs": len(failures), **figures(total(c for c, _ in runs))}
        if args.json:
            continue
        print(name, shown(report[name]), *(f"\n   failed: {line}" for line in failures[:3]), flush=True)
        ranked = sorted(zip(files, (c for c, _ in runs)), key=lambda fc: -(fc[1]["fn"] + fc[1]["fp"] + fc[1]["error"]))
        for file, c in ranked[:args.worst]:
            print("  ", file.name, shown(figures(c)))
    return report


def broken_floors(report: dict[str, Figures], floors: Path) -> list[str]:
    broken = [f"{name}: some runs failed" for name, figures in report.items() if figures["failed_runs"]]
    for row in csv.DictReader(floors.read_text().splitlines(), delimiter="\t"):
        if row["task"] not in report:
            continue
        value = report[row["task"]][row["figure"]]
        lowest, highest = float(row["lowest"]), float(row["highest"])
        if value is None or not lowest <= float(value) <= highest:
            broken.append(f"{row['task']}: {row['figure']} is {value}, outside {lowest} to {highest}")
    return broken


def main() -> str | None:
    parser = argparse.ArgumentParser(prog="python3 -m bench.score", description=__doc__)
    parser.add_argument("program")
    parser.add_argument("tasks", nargs="*", help="task names or their beginnings: qrs, af.afdb, ...")
    parser.add_argument("--data", required=True, help="holds a folder for each database: mitdb, svdb, ...")
    parser.add_argument("--floors", type=Path, help="fail where a figure is outside this table's limits")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--worst", type=int, default=0, help="also list the N worst records of each task")
    args = parser.parse_intermixed_args()
    report = score(args) if args.data else {}
    if args.json:
        print(json.dumps(report))
    if not report:
        return "score: no task matches the names given and the data found; run make score DATA=FOLDER"
    return "\n".join(broken_floors(report, args.floors) if args.floors else []) or None


if __name__ == "__main__":
    sys.exit(main())
