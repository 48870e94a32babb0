"""A parameter that comes with its uncertainty: from a handbook, from counts, or from a log."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gaver import data
from gaver.data.deviates import Deviate
from gaver.data.handbooks import CountedFailures, ErrorFactor
from gaver.errors import GaverError
from gaver.model.text import literals, names
from gaver.model.text.faults import Fault, show

_WAYS = {
    "default": ("default",),
    "median": ("median", "error_factor"),
    "failures": ("failures", "exposure"),
    "deviate": ("deviate", "arguments"),
    "log": ("log",),
}


class _InFolder(str):
    """The name of a log, which is looked for in a model file's `folder`, and read once."""

    folder: Path | None = None
    fit: data.Fit | None = None


def keys_of(entry: Mapping[str, Any]) -> tuple[str, ...]:
    """The keys that a parameter's table may have."""
    options = data.LOG_OPTIONS if "log" in entry else ()
    return "meaning", *(key for keys in _WAYS.values() for key in keys), *options


def in_folder(keys: Mapping[str, Any], folder: Path | None) -> dict[str, Any]:
    """A model's keys, with each log tied to the folder of the model's file, if it has one."""
    logs = {name: _InFolder(log) for name, log in _logs(keys).items()}
    for log in logs.values():
        log.folder = folder and folder.resolve()
    return _with_logs(keys, logs)


def without_fits(keys: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, data.Fit | None]]:
    """A model's keys as plain data, and the fit of each parameter that has a log."""
    logs = _logs(keys)
    fits = {name: getattr(log, "fit", None) for name, log in logs.items()}
    return _with_logs(keys, {name: str(log) for name, log in logs.items()}), fits


def with_fits(keys: Mapping[str, Any], fits: Mapping[str, data.Fit | None]) -> dict[str, Any]:
    """The keys again, with logs that need not be read, since they may be gone."""
    keys = in_folder({key: copy.copy(value) for key, value in keys.items()}, None)
    for name, log in _logs(keys).items():
        log.fit = fits[name]
    return keys


def _logs(keys: Mapping[str, Any]) -> dict[str, Any]:
    entries = keys.get("parameters")
    return {
        name: entry["log"]
        for name, entry in (entries.items() if isinstance(entries, Mapping) else ())
        if isinstance(entry, Mapping) and isinstance(entry.get("log"), str | Path)
    }


def _with_logs(keys: Mapping[str, Any], logs: Mapping[str, str]) -> dict[str, Any]:
    changed = {name: {**keys["parameters"][name], "log": log} for name, log in logs.items()}
    return {**keys, "parameters": {**keys["parameters"], **changed}} if changed else dict(keys)


def within(folder: Path, name: str, what: str) -> Path:
    """A file that a model file names. One from elsewhere must not read, and quote, any other."""
    if "\0" in name or not (path := (folder / name).resolve()).is_relative_to(folder.resolve()):
        raise Fault(f"names {what} outside the model file's folder. Move it there.")
    return path


def read(
    kind: str, entry: Mapping[str, Any], unit: str = ""
) -> tuple[Any, ErrorFactor | CountedFailures | Deviate | data.Fit | None]:
    """The parameter's default, still unchecked, and its uncertainty. Logs come in `unit`."""
    ways = [way for way, keys in _WAYS.items() if any(entry.get(key) is not None for key in keys)]
    if len(ways) > 1:
        raise Fault(f"has both {_WAYS[ways[0]][0]} and {_WAYS[ways[1]][0]}. Keep one of them.")
    if ways in ([], ["default"]):
        default = entry.get("default")
        return default, default if isinstance(default, data.Fit) else None
    if missing := [key for key in _WAYS[ways[0]] if key not in entry]:
        raise Fault(f"lacks {missing[0]}. Give both {' and '.join(_WAYS[ways[0]])}.")
    if ways == ["log"]:
        if kind != "law":
            raise Fault("is a number, and a log gives a law. Give failures and exposure instead.")
        fitted = _fitted(entry, unit)
        return fitted.law, fitted
    if kind in ("law", "count"):
        remedy = "Give a default, or fit it to a log." if kind == "law" else "Give a default."
        raise Fault(f"is a {kind}, and {ways[0]} describes a rate or a probability. {remedy}")
    if ways == ["deviate"]:
        return (deviate := _deviate(kind, entry)).point, deviate
    first, second = (literals.number(entry[key]) for key in _WAYS[ways[0]])
    number = (_error_factor if ways == ["median"] else _counted)(
        first, second, kind == "probability"
    )
    return number.point, number


def _deviate(kind: str, entry: Mapping[str, Any]) -> Deviate:
    bounds = {"probability": (0, 1), "non-negative": (0,)}.get(kind, ())
    arguments = list(map(literals.number, names.listed(entry["arguments"])))
    try:
        return Deviate.of(names.label(entry["deviate"]), arguments, *bounds)
    except GaverError as error:
        raise Fault(f"is a deviate that {error}") from None


def _error_factor(median: float, factor: float, probability: bool) -> ErrorFactor:
    if median <= 0 or factor < 1:
        raise Fault(
            "needs a median above zero, and an error_factor of 1 or more: the 95th percentile "
            "over the median."
        )
    return ErrorFactor(median, factor, probability)


def _counted(failures: float, exposure: float, probability: bool) -> CountedFailures:
    if failures < 0 or failures % 1 or exposure <= 0:
        raise Fault("needs a whole number of failures, 0 or more, and an exposure above zero.")
    if probability and max(failures, 1) > exposure:
        raise Fault(
            "is a probability, so its exposure is the number of demands. Give more of them."
        )
    return CountedFailures(int(failures), exposure, probability)


def _fitted(entry: Mapping[str, Any], unit: str) -> data.Fit:
    if not isinstance(name := entry["log"], str | Path) or "\0" in str(name):
        raise Fault(f"has the log {show(name)}. Give the name of a file.")
    log = name if isinstance(name, _InFolder) else _InFolder(name)
    if log.fit is None:
        path = within(log.folder, log, "a log") if log.folder else Path(log)
        try:
            options = {key: entry[key] for key in data.LOG_OPTIONS if key in entry}
            log.fit = data.fit_log(path, options, unit)
        except GaverError as error:
            raise Fault(f"has a log that cannot be used: {error}") from None
    return log.fit
