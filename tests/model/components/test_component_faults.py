"""A fault in a component model is named, with its place and its remedy."""

import pytest

import gaver

UNIT = '[components.a]\nfailure_rate = 1e-3\nrepair = "Deterministic(1)"\n'


@pytest.fixture
def load(tmp_path):
    def load(text):
        (path := tmp_path / "plant.toml").write_text(text, encoding="utf-8")
        return gaver.load(path)

    return load


@pytest.mark.parametrize(
    ("more", "place", "remedy"),
    [
        ("cont = 2", "component 'a' has the unknown key 'cont'", "Did you mean 'count'?"),
        ("count = 0", "component 'a': count 0", "from 1 to 10,000"),
        ("count = 10001", "component 'a': count 10001", "from 1 to 10,000"),
        ("count = 2.5", "count 2.5 is no count", "Give a whole number"),
        ('count = "a + 1"', "names 'a', which varies", "only numbers and parameters"),
        ("active = 2", "wants 2 active", "Raise the count"),
        ("mttf = 5", "both 'mttf' and 'failure_rate'", "Keep one"),
        ('runs_when = "b"', "runs_when 'b' names the unknown component", "Choose from 'a'"),
        ("start_failure_probability = 2", "start_failure_probability 2", "from 0 to 1"),
        ("common_cause_rate = -1", "common_cause_rate -1", "Give zero or more"),
        ("standby_failure_rate = nan", "standby_failure_rate", "finite number"),
        ("tests = 5", "component 'a', test 1", "Give a table"),
        ("tests = [{ interval = 5 }, { coverage = 1 }]", "test 2 lacks 'interval'", "Give the"),
        ("tests = [{ interval = 0 }]", "test 1: interval 0", "a time above zero"),
        ("tests = [{ interval = 5, coverage = 60 }]", "coverage 60", "from 0 to 1"),
        ('tests = [{ interval = 5, staggered = "yes" }]', "staggered 'yes'", "without quotes"),
        (f"tests = [{'{ interval = 5 },' * 11}]", "more than 10 tests", "Keep fewer"),
        ('crew = "x"', "crew 'x' is not among the crews", "Add a table [crews.x]"),
        ('crew = "x"\n[crews.x]\norder = "fifo"', "crew 'x': order 'fifo'", "'arrival'"),
        ('crew = "x"\n[crews.x]\nsize = 0', "crew 'x': size 0", "from 1 to"),
        ('crew = "x"\nruns_when = "x"\n[crews.x]', "names the crew 'x'", "Name components"),
        ('[components.b]\ncrew = "x"\n[crews.x]', "'b' has a crew but no 'repair'", "Give the law"),
        ('[components."b.c"]', "component 'b.c'", "Rename it"),
        ("[components.b]\nrepair = 8", "b_repair = 8", '"Exponential.from_mean(8)"'),
        ('[components.b]\nrepair = "x"\nfailure_rate = "x"', "both as a law and", "Rename"),
        ('[measures]\nm = { rate_of = "a.fail" }', "measure 'm'", "Did you mean 'a.failed'?"),
        ('[measures]\nm = "2*a"', "measure 'm' uses 'a'", "under 'mean_of'"),
        ("[parameters]\na = 1", "'a' names two", "Rename one"),
    ],
)
def test_a_fault_in_an_entry(load, more, place, remedy):
    with pytest.raises(gaver.ModelError) as raised:
        load(f'up = "a"\n{UNIT}{more}')
    assert all(part in str(raised.value) for part in ("plant.toml", place, remedy))


@pytest.mark.parametrize(
    ("top", "remedy"),
    [
        ('up = "a && a"', "Write 'and'"),
        ('up = "a = 1"', "Write == to compare"),
        ('up = "A"', "Did you mean 'a'?"),
        ('up = "a >= 2"', "Raise the count"),
        ('up = "at_least(2, a)"', "counts its arguments, not units"),
        ('up = "up"', "Say which components must work"),
        ("", "Say when the system is up"),
        ('[parameters]\nup = "a"', "Move it to the top"),
        ('up = "a"\ntransitions = []', "Keep one kind"),
    ],
)
def test_a_fault_at_the_top(load, top, remedy):
    with pytest.raises(gaver.ModelError) as raised:
        load(f"{top}\n{UNIT}")
    assert remedy in str(raised.value)


def test_every_fault_is_listed_at_once(load):
    with pytest.raises(gaver.ModelError, match=r"has 3 faults(?s:.*)'b'(?s:.*)cont(?s:.*)active"):
        load(f'up = "b"\n{UNIT}cont = 2\nactive = -1')


def test_too_many_components():
    with pytest.raises(gaver.ModelError, match="List 1 to 20,000"):
        gaver.Model(up="u0", components={f"u{k}": {} for k in range(20_001)}).compile()


@pytest.mark.parametrize(
    ("more", "value", "message"),
    [
        ('count = "x/2"', 3, "count of a comes to 1.5"),
        ('count = "2*x"', 6000, "from 0 to 10,000"),
        ('common_cause_rate = "x - a"', 0.5, "common_cause_rate of a is -0.5 at a = 1"),
        ('count = 2\nactive = 1\nstart_failure_probability = "2*x"', 0.75, "is 1.5.*from 0 to 1"),
        ('tests = [{ interval = "x - 1" }]', 1, "test of a has interval 0"),
    ],
)
def test_a_value_out_of_range_at_the_call(load, more, value, message):
    with pytest.raises(gaver.ArgumentError, match=message):
        load(f'up = "a"\n{UNIT}{more}').compile().unavailability(x=value)
