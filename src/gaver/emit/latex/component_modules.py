"""What an article says of a component model's independent modules, and of how they combine."""

import re
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import sympy as sp

from gaver.engine.long_run_measures import write_measures
from gaver.engine.notebook import Notebook
from gaver.engine.results import Results
from gaver.symbolic.record import Record, Step

_READING = re.compile(r"[Pw]_\d+_\d+_*")
_NUMERICAL = " It is found numerically, since "


class ModuleReadings(NamedTuple):
    """A module: its symbols with their meanings, the steps that define them, or else `why` not."""

    title: str
    meanings: list[tuple[sp.Basic, str]]
    steps: list[Step]
    why: str


def readings(record: Record) -> list[ModuleReadings]:
    """What each module yields. Its own elimination is left out."""
    found = []
    yielded = (step for step in record.steps if _READING.fullmatch(step.name))
    for section, group in groupby(yielded, lambda step: step.section):
        steps = list(group)
        meanings = [
            (x.expression.lhs if x.symbol is None else x.symbol, x.reason.partition(_NUMERICAL)[0])
            for x in steps
        ]
        derived = [step for step in steps if step.symbol is not None]
        why = steps[0].reason.partition(_NUMERICAL)[2].rstrip(".")
        found.append(ModuleReadings(section.partition(": ")[2], meanings, derived, why))
    return found


def fixed_values(record: Record) -> list[sp.Basic]:
    """The equations that give the parameters on which the states depend."""
    stated = (step for step in record.steps if step.symbol is None)
    return [step.expression for step in stated if step.name.startswith("fixed_")]


def is_averaged(record: Record) -> bool:
    """Whether the modules combine at each instant, as where they are tested on one calendar."""
    return any(step.section.endswith("at each instant") for step in record.steps)


def with_results(derivation: Results) -> Results:
    """Where a module has no formula, the combination is only stated. Here it gives results."""
    description, stated = derivation.description, {}
    if not description.equipment:
        return derivation
    notebook = Notebook(description)
    for step in derivation.steps:
        equation = step.expression
        if step.symbol is None and step.name.rstrip("_").endswith("_by_parts"):
            stated[equation.lhs.name] = equation.rhs
            notebook.add(step)
        elif step.symbol is None and step.name.startswith("branch_"):
            notebook.add(step._replace(symbol=equation.lhs, expression=equation.rhs))
        else:
            notebook.add(step)
    if not stated:
        return derivation
    chances = zip(
        description.states, (stated["availability"], stated["unavailability"]), strict=True
    )
    write_measures(notebook, dict(chances), stated["failure_frequency"], stated)
    return replace(derivation, steps=notebook.close().steps)
