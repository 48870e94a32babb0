# Written by gaver. Do not edit: change the premises and generate it again.
"""pumping_station.

Two of three pumps must run, behind one of two screens. One fitter mends them all, pumps
first. The figures are made up, and times are in hours.

Parameters, all keywords. Numbers broadcast, and a function needs only those it depends on.
    pump_count: pumps installed; by default 3
    pump_rate: failure rate of a running pump; by default 0.0004
    no_start: chance that a pump fails to start; by default 0.01
    overhaul: a law; by default Erlang(shape=3, rate=0.125)
    screen_rate: rate at which a screen blocks; by default 0.001
    clearing: a law; by default Erlang(shape=2, rate=0.5)
    valve_rate: failure rate of the outlet valve; by default 5e-06
    exchange: a law; by default Lognormal(mu=2.33116429991402, sigma=0.5545130293761912)
    fitter_count: fitters on call; by default 1

The default start is state all working. Each formula below is called with these keywords, as
`help` shows; its decorator checks them and passes them on.
"""

import gaver
from gaver import runtime as rt

_module = rt.Module(__name__)


@_module.formula(
    "mttf", "pump_rate", "no_start", "overhaul", "screen_rate", "clearing", "valve_rate",
    starts=("all working",), width=31
)
def mttf(
    pump_rate: rt.Quantity, no_start: rt.Quantity, overhaul: rt.Law, screen_rate: rt.Quantity,
    clearing: rt.Law, valve_rate: rt.Quantity
) -> rt.Quantity:
    """The mean time to failure from state all working."""
    # From pumps: 1 in repair: mean time in pumps: 1 in repair.
    tau_11 = overhaul.lasts(0, valve_rate + 2 * pump_rate + 2 * screen_rate)
    # From pumps: 1 in repair: mean time in pumps: 1 in repair; screens: 1 queued.
    tau_1_11 = (
        2 * screen_rate
        * overhaul.lasts(
            0, valve_rate + 2 * pump_rate + 2 * screen_rate,
            screen_rate + valve_rate + 2 * pump_rate
        )
    )
    # Mean time from pumps: 1 in repair to a regeneration.
    mu_1 = tau_11 + tau_1_11
    # Chance of all working next after pumps: 1 in repair.
    p_10 = overhaul.ends(0, valve_rate + 2 * pump_rate + 2 * screen_rate)
    # Chance of pumps: 1 in repair, 1 queued (down) next after pumps: 1 in repair.
    p_12 = 2 * pump_rate * tau_11
    # Chance of pumps: 1 in repair; valve in repair (down) next after pumps: 1 in repair.
    p_1_12 = valve_rate * tau_11
    # Chance of screens: 1 in repair next after pumps: 1 in repair.
    p_13 = (
        2 * screen_rate
        * overhaul.ends(
            0, valve_rate + 2 * pump_rate + 2 * screen_rate,
            screen_rate + valve_rate + 2 * pump_rate
        )
    )
    # Chance of pumps: 1 in repair, 1 queued; screens: 1 queued; fitters takes pumps then screens
    # (down) next after pumps: 1 in repair.
    p_1_13 = 2 * pump_rate * tau_1_11
    # Chance of pumps: 1 in repair; screens: 2 queued (down) next after pumps: 1 in repair.
    p_1_14 = screen_rate * tau_1_11
    # Chance of pumps: 1 in repair; screens: 1 queued; valve in repair (down) next after pumps: 1
    # in repair.
    p_1_15 = valve_rate * tau_1_11
    # From screens: 1 in repair: mean time in screens: 1 in repair.
    tau_33 = clearing.lasts(
        0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate + screen_rate
        + valve_rate
    )
    # From screens: 1 in repair: mean time in pumps: 1 queued; screens: 1 in repair.
    tau_35 = (
        (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate + valve_rate,
            screen_rate + valve_rate + 2 * pump_rate
        )
    )
    # Mean time from screens: 1 in repair to a regeneration.
    mu_3 = tau_33 + tau_35
    # Chance of all working next after screens: 1 in repair.
    p_30 = clearing.ends(
        0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate + screen_rate
        + valve_rate
    )
    # Chance of pumps: 2 queued; screens: 1 in repair (down) next after screens: 1 in repair.
    p_36 = 2 * no_start * pump_rate * tau_33 + 2 * pump_rate * tau_35
    # Chance of screens: 1 in repair, 1 queued (down) next after screens: 1 in repair.
    p_37 = screen_rate * tau_33
    # Chance of screens: 1 in repair; valve in repair (down) next after screens: 1 in repair.
    p_38 = valve_rate * tau_33
    # Chance of pumps: 1 in repair next after screens: 1 in repair.
    p_31 = (
        (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate + valve_rate,
            screen_rate + valve_rate + 2 * pump_rate
        )
    )
    # Chance of pumps: 1 queued; screens: 1 in repair, 1 queued; fitters takes pumps then screens
    # (down) next after screens: 1 in repair.
    p_39 = screen_rate * tau_35
    # Chance of pumps: 1 queued; screens: 1 in repair; valve in repair (down) next after screens:
    # 1 in repair.
    p_3_10 = valve_rate * tau_35
    # From pumps: 1 in repair to failure, by any route so far.
    f_1 = p_12 + p_1_12 + p_1_13 + p_1_14 + p_1_15
    # Eliminate pumps: 1 in repair: one over its ways out.
    r_1 = 1 / (p_10 + f_1 + p_13)
    # Eliminate pumps: 1 in repair: way in from all working over ways out.
    c_01 = (0.1 * pump_rate + 2 * pump_rate * (1 - no_start)) * r_1
    # Eliminate pumps: 1 in repair: way in from screens: 1 in repair over ways out.
    c_31 = p_31 * r_1
    # Time from screens: 1 in repair, eliminated states included.
    m_3 = mu_3 + c_31 * mu_1
    # From screens: 1 in repair to failure, by any route so far.
    f_3 = p_36 + p_37 + p_38 + p_39 + p_3_10 + c_31 * f_1
    # Eliminate screens: 1 in repair: way in from all working over ways out.
    c_03 = (2 * screen_rate + c_01 * p_13) / (p_30 + c_31 * p_10 + f_3)
    # Time from all working, eliminated states included.
    m_0 = c_01 * mu_1 + c_03 * m_3 + 1
    # From all working to failure, by any route so far.
    f_0 = 2 * no_start * pump_rate + valve_rate + c_01 * f_1 + c_03 * f_3
    # Only all working is left: its time over its way to failure.
    return m_0 / f_0


