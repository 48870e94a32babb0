# Written by gaver. Do not edit. Editors and type checkers read this in place of the module.

from gaver import runtime as rt

SYSTEM: rt.System

def mttf(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The mean time to the first down state.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = mttf(failure_rate=0.01, timeout_rate=0.01, replace_probability=0.1,
    ...     repair=gaver.Exponential(1), inspection=gaver.Exponential(1),
    ...     replacement=gaver.Exponential(1), expert_repair=gaver.Exponential(1))
    """

def time_to_failure_variance(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The variance of the time to the first down state.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = time_to_failure_variance(failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def reliability(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability of no down state in [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = reliability([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def unreliability(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability of a down state in [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = unreliability([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def reliability_transform(
    s: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Transformed:
    """The Laplace transform of the reliability, at real or complex s.

    Parameters
    ----------
    s : float or array_like
        The variable of the transform, real or complex.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float, complex or ndarray
        Complex if s is; an array if any argument is.

    Examples
    --------
    >>> import gaver
    >>> result = reliability_transform(0.5, failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def mission_time(
    level: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The first time at which the reliability is at or below `level`; inf if never.

    Parameters
    ----------
    level : float or array_like
        A probability.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = mission_time(0.9, failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def availability(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The long-run fraction of time up.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = availability(failure_rate=0.01, timeout_rate=0.01, replace_probability=0.1,
    ...     repair=gaver.Exponential(1), inspection=gaver.Exponential(1),
    ...     replacement=gaver.Exponential(1), expert_repair=gaver.Exponential(1))
    """

def unavailability(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The long-run fraction of time down.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = unavailability(failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def failure_frequency(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The long-run rate of outages.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = failure_frequency(failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def mean_down_time(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The long-run mean length of an outage.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = mean_down_time(failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def point_availability(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability of being up at t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = point_availability([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def point_unavailability(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability of being down at t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = point_unavailability([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def interval_availability(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The mean fraction of [0, t] spent up.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = interval_availability([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def interval_unavailability(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The mean fraction of [0, t] spent down.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = interval_unavailability([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def interval_failure_frequency(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The expected number of outages in [0, t], over t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = interval_failure_frequency([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def downtime_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability that the total time down in [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A total, such as a length of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = downtime_exceedance([10, 100], 1.0, failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def downtime_quantile(
    t: rt.Numbers, level: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The least total time down in [0, t] that is not exceeded with probability `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = downtime_quantile([10, 100], 0.9, failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def state_probabilities(
    t: rt.Numbers | None = None, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> dict[str, rt.Values]:
    """Each state's probability at t, by name; in the long run without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    dict
        A float or an array for each state, by its name.

    Examples
    --------
    >>> import gaver
    >>> result = state_probabilities([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_repair(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The fraction of time spent on ordinary repair.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_repair(failure_rate=0.01, timeout_rate=0.01, replace_probability=0.1,
    ...     repair=gaver.Exponential(1), inspection=gaver.Exponential(1),
    ...     replacement=gaver.Exponential(1), expert_repair=gaver.Exponential(1))
    """

def cumulative_busy_repair(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The expected total of busy_repair over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = cumulative_busy_repair([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def discounted_busy_repair(
    t: rt.Numbers | None = None, *, discount_rate: rt.Numbers,
    failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The present value of busy_repair over [0, t]; for ever without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    discount_rate : float or array_like
        The continuous discount rate, per unit of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = discounted_busy_repair([10, 100], discount_rate=1e-5, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_repair_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability that the total of busy_repair over [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A total, such as a length of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_repair_exceedance([10, 100], 1.0, failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_repair_quantile(
    t: rt.Numbers, level: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The least total of busy_repair over [0, t] that is not exceeded with probability `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_repair_quantile([10, 100], 0.9, failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_replacement(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The fraction of time spent on replacement.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_replacement(failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def cumulative_busy_replacement(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The expected total of busy_replacement over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = cumulative_busy_replacement([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def discounted_busy_replacement(
    t: rt.Numbers | None = None, *, discount_rate: rt.Numbers,
    failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The present value of busy_replacement over [0, t]; for ever without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    discount_rate : float or array_like
        The continuous discount rate, per unit of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = discounted_busy_replacement([10, 100], discount_rate=1e-5,
    ...     failure_rate=0.01, timeout_rate=0.01, replace_probability=0.1,
    ...     repair=gaver.Exponential(1), inspection=gaver.Exponential(1),
    ...     replacement=gaver.Exponential(1), expert_repair=gaver.Exponential(1))
    """

def busy_replacement_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability that the total of busy_replacement over [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A total, such as a length of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_replacement_exceedance([10, 100], 1.0, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_replacement_quantile(
    t: rt.Numbers, level: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The least total of busy_replacement over [0, t] that is not exceeded with probability
    `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_replacement_quantile([10, 100], 0.9, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_inspection(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The fraction of time spent on inspection.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_inspection(failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def cumulative_busy_inspection(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The expected total of busy_inspection over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = cumulative_busy_inspection([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def discounted_busy_inspection(
    t: rt.Numbers | None = None, *, discount_rate: rt.Numbers,
    failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The present value of busy_inspection over [0, t]; for ever without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    discount_rate : float or array_like
        The continuous discount rate, per unit of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = discounted_busy_inspection([10, 100], discount_rate=1e-5, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_inspection_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability that the total of busy_inspection over [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A total, such as a length of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_inspection_exceedance([10, 100], 1.0, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_inspection_quantile(
    t: rt.Numbers, level: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The least total of busy_inspection over [0, t] that is not exceeded with probability `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_inspection_quantile([10, 100], 0.9, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_expert(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The fraction of time that the expert is busy.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_expert(failure_rate=0.01, timeout_rate=0.01, replace_probability=0.1,
    ...     repair=gaver.Exponential(1), inspection=gaver.Exponential(1),
    ...     replacement=gaver.Exponential(1), expert_repair=gaver.Exponential(1))
    """

def cumulative_busy_expert(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The expected total of busy_expert over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = cumulative_busy_expert([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def discounted_busy_expert(
    t: rt.Numbers | None = None, *, discount_rate: rt.Numbers,
    failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The present value of busy_expert over [0, t]; for ever without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    discount_rate : float or array_like
        The continuous discount rate, per unit of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = discounted_busy_expert([10, 100], discount_rate=1e-5, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_expert_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability that the total of busy_expert over [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A total, such as a length of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_expert_exceedance([10, 100], 1.0, failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def busy_expert_quantile(
    t: rt.Numbers, level: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The least total of busy_expert over [0, t] that is not exceeded with probability `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = busy_expert_quantile([10, 100], 0.9, failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def server_visit_rate(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """Calls to the ordinary server, per unit time.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = server_visit_rate(failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def cumulative_server_visit_rate(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The expected total of server_visit_rate over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = cumulative_server_visit_rate([10, 100], failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def discounted_server_visit_rate(
    t: rt.Numbers | None = None, *, discount_rate: rt.Numbers,
    failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The present value of server_visit_rate over [0, t]; for ever without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    discount_rate : float or array_like
        The continuous discount rate, per unit of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = discounted_server_visit_rate([10, 100], discount_rate=1e-5,
    ...     failure_rate=0.01, timeout_rate=0.01, replace_probability=0.1,
    ...     repair=gaver.Exponential(1), inspection=gaver.Exponential(1),
    ...     replacement=gaver.Exponential(1), expert_repair=gaver.Exponential(1))
    """

def server_visit_rate_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability that the total of server_visit_rate over [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A total, such as a length of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = server_visit_rate_exceedance([10, 100], 1.0, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def server_visit_rate_quantile(
    t: rt.Numbers, level: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The least total of server_visit_rate over [0, t] that is not exceeded with probability
    `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = server_visit_rate_quantile([10, 100], 0.9, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def expert_visit_rate(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """Calls to the expert, per unit time.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = expert_visit_rate(failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def cumulative_expert_visit_rate(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The expected total of expert_visit_rate over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = cumulative_expert_visit_rate([10, 100], failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def discounted_expert_visit_rate(
    t: rt.Numbers | None = None, *, discount_rate: rt.Numbers,
    failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The present value of expert_visit_rate over [0, t]; for ever without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    discount_rate : float or array_like
        The continuous discount rate, per unit of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = discounted_expert_visit_rate([10, 100], discount_rate=1e-5,
    ...     failure_rate=0.01, timeout_rate=0.01, replace_probability=0.1,
    ...     repair=gaver.Exponential(1), inspection=gaver.Exponential(1),
    ...     replacement=gaver.Exponential(1), expert_repair=gaver.Exponential(1))
    """

def expert_visit_rate_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability that the total of expert_visit_rate over [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A total, such as a length of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = expert_visit_rate_exceedance([10, 100], 1.0, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def expert_visit_rate_quantile(
    t: rt.Numbers, level: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The least total of expert_visit_rate over [0, t] that is not exceeded with probability
    `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = expert_visit_rate_quantile([10, 100], 0.9, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def replacement_rate(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """Replacements begun, per unit time.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = replacement_rate(failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def cumulative_replacement_rate(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The expected total of replacement_rate over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = cumulative_replacement_rate([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def discounted_replacement_rate(
    t: rt.Numbers | None = None, *, discount_rate: rt.Numbers,
    failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The present value of replacement_rate over [0, t]; for ever without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    discount_rate : float or array_like
        The continuous discount rate, per unit of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = discounted_replacement_rate([10, 100], discount_rate=1e-5,
    ...     failure_rate=0.01, timeout_rate=0.01, replace_probability=0.1,
    ...     repair=gaver.Exponential(1), inspection=gaver.Exponential(1),
    ...     replacement=gaver.Exponential(1), expert_repair=gaver.Exponential(1))
    """

def replacement_rate_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability that the total of replacement_rate over [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A total, such as a length of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = replacement_rate_exceedance([10, 100], 1.0, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def replacement_rate_quantile(
    t: rt.Numbers, level: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The least total of replacement_rate over [0, t] that is not exceeded with probability
    `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = replacement_rate_quantile([10, 100], 0.9, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1))
    """

def profit(
    *, failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The revenue less all costs, per unit time.

    Parameters
    ----------
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    revenue : float or array_like
        The revenue per unit of up time.
    repair_cost : float or array_like
        The cost per unit time of ordinary repair.
    replacement_time_cost : float or array_like
        The cost per unit time of replacement.
    expert_cost : float or array_like
        The cost per unit time of the expert's repair.
    inspection_cost : float or array_like
        The cost per unit time of inspection.
    visit_cost : float or array_like
        The cost of a visit by the ordinary server.
    expert_visit_cost : float or array_like
        The cost of a visit by the expert.
    replacement_cost : float or array_like
        The cost of a new unit.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = profit(failure_rate=0.01, timeout_rate=0.01, replace_probability=0.1,
    ...     repair=gaver.Exponential(1), inspection=gaver.Exponential(1),
    ...     replacement=gaver.Exponential(1), expert_repair=gaver.Exponential(1),
    ...     revenue=1.0, repair_cost=1.0, replacement_time_cost=1.0, expert_cost=1.0,
    ...     inspection_cost=1.0, visit_cost=1.0, expert_visit_cost=1.0, replacement_cost=1.0)
    """

def cumulative_profit(
    t: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The expected total of profit over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    revenue : float or array_like
        The revenue per unit of up time.
    repair_cost : float or array_like
        The cost per unit time of ordinary repair.
    replacement_time_cost : float or array_like
        The cost per unit time of replacement.
    expert_cost : float or array_like
        The cost per unit time of the expert's repair.
    inspection_cost : float or array_like
        The cost per unit time of inspection.
    visit_cost : float or array_like
        The cost of a visit by the ordinary server.
    expert_visit_cost : float or array_like
        The cost of a visit by the expert.
    replacement_cost : float or array_like
        The cost of a new unit.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = cumulative_profit([10, 100], failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1), revenue=1.0, repair_cost=1.0,
    ...     replacement_time_cost=1.0, expert_cost=1.0, inspection_cost=1.0, visit_cost=1.0,
    ...     expert_visit_cost=1.0, replacement_cost=1.0)
    """

def discounted_profit(
    t: rt.Numbers | None = None, *, discount_rate: rt.Numbers,
    failure_rate: rt.Numbers | None = None, timeout_rate: rt.Numbers | None = None,
    replace_probability: rt.Numbers | None = None, repair: rt.Duration | None = None,
    inspection: rt.Duration | None = None, replacement: rt.Duration | None = None,
    expert_repair: rt.Duration | None = None, revenue: rt.Numbers | None = None,
    repair_cost: rt.Numbers | None = None, replacement_time_cost: rt.Numbers | None = None,
    expert_cost: rt.Numbers | None = None, inspection_cost: rt.Numbers | None = None,
    visit_cost: rt.Numbers | None = None, expert_visit_cost: rt.Numbers | None = None,
    replacement_cost: rt.Numbers | None = None, start: str | int = "S0",
    tolerance: float | None = None, **others: object
) -> rt.Values:
    """The present value of profit over [0, t]; for ever without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    discount_rate : float or array_like
        The continuous discount rate, per unit of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    revenue : float or array_like
        The revenue per unit of up time.
    repair_cost : float or array_like
        The cost per unit time of ordinary repair.
    replacement_time_cost : float or array_like
        The cost per unit time of replacement.
    expert_cost : float or array_like
        The cost per unit time of the expert's repair.
    inspection_cost : float or array_like
        The cost per unit time of inspection.
    visit_cost : float or array_like
        The cost of a visit by the ordinary server.
    expert_visit_cost : float or array_like
        The cost of a visit by the expert.
    replacement_cost : float or array_like
        The cost of a new unit.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = discounted_profit([10, 100], discount_rate=1e-5, failure_rate=0.01,
    ...     timeout_rate=0.01, replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1), revenue=1.0, repair_cost=1.0,
    ...     replacement_time_cost=1.0, expert_cost=1.0, inspection_cost=1.0, visit_cost=1.0,
    ...     expert_visit_cost=1.0, replacement_cost=1.0)
    """

def profit_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability that the total of profit over [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A total, such as a length of time.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    revenue : float or array_like
        The revenue per unit of up time.
    repair_cost : float or array_like
        The cost per unit time of ordinary repair.
    replacement_time_cost : float or array_like
        The cost per unit time of replacement.
    expert_cost : float or array_like
        The cost per unit time of the expert's repair.
    inspection_cost : float or array_like
        The cost per unit time of inspection.
    visit_cost : float or array_like
        The cost of a visit by the ordinary server.
    expert_visit_cost : float or array_like
        The cost of a visit by the expert.
    replacement_cost : float or array_like
        The cost of a new unit.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = profit_exceedance([10, 100], 1.0, failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1), revenue=1.0, repair_cost=1.0,
    ...     replacement_time_cost=1.0, expert_cost=1.0, inspection_cost=1.0, visit_cost=1.0,
    ...     expert_visit_cost=1.0, replacement_cost=1.0)
    """

def profit_quantile(
    t: rt.Numbers, level: rt.Numbers, *, failure_rate: rt.Numbers | None = None,
    timeout_rate: rt.Numbers | None = None, replace_probability: rt.Numbers | None = None,
    repair: rt.Duration | None = None, inspection: rt.Duration | None = None,
    replacement: rt.Duration | None = None, expert_repair: rt.Duration | None = None,
    revenue: rt.Numbers | None = None, repair_cost: rt.Numbers | None = None,
    replacement_time_cost: rt.Numbers | None = None, expert_cost: rt.Numbers | None = None,
    inspection_cost: rt.Numbers | None = None, visit_cost: rt.Numbers | None = None,
    expert_visit_cost: rt.Numbers | None = None, replacement_cost: rt.Numbers | None = None,
    start: str | int = "S0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The least total of profit over [0, t] that is not exceeded with probability `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    failure_rate : float or array_like
        The failure rate of each unit.
    timeout_rate : float or array_like
        The rate at which a repair is given up.
    replace_probability : float or array_like
        The chance that inspection finds no cure.
    repair : Law or scipy.stats distribution
        The law of the ordinary repair time.
    inspection : Law or scipy.stats distribution
        The law of the inspection time.
    replacement : Law or scipy.stats distribution
        The law of the replacement time.
    expert_repair : Law or scipy.stats distribution
        The law of the expert's repair time.
    revenue : float or array_like
        The revenue per unit of up time.
    repair_cost : float or array_like
        The cost per unit time of ordinary repair.
    replacement_time_cost : float or array_like
        The cost per unit time of replacement.
    expert_cost : float or array_like
        The cost per unit time of the expert's repair.
    inspection_cost : float or array_like
        The cost per unit time of inspection.
    visit_cost : float or array_like
        The cost of a visit by the ordinary server.
    expert_visit_cost : float or array_like
        The cost of a visit by the expert.
    replacement_cost : float or array_like
        The cost of a new unit.
    start : str or int, optional
        The system starts in state S0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = profit_quantile([10, 100], 0.9, failure_rate=0.01, timeout_rate=0.01,
    ...     replace_probability=0.1, repair=gaver.Exponential(1),
    ...     inspection=gaver.Exponential(1), replacement=gaver.Exponential(1),
    ...     expert_repair=gaver.Exponential(1), revenue=1.0, repair_cost=1.0,
    ...     replacement_time_cost=1.0, expert_cost=1.0, inspection_cost=1.0, visit_cost=1.0,
    ...     expert_visit_cost=1.0, replacement_cost=1.0)
    """
