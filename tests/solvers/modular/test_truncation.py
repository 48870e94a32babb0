"""The bound on the states that are left out, against the whole table."""

import numpy as np
import pytest

import gaver
from gaver.components.bound_model import BoundModel
from gaver.solvers.methods import ON_TABLES
from gaver.solvers.modular.first_failure import FirstFailure
from gaver.solvers.modular.module_solution import ModuleSolution, Reward

LAWS = {"fix": gaver.Exponential(0.125)}


def fans(rate, count=16, **keys):
    fan = {"count": count, "failure_rate": rate, "repair": "fix", "crew": "fitter", **keys}
    return gaver.Model(
        up=f"a + b >= {2 * count - 1}",
        components={"a": fan, "b": fan},
        crews={"fitter": {}},
        parameters=LAWS,
    )


def chance_down(model, most, kind, t=0.0):
    bound = BoundModel(model.description.equipment, LAWS)
    graph = bound.graph(bound.everything, most)
    down = frozenset(k for k, up in enumerate(graph.holds(bound.equipment.up)) if not up)
    value, error = ModuleSolution(graph, [Reward(down)], 0, ON_TABLES).means(kind, np.array([t]))
    return value.item(), error.item(), bool(graph.omitted)


def test_a_cascade_gets_no_bound():
    with pytest.raises(gaver.TooLargeError):
        chance_down(fans("3e-4*(32/(a + b))^4"), 100, "long run")


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_covers_the_true_error(seed):
    random = np.random.default_rng(seed)
    rate = f"{10 ** random.uniform(-4, -2.7):.3g}*(1 + {random.uniform(0, 1):.2f}*(6 - a - b))"
    keys = [{}, {"common_cause_rate": 1e-5}, {"active": 2, "start_failure_probability": 0.05}]
    model = fans(rate, 3, **keys[seed % 3])
    for kind, t in (("long run", 0.0), ("time", 30.0), ("time", 5000.0)):
        true, _, truncated = chance_down(model, 1000, kind, t)
        value, error, is_cut = chance_down(model, 12, kind, t)
        assert is_cut and not truncated
        assert abs(value - true) <= error < np.inf


@pytest.mark.parametrize(("kind", "t"), [("mean life", 0.0), ("time", 300.0)])
def test_the_first_failure_lies_within_its_two_bounds(kind, t):
    equipment = fans(2e-3, 3).description.equipment._replace(up=(">=", ("+", "a", "b"), 3))
    bound, found = BoundModel(equipment, LAWS), []
    for most in (1000, 12):
        graph = bound.graph(bound.everything, most, bound.equipment.up)
        assert bool(graph.omitted) == (most == 12)
        atol = np.zeros((1 + (kind == "time"), 1))
        found.append(FirstFailure(graph, ON_TABLES).solve(kind, np.array([t]), atol))
    assert (np.abs(found[1].value - found[0].value) <= found[1].error).all()
