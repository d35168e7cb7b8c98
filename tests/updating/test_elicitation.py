import numpy as np
import pytest
from pytest import approx

from relbayes.errors import InputError
from relbayes.updating import prior_from_error_factor, prior_from_mean_sd, prior_from_quantiles

FAMILIES = ["beta", "gamma", "lognormal", "normal"]


@pytest.mark.parametrize("family", FAMILIES)
def test_priors_have_what_was_asked_for(family):
    rng = np.random.default_rng(1)
    for _ in range(15):
        high = 10 ** rng.uniform(-8, -0.01)
        low = high / 10 ** rng.uniform(0.02, 4)
        p, q = rng.uniform(0.01, 0.45), rng.uniform(0.55, 0.99)
        prior = prior_from_quantiles(family, {q: high, p: low})
        assert prior.ppf([p, q]) == approx([low, high], rel=1e-6, abs=0)
        prior = prior_from_mean_sd(family, mean=low, sd=low / 9)
        assert (prior.mean(), prior.std()) == approx((low, low / 9), rel=1e-9, abs=0)
        prior = prior_from_error_factor(family, median=low, error_factor=high / low)
        assert prior.ppf([0.5, 0.95]) == approx([low, high], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: prior_from_mean_sd("beta", mean=0.1, sd=0.4), "below 0.3"),
        (lambda: prior_from_mean_sd("gamma", mean=-1, sd=1), "greater than zero"),
        (lambda: prior_from_mean_sd("weibull", mean=1, sd=1), "family must be one of"),
        (lambda: prior_from_quantiles("gamma", {0.05: 9, 0.95: 2}), "must exceed"),
        (lambda: prior_from_quantiles("gamma", {5: 2, 95: 9}), "write 0.05"),
        (lambda: prior_from_quantiles("gamma", [2, 9]), "two quantiles"),
        (lambda: prior_from_quantiles("gamma", {0.05: 1, 0.95: 1 + 1e-12}), "too close"),
        (lambda: prior_from_error_factor(median=1, error_factor=1), "must exceed 1"),
    ],
)
def test_impossible_knowledge_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
