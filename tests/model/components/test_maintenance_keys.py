"""The keys of maintenance and logistics are read, checked and saved."""

import pickle
from fractions import Fraction

import pytest

import gaver
from gaver.components.records import Maintenance, NamedCondition, RateInto, Stock, Tally

EVERY_KEY = """
unit = "hours"
up = "power and `P-101` + `P-101`.out >= 2"

[conditions]
power = { when = "source", grace = "Uniform(1, 2)" }
source = "`A&B grid` or kits"

[components."A&B grid"]
mttf = 500
mttr = "call_out"
initial_failure_probability = 0.01
hidden_failure_rate = 1e-5
tests = [{ interval = 100, first = 10, duration = 2 }]

[components.P-101]
description = "Export pumps"
count = 3
lifetime = "Weibull(2, 9000)"
failure_rate = 1e-5
repair = "Deterministic(24)"
restoration = 0.7
delay = "wait"
spare = "kits"
maintenance = [{ interval = 900, modes = ["seal"], only_when = "up" }, { age = 50, duration = 2 }]
modes.seal = { lifetime = "Weibull(3, 900)", repair = 0, delay = "2*call_out" }

[stocks.kits]
level = "spares"
lead_time = "lead"

[parameters]
call_out = 3
lead = 720
spares = 1

[measures]
leaks = { rate_of = "P-101.seal.failed" }
orders = { rate_of = "kits.ordered" }
trips = { rate_into = "`P-101`.seal >= 2" }
"""
UNIT = '[components.a]\nfailure_rate = 1e-3\nrepair = "Deterministic(1)"\n'


@pytest.fixture
def load(tmp_path):
    def load(text):
        (path := tmp_path / "plant.toml").write_text(text, encoding="utf-8")
        return gaver.load(path)

    return load


def test_every_key_is_read(load):
    description = load(EVERY_KEY).description
    equipment = description.equipment
    grid, pumps = equipment.components
    assert (grid.failure_rate, grid.mttr) == (Fraction(1, 500), "call_out")
    assert (pumps.modes[0].mttr, pumps.modes[0].delay) == (0, ("*", 2, "call_out"))
    assert pumps.maintenance == (
        Maintenance(interval=900, modes=("seal",), only_when=equipment.up),
        Maintenance(age=50, duration=2),
    )
    assert equipment.stocks == (Stock("kits", "spares", "lead"),)
    assert equipment.conditions == (
        NamedCondition("source", ("or", "A&B grid", "kits")),
        NamedCondition("power", "source", "power_grace"),
    )
    assert equipment.measures == {
        "leaks": Tally("P-101", "failed", "seal"),
        "orders": Tally("kits", "ordered"),
        "trips": RateInto((">=", "P-101.seal", 2)),
    }
    kinds = {each.name: each.kind for each in description.parameters}
    assert (kinds["wait"], kinds["lead"], kinds["P_101_repair"]) == ("law", "non-negative", "law")


def test_every_key_is_saved_and_pickled(load, tmp_path):
    (model := load(EVERY_KEY)).save(tmp_path / "copy.toml")
    for copy in gaver.load(tmp_path / "copy.toml"), pickle.loads(pickle.dumps(model)):
        assert copy.description.equipment == model.description.equipment


def test_gates_may_nest_thousands_deep_in_any_order():
    gates = {f"g{k}": f"g{k - 1} and `e-{k}`" if k else "`e-0`" for k in range(2000, -1, -1)}
    model = gaver.Model(
        up="g2000", conditions=gates, components={f"e-{k}": {} for k in range(2001)}
    )
    assert [each.name for each in model.description.equipment.conditions] == list(gates)[::-1]


@pytest.mark.parametrize(
    ("more", "place", "remedy"),
    [
        ("mttr = 2", "both 'mttr' and 'repair'", "Keep one"),
        ("restoration = 70", "restoration 70", "from 0 to 1"),
        ('delay = "2*a"', "delay '2*a' names 'a', which varies", "only numbers"),
        ('delay = "Weibul(2, 3)"', "a_delay", "Did you mean 'Weibull'?"),
        ('spare = "kit"', "spare 'kit' is not among the stocks", "Add a table [stocks.kit]"),
        ('spare = "kit"\n[stocks.kit]', "stock 'kit' lacks 'level'", "Give the parts"),
        ("modes.out = { mttf = 5 }", "mode 'out'", "Rename it"),
        ("modes.seal = { count = 2 }", "mode 'seal' has the unknown key 'count'", "'"),
        ("modes = [1]", "modes [1] is no table", "modes.seal = {"),
        ("maintenance = [{ duration = 2 }]", "maintenance 1 lacks 'interval' or 'age'", "Say when"),
        ("maintenance = [{ age = 2, first = 1 }]", "both 'age' and 'first'", "Keep one"),
        ("maintenance = [{ age = 2, restoration = 0 }]", "maintenance 1", "Raise the restoration"),
        ('maintenance = [{ interval = 2, modes = ["x"] }]', "lists 'x'", "Remove it"),
        ("tests = [{ interval = 2, first = 1, staggered = true }]", "test 1", "Keep one"),
        ('[conditions]\nx = "y"\ny = "x or a"', "defined by each other", "Break the circle"),
        ("[conditions]\nx = { grace = 1 }", "condition 'x' lacks 'when'", "Give the condition"),
        ('[conditions]\na = "1"', "a component and a condition", "Rename one"),
        ('runs_when = "a.hiden"', "'a.hiden'", "Did you mean 'a.hidden'?"),
        ('runs_when = "P-1"\n[components.P-1]', "P-1 without backticks", "Write `P-1`"),
        ('common_cause_rate = "P-1"\n[components.P-1]', "without backticks", "Write `P-1`"),
    ],
)
def test_a_fault_has_its_place_and_remedy(load, more, place, remedy):
    with pytest.raises(gaver.ModelError) as raised:
        load(f'up = "a"\n{UNIT}{more}')
    assert place in str(raised.value)
    assert remedy in str(raised.value)
