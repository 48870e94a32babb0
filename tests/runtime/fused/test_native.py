"""The native backend beside the NumPy one, which shares no code for laws or checks with it."""

import math
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import engine_models
import mpmath as mp
import numpy as np
import pytest
from cli_fixtures import invoke
from yardsticks import ROOT, assert_close

import gaver
from gaver import (
    AccuracyWarning,
    ArgumentError,
    Coxian,
    Deterministic,
    Erlang,
    Exponential,
    ExponentialMixture,
    Gamma,
    GaverError,
    PhaseType,
    Weibull,
)

kernels = pytest.importorskip("gaver.runtime.fused.kernels")

RATES = np.geomspace(1e-9, 30, 37)
LAWS = [
    Exponential(2),
    Erlang(3, 3),
    Erlang(40, 40),
    Gamma(0.4, 0.4),
    Deterministic(1),
    Coxian([1, 1, 2], [0.5, 0.9]),
    ExponentialMixture([0.3, 0.7], [0.5, 2]),
    PhaseType([0.6, 0.4], [[-2, 1], [0.5, -1]]),
]


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GAVER_CACHE", str(folder := tmp_path / "cache"))
    return folder


@pytest.fixture
def accepted(monkeypatch):
    """For each run of machine code, the share of the sets that it answered."""
    shares, run = [], kernels.MachineCode.run

    def counting(self, *arguments):
        result, refused = run(self, *arguments)
        shares.append(np.isfinite(result).mean())
        return result, refused

    monkeypatch.setattr(kernels.MachineCode, "run", counting)
    return shares


def both(system):
    return system.compile("native"), system.compile()


def agree(system, names, tolerance=1e-13, **values):
    native, plain = both(system)
    for name in names.split():
        assert_close(getattr(native, name)(**values), getattr(plain, name)(**values), tolerance)


def example(name):
    return gaver.load(ROOT / "examples" / f"{name}.toml")


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_rational_gamma_and_constant_laws_run_as_machine_code(law, accepted):
    names = "mttf unavailability mean_down_time"
    agree(gaver.derivation("gaver_parallel"), names, failure_rate=RATES, repair=law, start="A")
    assert accepted == [1, 1, 1]


@pytest.mark.parametrize("law", [Gamma(2.5, 2), Deterministic(1)], ids=repr)
def test_equal_and_nearly_equal_rates(law, accepted):
    apart = np.array([0, 1e-15, 1e-9, 1e-4, 0.1, 1])[:, None]
    values = {"main_failure_rate": RATES, "standby_failure_rate": RATES * (1 + apart)}
    values |= {"delay_rate": RATES * apart, "delay_end_rate": RATES, "repair": law}
    agree(gaver.derivation("redundancy_delay"), "mttf unavailability", 1e-12, **values)
    assert min(accepted) == 1


@pytest.mark.parametrize(
    ("law", "share"), [(Deterministic(1), 0.85), (Gamma(0.6, 1), 0.5), (Gamma(300.5, 300), 0.7)]
)
def test_a_cycle_of_states_under_one_clock_as_far_as_its_series_reaches(law, share, accepted):
    model = gaver.Model(initial=0, down=[3])
    for level in range(3):
        model.add(level, level + 1, rate="lam")
        model.add(level + 1, 0, after="repair")
    model.add(1, 0, rate="fast")
    model.add(3, 2, rate="lam/2")
    fast = np.geomspace(1e-6, 3e4, 60)
    agree(model, "unavailability", 1e-12, lam=np.array([[1e-9], [1e-2]]), fast=fast, repair=law)
    assert share < accepted[0] < 1


def test_arrays_in_laws_odd_layouts_and_a_users_measures(accepted):
    rebuild = Deterministic(np.array([[1.0], [30.0]]))
    restore = Gamma(np.array([0.5, 2.0, 7.5]), 0.1)
    disks = np.broadcast_to(np.array([12.0, 0, 5.0, 0, 40.0])[::2], (2, 3))
    names = "mttf degraded disks_per_year availability failure_frequency"
    agree(example("raid_rebuild"), names, rebuild=rebuild, restore=restore, disks=disks)
    agree(example("raid_rebuild"), "mttf", disks=[5, 6], stress=np.float32([1, 2]))
    assert accepted == [1] * 6
    assert example("raid_rebuild").compile("native").mttf(lam=np.empty((0, 2))).shape == (0, 2)


