"""A report's further figures: every function that has a value, curves and sensitivities."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from gaver.core.accuracy_warnings import held, warn
from gaver.core.arrays import Array
from gaver.core.effort import EFFORT
from gaver.design import Sensitivity, sensitivity
from gaver.design.alternative import Figure
from gaver.design.arguments_by_name import all_arguments, arguments_of
from gaver.design.cuts import Cuts, limited_cuts
from gaver.design.study import COMPLEMENTS, Study
from gaver.design.variables import with_defaults
from gaver.errors import ArgumentError, GaverError, TooLargeError
from gaver.present import bands, charts, grid
from gaver.present.charts import Panel
from gaver.present.words import number, with_margin
from gaver.runtime.arguments import bind, check_conditions, check_start
from gaver.runtime.declarations import Combination
from gaver.runtime.system import System
from gaver.solvers.ctmc.sparse_methods import LARGE

_POINTS = 121
_VAGUE = 1e-3
_MOST_RANKED, _MOST_CUTS = 3, 12
_WITH_INTERVALS = ("mttf", "unavailability", "unreliability", "downtime_exceedance")
_BANDED = ("unreliability",)


class Findings:
    """What can be computed from the given values. `gaps` says what could not, and why.

    Where only exact values are asked for, `costly` names what they do not give.
    """

    def __init__(self, module: Any, given: Mapping[str, Any]) -> None:
        self._module = module
        self._system: System = module.SYSTEM
        self._arguments = {
            name: given[name] for name in all_arguments(self._system) if name in given
        }
        self.start = str(given.get("start", self._system.initial))
        parameters = {k: v for k, v in given.items() if k not in (*self._arguments, "start")}
        self.values, self._given = self._checked(parameters), dict(given, start=self.start)
        self.fixed = {"start": self.start, **self.values}
        settings = {name: [value] for name, value in (self.fixed | self._arguments).items()}
        self._allowed, self._lacking = grid.headlines(self._system, settings)
        self.gaps: list[str] = []
        self.costly: list[str] = []
        self.figures: dict[str, Any] = {}
        self._approximate: dict[str, Figure] = {}

    def solve(self) -> None:
        """Fill in the `figures`."""
        for name in self._allowed:
            with self._attempt(name), held() as warned:
                self.figures[name] = value = self._grid(name).columns[name].item()
            for each in warned if name in self.figures else ():
                margin = each.estimate * (abs(value) if each.relative else 1)
                self._approximate[name] = Figure(value, margin, each.simulated)
                warn(each)

    def all_gaps(self) -> list[str]:
        """With the figures that lack a parameter's value."""
        if not self._lacking:
            return self.gaps
        needs = dict.fromkeys(name for names in self._lacking.values() for name in names)
        left_out = ", ".join(self._lacking) if self.figures else "the figures"
        return [*self.gaps, f"Left out: {left_out}. Give a value for {', '.join(needs)}."]

    def label(self, name: str) -> str:
        """A function's name, with its argument if it takes one."""
        given = [self._arguments.get(x) for x in arguments_of(self._system, name)]
        shown = ", ".join(f"{x:g}" for x in given if x is not None)
        return f"{name}({shown})" if shown else name

    def text(self, name: str) -> str:
        """A figure. One that would be all nines is written as one minus its complement."""
        complement = self.figures.get(COMPLEMENTS.get(name, ""), 1)
        if 0 < complement < 1e-5:
            return f"1 − {complement:.3g}"
        if name in self._approximate and isinstance(self.figures[name], float):
            return with_margin(self._approximate[name], 6)
        return number(self.figures[name], 6)

    def curves(self) -> Iterator[Panel]:
        """The chances of failure and of being down, over times that show their shape."""
        mttf, mission = self.figures.get("mttf", 0), self._arguments.get("t", 0)
        if not mttf:
            return
        scales = [x for x in self._time_scales() if 0 < x < math.inf] or [1.0]
        life = _round_up(3 * mttf if mttf < math.inf else 100 * max(scales))
        early = 10.0 ** math.floor(math.log10(min(*scales, life / 100)))
        settled = _round_up(min(5 * max(scales), 1e300))
        if 0 < mission < math.inf:
            life, early = mission, min(early, mission / 100)
        sweeps = {
            "reliability": np.linspace(0, life, _POINTS),
            "unreliability": np.geomspace(early, life, _POINTS // 2),
            "point_unavailability": np.linspace(0, settled, 2 * _POINTS - 1),
            "interval_unavailability": np.linspace(0, settled, _POINTS),
        }
        for name, times in sweeps.items():
            if all(need in self.values for need in self._system.needs(name, self.start)):
                with self._attempt(f"the curve of {name}"):
                    result = self._grid(name, t=times)
                    log = name == "unreliability" and bool(result.columns[name].any())
                    (panel,) = charts.panels(result, "t", log, log)
                    yield self._banded(panel, times) if name in _BANDED else panel

    def rankings(self) -> Iterator[tuple[str, list[Sensitivity], Panel | None]]:
        """Some main measures' sensitivities, and a curve over the parameter that matters most."""
        own = self._system.measures
        combined = [name for name, measure in own.items() if isinstance(measure, Combination)]
        names = [
            "unavailability",
            "mttf",
            *(combined or own if "mttf" not in self.figures else combined),
        ]
        usable = [name for name in names if 0 < abs(self.figures.get(name, 0)) < math.inf]
        # An approximate figure refines a fit for each of dozens of values, which takes a minute.
        exact = [name for name in usable if name not in self._approximate]
        # A component model is solved set by set, as a large table is, and that is costly.
        costly = self._system.from_components or len(self._system.states) > LARGE
        most = 1 if costly else _MOST_RANKED
        for name in exact[:most] or usable[:1]:
            with self._attempt(f"the sensitivity of {name}"):
                if rows := sensitivity(self._module, name, self.fixed):
                    yield name, rows, self._around(name, rows[0])

    def intervals(self) -> Iterator[tuple[str, list[float], Mapping[str, Any]]]:
        """For the main figures that are uncertain: the 5%, 50% and 95% points, and the shares."""
        for name in (*_WITH_INTERVALS, *self._system.measures)[: 2 * len(_WITH_INTERVALS)]:
            if name in self.figures and bands.is_uncertain(self._module, name, self._given):
                with self._attempt(f"the interval of {name}"):
                    yield self._interval(name)

    def _interval(self, name: str) -> tuple[str, list[float], Mapping[str, Any]]:
        settings = {key: [value] for key, value in self._given.items()}
        with held() as warned:
            found = bands.over_grid(self._module, name, settings, {})
            shares = found.shares
        # The page gives no mean, so a warning about that alone does not concern it.
        for warning in warned[: -1 if found.note and len(warned) == 1 else None]:
            warn(warning)
        return name, np.ravel(found.quantile([0.05, 0.5, 0.95])).tolist(), shares

    def _banded(self, panel: Panel, times: Array) -> Panel:
        wanted = arguments_of(self._system, panel.y_label)
        unused = all_arguments(self._system).keys() - wanted
        settings = {key: [value] for key, value in self._given.items() if key not in unused}
        return bands.banded(self._module, panel, settings | {"t": times.tolist()})

    def downtime(self) -> Panel | None:
        """The chance of more than each downtime, over the mission."""
        t, system = self._arguments.get("t", 0), self._system
        mean = t * self.figures.get("interval_unavailability", 0)
        if not 0 < mean < math.inf or system.functions.get("downtime_exceedance") != "t":
            return None
        with self._attempt("the curve of the downtime"):
            _, limit = arguments_of(system, "downtime_exceedance")
            scale = self.figures.get("mean_down_time", 0)
            scale = scale if 0 < scale < t else mean
            end = min(_round_up(mean + 4 * math.sqrt(mean * scale) + 4 * scale), t)
            limits = np.linspace(0, end, _POINTS // 2, endpoint=end < t)
            found = self._grid("downtime_exceedance", **{limit: limits})
            chances = found.columns["downtime_exceedance"]
            curve = charts.Curve("", limits, chances)
            label = f"downtime in [0, {t:g}]"
            return Panel([curve], label, "chance of more", False, bool(chances.any()))
        return None

    def cuts(self) -> Cuts | None:
        """The most probable minimal cut sets."""
        if self.figures.get("unavailability") or self.figures.get("interval_unavailability"):
            with self._attempt("the cut sets", ArgumentError):
                t = self._arguments.get("t")
                return limited_cuts(self._module, t, self.values, {"top_sets": _MOST_CUTS})
        return None

    def _around(self, measure: str, leader: Sensitivity) -> Panel | None:
        if not (leader.elasticity and leader.value > 0):
            return None
        study = Study.of(self._module, measure, self.fixed)
        variable = study.variable(leader.parameter)
        points = leader.value * np.geomspace(1 / 4, 4, 21)
        if whole := variable.kind == "count":
            points = np.arange(max(leader.value - 4, 0), leader.value + 5).astype(int)
        values = study.along(variable, points)
        if (known := np.isfinite(values)).sum() < 2:
            return None
        log = bool(values[known].min() > 0 and values[known].max() > 30 * values[known].min())
        curve = charts.Curve("", points[known], values[known])
        return Panel([curve], variable.name, measure, log and not whole, log)

    def _checked(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """A bad value is the user's to mend now, and not a gap in the page."""
        system = self._system
        values = bind(system.name, system.parameters, (), with_defaults(system, parameters))
        check_conditions(system.conditions, values)
        if system.states:
            check_start(self.start, system.states)
        return values

    def _grid(self, name: str, **sweeps: Any) -> grid.Grid:
        wanted = arguments_of(self._system, name)
        own = {key: value for key, value in self._arguments.items() if key in wanted}
        settings = {key: [value] for key, value in (self.fixed | own).items()}
        with held() as warned:
            found = grid.evaluate(self._module, [name], settings | sweeps)
        if EFFORT.get().exact and not all(each.estimate <= _VAGUE for each in warned):
            raise TooLargeError(f"{name} is too vague within the budget.")
        for each in warned:
            # No curve shows so small an error.
            if not (sweeps and each.estimate <= _VAGUE):
                warn(each)
        return found

    def _time_scales(self) -> list[float]:
        laws = [name for name, kind, *_ in self._system.parameters if kind == "law"]
        means = [float(self.values[name].mean()) for name in laws if name in self.values]
        return [*means, self.figures.get("mean_down_time", 0)]

    @contextmanager
    def _attempt(self, what: str, *excused: type[GaverError]) -> Iterator[None]:
        try:
            yield
        except GaverError as error:
            if isinstance(error, ArgumentError) and not isinstance(error, excused):
                raise
            if EFFORT.get().exact and isinstance(error, TooLargeError):
                self.costly.append(what)
            else:
                self.gaps.append(f"Left out: {what}. {error}")


def _round_up(time: float) -> float:
    unit = 10.0 ** math.floor(math.log10(time))
    return next(step * unit for step in (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * unit >= time)
