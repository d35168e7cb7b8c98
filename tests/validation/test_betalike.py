import numpy as np
import pandas as pd
import pytest

from relbayes.betalike import logistic_posterior, poisson_posterior
from relbayes.data import air_conditioner, o_rings, ship_damage
from validation import betalike


def test_challenger_matches_r_and_the_bundled_flights(public_data):
    table = pd.read_csv(public_data / "logit_challenger.csv")
    posterior = logistic_posterior(table.damage, table.temperature_f)
    assert list(posterior.mode.values()) == pytest.approx([15.0429, -0.2322], abs=5e-5)
    theta = posterior.probability(60)
    assert theta.mean() == pytest.approx(0.7704, abs=5e-5)
    assert theta.ppf([0.05, 0.5, 0.95]) == pytest.approx([0.451, 0.804, 0.975], abs=0.002)
    ours = o_rings()[["temperature", "damage"]]
    assert sorted(ours.to_numpy().tolist()) == sorted(table.iloc[:, 1:].to_numpy().tolist())


def test_ships_match_stata_and_the_bundled_ships(public_data):
    table = pd.read_csv(public_data / "poisson_ships.csv")
    posterior = poisson_posterior(
        table.accident, table[["yr_con", "op_75_79"]], exposure=table.service
    )
    assert list(posterior.mode.values()) == pytest.approx([-6.974713, 0.306338, 0.355922], abs=5e-7)
    np.testing.assert_array_equal(ship_damage()[["late", "months", "incidents"]], table.iloc[:, 2:])


def test_the_bundled_waits_are_those_of_one_of_proschans_aircraft(public_data):
    table = pd.read_csv(public_data / "repairable_proschan_aircon.csv")
    aircraft = [sorted(waits) for _, waits in table.groupby("aircraft").interval_hours]
    assert list(air_conditioner().hours) in aircraft


def test_every_row_of_the_validation_page_agrees_or_says_why_not():
    agreeing = [row for row in betalike.rows(None) if not row.difference]
    assert len(agreeing) > 10
    for row in agreeing:
        decimals = len(row.published.partition(".")[2])
        assert f"{row.ours:.{decimals}f}" == row.published.replace("−", "-"), row.quantity
