"""Random structures of independent components, against a sum over all their states."""

import itertools
import math
import random
import subprocess
import sys

import numpy as np
import pytest

import gaver
from gaver.components.decision_diagram import diagram, expansion, nodes


def random_structure(seed, coherent, counts=(1, 1, 1, 2, 3), size=7):
    """Keys of a model whose gates share their inputs, with rates over many decades."""
    rng = random.Random(seed)
    components = {
        f"c{k}": {
            "count": rng.choice(counts),
            "failure_rate": 10 ** rng.uniform(-9, 0),
            "mttr": rng.uniform(0.5, 2),
        }
        for k in range(size)
    }
    pool, conditions = list(components), {}
    for number in range(size + 2):
        some = rng.sample(pool[-size:], 2) + rng.sample(pool, rng.randint(0, 2))
        forms = [" and ".join(some), " or ".join(some), f"at_least(2, {', '.join(some)})"]
        forms += [f"{' + '.join(some)} >= 2"]
        if not coherent:
            forms += [f"(not {some[0]}) != (not {some[1]})", "not " + " or ".join(some)]
        pool.append(f"g{number}")
        conditions[pool[-1]] = f"({rng.choice(forms)}) != 0"
    up = f"at_least(2, {', '.join(pool[-3:])})"
    return {"up": up, "components": components, "conditions": conditions}


class Enumeration:
    """`up` has an axis for each component, by its number of failed units."""

    def __init__(self, keys):
        self.units = units = list(keys["components"].values())
        texts = {**keys["conditions"], "up": keys["up"]}
        code = compile("\n".join(f"{x} = {y}" for x, y in texts.items()), "", "exec")
        self.up = np.zeros([x["count"] + 1 for x in units], bool)
        for failed in np.ndindex(self.up.shape):
            values = {f"c{k}": x["count"] - failed[k] for k, x in enumerate(units)}
            exec(code, {"at_least": lambda k, *x: sum(map(bool, x)) >= k}, values)
            self.up[failed] = values["up"]
        self.marginals = [self.binomial(x, x["count"]) for x in units]

    @staticmethod
    def binomial(unit, n):
        odds = unit["failure_rate"] * unit["mttr"]
        return np.array([math.comb(n, k) * odds**k / (1 + odds) ** n for k in range(n + 1)])

    def mean(self, table, axis=None, marginal=None):
        for k in reversed(range(len(self.units))):
            table = table @ (marginal if k == axis else self.marginals[k])
        return float(table)

    def step(self, axis, before, after):
        """The chance that the others make one number of failed units up, and another down."""
        first, second = (self.up.take([k], axis) for k in (before, after))
        return self.mean(first & ~second, axis, np.ones(1))

    def frequency(self):
        total = 0.0
        for axis, (unit, chances) in enumerate(zip(self.units, self.marginals, strict=True)):
            for k in range(unit["count"]):
                flow = chances[k] * (unit["count"] - k) * unit["failure_rate"]
                total += flow * (self.step(axis, k, k + 1) + self.step(axis, k + 1, k))
        return total

    def importance(self, axis):
        unit, own, whole = self.units[axis], self.marginals[axis], self.mean(~self.up)
        rest = self.binomial(unit, unit["count"] - 1)

        def gap(k, j):
            return self.step(axis, k, j) - self.step(axis, j, k)

        return (
            sum(x * gap(k, k + 1) for k, x in enumerate(rest)),
            self.mean(~self.up, axis, np.append(0, rest)) / whole,
            np.float64(whole) / self.mean(~self.up, axis, np.eye(len(own))[0]),
            sum(x * gap(0, k) for k, x in enumerate(own)) / whole,
        )


def compare(seed, coherent, counts):
    keys = random_structure(seed, coherent, counts)
    model, truth = gaver.Model(**keys), Enumeration(keys)
    system = model.compile()
    assert system.unavailability() == pytest.approx(truth.mean(~truth.up), rel=1e-11, abs=0)
    assert system.failure_frequency() == pytest.approx(truth.frequency(), rel=1e-10, abs=0)
    if not truth.up.all():
        for axis, row in enumerate(gaver.importance(model)):
            with np.errstate(divide="ignore"):
                assert row[1:] == pytest.approx(truth.importance(axis), rel=1e-8, abs=0)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("coherent", "counts"), [(True, [1]), (False, [1]), (True, [1, 1, 2, 3])])
def test_random_structures(seed, coherent, counts):
    compare(seed, coherent, counts)


