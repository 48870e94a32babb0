"""What gaver writes in the PRISM language means the same, to gaver and to Storm."""

import pytest

import gaver


def workshop(repair, visit="Erlang(2, 0.5)", crews=2):
    model = gaver.Model(
        "work shop",
        initial="all well",
        down=[3],
        parameters={"λ": 0.05, "max": 0.9, "repair": repair, "visit": visit, "price": -7},
    )
    model.add("all well", 1, rate="3*λ*exp(-max)")
    model.add(1, 2, rate="2*λ/(1 + max)", event="second failure")
    model.add(2, 3, rate="sqrt(λ)/3 + log(1 + max)^2", restart="repair")
    model.add(2, 1, rate=0.1)
    for failed in (1, 2, 3):
        back, busy = failed - 1 or "all well", min(failed, crews)
        model.add(failed, back, after="repair", probability="max", crews=busy, event="mended")
        model.add(failed, 3, after="repair", probability="1 - max", crews=busy)
    if visit:
        model.add("all well", "all well", after="visit", event="visit")
    else:
        del model._given["parameters"]["visit"]
    model.measure("busy", time_in=[1, 2, 3])
    model.measure("mends", rate_of="mended")
    model.measure("profit", "100*availability + price*mends - busy/3 - 40*failure_frequency - 1")
    return model


def reread(model, tmp_path):
    model.save(tmp_path / "model.sm")
    return gaver.load(tmp_path / "model.sm")


MIXED = "ExponentialMixture([0.3, 0.7], [0.2, 5])"


@pytest.mark.parametrize(
    "model",
    [
        workshop("Erlang(3, 2)", MIXED),
        workshop(MIXED),
        workshop("Weibull(shape=2, scale=3)", None, crews=1),
        workshop("Deterministic(2)", crews=1),
    ],
    ids=["phases", "mixture", "restarted event", "constant"],
)
def test_a_written_model_reads_back(tmp_path, model):
    original, again = model.compile(), reread(model, tmp_path).compile()
    for name in ("mttf", "unavailability", "busy", "mends", "profit"):
        assert getattr(again, name)() == pytest.approx(getattr(original, name)(), rel=1e-10)
    assert again.profit(lambda_=0.3) == pytest.approx(original.profit(λ=0.3), rel=1e-10)


def test_crews_get_copies_of_an_event(tmp_path):
    model = workshop("Uniform(1, 3)", None)
    both = model, reread(model, tmp_path)
    one, other = (gaver.simulate(x, seed=1, events=1e5)["profit"] for x in both)
    assert one.low < other.high and other.low < one.high


@pytest.mark.parametrize(
    "model",
    [
        workshop("Coxian([2, 0.5], [0.4])", MIXED),
        gaver.Model(
            up="a >= 1 and b",
            components={
                "a": {"count": 2, "failure_rate": 0.1, "repair": "Erlang(2, 1)", "crew": "c"},
                "b": {"failure_rate": 0.01, "repair": "Exponential(0.5)", "crew": "c"},
            },
            crews={"c": {"size": 1}},
        ),
    ],
    ids=["table", "components"],
)
def test_storm_agrees(tmp_path, model):
    stormpy = pytest.importorskip("stormpy")
    model.save(path := tmp_path / "model.sm")
    ours = model.compile()
    expected = {
        'S=? ["down"]': ours.unavailability(),
        'T=? [F "down"]': ours.mttf(),
        'P=? [F<=20 "down"]': ours.unreliability(20),
    }
    if model.description.measures:
        expected['R{"profit"}=? [S]'] = ours.profit()
        expected['R{"profit"}=? [C<=20]'] = ours.cumulative_profit(20)
    program = stormpy.parse_prism_program(path, prism_compatibility=True)
    properties = stormpy.parse_properties("; ".join(expected), program)
    chain = stormpy.build_model(program, properties)
    for question, value in zip(properties, expected.values(), strict=True):
        found = stormpy.model_checking(chain, question).get_value(chain.initial_states[0])
        assert found == pytest.approx(value, rel=1e-5)  # Storm's own precision is 1e-6.


def test_what_the_language_cannot_hold(tmp_path):
    path = tmp_path / "model.sm"
    with pytest.raises(gaver.ModelError, match="cannot hold the law of repair, Lognormal"):
        workshop("Lognormal(0, 1)").save(path)
    with pytest.raises(gaver.ModelError, match="repair has no one law"):
        workshop(None).save(path)
    race = gaver.Model(initial=0, parameters=dict.fromkeys("ab", "Deterministic(1)"))
    race.add(0, 1, after="a")
    race.add(0, 2, after="b")
    with pytest.raises(gaver.ModelError, match="same instant"):
        race.save(path)
    assert not path.exists()
    model = workshop(MIXED)
    model.measure("ratio", "mends/busy")
    with pytest.warns(UserWarning, match="ratio is left out"):
        model.save(path)
