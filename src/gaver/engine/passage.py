"""Up to the first failure: its mean time, and the transforms of the reliability."""

import sympy as sp

from gaver.engine.elimination import FAILURE, eliminate, name_time, name_way
from gaver.engine.kernel import Kernel
from gaver.engine.notebook import Notebook
from gaver.engine.sheet import Sheet
from gaver.engine.terms import ONE, ZERO, inverse, product, quotient, total
from gaver.symbolic.description import s
from gaver.symbolic.ordering import EliminationOrder, Graph, closed_classes, plan
from gaver.symbolic.primitives import SlopeAtZero


class FirstPassage:
    """Plans the elimination on the graph, in which down states end the process."""

    def __init__(self, sheet: Sheet, graph: Graph[str]) -> None:
        self._sheet = sheet
        self._start = sheet.description.initial
        graph = {point: {k if k in graph else FAILURE for k in graph[point]} for point in graph}
        self._can_fail = any(FAILURE in targets for targets in graph.values())
        self._endless = sheet.s is ZERO and bool(closed_classes(graph))
        self.plans: list[EliminationOrder[str]] = []
        if self._can_fail and not self._endless:
            self.plans.append(plan(graph, self._start))

    def solve(self, kernel: Kernel) -> tuple[sp.Basic, ...]:
        """Write the steps, and return the routine's outputs, if there is to be one."""
        if not self.plans:
            time, failure = (ONE, ZERO) if kernel.rows else (ZERO, ONE)
        else:
            merged = dict.fromkeys(self._sheet.description.down, FAILURE)
            root = eliminate(self._sheet, kernel.rows, self.plans[0], merged).root
            time = name_time(self._sheet, self._start, root.time)
            failure = name_way(self._sheet, self._start, FAILURE, root.ways[FAILURE])
        return (
            self._mean(time, failure) if self._sheet.s is ZERO else self._transforms(time, failure)
        )

    def _mean(self, time: sp.Expr, failure: sp.Expr) -> tuple[sp.Basic, ...]:
        if self._endless:
            mean, reason = sp.oo, "The system can reach states from which it never fails."
        elif time is ZERO:
            mean, reason = ZERO, "The system starts in a down state."
        else:
            mean = quotient(time, failure)
            reason = f"Only {self._start} is left: its time over its way to failure."
        symbol = self._sheet.notebook.define("mttf", mean, reason, r"\mathrm{MTTF}")
        # A zero rate at a call could cut those states off, and leave the mean finite.
        return () if self._endless and self._can_fail else (symbol,)

    def _transforms(self, time: sp.Expr, failure: sp.Expr) -> tuple[sp.Basic, ...]:
        if self.plans:
            reason = f"Only {self._start} is left: one over the sum of its ways out."
            pivot = total([failure, product(s, time)])
            scale = self._sheet.define("r", (self._start,), inverse(pivot), reason)
            up, down = product(time, scale), quotient(product(failure, scale), s)
        else:
            up, down = quotient(time, s), quotient(failure, s)
        define = self._sheet.notebook.define
        return (
            define("reliability_transform", up, "The discounted time before failure.", "R^{*}(s)"),
            define(
                self._sheet.free("unreliability_transform"),
                down,
                "The transform of the time to failure, over s.",
                "F^{*}(s)",
            ),
        )


def write_variance(notebook: Notebook) -> None:
    """The variance of the time to failure, given its mean and transform, if the name is free."""
    name, description = "time_to_failure_variance", notebook.description
    users = (*description.measures, *(each.name for each in description.parameters))
    if name not in users and "mttf" in notebook and "reliability_transform" in notebook:
        steps = notebook.close()
        mean, transform = sp.Tuple(
            *(steps.step(x).symbol for x in ("mttf", "reliability_transform"))
        )
        notebook.define(
            name,
            -2 * SlopeAtZero(transform) - mean**2,
            "The transform's slope at zero is minus half the second moment of the time to failure.",
            r"\sigma^{2}_{\mathrm{TTF}}",
        )
