"""The moments and the transform of a law that is left open."""

from typing import Any

import sympy as sp

from gaver.symbolic.algebra.evaluation import Evaluable
from gaver.symbolic.primitives import Race


class Moment(Evaluable, sp.Function):
    """Moment(g, k) = E[T^k] for a time T with the law g, written E[g] and E[g^2].

    Examples
    --------
    >>> import gaver
    >>> from gaver.symbolic.laws import Moment
    >>> Moment(gaver.redundant(active=2).derive().symbols["repair"], 2)
    E[g**2]
    """

    @classmethod
    def eval(cls, law: sp.Expr, order: sp.Expr) -> sp.Expr | None:
        return sp.S.One if order.is_zero else None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        law, order = (printer._print(argument) for argument in self.args)
        inside = law if self.args[1] == 1 else f"{{{law}}}^{{{order}}}"
        return rf"\mathrm{{E}}[{inside}]" + (f"^{{{exp}}}" if exp else "")

    def _sympystr(self, printer: Any) -> str:
        return f"E[{printer._print(self.args[0] ** self.args[1])}]"

    def _eval_is_positive(self) -> bool:
        return True


class Transform(Evaluable, sp.Function):
    """Transform(g, x, k): the k-th derivative of the law's transform at x, written g*(x), g*'(x).

    For a Race it counts only the outcomes that the chosen activity wins.

    Examples
    --------
    >>> import gaver
    >>> from gaver.symbolic.laws import Transform
    >>> symbols = gaver.redundant(active=2).derive().symbols
    >>> Transform(symbols["repair"], symbols["s"], 0)
    g*(s)
    """

    @classmethod
    def eval(cls, law: sp.Expr, point: sp.Expr, order: sp.Integer) -> sp.Expr | None:
        if point.is_zero and not isinstance(law, Race):
            return (-1) ** order * Moment(law, order) if order else sp.S.One
        return None

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        law, point, order = self.args
        return point.diff(variable) * Transform(law, point, order + 1)

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int = 0) -> sp.Expr:
        # SymPy's default stops a term short, which loses one wherever 1 - g*(x) is divided by.
        law, point, order = self.args
        centre = point.subs(x, 0)
        if not point.has(x) or (not centre.is_finite and centre.has(sp.zoo, sp.nan)):
            return self
        shift = (point - centre).nseries(x, n=max(n, 1), logx=logx)
        terms = (
            Transform(law, centre, order + k) * shift**k / sp.factorial(k)
            for k in range(max(int(sp.ceiling(n)), 1))
        )
        return sp.expand(sp.Add(*terms), deep=False) + sp.Order(x ** max(n, 1), x)

    def _eval_as_leading_term(self, x: sp.Symbol, logx: sp.Expr | None, cdir: int) -> sp.Expr:
        return self.subs(x, 0)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        law, point, order = self.args
        marks = r"\prime" * order if order < 4 else f"({order})"
        letter = printer._print(law)
        letter = letter if law.is_Symbol and "^" not in letter else f"{{{letter}}}"
        return f"{letter}^{{*{marks}}}({printer._print(point)})" + (f"^{{{exp}}}" if exp else "")

    def _sympystr(self, printer: Any) -> str:
        law, point, order = self.args
        marks = "'" * order if order < 4 else f"^({order})"
        return f"{printer._print(law)}*{marks}({printer._print(point)})"
