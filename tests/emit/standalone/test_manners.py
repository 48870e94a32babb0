"""What standalone code needs, how it meets bad arguments, and the command that writes it."""

import math
import re
import shutil
import subprocess
import sys

import engine_models
import numpy as np
import pytest
import scipy.stats
from cli_fixtures import ODD_NAMES, invoke
from standalone_code import FLAGS, LANGUAGES, built, loaded
from yardsticks import ROOT, assert_close

import gaver
from gaver import ArgumentError, Coxian, Erlang, Exponential, Gamma, Uniform, Weibull
from gaver.generated import gaver_parallel

each_language = pytest.mark.parametrize("language", LANGUAGES)
needs_a_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")


def refused(language, function, *times, **values):
    if language == "c":
        return math.isnan(function(*times, **values))
    with pytest.raises((ValueError, TypeError)):
        function(*times, **values)
    return True


@each_language
def test_bad_numbers(language, tmp_path):
    model = gaver.load(ROOT / "examples" / "raid_rebuild.toml")
    code = built(model.derive(), tmp_path, language)
    for values in (
        {"lam": -1e-9},
        {"lam": math.nan},
        {"lam": math.inf},
        {"unreadable": 1.5},
        {"disks": 1},  # A rate of (disks - 2) is then negative.
        {"restore_shape": 0},
        {"rebuild_time": -1},
    ):
        for name in ("mttf", "availability", "disks_per_year"):
            assert refused(language, code[name], **values), (name, values)


@each_language
@pytest.mark.parametrize(
    ("law", "values"),
    [
        (Uniform(1, 2), {"repair_low": 3}),
        (Erlang(2, 1), {"repair_shape": 2.5}),
        (Weibull(2, 1), {"repair_scale": 0}),
        (Coxian([1, 2], [0.5]), {"repair_continue_probabilities": [1.5]}),
        (Coxian([1, 2], [0.5]), {"repair_rates": [1, -2]}),
        (gaver.ExponentialMixture([0.5, 0.5], [1, 2]), {"repair_weights": [0.5, 0.6]}),
    ],
)
def test_numbers_that_give_no_law(law, values, language, tmp_path):
    code = built(gaver.derivation("gaver_parallel"), tmp_path, language, repair=law)
    assert code["mttf"](failure_rate=1) > 0
    assert refused(language, code["mttf"], failure_rate=1, **values)


@each_language
def test_what_is_missing_or_outside_a_formula(language, tmp_path):
    code = built(gaver.derivation("gaver_parallel"), tmp_path, language, repair=Erlang(2, 1))
    assert refused(language, code["mttf"])
    assert refused(language, code["reliability"], 1)
    assert refused(language, code["reliability"], -1, failure_rate=1)
    # The phases are states only in functions of time.
    assert refused(language, code["reliability"], 1, failure_rate=1, repair_shape=3)
    assert_close(code["mttf"](failure_rate=1, repair_shape=3), 15 / 14, 1e-15)


def test_python_broadcasts_and_warns_of_nan(tmp_path):
    code = built(gaver.derivation("gaver_parallel"), tmp_path, "py", repair=Weibull(2, 1))
    rates, shapes = np.geomspace(1e-9, 1, 300)[:, None], np.array([0.5, 30])
    expected = gaver_parallel.mttf(failure_rate=rates, repair=Weibull(shapes, 1))
    assert_close(code["mttf"](failure_rate=rates, repair_shape=shapes), expected, 1e-10)
    assert code["mttf"](failure_rate=[]).shape == (0,)
    with pytest.warns(RuntimeWarning, match="mean_down_time is NaN"):
        code["mean_down_time"](failure_rate=0)
    with pytest.raises(TypeError, match="failure_rat"):
        code["mttf"](failure_rat=1)
    code = built(gaver.derivation("gaver_parallel"), tmp_path, "py", repair=Exponential(2))
    times, values = np.linspace(0, 9, 70), {"failure_rate": rates}
    expected = gaver_parallel.unreliability(times, **values, repair=Exponential(2))
    assert_close(code["unreliability"](times, **values), expected, 1e-9)


