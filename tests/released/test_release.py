"""What a release wrote, read or offered keeps working. Its folder here is never edited."""

import importlib.util
import json
import pickle
from pathlib import Path

import pytest
import released_surface

import gaver
from gaver.model import parse_law

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
FIRST, SECOND = RELEASES[:2]
# Other methods now solve its cases.
WITHDRAWN = {"downtime by double inversion"}
# The timer has stopped the server by 168 hours, so the release's 2e-15 at 300 was rounding.
CORRECTED = {("rejuvenation", "reliability"): 0.0}
# The contract of the methods that discretise is looser.
ROUGH = ("downtime_exceedance",)
SLOW = ("assembly_line", "converted")

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def read(release, name):
    return json.loads((release / f"{name}.json").read_text())


def marks(name):
    return [pytest.mark.slow] * (name in SLOW)


def files_in(folder):
    cases = [
        pytest.param(path, row, id=f"{release.name}-{row['name']}", marks=marks(row["name"]))
        for release in RELEASES
        for row in read(release, "values")
        for path in (release / folder).glob(f"{row['name']}.*")
        if path.suffix != ".pyi"
    ]
    return pytest.mark.parametrize(("path", "row"), cases)


def module(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    spec.loader.exec_module(loaded := importlib.util.module_from_spec(spec))
    return loaded


def unpickled(name):
    return pickle.loads((SECOND / "pickles" / f"{name}.pickle").read_bytes())


def assert_values(evaluator, row):
    given = {k: parse_law(v) if isinstance(v, str) else v for k, v in row["given"].items()}
    for function, (*arguments, value) in row["values"].items():
        found = gaver.explain(evaluator, function, *arguments, **given)
        value = CORRECTED.get((row["name"], function), value)
        allowed = 1e-6 if function in ROUGH else 1e-9
        assert found.value == pytest.approx(value, rel=allowed, abs=0), function
        method = row.get("methods", {}).get(function, found.method)
        assert found.method == method or method in WITHDRAWN, function


@files_in("modules")
def test_generated_modules_keep_their_values(path, row):
    evaluator = module(path)
    assert_values(evaluator, row)
    given = {k: parse_law(v) if isinstance(v, str) else v for k, v in row["given"].items()}
    assert evaluator.mttf(**given) == pytest.approx(row["values"]["mttf"][0], rel=1e-9)


@files_in("models")
def test_model_files_keep_their_values(path, row):
    assert_values(gaver.load(path).compile(), row)


@pytest.mark.parametrize("kind", ["model", "used_model", "compiled"])
@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=marks(x)) for x in ("pumps", "every_key", "assembly_line")]
)
def test_pickled_models_open_whole(name, kind, tmp_path):
    (row,) = [row for row in read(SECOND, "values") if row["name"] == name]
    row["values"] = {key: row["values"][key] for key in ("mttf", "unavailability")}
    found = pickle.loads(pickle.dumps(unpickled(f"{name}.{kind}")))
    assert_values(found, row)
    if kind == "model":
        found.save(tmp_path / "saved.toml")
        assert_values(gaver.load(tmp_path / "saved.toml"), row)


def test_a_pickled_function_still_answers():
    (row,) = [row for row in read(SECOND, "values") if row["name"] == "pumps"]
    assert unpickled("pumps.function")() == pytest.approx(row["values"]["mttf"][0], rel=1e-12)


def test_pickled_laws_and_fits_open_whole():
    means = [2, 1.5, 0.75, 4, 8.862269254527579, 3.080216848918031, 2, 0.475, 2.5]
    assert [law.mean() for law in unpickled("laws")] == pytest.approx(means, rel=1e-14)
    fit = unpickled("fit")
    fresh = gaver.fit(fit.times)
    assert (fit.failures, str(fit)) == (10, str(fresh))
    assert fit.law.mean() == pytest.approx(fresh.law.mean(), rel=1e-6)


def test_a_parameter_named_tolerance_keeps_its_meaning():
    evaluator = gaver.load(SECOND / "models" / "every_key.toml").compile()
    assert evaluator.lost(tolerance=0.002) > 1.5 * evaluator.lost()
    assert evaluator.lost(tolerance_=0.1) == evaluator.lost()


@pytest.mark.parametrize("route", ["released", "compiled", "pickled", "generated"])
def test_a_users_names_stay_the_users(route):
    model = gaver.load(FIRST / "models" / "later_names.toml")
    evaluator = (
        module(FIRST / "modules" / "later_names.py") if route == "released" else model.compile()
    )
    if route == "pickled":
        evaluator = pickle.loads(pickle.dumps(evaluator))
    elif route == "generated":
        exec(evaluator.source, vars(evaluator := type(gaver)("fresh")))
    down = 0.01 * 25 / (1 + 0.01 * 25)
    assert evaluator.time_to_failure_variance() == pytest.approx(2 * down)
    assert evaluator.interval_failure_frequency() == pytest.approx(down / 25)
    assert evaluator.downtime_exceedance() == pytest.approx(down)
    assert evaluator.downtime_quantile(downtime_limit=4) == pytest.approx(4 * down)
    assert evaluator.explain() == pytest.approx(5 * down)
    assert evaluator.mttf(limit=1, order=1, backend=1, min=1) == pytest.approx(0.25)
    own = model.derive().specialise("time_to_failure_variance", order=1, measure=0)
    assert own == 0


@every_release
def test_every_name_and_argument_remains(release):
    now = released_surface.callables()
    for name, signature in read(release, "surface")["callables"].items():
        if name.startswith("runtime.Fraction"):
            assert "runtime.Fraction" in now
            continue  # Python's own class, which changes with Python.
        assert name in now
        if name in ("runtime.Array", "runtime.Numbers"):
            continue  # A type, which is never called.
        old, new = (text.split(", ") if text else [] for text in (signature, now[name]))
        assert all(each in new or f"{each}=" in new for each in old), name
        assert all(each.endswith("=") or "var_" in each or each in old for each in new), name
        places = [[x.rstrip("=") for x in each if x.startswith("pos")] for each in (old, new)]
        assert places[1][: len(places[0])] == places[0], name


@pytest.mark.parametrize(
    "part", ["results", pytest.param("steps", marks=pytest.mark.slow), "flags"]
)
def test_every_attribute_step_and_flag_remains(part):
    now = getattr(released_surface, part)()
    for release in RELEASES:
        for owner, names in read(release, "surface")[part].items():
            assert not set(names) - set(now[owner]), owner
