"""An article says what the derivation found, once, and in symbols that it has explained."""

import re
import shutil
import subprocess
from collections import Counter
from functools import cache

import pytest
import sympy as sp
from yardsticks import ROOT

import gaver
from gaver.emit.latex import lettering, outcomes
from gaver.emit.latex.final_forms import Definitions
from gaver.emit.latex.kernel_rows import KernelRows, mean_times, visits
from gaver.emit.latex.latex_printer import FieldPrinter, readable
from gaver.model import catalogue
from gaver.symbolic.description import s
from gaver.symbolic.views.classical import Moment, Transform

QUICK = ["gaver_parallel", "two_repairmen", "pumps", "age_replacement", "safety_function"]
OTHERS = ["cold_standby", "redundancy_delay", "expert_server", "proof_test", "data_centre"]
EVERY = [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in OTHERS)]


@cache
def derived(name):
    if name in catalogue.names():
        return gaver.derivation(name)
    return gaver.load(ROOT / "examples" / f"{name}.toml").derive()


@cache
def article(name):
    return derived(name).latex(document=True)


def displayed(source):
    """Each numbered equation, without its marks."""
    bodies = re.findall(r"\\begin\{align\}\n(.*?)\n\\end\{align\}", source, re.DOTALL)
    rows = re.split(r" \\\\\*?\n|\f", re.sub(r" \\notag \\\\\*?\n", " ", "\f".join(bodies)))
    return [re.sub(r"[.,]( \\(cited|label)\{.*\})?$|&", "", row) for row in rows]


def at_a_point(expression, derivation, steps=()):
    """A number, with the k-th law a gamma law of shape 3/2 + k, and a value for each parameter."""
    parameters = derivation.description.parameters
    values = {each.symbol: sp.Rational(k + 3, 17) for k, each in enumerate(parameters)}
    for step in reversed(steps):
        expression = expression.xreplace({step.symbol: step.expression})
    x = sp.Dummy()

    def transform(law, point, order):
        return ((1 + x) ** -(values[law] + 1)).diff(x, order).subs(x, point)

    expression = readable(expression).replace(Transform, transform)
    expression = expression.replace(Moment, lambda law, k: sp.rf(values[law] + 1, k))
    return complex(expression.xreplace(values | {s: sp.Rational(2, 7)}).evalf(30))


@pytest.mark.parametrize("name", EVERY)
def test_no_equation_is_printed_twice_or_says_nothing(name):
    equations = displayed(article(name))
    assert max(Counter(equations).values()) == 1
    assert not any(re.search(r"= 1 [a-z\\]|\+ -|\\cdot 1\b(?!0)|750", each) for each in equations)
    assert "The same" not in article(name)
    assert r"\tag{" not in article(name)


@pytest.mark.parametrize("name", EVERY)
def test_the_symbols_of_the_notation_differ(name):
    table = article(name).partition("{Notation.}")[2].partition(r"\end{longtable}")[0]
    symbols = re.findall(r"^\$(.*?)\$ &", table, re.MULTILINE)
    assert len(set(symbols)) == len(symbols) > 4


@pytest.mark.parametrize("name", ["pumps", pytest.param("rejuvenation", marks=pytest.mark.slow)])
def test_the_printed_results_are_the_derived_ones(name):
    derivation = derived(name)
    printer = FieldPrinter(derivation)
    definitions = Definitions(derivation, printer, KernelRows.of(derivation).certainties())
    chosen = outcomes.Outcomes(derivation, definitions, printer)
    defining = [step for step in derivation.steps if step.symbol is not None]
    kernel = {step.symbol for step in defining if step.role == "kernel"}
    summary = chosen.summary(kernel, terse=False)
    kept = [step for each in summary if each.kind == "definitions" for step in each.steps]
    own, *rest = chosen.alone("unavailability")
    forms = [(step, [*defining, *kept]) for step in summary[0].steps]
    assert len(forms) > 4
    for step, steps in [*forms, (own.steps[0], rest[0].steps if rest else ())]:
        if step.name != "time_to_failure_variance":
            expected = at_a_point(step.symbol, derivation, defining)
            found = at_a_point(step.expression, derivation, steps)
            assert found == pytest.approx(expected, rel=1e-12), step.name


