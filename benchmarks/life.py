"""Life models: speed against three other libraries, and growth with the number of rows."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Measurement, seconds
from relbayes.life import LifeData, fit_life, life_posterior


def _surpyval(times, failed):
    import surpyval

    return surpyval.Weibull.fit(times, (~failed).astype(int)).params[1]


def _reliability(times, failed):
    from reliability.Fitters import Fit_Weibull_2P

    quiet = {"show_probability_plot": False, "print_results": False}
    return Fit_Weibull_2P(times[failed], times[~failed], **quiet).beta


def _lifelines(times, failed):
    from lifelines import WeibullFitter

    return WeibullFitter().fit(times, failed).rho_


PEERS = {"SurPyval": _surpyval, "reliability": _reliability, "lifelines": _lifelines}


def _shape(times, failed):
    return fit_life(LifeData.from_times(times, failed=failed)).parameters["shape"]


def _interval(times, failed, model="weibull"):
    posterior = life_posterior(LifeData.from_times(times, failed=failed), model)
    return posterior.reliability(10_000).interval(0.9)


def _against_peers(data: Path | None) -> Iterator[Measurement]:
    what = "Weibull fit, shock absorbers"
    if data is None:
        yield Measurement(what, "skipped: needs the public data")
        return
    table = pd.read_csv(data / "life_shock_absorber.csv")
    rows = table.km.to_numpy(float), table.censored.to_numpy() == 0
    peers = {}
    for name, fit in PEERS.items():
        try:
            shape = fit(*rows)
        except ImportError:
            yield Measurement(f"{what}, against {name}", f"skipped: {name} is not installed")
            continue
        peers[name] = seconds(partial(fit, *rows))
        theirs = f"{name}: {shape:.5f} in {1e3 * peers[name]:.1f} ms"
        yield Measurement(f"{what}: shape", f"{_shape(*rows):.5f}", theirs)
    fastest = min(peers, key=peers.get, default=None)
    posterior = "Weibull posterior and reliability interval, shock absorbers"
    for label, work, factor in (what, _shape, 5), (posterior, _interval, 1):
        ours = seconds(partial(work, *rows))
        if fastest is None:
            yield Measurement(label, f"{1e3 * ours:.1f} ms")
            continue
        ratio = peers[fastest] / ours
        baseline = f"{fastest}'s point fit, the fastest: {1e3 * peers[fastest]:.1f} ms"
        target = f"at least {factor}×"
        yield Measurement(label, f"{1e3 * ours:.1f} ms", baseline, ratio, target, ratio >= factor)


def _peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def _growth() -> Iterator[Measurement]:
    lives, ages = 30_000 * np.random.default_rng(1).weibull(3, (2, 100_000))
    times, failed = np.minimum(lives, ages), lives < ages
    works = {
        "Weibull fit": _shape,
        "Weibull posterior and interval": _interval,
        "Lognormal posterior and interval": partial(_interval, model="lognormal"),
    }
    gauges = ("time", "ms", lambda work: 1e3 * seconds(work, 3)), ("memory", "MB", _peak_megabytes)
    for name, work in works.items():
        for cost, unit, gauge in gauges:
            small, large = (gauge(partial(work, times[:n], failed[:n])) for n in (10_000, 100_000))
            yield Measurement(
                f"{name}: {cost} for 100,000 simulated rows",
                f"{large:.1f} {unit}",
                f"{small:.1f} {unit} for 10,000 rows",
                target="linear: under 15× for 10× the rows",
                met=large < 15 * small,
            )


def run(data: Path | None) -> Iterator[Measurement]:
    """Each timing starts from arrays, so it includes checking and sorting the data."""
    yield from _against_peers(data)
    yield from _growth()