def test_python_needs_only_numpy_and_is_clean_under_the_linter(tmp_path):
    assert not invoke(f"generate pumps --standalone -o {tmp_path}/pumps.py").exit_code
    script = (
        "import sys; sys.modules.update(gaver=None, scipy=None); import pumps; print(pumps.mttf())"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert_close(
        float(done.stdout), gaver.load(ROOT / "examples/pumps.toml").compile().mttf(), 1e-12
    )
    lines = "two_repairmen repair=Deterministic(1)", "cold_standby repair=Erlang(2,1)"
    for k, line in enumerate((*lines, "two_repairmen repair=Erlang(2,1)")):
        assert not invoke(f"generate {line} --standalone -o {tmp_path}/m{k}.py").exit_code
    lint = ["ruff", "check", "--no-cache", "--config", ROOT / "pyproject.toml", tmp_path]
    subprocess.run([sys.executable, "-m", *lint], check=True)


@needs_a_compiler
def test_two_models_in_one_optimised_program(tmp_path):
    assert not invoke(f"generate pumps -o {tmp_path}/pumps.c").exit_code
    line = f"generate gaver_parallel repair=Exponential(1) repair.mean=0.5 -o {tmp_path}/pair.c"
    assert not invoke(f"{line} failure_rate=1 start=A").exit_code
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "pumps.h"\n#include "pair.h"\nint main(void) {\n'
        "pumps_parameters p = pumps_defaults(); pair_parameters q = pair_defaults();\n"
        'p.repair_scale = 4; printf("%.17g %.17g %g", pumps_mttf(&p), pair_mttf(&q), pair_mttf(0));'
        "\nreturn 0; }\n"
    )
    sources = ["main.c", "pumps.c", "pair.c"]
    subprocess.run(["cc", *FLAGS, "-O2", *sources, "-lm"], cwd=tmp_path, check=True)
    printed = subprocess.check_output([tmp_path / "a.out"]).split()
    expected = gaver.load(ROOT / "examples/pumps.toml").compile().mttf(repair=Weibull(2, 4))
    assert_close(list(map(float, printed)), [expected, 2.5, math.nan], 1e-12)


@each_language
def test_a_users_text_stays_text(language, tmp_path):
    (path := tmp_path / "odd.toml").write_text(ODD_NAMES.replace("7*7", '*/ ??/ """ \\'), "utf-8")
    model = gaver.load(path)
    code = built(model.derive(), tmp_path, language)
    assert_close(code["unavailability"](), model.compile().unavailability(), 1e-14)
    assert_close(code["unreliability"](2), model.compile().unreliability(2), 1e-12)


@each_language
def test_names_that_the_language_or_the_routines_use(language, tmp_path):
    names = ["int", "given", "exp", "np", "NAN", "run", "chain", "repair_rate", "Stages", "y1"]
    rate = " + ".join(name for name in names if name != "exp")
    model = gaver.Model(
        initial="up",
        down=["down"],
        transitions=[
            {"from": "up", "to": "down", "rate": rate},
            {"from": "down", "to": "up", "after": "repair"},
        ],
        parameters={**dict.fromkeys(rate.split(" + "), 1), "repair": Exponential(3)},
        measures={"defaults": "2*availability", "sound": "defaults + given", "k": "sound/2"},
    )
    code = built(model.derive(), tmp_path, language)
    sound = code["sound" if language == "c" else "sound_"]
    assert_close([code["mttf"](), sound(), code["k"]()], [1 / 9, 1.5, 0.75], 1e-15)
    assert_close(code["point_availability"](0.1), 0.25 + 0.75 * math.exp(-1.2), 1e-14)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gaver_parallel --standalone", "repair has no default. Pass one"),
        ("two_repairmen repair=Weibull(2,1) --standalone", "Coxian laws for repair"),
        ("safety_function --standalone", "the key 'tests'"),
        ("pumps lam=1", "add --standalone"),
        ("pumps lam=1,2 --standalone", "takes just one"),
        ("pumps lam=-1 --standalone", "lam"),
        ("pumps lamb=1 --standalone", "Did you mean 'lam'"),
        ("pumps start=nowhere --standalone", "is no state"),
        ("pumps -o {}/pumps.h", "End the name in .c"),
        ("pumps --standalone -o {}/pumps.f90", "names no language"),
    ],
)
def test_refusals_name_a_remedy(line, message, tmp_path):
    result = invoke(f"generate {line.format(tmp_path)}")
    assert result.exit_code == 2
    assert message in " ".join(result.output.split())
    assert not list(tmp_path.iterdir())


def test_laws_and_tables_that_cannot_stand_alone(tmp_path):
    with pytest.raises(ArgumentError, match="fit_phase_type"):
        gaver.derivation("gaver_parallel").standalone(tmp_path / "x.c", repair=scipy.stats.fisk(3))
    engine_models.queue(400).save(tmp_path / "long.toml")
    result = invoke(f"generate {tmp_path}/long.toml repair=Weibull(2,1) --standalone")
    assert "too large" in result.output


@needs_a_compiler
def test_the_header_says_what_is_left_out(tmp_path):
    source, header = gaver.derivation("cold_standby").standalone(
        tmp_path / "2 spares.c", repair=Gamma(2.5, 1)
    )
    text = " ".join(header.read_text("utf-8").split())
    assert re.search(r"Left out.* reliability, .*point_availability", text)
    assert "needs spares > 0" in text
    assert math.isnan(loaded(source, "-O3")["mttf"](spares=0, failure_rate=1))


def test_a_stale_stub_goes_and_a_users_own_stays(tmp_path):
    module, stub = tmp_path / "pumps.py", tmp_path / "pumps.pyi"
    invoke(f"generate pumps -o {module}")
    assert stub.exists()
    invoke(f"generate pumps --standalone -o {module}")
    assert not stub.exists()
    stub.write_text("def mttf() -> float: ...")
    invoke(f"generate pumps --standalone -o {module}")
    assert stub.exists()
