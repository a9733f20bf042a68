"""One record of each task on the ECG, and the task's figures."""
import bisect
import math
import statistics
from collections.abc import Callable
from pathlib import Path

from bench.score import reference as ref
from bench.score.arithmetic import WINDOW_S, Counts, Figures, confusion, counts, detection, f1, pair, percent
from bench.score.program import Program, Result, number

LEARNING_S = 300  # EC57 leaves the first five minutes of a long record unscored
MARKS = ("p_onset", "p_end", "qrs_onset", "qrs_end", "t_end")


def count_beats(program: Program, hea: Path, reference: list[tuple[float, str]],
                scored: Callable[[float], bool]) -> Counts:
    rows = program.analyze(hea, "--channels", "0", tables=("beats",)).tables["beats"]
    test = sorted((float(r["time_s"]), r["label"]) for r in rows)
    pairs = pair([t for t, _ in reference], [t for t, _ in test])
    taken = set(pairs.values())
    events = [(t, label, test[pairs[i]][1] if i in pairs else "") for i, (t, label) in enumerate(reference)]
    events += [(t, "", label) for j, (t, label) in enumerate(test) if j not in taken]
    c = counts()
    for t, want, got in events:
        if not scored(t):
            continue
        c["tp" if want and got else "fn" if want else "fp"] += 1
        for label, prefix, excused in (("V", "veb_", ("F", "Q")), ("S", "sveb_", ("Q",))):
            if want == label:
                c[prefix + ("tp" if got == label else "fn")] += 1
            elif got == label and want not in excused:
                c[prefix + "fp"] += 1
    return c


def annotated_beats(program: Program, hea: Path) -> Counts:
    rate, end = ref.header(hea)
    rows = ref.annotations(hea.with_suffix(".atr"), rate)
    flutter = ref.spans(rows, lambda r: r.code == ref.VF_ON, lambda r: r.code == ref.VF_OFF, end)
    start = LEARNING_S if end >= 1500 else 1
    return count_beats(program, hea, [(t, ref.AAMI[code]) for t, code, _ in rows if code in ref.AAMI],
                       lambda t: start <= t < end - 0.5 and not any(a <= t <= b for a, b in flutter))


def listed_beats(program: Program, hea: Path) -> Counts:
    known, end = ref.truth(hea), ref.header(hea)[1]
    return count_beats(program, hea, [(t, "N") for t in known["beats"]],
                       lambda t: 0.5 <= t < end - 0.5 and not any(a <= t <= b for a, b in known["ignore"]))


def class_figures(c: Counts) -> Figures:
    return {**detection(c, "veb_"), **detection(c, "sveb_")}


def hard_case(program: Program, hea: Path) -> Counts:
    c, case = listed_beats(program, hea), hea.stem.split("_")[0]
    c.update({f"{case}:{k}": c[k] for k in ("tp", "fn", "fp")})
    return c


def hard_figures(c: Counts) -> Figures:
    scores = {case: f1(c, case + ":") for case in {k.split(":")[0] for k in c if ":" in k}}
    worst = min(sorted(scores), key=lambda case: scores[case])
    return {"f1": f1(c), "worst_f1": scores[worst], "worst_case": worst}


def rr_analysis(program: Program, hea: Path, rows: list[ref.Annotation], rate: float) -> tuple[Result, float, float]:
    """Analyses the intervals between a record's beats; also gives the times of its first and last beat."""
    if not any(code in ref.AAMI for _, code, _ in rows):
        rows = ref.annotations(hea.with_suffix(".qrs"), rate)
    beats = sorted({round(t, 3) for t, code, _ in rows if code in ref.AAMI})
    text = "rr_ms\n" + "".join(f"{(b - a) * 1000:.0f}\n" for a, b in zip(beats, beats[1:]))
    return program.analyze(hea, tables=("episodes",), text=text), beats[0], beats[-1]


