"""A journal article of a model: its derivation, and a numerical example that simulation checks."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from gaver.core.accuracy_warnings import held, warn
from gaver.emit.latex.article import Article
from gaver.emit.latex.lettering import failure_rates
from gaver.emit.latex.numerical_example import Checked, Example, Panel
from gaver.errors import ArgumentError, TooLargeError
from gaver.laws import Deterministic, Exponential, Law
from gaver.model import Model, catalogue
from gaver.model.derivation import Derivation
from gaver.model.explaining import explain
from gaver.runtime.arguments import bind
from gaver.symbolic.description import Description
from gaver.verify import simulate

_TABULATED = "mttf", "availability", "unavailability", "failure_frequency", "mean_down_time"
_PLOTTED = "mttf", "unavailability"
_FACTORS = 2.0 ** np.linspace(-2, 2, 13)
_SIMULATED = 0.25, 0.5, 1.0, 2.0, 4.0
_EVENTS, _CONFIDENCE = 300_000, 0.99


def article(system: Model | str, /, **values: Any) -> str:
    """A journal article, which needs only its authors and an introduction.

    Parameters
    ----------
    system : Model or str
        A model, or the name of a built-in system.
    **values
        The numerical example's values, where they are not the defaults. If there are neither,
        the article has no example.

    Returns
    -------
    str
        LaTeX source in the class elsarticle, with its BibTeX file inside.

    Examples
    --------
    >>> import gaver
    >>> unit = gaver.redundant(active=1, failure_rate=0.1, repair="Weibull(2, 1)")
    >>> "checked by simulation" in gaver.article(unit)
    True
    """
    if isinstance(system, str):
        return article_of(catalogue.derivation(system), catalogue.module(system), values)
    if not isinstance(system, Model):
        raise ArgumentError(
            f"An article is of a Model or a built-in system's name, not {system!r}."
        )
    return article_of(system.derive(), system.compile(), values)


def article_of(derivation: Derivation, module: Any, values: Mapping[str, Any]) -> str:
    """The same, from a derivation and its evaluators."""
    declared = module.SYSTEM
    names = [each.name for each in declared.parameters]
    defaults = {each.name: each.default for each in declared.parameters}
    if not values and any(default is None for default in defaults.values()):
        return Article(derivation).source()
    bound = bind(declared.name, declared.parameters, names, dict(values))
    if any(x.batch_shape if isinstance(x, Law) else np.ndim(x) for x in bound.values()):
        raise ArgumentError("An article's example takes one value of each parameter, not an array.")
    with held() as caught:
        example = _example(derivation, module, bound)
    if caught:  # The example takes dozens of calls, so only the worst is passed on.
        warn(max(caught, key=lambda each: each.estimate))
    return Article(derivation).source(example=example)


def _example(derivation: Derivation, module: Any, values: Mapping[str, Any]) -> Example:
    description, methods = derivation.description, {}
    varied, replaced = _varied(description, values), _not_exponential(values)

    def at(factor: float) -> dict[str, Any]:
        scaled = {
            k: x.scaled(factor) if isinstance(x := values[k], Law) else x * factor for k in varied
        }
        return {**values, **scaled}

    def as_exponential(point: dict[str, Any]) -> dict[str, Any]:
        return point | {name: Exponential(1 / point[name].mean()) for name in replaced}

    def checked(names: tuple[str, ...], factor: float) -> dict[str, Checked]:
        figures, found = simulate(module, at(factor), events=_EVENTS, confidence=_CONFIDENCE), {}
        for name in names:
            with suppress(TooLargeError):
                how, figure = explain(module, name, **at(factor)), figures[name]
                if name not in derivation:
                    methods[how.technique] = how.reference
                found[name] = Checked(
                    float(how.value), how.error, figure.value, figure.low, figure.high
                )
        return found

    table, panels = checked((*_TABULATED, *description.measures), 1), {}
    plotted = tuple(x for x in _PLOTTED if varied and x in table and 0 < table[x].value < math.inf)
    # A factor can take a rate out of its range, or the model out of the solvers' reach.
    with suppress(ArgumentError, TooLargeError):
        checks = {k: table if k == 1 else checked(plotted, k) for k in _SIMULATED if plotted}
        points = list(map(at, _FACTORS))
        for name in plotted:
            function = getattr(module, name)
            curve = np.array([function(**each) for each in points])
            markov = (
                np.array([function(**each) for each in map(as_exponential, points)])
                if replaced
                else curve
            )
            own = {factor: found[name] for factor, found in checks.items() if name in found}
            panels[name] = Panel(curve, markov, own)
    if all(np.allclose(x.curve, x.exponential, rtol=1e-3, atol=0) for x in panels.values()):
        replaced = []
    return Example(values, table, _CONFIDENCE, methods, varied, _FACTORS, replaced, panels)


def _varied(description: Description, values: Mapping[str, Any]) -> list[str]:
    """The failure rates; or else the first law."""
    rates = [each.name for each in failure_rates(description) if values[each.name] > 0]
    return rates or [name for name, value in values.items() if isinstance(value, Law)][:1]


def _not_exponential(values: Mapping[str, Any]) -> list[str]:
    """The laws to compare with exponential ones. Beside others, a constant time is a rule."""
    laws = [name for name, value in values.items() if isinstance(value, Law) and value.mean()]
    random = [name for name in laws if not isinstance(values[name], Deterministic)]
    return [name for name in random or laws if not isinstance(values[name], Exponential)]
