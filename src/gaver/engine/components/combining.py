"""Deriving each module alone, and joining the results through the decision diagram."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

import sympy as sp

from gaver.components.bound_model import DOWN
from gaver.components.decision_diagram.expansion import Changes, Constant, InModes
from gaver.components.modules import Module, joined, signature, split
from gaver.components.reachability import ReachabilityGraph
from gaver.components.records import ALL_WORKING, Mean, Tally
from gaver.core.progress import progress
from gaver.engine.components.mode_sets import condition
from gaver.engine.components.tables import Tables
from gaver.engine.formulas.whole_formulas import specialise
from gaver.engine.long_run_measures import write_measures
from gaver.engine.notebook import Notebook
from gaver.engine.results import Results
from gaver.engine.terms import ZERO, product, total
from gaver.errors import ArgumentError, TooLargeError
from gaver.solvers.modular.assembly import Assembly, Summand, Wanted, relevant
from gaver.solvers.modular.first_failure import series_modules
from gaver.solvers.modular.module_solution import Reward, labelled
from gaver.symbolic.description import Description, s, t
from gaver.symbolic.record import Part, Record

# The first passage of several modules is derived only while their joint table is this small.
_MOST_JOINED = 200
_MOST_LISTED = 4
# A table with constant times has its formulas written out only while it is this small.
_MOST_STATED = 16
_R = sp.Function("R")
_MOST_PRODUCTS = 50_000

Engine: TypeAlias = Callable[[Description, Collection[Part]], Record]


def derive_by_modules(description: Description, parts: Collection[Part], engine: Engine) -> Results:
    """Derive a component model, with an `engine` for state tables.

    The result's description has two states: the start stands for all that are up. Its routines
    hold where the `fixed_parameters` have their defaults.
    """
    outline = replace(description, states=(ALL_WORKING, DOWN), down=(DOWN,))
    writer = _Writer(Tables(description), Notebook(outline), engine)
    if passage := [part for part in parts if part in ("mttf", "passage")]:
        writer.first_passage(passage)
    if "long_run" in parts:
        writer.long_run(in_time="occupancy" in parts)
    return writer.notebook.close()


class _Writer:
    def __init__(self, tables: Tables, notebook: Notebook, engine: Engine) -> None:
        self._tables, self.notebook, self._engine = tables, notebook, engine
        self._complete = True
        self._transforms: dict[sp.Expr, sp.Expr] = {}
        description = notebook.description
        self._users = {*description.measures, *(each.name for each in description.parameters)}
        if tables.fixed:
            notebook.section("Counts")
        for name, value in tables.fixed.items():
            equation = sp.Eq(description.parameter(name).symbol, tables.expression(value))
            notebook.state(
                self._free(f"fixed_{name}"), equation, "The states are those for this value."
            )

    def first_passage(self, parts: Collection[Part]) -> None:
        """From one table, in which the down states lead nowhere."""
        tables, equipment = self._tables, self._tables.equipment
        module = joined(equipment, [x.module for x in series_modules(equipment, split(equipment))])
        try:
            if any(each.tests for each in module.components):
                raise TooLargeError("Tests keep to the calendar.")
            graph = tables.graph(module, _MOST_JOINED, equipment.up)
        except TooLargeError as refusal:
            self.notebook.section("Mean time to failure")
            relation = sp.Eq(sp.Symbol("MTTF"), sp.Integral(_R(t), (t, 0, sp.oo)))
            reason = f"{str(refusal).partition('. ')[0].rstrip('.')}, so it is found numerically."
            self.notebook.state(self._free("mttf_equations"), relation, reason)
            return
        table = tables.table(graph, equipment.up)
        if graph.dynamics.clocks.constants:
            self.notebook.section("Mean time to failure")
            mean = self._stated(table, ["mttf"]).get("mttf", sp.Integral(_R(t), (t, 0, sp.oo)))
            reason = "It has constant times, so the evaluator finds it from the state table."
            self.notebook.state(
                self._free("mttf_equations"), sp.Eq(sp.Symbol("MTTF"), mean), reason
            )
            return
        record = self._engine(table, parts)
        for step in record.steps:
            self.notebook.section(step.section)
            self.notebook.add(step)
        for routine in record.routines:
            self.notebook.routine(routine.part, *routine.outputs, starts=routine.starts)

    def long_run(self, in_time: bool) -> None:
        """Each module's probabilities and rates, then the sums of their products."""
        tables, equipment = self._tables, self._tables.loose
        up = equipment.up
        wanted: list[Wanted] = [Mean(up), Mean(("not", up)), None, *equipment.measures.values()]
        modules = relevant(equipment, tables.modules, wanted)
        try:
            alike = {signature(each): each for each in modules[::-1]}
            found = {key: tables.graph(module, long_run=True) for key, module in alike.items()}
            graphs = [found[signature(each)] for each in modules]
            assembly = Assembly(equipment, modules, graphs, wanted)
            if sum(len(each.expansion.lines) for each in assembly.summands) > _MOST_PRODUCTS:
                raise TooLargeError("The decision diagram is too large for formulas")
        except TooLargeError as refusal:
            self.notebook.section("Long-run probabilities")
            relation = sp.Eq(sp.Symbol("U"), 1 - sp.Symbol("A"))
            reason = f"{str(refusal).partition('. ')[0]}, so the model is solved numerically."
            self.notebook.state(self._free("long_run_equations"), relation, reason)
            return
        needed: dict[ReachabilityGraph, dict[Reward, str]] = defaultdict(dict)
        for level, (graph, rows) in enumerate(zip(graphs, assembly.rows, strict=True)):
            for factor, row in rows.items():
                needed[graph].setdefault(row, _meaning(factor, assembly, level))
        values: dict[ReachabilityGraph, Mapping[Reward, sp.Expr]] = {}
        for number, graph in enumerate(progress(list(needed), "deriving modules"), 1):
            same = [each for each, own in zip(modules, graphs, strict=True) if own is graph]
            values[graph] = self._module(
                number, same, graph, needed[graph], in_time and len(modules) == 1
            )
        factors: dict[Hashable, list[sp.Expr]] = defaultdict(list)
        for graph, rows in zip(graphs, assembly.rows, strict=True):
            for factor, row in rows.items():
                factors[factor].append(values[graph][row])
        self._combine(assembly, factors, tested=sum(bool(x.timers) for x in graphs) > 1)

    def _module(
        self,
        number: int,
        same: Sequence[Module],
        graph: ReachabilityGraph,
        rows: Mapping[Reward, str],
        in_time: bool,
    ) -> dict[Reward, sp.Expr]:
        """Write a module's own derivation, and name what the combination needs of it."""
        labels, events = labelled(graph, list(rows))
        counted = {label: f"count {index}" for index, label in enumerate(events, 1)}
        table = self._tables.table(graph, events=[label and counted[label] for label in labels])
        titles = [" and ".join(x.name for x in each.components or each.records) for each in same]
        more = f", and {len(titles) - _MOST_LISTED} more" * (len(titles) > _MOST_LISTED)
        self.notebook.section(f"Module {number}: {'; likewise '.join(titles[:_MOST_LISTED])}{more}")
        outputs: dict[Part, Any] = {}
        why = "its tests keep to the calendar" if graph.timers else "it has constant times"
        stated: Mapping[str, sp.Expr] = {}
        if graph.dynamics.clocks.constants or any(x.maintenance for x in graph.module.components):
            sums = {f"row {index}": [(1, row)] for index, row in enumerate(rows)}
            if graph.dynamics.in_step:
                stated = self._stated(self._tables.measured(graph, 1, sums), list(sums))
        else:
            in_time &= not graph.dynamics.stands_in and len(graph.initial) == 1
            record = self._engine(table, ["long_run", "occupancy"] if in_time else ["long_run"])
            outputs = self._copy(record, number)
            why = "its clocks overlap, or its table is large"
        self._complete &= "long_run" in outputs

        def read(part: Part, index: int, row: Reward) -> sp.Expr:
            chances, _, *rates = outputs[part]
            if row.states is not None:
                return total(chances[state] for state in sorted(row.states))
            by_event = dict(zip(table.events, rates, strict=True))
            counts = ((own.get(index, 0), by_event[counted[x]]) for x, own in events.items())
            return total(product(sp.Integer(count), rate) for count, rate in counts if count)

        values, numbers = {}, defaultdict[str, int](int)
        for index, (row, meaning) in enumerate(rows.items()):
            numbers[letter := "w" if row.states is None else "P"] += 1
            name = self._free(f"{letter}_{number}_{numbers[letter]}")
            latex = f"{letter}_{{{number},{numbers[letter]}}}"
            if "long_run" in outputs:
                values[row] = self.notebook.define(
                    name, read("long_run", index, row), meaning, latex
                )
            elif (formula := stated.get(f"row {index}")) is not None:
                values[row] = sp.Symbol(name)
                self.notebook.state(name, sp.Eq(values[row], formula, evaluate=False), meaning)
            else:
                values[row] = sp.Symbol(name)
                reason = f"{meaning} It is found numerically, since {why}."
                self.notebook.state(name, sp.Ge(values[row], 0, evaluate=False), reason)
            if "occupancy" in outputs:
                self._transforms[values[row]] = read("occupancy", index, row)
        return values

    def _stated(self, table: Description, names: Sequence[str]) -> dict[str, sp.Expr]:
        """The formulas of a small table with constant times, if it has any.

        No code is made of them, as they may hold integrals of the laws' survival functions.
        """
        own = {each.symbol for each in self.notebook.description.parameters}
        constants = {x.name: x.default for x in table.parameters if x.symbol not in own}
        if len(table.states) <= _MOST_STATED:
            with suppress(ArgumentError, TooLargeError):
                record = self._engine(table, ())
                return {name: specialise(record, name, **constants) for name in names}
        return {}

    def _copy(self, record: Record, number: int) -> dict[Part, Any]:
        """Take a module's steps over under names of their own, and return its routines' outputs."""
        steps = [step for step in record.steps if step.section != "Measures"]
        names = {step.name: self._free(f"part{number}_{step.name}") for step in steps}
        symbols = {x.symbol: sp.Symbol(names[x.name]) for x in steps if x.symbol is not None}
        with sp.evaluate(False):
            for step in steps:
                self.notebook.add(
                    step._replace(
                        name=names[step.name],
                        expression=step.expression.xreplace(symbols),
                        symbol=symbols.get(step.symbol),
                        latex=step.latex and f"{{{step.latex}}}^{{({number})}}",
                    )
                )
            return {x.part: [each.xreplace(symbols) for each in x.outputs] for x in record.routines}

    def _combine(
        self, assembly: Assembly, factors: Mapping[Hashable, list[sp.Expr]], tested: bool
    ) -> None:
        notebook, description = self.notebook, self.notebook.description
        notebook.section(
            "The modules together, at each instant" if tested else "The modules together"
        )
        numbers = defaultdict[str, int](int)

        def line(value: sp.Expr, is_rate: bool) -> sp.Expr:
            letter, what = ("f", "rate of outages") if is_rate else ("b", "chance of an outcome")
            numbers[letter] += 1
            name = self._free(f"branch_{letter}_{numbers[letter]}")
            reason = f"The {what}, by the mode of one module, given those of the modules before it."
            if self._complete:
                return notebook.define(name, value, reason, f"{letter}_{{{numbers[letter]}}}")
            notebook.state(
                name, sp.Eq(symbol := sp.Symbol(f"{letter}_{numbers[letter]}"), value), reason
            )
            return symbol

        terms = [list(factors.get(row, ())) for row in assembly.wanted]
        for summand in assembly.summands:
            for row, value in zip(summand.rows, self._outputs(summand, factors, line), strict=True):
                terms[row].append(value)
        rows = list(map(total, terms))
        own = list(self._tables.equipment.measures)
        if not self._complete:
            names = ["availability", "unavailability", "failure_frequency", *own]
            after = " Its mean over time is the long-run value." * tested
            for name, value in zip(names, rows, strict=True):
                relation = sp.Eq(sp.Symbol(name), value, evaluate=False)
                notebook.state(
                    self._free(f"{name}_by_parts"), relation, f"From the modules.{after}"
                )
            return
        chances, rates = (
            dict(zip(description.states, rows, strict=False)),
            dict(zip(own, rows[3:], strict=True)),
        )
        write_measures(notebook, chances, rows[2], rates)
        up, down, *others = (
            notebook.close().step(x).symbol
            for x in ("availability", "unavailability", "failure_frequency", *own)
        )
        notebook.routine("long_run", sp.Tuple(up, down), *others, starts=(ALL_WORKING,))
        if self._transforms:
            constants = [not row.free_symbols & self._transforms.keys() for row in rows]
            up, down, *others = (
                row / s if constant else row.xreplace(self._transforms)
                for row, constant in zip(rows, constants, strict=True)
            )
            notebook.routine("occupancy", sp.Tuple(up, down), *others, starts=(ALL_WORKING,))

    def _outputs(
        self,
        summand: Summand,
        factors: Mapping[Hashable, list[sp.Expr]],
        named: Callable[[sp.Expr, bool], sp.Expr],
    ) -> list[sp.Expr]:
        """An expansion's outputs. Its other lines are `named`, each as a rate or a probability."""
        expansion, values, rates = summand.expansion, {0: ZERO, 1: sp.S.One}, set()
        for slot, factor in enumerate(summand.factors, len(values)):
            is_constant = isinstance(factor, Constant)
            values[slot] = (
                self._tables.expression(factor.value) if is_constant else factors[factor][0]
            )
            rates |= {slot} if isinstance(factor, Changes) else set()
        outputs = expansion.outputs.tolist()
        for slot, pairs in expansion.by_line().items():
            value = total(product(values[first], values[later]) for first, later in pairs)
            rates |= {slot} if any(rates.intersection(pair) for pair in pairs) else set()
            is_plain = value.is_Atom or (slot in outputs and self._complete)
            values[slot] = value if is_plain else named(value, slot in rates)
        return [values.get(slot, ZERO) for slot in outputs]

    def _free(self, name: str) -> str:
        while name in self._users or name in self.notebook:
            name += "_"
        return name


def _meaning(factor: Hashable, assembly: Assembly, level: int) -> str:
    names, modes = assembly.variables[level]
    if isinstance(factor, InModes):
        return f"The probability of {condition(names, modes, factor.modes)}."
    if isinstance(factor, Changes):
        # The pairs are all the changes from one class of modes to another.
        before, after = (condition(names, modes, set(x)) for x in zip(*factor.pairs, strict=True))
        return f"The rate of passages from [{before}] to [{after}]."
    assert isinstance(factor, Tally)
    what = "parts" if factor.event == "ordered" else "units"
    mode = f" in the mode {factor.mode}" * bool(factor.mode)
    return f"The rate at which {what} of {factor.component} are {factor.event}{mode}."
