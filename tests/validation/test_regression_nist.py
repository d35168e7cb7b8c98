"""NIST's certified results for linear least squares, to nine digits."""

import numpy as np
import pandas as pd
import pytest

from relbayes.regression import PowerPrior, fit_least_squares, linear_posterior


@pytest.mark.parametrize("name", ["Longley", "Norris"])
def test_certified_estimates_and_standard_errors(public_data, name):
    data = pd.read_csv(public_data / f"nist_{name.lower()}.csv")
    table = pd.read_csv(public_data / "nist_certified.csv", index_col=["dataset", "quantity"])
    certified = table.sort_index().loc[name]
    betas = certified[certified.index.str.startswith("B")]
    x, y = data.drop(columns="y"), data.y
    prior = PowerPrior(q=2, measure="variance")
    posterior, classical = linear_posterior(x, y, prior=prior), fit_least_squares(x, y)
    sequential = linear_posterior(x[:10], y[:10], prior=prior).update(x[10:], y[10:])
    for found, expected in [
        (posterior.location, betas.certified),
        (posterior.scale, betas.certified_sd),
        (sequential.location, betas.certified),
        (classical.coefficients, betas.certified),
        (classical.standard_errors, betas.certified_sd),
        (posterior.scatter, certified.certified["residual_sd"]),
        (classical.r_squared, certified.certified["r_squared"]),
    ]:
        np.testing.assert_allclose(found, expected, rtol=1e-10)
