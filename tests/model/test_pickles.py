"""Pickles name only what is public, and open with nothing else at hand."""

import copy
import io
import pickle
import shutil
from importlib.resources import files

import pytest
import sympy as sp
from yardsticks import assert_close

import gaver

PUBLIC = {("pkgutil", "resolve_name"), ("builtins", "getattr"), ("decimal", "Decimal")}
WEAR = """ctmc const N; module m x:[0..N]; [] x<N -> 2:(x'=x+1); [] x=N -> 1:(x'=0); endmodule
rewards "cost" true: x; endrewards"""


class Strict(pickle.Unpickler):
    def find_class(self, module, name):
        assert (module, name) in PUBLIC or module.startswith("sympy.")
        found = super().find_class(module, name)
        return public if name == "resolve_name" else found


def public(name):
    *package, last = name.split(".")
    module = __import__(".".join(package), fromlist=[last])
    assert len(package) <= 2 and last in module.__all__
    return getattr(module, last)


def copied(value):
    return Strict(io.BytesIO(pickle.dumps(value))).load()


@pytest.mark.parametrize("name", ["pumps.toml", "gas_train.toml", "equipment.csv"])
def test_a_model_file(name):
    model = gaver.load(files("gaver.examples") / name)
    assert copied(model).description == model.description
    assert copied(model.compile()).description == model.description


def test_a_compiled_model_is_as_it_was_when_compiled():
    model = gaver.Model(initial="up", down=["failed"], parameters={"lam": 0.25})
    model.add("up", "failed", rate=sp.Symbol("lam"))
    compiled, derived = model.compile(), model.derive()
    model.add("up", "failed", rate=0.25)
    model.owner = "plant"
    assert (copied(compiled.mttf)(), copied(derived.compile()).mttf()) == (4, 4)
    assert (copied(model).compile().mttf(), copied(model).owner) == (2, "plant")
    assert copied(compiled) is copied(compiled) is not copied(model.compile())


def test_counts_and_built_in_systems():
    units = {"a": {"count": "n", "failure_rate": 1}}
    model = gaver.Model(up="a >= 1", components=units, parameters={"n": 1})
    assert copied(model.derive(n=2).compile()).mttf() == 1.5
    parallel = copied(gaver.derivation("gaver_parallel").compile())
    assert parallel.mttf(failure_rate=0.5, repair=gaver.Exponential(1.5)) == 5


@pytest.mark.parametrize("size", [3, 2500])
def test_a_prism_file(size, tmp_path):
    (path := tmp_path / "wear.sm").write_text(WEAR)
    model = gaver.load(path, down="x=N", constants={"N": size})
    path.unlink()
    for compiled in copied(model).compile(), copied(model.compile()):
        assert_close(compiled.mttf(), size / 2, 1e-12)
        assert dir(compiled) == dir(model.compile())
    model.measure("twice", "2*mttf")
    assert_close(copied(model).compile().twice(), size, 1e-12)


@pytest.mark.parametrize("from_file", [False, True])
def test_a_log_need_not_be_there(from_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(files("gaver.examples") / "work_orders.csv", "log.csv")
    log = {"log": "log.csv", "from": "reported", "to": "restored", "until": "2026-01-01"}
    units = {"a": {"failure_rate": 1e-3, "repair": "fix"}}
    model = gaver.Model(up="a", components=units, parameters={"fix": log})
    model.save("unit.toml")
    model = gaver.load("unit.toml") if from_file else model
    (tmp_path / "log.csv").unlink()
    again = copied(copied(model))
    assert again.compile().unavailability() == model.compile().unavailability()
    again.save("again.toml")
    assert (tmp_path / "again.toml").read_text() == (tmp_path / "unit.toml").read_text()


def test_a_copy_is_changed_alone():
    model = gaver.redundant(active=2)
    copy.copy(model).measure("twice", "2*mttf")
    assert "twice" not in dir(model.compile())
