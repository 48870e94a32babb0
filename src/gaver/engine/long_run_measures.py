"""The long-run measures, from the probabilities of states and the rates of events."""

from collections.abc import Iterable, Mapping

import sympy as sp

from gaver.engine.notebook import Notebook
from gaver.engine.terms import ZERO, quotient, total
from gaver.symbolic.description import RateOf, TimeIn


def write_measures(
    notebook: Notebook,
    probability: Mapping[str, sp.Expr],
    failures: sp.Expr,
    rates: Mapping[str, sp.Expr],
) -> sp.Symbol:
    """Write a step for each measure, built in or the user's. Return the failure frequency."""
    description = notebook.description
    symbols = {}

    def define(name: str, expression: sp.Expr, reason: str, latex: str = "") -> sp.Symbol:
        symbols[sp.Symbol(name)] = symbol = notebook.define(name, expression, reason, latex)
        return symbol

    def time_in(states: Iterable[str]) -> sp.Expr:
        return total(probability[state] for state in dict.fromkeys(states))

    notebook.section("Measures")
    down = set(description.down)
    up = [state for state in description.states if state not in down]
    define("availability", time_in(up), "The probabilities of the up states.", "A")
    lost = time_in(description.down)
    outage = define("unavailability", lost, "The probabilities of the down states.", "U")
    frequency = define("failure_frequency", failures, "The rate of moves from up to down.", r"\nu")
    if failures is ZERO:
        length, reason = ZERO if lost is ZERO else sp.oo, "In the long run no outage begins."
    else:
        length, reason = quotient(outage, frequency), "The time down, per outage."
    define("mean_down_time", length, reason, r"\mathrm{MDT}")
    for name, measure in description.measures.items():
        if isinstance(measure, TimeIn):
            value, reason = time_in(measure.states), "The probabilities of its states."
        elif isinstance(measure, RateOf):
            value, reason = rates[measure.event], f"The rate of {measure.event}."
        else:
            value, reason = measure.expression.xreplace(symbols), "As the model defines it."
        define(name, value, measure.meaning or reason)
    return frequency
