# Written by gaver. Do not edit: change the premises and generate it again.
"""pumps.

Two cooling pumps share the load, and either can carry it alone. One fitter repairs them.

Parameters, all keywords. Numbers broadcast, and a function needs only those it depends on.
    lam: failure rate of one pump; by default 0.001
    repair: time to repair one pump; by default Weibull(shape=2.0, scale=8.0)

The default start is state both_up. Each formula below is called with these keywords, as
`help` shows; its decorator checks them and passes them on.
"""

import gaver
from gaver import runtime as rt

_module = rt.Module(__name__)


@_module.formula("mttf", "lam", "repair", starts=("both_up",), width=8)
def mttf(lam: rt.Quantity, repair: rt.Law) -> rt.Quantity:
    """The mean time to failure from state both_up."""
    # Mean time from one_failed to a regeneration.
    mu_1 = repair.lasts(0, lam)
    # Chance of both_failed next after one_failed.
    p_12 = lam * mu_1
    # Chance of both_up next after one_failed.
    p_10 = repair.ends(0, lam)
    # Eliminate one_failed: way in from both_up over ways out.
    c_01 = 2 * lam / (p_12 + p_10)
    # Time from both_up, eliminated states included.
    m_0 = c_01 * mu_1 + 1
    # From both_up to failure, by any route so far.
    f_0 = c_01 * p_12
    # Only both_up is left: its time over its way to failure.
    return m_0 / f_0


@_module.formula("long_run", "lam", "repair", starts=("both_up",), width=13)
def state_probabilities(lam: rt.Quantity, repair: rt.Law) -> rt.Occupancy:
    """The long-run probabilities and rates from state both_up."""
    # Mean time from one_failed to a regeneration.
    mu_1 = repair.lasts(0, lam)
    # Chance of both_up next after one_failed.
    p_10 = repair.ends(0, lam)
    # From one_failed: mean time in both_failed.
    tau_12 = lam * repair.lasts(0, lam, 0)
    # Eliminate one_failed: way in from both_up over ways out.
    c_prime_01 = 2 * lam / p_10
    # The relative time in one_failed.
    x_1 = c_prime_01 * mu_1
    # The relative time in both_failed.
    x_2 = c_prime_01 * tau_12
    # The relative time in all these states together.
    cycle_0 = x_1 + x_2 + 1
    # Long-run probability of both_up.
    pi_0 = 1 / cycle_0
    # Long-run probability of one_failed.
    pi_1 = x_1 * pi_0
    # Long-run probability of both_failed.
    pi_2 = x_2 * pi_0
    # Long-run rate of call_out.
    nu_1 = 2 * lam * pi_0
    # The rate of moves from up to down.
    failure_frequency = lam * pi_1
    return rt.Occupancy((pi_0, pi_1, pi_2), failure_frequency, {"call_out": nu_1})


@_module.time_in
def availability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time up."""
    return pi["both_up"] + pi["one_failed"]


@_module.time_in
def unavailability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time down."""
    return pi["both_failed"]


@_module.combination("unavailability", "failure_frequency")
def mean_down_time(unavailability: rt.Quantity, failure_frequency: rt.Quantity) -> rt.Quantity:
    """The long-run mean length of an outage."""
    return unavailability / failure_frequency


@_module.time_in
def busy(pi: rt.ByName) -> rt.Quantity:
    """fraction of time that the fitter works"""
    return pi["one_failed"] + pi["both_failed"]


@_module.rate_of
def call_outs(nu: rt.ByName) -> rt.Quantity:
    """call-outs per hour"""
    return nu["call_out"]


@_module.combination("availability", "busy", "call_outs", accumulates=True)
def profit(availability: rt.Quantity, busy: rt.Quantity, call_outs: rt.Quantity) -> rt.Quantity:
    return 1000 * availability - 200 * call_outs - 50 * busy