@pytest.mark.parametrize("name", ["pumps", "redundancy_delay"])
def test_the_printed_renewal_equations_have_the_derived_solution(name):
    derivation = derived(name)
    kernel, steps = KernelRows.of(derivation), [x for x in derivation.steps if x.symbol is not None]
    numbers = {x.symbol: at_a_point(x.symbol, derivation, steps).real for x in kernel.steps()}
    unknown = {state: sp.Dummy() for state in derivation.description.states}
    start = unknown[derivation.description.initial]

    def solved(equations):
        return sp.solve([(x.lhs - x.rhs).xreplace(numbers) for x in equations], dict=True)[0]

    mean = solved(mean_times(kernel.passage, unknown))[start]
    assert mean == pytest.approx(at_a_point(derivation["mttf"], derivation, steps).real)
    rates = solved([sp.Eq(start, 1), *visits(kernel.whole, unknown)[1:]])
    times = [rates[unknown[k]] * numbers[row[0].plain.symbol] for k, row in kernel.whole.items()]
    idle = at_a_point(derivation["pi_0"], derivation, steps).real
    assert times[0] / sum(times) == pytest.approx(idle)


def test_a_users_article_has_a_journals_parts_in_order():
    source = article("pumps")
    parts = ["Assumptions", "Notation.", "The states", "tikzpicture", "The kernel."]
    parts += ["The renewal equations", r"\mathrm{MTTF} &= \frac{3 - 2 g^{*}(\lambda)}"]
    parts += [r"\begin{proof}", r"\begin{corollary}", r"\frac{\gamma + 3 \lambda}{2 \lambda^{2}}"]
    parts += [r"\mathrm{MTTF} &\sim \frac{1}{2 \lambda^{2} \, \mathrm{E}[g]}"]
    places = [source.index(part) for part in parts]
    assert places == sorted(places)


def test_the_papers_numbers_are_citations_and_its_scaling_is_stated():
    source = article("gaver_parallel")
    assert source.index("With $t_0 = 1$") < source.index(r"\cited{5}")
    source = article("two_repairmen")
    assert "J. Oper. Res. Soc. Japan 41 (1998)" in source
    ours = next(k for k, each in enumerate(displayed(source), 1) if r"\frac{d}{d x} \Psi" in each)
    assert f"Transform ({ours}) in" in source


def test_one_step_stands_alone():
    assert r"\frac{3 - 2 g^{*}(\lambda)}" in derived("pumps").latex("mttf")
    result, definitions = derived("age_replacement").latex("availability").split("where")
    for symbol in re.findall(r"(?:\\mu|p)_\{\d+\}", result):
        assert f"{symbol} &=" in definitions
    assert r"\int_0^\infty g(t) \bar{h}(t) \, dt" in definitions
    assert r"v_{i} &= \int" in gaver.derivation("cold_standby").latex("mttf")
    needs = "b &= ", r"\frac{d}{d x} \Psi", r"\Psi(0) &= 1", "$r$ (repair)"
    assert all(x in derived("two_repairmen").latex("mttf") for x in needs)
    by_parts = derived("safety_function").latex("availability")
    assert "A &= P_{1,1} P_{2,1} P_{3,1}" in by_parts
    assert "$P_{3,1}$, the probability of valves" in by_parts


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        ("pumps", ["lam"]),
        ("raid_rebuild", ["lam"]),
        ("proof_test", ["lam"]),
        ("age_replacement", []),
        ("safety_function", ["transmitter_detected", "transmitter_undetected", "valve_undetected"]),
        ("redundancy_delay", ["main_failure_rate", "standby_failure_rate"]),
    ],
)
def test_the_failure_rates_are_recognised(name, rates):
    description = derived(name).description
    assert [each.name for each in lettering.failure_rates(description)] == rates


def test_a_users_letters_stay_the_users():
    model = gaver.Model("letters", initial="up", down=["down"])
    model.add("up", "down", rate="A + U + T_0 + nu")
    model.add("down", "up", rate="mu")
    source = model.derive().latex(document=True)
    assert all(x in source for x in (r"\mathcal{A} &=", r"\hat{T}_{0} &=", r"\hat{\mu}_{0} ="))


def test_signs_turn_in_pairs():
    printer = FieldPrinter(derived("pumps"))
    a, b, g = sp.symbols("a b g")
    ends = Transform(g, a, 0)
    for product in (-(ends - 1) / a, (ends - 1) / (a * ends - 3), -a * (b - 1), (-a - b) * (b - 2)):
        sign, numerator, denominator = printer.fraction(product)
        assert (
            sp.cancel((-1) ** len(sign) * sp.Mul(*numerator) / sp.Mul(*denominator) - product) == 0
        )
    assert printer.doprint(b - a * (b - 1)) == r"b + a \left(1 - b\right)"


