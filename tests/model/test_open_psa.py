"""Open-PSA files: against each element's own formula, and against SCRAM where it is installed."""

import math
import re
import shutil
import subprocess

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import integrate, stats

import gaver
from gaver.cli import main

T, TIME = 1000.0, "<system-mission-time/>"
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def tag(kind, *children, **attributes):
    inner = "".join(x if isinstance(x, str) else f'<float value="{x}"/>' for x in children)
    return f"<{kind}{''.join(f' {k}={v!r}' for k, v in attributes.items())}>{inner}</{kind}>"


def event(name):
    return tag("event", name=name)


def gate(name, formula):
    return tag("define-gate", formula, name=name)


def basic(name, *expression):
    return tag("define-basic-event", *expression, name=name)


@pytest.fixture
def write(tmp_path):
    def write(*definitions, name="tree.xml"):
        tree = tag("define-fault-tree", "\n", "\n".join(definitions), name=name[:-4])
        (path := tmp_path / name).write_text(tag("opsa-mef", tree))
        return path

    return write


def scram(path):
    words = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--mission-time", str(T)]
    report = subprocess.run([*words, path], capture_output=True, text=True, check=True).stdout
    return float(re.search(r'<sum-of-products[^>]* probability="([^"]*)"', report)[1])


def down(path, **options):
    return gaver.load(path, **options).compile().point_unavailability(T)


A, B, C = map(event, ("a-1", "not", "up"))
EVENTS = basic("a-1", 0.1), basic("not", 0.2), basic("up", 0.4)
FORMULAS = {
    tag("nand", A, B): 0.98,
    tag("nor", A, tag("and", B, C)): 0.9 * 0.92,
    tag("xor", A, B, C): (1 - 0.8 * 0.6 * 0.2) / 2,
    tag("iff", A, tag("not", B)): 0.26,
    tag("imply", A, B): 0.92,
    tag("atleast", A, B, C, min="2"): 0.124,
    tag("cardinality", A, B, C, min="1", max="2"): 1 - 0.432 - 0.008,
    tag("or", A, tag("constant", value="false")): 0.1,
    "<and>" * 60 + B + "</and>" * 60: 0.2,
    C: 0.4,
}


@pytest.mark.parametrize("formula", FORMULAS, ids=range(len(FORMULAS)))
def test_gates(write, formula, tmp_path):
    path = write(gate("top", formula), *EVENTS)
    gaver.load(path).save(tmp_path / "again.xml")
    assert [down(path), down(tmp_path / "again.xml")] == pytest.approx([FORMULAS[formula]] * 2)


RATE = tag("parameter", name="t")
GLM = 0.3 * math.exp(-3) - math.expm1(-3) / 3
EXPRESSIONS = [
    (lambda t: tag("exponential", RATE, tag("mul", 1e-9, t)), -math.expm1(-1e-9)),
    (lambda t: tag("mul", 0.5, tag("exponential", RATE, t)), -math.expm1(-1) / 2),
    (lambda t: tag("GLM", 0.3, RATE, 2e-3, t), GLM),
    (lambda t: tag("Weibull", 2000, 3, 0, t), -math.expm1(-1 / 8)),
    (lambda t: tag("Weibull", 2000, 0.5, 500, t), -math.expm1(-1 / 2)),
    (lambda t: tag("periodic-test", RATE, 300, 50, t), -math.expm1(-0.05)),
    (lambda t: tag("periodic-test", RATE, 0.01, 300, 50, t), None),
    (lambda _: tag("ite", tag("lt", RATE, 1), tag("sin", RATE), 0.5), math.sin(1e-3)),
]


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS)
def test_built_ins_at_the_mission_time_and_at_a_constant_one(write, expression, expected, tmp_path):
    found, rest = [], (gate("top", A), tag("define-parameter", 1e-3, name="t"))
    for time in (T, TIME):
        found.append(down(path := write(basic("a-1", expression(time)), *rest)))
    for name in ("again.toml", "again.xml"):
        gaver.load(path).save(tmp_path / name)
        found.append(down(tmp_path / name))
    assert found == pytest.approx([expected or found[0]] * 4, rel=1e-9, abs=0)
    if shutil.which("scram"):
        assert scram(tmp_path / "again.xml") == pytest.approx(found[0], rel=1e-5)


