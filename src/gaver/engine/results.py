"""A record with the views of its results. Printers are a layer further up."""

import sympy as sp

from gaver.engine.formulas import comparison, functions_of_time, whole_formulas
from gaver.engine.formulas.origin import Derived, as_asked
from gaver.engine.formulas.origins import is_total, with_discount_rate
from gaver.engine.limits.orders import Limit
from gaver.errors import ArgumentError
from gaver.symbolic.algebra.evaluation import evaluable
from gaver.symbolic.algebra.inverse_laplace import in_decimals
from gaver.symbolic.algebra.power_series import Wanted
from gaver.symbolic.record import Record
from gaver.symbolic.twins import exact
from gaver.symbolic.views import given

_HIGHEST_ORDER = 100
"""A series is for reading, and the work grows faster than the square of its order."""

_USUAL_DIGITS, _MOST_DIGITS = 6, 40


class _Symbols(dict[str, sp.Symbol]):
    """Answers for the discount rate too, but does not list it, as it is no parameter."""

    def __init__(self, symbols: dict[str, sp.Symbol], rate: sp.Symbol) -> None:
        super().__init__(symbols)
        self._rate = rate

    def __missing__(self, name: str) -> sp.Symbol:
        if name != self._rate.name:
            raise KeyError(name)
        return self._rate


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
        rate = with_discount_rate(self).description.parameters[-1]
        return _Symbols(given.symbols_of(self.description), rate.symbol)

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
        return evaluable(whole_formulas.specialise(self._for(name, values), name, **values))

    def decimals(self, name: str, /, **values: object) -> sp.Expr:
        """A result as a paper prints it: with the roots of polynomials found, and in decimals.

        Parameters
        ----------
        name : str
            A step, or a function of the evaluator.
        digits : int, optional
            The significant digits, by default 6. If the model has a parameter named `digits`,
            write `digits_` for this one.
        **values
            As in `specialise`.

        Returns
        -------
        sympy.Expr
            Where the rates are numbers, a function of time is a sum of exponentials and waves.

        Examples
        --------
        >>> import gaver
        >>> unit = gaver.redundant(active=1).derive()
        >>> values = {"failure_rate": 1, "repair": gaver.Exponential(2)}
        >>> unit.decimals("point_availability", digits=3, **values)
        0.667 + 0.333*exp(-3*t)
        """
        digits = self._whole_number("digits", values, 1, _MOST_DIGITS)
        return in_decimals(self.specialise(name, **values), digits or _USUAL_DIGITS)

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
        return evaluable(whole_formulas.fraction(self._for(name, values), name, **values))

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
            The names of the parameters, or of symbols in `values`, that shrink in proportion. The
            name of a law that is left open makes its time shrink, as for fast repair.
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
        return self.limit(name, *small, **values).term

    def limit(self, name: str, /, *small: str, **values: object) -> Limit:
        """The leading term as a theorem: with its method, and what it asks of the laws.

        Parameters
        ----------
        name, *small, **values
            As in `leading_term`.

        Returns
        -------
        Limit
            It has the `term`, the `method` and the `conditions`, which are sentences.

        Examples
        --------
        >>> import gaver
        >>> queue = gaver.redundant(active=5, crews=2).derive()
        >>> queue.limit("mttf", "failure_rate").conditions
        ('repair has a finite moment of order 3',)
        """
        found = whole_formulas.limit(self._for(name, values), name, *small, **values)
        return found._replace(term=evaluable(found.term))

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
        order = self._whole_number("order", values, -_HIGHEST_ORDER, _HIGHEST_ORDER)
        wanted = Wanted(count=2) if order is None else Wanted(power=order)
        return evaluable(
            whole_formulas.series(self._for(name, values), name, small, wanted, values)
        )

    def compare(
        self, name: str, printed: sp.Expr | str, /, **values: object
    ) -> comparison.Comparison:
        """Check a formula that a paper prints against the derived one.

        Parameters
        ----------
        name : str
            A step, or a function of the evaluator.
        printed : sympy.Expr or str
            Its symbols are matched by name, whatever their assumptions, with those of the result,
            the parameters and the steps. A `Derivation` also takes text, which is never executed.
        **values
            As in `specialise`. They go into both formulas.

        Returns
        -------
        Comparison
            It has `equal`, and if not a `counterexample`, with the `values` at which the `derived`
            and the `printed` numbers differ. It is `proved` unless only numbers show them equal.

        Examples
        --------
        >>> import gaver
        >>> pair = gaver.redundant(active=2).derive()
        >>> lam, repair = pair.symbols["failure_rate"], gaver.Exponential(1)
        >>> pair.compare("mttf", 3 / (2 * lam) + 1 / (2 * lam**2), repair=repair).equal
        True
        >>> pair.compare("mttf", "(mu_0 + mu_1)/(1 - p_10)")
        <Comparison: equal, by algebra>
        >>> pair.compare("mttf", 1 / (2 * lam**2), repair=repair).counterexample.values
        {'failure_rate': 0.65}
        """
        return comparison.compare(self._for(name, values), name, printed, values)

    def _for(self, name: str, values: dict[str, object]) -> Record:
        """The derivation for these values, with a discount rate if the result has one."""
        derivation = as_asked(self, values)
        return with_discount_rate(derivation) if is_total(self, name, "discounted") else derivation

    def _whole_number(
        self, keyword: str, values: dict[str, object], least: int, most: int
    ) -> int | None:
        """Take an option out of the values. A parameter of its name leaves it an underscore."""
        while keyword in self.symbols:
            keyword += "_"
        if (value := values.pop(keyword, None)) is None:
            return None
        if not (
            isinstance(number := exact(keyword, value), sp.Integer) and least <= number <= most
        ):
            raise ArgumentError(
                f"{keyword} must be a whole number from {least} to {most}, not {value!r}."
            )
        return int(number)
