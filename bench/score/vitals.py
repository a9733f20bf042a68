"""One record of each task on the other signals and on files, and the task's figures."""
import statistics
from pathlib import Path

from bench.score.arithmetic import Counts, Figures, counts, error_figures, errors, percent
from bench.score.program import Program
from bench.score.reference import truth


def invented(program: Program, path: Path) -> Counts:
    result = program.analyze(path, tables=("beats", "pulses"))
    values = [result.value("ecg", "heart_rate_bpm"), result.value("ppg", "pulse_rate_bpm"),
              result.value("ppg", "spo2_pct")]
    return counts(fp=sum(map(len, result.tables.values())), rates=sum(value is not None for value in values))


def invented_figures(c: Counts) -> Figures:
    return {"invented_beats": c["fp"], "rates": c["rates"]}


def rates(program: Program, path: Path, key: str, channels: str = "") -> Counts:
    """A rate in each reference window, from trends.csv."""
    result = program.analyze(path, "--step", "2", *(("--channels", channels) if channels else ()), tables=("trends",))
    return errors([(want, result.trend(key + "_bpm", a, b)) for a, b, want in truth(path)[key]])


def spo2_ratio(program: Program, path: Path) -> Counts:
    x, y = program.analyze(path).value("ppg", "ratio"), truth(path)["spo2"]
    return counts(clips=1) if x is None else counts(clips=1, n=1, x=x, y=y, xx=x * x, yy=y * y, xy=x * y)


def spo2_figures(c: Counts) -> Figures:
    n = c["n"]
    spread = ((n * c["xx"] - c["x"] ** 2) * (n * c["yy"] - c["y"] ** 2)) if n > 2 else 0
    return {"coverage": percent(n, c["clips"]),
            "r": round((n * c["xy"] - c["x"] * c["y"]) / spread ** 0.5, 3) if spread > 0 else None}


def systolic(program: Program, hea: Path) -> Counts:
    """Beside the error of simply repeating the cuff reading, on the same windows."""
    known = truth(hea)
    result = program.analyze(hea, "--step", "2", "--cuff", "{}:{}/{}".format(*known["cuff"]), tables=("trends",))
    pairs = [(want, result.trend("systolic_mmhg", a, b)) for a, b, want in known["systolic"]]
    return counts(**errors(pairs), held=sum(abs(want - known["cuff"][1]) for want, got in pairs if got is not None))


def systolic_figures(c: Counts) -> Figures:
    return {**error_figures(c), "mae_over_cuff_alone": round(c["error"] / c["held"], 3) if c["held"] else None}


def length_s(table: Path) -> float:
    return float(table.read_text().split()[-1].split(",")[0])


def steps(program: Program, path: Path) -> Counts:
    want, got = truth(path)["steps"], program.analyze(path).value("motion", "steps") or 0
    return counts(walks=1, error=abs(got - want) / want) if want else counts(still_h=length_s(path) / 3600, fp=got)


def step_figures(c: Counts) -> Figures:
    return {"error_pct": percent(c["error"], c["walks"]),
            **({"false_steps_per_h": round(c["fp"] / c["still_h"], 1)} if c["still_h"] else {})}


def activity(program: Program, path: Path) -> Counts:
    """A clip is called walking or running when such episodes cover 40 % of it."""
    result = program.analyze(path, tables=("episodes",))
    share, kind = max((sum(b - a for a, b in result.episodes(k)) / length_s(path), k) for k in ("walking", "running"))
    want = truth(path)["activity"]
    right = want == (kind if share >= 0.4 else "other")
    return counts(**{want: 1, want + "_right": int(right)}, fn=int(not right))


def activity_figures(c: Counts) -> Figures:
    recalls = {k: percent(c[k + "_right"], c[k]) for k in ("walking", "running", "other") if c[k]}
    return {"mean_recall": round(statistics.mean(recalls.values()), 2), **recalls}


def export(program: Program, path: Path, expected: dict[Path, list[dict[str, str]]]) -> Counts:
    """expected.tsv's rows: file, flags, a key of summary.json, and the lowest and highest right value (or null)."""
    rows = expected[path]
    result, wrong = program.analyze(path, *rows[0]["flags"].split()), 0
    for row in rows:
        got = result.value(*row["key"].split(".")) if "." in row["key"] else result.summary.get(row["key"])
        if row["low"] == "null":
            wrong += got is not None or not result.summary
        else:
            wrong += got is None or not float(row["low"]) <= got <= float(row["high"])
    return counts(files=1, fn=int(wrong > 0))
