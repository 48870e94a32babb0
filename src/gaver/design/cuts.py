"""The least sets of failures that bring a component model down."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gaver.components.binding import known
from gaver.components.decision_diagram.cut_sets import CutSetDiagram, Failed
from gaver.components.records import Equipment
from gaver.components.terms import Term, cofactor, names_in
from gaver.core.arrays import Array, as_numbers
from gaver.design.variants import Baseline
from gaver.errors import ArgumentError, TooLargeError
from gaver.runtime.accuracy import Audit
from gaver.solvers.modular.basic_events import basic_among

MOST_CUTS = 100_000
"""That are listed."""

# Sets are solved in batches of this many. Past those asked for, at most so many more are tried.
_BATCH, _MOST_SPARE = 500, 2000
# A later set may exceed the product of its failures' chances by this much more than any so far.
_MARGIN = 2


class Cut(NamedTuple):
    """A minimal cut set.

    Attributes
    ----------
    failed : dict
        How many units of each component in it must have failed.
    probability : float
        The fraction of time for which at least those have.
    share : float
        That, over the unavailability. Cuts can hold together, so the shares sum to one or more.
    """

    failed: Mapping[str, int]
    probability: float
    share: float

    def __str__(self) -> str:
        words = (name if count == 1 else f"{count} {name}" for name, count in self.failed.items())
        return " and ".join(words) or "no failure"


class Cuts(list[Cut]):
    """A list of minimal cut sets. `by_order` counts all that there are, listed or not.

    A set's order is its number of failed units. Counts above 9e15 are rounded.
    """

    def __init__(self, rows: Iterable[Cut] = (), by_order: Mapping[int, int] | None = None) -> None:
        super().__init__(rows)
        self.by_order = dict(by_order or {})


def cuts(model: Any, /, t: float | None = None, **parameters: Any) -> Cuts:
    """The minimal cut sets of a component model, with their shares of the unavailability.

    Parameters
    ----------
    model : Model or evaluator
        A model that lists components. No failure may make its `up` true.
    t : float, optional
        With it, the unavailability is the mean over [0, t]. Without, it is that of the long run.
    top_sets : int, optional
        List only so many, the most probable. With 0, the sets are only counted.
    max_order : int, optional
        List only those of at most so many failed units.
    cut_off : float, optional
        List only those of at least this probability.
    **parameters
        Values in place of the model's defaults.

    Returns
    -------
    list of Cut
        The largest share comes first. The list's attribute `by_order` counts all the sets.

    Examples
    --------
    >>> import gaver
    >>> unit = {"failure_rate": 0.01, "repair": "Deterministic(1)"}
    >>> parts = {"pumps": {**unit, "count": 2}, "valve": unit}
    >>> line = gaver.Model(up="pumps and valve", components=parts)
    >>> [(cut.failed, round(cut.share, 3)) for cut in gaver.cuts(line)]
    [({'valve': 1}, 0.99), ({'pumps': 2}, 0.01)]
    """
    return limited_cuts(model, t, parameters)


def limited_cuts(
    model: Any,
    t: float | None,
    parameters: Mapping[str, Any],
    limits: Mapping[str, Any] | None = None,
    unasked: tuple[int, int] | None = None,
) -> Cuts:
    """As `cuts`, with its `limits` apart from the parameters.

    With no limit, and more than `unasked[0]` sets, only the first `unasked[1]` are listed.
    """
    with Audit("cuts") as audit, np.errstate(all="ignore"):
        baseline = Baseline(
            model, "cuts", t, parameters, audit, ("top_sets", "max_order", "cut_off")
        )
        counts = {each.name: int(known(each.count)) for each in baseline.equipment.components}
        diagram = CutSetDiagram(_structure(baseline.equipment), counts)
        given = {x: y for x, y in {**baseline.options, **(limits or {})}.items() if y is not None}
        if unasked and not given and sum(diagram.by_order.values()) > unasked[0]:
            given["top_sets"] = unasked[1]
        return _listed(baseline, diagram, counts, **given)


def _listed(
    baseline: Baseline,
    diagram: CutSetDiagram,
    counts: Mapping[str, int],
    top_sets: int | None = None,
    max_order: int | None = None,
    cut_off: float = 0,
) -> Cuts:
    top, max_order = _whole("top_sets", top_sets), _whole("max_order", max_order)
    least = float(as_numbers("cut_off", cut_off, "probability"))
    total = sum(
        n for order, n in diagram.by_order.items() if max_order is None or order <= max_order
    )
    wanted = total if top is None else min(top, total)
    too_many = TooLargeError(
        f"There are {total:,} minimal cut sets, and at most {MOST_CUTS:,} are listed. Limit them "
        "with top_sets, max_order or cut_off (--top-sets, --max-order, --cut-off)."
    )
    if wanted > MOST_CUTS and not least:
        raise too_many
    if not wanted:
        return Cuts((), diagram.by_order)
    whole = baseline.checked(*baseline.solve(baseline.equipment))[0]

    def solved(sets: Iterable[Sequence[Failed]]) -> Array:
        conditions = [("and", *(("<=", x, counts[x] - n) for x, n in each)) for each in sets]
        return baseline.checked(
            *baseline.solve(baseline.equipment, [cofactor(x, {}) for x in conditions]), whole
        )

    multiply = _multiply(baseline)
    is_ranked = multiply or total > _BATCH
    chances = solved([x] for x in diagram.failures) if is_ranked else np.ones(len(diagram.failures))
    candidates, places = diagram.ranked(chances, max_order), {x: k for k, x in enumerate(counts)}
    rows: list[Cut] = []
    excess, spare = 1.0, 0
    while batch := list(itertools.islice(candidates, _BATCH)):
        products, sets = np.array([x for x, _ in batch]), [x for _, x in batch]
        exact = products if multiply else solved(sets)
        for failures, chance in zip(sets, exact.tolist(), strict=True):
            if chance >= least * (1 - 1e-12):
                failed = dict(sorted(failures, key=lambda each: places[each.component]))
                rows.append(Cut(failed, chance, float(chance / whole)))
        if min(len(rows), wanted) > MOST_CUTS:
            raise too_many
        excess = max(excess, np.nanmax(exact / products, initial=1.0))
        if len(rows) >= wanted or products[-1] < least:
            spare += _BATCH
            bar = sorted(x.probability for x in rows)[-wanted] if len(rows) >= wanted else least
            if multiply or spare > _MOST_SPARE or _MARGIN * excess * products[-1] < bar:
                break
    rows.sort(
        key=lambda row: (
            -float(f"{row.probability:.10e}"),
            len(row.failed),
            [*map(places.get, row.failed)],
        )
    )
    return Cuts(rows[:wanted], diagram.by_order)


def _whole(name: str, value: Any) -> int | None:
    if value is not None and not (isinstance(value, int | np.integer) and value >= 0):
        raise ArgumentError(f"{name} is {value!r}. Pass a whole number, 0 or more.")
    return value if value is None else int(value)


def _structure(equipment: Equipment) -> Term:
    """`up` by the working units alone: no unit is out, and every grace has run out."""
    values: dict[str, Term] = {f"{each.name}.out": 0 for each in equipment.components}
    for condition in equipment.conditions:
        values[condition.name] = cofactor(condition.term, values)
    named = set(names_in(equipment.up))
    up = equipment.up if named.isdisjoint(values) else cofactor(equipment.up, values)
    for name in sorted({*names_in(up)} - {each.name for each in equipment.components}):
        raise ArgumentError(
            f"'up' names {name}, and a cut set counts only failed units. Write 'up' in the "
            "components alone, or rank them with importance."
        )
    return up


def _multiply(baseline: Baseline) -> bool:
    """Whether the mean chances of all the components' failures multiply."""
    components = baseline.equipment.components
    if len(basic_among(baseline.equipment, baseline.laws, tested=False)) < len(components):
        return False
    varying = (x.failure_rate or x.lifetime or x.repair or x.mttr for x in components)
    return baseline.t in (0, math.inf) or sum(map(bool, varying)) < 2
