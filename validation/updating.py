"""The exercises of the Politecnico di Milano lecture."""

from collections.abc import Iterator
from pathlib import Path

from relbayes import updating
from validation.row import Row

TITLE = "Updating: the coin, the defect rate and the pump"
SOURCE = "Politecnico lecture"


def rows(data: Path | None) -> Iterator[Row]:
    coin = updating.bayes_table([0.4, 0.5, 0.6], [1, 7, 2], lambda heads: 1 - heads)
    yield Row("coin: evidence", SOURCE, "0.49", coin.evidence)
    for i, printed in enumerate(("0.1224", "0.7143", "0.1633")):
        yield Row(f"coin: posterior of {coin.values[i]}", SOURCE, printed, coin.posterior[i])

    rates = [0.01, 0.05, 0.10, 0.25]
    likelihood = updating.binomial_likelihood(rates, events=1, trials=5)
    line = updating.bayes_table(rates, [60, 30, 8, 2], likelihood)
    slip = "The printed joint column sums to our figure; our copy may be misread."
    yield Row("defect rate: evidence", SOURCE, "0.13403", line.evidence, slip)
    for i, printed in enumerate(("0.202", "0.462", "0.192", "0.064")):
        why = "The printed posteriors do not sum to one." if i < 3 else ""
        yield Row(f"defect rate: posterior of {rates[i]}", SOURCE, printed, line.posterior[i], why)

    fleet = updating.prior_from_mean_sd("gamma", mean=3e-5, sd=7.4e-5)
    prior = updating.GammaPoisson.from_prior(fleet)
    pump = prior.update(failures=0, time=1000)
    bound = updating.rate_bounds(failures=0, time=1000, confidence=0.95, side="upper")
    yield Row("pump: prior shape", SOURCE, "0.1644", prior.shape)
    yield Row("pump: prior rate (h)", SOURCE, "5,478", prior.rate)
    yield Row("pump: posterior mean (per h)", SOURCE, "2.5×10⁻⁵", pump.mean())
    yield Row("pump: 95th percentile (per h)", SOURCE, "1.4×10⁻⁴", pump.ppf(0.95))
    yield Row("pump: classical upper bound (per h)", SOURCE, "3×10⁻³", bound.upper)