def af_time(program: Program, hea: Path, from_rr: bool = False) -> Counts:
    """Seconds of atrial fibrillation; flutter is not scored."""
    rate, end = ref.header(hea)
    rows = ref.annotations(hea.with_suffix(".atr"), rate)
    result, first, end = (rr_analysis(program, hea, rows, rate) if from_rr else
                          (program.analyze(hea, "--channels", "0", tables=("episodes",)), 0.0, end))
    scored = ref.seconds([(first, end)]) - ref.seconds(ref.rhythm_spans(rows, "(AFL", end))
    return confusion(ref.seconds(ref.rhythm_spans(rows, "(AFIB", end)),
                     ref.seconds((a + first, b + first) for a, b in result.episodes("af")), scored)


def apnea_minutes(program: Program, hea: Path) -> Counts:
    result, first, _ = rr_analysis(program, hea, [], 100)
    called = ref.seconds((a + first, b + first) for a, b in result.episodes("apnea"))
    minutes = ref.truth(hea)["minutes"]
    every = set(range(len(minutes)))
    return confusion({m for m in every if minutes[m] == "A"},
                     {m for m in every if sum(60 * m + s in called for s in range(60)) >= 30}, every)


def short_rhythm(program: Program, hea: Path, labels: dict[str, str]) -> Counts:
    called = {"sinus": "N", "af": "A", "other": "O"}.get(program.analyze(hea).value("ecg", "rhythm"), "~")
    return counts(**{labels[hea.stem] + called: 1}, fn=int(labels[hea.stem] != called))


def rhythm_figures(c: Counts) -> Figures:
    score = {k: percent(2 * c[k + k], sum(c[k + o] + c[o + k] for o in "NAO~")) for k in "NAO"}
    row = {k: sum(c[k + o] for o in "NAO~") for k in "NAO~"}
    return {"f1": round(statistics.mean(score.values()), 2),
            "f1_sinus": score["N"], "f1_af": score["A"], "f1_other": score["O"],
            "af_se": percent(c["AA"], row["A"]), "sinus_called_af": percent(c["NA"], row["N"]),
            "readable_refused": percent(sum(c[k + "~"] for k in "NAO"), sum(row[k] for k in "NAO")),
            "noise_refused": percent(c["~~"], row["~"])}


def wave_marks(program: Program, hea: Path, extension: str, channel: str) -> Counts:
    """A P wave belongs to the next reference beat, a T wave to the last; each is held against that beat's match."""
    rows = ref.annotations(hea.with_suffix(extension), ref.header(hea)[0])
    beats = sorted(program.analyze(hea, "--channels", channel, tables=("beats",)).tables["beats"],
                   key=lambda b: float(b["time_s"]))
    reference = [t for t, code, _ in rows if code in ref.AAMI]
    pairs = pair(reference, [float(b["time_s"]) for b in beats])
    c = counts()
    for i, (t, code, _) in enumerate(rows):
        wave = "p" if code == ref.P_WAVE else "t" if code == ref.T_WAVE else "qrs" if code in ref.AAMI else None
        k = bisect.bisect_left(reference, t) - (wave == "t")
        if not 0 <= k < len(reference) or abs(reference[k] - t) > (0.4 if wave == "p" else 0.8):
            continue
        for j, edge, side in ((i - 1, ref.ONSET, "onset"), (i + 1, ref.END, "end")):
            mark = f"{wave}_{side}"
            if mark in MARKS and 0 <= j < len(rows) and rows[j].code == edge:
                got = number(beats[pairs[k]].get(mark + "_s")) if k in pairs else None
                count_mark(c, mark, math.inf if got is None else got - rows[j].time_s)
    return c


def count_mark(c: Counts, mark: str, error_s: float) -> None:
    c[mark] += 1
    if abs(error_s) <= WINDOW_S:
        c[mark + "n"] += 1
        c[mark + "x"] += error_s * 1000
        c[mark + "xx"] += (error_s * 1000) ** 2
    else:
        c["fn"] += 1


def wave_figures(c: Counts) -> Figures:
    figures: Figures = {"found": percent(sum(c[m + "n"] for m in MARKS), sum(c[m] for m in MARKS))}
    for m in MARKS:
        n = c[m + "n"]
        figures[m + "_mean_ms"] = round(c[m + "x"] / n, 1) if n else None
        figures[m + "_sd_ms"] = round(max(c[m + "xx"] / n - (c[m + "x"] / n) ** 2, 0) ** 0.5, 1) if n else None
    return figures
