"""Seeded random models, against plain Markov chains and against themselves."""

import random
from functools import cache

import mpmath as mp
import numpy as np
import pytest
from engine_models import MarkovChain, formula, random_table
from numpy.testing import assert_allclose

from gaver import Deterministic, Erlang, Gamma, Model

SEEDS = range(40)
S = np.complex128(0.3 + 0.7j)


@cache
def compiled(seed):
    return Model(**random_table(seed)).compile()


def general(scale=1.0):
    return {
        "lam": np.float64(0.25 / scale),
        "nu": np.float64(1.5 / scale),
        "first": Deterministic(0.8 * scale),
        "second": Gamma(2.5, 2 / scale),
    }


def taken(module, values):
    return {each.name: values[each.name] for each in module.description.parameters}


@pytest.mark.parametrize("seed", SEEDS)
def test_formulas_agree_with_a_markov_chain(seed):
    module, phases = compiled(seed), 1 + seed // 4 % 2
    values = {
        "lam": np.float64([0.5, 1e-8, 64.0][seed % 3]),
        "nu": np.float64(1.0),
        "first": Erlang(phases, 1.5),
        "second": Erlang(phases, 0.75),
    }
    with mp.workdps(220):
        chain = MarkovChain(module.description, values)
        mttf, long_run = chain.mttf(), chain.long_run()
        passage, occupancy = chain.passage(mp.mpc(S)), chain.occupancy(mp.mpc(S))
    if np.isfinite(mttf):
        assert_allclose(formula(module, "mttf", **values), mttf, rtol=1e-12)
    else:
        assert module.mttf(**taken(module, values)) == np.inf
    assert_allclose(formula(module, "long_run", **values), long_run, rtol=1e-12)
    assert_allclose(formula(module, "passage", S, **values), np.array(passage, complex), rtol=1e-12)
    assert_allclose(
        formula(module, "occupancy", S, **values), np.array(occupancy, complex), rtol=1e-12
    )


@pytest.mark.parametrize("seed", SEEDS[:16])
def test_probabilities_sum_to_one_and_time_scales(seed):
    module = compiled(seed)
    count = len(module.description.states)
    plain, slow = (np.array(formula(module, "long_run", **general(k))) for k in (1, 1000))
    assert plain[:count].sum() == pytest.approx(1, abs=1e-14)
    assert sum(formula(module, "passage", S, **general())) == pytest.approx(1 / S, rel=1e-11)
    assert_allclose(slow[:count], plain[:count], rtol=1e-10)
    assert_allclose(slow[count:] * 1000, plain[count:], rtol=1e-10)
    means = [module.mttf(**taken(module, general(k))) for k in (1, 1000)]
    assert_allclose(means[1], 1000 * means[0], rtol=1e-10)


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_renaming_and_reordering_states_changes_nothing(seed):
    table, module = random_table(seed), compiled(seed)
    states = list(module.description.states)
    numbers = random.Random(seed).sample([0, 1, 10, 11, 101, 110], len(states))
    names = {state: f"S{number}" for state, number in zip(states, numbers, strict=True)}
    moves = [{**m, "from": names[m["from"]], "to": names[m["to"]]} for m in table["transitions"]]
    other = Model(
        initial=names[table["initial"]],
        down=[names[state] for state in table["down"]],
        transitions=moves[::-1],
        measures=table["measures"],
    ).compile()
    values = taken(module, general())
    for function in ("mttf", "unavailability", "failure_frequency", "ticks"):
        first, second = (getattr(each, function)(**values) for each in (module, other))
        assert_allclose(second, first, rtol=1e-10)
    renamed = other.state_probabilities(**values)
    for state, probability in module.state_probabilities(**values).items():
        assert_allclose(renamed[names[state]], probability, rtol=1e-10)


@pytest.mark.parametrize("seed", SEEDS[:24])
def test_a_zero_rate_gives_the_right_number_or_none(seed):
    module = compiled(seed)
    for lam, nu in ((0, 1), (1, 0)):
        values = {"first": Erlang(1, 1.5), "second": Erlang(1, 0.75)}
        values |= {"lam": np.float64(lam), "nu": np.float64(nu)}
        with np.errstate(all="ignore"):
            found = formula(module, "long_run", **values)
        with mp.workdps(220):
            chain = MarkovChain(module.description, values)
            assert_allclose(module.mttf(**taken(module, values)), chain.mttf(), rtol=1e-12)
            if np.isfinite(found).all():
                assert_allclose(found, chain.long_run(), rtol=1e-12)