@_module.formula(
    "long_run", "pump_rate", "no_start", "overhaul", "screen_rate", "clearing", "valve_rate",
    "exchange", starts=("all working",), width=122
)
def _long_run(
    pump_rate: rt.Quantity, no_start: rt.Quantity, overhaul: rt.Law, screen_rate: rt.Quantity,
    clearing: rt.Law, valve_rate: rt.Quantity, exchange: rt.Law
) -> rt.Occupancy:
    """The long-run probabilities and rates from state all working."""
    part1_tau_11 = overhaul.lasts(0, 2 * pump_rate + 2 * screen_rate)
    part1_tau_12 = (
        2 * pump_rate
        * overhaul.lasts(0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate)
    )
    part1_tau_1_15 = (
        2 * screen_rate
        * overhaul.lasts(0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate)
    )
    part1_tau_1_17 = (
        2 * pump_rate * pump_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate, 2 * screen_rate
        )
    )
    part1_tau_19 = (
        4 * pump_rate * screen_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate, pump_rate + screen_rate
        )
        + 4 * screen_rate * pump_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate, pump_rate + screen_rate
        )
    )
    part1_tau_1_14 = (
        2 * screen_rate * screen_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate, 2 * pump_rate
        )
    )
    part1_tau_1_11 = (
        4 * pump_rate * pump_rate * screen_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate, 2 * screen_rate,
            screen_rate
        )
        + 4 * pump_rate * screen_rate * pump_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate,
            pump_rate + screen_rate, screen_rate
        )
        + 4 * screen_rate * pump_rate * pump_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate,
            pump_rate + screen_rate, screen_rate
        )
    )
    part1_tau_1_13 = (
        4 * pump_rate * screen_rate * screen_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate,
            pump_rate + screen_rate, pump_rate
        )
        + 4 * screen_rate * pump_rate * screen_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate,
            pump_rate + screen_rate, pump_rate
        )
        + 4 * screen_rate * screen_rate * pump_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate, 2 * pump_rate,
            pump_rate
        )
    )
    part1_tau_1_12 = (
        4 * pump_rate * pump_rate * screen_rate * screen_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate, 2 * screen_rate,
            screen_rate, 0
        )
        + 4 * pump_rate * screen_rate * pump_rate * screen_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate,
            pump_rate + screen_rate, screen_rate, 0
        )
        + 4 * pump_rate * screen_rate * screen_rate * pump_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate,
            pump_rate + screen_rate, pump_rate, 0
        )
        + 4 * screen_rate * pump_rate * pump_rate * screen_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate,
            pump_rate + screen_rate, screen_rate, 0
        )
        + 4 * screen_rate * pump_rate * screen_rate * pump_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate,
            pump_rate + screen_rate, pump_rate, 0
        )
        + 4 * screen_rate * screen_rate * pump_rate * pump_rate
        * overhaul.lasts(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate, 2 * pump_rate,
            pump_rate, 0
        )
    )
    part1_p_10 = overhaul.ends(0, 2 * pump_rate + 2 * screen_rate)
    part1_p_11 = (
        2 * pump_rate
        * overhaul.ends(0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate)
    )
    part1_p_13 = (
        2 * screen_rate
        * overhaul.ends(0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate)
    )
    part1_p_12 = (
        2 * pump_rate * pump_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate, 2 * screen_rate
        )
    )
    part1_p_1_15 = (
        4 * pump_rate * screen_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate, pump_rate + screen_rate
        )
        + 4 * screen_rate * pump_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate, pump_rate + screen_rate
        )
    )
    part1_p_16 = (
        2 * screen_rate * screen_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate, 2 * pump_rate
        )
    )
    part1_p_19 = (
        4 * pump_rate * pump_rate * screen_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate, 2 * screen_rate,
            screen_rate
        )
        + 4 * pump_rate * screen_rate * pump_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate,
            pump_rate + screen_rate, screen_rate
        )
        + 4 * screen_rate * pump_rate * pump_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate,
            pump_rate + screen_rate, screen_rate
        )
    )
    part1_p_1_14 = (
        4 * pump_rate * screen_rate * screen_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate,
            pump_rate + screen_rate, pump_rate
        )
        + 4 * screen_rate * pump_rate * screen_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate,
            pump_rate + screen_rate, pump_rate
        )
        + 4 * screen_rate * screen_rate * pump_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate, 2 * pump_rate,
            pump_rate
        )
    )
    part1_p_1_13 = (
        4 * pump_rate * pump_rate * screen_rate * screen_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate, 2 * screen_rate,
            screen_rate, 0
        )
        + 4 * pump_rate * screen_rate * pump_rate * screen_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate,
            pump_rate + screen_rate, screen_rate, 0
        )
        + 4 * pump_rate * screen_rate * screen_rate * pump_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, pump_rate + 2 * screen_rate,
            pump_rate + screen_rate, pump_rate, 0
        )
        + 4 * screen_rate * pump_rate * pump_rate * screen_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate,
            pump_rate + screen_rate, screen_rate, 0
        )
        + 4 * screen_rate * pump_rate * screen_rate * pump_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate,
            pump_rate + screen_rate, pump_rate, 0
        )
        + 4 * screen_rate * screen_rate * pump_rate * pump_rate
        * overhaul.ends(
            0, 2 * pump_rate + 2 * screen_rate, screen_rate + 2 * pump_rate, 2 * pump_rate,
            pump_rate, 0
        )
    )
    part1_tau_22 = overhaul.lasts(0, pump_rate + 2 * screen_rate)
    part1_tau_2_17 = pump_rate * overhaul.lasts(0, pump_rate + 2 * screen_rate, 2 * screen_rate)
    part1_tau_29 = (
        2 * screen_rate * overhaul.lasts(0, pump_rate + 2 * screen_rate, pump_rate + screen_rate)
    )
    part1_tau_2_11 = (
        2 * pump_rate * screen_rate
        * overhaul.lasts(0, pump_rate + 2 * screen_rate, 2 * screen_rate, screen_rate)
        + 2 * screen_rate * pump_rate
        * overhaul.lasts(0, pump_rate + 2 * screen_rate, pump_rate + screen_rate, screen_rate)
    )
    part1_tau_2_13 = (
        2 * screen_rate * screen_rate
        * overhaul.lasts(0, pump_rate + 2 * screen_rate, pump_rate + screen_rate, pump_rate)
    )
    part1_tau_2_12 = (
        2 * pump_rate * screen_rate * screen_rate
        * overhaul.lasts(0, pump_rate + 2 * screen_rate, 2 * screen_rate, screen_rate, 0)
        + 2 * screen_rate * pump_rate * screen_rate
        * overhaul.lasts(0, pump_rate + 2 * screen_rate, pump_rate + screen_rate, screen_rate, 0)
        + 2 * screen_rate * screen_rate * pump_rate
        * overhaul.lasts(0, pump_rate + 2 * screen_rate, pump_rate + screen_rate, pump_rate, 0)
    )
    part1_p_21 = overhaul.ends(0, pump_rate + 2 * screen_rate)
    part1_p_22 = pump_rate * overhaul.ends(0, pump_rate + 2 * screen_rate, 2 * screen_rate)
    part1_p_2_15 = (
        2 * screen_rate * overhaul.ends(0, pump_rate + 2 * screen_rate, pump_rate + screen_rate)
    )
    part1_p_29 = (
        2 * pump_rate * screen_rate
        * overhaul.ends(0, pump_rate + 2 * screen_rate, 2 * screen_rate, screen_rate)
        + 2 * screen_rate * pump_rate
        * overhaul.ends(0, pump_rate + 2 * screen_rate, pump_rate + screen_rate, screen_rate)
    )
    part1_p_2_14 = (
        2 * screen_rate * screen_rate
        * overhaul.ends(0, pump_rate + 2 * screen_rate, pump_rate + screen_rate, pump_rate)
    )
    part1_p_2_13 = (
        2 * pump_rate * screen_rate * screen_rate
        * overhaul.ends(0, pump_rate + 2 * screen_rate, 2 * screen_rate, screen_rate, 0)
        + 2 * screen_rate * pump_rate * screen_rate
        * overhaul.ends(0, pump_rate + 2 * screen_rate, pump_rate + screen_rate, screen_rate, 0)
        + 2 * screen_rate * screen_rate * pump_rate
        * overhaul.ends(0, pump_rate + 2 * screen_rate, pump_rate + screen_rate, pump_rate, 0)
    )
    part1_tau_33 = clearing.lasts(
        0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate + screen_rate
    )
    part1_tau_34 = (
        (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate
        )
    )
    part1_tau_35 = (
        2 * no_start * pump_rate
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            pump_rate + screen_rate
        )
        + 2 * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, pump_rate + screen_rate
        )
    )
    part1_tau_36 = (
        screen_rate
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
        )
    )
    part1_tau_37 = (
        screen_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, 2 * pump_rate
        )
        + screen_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate
        )
    )
    part1_tau_3_16 = (
        2 * no_start * pump_rate * pump_rate
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            pump_rate + screen_rate, screen_rate
        )
        + 2 * pump_rate * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, pump_rate + screen_rate, screen_rate
        )
    )
    part1_tau_38 = (
        2 * no_start * pump_rate * screen_rate
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            pump_rate + screen_rate, pump_rate
        )
        + 2 * screen_rate * no_start * pump_rate
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate, pump_rate
        )
        + 2 * pump_rate * screen_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, pump_rate + screen_rate, pump_rate
        )
        + 2 * screen_rate * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, 2 * pump_rate, pump_rate
        )
        + 2 * screen_rate * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate, pump_rate
        )
    )
    part1_tau_3_10 = (
        2 * no_start * pump_rate * pump_rate * screen_rate
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            pump_rate + screen_rate, screen_rate, 0
        )
        + 2 * no_start * pump_rate * screen_rate * pump_rate
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            pump_rate + screen_rate, pump_rate, 0
        )
        + 2 * screen_rate * no_start * pump_rate * pump_rate
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate, pump_rate,
            0
        )
        + 2 * pump_rate * pump_rate * screen_rate
        * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, pump_rate + screen_rate, screen_rate, 0
        )
        + 2 * pump_rate * screen_rate * pump_rate
        * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, pump_rate + screen_rate, pump_rate, 0
        )
        + 2 * screen_rate * pump_rate * pump_rate
        * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, 2 * pump_rate, pump_rate, 0
        )
        + 2 * screen_rate * pump_rate * pump_rate
        * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate, pump_rate, 0
        )
    )
    part1_p_30 = clearing.ends(
        0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate + screen_rate
    )
    part1_p_31 = (
        (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate
        )
    )
    part1_p_32 = (
        2 * no_start * pump_rate
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            pump_rate + screen_rate
        )
        + 2 * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, pump_rate + screen_rate
        )
    )
    part1_p_3_15 = (
        screen_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, 2 * pump_rate
        )
        + screen_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate
        )
    )
    part1_p_3_17 = (
        2 * no_start * pump_rate * pump_rate
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            pump_rate + screen_rate, screen_rate
        )
        + 2 * pump_rate * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, pump_rate + screen_rate, screen_rate
        )
    )
    part1_p_39 = (
        2 * no_start * pump_rate * screen_rate
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            pump_rate + screen_rate, pump_rate
        )
        + 2 * screen_rate * no_start * pump_rate
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate, pump_rate
        )
        + 2 * pump_rate * screen_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, pump_rate + screen_rate, pump_rate
        )
        + 2 * screen_rate * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, 2 * pump_rate, pump_rate
        )
        + 2 * screen_rate * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate, pump_rate
        )
    )
    part1_p_3_11 = (
        2 * no_start * pump_rate * pump_rate * screen_rate
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            pump_rate + screen_rate, screen_rate, 0
        )
        + 2 * no_start * pump_rate * screen_rate * pump_rate
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            pump_rate + screen_rate, pump_rate, 0
        )
        + 2 * screen_rate * no_start * pump_rate * pump_rate
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate, pump_rate,
            0
        )
        + 2 * pump_rate * pump_rate * screen_rate
        * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, pump_rate + screen_rate, screen_rate, 0
        )
        + 2 * pump_rate * screen_rate * pump_rate
        * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, pump_rate + screen_rate, pump_rate, 0
        )
        + 2 * screen_rate * pump_rate * pump_rate
        * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            screen_rate + 2 * pump_rate, 2 * pump_rate, pump_rate, 0
        )
        + 2 * screen_rate * pump_rate * pump_rate
        * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate,
            0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate, pump_rate, 0
        )
    )
    part1_tau_15_15 = overhaul.lasts(0, screen_rate + 2 * pump_rate)
    part1_tau_15_9 = (
        2 * pump_rate * overhaul.lasts(0, screen_rate + 2 * pump_rate, pump_rate + screen_rate)
    )
    part1_tau_15_14 = screen_rate * overhaul.lasts(0, screen_rate + 2 * pump_rate, 2 * pump_rate)
    part1_tau_15_11 = (
        2 * pump_rate * pump_rate
        * overhaul.lasts(0, screen_rate + 2 * pump_rate, pump_rate + screen_rate, screen_rate)
    )
    part1_tau_15_13 = (
        2 * pump_rate * screen_rate
        * overhaul.lasts(0, screen_rate + 2 * pump_rate, pump_rate + screen_rate, pump_rate)
        + 2 * screen_rate * pump_rate
        * overhaul.lasts(0, screen_rate + 2 * pump_rate, 2 * pump_rate, pump_rate)
    )
    part1_tau_15_12 = (
        2 * pump_rate * pump_rate * screen_rate
        * overhaul.lasts(0, screen_rate + 2 * pump_rate, pump_rate + screen_rate, screen_rate, 0)
        + 2 * pump_rate * screen_rate * pump_rate
        * overhaul.lasts(0, screen_rate + 2 * pump_rate, pump_rate + screen_rate, pump_rate, 0)
        + 2 * screen_rate * pump_rate * pump_rate
        * overhaul.lasts(0, screen_rate + 2 * pump_rate, 2 * pump_rate, pump_rate, 0)
    )
    part1_p_15_3 = overhaul.ends(0, screen_rate + 2 * pump_rate)
    part1_p_15_15 = (
        2 * pump_rate * overhaul.ends(0, screen_rate + 2 * pump_rate, pump_rate + screen_rate)
    )
    part1_p_15_6 = screen_rate * overhaul.ends(0, screen_rate + 2 * pump_rate, 2 * pump_rate)
    part1_p_15_9 = (
        2 * pump_rate * pump_rate
        * overhaul.ends(0, screen_rate + 2 * pump_rate, pump_rate + screen_rate, screen_rate)
    )
    part1_p_15_14 = (
        2 * pump_rate * screen_rate
        * overhaul.ends(0, screen_rate + 2 * pump_rate, pump_rate + screen_rate, pump_rate)
        + 2 * screen_rate * pump_rate
        * overhaul.ends(0, screen_rate + 2 * pump_rate, 2 * pump_rate, pump_rate)
    )
    part1_p_15_13 = (
        2 * pump_rate * pump_rate * screen_rate
        * overhaul.ends(0, screen_rate + 2 * pump_rate, pump_rate + screen_rate, screen_rate, 0)
        + 2 * pump_rate * screen_rate * pump_rate
        * overhaul.ends(0, screen_rate + 2 * pump_rate, pump_rate + screen_rate, pump_rate, 0)
        + 2 * screen_rate * pump_rate * pump_rate
        * overhaul.ends(0, screen_rate + 2 * pump_rate, 2 * pump_rate, pump_rate, 0)
    )
    part1_tau_66 = clearing.lasts(
        0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
    )
    part1_tau_67 = (
        (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate
        )
    )
    part1_tau_68 = (
        2 * no_start * pump_rate
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            pump_rate
        )
        + 2 * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate, pump_rate
        )
    )
    part1_tau_6_10 = (
        2 * no_start * pump_rate * pump_rate
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            pump_rate, 0
        )
        + 2 * pump_rate * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate, pump_rate, 0
        )
    )
    part1_p_63 = clearing.ends(
        0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
    )
    part1_p_6_15 = (
        (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate
        )
    )
    part1_p_69 = (
        2 * no_start * pump_rate
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            pump_rate
        )
        + 2 * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate, pump_rate
        )
    )
    part1_p_6_11 = (
        2 * no_start * pump_rate * pump_rate
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            pump_rate, 0
        )
        + 2 * pump_rate * pump_rate * (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            0, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate,
            2 * pump_rate, pump_rate, 0
        )
    )
    part1_tau_99 = overhaul.lasts(0, pump_rate + screen_rate)
    part1_tau_9_11 = pump_rate * overhaul.lasts(0, pump_rate + screen_rate, screen_rate)
    part1_tau_9_13 = screen_rate * overhaul.lasts(0, pump_rate + screen_rate, pump_rate)
    part1_tau_9_12 = (
        pump_rate * screen_rate * overhaul.lasts(0, pump_rate + screen_rate, screen_rate, 0)
        + screen_rate * pump_rate * overhaul.lasts(0, pump_rate + screen_rate, pump_rate, 0)
    )
    part1_p_9_15 = overhaul.ends(0, pump_rate + screen_rate)
    part1_p_99 = pump_rate * overhaul.ends(0, pump_rate + screen_rate, screen_rate)
    part1_p_9_14 = screen_rate * overhaul.ends(0, pump_rate + screen_rate, pump_rate)
    part1_p_9_13 = (
        pump_rate * screen_rate * overhaul.ends(0, pump_rate + screen_rate, screen_rate, 0)
        + screen_rate * pump_rate * overhaul.ends(0, pump_rate + screen_rate, pump_rate, 0)
    )
    part1_tau_14_14 = overhaul.lasts(0, 2 * pump_rate)
    part1_tau_14_13 = 2 * pump_rate * overhaul.lasts(0, 2 * pump_rate, pump_rate)
    part1_tau_14_12 = 2 * pump_rate * pump_rate * overhaul.lasts(0, 2 * pump_rate, pump_rate, 0)
    part1_p_14_6 = overhaul.ends(0, 2 * pump_rate)
    part1_p_14_14 = 2 * pump_rate * overhaul.ends(0, 2 * pump_rate, pump_rate)
    part1_p_14_13 = 2 * pump_rate * pump_rate * overhaul.ends(0, 2 * pump_rate, pump_rate, 0)
    part1_tau_13_13 = overhaul.lasts(0, pump_rate)
    part1_tau_13_12 = pump_rate * overhaul.lasts(0, pump_rate, 0)
    part1_p_13_14 = overhaul.ends(0, pump_rate)
    part1_p_13_13 = pump_rate * overhaul.ends(0, pump_rate, 0)
    part1_tau_17_17 = overhaul.lasts(0, 2 * screen_rate)
    part1_tau_17_11 = 2 * screen_rate * overhaul.lasts(0, 2 * screen_rate, screen_rate)
    part1_tau_17_12 = (
        2 * screen_rate * screen_rate * overhaul.lasts(0, 2 * screen_rate, screen_rate, 0)
    )
    part1_p_17_2 = overhaul.ends(0, 2 * screen_rate)
    part1_p_17_9 = 2 * screen_rate * overhaul.ends(0, 2 * screen_rate, screen_rate)
    part1_p_17_13 = (
        2 * screen_rate * screen_rate * overhaul.ends(0, 2 * screen_rate, screen_rate, 0)
    )
    part1_tau_11_11 = overhaul.lasts(0, screen_rate)
    part1_tau_11_12 = screen_rate * overhaul.lasts(0, screen_rate, 0)
    part1_p_11_9 = overhaul.ends(0, screen_rate)
    part1_p_11_13 = screen_rate * overhaul.ends(0, screen_rate, 0)
    part1_c_prime_3_17 = part1_p_3_17 / (part1_p_17_2 + part1_p_17_9 + part1_p_17_13)
    part1_r_prime_11 = 1 / (part1_p_11_9 + part1_p_11_13)
    part1_c_prime_6_11 = part1_p_6_11 * part1_r_prime_11
    part1_c_prime_3_11 = part1_p_3_11 * part1_r_prime_11
    del part1_p_3_17, part1_p_6_11, part1_p_3_11, part1_r_prime_11
    part1_r_prime_13 = 1 / part1_p_13_14
    part1_c_prime_14_13 = part1_p_14_13 * part1_r_prime_13
    part1_c_prime_2_13 = part1_p_2_13 * part1_r_prime_13
    part1_c_prime_1_13 = part1_p_1_13 * part1_r_prime_13
    part1_c_prime_9_13 = part1_p_9_13 * part1_r_prime_13
    part1_c_prime_15_13 = part1_p_15_13 * part1_r_prime_13
    part1_c_prime_3_13 = (
        (part1_c_prime_3_17 * part1_p_17_13 + part1_c_prime_3_11 * part1_p_11_13) * part1_r_prime_13
    )
    part1_c_prime_6_13 = part1_c_prime_6_11 * part1_p_11_13 * part1_r_prime_13
    part1_r_prime_14 = 1 / part1_p_14_6
    part1_c_prime_2_14 = (part1_p_2_14 + part1_c_prime_2_13 * part1_p_13_14) * part1_r_prime_14
    part1_c_prime_1_14 = (part1_p_1_14 + part1_c_prime_1_13 * part1_p_13_14) * part1_r_prime_14
    part1_c_prime_9_14 = (part1_p_9_14 + part1_c_prime_9_13 * part1_p_13_14) * part1_r_prime_14
    part1_c_prime_15_14 = (part1_p_15_14 + part1_c_prime_15_13 * part1_p_13_14) * part1_r_prime_14
    part1_c_prime_3_14 = part1_c_prime_3_13 * part1_p_13_14 * part1_r_prime_14
    part1_c_prime_6_14 = part1_c_prime_6_13 * part1_p_13_14 * part1_r_prime_14
    part1_w_prime_26 = part1_c_prime_2_14 * part1_p_14_6
    part1_r_prime_2 = 1 / (part1_p_21 + part1_p_2_15 + part1_p_29 + part1_w_prime_26)
    part1_c_prime_02 = 2 * no_start * pump_rate * part1_r_prime_2
    part1_c_prime_12 = part1_p_12 * part1_r_prime_2
    part1_c_prime_32 = (part1_p_32 + part1_c_prime_3_17 * part1_p_17_2) * part1_r_prime_2
    del part1_r_prime_13, part1_r_prime_14, part1_p_32, part1_r_prime_2
    part1_w_prime_1_15 = part1_p_1_15 + part1_c_prime_12 * part1_p_2_15
    part1_w_prime_16 = (
        part1_p_16 + part1_c_prime_1_14 * part1_p_14_6 + part1_c_prime_12 * part1_w_prime_26
    )
    part1_w_prime_19 = part1_p_19 + part1_c_prime_12 * part1_p_29
    part1_r_prime_1 = 1 / (
        part1_p_10 + part1_p_13 + part1_w_prime_1_15 + part1_w_prime_16 + part1_w_prime_19
    )
    part1_c_prime_01 = (
        (0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + part1_c_prime_02 * part1_p_21)
        * part1_r_prime_1
    )
    part1_c_prime_31 = (part1_p_31 + part1_c_prime_32 * part1_p_21) * part1_r_prime_1
    part1_w_prime_96 = part1_c_prime_9_14 * part1_p_14_6
    part1_r_prime_9 = 1 / (part1_p_9_15 + part1_w_prime_96)
    part1_c_prime_15_9 = part1_p_15_9 * part1_r_prime_9
    part1_c_prime_69 = (part1_p_69 + part1_c_prime_6_11 * part1_p_11_9) * part1_r_prime_9
    part1_c_prime_39 = (
        (
            part1_p_39 + part1_c_prime_3_17 * part1_p_17_9 + part1_c_prime_3_11 * part1_p_11_9
            + part1_c_prime_32 * part1_p_29 + part1_c_prime_31 * part1_w_prime_19
        )
        * part1_r_prime_9
    )
    del part1_p_31, part1_r_prime_1, part1_p_69, part1_p_39
    part1_c_prime_09 = (
        (part1_c_prime_02 * part1_p_29 + part1_c_prime_01 * part1_w_prime_19) * part1_r_prime_9
    )
    part1_w_prime_15_6 = (
        part1_p_15_6 + part1_c_prime_15_14 * part1_p_14_6 + part1_c_prime_15_9 * part1_w_prime_96
    )
    part1_r_prime_15 = 1 / (part1_p_15_3 + part1_w_prime_15_6)
    part1_c_prime_6_15 = (part1_p_6_15 + part1_c_prime_69 * part1_p_9_15) * part1_r_prime_15
    part1_c_prime_3_15 = (
        (
            part1_p_3_15 + part1_c_prime_32 * part1_p_2_15 + part1_c_prime_31 * part1_w_prime_1_15
            + part1_c_prime_39 * part1_p_9_15
        )
        * part1_r_prime_15
    )
    del part1_w_prime_19, part1_r_prime_9, part1_p_6_15, part1_p_3_15
    part1_c_prime_0_15 = (
        (
            part1_c_prime_02 * part1_p_2_15 + part1_c_prime_01 * part1_w_prime_1_15
            + part1_c_prime_09 * part1_p_9_15
        )
        * part1_r_prime_15
    )
    part1_w_prime_63 = part1_p_63 + part1_c_prime_6_15 * part1_p_15_3
    part1_r_prime_6 = 1 / part1_w_prime_63
    part1_c_prime_36 = (
        (
            part1_c_prime_3_14 * part1_p_14_6 + part1_c_prime_32 * part1_w_prime_26
            + part1_c_prime_31 * part1_w_prime_16 + part1_c_prime_39 * part1_w_prime_96
            + part1_c_prime_3_15 * part1_w_prime_15_6
        )
        * part1_r_prime_6
    )
    part1_c_prime_06 = (
        (
            part1_c_prime_02 * part1_w_prime_26 + part1_c_prime_01 * part1_w_prime_16
            + part1_c_prime_09 * part1_w_prime_96 + part1_c_prime_0_15 * part1_w_prime_15_6
        )
        * part1_r_prime_6
    )
    del part1_w_prime_1_15, part1_r_prime_15, part1_p_63, part1_w_prime_26
    del part1_w_prime_16, part1_w_prime_96, part1_w_prime_15_6, part1_r_prime_6
    part1_c_prime_03 = (
        (
            2 * screen_rate + part1_c_prime_01 * part1_p_13 + part1_c_prime_0_15 * part1_p_15_3
            + part1_c_prime_06 * part1_w_prime_63
        )
        / (part1_p_30 + part1_c_prime_31 * part1_p_10)
    )
    part1_v_6 = part1_c_prime_03 * part1_c_prime_36 + part1_c_prime_06
    del part1_p_30, part1_w_prime_63, part1_c_prime_36, part1_c_prime_06
    part1_v_15 = (
        part1_v_6 * part1_c_prime_6_15 + part1_c_prime_03 * part1_c_prime_3_15 + part1_c_prime_0_15
    )
    part1_v_9 = (
        part1_v_15 * part1_c_prime_15_9 + part1_v_6 * part1_c_prime_69
        + part1_c_prime_03 * part1_c_prime_39 + part1_c_prime_09
    )
    del part1_c_prime_6_15, part1_c_prime_3_15, part1_c_prime_0_15, part1_c_prime_15_9
    part1_v_1 = part1_c_prime_01 + part1_c_prime_03 * part1_c_prime_31
    del part1_c_prime_69, part1_c_prime_39, part1_c_prime_09, part1_c_prime_01
    part1_v_2 = (
        part1_c_prime_02 + part1_v_1 * part1_c_prime_12 + part1_c_prime_03 * part1_c_prime_32
    )
    del part1_c_prime_31, part1_c_prime_02, part1_c_prime_12, part1_c_prime_32
    part1_v_14 = (
        part1_v_2 * part1_c_prime_2_14 + part1_v_1 * part1_c_prime_1_14
        + part1_v_9 * part1_c_prime_9_14 + part1_v_15 * part1_c_prime_15_14
        + part1_c_prime_03 * part1_c_prime_3_14 + part1_v_6 * part1_c_prime_6_14
    )
    del part1_c_prime_2_14, part1_c_prime_1_14, part1_c_prime_9_14, part1_c_prime_15_14
    part1_v_13 = (
        part1_v_14 * part1_c_prime_14_13 + part1_v_2 * part1_c_prime_2_13
        + part1_v_1 * part1_c_prime_1_13 + part1_v_9 * part1_c_prime_9_13
        + part1_v_15 * part1_c_prime_15_13 + part1_c_prime_03 * part1_c_prime_3_13
        + part1_v_6 * part1_c_prime_6_13
    )
    del part1_c_prime_3_14, part1_c_prime_6_14, part1_c_prime_14_13, part1_c_prime_2_13
    del part1_c_prime_1_13, part1_c_prime_9_13, part1_c_prime_15_13, part1_c_prime_3_13
    part1_v_11 = part1_v_6 * part1_c_prime_6_11 + part1_c_prime_03 * part1_c_prime_3_11
    part1_v_17 = part1_c_prime_03 * part1_c_prime_3_17
    del part1_c_prime_6_13, part1_c_prime_6_11, part1_c_prime_3_11, part1_c_prime_3_17
    part1_x_1 = part1_v_1 * part1_tau_11
    part1_x_2 = part1_v_1 * part1_tau_12 + part1_v_2 * part1_tau_22
    part1_x_15 = part1_v_1 * part1_tau_1_15 + part1_v_15 * part1_tau_15_15
    del part1_tau_11, part1_tau_12, part1_tau_22, part1_tau_1_15
    part1_x_17 = (
        part1_v_1 * part1_tau_1_17 + part1_v_2 * part1_tau_2_17 + part1_v_17 * part1_tau_17_17
    )
    del part1_tau_15_15, part1_tau_1_17, part1_tau_2_17, part1_tau_17_17
    part1_x_9 = (
        part1_v_1 * part1_tau_19 + part1_v_2 * part1_tau_29 + part1_v_15 * part1_tau_15_9
        + part1_v_9 * part1_tau_99
    )
    del part1_tau_19, part1_tau_29, part1_tau_15_9, part1_tau_99
    part1_x_14 = (
        part1_v_1 * part1_tau_1_14 + part1_v_15 * part1_tau_15_14 + part1_v_14 * part1_tau_14_14
    )
    part1_x_11 = (
        part1_v_1 * part1_tau_1_11 + part1_v_2 * part1_tau_2_11 + part1_v_15 * part1_tau_15_11
        + part1_v_9 * part1_tau_9_11 + part1_v_17 * part1_tau_17_11 + part1_v_11 * part1_tau_11_11
    )
    del part1_tau_1_14, part1_tau_15_14, part1_tau_14_14, part1_tau_1_11
    del part1_tau_2_11, part1_tau_15_11, part1_tau_9_11, part1_tau_17_11
    part1_x_13 = (
        part1_v_1 * part1_tau_1_13 + part1_v_2 * part1_tau_2_13 + part1_v_15 * part1_tau_15_13
        + part1_v_9 * part1_tau_9_13 + part1_v_14 * part1_tau_14_13 + part1_v_13 * part1_tau_13_13
    )
    del part1_tau_11_11, part1_tau_1_13, part1_tau_2_13, part1_tau_15_13
    part1_x_12 = (
        part1_v_1 * part1_tau_1_12 + part1_v_2 * part1_tau_2_12 + part1_v_15 * part1_tau_15_12
        + part1_v_9 * part1_tau_9_12 + part1_v_14 * part1_tau_14_12 + part1_v_13 * part1_tau_13_12
        + part1_v_17 * part1_tau_17_12 + part1_v_11 * part1_tau_11_12
    )
    del part1_tau_9_13, part1_tau_14_13, part1_tau_13_13, part1_tau_1_12
    del part1_tau_2_12, part1_tau_15_12, part1_tau_9_12, part1_tau_14_12
    part1_x_3 = part1_c_prime_03 * part1_tau_33
    del part1_tau_13_12, part1_tau_17_12, part1_tau_11_12, part1_tau_33
    part1_x_4 = part1_c_prime_03 * part1_tau_34
    part1_x_5 = part1_c_prime_03 * part1_tau_35
    part1_x_6 = part1_c_prime_03 * part1_tau_36 + part1_v_6 * part1_tau_66
    del part1_tau_34, part1_tau_35, part1_tau_36, part1_tau_66
    part1_x_7 = part1_c_prime_03 * part1_tau_37 + part1_v_6 * part1_tau_67
    part1_x_16 = part1_c_prime_03 * part1_tau_3_16
    part1_x_8 = part1_c_prime_03 * part1_tau_38 + part1_v_6 * part1_tau_68
    del part1_tau_37, part1_tau_67, part1_tau_3_16, part1_tau_38
    part1_x_10 = part1_c_prime_03 * part1_tau_3_10 + part1_v_6 * part1_tau_6_10
    del part1_tau_68, part1_tau_3_10, part1_tau_6_10, part1_c_prime_03
    part1_cycle_0 = (
        part1_x_1 + part1_x_2 + part1_x_15 + part1_x_17 + part1_x_9 + part1_x_14 + part1_x_11
        + part1_x_13 + part1_x_12 + part1_x_3 + part1_x_4 + part1_x_5 + part1_x_6 + part1_x_7
        + part1_x_16 + part1_x_8 + part1_x_10 + 1
    )
    part1_pi_0 = 1 / part1_cycle_0
    part1_pi_1 = part1_x_1 * part1_pi_0
    part1_pi_2 = part1_x_2 * part1_pi_0
    del part1_v_6, part1_cycle_0, part1_x_1, part1_x_2
    part1_pi_15 = part1_x_15 * part1_pi_0
    part1_pi_17 = part1_x_17 * part1_pi_0
    part1_pi_9 = part1_x_9 * part1_pi_0
    part1_pi_14 = part1_x_14 * part1_pi_0
    del part1_x_15, part1_x_17, part1_x_9, part1_x_14
    part1_pi_11 = part1_x_11 * part1_pi_0
    part1_pi_13 = part1_x_13 * part1_pi_0
    part1_pi_12 = part1_x_12 * part1_pi_0
    part1_pi_3 = part1_x_3 * part1_pi_0
    del part1_x_11, part1_x_13, part1_x_12, part1_x_3
    part1_pi_4 = part1_x_4 * part1_pi_0
    part1_pi_5 = part1_x_5 * part1_pi_0
    part1_pi_6 = part1_x_6 * part1_pi_0
    part1_pi_7 = part1_x_7 * part1_pi_0
    del part1_x_4, part1_x_5, part1_x_6, part1_x_7
    part1_pi_16 = part1_x_16 * part1_pi_0
    part1_pi_8 = part1_x_8 * part1_pi_0
    part1_pi_10 = part1_x_10 * part1_pi_0
    part1_nu_1 = (
        2 * no_start * pump_rate * part1_pi_0 + 2 * pump_rate * part1_pi_1
        + 2 * no_start * pump_rate * part1_pi_3 + screen_rate * part1_pi_3
        + 2 * pump_rate * part1_pi_4 + screen_rate * part1_pi_4 + 2 * pump_rate * part1_pi_15
        + screen_rate * part1_pi_15
    )
    part1_phi_1 = part1_v_1 * part1_p_10 * part1_pi_0
    del part1_x_16, part1_x_8, part1_x_10, part1_p_10
    part1_phi_2 = (part1_v_1 * part1_p_11 + part1_v_2 * part1_p_21) * part1_pi_0
    part1_phi_9 = (
        (
            part1_v_1 * part1_p_1_15 + part1_v_2 * part1_p_2_15 + part1_v_15 * part1_p_15_15
            + part1_v_9 * part1_p_9_15
        )
        * part1_pi_0
    )
    del part1_p_11, part1_p_21, part1_p_1_15, part1_p_2_15
    part1_phi_11 = (
        (
            part1_v_1 * part1_p_19 + part1_v_2 * part1_p_29 + part1_v_15 * part1_p_15_9
            + part1_v_9 * part1_p_99 + part1_v_17 * part1_p_17_9 + part1_v_11 * part1_p_11_9
        )
        * part1_pi_0
    )
    del part1_p_15_15, part1_p_9_15, part1_p_19, part1_p_29
    del part1_p_15_9, part1_p_99, part1_p_17_9, part1_p_11_9
    part1_phi_12 = (
        (
            part1_v_1 * part1_p_1_13 + part1_v_2 * part1_p_2_13 + part1_v_15 * part1_p_15_13
            + part1_v_9 * part1_p_9_13 + part1_v_14 * part1_p_14_13 + part1_v_13 * part1_p_13_13
            + part1_v_17 * part1_p_17_13 + part1_v_11 * part1_p_11_13
        )
        * part1_pi_0
    )
    del part1_p_1_13, part1_p_2_13, part1_p_15_13, part1_p_9_13
    del part1_p_14_13, part1_p_13_13, part1_p_17_13, part1_p_11_13
    part1_phi_13 = (
        (
            part1_v_1 * part1_p_1_14 + part1_v_2 * part1_p_2_14 + part1_v_15 * part1_p_15_14
            + part1_v_9 * part1_p_9_14 + part1_v_14 * part1_p_14_14 + part1_v_13 * part1_p_13_14
        )
        * part1_pi_0
    )
    del part1_v_11, part1_p_1_14, part1_p_2_14, part1_p_15_14
    del part1_p_9_14, part1_p_14_14, part1_p_13_14, part1_v_9
    part1_phi_14 = (
        (part1_v_1 * part1_p_16 + part1_v_15 * part1_p_15_6 + part1_v_14 * part1_p_14_6)
        * part1_pi_0
    )
    del part1_v_13, part1_p_16, part1_p_15_6, part1_p_14_6
    part1_phi_15 = (part1_v_1 * part1_p_13 + part1_v_15 * part1_p_15_3) * part1_pi_0
    del part1_v_14, part1_p_13, part1_p_15_3, part1_v_15
    part1_phi_17 = (
        (part1_v_1 * part1_p_12 + part1_v_2 * part1_p_22 + part1_v_17 * part1_p_17_2) * part1_pi_0
    )
    del part1_p_12, part1_p_22, part1_p_17_2, part1_v_1
    part1_nu_2 = (
        part1_phi_1 + part1_phi_2 + part1_phi_9 + part1_phi_11 + part1_phi_12 + part1_phi_13
        + part1_phi_14 + part1_phi_15 + part1_phi_17
    )
    del part1_v_2, part1_v_17, part1_phi_1, part1_phi_2
    del part1_phi_9, part1_phi_11, part1_phi_12, part1_phi_13
    P_1_1 = part1_pi_0 + part1_pi_1 + part1_pi_3 + part1_pi_4 + part1_pi_15
    del part1_phi_14, part1_phi_15, part1_phi_17, part1_pi_0
    P_1_2 = (
        part1_pi_2 + part1_pi_5 + part1_pi_6 + part1_pi_7 + part1_pi_8 + part1_pi_9 + part1_pi_10
        + part1_pi_11 + part1_pi_12 + part1_pi_13 + part1_pi_14 + part1_pi_16 + part1_pi_17
    )
    w_1_1 = part1_nu_1
    P_1_3 = part1_pi_2 + part1_pi_5 + part1_pi_9
    P_1_4 = (
        part1_pi_1 + part1_pi_2 + part1_pi_3 + part1_pi_4 + part1_pi_5 + part1_pi_6 + part1_pi_7
        + part1_pi_8 + part1_pi_9 + part1_pi_10 + part1_pi_11 + part1_pi_12 + part1_pi_13
        + part1_pi_14 + part1_pi_15 + part1_pi_16 + part1_pi_17
    )
    del part1_nu_1, part1_pi_1, part1_pi_2, part1_pi_15
    del part1_pi_17, part1_pi_9, part1_pi_14, part1_pi_11
    del part1_pi_13, part1_pi_12, part1_pi_3, part1_pi_4
    del part1_pi_5, part1_pi_6, part1_pi_7, part1_pi_16
    w_1_2 = part1_nu_2
    part2_mu_1 = exchange.lasts(0, 0)
    part2_x_1 = valve_rate * part2_mu_1
    del part1_pi_8, part1_pi_10, part1_nu_2, part2_mu_1
    part2_cycle_0 = part2_x_1 + 1
    part2_pi_0 = 1 / part2_cycle_0
    part2_pi_1 = part2_x_1 * part2_pi_0
    part2_nu_1 = valve_rate * part2_pi_0
    P_2_1 = part2_pi_0
    P_2_2 = part2_pi_1
    del part2_cycle_0, part2_x_1, part2_pi_0, part2_pi_1
    w_2_1 = part2_nu_1
    branch_b_1 = 100 * P_2_1
    branch_b_2 = 50 * P_2_1
    availability = P_1_1 * P_2_1
    unavailability = P_1_1 * P_2_2 + P_1_2
    failure_frequency = P_1_1 * w_2_1 + w_1_1 * P_2_1
    del part2_nu_1, P_1_2, P_2_2, w_1_1
    delivery = P_1_1 * branch_b_1 + P_1_3 * branch_b_2
    del P_2_1, w_2_1, P_1_1, P_1_3
    workload = P_1_4
    overhauls = w_1_2
    del branch_b_1, branch_b_2, P_1_4, w_1_2
    return rt.Occupancy(
        (availability, unavailability), failure_frequency,
        {"delivery": delivery, "workload": workload, "overhauls": overhauls}
    )


