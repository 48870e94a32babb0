# Written by gaver. Do not edit. Editors and type checkers read this in place of the module.

from gaver import runtime as rt

SYSTEM: rt.ComponentSystem

def mttf(
    *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The mean time to the first down state.

    Parameters
    ----------
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The variance of the time to the first down state.

    Parameters
    ----------
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The probability of no down state in [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The probability of a down state in [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    s: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Transformed:
    """The Laplace transform of the reliability, at real or complex s.

    Parameters
    ----------
    s : float or array_like
        The variable of the transform, real or complex.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    level: rt.Numbers, *, pump_count: rt.Numbers | None = None,
    pump_rate: rt.Numbers | None = None, no_start: rt.Numbers | None = None,
    overhaul: rt.Duration | None = None, screen_rate: rt.Numbers | None = None,
    clearing: rt.Duration | None = None, valve_rate: rt.Numbers | None = None,
    exchange: rt.Duration | None = None, fitter_count: rt.Numbers | None = None,
    start: str | int = "all working", **others: object
) -> rt.Values:
    """The first time at which the reliability is at or below `level`; inf if never.

    Parameters
    ----------
    level : float or array_like
        A probability.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run fraction of time up.

    Parameters
    ----------
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run fraction of time down.

    Parameters
    ----------
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run rate of outages.

    Parameters
    ----------
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The long-run mean length of an outage.

    Parameters
    ----------
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The probability of being up at t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The probability of being down at t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The mean fraction of [0, t] spent up.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The mean fraction of [0, t] spent down.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The expected number of outages in [0, t], over t.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    t: rt.Numbers, limit: rt.Numbers, *, pump_count: rt.Numbers | None = None,
    pump_rate: rt.Numbers | None = None, no_start: rt.Numbers | None = None,
    overhaul: rt.Duration | None = None, screen_rate: rt.Numbers | None = None,
    clearing: rt.Duration | None = None, valve_rate: rt.Numbers | None = None,
    exchange: rt.Duration | None = None, fitter_count: rt.Numbers | None = None,
    start: str | int = "all working", **others: object
) -> rt.Values:
    """The probability that the total time down in [0, t] is more than `limit`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    limit : float or array_like
        A length of time.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    t: rt.Numbers, level: rt.Numbers, *, pump_count: rt.Numbers | None = None,
    pump_rate: rt.Numbers | None = None, no_start: rt.Numbers | None = None,
    overhaul: rt.Duration | None = None, screen_rate: rt.Numbers | None = None,
    clearing: rt.Duration | None = None, valve_rate: rt.Numbers | None = None,
    exchange: rt.Duration | None = None, fitter_count: rt.Numbers | None = None,
    start: str | int = "all working", **others: object
) -> rt.Values:
    """The least total time down in [0, t] that is not exceeded with probability `level`.

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    level : float or array_like
        A probability.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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
    t: rt.Numbers | None = None, *, pump_count: rt.Numbers | None = None,
    pump_rate: rt.Numbers | None = None, no_start: rt.Numbers | None = None,
    overhaul: rt.Duration | None = None, screen_rate: rt.Numbers | None = None,
    clearing: rt.Duration | None = None, valve_rate: rt.Numbers | None = None,
    exchange: rt.Duration | None = None, fitter_count: rt.Numbers | None = None,
    start: str | int = "all working", **others: object
) -> dict[str, rt.Values]:
    """Each state's probability at t, by name; in the long run without t.

    Parameters
    ----------
    t : float or array_like, optional
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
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

def delivery(
    *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """mean flow, in litres a second.

    Parameters
    ----------
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = delivery()
    """

def cumulative_delivery(
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The expected total of delivery over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_delivery([10, 100])
    """

def workload(
    *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """mean number of fitters at work.

    Parameters
    ----------
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = workload()
    """

def cumulative_workload(
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The expected total of workload over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_workload([10, 100])
    """

def overhauls(
    *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """pump overhauls per hour.

    Parameters
    ----------
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = overhauls()
    """

def cumulative_overhauls(
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The expected total of overhauls over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_overhauls([10, 100])
    """

def cost(
    *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """cost per hour.

    Parameters
    ----------
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cost()
    """

def cumulative_cost(
    t: rt.Numbers, *, pump_count: rt.Numbers | None = None, pump_rate: rt.Numbers | None = None,
    no_start: rt.Numbers | None = None, overhaul: rt.Duration | None = None,
    screen_rate: rt.Numbers | None = None, clearing: rt.Duration | None = None,
    valve_rate: rt.Numbers | None = None, exchange: rt.Duration | None = None,
    fitter_count: rt.Numbers | None = None, start: str | int = "all working", **others: object
) -> rt.Values:
    """The expected total of cost over [0, t].

    Parameters
    ----------
    t : float or array_like
        The time, from 0 to inf.
    pump_count : int or array_like, default 3.0
        Pumps installed.
    pump_rate : float or array_like, default 0.0004
        Failure rate of a running pump.
    no_start : float or array_like, default 0.01
        Chance that a pump fails to start.
    overhaul : Law or scipy.stats distribution, default Erlang(shape=3, rate=0.125)
        The law of a time.
    screen_rate : float or array_like, default 0.001
        Rate at which a screen blocks.
    clearing : Law or scipy.stats distribution, default Erlang(shape=2, rate=0.5)
        The law of a time.
    valve_rate : float or array_like, default 5e-06
        Failure rate of the outlet valve.
    exchange : Law or scipy.stats distribution, default Lognormal(mu=2.33116429991402,
        sigma=0.5545130293761912)
        The law of a time.
    fitter_count : int or array_like, default 1.0
        Fitters on call.
    start : str or int, optional
        The system starts in state all working, unless this names another.

    Returns
    -------
    float or ndarray
        A float if every argument is a scalar, and else an array of their common shape.

    Examples
    --------
    >>> result = cumulative_cost([10, 100])
    """
