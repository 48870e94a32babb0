"""Targets and optima, against answers worked out by hand or in mpmath."""

import math
import pickle

import mpmath as mp
import pytest

import gaver
from gaver import ArgumentError, Deterministic, Exponential, Uniform, Weibull
from gaver.design import UnreachableError, maximise, meet_target, minimise
from gaver.generated import cold_standby, gaver_parallel

MARKOV = {"failure_rate": 0.5, "repair": Exponential(1)}


@pytest.fixture(scope="module")
def unit():
    model = gaver.Model("unit", initial="up", down=["failed"], parameters={"lam": 1})
    model.add("up", "failed", rate="lam")
    model.add("failed", "up", after="repair")
    model.measure("cost", "unavailability + price*lam + 1/lam")
    model.measure("income", "availability - 1e-12*(x - 3)^2")
    return model.compile()


@pytest.fixture(scope="module")
def ageing():
    parameters = {"life": Weibull(2.5, 1000), "age": Deterministic(700)}
    model = gaver.Model("ageing", initial="up", parameters=parameters)
    model.add("up", "up", after="life", restart=["age"], event="failure")
    model.add("up", "up", after="age", restart=["life"], event="planned")
    model.measure("failures", rate_of="failure")
    model.measure("renewals", rate_of="planned")
    model.measure("cost", "5*failures + renewals")
    return model.compile()


def ageing_cost(age):
    def survival(t):
        return mp.exp(-((t / 1000) ** 2.5))

    return (5 - 4 * survival(age)) / mp.quad(survival, [0, age])


@pytest.mark.parametrize("target", [0.5, 1e-3, 1e-9, 1e-30])
def test_the_fewest_spares(target):
    """With repair twice as quick as failure, the unavailability is 1/(2^(spares + 2) - 1)."""
    answer = meet_target(cold_standby, "unavailability", MARKOV, vary="spares", at_most=target)
    assert answer.value == max(math.ceil(math.log2(1 + 1 / target)) - 2, 0)
    assert isinstance(answer.value, int)
    assert answer.reached == pytest.approx(1 / (2 ** (answer.value + 2) - 1), rel=1e-12, abs=0)


@pytest.mark.parametrize("vary", ["repair", "repair.mean", "repair.time"])
def test_twelve_nines_keep_their_digits(unit, vary):
    answer = meet_target(
        unit, "availability", vary=vary, at_least=0.999999999999, repair=Deterministic(1)
    )
    assert answer.value == pytest.approx(1e-12 / (1 - 1e-12), rel=1e-12, abs=0)
    assert (answer.low, answer.high) == (None, answer.value)
    assert answer.reached >= 0.999999999999


def test_the_longest_repair_that_keeps_a_mission():
    def reliability(mean, lam=1e-3):
        return sum(
            mp.expm(1000 * mp.matrix([[-2 * lam, 2 * lam], [1 / mean, -lam - 1 / mean]]))[0, :]
        )

    values = {"failure_rate": 1e-3, "repair": Exponential(1), "start": "A"}
    answer = meet_target(
        gaver_parallel, "reliability", values, t=1000, vary="repair", at_least=0.99
    )
    assert answer.value == pytest.approx(
        float(mp.findroot(lambda x: reliability(x) - 0.99, 5)), 1e-9
    )


def test_time_can_be_the_unknown(unit):
    answer = meet_target(unit, "reliability", vary="t", at_least=0.9, lam=1e-6)
    assert answer.value == pytest.approx(-1e6 * math.log(0.9), rel=1e-9)


def test_a_target_next_to_the_end_of_a_laws_range(unit):
    answer = meet_target(
        unit, "mean_down_time", vary="repair.low", at_most=9.99, repair=Uniform(1, 10)
    )
    assert answer.value == pytest.approx(9.98, rel=1e-11)


def test_the_answer_at_a_jump_meets_the_target():
    model = gaver.Model(initial=0, down=[1])
    model.add(0, 1, after="life")
    answer = meet_target(
        model, "reliability", t=7, vary="life", at_least=0.5, life=Deterministic(1)
    )
    assert 7 < answer.low < 7 + 1e-9
    assert answer.reached == 1
    assert "life.mean >= 7.00000001 " in str(answer)


def test_a_target_that_only_a_narrow_dip_meets(ageing):
    answer = meet_target(ageing, "cost", vary="age", at_most=0.0034622)
    assert answer.low < 493 < answer.high == answer.value
    for end in (answer.low, answer.high):
        assert float(ageing_cost(end)) == pytest.approx(0.0034622, rel=1e-10)