@pytest.mark.parametrize("seed", range(4, 8))
def test_differences_give_way_where_they_cancel(seed, monkeypatch):
    monkeypatch.setattr(expansion, "_FEW_NODES", 0)
    compare(seed, seed % 2, [1])


@pytest.mark.parametrize("seed", range(4))
def test_cut_sets_are_counted_and_ranked(seed):
    keys = random_structure(seed, True, size=6)
    model, truth = gaver.Model(**keys), Enumeration(keys)
    expected = {}
    for failed in np.argwhere(~truth.up):
        fewer = (failed - step for step in np.eye(len(failed), dtype=int))
        if all(truth.up[tuple(x)] for x in fewer if x.min() >= 0):
            tails = (x[k:].sum() for x, k in zip(truth.marginals, failed, strict=True))
            expected[tuple(failed)] = math.prod(tails)
    orders = sorted(map(sum, expected))
    rows = gaver.cuts(model, top_sets=2, max_order=orders[len(orders) // 2])
    assert rows.by_order == {k: len(list(x)) for k, x in itertools.groupby(orders)}
    short = (x for cut, x in expected.items() if sum(cut) <= orders[len(orders) // 2])
    assert [x.probability for x in rows] == pytest.approx(sorted(short)[::-1][:2], rel=1e-9)
    least = np.median([*expected.values()]) * 0.999
    assert len(gaver.cuts(model, cut_off=least)) == sum(x >= least for x in expected.values())


def trains(count):
    pumps = ", ".join(f"pump{k}" for k in range(count))
    lines = " or ".join(f"pump{k} and valve{k}" for k in range(count))
    unit = {"failure_rate": 1, "mttr": 1}
    parts = {f"{kind}{k}": unit for kind in ("pump", "valve") for k in range(count)}
    return gaver.Model(up=f"at_least(2, {pumps}) and ({lines})", components=parts)


def test_the_order_does_not_follow_the_text():
    assert trains(40).compile().unavailability() == pytest.approx(0.75**40 + 20 * 0.5**40, 1e-12)


def test_a_chain_of_gates_of_any_depth():
    gates = {f"g{k}": f"(g{k - 1} or a) and (g{k - 1} or b)" for k in range(1, 1200)}
    parts = {x: {"initial_failure_probability": 0.1} for x in "abc"}
    chain = gaver.Model(up="g1199", conditions={"g0": "c", **gates}, components=parts)
    assert chain.compile().unavailability() == pytest.approx(0.1 * 0.19, rel=1e-12)


def test_past_the_limit_on_nodes(monkeypatch):
    monkeypatch.setattr(nodes, "MOST_NODES", 256)
    names = [f"u{k}" for k in range(50)]
    variables = tuple(diagram.Variable((x,), ((1,), (0,))) for x in names)
    with pytest.raises(gaver.TooLargeError, match="more than 256 nodes"):
        diagram.diagram_of(("at_least", 25, *names), variables)


@pytest.mark.slow
def test_a_small_model_loads_no_compiler():
    code = "import gaver, sys; gaver.cuts(gaver.example('pumping_station')); "
    subprocess.run([sys.executable, "-c", code + "assert 'numba' not in sys.modules"], check=True)


@pytest.mark.slow
def test_a_diagram_that_needs_machine_code():
    n, k, q = 500, 251, 0.4
    unit = {"failure_rate": q / (1 - q), "mttr": 1}
    names = [f"u{j}" for j in range(n)]
    vote = gaver.Model(
        up=f"at_least({k}, {', '.join(names)})", components=dict.fromkeys(names, unit)
    )
    chances = [math.comb(n, j) * (1 - q) ** j * q ** (n - j) for j in range(k + 1)]
    critical = chances[k] * k / n / (1 - q)
    assert vote.compile().unavailability() == pytest.approx(sum(chances[:k]), rel=1e-11)
    assert vote.compile().failure_frequency() == pytest.approx(n * q * critical, rel=1e-10)
    assert [x.birnbaum for x in gaver.importance(vote)] == pytest.approx([critical] * n, rel=1e-9)
    assert gaver.cuts(vote, top_sets=0).by_order == pytest.approx({250: math.comb(n, 250)})


def test_a_constant_summand_of_a_measure():
    parts = {x: {"failure_rate": 0.01, "mttr": 1} for x in "ab"}
    pair = gaver.Model(up="a or b", components=parts, measures={"lost": {"mean_of": "2 - a - b"}})
    assert pair.compile().lost() == pytest.approx(2 / 101, rel=1e-12)
