import pytest
import sympy as sp

import gaver
from gaver.generated import gaver_parallel
from gaver.symbolic import laws


@pytest.mark.parametrize("values", [{}, {"repair": gaver.Exponential(1)}])
def test_the_constant_repair_form_is_refused_for_other_laws(values):
    with pytest.raises(gaver.ArgumentError, match="only where repair is constant"):
        gaver.derivation("gaver_parallel").specialise("later", **values)


def test_the_constant_repair_form_is_the_reliability():
    system = {"failure_rate": 1, "repair": gaver.Deterministic(1)}
    formula = gaver.derivation("gaver_parallel").specialise("reliability", t=2.5, **system)
    value = formula.doit().rewrite(sp.lowergamma).evalf()
    assert float(value) == pytest.approx(gaver_parallel.reliability(2.5, **system), rel=1e-12)


def test_the_leading_term_of_a_result_that_depends_on_the_family():
    derivation = gaver.derivation("two_repairmen")
    lam, mu = sp.symbols("lambda mu", positive=True)
    term = derivation.leading_term("mttf", "failure_rate", repair=laws.Exponential(mu))
    # A birth-death chain: the product of the repair rates over that of the failure rates.
    assert term == (mu * 2 * mu) / (2 * lam * 2 * lam * lam)
    mean = laws.Moment(derivation.symbols["repair"], 1)
    assert derivation.leading_term("mttf", "failure_rate") == 1 / (2 * lam**3 * mean**2)