def test_distinct_units_beside_mpmath(accepted):
    model = engine_models.distinct_units(4)
    values = {f"lam_{k}": np.array([1e-9 * (k + 1), 0.5]) for k in range(4)}
    values |= {f"mu_{k}": np.array([1.0 + k, 0.5]) for k in range(4)}
    sets = ({name: x[k] for name, x in values.items()} for k in range(2))
    with mp.workdps(200):
        exact = [engine_models.MarkovChain(model.description, each).mttf() for each in sets]
    assert_close(model.compile("native").mttf(**values), exact, 2e-15)
    assert accepted == [1]


def test_a_component_model_at_its_default_counts_and_at_others(accepted):
    values = {"pump_rate": [1e-7, 1e-3], "exchange": Deterministic(12)}
    agree(example("pumping_station"), "availability mean_down_time cost", 1e-12, **values)
    agree(example("pumping_station"), "unavailability", 1e-12, **values, pump_count=[3, 4])
    assert accepted == [1, 1, 1, 0.5]


def test_everything_else_falls_back(accepted):
    parallel = gaver.derivation("gaver_parallel")
    agree(parallel, "mttf", 0, failure_rate=RATES, repair=Weibull(2, 1))
    agree(parallel, "reliability", 0, t=[[1], [2]], failure_rate=RATES[:2], repair=Erlang(2, 1))
    agree(gaver.derivation("cold_standby"), "mttf", 0, spares=2, failure_rate=RATES, repair=LAWS[0])
    agree(gaver.derivation("two_repairmen"), "mttf", 0, failure_rate=RATES, repair=LAWS[1])
    assert not accepted


@pytest.mark.parametrize(
    "values",
    [
        {"lam": [1e-3, -1e-300]},
        {"lam": [math.nan, 1]},
        {"lam": [math.inf, 1]},
        {"stress": [1, 2], "unreadable": [0.5, 1.0000001]},
        {"disks": [12, 1]},
        {"lam": [1, 2], "disks": [3, 4, 5]},
        {"lam": [1, 2], "stres": 1},
        {"lam": [1, 2], "start": "nowhere"},
    ],
)
def test_bad_arguments_get_the_same_error(values):
    arrays = {k: np.array(x, float) if isinstance(x, list) else x for k, x in values.items()}
    messages = []
    for module in both(example("raid_rebuild")):
        with pytest.raises(ArgumentError) as caught:
            module.mttf(**arrays)
        messages.append(str(caught.value))
    assert messages[0] == messages[1]


def test_zero_rates_overflows_and_warnings_are_the_same():
    values = {"failure_rate": np.array([0, -0.0, 1e-200, 1e-3, 1e3]), "repair": Deterministic(1)}
    outcomes = []
    for module in both(gaver.derivation("gaver_parallel")):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            names = "mttf", "availability", "unavailability", "mean_down_time"
            results = [getattr(module, name)(**values) for name in names]
        outcomes.append((results, [str(each.message) for each in caught]))
    assert_close(outcomes[0][0], outcomes[1][0], 1e-13)
    assert outcomes[0][1] == outcomes[1][1]
    model = gaver.Model(initial="a", down=["b"])
    model.add("a", "b", rate="lam")
    with pytest.warns(AccuracyWarning, match="undefined"):
        model.add("a", "c", rate=1)
        model.add("b", "a", rate=1)
        model.compile("native").mean_down_time(lam=np.array([1.0, 2.0]))


def test_exponentials_and_logarithms_keep_their_digits(accepted):
    model = gaver.Model(initial=0, down=[1])
    model.add(0, 1, rate="exp(-a) * (1 - exp(-b)) * log(1 + b) * sqrt(b) * b^0.25")
    a, b = np.linspace(0, 600, 101), np.geomspace(1e-20, 1e20, 101)
    with mp.workdps(40):
        exact = [
            mp.exp(x) / (-mp.expm1(-y) * mp.log1p(y) * mp.mpf(y) ** 0.75)
            for x, y in zip(a, b, strict=True)
        ]
    assert_close(model.compile("native").mttf(a=a, b=b), exact, 2e-15)
    assert accepted == [1]


