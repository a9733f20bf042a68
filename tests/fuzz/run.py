"""Runs libFuzzer on each target. What it learns and what it finds stay in the build folder."""
import argparse
import math
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from fuzz.seeds import sow

CAPS = ["-timeout=20", "-rss_limit_mb=1024", "-malloc_limit_mb=256", "-max_len=24000"]
STRICT = {"ASAN_OPTIONS": "quarantine_size_mb=32", "UBSAN_OPTIONS": "print_stacktrace=1", "CMOCKA_TEST_ABORT": "1"}


def fuzz(build, corpus, seconds):
    """Whether it found nothing. libFuzzer goes by the wall clock, so on a busy machine it is started again."""
    log, cpu_s, failed = build / f"{corpus.name}.log", 0.0, 0
    with log.open("w") as file:
        while cpu_s < seconds and not failed:
            run = subprocess.Popen([build / "tests/fuzz/fuzz", corpus, f"-max_total_time={math.ceil(seconds - cpu_s)}",
                                    *CAPS, "-print_final_stats=1", f"-artifact_prefix={build}/{corpus.name}."],
                                   env={**os.environ, **STRICT, "VITALKIT_FUZZ": corpus.name}, stderr=file)
            _, failed, usage = os.wait4(run.pid, 0)
            cpu_s += usage.ru_utime + usage.ru_stime
    inputs = sum(map(int, re.findall(r"number_of_executed_units: (\d+)", log.read_text(errors="replace"))))
    print(f"{corpus.name:12} {cpu_s:6.1f} s of CPU {inputs:>9} inputs  ",
          f"FAILED: see {log}" if failed else "nothing found", flush=True)
    return not failed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("seconds", type=int, help="of CPU time, for each target")
    parser.add_argument("targets", nargs="*")
    parser.add_argument("--jobs", type=int, default=1)
    asked = parser.parse_args()
    corpora = {corpus.name: corpus for corpus in sow(asked.build / "corpus")}
    if set(asked.targets) - set(corpora):
        parser.error("the targets are " + ", ".join(corpora))
    with ThreadPoolExecutor(asked.jobs) as pool:
        passed = list(pool.map(lambda name: fuzz(asked.build, corpora[name], asked.seconds), asked.targets or corpora))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
