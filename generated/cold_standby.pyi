# Written by gaver. Do not edit. Editors and type checkers read this in place of the module.

from gaver import runtime as rt

SYSTEM: rt.System

def mttf(
    *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The mean time to the first down state.

    Parameters
    ----------
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = mttf(spares=2, failure_rate=0.01, repair=gaver.Exponential(1))
    """

def time_to_failure_variance(
    *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The variance of the time to the first down state.

    Parameters
    ----------
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = time_to_failure_variance(spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def reliability(
    t: rt.Numbers, *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The probability of no down state in [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = reliability([10, 100], spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def unreliability(
    t: rt.Numbers, *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The probability of a down state in [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = unreliability([10, 100], spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def reliability_transform(
    s: rt.Numbers, *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Transformed:
    """The Laplace transform of the reliability, at real or complex s.

    Parameters
    ----------
    s : float or array_like
        The variable of the transform, real or complex.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float, complex or ndarray
        Complex if s is; an array if any argument is.

    Examples
    --------
    >>> import gaver
    >>> result = reliability_transform(0.5, spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def mission_time(
    level: rt.Numbers, *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The first time at which the reliability is at or below `level`; inf if never.

    Parameters
    ----------
    level : float or array_like
        A probability.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = mission_time(0.9, spares=2, failure_rate=0.01, repair=gaver.Exponential(1))
    """

def availability(
    *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The long-run fraction of time up.

    Parameters
    ----------
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = availability(spares=2, failure_rate=0.01, repair=gaver.Exponential(1))
    """

def unavailability(
    *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The long-run fraction of time down.

    Parameters
    ----------
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = unavailability(spares=2, failure_rate=0.01, repair=gaver.Exponential(1))
    """

def failure_frequency(
    *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The long-run rate of outages.

    Parameters
    ----------
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = failure_frequency(spares=2, failure_rate=0.01, repair=gaver.Exponential(1))
    """

def mean_down_time(
    *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The long-run mean length of an outage.

    Parameters
    ----------
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = mean_down_time(spares=2, failure_rate=0.01, repair=gaver.Exponential(1))
    """

def point_availability(
    t: rt.Numbers, *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The probability of being up at t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = point_availability([10, 100], spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def point_unavailability(
    t: rt.Numbers, *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The probability of being down at t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = point_unavailability([10, 100], spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def interval_availability(
    t: rt.Numbers, *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The mean fraction of [0, t] spent up.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = interval_availability([10, 100], spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def interval_unavailability(
    t: rt.Numbers, *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The mean fraction of [0, t] spent down.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = interval_unavailability([10, 100], spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def interval_failure_frequency(
    t: rt.Numbers, *, spares: rt.Numbers | None = None, failure_rate: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "0", tolerance: float | None = None,
    **others: object
) -> rt.Values:
    """The expected number of outages in [0, t], over t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = interval_failure_frequency([10, 100], spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def downtime_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, spares: rt.Numbers | None = None,
    failure_rate: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The probability that the total time down in [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A total, such as a length of time.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = downtime_exceedance([10, 100], 1.0, spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def downtime_quantile(
    t: rt.Numbers, level: rt.Numbers, *, spares: rt.Numbers | None = None,
    failure_rate: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "0", tolerance: float | None = None, **others: object
) -> rt.Values:
    """The least total time down in [0, t] that is not exceeded with probability `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> import gaver
    >>> result = downtime_quantile([10, 100], 0.9, spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """

def state_probabilities(
    t: rt.Numbers | None = None, *, spares: rt.Numbers | None = None,
    failure_rate: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "0", tolerance: float | None = None, **others: object
) -> dict[str, rt.Values]:
    """Each state's probability at t, by name; in the long run without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    spares : int or array_like
        The number K of cold spares.
    failure_rate : float or array_like
        The failure rate of the unit at work.
    repair : Law or scipy.stats distribution
        The law of the repair time.
    start : str or int, optional
        The system starts in state 0, unless this names another.
    tolerance : float, optional
        The relative error to aim at, if the value has to be simulated. The default is 0.02.

    Returns
    -------
    dict
        A float or an array for each state, by its name.

    Examples
    --------
    >>> import gaver
    >>> result = state_probabilities([10, 100], spares=2, failure_rate=0.01,
    ...     repair=gaver.Exponential(1))
    """
