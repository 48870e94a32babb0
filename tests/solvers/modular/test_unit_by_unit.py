"""Random component models that mix every key, against a chain that follows each unit."""

import numpy as np
import pytest
from component_oracle import Oracle, random_keys

import gaver

T, FAR = 14.5, 600


def compare(seed):
    keys = random_keys(seed)
    measures = {
        "output": {"mean_of": "min(a, 2)*b + a"},
        "alone": {"time_in": "a == 1"},
        "mended": {"rate_of": "b.repaired"},
        "broken": {"rate_of": "b.failed"},
    }
    oracle, system = Oracle(keys), gaver.Model(**keys, measures=measures).compile()
    rewards = [
        [oracle.read(x, state) for state in oracle.states] for x in ("min(a, 2)*b + a", "a == 1")
    ]
    rewards.append(oracle.repairs("b"))
    early = oracle.follow(T, *rewards)
    late = np.subtract(oracle.follow(FAR + 12, *rewards), oracle.follow(FAR, *rewards)) / 12
    in_time = {
        "point_unavailability": early[0],
        "interval_unavailability": early[1] / T,
        "interval_failure_frequency": early[2] / T,
        "cumulative_output": early[3],
        "cumulative_mended": early[5],
        "unreliability": oracle.follow(T, stopped=True)[0],
    }
    names = "unavailability", "failure_frequency", "output", "alone", "mended", "broken", "mttf"
    long_run = dict(zip(names, [*late[1:], late[-1], oracle.mttf()], strict=True))
    found = {name: getattr(system, name)(T) for name in in_time}
    found |= {name: getattr(system, name)() for name in long_run}
    assert found == pytest.approx(in_time | long_run, rel=1e-8, abs=0)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_random_models(seed):
    compare(seed)