@_module.time_in
def availability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time up."""
    return pi["all working"]


@_module.time_in
def unavailability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time down."""
    return pi["down"]


@_module.combination("unavailability", "failure_frequency")
def mean_down_time(unavailability: rt.Quantity, failure_frequency: rt.Quantity) -> rt.Quantity:
    """The long-run mean length of an outage."""
    return unavailability / failure_frequency


@_module.rate_of
def delivery(nu: rt.ByName) -> rt.Quantity:
    """mean flow, in litres a second"""
    return nu["delivery"]


@_module.rate_of
def workload(nu: rt.ByName) -> rt.Quantity:
    """mean number of fitters at work"""
    return nu["workload"]


@_module.rate_of
def overhauls(nu: rt.ByName) -> rt.Quantity:
    """pump overhauls per hour"""
    return nu["overhauls"]


@_module.combination("fitter_count", "overhauls", "pump_count", "unavailability", accumulates=True)
def cost(
    fitter_count: rt.Quantity, overhauls: rt.Quantity, pump_count: rt.Quantity,
    unavailability: rt.Quantity
) -> rt.Quantity:
    """cost per hour"""
    return 2 * fitter_count + 3000 * overhauls + 20000 * unavailability + 0.8 * pump_count


@_module.formula(
    "passage", "pump_rate", "no_start", "overhaul", "screen_rate", "clearing", "valve_rate",
    starts=("all working",), width=33
)
def reliability_transform(
    s: rt.Quantity, pump_rate: rt.Quantity, no_start: rt.Quantity, overhaul: rt.Law,
    screen_rate: rt.Quantity, clearing: rt.Law, valve_rate: rt.Quantity
) -> rt.Passage:
    """The transforms of the reliability and the unreliability from state all working."""
    # From pumps: 1 in repair: mean time in pumps: 1 in repair, discounted.
    tau_11_s = overhaul.lasts(s, valve_rate + 2 * pump_rate + 2 * screen_rate)
    # From pumps: 1 in repair: mean time in pumps: 1 in repair; screens: 1 queued, discounted.
    tau_1_11_s = (
        2 * screen_rate
        * overhaul.lasts(
            s, valve_rate + 2 * pump_rate + 2 * screen_rate,
            screen_rate + valve_rate + 2 * pump_rate
        )
    )
    # Mean time from pumps: 1 in repair to a regeneration, discounted.
    M_1_s = tau_11_s + tau_1_11_s
    # Chance of all working next after pumps: 1 in repair, discounted.
    q_10_s = overhaul.ends(s, valve_rate + 2 * pump_rate + 2 * screen_rate)
    # Chance of pumps: 1 in repair, 1 queued (down) next after pumps: 1 in repair, discounted.
    q_12_s = 2 * pump_rate * tau_11_s
    # Chance of pumps: 1 in repair; valve in repair (down) next after pumps: 1 in repair,
    # discounted.
    q_1_12_s = valve_rate * tau_11_s
    # Chance of screens: 1 in repair next after pumps: 1 in repair, discounted.
    q_13_s = (
        2 * screen_rate
        * overhaul.ends(
            s, valve_rate + 2 * pump_rate + 2 * screen_rate,
            screen_rate + valve_rate + 2 * pump_rate
        )
    )
    # Chance of pumps: 1 in repair, 1 queued; screens: 1 queued; fitters takes pumps then screens
    # (down) next after pumps: 1 in repair, discounted.
    q_1_13_s = 2 * pump_rate * tau_1_11_s
    # Chance of pumps: 1 in repair; screens: 2 queued (down) next after pumps: 1 in repair,
    # discounted.
    q_1_14_s = screen_rate * tau_1_11_s
    # Chance of pumps: 1 in repair; screens: 1 queued; valve in repair (down) next after pumps: 1
    # in repair, discounted.
    q_1_15_s = valve_rate * tau_1_11_s
    # From screens: 1 in repair: mean time in screens: 1 in repair, discounted.
    tau_33_s = clearing.lasts(
        s, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate + screen_rate
        + valve_rate
    )
    # From screens: 1 in repair: mean time in pumps: 1 queued; screens: 1 in repair, discounted.
    tau_35_s = (
        (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.lasts(
            s, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate + valve_rate,
            screen_rate + valve_rate + 2 * pump_rate
        )
    )
    # Mean time from screens: 1 in repair to a regeneration, discounted.
    M_3_s = tau_33_s + tau_35_s
    # Chance of all working next after screens: 1 in repair, discounted.
    q_30_s = clearing.ends(
        s, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate + screen_rate
        + valve_rate
    )
    # Chance of pumps: 2 queued; screens: 1 in repair (down) next after screens: 1 in repair,
    # discounted.
    q_36_s = 2 * no_start * pump_rate * tau_33_s + 2 * pump_rate * tau_35_s
    # Chance of screens: 1 in repair, 1 queued (down) next after screens: 1 in repair,
    # discounted.
    q_37_s = screen_rate * tau_33_s
    # Chance of screens: 1 in repair; valve in repair (down) next after screens: 1 in repair,
    # discounted.
    q_38_s = valve_rate * tau_33_s
    # Chance of pumps: 1 in repair next after screens: 1 in repair, discounted.
    q_31_s = (
        (0.1 * pump_rate + 2 * pump_rate * (1 - no_start))
        * clearing.ends(
            s, 0.1 * pump_rate + 2 * pump_rate * (1 - no_start) + 2 * no_start * pump_rate
            + screen_rate + valve_rate,
            screen_rate + valve_rate + 2 * pump_rate
        )
    )
    # Chance of pumps: 1 queued; screens: 1 in repair, 1 queued; fitters takes pumps then screens
    # (down) next after screens: 1 in repair, discounted.
    q_39_s = screen_rate * tau_35_s
    # Chance of pumps: 1 queued; screens: 1 in repair; valve in repair (down) next after screens:
    # 1 in repair, discounted.
    q_3_10_s = valve_rate * tau_35_s
    # From pumps: 1 in repair to failure, by any route so far.
    f_1_s = q_12_s + q_1_12_s + q_1_13_s + q_1_14_s + q_1_15_s
    # Eliminate pumps: 1 in repair: one over its ways out.
    r_1_s = 1 / (q_10_s + f_1_s + q_13_s + s * M_1_s)
    # Eliminate pumps: 1 in repair: way in from all working over ways out.
    c_01_s = (0.1 * pump_rate + 2 * pump_rate * (1 - no_start)) * r_1_s
    # Eliminate pumps: 1 in repair: way in from screens: 1 in repair over ways out.
    c_31_s = q_31_s * r_1_s
    # Time from screens: 1 in repair, eliminated states included.
    m_3_s = M_3_s + c_31_s * M_1_s
    # From screens: 1 in repair to failure, by any route so far.
    f_3_s = q_36_s + q_37_s + q_38_s + q_39_s + q_3_10_s + c_31_s * f_1_s
    # Eliminate screens: 1 in repair: way in from all working over ways out.
    c_03_s = (2 * screen_rate + c_01_s * q_13_s) / (q_30_s + c_31_s * q_10_s + f_3_s + s * m_3_s)
    # Time from all working, eliminated states included.
    m_0_s = c_01_s * M_1_s + c_03_s * m_3_s + 1
    # From all working to failure, by any route so far.
    f_0_s = 2 * no_start * pump_rate + valve_rate + c_01_s * f_1_s + c_03_s * f_3_s
    # Only all working is left: one over the sum of its ways out.
    r_0_s = 1 / (f_0_s + s * m_0_s)
    # The discounted time before failure.
    reliability_transform = m_0_s * r_0_s
    # The transform of the time to failure, over s.
    unreliability_transform = f_0_s * r_0_s / s
    return rt.Passage(reliability_transform, unreliability_transform)


# These come from the formulas above where there are any, and else from the state table.
time_to_failure_variance = _module.solved("time_to_failure_variance")
reliability = _module.solved("reliability")
unreliability = _module.solved("unreliability")
mission_time = _module.solved("mission_time")
failure_frequency = _module.solved("failure_frequency")
point_availability = _module.solved("point_availability")
point_unavailability = _module.solved("point_unavailability")
interval_availability = _module.solved("interval_availability")
interval_unavailability = _module.solved("interval_unavailability")
interval_failure_frequency = _module.solved("interval_failure_frequency")
downtime_exceedance = _module.solved("downtime_exceedance")
downtime_quantile = _module.solved("downtime_quantile")
state_probabilities = _module.solved("state_probabilities")
cumulative_delivery = _module.solved("cumulative_delivery")
cumulative_workload = _module.solved("cumulative_workload")
cumulative_overhauls = _module.solved("cumulative_overhauls")
cumulative_cost = _module.solved("cumulative_cost")


_PREMISES = rt.ComponentSystem(
    name="pumping_station",
    title="pumping_station",
    initial="all working",
    equipment=rt.Equipment(
        up=("and", (">=", "pumps", 2), "screens", "valve"),
        components=(
            rt.Component(
                name="pumps", count="pump_count", active=2, failure_rate="pump_rate",
                standby_failure_rate=("*", rt.Fraction("0.1"), "pump_rate"),
                start_failure_probability="no_start", repair="overhaul", crew="fitters"
            ),
            rt.Component(
                name="screens", count=2, failure_rate="screen_rate", repair="clearing",
                crew="fitters"
            ),
            rt.Component(name="valve", failure_rate="valve_rate", repair="exchange")
        ),
        crews=(rt.Crew(name="fitters", size="fitter_count", order="priority"),),
        measures={
            "delivery": rt.Mean(term=("*", 50, ("min", 2, "pumps"), ("and", "screens", "valve"))),
            "workload": rt.Mean(term="fitters"),
            "overhauls": rt.Tally(component="pumps", event="repaired")
        }
    ),
    events=("delivery", "workload", "overhauls"),
    parameters=(
        rt.Parameter(
            "pump_count", "count", "before failure", default=3.0, meaning="pumps installed"
        ),
        rt.Parameter(
            "pump_rate", "non-negative", "before failure", default=0.0004,
            meaning="failure rate of a running pump"
        ),
        rt.Parameter(
            "no_start", "probability", "before failure", default=0.01,
            meaning="chance that a pump fails to start"
        ),
        rt.Parameter(
            "overhaul", "law", "before failure", default=gaver.Erlang(shape=3, rate=0.125)
        ),
        rt.Parameter(
            "screen_rate", "non-negative", "before failure", default=0.001,
            meaning="rate at which a screen blocks"
        ),
        rt.Parameter("clearing", "law", "before failure", default=gaver.Erlang(shape=2, rate=0.5)),
        rt.Parameter(
            "valve_rate", "non-negative", "before failure", default=5e-06,
            meaning="failure rate of the outlet valve"
        ),
        rt.Parameter(
            "exchange", "law", "before failure",
            default=gaver.Lognormal(mu=2.33116429991402, sigma=0.5545130293761912)
        ),
        rt.Parameter(
            "fitter_count", "count", "before failure", default=1.0, meaning="fitters on call"
        ),
    ),
    conditions=(
        rt.Condition(
            "rate",
            "the rate 2*pump_rate*(1 - no_start) + pump_rate/10 from 'all working' "
            "to 'pumps: 1 in repair'",
            lambda no_start, pump_rate: 0.1 * pump_rate + 2 * pump_rate * (1 - no_start),
            ("no_start", "pump_rate")
        ),
    ),
)
SYSTEM = _module.complete(_PREMISES)
