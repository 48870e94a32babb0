"""A long sweep, which reuses its memory, gives what its sets give in short ones."""

import numpy as np
import pytest
from engine_models import distinct_units

import gaver


def odd_rates():
    model = gaver.Model(initial=0, down=[2], measures={"stops": {"rate_of": "stop"}})
    model.add(0, 1, rate="lam_0^2*exp(-mu_0) + 1 - exp(-lam_1)")
    model.add(1, 0, rate=3)
    model.add(1, 2, rate="sqrt(lam_1)", event="stop")
    model.add(2, 0, rate="mu_1")
    return model


@pytest.mark.parametrize("name", ["mttf", "unavailability", "failure_frequency"])
@pytest.mark.parametrize("model", [distinct_units(2), odd_rates()])
def test_a_long_sweep_equals_its_pieces(model, name):
    function = getattr(model.compile(), name)
    lam_0, lam_1, mu_1 = rates = 10 ** np.random.default_rng(0).uniform(-6, 1, (3, 5000))
    before = rates.copy()
    whole = function(lam_0=lam_0, lam_1=lam_1, mu_0=0.5, mu_1=mu_1)
    pieces = [function(lam_0=a, lam_1=b, mu_0=0.5, mu_1=c) for a, b, c in np.hsplit(rates, 10)]
    np.testing.assert_allclose(whole, np.concatenate(pieces), rtol=1e-14)
    np.testing.assert_array_equal(rates, before)
