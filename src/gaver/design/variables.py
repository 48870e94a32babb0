"""Design variables: a parameter, or a law's own, as in `repair.shape`."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import Array, as_numbers
from gaver.errors import ArgumentError, suggestion
from gaver.laws import Law, Lognormal, as_law
from gaver.runtime.arguments import python_name
from gaver.runtime.declarations import Parameter
from gaver.runtime.system import System

_SHARES = (
    "weights",
    "entry",
)  # These sum to one, so the others make room for the one that changes.


class DesignVariable(NamedTuple):
    """A parameter; or a `field` of a law, and a `place` in it if it is a list.

    The field `mean` stretches the whole law and keeps its shape.
    """

    parameter: str
    kind: str
    field: str = ""
    place: tuple[int, ...] = ()
    is_logarithm: bool = False

    @property
    def name(self) -> str:
        """How a user writes it."""
        entry = f"[{']['.join(map(str, self.place))}]" if self.place else ""
        return f"{self.parameter}.{self.field}{entry}" if self.field else self.parameter

    def read(self, values: Mapping[str, Any]) -> float | None:
        """Its present value, if it has one."""
        value = values.get(self.parameter)
        if value is None:
            return None
        if self.field == "mean":
            return float(value.mean())
        return float(np.asarray(value.parameters[self.field])[self.place] if self.field else value)

    def set_to(self, values: Mapping[str, Any], to: Array | float) -> dict[str, Any]:
        """The values with this one changed."""
        return with_changes(values, {self: to})

    def broadcasts(self, values: Mapping[str, Any]) -> bool:
        """Whether it can be set to a whole array at once."""
        return not self.field or values[self.parameter].broadcasts


def with_changes(
    values: Mapping[str, Any], changes: Mapping[DesignVariable, Array | float]
) -> dict[str, Any]:
    """The values after some changes. A law's fields change together, and its mean last."""
    changed, fields = dict(values), dict[str, dict[str, Any]]()
    for variable, to in changes.items():
        if not variable.field:
            changed[variable.parameter] = to
        elif variable.field != "mean":
            own = fields.setdefault(variable.parameter, values[variable.parameter].parameters)
            own[variable.field] = (
                _entry_changed(own[variable.field], variable, float(to)) if variable.place else to
            )
    try:
        for name, own in fields.items():
            changed[name] = values[name].replace(**own)
        for variable, to in changes.items():
            if variable.field == "mean":
                law = changed[name := variable.parameter]
                if not np.isfinite(law.mean()).all():
                    raise ArgumentError("its mean is infinite. Change another of its parameters.")
                changed[name] = law.scaled(as_numbers("mean", to, "positive") / law.mean())
    except ArgumentError as error:
        raise ArgumentError(f"In the law of {name}, {error}") from None
    return changed


def parameter_named(system: System, name: str) -> Parameter:
    """The parameter that a name, or the part of it before a dot, spells."""
    head = unicodedata.normalize("NFKC", name.partition(".")[0])
    for parameter in system.parameters:
        if head in (parameter.name, python_name(parameter.name)):
            if "." in name and parameter.kind != "law":
                raise ArgumentError(f"{head} is a number, so it has no {name!r}. Write {head}.")
            return parameter
    advice = suggestion(head, [each.name for each in system.parameters])
    raise ArgumentError(f"{system.name} has no parameter {head!r}. {advice}")


def variable_named(system: System, name: str, values: Mapping[str, Any]) -> DesignVariable:
    """The variable that a name spells. A law's bare name stands for its mean."""
    parameter = parameter_named(system, name)
    if parameter.kind != "law":
        return DesignVariable(parameter.name, parameter.kind)
    if parameter.name not in values:
        raise ArgumentError(
            f"{name} belongs to a law that is not given. "
            f'Pass one too, as in "{parameter.name}=Deterministic(1)".'
        )
    law = values[parameter.name]
    field = re.sub(r"\s", "", name.partition(".")[2]) or "mean"
    variables = {variable.name: variable for variable in law_variables(parameter.name, law)}
    if (wanted := f"{parameter.name}.{field}") not in variables:
        advice = suggestion(field, (known.partition(".")[2] for known in variables))
        family = type(law).__name__
        raise ArgumentError(f"{parameter.name} is {family}, which has no {field!r}. {advice}")
    return variables[wanted]


def law_variables(name: str, law: Law) -> Iterator[DesignVariable]:
    """A law's mean, and each of its own parameters that can change by itself."""
    yield DesignVariable(name, "positive", "mean")
    for field, value in law.parameters.items():
        if (kind := law.kinds[field]) == "data":
            continue
        for index in np.ndindex(np.shape(value)):
            if (entry := np.asarray(value)[index]) < 0 or (entry == 0 and kind == "positive"):
                kind = "real"
            if math.isfinite(entry):
                yield DesignVariable(
                    name, kind, field, index, isinstance(law, Lognormal) and field == "mu"
                )


def with_defaults(system: System, given: Mapping[str, Any]) -> dict[str, Any]:
    """Values by each parameter's own name. Names such as `repair.mean` change their law."""
    values: dict[str, Any] = {}
    for name, value in given.items():
        if "." not in name and value is not None:
            parameter = parameter_named(system, name)
            if parameter.name in values:
                raise ArgumentError(f"{parameter.name} is given twice. Pass it once.")
            values[parameter.name] = as_law(name, value) if parameter.kind == "law" else value
    for parameter in system.parameters:
        if parameter.default is not None:
            values.setdefault(parameter.name, parameter.default)
    fields = {variable_named(system, name, values): to for name, to in given.items() if "." in name}
    return with_changes(values, fields)


def _entry_changed(entries: Array, variable: DesignVariable, to: float) -> Array:
    changed = np.array(entries)
    if variable.field in _SHARES and (others := np.delete(changed, variable.place).sum()):
        changed *= (1 - to) / others
    changed[variable.place] = to
    return changed
