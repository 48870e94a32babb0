"""Small component models that use every key, with failures common enough to show a wrong rule."""

import random

import gaver

REPAIRS = ["Exponential(1.3)", "Exponential(0.6)", "Erlang(2, 2)", "Deterministic(0.7)"]
TESTS = [
    [{"interval": 2}],
    [{"interval": 3, "staggered": True}],
    [{"interval": 1, "coverage": 0.6}, {"interval": 2, "staggered": True}],
    [{"interval": 1.5, "coverage": 0.8}],
]


def bound_model(model):
    system = model.compile().SYSTEM
    return system.plant({each.name: each.default for each in system.parameters})


def random_equipment(seed):
    rng = random.Random(seed)
    names = "abc"[: rng.choice([1, 2, 2, 2, 3])]
    counts = {name: rng.randint(1, 4 - len(names) // 2 - len(names) // 3 - 1) for name in names}
    conditions = [f"{name} >= {rng.randint(1, count)}" for name, count in counts.items()]
    up = rng.choice([" and ", " or "]).join(conditions)
    if len(names) == 3 and rng.random() < 0.5:
        up = f"at_least(2, {', '.join(conditions)})"
    components = {name: _component(rng, name, counts) for name in names}
    measures = {f"mean_{name}": {"mean_of": name} for name in names}
    measures |= {"broken": {"rate_of": "a.failed"}, "mended": {"rate_of": f"{names[-1]}.repaired"}}
    keys = {"up": up, "components": components, "measures": measures}
    if any("crew" in each for each in components.values()):
        order = rng.choice(["arrival", "priority", "preemptive"])
        keys["crews"] = {"men": {"size": rng.choice([1, 1, 2]), "order": order}}
        measures["busy"] = {"mean_of": "men"}
    return gaver.Model(**keys), keys


def _component(rng, name, counts):
    count, other = counts[name], rng.choice([x for x in counts if x != name] or [name])
    keys = {"count": count}

    def sometimes(chance, key, *values):
        if rng.random() < chance:
            keys[key] = rng.choice(values)

    sometimes(0.25, "lifetime", "Erlang(2, 0.8)", "Erlang(3, 1)")
    if "lifetime" not in keys:
        sometimes(1, "failure_rate", 0.3, 0.5, f"0.8/(1 + {other})", f"0.9/{name}")
    sometimes(0.5 * (count > 1), "active", *range(1, max(count, 2)))
    sometimes(0.35 * (other != name), "runs_when", f"not {other}", other, "up", f"{other} < 2")
    if keys.keys() & {"active", "runs_when"}:
        sometimes(0.5, "standby_failure_rate", 0.15)
        sometimes(0.7, "start_failure_probability", 0.3, f"0.5/(1 + {other})")
    sometimes(0.25, "common_cause_rate", 0.1)
    sometimes(0.3, "tests", *TESTS)
    if "tests" in keys:
        keys["hidden_failure_rate"] = 0.2
        sometimes(0.5, "hidden_common_cause_rate", 0.1)
    sometimes(0.93, "repair", *REPAIRS[: 3 if "tests" in keys else 4])
    sometimes(0.65 * ("repair" in keys), "crew", "men")
    return keys


def random_maintenance(seed):
    """The keys of a model with modes, stocks, planned work and graces. Constant times are whole or
    half numbers, so that events often fall together."""
    rng = random.Random(seed)
    names = "ab"[: rng.choice([1, 2, 2])]
    counts = {name: rng.choice([1, 1, 2, 3][: 5 - len(names)]) for name in names}
    constant = rng.choice([0, 0.3, 0.7])

    def time():
        if rng.random() < constant:
            return f"Deterministic({rng.choice([0.5, 1, 1, 2])})"
        return rng.choice(["Exponential(1.3)", "Exponential(0.6)", "Erlang(2, 2)"])

    components = {name: _maintained(rng, name, counts, time) for name in names}
    up = rng.choice([" and ", " or "]).join(
        f"{name}{rng.choice(['', '', '', f' + {name}.out'])} >= {rng.randint(1, count)}"
        for name, count in counts.items()
    )
    last, text = names[-1], repr(components)
    measures = {f"mean_{name}": {"mean_of": name} for name in names}
    measures |= {x: {"rate_of": f"{last}.{x}"} for x in ("failed", "repaired", "maintained")}
    measures |= {x: {"mean_of": f"a.{x}"} for x in ("out", "hidden") if rng.random() < 0.5}
    measures["trips"] = {"rate_into": f"{last} < {counts[last]}"}
    keys = {"up": up, "components": components, "measures": measures}
    if "modes" in components["a"]:
        measures |= {"leaking": {"mean_of": "a.seal"}, "leaks": {"rate_of": "a.seal.failed"}}
    if "'men'" in text:
        order = rng.choice(["arrival", "priority", "preemptive"])
        keys["crews"] = {"men": {"size": rng.choice([1, 1, 2]), "order": order}}
        measures["busy"] = {"mean_of": "men"}
    if "'kits'" in text:
        lead_time = rng.choice([time(), time(), time(), 0, None])
        keys["stocks"] = {"kits": {"level": rng.choice([0, 1, 2]), "lead_time": lead_time}}
        measures |= {"shelf": {"mean_of": "kits"}, "orders": {"rate_of": "kits.ordered"}}
    if "held" in text or rng.random() < 0.2:
        when = rng.choice([up, "a", f"a == {counts['a']}"])
        keys["conditions"] = {"held": {"when": when, "grace": rng.choice([time(), time(), 0])}}
        keys["up"] = rng.choice(["held", f"held and {last}", f"held or {last}"])
    return keys


def _maintained(rng, name, counts, time):
    count, other = counts[name], rng.choice([x for x in counts if x != name] or [name])

    def some(**choices):
        """Each key, with its chance, at one of its values."""
        return {x: rng.choice(own[1:]) for x, own in choices.items() if rng.random() < own[0]}

    def mode():
        keys = some(lifetime=(0.25, "Erlang(2, 0.8)", "Erlang(2, 0.8)", "Deterministic(2)"))
        keys |= some(failure_rate=(0.3 if keys else 0.9, 0.3, 0.5, f"0.8/(1 + {other})"))
        if repair := some(repair=(0.95, time(), time(), 0)):
            keys |= some(delay=(0.2, time()), spare=(0.25, "kits"), crew=(0.4, "men"))
            keys |= some(restoration=(0.2 * ("Erlang" in keys.get("lifetime", "")), 0))
        return keys | repair

    def calendar():
        when = some(first=(0.25, 0, 0.5, 1)) or some(staggered=(0.4, True))
        return {"interval": rng.choice([1, 2, 2, 3, 4]), **when}

    def work():
        keys = some(duration=(0.7, time()), spare=(0.15, "kits"))
        if rng.random() < 0.2:
            return keys | {"age": rng.choice([1, 2])}
        wanted = f"{name} == {count}", other, f"not {other}"
        return keys | calendar() | some(only_when=(0.3, *wanted), restoration=(0.1, 0))

    def test():
        return calendar() | some(duration=(0.5, 0.5, 1), coverage=(0.3, 0.6))

    keys = {"count": count} | mode()
    keys |= some(
        active=(0.5 * (count > 1), *range(1, max(count, 2))),
        runs_when=(0.3 * (other != name), f"not {other}", other, "held", "not held"),
        modes=(0.25, {"seal": mode()}),
        maintenance=(0.45, [work()], [work()], [work(), work()]),
        tests=(0.3, [test()], [test()], [test(), test()]),
        common_cause_rate=(0.15, 0.1),
        initial_failure_probability=(0.15, 0.3, 1),
    )
    if keys.keys() & {"active", "runs_when"}:
        keys |= some(standby_failure_rate=(0.4, 0.15), start_failure_probability=(0.6, 0.3))
    if keys.keys() & {"tests", "maintenance"}:
        chance = 0.9 if "tests" in keys else 0.2
        keys |= some(hidden_failure_rate=(chance, 0.3), hidden_common_cause_rate=(chance / 4, 0.1))
    return keys
