import ast
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest
import scipy.stats
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from yardsticks import ROOT, assert_close

import gaver
from gaver import ArgumentError, Exponential
from gaver.emit.python.numpy_printer import NumPyPrinter
from gaver.emit.python.python_text import WIDTH, literal, prose, wrapped
from gaver.symbolic.description import Description

x, y = sp.symbols("x y", positive=True)
quick = settings(derandomize=True, max_examples=150, deadline=None, database=None)
expressions = st.recursive(
    st.sampled_from([x, y, sp.Integer(2), sp.Rational(1, 3), sp.Rational(-7, 10), sp.Integer(-1)]),
    lambda inner: st.one_of(
        st.builds(sp.Add, inner, inner),
        st.builds(sp.Mul, inner, inner),
        st.builds(lambda a, b: a / (b**2 + 1), inner, inner),
        st.builds(lambda a, b: (1 + a**2) ** (b / (b**2 + 1)), inner, inner),
        st.builds(lambda a: 1 - sp.exp(-(a**2)), inner),
        st.builds(lambda a: sp.log(1 + a**2), inner),
    ),
    max_leaves=8,
)


def code(expression):
    return NumPyPrinter(Description("test", (), "a")).code(expression)


@quick
@given(expressions)
def test_printed_code_equals_substitution(expression):
    got = eval(code(expression), {"np": np, "x": 0.75, "y": 1.25})
    expected = expression.subs({x: sp.Rational(3, 4), y: sp.Rational(5, 4)}).evalf(30)
    assert got == pytest.approx(float(expected), rel=1e-12, abs=1e-13)


def test_small_differences_keep_their_digits():
    assert eval(code(1 - sp.exp(-x)), {"np": np, "x": 1e-20}) == 1e-20
    assert eval(code(sp.log(1 + x)), {"np": np, "x": 1e-20}) == 1e-20


def test_an_unknown_node_is_refused():
    with pytest.raises(TypeError, match="no NumPy form for gamma"):
        code(sp.gamma(x))


@quick
@given(st.text(max_size=200) | st.text("\"'\\\n (),+=#x", max_size=200))
def test_any_text_stays_text(text):
    source = wrapped(f'"""{prose(text)}."""\nvalue = f({literal(text)}, [{literal(text)}])\n')
    docstring, assignment = ast.parse(source).body
    assert isinstance(docstring.value.value, str)
    assert assignment.value.args[0].value == text


@quick
@given(st.lists(expressions, min_size=6, max_size=12))
def test_breaking_lines_changes_no_meaning(parts):
    line = f"value = {code(sp.Add(*parts, evaluate=False))}\n"
    assert ast.dump(ast.parse(wrapped(line))) == ast.dump(ast.parse(line))
    assert max(map(len, wrapped(line).splitlines())) <= WIDTH


def test_modules_of_the_examples_are_clean_under_the_linter(tmp_path):
    for path in (ROOT / "examples").glob("*.toml"):
        (tmp_path / f"{path.stem}.py").write_text(gaver.load(path).compile().source, "utf-8")
    lint = ["ruff", "check", "--no-cache", "--config", ROOT / "pyproject.toml", tmp_path]
    subprocess.run([sys.executable, "-m", *lint], check=True)


def test_a_written_module_equals_the_compiled_one_whatever_the_names(tmp_path):
    hostile = '"""\nraise SystemExit\n"""\\'
    moves = [
        {"from": "état 1", "to": "a\"b'\\", "rate": "lambda + I + E"},
        {"from": "a\"b'\\", "to": "état 1", "after": "np"},
    ]
    model = gaver.Model(
        name="odd", description=hostile, initial="état 1", down=["a\"b'\\"], transitions=moves
    )
    (tmp_path / "odd.py").write_text(model.compile().source, "utf-8")
    written = runpy.run_path(tmp_path / "odd.py")
    values = {"I": 1, "E": 2, "np": Exponential(6)}
    assert_close(written["unavailability"](lambda_=1, **values), 0.4, 1e-14)
    assert_close(model.compile().unavailability(**{"lambda": 1}, **values), 0.4, 1e-14)


def test_a_function_needs_only_what_it_depends_on():
    moves = [
        {"from": "up", "to": "down", "rate": "a - b"},
        {"from": "down", "to": "up", "after": "repair"},
    ]
    measures = {"loss": "price * (1 - availability)", "ratio": "unavailability / availability"}
    module = gaver.Model(
        initial="up", down=["down"], transitions=moves, measures=measures
    ).compile()
    assert module.mttf(a=3, b=1) == 0.5
    assert module.mttf(a=3, b=1, price=[1, 2]).shape == (2,)
    with pytest.raises(ArgumentError, match="needs price"):
        module.loss(a=3, b=1, repair=Exponential(1))
    with pytest.raises(ArgumentError, match=r"a = 1 and b = 2, the rate a - b from 'up' to 'down'"):
        module.mttf(a=[3, 1], b=2)
    values = {"a": 1e-20, "b": 0, "repair": Exponential(1), "price": 5}
    assert_close(module.loss(**values), 5e-20, 1e-13)
    assert_close(module.cumulative_loss(2, **values), 5e-20 * (1 + np.exp(-2)), 1e-9)
    assert not hasattr(module, "cumulative_ratio")


def test_a_long_sweep_of_plain_arithmetic_equals_its_pieces():
    moves = [{"from": k, "to": k + 1, "rate": f"{4 - k} * a * exp(-b)"} for k in range(4)]
    moves += [{"from": k + 1, "to": k, "rate": "c**2 + 1", "event": "repair"} for k in range(4)]
    measures = {"repairs": {"rate_of": "repair"}}
    module = gaver.Model(initial=0, down=[4], transitions=moves, measures=measures).compile()
    a = np.append(0, np.geomspace(1e-6, 10, 2999))
    for c in (2.0, a[::-1]):
        for function in (module.mttf, module.unavailability, module.repairs):
            whole = function(a=a, b=0.5, c=c)
            pieces = zip(np.split(a, 3), np.split(c + 0 * a, 3), strict=True)
            assert_close(
                whole, np.concatenate([function(a=x, b=0.5, c=y) for x, y in pieces]), 1e-14
            )


def test_a_scipy_default_is_kept_when_compiled_and_asked_for_when_written(tmp_path):
    law = scipy.stats.fisk(3)
    compiled = gaver.redundant(active=2, failure_rate=0.1, repair=law).compile()
    assert compiled.mttf() == compiled.mttf(repair=law)
    (tmp_path / "module.py").write_text(compiled.source, "utf-8")
    with pytest.raises(ArgumentError, match="needs repair"):
        runpy.run_path(tmp_path / "module.py")["mttf"]()


@pytest.mark.parametrize("path", sorted(ROOT.glob("generated/[a-z]*.py")), ids=lambda x: x.stem)
def test_each_comment_in_a_papers_module_is_a_short_caption(path):
    comments = re.findall(r"^ +# (.*)$", path.read_text(), re.MULTILINE)
    assert len(comments) > 10
    assert [x for x in comments if not re.fullmatch(r"[A-Z][^`]*\.", x)] == []
