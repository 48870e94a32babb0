"""What a new user gets wrong is pointed out, and the remedies that are offered do work."""

import re

import pytest

import gaver

pytestmark = pytest.mark.filterwarnings("error::gaver.ModelWarning")

VALVE = "hidden_failure_rate = 1e-6\ntests = [{ interval = 8760 }]\n"
PUMP = "failure_rate = 1e-3\nmttr = 5\n"


@pytest.fixture
def load(tmp_path):
    def load(entry):
        (path := tmp_path / "plant.toml").write_text(f'up = "a"\n[components.a]\n{entry}')
        return gaver.load(path)

    return load


def caution(load, entry):
    with pytest.warns(gaver.ModelWarning) as said:
        model = load(entry)
    (warning,) = said
    assert warning.filename == __file__
    return model, str(warning.message)


def test_a_valve_with_no_repair_keeps_its_meaning_and_is_warned_of(load):
    model, message = caution(load, VALVE)
    assert re.search(r"plant.toml: component 'a' has no 'repair'.*Add repair = 0", message)
    assert model.compile().interval_unavailability(87600) == pytest.approx(4.25e-2, rel=2e-3)
    mended = load(f"{VALVE}repair = 0").compile()
    assert mended.unavailability() == pytest.approx(4.367238e-3, rel=1e-6)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (f"{PUMP}start_failure_probability = 0.1", "no unit ever waits"),
        (f"{PUMP}count = 2\nactive = 2\nstandby_failure_rate = 0.1", "no unit ever waits"),
        (f"{PUMP}restoration = 0.5", "a constant rate does not age"),
        (f"{PUMP}maintenance = [{{ interval = 100 }}]", "gains nothing from maintenance 1"),
        (f"{PUMP}modes.seal = {{ mttr = 2 }}", "mode 'seal' never fails"),
        (
            'failure_rate = 1\nrepair = 0\ncrew = "x"\n[crews.x]',
            "a repair in no time does not need",
        ),
        (f'{PUMP}[conditions]\nx = {{ when = "a", grace = 1 }}', "nothing names it"),
    ],
)
def test_a_key_that_can_have_no_effect(load, entry, words):
    assert words in caution(load, entry)[1]


@pytest.mark.parametrize(
    ("entry", "rest"),
    [
        (VALVE, ""),
        ("hidden_failure_rate = 1e-6\nmttr = 5\n", ""),
        (f"{PUMP}tests = [{{ interval = 100 }}]\n", ""),
        ("failure_rate = 1e-3\ndelay = 48\n", ""),
        (PUMP, "[crews.fitters]"),
        (PUMP, "[stocks.seals]\nlevel = 1\nlead_time = 'Exponential(0.02)'"),
    ],
)
def test_the_line_that_a_warning_quotes_ends_it(load, entry, rest):
    line = re.search(r'\w+ = (\[.*\]|"\w+"|[\de-]+)', caution(load, entry + rest)[1])[0]
    assert 0 < load(f"{entry}{line}\n{rest}").compile().unavailability() < 1


@pytest.mark.parametrize("key", ["repair", "lifetime"])
@pytest.mark.parametrize("value", ["8", "0.25", "1e-7", '"1/3"', "-1", '"quick"', '"3 days"'])
def test_the_laws_that_a_fault_quotes_are_accepted(load, key, value):
    named = "[parameters]\nquick = 0" * (value == '"quick"')
    with pytest.raises(gaver.ModelError) as raised:
        load(f"{key} = {value}\n{named}")
    laws = re.findall(r'"[A-Z][^"]*\)"|(?<=write repair = )0', str(raised.value))
    assert laws or "leave out units" in str(raised.value)
    for law in laws:
        load(f"{'repair' if law == '0' else key} = {law}")


@pytest.mark.parametrize(
    ("entry", "heading"),
    [(f'{PUMP}crew = "night shift"', "size = 1"), (f'{PUMP}spare = "kit"', "level = 1")],
)
def test_the_heading_that_a_fault_quotes_is_accepted(load, entry, heading):
    with pytest.raises(gaver.ModelError) as raised:
        load(entry)
    load(f"{entry}\n{re.search(r'Add a table (.*)[.]', str(raised.value))[1]}\n{heading}")


@pytest.mark.parametrize(
    "entry",
    [
        'lifetime = "Deterministic(100)"\nrestoration = 0.5',
        'lifetime = "Uniform(0, 100)"\nrestoration = 0',
        'lifetime = "Deterministic(100)"\nmaintenance = [{ interval = 70, restoration = 0.5 }]',
    ],
)
def test_a_life_cannot_go_on_past_its_end(load, entry):
    with pytest.raises(gaver.ModelError, match="has an end that no unit outlives"):
        load(f"mttr = 1\n{entry}")


def test_nor_can_one_that_is_passed_at_a_call(load):
    model = load('mttr = 1\nlifetime = "life"\nrestoration = 0.5').compile()
    with pytest.raises(gaver.ArgumentError, match="Remove the restoration"):
        model.unavailability(life=gaver.Deterministic(100))


def test_a_time_with_no_default_takes_a_number_or_a_law(load):
    model = load(f'{PUMP}delay = "wait"').compile()
    for wait in (20, gaver.Uniform(10, 30), [20, 20]):
        assert model.unavailability(wait=wait) == pytest.approx(25 / 1025, rel=1e-12)


@pytest.mark.parametrize("name", ["gas_train", "data_hall"])
def test_the_large_examples_have_no_idle_key(name):
    assert len(gaver.example(name).description.equipment.components) >= 15
