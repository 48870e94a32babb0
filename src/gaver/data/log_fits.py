"""From a file to a fit."""

from collections.abc import Mapping
from pathlib import Path

from gaver.core.accuracy_warnings import warn
from gaver.data.estimation.trend import laplace_test
from gaver.data.fits import Fit, quietly
from gaver.data.logs.durations import unit_named
from gaver.data.logs.observations import observe
from gaver.data.logs.options import SECONDS, Options
from gaver.errors import AccuracyWarning, ArgumentError


def fit_log(path: str | Path, options: Mapping[str, object], unit: str = "") -> Fit:
    """Fit a law to the times in a log, as `gaver fit` does.

    An AccuracyWarning names the rows that cannot be used, and a trend among lives.

    Parameters
    ----------
    path : str or Path
        A CSV, TSV or spreadsheet file.
    options : mapping
        The command's options by name, such as "time" and "ended", or "from", "to" and "until".
    unit : str, optional
        A model's unit of time, to which the times are converted, whatever the options say.

    Returns
    -------
    Fit

    Examples
    --------
    >>> from importlib.resources import files
    >>> log = files("gaver.examples") / "work_orders.csv"
    >>> fit_log(log, {"from": "reported", "to": "restored", "until": "2026-01-01"}).failures
    62
    """
    chosen = Options.of(options)
    if wanted := unit_named(unit):
        chosen = chosen._replace(unit=chosen.unit or wanted.name)
    seen = observe(Path(path), chosen)
    if wanted:
        seen = seen._replace(data=seen.data.scaled(SECONDS[chosen.unit] / wanted.seconds))
    elif unit and seen.unit:
        raise ArgumentError(
            f'Its {seen.unit} cannot be converted to {unit!r}. Write unit = "hours".'
        )
    complaints = seen.complaints()
    if chosen.lives and (trend := laplace_test(seen.data, seen.assets, seen.names)).found:
        complaints.append(trend.text)
    for complaint in complaints:
        warn(AccuracyWarning(f"{Path(path).name}: {complaint}", float("inf")))
    result = quietly(seen.data, chosen.family)
    for doubt in result.doubts:
        warn(doubt)
    return result
