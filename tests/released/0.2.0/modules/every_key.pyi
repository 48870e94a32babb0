# Written by gaver. Do not edit. Editors and type checkers read this in place of the module.

from gaver import runtime as rt

SYSTEM: rt.ComponentSystem

def mttf(
    *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The mean time to the first down state.

    Parameters
    ----------
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = mttf()
    """

def time_to_failure_variance(
    *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The variance of the time to the first down state.

    Parameters
    ----------
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = time_to_failure_variance()
    """

def reliability(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The probability of no down state in [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = reliability([10, 100])
    """

def unreliability(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The probability of a down state in [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = unreliability([10, 100])
    """

def reliability_transform(
    s: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Transformed:
    """The Laplace transform of the reliability, at real or complex s.

    Parameters
    ----------
    s : float or array_like
        The variable of the transform, real or complex.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float, complex or ndarray
        Complex if s is; an array if any argument is.

    Examples
    --------
    >>> result = reliability_transform(0.5)
    """

def mission_time(
    level: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The first time at which the reliability is at or below `level`; inf if never.

    Parameters
    ----------
    level : float or array_like
        A probability.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = mission_time(0.9)
    """

def availability(
    *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run fraction of time up.

    Parameters
    ----------
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = availability()
    """

def unavailability(
    *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run fraction of time down.

    Parameters
    ----------
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = unavailability()
    """

def failure_frequency(
    *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run rate of outages.

    Parameters
    ----------
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = failure_frequency()
    """

def mean_down_time(
    *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run mean length of an outage.

    Parameters
    ----------
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = mean_down_time()
    """

def point_availability(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The probability of being up at t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = point_availability([10, 100])
    """

def point_unavailability(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The probability of being down at t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = point_unavailability([10, 100])
    """

def interval_availability(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The mean fraction of [0, t] spent up.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = interval_availability([10, 100])
    """

def interval_unavailability(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The mean fraction of [0, t] spent down.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = interval_unavailability([10, 100])
    """

def interval_failure_frequency(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The expected number of outages in [0, t], over t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = interval_failure_frequency([10, 100])
    """

def downtime_exceedance(
    t: rt.Numbers, limit: rt.Numbers, *, units: rt.Numbers | None = None,
    tolerance: rt.Numbers | None = None, delay: rt.Duration | None = None,
    modes_repair: rt.Duration | None = None, conditions_lifetime: rt.Duration | None = None,
    conditions_repair: rt.Duration | None = None, discount_rate: rt.Numbers | None = None,
    start: str | int = "all working", **others: object
) -> rt.Values:
    """The probability that the total time down in [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A length of time.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = downtime_exceedance([10, 100], 1.0)
    """

def downtime_quantile(
    t: rt.Numbers, level: rt.Numbers, *, units: rt.Numbers | None = None,
    tolerance: rt.Numbers | None = None, delay: rt.Duration | None = None,
    modes_repair: rt.Duration | None = None, conditions_lifetime: rt.Duration | None = None,
    conditions_repair: rt.Duration | None = None, discount_rate: rt.Numbers | None = None,
    start: str | int = "all working", **others: object
) -> rt.Values:
    """The least total time down in [0, t] that is not exceeded with probability `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = downtime_quantile([10, 100], 0.9)
    """

def state_probabilities(
    t: rt.Numbers | None = None, *, units: rt.Numbers | None = None,
    tolerance: rt.Numbers | None = None, delay: rt.Duration | None = None,
    modes_repair: rt.Duration | None = None, conditions_lifetime: rt.Duration | None = None,
    conditions_repair: rt.Duration | None = None, discount_rate: rt.Numbers | None = None,
    start: str | int = "all working", **others: object
) -> dict[str, rt.Values]:
    """Each state's probability at t, by name; in the long run without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    dict
        A float or an array for each state, by its name.

    Examples
    --------
    >>> result = state_probabilities([10, 100])
    """

def lost(
    *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run value of lost.

    Parameters
    ----------
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = lost()
    """

def cumulative_lost(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The expected total of lost over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_lost([10, 100])
    """

def lost_quantile(
    *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run value of lost_quantile.

    Parameters
    ----------
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = lost_quantile()
    """

def cumulative_lost_quantile(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The expected total of lost_quantile over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_lost_quantile([10, 100])
    """

def discounted_lost(
    *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run value of discounted_lost.

    Parameters
    ----------
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = discounted_lost()
    """

def cumulative_discounted_lost(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The expected total of discounted_lost over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_discounted_lost([10, 100])
    """

def lost_exceedance(
    *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run value of lost_exceedance.

    Parameters
    ----------
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    discount_rate : float or array_like, default 3.0
        A number.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = lost_exceedance()
    """

def cumulative_lost_exceedance(
    t: rt.Numbers, *, units: rt.Numbers | None = None, tolerance: rt.Numbers | None = None,
    delay: rt.Duration | None = None, modes_repair: rt.Duration | None = None,
    conditions_lifetime: rt.Duration | None = None, conditions_repair: rt.Duration | None = None,
    discount_rate: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The expected total of lost_exceedance over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    units : int or array_like, default 2.0
        A whole number.
    tolerance : float or array_like, default 0.001
        A number, zero or more.
    delay : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.25)
        The law of a time.
    modes_repair : Law or scipy.stats distribution, default Exponential(rate=0.1)
        Law of the repair of modes.
    conditions_lifetime : Law or scipy.stats distribution, default Exponential(rate=0.001)
        Law of the lifetime of conditions.
    conditions_repair : Law or scipy.stats distribution, default Exponential(rate=0.2)
        Law of the repair of conditions.
    discount_rate : float or array_like, default 3.0
        A number.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_lost_exceedance([10, 100])
    """
