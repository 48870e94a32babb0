"""The whole system: probabilities of states and rates of events, long-run or transformed."""

from collections.abc import Iterable

import sympy as sp

from gaver.core.records import Move
from gaver.engine.elimination import eliminate, name_time, name_way
from gaver.engine.kernel import Kernel
from gaver.engine.long_run_measures import write_measures
from gaver.engine.sheet import Sheet
from gaver.engine.terms import ONE, ZERO, inverse, product, quotient, total
from gaver.symbolic.ordering import EliminationOrder, Graph, closed_classes, plan


class Occupation:
    """Plans one elimination for each closed class, and one for the way into them.

    Discounting ends every path, so a transform needs one elimination however the chain is built.
    """

    def __init__(self, sheet: Sheet, graph: Graph[str]) -> None:
        self._sheet = sheet
        self._long_run = sheet.s is ZERO
        start = sheet.description.initial
        classes = closed_classes(graph) if self._long_run else [list(graph)]
        self._roots = {point: members[0] for members in classes for point in members}
        self._cycles = [plan({k: graph[k] for k in members}, members[0]) for members in classes]
        passing = {
            point: {self._roots.get(target, target) for target in graph[point]}
            for point in graph
            if point not in self._roots
        }
        self._approach = plan(passing, start) if passing else None
        self.plans = [*self._cycles, self._approach] if self._approach else self._cycles
        # For each state: the relative visits to the periods through it, and what normalises them.
        self._visits: dict[str, dict[str, sp.Expr]] = {}
        self._scales: dict[str, sp.Expr] = {}
        self._endings: dict[tuple[str, str], sp.Expr] = {}

    def solve(self, kernel: Kernel) -> tuple[sp.Basic, ...]:
        """Write the steps, and return the routine's outputs."""
        sheet, description = self._sheet, self._sheet.description
        chances = self._chances(kernel, self._approach) if self._approach else {}
        found: dict[str, sp.Expr] = {}
        for cycle in self._cycles:
            found |= self._cycle(kernel, cycle, chances.get(cycle.root, ONE))
        probability = {
            state: found[state] if state in found else self._probability(state, ZERO)
            for state in description.states
        }

        def rate(moves: Iterable[Move]) -> sp.Expr:
            return total(
                product(
                    move.value,
                    self._ending(kernel, move.source, move.after)
                    if move.after
                    else probability[move.source],
                )
                for move in moves
                if move.source in found
            )

        down = set(description.down)
        failures = rate(m for m in description.moves if m.target in down and m.source not in down)
        what = "Long-run rate" if self._long_run else "Transform of the rate"
        rates = {
            event: sheet.short(
                "nu",
                (number,),
                rate(move for move in description.moves if move.event == event),
                f"{what} of {event}.",
            )
            for number, event in enumerate(description.events, 1)
        }
        if self._long_run:
            failures = write_measures(sheet.notebook, probability, failures, rates)
        else:
            name, reason = sheet.free("failure_rate_transform"), f"{what} of moves from up to down."
            failures = sheet.notebook.define(name, failures, reason, r"\nu^{*}(s)")
        return sp.Tuple(*probability.values()), failures, *rates.values()

    def _chances(self, kernel: Kernel, approach: EliminationOrder[str]) -> dict[str, sp.Expr]:
        """The chance of ending in each closed class.

        It is written as a rate times a time, so that it is NaN, and not wrong, where a zero rate
        keeps the system from ever getting there.
        """
        sheet, start = self._sheet, approach.root
        row = eliminate(sheet, kernel.rows, approach, self._roots).root
        time = name_time(sheet, start, row.time)
        ways = {root: name_way(sheet, start, root, way) for root, way in row.ways.items()}
        reason = "Mean time until the system enters a closed class of states."
        settling = sheet.define("settling", (start,), quotient(time, total(ways.values())), reason)
        return {
            root: sheet.define(
                "a",
                (root,),
                product(settling, quotient(way, time)),
                f"Chance of ending in the class of {root}: that time, times the rate of entry.",
            )
            for root, way in ways.items()
        }

    def _cycle(
        self, kernel: Kernel, cycle: EliminationOrder[str], chance: sp.Expr
    ) -> dict[str, sp.Expr]:
        """The states' probabilities, from their times between returns to the root."""
        sheet = self._sheet
        reduction = eliminate(sheet, kernel.rows, cycle, {}, timed=not self._long_run)
        weights = {cycle.root: ONE}
        for point in reversed(cycle.order):
            what = "number of starts from" if kernel.periods[point].activities else "time in"
            reason = f"The relative {what} {point}."
            weights[point] = sheet.short("v", (point,), reduction.weight(point, weights), reason)
        visits: dict[str, dict[str, sp.Expr]] = {}
        for entry, period in kernel.periods.items():
            if entry in weights:
                for state in period.states:
                    visits.setdefault(state, {})[entry] = weights[entry]
        self._visits |= visits
        times = {
            state: sheet.short(
                "x", (state,), self._amount(kernel, state), f"The relative time in {state}."
            )
            for state in visits
        }
        reason = "The relative time in all these states together."
        length = sheet.short("cycle", (cycle.root,), total(times.values()), reason)
        scale = product(chance, inverse(length if self._long_run else product(sheet.s, length)))
        found = {}
        if times[cycle.root] is ONE:
            scale = found[cycle.root] = self._probability(cycle.root, scale)
        elif chance is not ONE or not self._long_run:
            reason = "What turns relative times into probabilities."
            scale = sheet.short("n", (cycle.root,), scale, reason)
        self._scales |= dict.fromkeys(visits, scale)
        for state, time in times.items():
            if state not in found:
                found[state] = self._probability(state, product(time, scale))
        return found

    def _probability(self, state: str, value: sp.Expr) -> sp.Expr:
        what = "Long-run probability" if self._long_run else "Transform of the probability"
        return self._sheet.show("pi", (state,), value, f"{what} of {state}.")

    def _amount(self, kernel: Kernel, state: str, activity: str | None = None) -> sp.Expr:
        return total(
            product(weight, kernel.amount(entry, state, activity))
            for entry, weight in self._visits[state].items()
        )

    def _ending(self, kernel: Kernel, state: str, activity: str) -> sp.Expr:
        if (state, activity) not in self._endings:
            rate = product(self._amount(kernel, state, activity), self._scales[state])
            at = kernel.ending(state, activity)
            reason = f"How often {activity} ends in {state}."
            self._endings[state, activity] = self._sheet.short("phi", at, rate, reason)
        return self._endings[state, activity]
