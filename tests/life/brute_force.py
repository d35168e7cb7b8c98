"""The posterior on a dense fixed grid, sharing no code and no coordinates with the package."""

import numpy as np
from scipy import special, stats

from relbayes.life import LifeData

KINDS = ("right", "left", "interval", "mixed")


def random_data(rng, kind):
    """A few lives with one kind of censoring, in a random unit of time."""
    n, unit, shape = rng.integers(3, 8), 10 ** rng.uniform(-9, 9), np.exp(rng.uniform(-0.7, 1.4))
    life, seen = unit * rng.weibull(shape, (2, n))
    kinds = rng.choice(KINDS[:3], n) if kind == "mixed" else np.full(n, kind)
    lower, upper = life.copy(), life.copy()
    right, left = (kinds == "right") & (life > seen), (kinds == "left") & (life < seen)
    lower[right], upper[right] = seen[right], np.inf
    lower[left], upper[left] = 0, seen[left]
    between = kinds == "interval"
    lower[between] *= rng.uniform(0.3, 1, between.sum())
    upper[between] /= rng.uniform(0.3, 1, between.sum())
    return LifeData.from_bounds(lower, upper, counts=rng.choice([1, 1, 1, 2, 3], n))


def law(model):
    return stats.norm if model == "lognormal" else stats.gumbel_l


def log_likelihood(data, model, location, k):
    total = 0.0
    with np.errstate(all="ignore"):
        for lower, upper, count in zip(data.lower, data.upper, data.counts, strict=True):
            a, b = k * (np.log(lower) - location), k * (np.log(upper) - location)
            if lower == upper:
                term = law(model).logpdf(a) + np.log(k / lower)
            elif upper == np.inf:
                term = law(model).logsf(a)
            else:
                low = law(model).cdf(b) - law(model).cdf(a)
                term = np.log(np.where(a < 0, low, law(model).sf(a) - law(model).sf(b)))
            total = total + count * term
    return total


def rule(edges, order=6):
    points, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (points + 1)).ravel(), (half * weights).ravel()


class BruteForce:
    """Gauss-Legendre sums over the log slope and the log life at score zero."""

    def __init__(self, data, model, prior, panels=(25, 70)):
        if prior.guess:
            lower, upper = np.r_[data.lower, prior.guess], np.r_[data.upper, prior.guess]
            data = LifeData.from_bounds(lower, upper, counts=np.r_[data.counts, 1])
        self.data, self.model, self.prior, self.panels = data, model, prior, panels
        self.k, self.weights = np.ones((1, 1)), np.ones(1)
        if model != "exponential":
            edges = np.r_[np.linspace(-26, -8, 10), np.linspace(-7, 5, 4 * panels[0])]
            if prior.shape_range:
                factor = np.sqrt(6) / np.pi if model == "lognormal" else 1
                edges = np.linspace(*np.log(factor * np.array(prior.shape_range)), panels[0] + 1)
            s, self.weights = rule(edges)
            self.k = np.exp(s)[:, None]
        self.log_integral = self._log_sum()

    def _log_sum(self, least=-np.inf, log_factor=lambda location, k: 0):
        times = np.r_[self.data.lower, self.data.upper]
        logs, k = np.log(times[(times > 0) & np.isfinite(times)]), self.k
        low, high = logs.min() - 25 / k, logs.max() + 25 / k
        if self.prior.life_range:
            shift = law(self.model).ppf(self.prior.life_fraction) / k
            low, high = (np.log(end) - shift for end in self.prior.life_range)
        low = np.clip(least, low, high)
        u, weights = rule(np.linspace(0, 1, self.panels[1] + 1))
        location = low + (high - low) * u
        values = log_likelihood(self.data, self.model, location, k) + log_factor(location, k)
        return special.logsumexp(values, b=self.weights[:, None] * (high - low) * weights)

    def _share(self, **options):
        with np.errstate(all="ignore"):
            return float(np.exp(self._log_sum(**options) - self.log_integral))

    def reliability_above(self, time, value):
        """Also the probability that the life at fraction ``1 - value`` exceeds `time`."""
        return self._share(least=np.log(time) - law(self.model).isf(value) / self.k)

    def hazard_below(self, time, value):
        standard = law(self.model)
        low, high = np.full(self.k.shape, -800.0), np.full(self.k.shape, 25.0)
        if self.model == "lognormal":
            high *= 1e3
        for _ in range(70):
            z = (low + high) / 2
            above = standard.logpdf(z) - standard.logsf(z) > np.log(value * time / self.k)
            low, high = np.where(above, low, z), np.where(above, z, high)
        return self._share(least=np.log(time) - z / self.k)

    def mean_reliability(self, time, power=1):
        logsf = law(self.model).logsf
        return self._share(log_factor=lambda m, k: power * logsf(k * (np.log(time) - m)))
