"""A record with the views of its results. Printers are a layer further up."""

import sympy as sp

from gaver.engine.formulas import comparison, functions_of_time, whole_formulas
from gaver.engine.formulas.origin import Derived, as_asked
from gaver.errors import ArgumentError
from gaver.symbolic.algebra.power_series import Wanted
from gaver.symbolic.twins import exact
from gaver.symbolic.views import given

_HIGHEST_ORDER = 100
"""A series is for reading, and the work grows faster than the square of its order."""


class Results(Derived):
    """What the engine and the papers' scripts return."""

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The symbols that results hold, by the parameters' names, with `t` and `s`.

        Examples
        --------
        >>> import gaver
        >>> derivation = gaver.derivation("gaver_parallel")
        >>> mttf = derivation.specialise("mttf", repair=gaver.Exponential(8))
        >>> mttf.subs(derivation.symbols["failure_rate"], 1)
        5
        """
        return given.symbols_of(self.description)

    def expand(self, name: str, /, **counts: object) -> sp.Expr:
        """A result as one short expression, for unspecified laws.

        Parameters
        ----------
        name : str
            A step, or a function of the evaluator.
        **counts
            Such as `spares=3`, or any other value that `specialise` takes.

        Returns
        -------
        sympy.Expr
            An expression in the parameters, and in the laws' transforms and moments.

        Examples
        --------
        >>> import gaver
        >>> gaver.derivation("cold_standby").expand("mttf", spares=1)
        (2 - r*(lambda))/(lambda*(1 - r*(lambda)))
        """
        return self.specialise(name, **counts)

    def specialise(self, name: str, /, **values: object) -> sp.Expr:
        """A result as one short expression, with laws, numbers or expressions put in.

        Parameters
        ----------
        name : str
            A step, or a function of the evaluator, such as "point_availability".
        **values
            For some parameters, `t`, `s` or `start`. The others stay symbols.
            `gaver.symbolic.laws` has laws that take symbols.

        Returns
        -------
        sympy.Expr
            The exact result: 0.1 counts as 1/10.

        Examples
        --------
        >>> import gaver
        >>> unit = gaver.redundant(active=1).derive()
        >>> unit.specialise("point_availability", failure_rate=1, repair=gaver.Exponential(4))
        4/5 + exp(-5*t)/5
        """
        return whole_formulas.specialise(as_asked(self, values), name, **values)

    def fraction(self, name: str, /, **values: object) -> sp.Expr:
        """A result as one quotient of expanded polynomials, in lowest terms.

        It is much quicker than `specialise`, which searches for the shortest form.

        Parameters
        ----------
        name : str
            A step, or a function of the evaluator.
        **values
            As in `specialise`.

        Returns
        -------
        sympy.Expr
            The polynomials are in the parameters, and in any transforms and exponentials.

        Examples
        --------
        >>> import gaver
        >>> gaver.redundant(active=2).derive().fraction("mttf", repair=gaver.Exponential(1))
        (3*failure_rate + 1)/(2*failure_rate**2)
        """
        return whole_formulas.fraction(as_asked(self, values), name, **values)

    def survivor_function(self, /, **values: object) -> sp.Expr:
        """The reliability as a sum of exponentials, for laws with rational transforms.

        Parameters
        ----------
        **values
            As in `specialise`, `t` included.

        Returns
        -------
        sympy.Expr
            Exact, except that the roots of a cubic or higher in numbers come as decimals.

        Examples
        --------
        >>> import gaver
        >>> pair = gaver.redundant(active=2).derive()
        >>> pair.survivor_function(failure_rate=1, repair=gaver.Exponential(1.5))
        8*exp(-t/2)/7 - exp(-4*t)/7
        """
        return functions_of_time.survivor_function(
            as_asked(self, values), given.read(self.description, values)
        )

    def leading_term(self, name: str, /, *small: str, **values: object) -> sp.Expr:
        """What a result tends to as some parameters go to zero together.

        Parameters
        ----------
        name : str
            A step, or a function of the evaluator.
        *small : str
            The names of the parameters, or of symbols in `values`, that shrink in proportion.
        **values
            As in `specialise`. Laws that are left out appear through their moments.

        Returns
        -------
        sympy.Expr
            The first term of the series.

        Examples
        --------
        >>> import gaver
        >>> gaver.derivation("gaver_parallel").leading_term("mttf", "failure_rate")
        1/(2*lambda**2*E[r])
        """
        return whole_formulas.leading_term(as_asked(self, values), name, *small, **values)

    def series(self, name: str, /, *small: str, **values: object) -> sp.Expr:
        """A result's series as some parameters go to zero together.

        Parameters
        ----------
        name : str
            A step, or a function of the evaluator.
        *small : str
            As in `leading_term`.
        order : int, optional
            The highest power that is kept. By default it is one past the leading term's. If the
            model has a parameter named `order`, write `order_` for this one.
        **values
            As in `specialise`.

        Returns
        -------
        sympy.Expr
            The sum of the terms, with no O().

        Examples
        --------
        >>> import gaver
        >>> pair = gaver.redundant(active=2).derive()
        >>> pair.series("unavailability", "failure_rate", order=3, repair=gaver.Deterministic(1))
        -4*failure_rate**3/3 + failure_rate**2
        """
        keyword = "order"
        while keyword in self.symbols:
            keyword += "_"
        order = values.pop(keyword, None)
        if order is None:
            return whole_formulas.series(
                as_asked(self, values), name, small, Wanted(count=2), values
            )
        power = exact(keyword, order)
        if not (isinstance(power, sp.Integer) and abs(power) <= _HIGHEST_ORDER):
            raise ArgumentError(
                f"{keyword} must be a whole number of at most {_HIGHEST_ORDER}, not {order!r}."
            )
        return whole_formulas.series(
            as_asked(self, values), name, small, Wanted(power=int(power)), values
        )

    def compare(self, name: str, printed: sp.Expr, /, **values: object) -> comparison.Comparison:
        """Check a formula that a paper prints against the derived one.

        Parameters
        ----------
        name : str
            A step, or a function of the evaluator.
        printed : sympy.Expr
            Its symbols are matched by name, whatever their assumptions.
        **values
            As in `specialise`. They go into both formulas.

        Returns
        -------
        Comparison
            It has `equal`, and if not a `counterexample`, with the `values` at which the `derived`
            and the `printed` numbers differ.

        Examples
        --------
        >>> import gaver
        >>> pair = gaver.redundant(active=2).derive()
        >>> lam, repair = pair.symbols["failure_rate"], gaver.Exponential(1)
        >>> pair.compare("mttf", 3 / (2 * lam) + 1 / (2 * lam**2), repair=repair).equal
        True
        >>> pair.compare("mttf", 1 / (2 * lam**2), repair=repair).counterexample.values
        {'failure_rate': 0.65}
        """
        return comparison.compare(as_asked(self, values), name, printed, values)
