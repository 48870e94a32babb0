"""What the header of an equipment list's column names: a key of a component, and a unit."""

import re
from typing import Literal, NamedTuple, TypeAlias

from gaver.components.records import RATES
from gaver.data.logs.columns import folded
from gaver.data.logs.durations import split_unit, unit_named

Kind: TypeAlias = Literal["text", "number", "share", "time", "rate", "law", "table"]

FAILURE_KEYS = ("mttf", "failure_rate", "lifetime", "modes", *RATES, "start_failure_probability")
KINDS: dict[str, Kind] = {
    **dict.fromkeys(("tag", "name", "description", "crew", "spare", "runs_when", "beta"), "text"),
    **dict.fromkeys(("count", "active", "required", "weibull_shape"), "number"),
    **dict.fromkeys(("start_failure_probability", "initial_failure_probability"), "share"),
    **dict.fromkeys(("restoration", "repair_cv"), "share"),
    **dict.fromkeys(("mttf", "mttr", "delay"), "time"),
    **dict.fromkeys(("failure_rate", *RATES), "rate"),
    **dict.fromkeys(("lifetime", "repair"), "law"),
    **dict.fromkeys(("tests", "maintenance", "modes"), "table"),
}
_USUAL_NAMES = {
    "tag": "tag no, tag number, tag id, equipment tag, equipment id, asset id",
    "name": "equipment, equipment name, component, component name, item name, asset",
    "count": "qty, quantity, installed, qty installed, quantity installed, number of units",
    "required": "needed, req, qty required, quantity required, required qty, min required, "
    "minimum required, number required, units required, qty needed",
    "mttf": "mtbf, mean time between failures, mean time to failure",
    "mttr": "mean time to repair, mean repair time, repair time",
    "failure_rate": "lambda, λ, failures",
    "weibull_shape": "shape, weibull beta, weibull β, shape factor, shape parameter",
    "repair_cv": "mttr cv, repair time cv, cv of repair",
    "tests": "test interval, proof test interval",
    "maintenance": "maintenance interval",
    "beta": "β",
}
_KEYS = {key.replace("_", " "): key for key in KINDS}
_KEYS |= {name: key for key, names in _USUAL_NAMES.items() for name in names.split(", ")}
_PER = re.compile(
    r"(?:failures?|f)? ?(?:[x×*] ?)?(?:(?P<percent>%)|(?:10\^?|1?e)(?P<power>-\d\d?)|1)? ?"
    r"(?:failures? ?)?(?:(?:per|/) ?(?P<time>.+)|(?P<inverse>\w+?)\^?-1)"
)


class Header(NamedTuple):
    """A column's key, and its unit as it is written."""

    key: str
    unit: str = ""


def header_of(text: str) -> Header | None:
    """What a header such as "MTBF (years)" or "failure_rate_per_year" names, if anything."""
    whole = folded(text).strip(" *:")
    if whole in ("fit", "fits", "fpmh"):
        return Header("failure_rate", whole)
    for name, unit in (whole, ""), split_unit(text.strip(" *:")):
        if key := _KEYS.get(_plain(name)):
            return Header(key, unit)
    # With no brackets, what follows the name must be a unit.
    for space in re.finditer(" ", whole):
        name, unit = whole[: space.start()], whole[space.end() :]
        if (key := _KEYS.get(_plain(name))) and (
            unit_named(unit) or per_second(unit) or unit == "%"
        ):
            return Header(key, unit)
    return None


def per_second(unit: str) -> float | None:
    """The size of a unit of rate, such as "FIT", "1/yr" or "per 10^6 h"."""
    unit = {"fit": "/1e9 h", "fits": "/1e9 h", "fpmh": "/1e6 h"}.get(unit, unit)
    found = _PER.fullmatch(unit)
    if not found or not (time := unit_named(found["time"] or found["inverse"])):
        return None
    return 10.0 ** (-2 if found["percent"] else int(found["power"] or 0)) / time.seconds


def _plain(name: str) -> str:
    return " ".join(name.replace(".", "").replace("-", " ").split())