@_module.formula("passage", "lam", "repair", starts=("both_up",), width=10)
def reliability_transform(s: rt.Quantity, lam: rt.Quantity, repair: rt.Law) -> rt.Passage:
    """The transforms of the reliability and the unreliability from state both_up."""
    # Mean time from one_failed to a regeneration, discounted.
    M_1_s = repair.lasts(s, lam)
    # Chance of both_failed next after one_failed, discounted.
    q_12_s = lam * M_1_s
    # Chance of both_up next after one_failed, discounted.
    q_10_s = repair.ends(s, lam)
    # Eliminate one_failed: way in from both_up over ways out.
    c_01_s = 2 * lam / (q_12_s + q_10_s + s * M_1_s)
    # Time from both_up, eliminated states included.
    m_0_s = c_01_s * M_1_s + 1
    # From both_up to failure, by any route so far.
    f_0_s = c_01_s * q_12_s
    # Only both_up is left: one over the sum of its ways out.
    r_0_s = 1 / (f_0_s + s * m_0_s)
    # The discounted time before failure.
    reliability_transform = m_0_s * r_0_s
    # The transform of the time to failure, over s.
    unreliability_transform = f_0_s * r_0_s / s
    return rt.Passage(reliability_transform, unreliability_transform)


@_module.formula("occupancy", "lam", "repair", starts=("both_up",), width=14)
def _occupancy(s: rt.Quantity, lam: rt.Quantity, repair: rt.Law) -> rt.Occupancy:
    """The transforms of the probabilities and rates at time t from state both_up."""
    # Mean time from one_failed to a regeneration, discounted.
    M_1_s = repair.lasts(s, lam)
    # Chance of both_up next after one_failed, discounted.
    q_10_s = repair.ends(s, lam)
    # From one_failed: mean time in both_failed, discounted.
    tau_12_s = lam * repair.lasts(s, lam, 0)
    # Mean time from one_failed to a regeneration, discounted.
    M_prime_1_s = M_1_s + tau_12_s
    # Eliminate one_failed: way in from both_up over ways out.
    c_prime_01_s = 2 * lam / (q_10_s + s * M_prime_1_s)
    # The relative time in one_failed.
    x_1_s = c_prime_01_s * M_1_s
    # The relative time in both_failed.
    x_2_s = c_prime_01_s * tau_12_s
    # The relative time in all these states together.
    cycle_0_s = x_1_s + x_2_s + 1
    # Transform of the probability of both_up.
    P_0_s = 1 / (s * cycle_0_s)
    # Transform of the probability of one_failed.
    P_1_s = x_1_s * P_0_s
    # Transform of the probability of both_failed.
    P_2_s = x_2_s * P_0_s
    # Transform of the rate of call_out.
    nu_1_s = 2 * lam * P_0_s
    # Transform of the rate of moves from up to down.
    failure_rate_transform = lam * P_1_s
    return rt.Occupancy((P_0_s, P_1_s, P_2_s), failure_rate_transform, {"call_out": nu_1_s})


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
cumulative_busy = _module.solved("cumulative_busy")
cumulative_call_outs = _module.solved("cumulative_call_outs")
cumulative_profit = _module.solved("cumulative_profit")


def _moves(lam: rt.Quantity) -> list[rt.Move]:
    """The state table, from which whatever has no formula above is solved."""
    return [
        rt.Move("both_up", "one_failed", 2 * lam, event="call_out"),
        rt.Move("one_failed", "both_failed", lam),
        rt.Move("one_failed", "both_up", 1, after="repair"),
        rt.Move("both_failed", "one_failed", 1, after="repair"),
    ]


_PREMISES = rt.System(
    name="pumps",
    title="pumps",
    initial="both_up",
    states=("both_up", "one_failed", "both_failed"),
    down=("both_failed",),
    moves=_moves,
    events=("call_out",),
    parameters=(
        rt.Parameter(
            "lam", "non-negative", "before failure", default=0.001,
            meaning="failure rate of one pump"
        ),
        rt.Parameter(
            "repair", "law", "before failure", default=gaver.Weibull(shape=2.0, scale=8.0),
            meaning="time to repair one pump"
        ),
    ),
)
SYSTEM = _module.complete(_PREMISES)
