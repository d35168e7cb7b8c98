"""Building the whole course, and starting the command line."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Measurement, seconds


def run(data: Path | None) -> Iterator[Measurement]:
    def python(*arguments: str) -> None:
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    def build(workers: int) -> float:
        with tempfile.TemporaryDirectory() as out:
            start = time.perf_counter()
            python("-m", "relbayes", "build", "--out", out, "--workers", str(workers))
            return time.perf_counter() - start

    ours = seconds(lambda: python("-m", "relbayes", "--help"))
    bare = seconds(lambda: python("-c", "pass"))
    yield Measurement(
        "`relbayes --help`",
        f"{ours:.2f} s",
        f"bare Python {bare:.2f} s",
        None,
        "0.3 s",
        ours <= 0.3,
    )
    two, one = build(2), build(1)
    yield Measurement(
        "lectures and sheets to HTML and PDF",
        f"{two:.0f} s",
        f"one notebook at a time {one:.0f} s",
        one / two,
        "240 s",
        two <= 240,
    )
