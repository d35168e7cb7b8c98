"""What every benchmark shares: a timer and the row it reports."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Measurement:
    """One figure of ours beside its baseline from the same run, as text with units."""

    what: str
    ours: str
    baseline: str = ""
    ratio: float | None = None
    """How many times better ours is."""
    target: str = ""
    met: bool | None = None


def seconds(work: Callable[[], object], repeats: int = 9) -> float:
    """The median wall time of `work`, after one untimed call."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