def test_the_cache_is_used_and_may_be_damaged_or_unwritable(cache, monkeypatch):
    def compiled_anew():
        kernels._loaded.cache_clear()
        pair = gaver.redundant(active=2).compile("native")
        return pytest.approx(pair.mttf(failure_rate=[0.5], repair=LAWS[0])[0], rel=1e-15)

    assert compiled_anew() == 7
    (path,) = cache.iterdir()
    whole, written = path.read_bytes(), path.stat().st_ino
    assert compiled_anew() == 7
    assert path.stat().st_ino == written
    path.write_bytes(whole[:-9])
    assert compiled_anew() == 7
    assert path.read_bytes() == whole
    gaver.redundant(active=3).compile("native").mttf(failure_rate=[0.5], repair=LAWS[0])
    (other,) = set(cache.iterdir()) - {path}
    path.write_bytes(other.read_bytes())
    assert compiled_anew() == 7
    monkeypatch.setenv("GAVER_CACHE", str(path / "beneath a file"))
    assert compiled_anew() == 7


LATE_THREAD = """
import os, sys, threading, time, numpy, gaver
from gaver.core.progress import progress
from gaver.runtime.fused import kernels

pair, rates = gaver.redundant(active=2).compile("native"), numpy.full(2_000_000, 0.5)
sys.stderr, compiling, assembly = None, threading.Event(), kernels.assembly
kernels.assembly = lambda *given: (compiling.set(), time.sleep(0.3), assembly(*given))[2]

def mttf():
    return round(pair.mttf(failure_rate=rates, repair=gaver.Exponential(2))[-1], 9)

def work():
    mttf()
    threading.main_thread().join()
    print("thread", mttf(), len([time.sleep(0.4) for _ in progress(range(4), "")]))

threading.Thread(target=work).start()
compiling.wait()
if not os.fork():
    import signal
    signal.alarm(30)
    print("child", mttf(), flush=True)
    os._exit(0)
os.wait()
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_a_fork_a_late_thread_and_no_standard_error(monkeypatch):
    monkeypatch.setenv("GAVER_THREADS", "3")
    done = subprocess.run([sys.executable, "-c", LATE_THREAD], capture_output=True, text=True)
    assert done.stdout.splitlines() == ["child 7.0", "thread 7.0 4"]


def test_threads_and_pickles_change_no_digit(monkeypatch):
    module, random = engine_models.distinct_units(4).compile("native"), np.random.default_rng(0)
    values = {each.name: random.uniform(0.1, 1, 100_003) for each in module.SYSTEM.parameters}
    values["lam_0"][-1] = 0
    monkeypatch.setenv("GAVER_THREADS", "1")
    expected = module.mttf(**values)
    assert expected[-1] == math.inf
    monkeypatch.setenv("GAVER_THREADS", "3")
    functions = [module.mttf, pickle.loads(pickle.dumps(module.mttf))] * 2
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(lambda function: function(**values), functions):
            np.testing.assert_array_equal(result, expected)
    monkeypatch.setenv("GAVER_THREADS", "many")
    with pytest.raises(ArgumentError, match="GAVER_THREADS"):
        module.mttf(**values)


def test_a_backend_that_is_misspelt_or_not_installed(monkeypatch):
    with pytest.raises(ArgumentError, match="Did you mean 'native'"):
        gaver.redundant(active=2).compile("natve")
    monkeypatch.setitem(sys.modules, "llvmlite.binding", None)
    with pytest.raises(GaverError, match=r'extra "native".*llvmlite'):
        gaver.redundant(active=2).compile("native")


@pytest.mark.parametrize(
    "line", ["pumps profit lam=1e-4:1e-2:9", "gaver_parallel mttf failure_rate=1e-4:1e-2:9"]
)
def test_the_command_line(line, accepted):
    line = f"eval {line} repair=Gamma(2.5,1)"
    assert invoke(f"{line} --backend native").output == invoke(line).output
    assert accepted == [1]
