"""Ordinary plants: groups of like units in series, with crews, wear and proof tests."""

import numpy as np

import gaver


def random_plant(seed, most_groups=9):
    rng, components, needs = np.random.default_rng(seed), {}, []
    for name in (f"g{k}" for k in range(rng.integers(2, most_groups + 1))):
        count, mean = int(rng.integers(1, 4)), float(rng.choice([4, 12, 48]))
        rate = float(10 ** rng.uniform(-5.5, -4.7) * (15 if count > 1 else 1))
        repairs = [f"Lognormal.from_mean({mean}, cv=0.8)", f"Deterministic({mean})"]
        failures = [
            {"failure_rate": rate},
            {"failure_rate": rate, "active": max(count - 1, 1)},
            {"lifetime": f"Weibull(2, {1 / rate})"},
            {"hidden_failure_rate": rate / 10, "tests": [{"interval": 2190}]},
        ]
        components[name] = {
            "count": count,
            "repair": str(rng.choice(repairs)),
            **failures[rng.choice(4, p=[0.45, 0.25, 0.15, 0.15])],
            **({"crew": "fitters"} if rng.random() < 0.6 else {}),
        }
        needs.append(f"{name} >= {max(count - 1, 1)}")
    crews = {"fitters": {"size": int(rng.integers(1, 3))}}
    return gaver.Model(up=" and ".join(needs), components=components, crews=crews)
