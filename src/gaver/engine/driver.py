"""The engine's driver: find the regeneration points, plan, write the kernel, solve."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from gaver.engine.components.combining import derive_by_modules
from gaver.engine.components.general_terms import derive_in_counts
from gaver.engine.components.tables import solvable, with_fixed
from gaver.engine.equations import renewal_equation
from gaver.engine.formulas.origin import Laws, Purpose
from gaver.engine.kernel import Kernel
from gaver.engine.levels.chain import has_symbolic_counts
from gaver.engine.notebook import Notebook
from gaver.engine.occupancy import Occupation
from gaver.engine.passage import FirstPassage, write_variance
from gaver.engine.results import Results
from gaver.engine.sheet import Sheet
from gaver.errors import ArgumentError, suggestion
from gaver.statespace.periods import Regeneration
from gaver.symbolic.description import Description
from gaver.symbolic.ordering import MOST_TERMS
from gaver.symbolic.record import Part
from gaver.symbolic.views.given import Given


class _Kind(NamedTuple):
    title: str
    transformed: bool
    whole: bool


_KINDS: dict[Part, _Kind] = {
    "mttf": _Kind("Mean time to failure", transformed=False, whole=False),
    "passage": _Kind("Transform of the reliability", transformed=True, whole=False),
    "long_run": _Kind("Long-run probabilities", transformed=False, whole=True),
    "occupancy": _Kind("Transforms of the state probabilities", transformed=True, whole=True),
}
PARTS = tuple(_KINDS)
_TOO_LARGE = f"elimination would write more than {MOST_TERMS:,} terms"


class _Components:
    """What the views of a component model's results ask of the engine."""

    def anew(self, description: Description, counts: Mapping[str, object]) -> Results:
        return derive(with_fixed(description, counts))

    def table(self, description: Description, purpose: Purpose, laws: Laws) -> Description:
        return solvable(description, purpose, laws)


def derive(description: Description, parts: Collection[Part] = PARTS) -> Results:
    """Derive these parts of a system's solution, for unspecified laws, from its initial state.

    A part that has no formulas gets its general equation, the reason, and no routine.
    """
    if description.equipment and has_symbolic_counts(description, Given({}, {}, {})):
        return derive_in_counts(with_fixed(description, {}), _Components())
    if description.equipment:
        return replace(derive_by_modules(description, parts, derive), origin=_Components())
    notebook = Notebook(description)
    write(notebook, parts)
    return notebook.close()


def write(
    notebook: Notebook, parts: Collection[Part] = PARTS, reserved: Collection[str] = ()
) -> None:
    """Like `derive`, into a script's notebook. It keeps the primed names in `reserved`."""
    for part in parts:
        if part not in _KINDS:
            raise ArgumentError(f"The engine has no part {part!r}. {suggestion(part, _KINDS)}")
    description = notebook.description
    if description.levels:
        raise ArgumentError(
            f"The number of states of {description.name} is an argument, and the engine needs "
            "a fixed table. Build a Model with the number that you want."
        )
    sheet = Sheet(notebook, reserved)
    sheet.legend()
    moves = [move for move in description.moves if move.after or move.value != 0]
    regenerations: dict[bool, Regeneration] = {}
    for part, kind in _KINDS.items():
        if part in parts:
            if kind.whole not in regenerations:
                absorbing = frozenset(() if kind.whole else description.down)
                regenerations[kind.whole] = Regeneration(moves, description.initial, absorbing)
            _write_part(sheet, part, regenerations[kind.whole], complete=len(parts) > 1)
            if part == "passage":
                write_variance(notebook)


def _write_part(sheet: Sheet, part: Part, regeneration: Regeneration, complete: bool) -> None:
    notebook, kind = sheet.notebook, _KINDS[part]
    notebook.section(kind.title)
    sheet.begin(kind.transformed, kind.whole)
    equation, reason = renewal_equation(part)
    name = sheet.free(f"{part}_equations")
    if not (why_not := _why_no_formula(regeneration)):
        graph = {k: {m.target for m in period.exits} for k, period in regeneration.periods.items()}
        solver = Occupation(sheet, graph) if kind.whole else FirstPassage(sheet, graph)
        if sum(plan.terms for plan in solver.plans) <= MOST_TERMS:
            if not all(period.activities for period in regeneration.periods.values()):
                reason += (
                    " Where no activity runs, the equation is multiplied through to use rates."
                )
            notebook.state(name, equation, reason)
            outputs = solver.solve(Kernel(sheet, regeneration, complete))
            if outputs:
                notebook.routine(part, *outputs, starts=(sheet.description.initial,))
            return
        why_not = _TOO_LARGE
    notebook.state(name, equation, f"Solved numerically from the state table, since {why_not}.")


def _why_no_formula(regeneration: Regeneration) -> str:
    """Why the periods give no formulas, if they do not."""
    for move in regeneration.overlaps:
        kept = min(regeneration.kept(move))
        return (
            f"{kept} runs on from {move.source} to {move.target} while another activity starts "
            "or stops; the points are then pairs of a state and the phases of its clocks"
        )
    periods = regeneration.periods.values()
    for period in periods:
        if any("#" in activity for activity in period.activities):
            return f"several crews share a law in {period.states[0]}"
    size = sum(len(period.states) + len(period.exits) for period in periods)
    return _TOO_LARGE if size > MOST_TERMS else ""
