# Written by gaver. Do not edit. Editors and type checkers read this in place of the module.

from gaver import runtime as rt

SYSTEM: rt.System

def mttf(
    *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The mean time to the first down state.

    Parameters
    ----------
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = mttf()
    """

def time_to_failure_variance(
    *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The variance of the time to the first down state.

    Parameters
    ----------
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = time_to_failure_variance()
    """

def reliability(
    t: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The probability of no down state in [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = reliability([10, 100])
    """

def unreliability(
    t: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The probability of a down state in [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = unreliability([10, 100])
    """

def reliability_transform(
    s: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Transformed:
    """The Laplace transform of the reliability, at real or complex s.

    Parameters
    ----------
    s : float or array_like
        The variable of the transform, real or complex.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float, complex or ndarray
        Complex if s is; an array if any argument is.

    Examples
    --------
    >>> result = reliability_transform(0.5)
    """

def mission_time(
    level: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The first time at which the reliability is at or below `level`; inf if never.

    Parameters
    ----------
    level : float or array_like
        A probability.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = mission_time(0.9)
    """

def availability(
    *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The long-run fraction of time up.

    Parameters
    ----------
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = availability()
    """

def unavailability(
    *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The long-run fraction of time down.

    Parameters
    ----------
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = unavailability()
    """

def failure_frequency(
    *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The long-run rate of outages.

    Parameters
    ----------
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = failure_frequency()
    """

def mean_down_time(
    *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The long-run mean length of an outage.

    Parameters
    ----------
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = mean_down_time()
    """

def point_availability(
    t: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The probability of being up at t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = point_availability([10, 100])
    """

def point_unavailability(
    t: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The probability of being down at t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = point_unavailability([10, 100])
    """

def interval_availability(
    t: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The mean fraction of [0, t] spent up.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = interval_availability([10, 100])
    """

def interval_unavailability(
    t: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The mean fraction of [0, t] spent down.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = interval_unavailability([10, 100])
    """

def interval_failure_frequency(
    t: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The expected number of outages in [0, t], over t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = interval_failure_frequency([10, 100])
    """

def downtime_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, lam: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "both_up", **others: object
) -> rt.Values:
    """The probability that the total time down in [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A length of time.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = downtime_exceedance([10, 100], 1.0)
    """

def downtime_quantile(
    t: rt.Numbers, level: rt.Numbers, *, lam: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "both_up", **others: object
) -> rt.Values:
    """The least total time down in [0, t] that is not exceeded with probability `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = downtime_quantile([10, 100], 0.9)
    """

def state_probabilities(
    t: rt.Numbers | None = None, *, lam: rt.Numbers | None = None,
    repair: rt.Duration | None = None, start: str | int = "both_up", **others: object
) -> dict[str, rt.Values]:
    """Each state's probability at t, by name; in the long run without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    dict
        A float or an array for each state, by its name.

    Examples
    --------
    >>> result = state_probabilities([10, 100])
    """

def busy(
    *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """fraction of time that the fitter works.

    Parameters
    ----------
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = busy()
    """

def cumulative_busy(
    t: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The expected total of busy over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_busy([10, 100])
    """

def call_outs(
    *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """call-outs per hour.

    Parameters
    ----------
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = call_outs()
    """

def cumulative_call_outs(
    t: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The expected total of call_outs over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_call_outs([10, 100])
    """

def profit(
    *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The long-run value of profit.

    Parameters
    ----------
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = profit()
    """

def cumulative_profit(
    t: rt.Numbers, *, lam: rt.Numbers | None = None, repair: rt.Duration | None = None,
    start: str | int = "both_up", **others: object
) -> rt.Values:
    """The expected total of profit over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    lam : float or array_like, default 0.001
        Failure rate of one pump.
    repair : Law or scipy.stats distribution, default Weibull(shape=2.0, scale=8.0)
        Time to repair one pump.
    start : str or int, optional
        The system starts in state both_up, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_profit([10, 100])
    """
