import numpy as np
import pytest

from relbayes import symbolic
from relbayes.errors import InputError


@pytest.mark.parametrize(
    ("name", "old"),
    [
        ("exponential", {"lam": "exp(phi)"}),
        ("poisson", {"lam": "phi^2"}),
        ("bernoulli", {"theta": "1/(1+exp(-phi))"}),
    ],
)
def test_jeffreys_and_ali_are_invariant_and_flat_is_not(name, old):
    result = symbolic.check_invariance(name, old, params="phi")
    assert result.invariant == {"flat": False, "Jeffreys": True, "ALI": True}
    assert list(result.summary()["invariant"]) == [False, True, True]


def test_the_independence_prior_fails_when_a_change_mixes_parameters():
    apart = symbolic.check_invariance("normal", {"sigma": "sqrt(v)"}, params="mu,v")
    mixed = symbolic.check_invariance("normal", {"mu": "d*sigma"}, params="d,sigma")
    assert apart.invariant["independence Jeffreys"]
    assert mixed.invariant == {
        "flat": False,
        "Jeffreys": True,
        "independence Jeffreys": False,
        "ALI": True,
    }


def test_a_rule_without_a_prior_gets_no_verdict():
    result = symbolic.check_invariance("weibull", {"eta": "1/lam"}, params="k,lam")
    assert (result.invariant["Jeffreys"], result.invariant["ALI"]) == (True, None)


def test_the_binomial_prior_is_flat_in_the_angle():
    prior = symbolic.transform_prior(
        symbolic.jeffreys_prior("bernoulli"),
        {"theta": "sin(phi)^2"},
        params="phi",
        ranges={"phi": (0, "pi/2")},
    )
    values = prior.to_numpy()([0.1, 0.7, 1.5])
    assert values == pytest.approx(np.full(3, values[0]))
    assert (prior.name, prior.proper) == ("flat", True)


@pytest.mark.parametrize(
    ("old", "options", "message"),
    [
        ({"rate": "1/phi"}, {"params": "phi"}, "not one of the parameters"),
        ({"lam": "a*b"}, {"params": "a,b"}, "as many as the old"),
        ({"lam": "lam/phi"}, {"params": "phi"}, "lam remains"),
        ({"lam": "1+phi^2"}, {"params": "phi"}, "one-to-one"),
    ],
)
def test_a_change_that_is_none_is_refused(old, options, message):
    with pytest.raises(InputError, match=message):
        symbolic.check_invariance("exponential", old, **options)