@needs_scram
@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", {4: 0.1}),
        ("MGL", {2: 0.2, 3: 0.5}),
        ("alpha-factor", {1: 0.9, 2: 0.06, 3: 0.03, 4: 0.01}),
        ("phi-factor", {1: 0.8, 2: 0.15, 3: 0.05}),
    ],
)
def test_common_cause_groups(write, model, factors):
    members = [tag("basic-event", name=f"p{k}") for k in range(4)]
    group = tag(
        "define-CCF-group",
        tag("members", *members),
        tag("distribution", tag("exponential", 2e-4, TIME)),
        tag("factors", *(tag("factor", x, level=str(k)) for k, x in factors.items())),
        name="pumps",
        model=model,
    )
    path = write(gate("top", tag("atleast", *members, min="3")), group)
    assert down(path) == pytest.approx(scram(path), rel=1e-5)


def test_scopes_files_house_events_and_tops(write):
    private = [
        tag("define-component", basic("pump", q), gate("g", event("pump")), name=x, role="private")
        for x, q in (("one", 0.1), ("two", 0.2))
    ]
    both = tag("and", event("one.g"), event("tree.two.g"), event("on"))
    files = [
        write(gate("both", both), gate("other", event("far")), *private),
        write(basic("far", 0.5), tag("define-house-event", name="on"), name="data.xml"),
    ]
    with pytest.raises(gaver.ModelError, match=r"several top gates: both, other.*top="):
        gaver.load(files)
    system = gaver.load(*files, top="both").compile()
    assert system.unavailability(on=[0, 1]) == pytest.approx([0, 0.02])
    words = ["eval", *map(str, files), "--top", "other", "unavailability"]
    assert "0.5" in CliRunner().invoke(main, words).output


DEVIATES = {
    tag("uniform-deviate", 0.1, 0.3): stats.uniform(0.1, 0.2),
    tag("normal-deviate", 0.3, 0.01): stats.norm(0.3, 0.01),
    tag("lognormal-deviate", -5, 0.5): stats.lognorm(0.5, scale=math.exp(-5)),
    tag("lognormal-deviate", 1e-3, math.exp(stats.norm.ppf(0.9)), 0.9): stats.lognorm(
        1, scale=1e-3 * math.exp(-0.5)
    ),
    tag("gamma-deviate", 2, 0.01): stats.gamma(2, scale=0.01),
    tag("beta-deviate", 2, 30): stats.beta(2, 30),
    tag("histogram", 0, tag("bin", 0.1, 3), tag("bin", 0.5, 1)): stats.rv_histogram(
        ([3, 1], [0, 0.1, 0.5]), density=False
    ),
}


@pytest.mark.parametrize("deviate", DEVIATES, ids=range(len(DEVIATES)))
def test_deviates(write, deviate, tmp_path):
    law, model = DEVIATES[deviate], gaver.load(write(gate("top", A), basic("a-1", deviate)))
    for name in ("again.xml", "again.toml"):
        model.save(tmp_path / name)
        model = gaver.load(tmp_path / name)
    assert model.compile().unavailability() == pytest.approx(law.mean())
    found = gaver.uncertainty(model, "point_unavailability", t=T).quantile([0.1, 0.5, 0.9])
    assert found == pytest.approx(law.ppf([0.1, 0.5, 0.9]), rel=0.01)


def test_means_over_a_mission(write):
    units = (
        basic("a-1", tag("GLM", 0.3, 1e-3, 2e-3, TIME)),
        basic("not", tag("periodic-test", 1e-3, 300, 50, TIME)),
        basic("up", tag("Weibull", 2000, 3, 100, TIME)),
    )
    system = gaver.load(write(gate("top", tag("and", A, B, C)), *units)).compile()

    def rows(t):
        age, x = t if t < 50 else (t - 50) % 300, max(t - 100, 0) / 2000
        q = np.array([1 / 3 - np.exp(-3e-3 * t) / 30, -np.expm1(-age / 1e3), -np.expm1(-(x**3))])
        rates = (1 - q) * [1e-3, 1e-3, 3 * x**2 / 2000]
        return np.array([q.prod(), rates @ (np.roll(q, 1) * np.roll(q, 2))])

    means = integrate.quad_vec(rows, 0, T, epsrel=1e-12, points=[50, 100, 350, 650, 950])[0] / T
    found = system.interval_unavailability(T), system.interval_failure_frequency(T)
    assert found == pytest.approx(means, rel=1e-9, abs=0)


