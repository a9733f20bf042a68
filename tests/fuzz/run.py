"""Runs libFuzzer on each target. What it learns and what it finds stay in the build folder."""
import argparse
import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from fuzz.seeds import sow

CAPS = ["-timeout=20", "-rss_limit_mb=1024", "-malloc_limit_mb=256", "-max_len=24000"]
STRICT = {"ASAN_OPTIONS": "quarantine_size_mb=32", "UBSAN_OPTIONS": "print_stacktrace=1", "CMOCKA_TEST_ABORT": "1"}


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def fuzz(build, corpus, seconds):
    """Whether it found nothing. libFuzzer's own limit goes by the wall clock, which a busy machine would cheat."""
    log, cpu_s = build / f"{corpus.name}.log", 0
    with log.open("w") as file:
        run = subprocess.Popen([build / "tests/fuzz/fuzz", corpus, *CAPS, "-print_final_stats=1", "-print_funcs=0",
                                f"-artifact_prefix={build}/{corpus.name}."],
                               env={**os.environ, **STRICT, "VITALKIT_FUZZ": corpus.name}, stderr=file)
        while run.poll() is None and (cpu_s := cpu_seconds(run)) < seconds:
            time.sleep(0.5)
        run.send_signal(signal.SIGUSR1)
        failed = run.wait()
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