def test_overlapping_clocks_and_long_tables_have_articles():
    crews = gaver.redundant(active=3, crews=2, failure_rate=0.01, repair="Weibull(2, 1)")
    assert "repair\\#1" in crews.derive().latex(document=True)
    queue = gaver.redundant(active=2, spares=16, failure_rate=0.01, repair="Weibull(2, 1)")
    source = queue.derive().latex(document=True)
    assert all(part in source for part in ("The moves", "too many for a table", r"\sum_j"))


@pytest.mark.parametrize("name", EVERY)
def test_the_notation_lists_only_results_that_are_given(name):
    front, _, body = article(name).partition("{Notation.}")[2].partition(r"\section{")
    rows = re.findall(r"^\$(.*?)\$ & .* & \{\}(.*) \\\\$", front, re.MULTILINE)
    names = {key.replace(r"\_\allowbreak{}", "_"): symbol for symbol, key in rows}
    given = [names[key] for key in outcomes.MEANINGS if key in names]
    assert len(given) > 3
    assert all(f"\n{symbol} &" in body for symbol in given)


@pytest.mark.parametrize(
    "name", [x for x in EVERY if getattr(x, "values", [x])[0] in catalogue.names()]
)
def test_a_paper_ends_with_final_forms_and_leading_terms(name):
    results = article(name).partition(r"\begin{proposition}")[2]
    assert all(re.search(rf"MTTF\}}(_B)? &{sign}", results) for sign in ("=", r"\\sim"))


def test_a_parameter_is_no_index():
    model = gaver.Model("indices", initial="up", down=["down"])
    model.add("up", "down", rate="j*k")
    model.add("down", "up", after="repair")
    source = model.derive().latex(document=True)
    assert r"\sum_l" in source
    assert r"\sum_j" not in source


def test_a_law_that_is_left_open_keeps_its_letter():
    model = gaver.Model("standby", initial="new", down=["down"])
    model.add("new", "busy", after="life")
    model.add("busy", "ready", after="repair")
    model.add("ready", "busy", after="life")
    model.add("busy", "down", after="life")
    model.add("down", "busy", after="repair")
    formula = model.derive().latex("mttf").partition("Notation")[0]
    assert r"g(t) \bar{h}(t)" in formula
    assert "G" not in formula


def test_components_are_described_in_the_articles_symbols():
    source = article("safety_function")
    assert r"unseen, at rate $\lambda_{2} \left(1 - \beta\right)$" in source
    assert r"\theta = 8760" in source
    assert "averaged" in source


@pytest.mark.parametrize("name", ["pumps", "redundancy_delay"])
def test_a_proofs_equations_are_true(name):
    derivation = derived(name)
    printer = FieldPrinter(derivation)
    definitions = Definitions(derivation, printer, KernelRows.of(derivation).certainties())
    chosen = outcomes.Outcomes(derivation, definitions, printer)
    defining = [step for step in derivation.steps if step.symbol is not None]
    kernel = {step.symbol for step in defining if step.role == "kernel"}
    solved, kept = chosen.in_kernel(chosen.summary(kernel, terse=False)[0].steps, kernel)
    assert solved
    for step in solved:
        found = at_a_point(step.expression, derivation, [*defining, *kept])
        assert found == pytest.approx(at_a_point(step.symbol, derivation, defining), rel=1e-12)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("bibtex"), reason="LaTeX is optional")
@pytest.mark.parametrize("name", ["pumps", "age_replacement", "pumping_station"])
def test_a_whole_article_has_its_numbers_and_its_references(name, tmp_path):
    model = gaver.example(name)
    (tmp_path / "paper.tex").write_text(source := gaver.article(model))
    tabulated = re.search(r"MTTF\}\$ & \$(.*?)\$ & \$", source)[1].replace(r" \times 10^{", "e")
    assert float(tabulated.rstrip("}")) == pytest.approx(model.compile().mttf(), rel=1e-5)
    for command in ("pdflatex", "bibtex", "pdflatex", "pdflatex"):
        options = ["-interaction=nonstopmode", "-draftmode"] * (command == "pdflatex")
        run = subprocess.run([command, *options, "paper"], cwd=tmp_path, capture_output=True)
        assert run.returncode == 0, run.stdout[-1500:]
    assert not re.search(rb"undefined|multiply|Overfull", run.stdout)


def test_an_example_needs_a_value_for_each_parameter():
    unit = gaver.redundant(active=1)
    assert "A numerical example" not in gaver.article(unit)
    with pytest.raises(gaver.ArgumentError, match="repair"):
        gaver.article(unit, failure_rate=1)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is optional")
@pytest.mark.parametrize("name", EVERY)
def test_an_article_compiles_with_nothing_past_the_margin(name, tmp_path):
    (tmp_path / "paper.tex").write_text(article(name))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1500:]
    assert "Overfull" not in run.stdout