GROWING = [
    tag("define-parameter", tag("mul", *[tag("parameter", name=f"p{k + 1}")] * 2), name=f"p{k}")
    for k in range(30)
]
P0 = tag("parameter", name="p0")


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([basic("a-1", tag("periodic-test", *[1] * 10, TIME))], "Line 3: <periodic-test> has 11"),
        ([basic("a-1", tag("extern-function", name="f"))], "Line 3: <extern-function>.*never"),
        ([basic("a-1", tag("mul", 1e-4, TIME))], "Line 3: <system-mission-time> depends"),
        ([basic("a-1", 1.5)], "Line 3:.*probability 1.5"),
        ([basic("a-1", "<float value='nan'/>")], "Line 3: <float> is no finite number"),
        ([basic("a-1", 0.1), "<define-substitution/>"], "Line 4: <define-substitution>"),
        ([basic("a-1", 0.1), "<xi:include href='x.xml'/>"], "Line 4: <include>.*never"),
        ([basic("a-1", 0.1), basic("a-1", 0.2)], "Line 4:.*twice, first at line 3"),
        ([basic("a-2", 0.1)], "Line 2:.*not defined.*'a-2'"),
        ([gate("a-1", event("b")), gate("b", A)], "Break the circle"),
        ([basic("a-1", P0), tag("define-parameter", P0, name="p0")], "defined by itself"),
        ([basic("a-1", P0), *GROWING, tag("define-parameter", 1, name="p30")], "too long"),
        (["<or>" * 200], "Line 3:.*nested more than 100"),
        ([basic("a-1", "&outside;")], "Line 3 is not valid XML"),
    ],
)
def test_refusals(write, definitions, message):
    with pytest.raises(gaver.ModelError, match=message):
        gaver.load(write(gate("top", A), *definitions))


@pytest.mark.parametrize("doctype", ['[<!ENTITY x "y">]', 'SYSTEM "outside.dtd"'])
def test_entities_are_refused(write, doctype):
    path = write(gate("top", A), basic("a-1", 0.1))
    path.write_text(f"<!DOCTYPE opsa-mef {doctype}>{path.read_text()}")
    with pytest.raises(gaver.ModelError, match="Line 1: <!DOCTYPE>"):
        gaver.load(path)


PARTS = {
    "pumps": {"count": 3, "failure_rate": "2*lam", "repair": "Exponential(0.01)", "crew": "team"},
    "P-1": {"count": 2, "failure_rate": 1e-4, "common_cause_rate": 1e-5},
    "valves": {
        "count": 2,
        "hidden_failure_rate": 1e-3,
        "mttr": 20,
        "tests": [{"interval": 300, "staggered": True}],
    },
}
PLANT = {
    "up": "flow and (valves or `P-1` == 2)",
    "conditions": {"flow": "pumps + `P-1` >= 3"},
    "crews": {"team": {"size": 3}},
    "parameters": {"lam": 1e-3},
}


def test_a_component_model_is_written_as_a_tree(tmp_path):
    model = gaver.Model(components=PARTS, **PLANT)
    model.save(path := tmp_path / "plant.xml")
    expected = model.compile().point_unavailability(T)
    assert down(path) == pytest.approx(expected, rel=1e-9)
    if shutil.which("scram"):
        assert scram(path) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "change", "key"),
    [
        ("pumps", {"count": 4}, "crew"),
        ("pumps", {"active": 2}, "active"),
        ("pumps", {"repair": "Deterministic(3)"}, "repair"),
        ("pumps", {"failure_rate": "lam*valves"}, "failure_rate"),
        ("P-1", {"mttr": 5}, "common_cause_rate"),
        ("valves", {"tests": [{"interval": 300, "coverage": 0.5}]}, "coverage"),
    ],
)
def test_what_is_not_exact_is_refused_by_its_key(name, change, key, tmp_path):
    model = gaver.Model(components=PARTS | {name: PARTS[name] | change}, **PLANT)
    with pytest.raises(gaver.ModelError, match=f"key '{key}' of component '{name}'"):
        model.save(tmp_path / "plant.xml")
    assert not list(tmp_path.iterdir())
