"""Priors, and the file that holds them."""

import numpy as np
import pytest
from scipy import integrate, stats

from relbayes.data import DataFile
from relbayes.errors import InputError
from relbayes.fatigue import MODELS, paper_priors, read_priors, sn_posterior
from relbayes.fatigue.priors import build_prior

TEXT = """\
# Café panels
[A1]
dist = "uniform"
low = 8
high = 30

[A2]
dist = "normal"
mean = -5.5
sd = 1.25

[tau]
dist = "invgamma"
shape = 3
scale = 0.2
"""


def read(content):
    content = content.encode() if isinstance(content, str) else content
    return read_priors(DataFile("priors.toml", content))


@pytest.mark.parametrize(("model", "given"), [("Ib", None), ("IIb", {"tau": stats.norm(0.1, 0.3)})])
def test_each_marginal_density_matches_the_draws(specimens, model, given):
    names = MODELS[model].parameter_names()
    prior = build_prior(specimens, MODELS[model], names, given)
    for name, draws in zip(names, prior.rvs(40_000, rng=1).T, strict=True):
        grid = np.linspace(*np.quantile(draws, [0.1, 0.7]), 101)
        area = integrate.simpson(prior.marginal_pdf(name, grid), x=grid)
        assert area == pytest.approx(0.6, abs=0.01), name


def test_the_summary_says_which_priors_were_given_and_which_unused(small):
    given = {"tau": stats.invgamma(2, scale=0.5), "B2": stats.norm()}
    prior = build_prior(small, MODELS["Ia"], ("A1", "A2", "A3", "tau"), given)
    table = prior.summary()
    assert list(table.source) == ["default"] * 3 + ["given"]
    assert list(table.prior[2:]) == ["uniform from 0 to 90", "inverse gamma, shape 2, scale 0.5"]
    assert "Not in this model: B2" in repr(prior)


@pytest.mark.parametrize("scenario", [1, 2])
def test_the_papers_scenarios_cover_every_parameter(scenario):
    for model, priors in paper_priors(scenario).items():
        assert set(priors) == set(MODELS[model].parameter_names())


def test_the_papers_second_argument_is_a_standard_deviation():
    assert paper_priors(1)["Ia"]["A3"].std() == 2


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"A4": stats.norm()}, "not 'A4'"),
        ({"A1": (8, 30)}, "frozen continuous SciPy distribution"),
        ({"A1": stats.norm(0, -1)}, "check its arguments"),
        ({"A2": stats.uniform(2, 10)}, "A2 lies below zero"),
        ("priors.toml", "read_priors"),
    ],
)
def test_bad_priors_are_named(small, priors, message):
    with pytest.raises(InputError, match=message):
        sn_posterior(small, "Ia", prior=priors)


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" = ", "\xa0= "),
        TEXT.replace("[A1]", "[a1]").replace('"uniform"', '" Uniform "'),
    ],
    ids=range(9),
)
def test_a_file_reads_the_same_however_it_was_saved(content):
    priors = read(content)
    assert priors["A1"].support() == (8, 30)
    assert (priors["A2"].mean(), priors["A2"].std()) == (-5.5, 1.25)
    assert priors["tau"].mean() == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sd = 1.25", "sd = 1,25", "'sd = 1,25' is not valid TOML"),
        ("# Café panels", "```toml", "'```toml' is not valid TOML"),
        ("scale = 0.2\n", 'scale = "0.2', "'scale = \"0.2' is not valid TOML"),
        ("low = 8", 'low = "8"', r"low of \[A1\] must be a number without quotes"),
        ("low = 8", "low = true", "must be a number"),
        ("low = 8", "low = nan", "must be finite"),
        ("low = 8", "low = " + "9" * 400, "must be finite"),
        ("low = 8", "low = " + "9" * 5000, "too long"),
        ("low = 8", "low = 31", "must be below high"),
        ("sd = 1.25", "sd = 0", "greater than zero"),
        ("sd = 1.25", "var = 1.25", "takes mean and sd, but has 'mean', 'var'"),
        ('"normal"', '"gauss"', "'uniform', 'normal', 'invgamma'"),
        ('dist = "normal"', "", r"\[A2\] has no dist"),
        ("[A2]", "[a1]", "A1 has two priors"),
        ("[A2]", "[slope]", "'slope' is not one of the parameters"),
        ("[A1]", "", "must be a table"),
        (TEXT, "", "no priors"),
        (TEXT, "PK\0\0", "not plain text"),
    ],
    ids=range(18),
)
def test_a_slip_in_the_file_is_named(old, new, message):
    with pytest.raises(InputError, match=f"In the prior file priors.toml: .*{message}"):
        read(TEXT.replace(old, new))


def test_a_path_is_read_and_a_missing_one_named(tmp_path):
    path = tmp_path / "priors.toml"
    with pytest.raises(InputError, match="no file called"):
        read_priors(path)
    path.write_bytes(TEXT.encode())
    assert list(read_priors(path)) == ["A1", "A2", "tau"]