def test_an_unreachable_target_tells_the_best():
    overloaded = {"failure_rate": 2, "repair": Exponential(1)}
    with pytest.raises(UnreachableError, match=r"from 0 to 1000 .* The best is 0\.5,") as caught:
        meet_target(cold_standby, "unavailability", overloaded, vary="spares", at_most=0.1)
    assert pickle.loads(pickle.dumps(caught.value)).reached == pytest.approx(0.5)


def test_a_target_that_every_value_meets(unit):
    answer = meet_target(unit, "mttf", vary="lam", at_least=0.1, between=(1, 2))
    assert (answer.low, answer.high, answer.value) == (None, None, 2)
    assert "anywhere from 1 to 2" in str(answer)


@pytest.mark.parametrize("guess", [0.01, 1e9])
def test_the_best_age_from_far_away(ageing, guess):
    best = mp.findroot(lambda x: ageing_cost(x) - 4 * 2.5e-3 * (x / 1000) ** 1.5, 500)
    answer = minimise(ageing, "cost", {"age.time": guess}, vary="age")
    assert answer.value == pytest.approx(float(best), rel=1e-6)
    assert answer.reached == pytest.approx(float(ageing_cost(best)), rel=1e-10)
    assert (answer.edge, "= 493.047 " in str(answer)) == (None, True)


def test_a_unit_that_does_not_age_is_never_replaced(ageing):
    answer = minimise(ageing, "cost", vary="age", life=Exponential(1e-3))
    assert (answer.edge, answer.reached) == ("upper", pytest.approx(5e-3))


@pytest.mark.parametrize(("between", "edge", "value"), [((3, 9), "lower", 3), ((0, 1), "upper", 1)])
def test_an_optimum_on_the_edge_says_so(unit, between, edge, value):
    answer = minimise(
        unit, "cost", vary="lam", between=between, price=0.25, repair=Deterministic(1e-9)
    )
    assert (answer.edge, answer.value) == (edge, value)
    assert f"{edge} edge" in str(answer)


def test_an_optimum_just_inside_the_edge(unit):
    values = {"price": 0.25, "repair": Deterministic(1e-12)}
    answer = minimise(unit, "cost", values, vary="lam", between=(1.999, 100))
    assert (answer.edge, answer.value) == (None, pytest.approx(2, rel=1e-6))


def test_an_optimum_too_shallow_for_the_measures_own_digits(unit):
    answer = maximise(unit, "income", vary="x", x=1, repair=Deterministic(1))
    assert (answer.edge, answer.value) == (None, pytest.approx(3, rel=1e-6))


def test_the_best_count_is_whole():
    answer = maximise(cold_standby, "availability", MARKOV, vary="spares", between=(0.5, 70.5))
    assert (answer.value, answer.edge, answer.searched) == (70, "upper", (1, 70))


def test_a_measure_that_does_not_move():
    answer = maximise(cold_standby, "mttf", MARKOV, spares=0, vary="repair", between=(1, 2))
    assert (answer.edge, answer.reached) == ("flat", pytest.approx(2))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"vary": "lam"}, "one of at_most and at_least"),
        ({"vary": "lam", "at_most": 1, "at_least": 0}, "one of at_most and at_least"),
        ({"vary": "lam", "at_most": math.nan}, "at_most is nan"),
        ({"vary": "lamb", "at_most": 1}, "Did you mean 'lam'"),
        ({"vary": ["lam"], "at_most": 1}, "one parameter"),
        ({"vary": "price", "at_most": 1}, "no effect"),
        ({"vary": "lam", "at_most": 1, "between": (-2, -1)}, "lam is -1"),
        ({"vary": "lam", "at_most": 1, "between": 3}, "two numbers"),
        ({"vary": "lam", "at_most": 1, "start": "upp"}, "no state"),
    ],
)
def test_bad_questions(unit, keywords, message):
    with pytest.raises(ArgumentError, match=message):
        meet_target(unit, "mttf", **keywords)


def test_what_is_missing_is_named(unit):
    with pytest.raises(ArgumentError, match="needs repair"):
        minimise(unit, "unavailability", vary="lam")
    with pytest.raises(ArgumentError, match="needs t"):
        minimise(unit, "cumulative_income", vary="lam", x=1, repair=Exponential(1))
    with pytest.raises(ArgumentError, match="Pass a Model"):
        minimise("unit.toml", "mttf", vary="lam")
