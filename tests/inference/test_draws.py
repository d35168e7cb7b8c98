import sys

import numpy as np
import pytest
from scipy import signal

from relbayes.errors import ConvergenceWarning, InputError, RelbayesError
from relbayes.inference import Draws


def autoregressive(correlation, shape=(4, 5000, 1)):
    noise = np.random.default_rng(0).standard_normal(shape)
    return signal.lfilter([1], [1, -correlation], noise, axis=1)


@pytest.mark.parametrize("correlation", [0, 0.8])
@pytest.mark.parametrize("unit", [1, 1e-20])
def test_effective_size_matches_that_of_an_autoregression(correlation, unit):
    draws = Draws(unit * autoregressive(correlation), ("a",))
    expected = len(draws) * (1 - correlation) / (1 + correlation)
    assert draws.ess()["a"] == pytest.approx(expected, rel=0.15)
    assert draws.mcse()["a"] / draws["a"].std() == pytest.approx(expected**-0.5, rel=0.1)
    assert draws.converged


def test_one_drifting_chain_is_caught():
    drift = np.linspace(0, 3, 5000)[None, :, None]
    assert Draws(autoregressive(0, (1, 5000, 1)), ("a",)).converged
    with pytest.warns(ConvergenceWarning, match="disagree"):
        Draws(autoregressive(0, (1, 5000, 1)) + drift, ("a",)).check()


@pytest.mark.parametrize("chains", [np.ones((4, 500, 1)), np.zeros((1, 1, 1))])
def test_chains_that_never_move_do_not_pass(chains):
    assert "too few distinct draws" in repr(Draws(chains, ("a",)))


def test_a_quantile_beyond_the_draws_has_no_error_estimate():
    assert np.isnan(Draws(autoregressive(0), ("a",)).mcse(1e-5)["a"])


def test_draws_are_immutable_and_transform_chain_by_chain():
    draws = Draws(autoregressive(0, (2, 10, 2)), ("a", "b"))
    total = draws.transform(lambda x: x.sum(axis=1), names=["total"])
    assert np.array_equal(total.chains[..., 0], draws.chains.sum(axis=2))
    with pytest.raises(ValueError, match="read-only"):
        draws["a"][0] = 1
    with pytest.raises(InputError, match="one of 'a', 'b'"):
        draws["c"]


def test_conversion_to_arviz_keeps_chains_and_names():
    pytest.importorskip("arviz_base")
    draws = Draws(autoregressive(0, (2, 10, 2)), ("a", "b"))
    converted = draws.to_arviz().posterior["b"]
    assert converted.dims == ("chain", "draw")
    assert np.array_equal(converted, draws.chains[..., 1])


def test_conversion_without_arviz_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "arviz_base", None)
    with pytest.raises(RelbayesError, match="pip install arviz-base"):
        Draws(np.ones((1, 1, 1)), ("a",)).to_arviz()


def test_each_failed_check_is_stated_once_with_its_parameters():
    chains = np.random.default_rng(1).normal(size=(4, 1000, 3))
    chains[0, :, :2] += 3
    (problem,) = Draws(chains, ("a", "b", "c")).problems
    assert problem.startswith("the chains disagree on a, b (R-hat 1.")
