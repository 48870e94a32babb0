"""A state table, with its clocks spelt out as the PRISM language needs them.

A law of phase type runs through its phases. Any other is an event of the gsmp dialect, which has
neither crews nor restarts: so each crew gets its own copy of the event, and a restart moves on to
a copy that was idle.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp

from gaver import laws
from gaver.core.records import Move, law_name
from gaver.errors import TooLargeError
from gaver.model.numeric import rational
from gaver.model.prism.resolving import LAWS
from gaver.model.text.faults import Fault
from gaver.statespace.clocked import clocked
from gaver.statespace.exact_expansion import Clocks, ExactPhases, Node, in_phases
from gaver.symbolic.description import Description

MOST_COMMANDS = 100_000


class PhaseMove(NamedTuple):
    """`weight` is a rate, or a probability if an activity's `copy` ends. A phase has no `move`."""

    source: Node
    target: Node
    weight: sp.Expr
    move: Move | None
    copy: tuple[str, int] | None = None


class _Copies(ExactPhases):
    """The copies of an event, as phases that never change. A clock starts in the first idle one."""

    def ending(self, phase: int) -> int:
        return 1

    def starting(self, busy: Clocks) -> Iterator[tuple[int, int]]:
        yield next(copy for copy in itertools.count() if copy not in busy), 1


class Unfolding:
    """`events` has the laws that need the dialect; `rates` has new symbols for laws' own rates."""

    def __init__(self, description: Description) -> None:
        self.events: dict[str, laws.Law] = {}
        self.rates: dict[sp.Symbol, float] = {}
        parameters = [each for each in description.parameters if each.kind == "law"]
        forms = {each.name: self._form_of(each.name, each.default) for each in parameters}
        table = clocked(description.moves, description.initial)
        try:
            table = in_phases(table, forms, MOST_COMMANDS, "transitions")
        except TooLargeError:
            raise Fault(
                f"It needs more than {MOST_COMMANDS:,} commands. Use fewer states, phases or crews."
            ) from None
        self.nodes: list[Node] = list(table.edges)
        self.arcs = []
        for source, target, value, _, move, phase in table.transitions():
            name = law_name(move.after) if move and move.after else ""
            copy = (name, phase or 0) if name in self.events else None
            self.arcs.append(PhaseMove(source, target, sp.S(value), move, copy))

    def _form_of(self, name: str, law: object) -> ExactPhases:
        if not isinstance(law, laws.Law) or law.batch_shape:
            raise Fault(
                f"The activity {name} has no one law. Give it a default, under [parameters]."
            )
        if (phases := self._phases_of(name, law)) is not None:
            return phases
        if (time := law.constant()) is not None:
            self.events[name] = laws.Deterministic(time)
        elif type(law) in LAWS:
            self.events[name] = law
        else:
            raise Fault(
                f"The PRISM language cannot hold the law of {name}, {repr(law)[:80]}. It has "
                "phases, and constant, uniform and Weibull times. See gaver.fit_phase_type."
            )
        return _Copies((), (), ())

    def _phases_of(self, name: str, law: laws.Law) -> ExactPhases | None:
        if (form := law.matrix_form()) is None:
            return None
        entry, generator, exits = form
        between = generator - np.diag(np.diag(generator))
        if min(entry.min(), between.min(), exits.min()) < 0:
            return None
        if entry[0] != 1:
            # PRISM has one initial state. A first phase as fast as any stands for the mixture.
            speed = -np.diag(generator).min()
            onward = entry @ (generator + speed * np.eye(len(entry)))
            between = np.pad(np.vstack([onward, between]), ((0, 0), (1, 0)))
            exits = np.append(entry @ exits, exits)
        unit, size = sp.S.One, 1.0
        if type(law) in (laws.Exponential, laws.Erlang):
            unit, size = sp.Symbol(f"{name} rate"), float(law.parameters["rate"])
            self.rates[unit] = size
        *rows, last = ([rational(x / size) * unit for x in row] for row in (*between, exits))
        moves = [(i, j, rate) for i, row in enumerate(rows) for j, rate in enumerate(row) if rate]
        return ExactPhases([1], moves, last)
