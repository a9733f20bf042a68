"""Runs libFuzzer on each target in turn. What it learns and what it finds stay in the build folder."""
import argparse
import os
import re
import resource
import subprocess
import sys
from pathlib import Path

from fuzz.seeds import sow

CAPS = ["-timeout=20", "-rss_limit_mb=1024", "-malloc_limit_mb=256", "-max_len=24000"]
STRICT = {"ASAN_OPTIONS": "quarantine_size_mb=32", "UBSAN_OPTIONS": "print_stacktrace=1", "CMOCKA_TEST_ABORT": "1"}


def fuzz(build, corpus, seconds):
    """Whether it found nothing."""
    log, before_s = build / f"{corpus.name}.log", sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    with log.open("w") as file:
        done = subprocess.run([build / "tests/fuzz/fuzz", corpus, f"-max_total_time={seconds}", *CAPS,
                               "-print_final_stats=1", f"-artifact_prefix={build}/{corpus.name}."],
                              env={**os.environ, **STRICT, "VITALKIT_FUZZ": corpus.name}, stderr=file)
    cpu_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s
    inputs = re.findall(r"number_of_executed_units: (\d+)", log.read_text(errors="replace")) or ["?"]
    print(f"{corpus.name:12} {cpu_s:6.1f} s of CPU {inputs[-1]:>9} inputs  ",
          f"FAILED: see {log}" if done.returncode else "nothing found", flush=True)
    return done.returncode == 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("seconds", type=int)
    parser.add_argument("targets", nargs="*")
    asked = parser.parse_args()
    corpora = {corpus.name: corpus for corpus in sow(asked.build / "corpus")}
    if set(asked.targets) - set(corpora):
        parser.error("the targets are " + ", ".join(corpora))
    passed = [fuzz(asked.build, corpora[name], asked.seconds) for name in asked.targets or corpora]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
