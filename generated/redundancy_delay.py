# Written by gaver. Do not edit: change the premises and generate it again.
"""Gaver's parallel system with redundancy delay.

A main unit serves, and a redundant unit takes over when it fails. While both are sound, the
redundant unit is at times delayed, and cannot take over until the delay ends. Failures and
delays come and go at constant rates. One repairman mends the units in turn, and the repair
time has any law.

The paper does not say which states are down. Here 1d and 2 are, since no unit serves in
them. The system starts in state 0.

Source: Khurodze, Kakubava and Svanidze, "Gaver's parallel system with repair and redundancy
delay", Bull. Georg. Natl. Acad. Sci. 17(4) (2023)

Parameters, all keywords. Numbers broadcast, and a function needs only those it depends on.
    main_failure_rate (alpha below): the main unit's failure rate
    standby_failure_rate (beta below): the redundant unit's failure rate
    delay_rate (lam below): the rate at which delays begin
    delay_end_rate (gamma below): the rate at which a delay ends
    repair: the law of the repair time

States.
    0: both units are sound, and the redundant one is available
    0d: both units are sound, and the redundant one is delayed
    1: one unit is under repair, and the other serves
    1d: one unit is under repair, and the other is delayed
    2: both units have failed

The default start is state 0. Each formula below is called with these keywords, as `help`
shows; its decorator checks them and passes them on.
"""

from gaver import runtime as rt

_module = rt.Module(__name__)


@_module.formula(
    "mttf", "main_failure_rate", "standby_failure_rate", "delay_rate", "delay_end_rate", "repair",
    starts=("0",), width=9
)
def mttf(
    alpha: rt.Quantity, beta: rt.Quantity, lam: rt.Quantity, gamma: rt.Quantity, repair: rt.Law
) -> rt.Quantity:
    """The mean time to failure from state 0."""
    # Mean time from 1 to a regeneration.
    mu_1 = repair.lasts(0, alpha)
    # Chance of 2 next after 1.
    p_12 = alpha * mu_1
    # Chance of 0 next after 1.
    p_10 = repair.ends(0, alpha)
    # Eliminate 0d: way in from 0 over ways out.
    c_0_0d = lam / (gamma + alpha + beta)
    # Eliminate 1: way in from 0 over ways out.
    c_01 = (alpha + beta + beta * c_0_0d) / (p_12 + p_10)
    # Time from 0, eliminated states included.
    m_0 = c_0_0d + c_01 * mu_1 + 1
    # From 0 to failure, by any route so far.
    f_0 = alpha * c_0_0d + c_01 * p_12
    # Only 0 is left: its time over its way to failure.
    return m_0 / f_0


@_module.formula(
    "long_run", "main_failure_rate", "standby_failure_rate", "delay_rate", "delay_end_rate",
    "repair", starts=("0",), width=25
)
def state_probabilities(
    alpha: rt.Quantity, beta: rt.Quantity, lam: rt.Quantity, gamma: rt.Quantity, repair: rt.Law
) -> rt.Occupancy:
    """The long-run probabilities and rates from state 0."""
    # Mean time from 1 to a regeneration.
    mu_1 = repair.lasts(0, alpha)
    # Chance of 0 next after 1.
    p_10 = repair.ends(0, alpha)
    # From 1: mean time in 2.
    tau_12 = alpha * repair.lasts(0, alpha, 0)
    # From 1d: mean time in 1d.
    tau_1d_1d = repair.lasts(0, beta + gamma)
    # From 1d: mean time in 1.
    tau_1d_1 = gamma * repair.lasts(0, beta + gamma, alpha)
    # From 1d: mean time in 2.
    tau_1d_2 = (
        beta * repair.lasts(0, beta + gamma, 0)
        + gamma * alpha * repair.lasts(0, beta + gamma, alpha, 0)
    )
    # Chance of 0d next after 1d.
    p_1d_0d = repair.ends(0, beta + gamma)
    # Chance of 0 next after 1d.
    p_1d_0 = gamma * repair.ends(0, beta + gamma, alpha)
    # Chance of 1 next after 1d.
    p_1d_1 = (
        beta * repair.ends(0, beta + gamma, 0)
        + gamma * alpha * repair.ends(0, beta + gamma, alpha, 0)
    )
    # Eliminate 1d: way in from 0d over ways out.
    c_prime_0d_1d = alpha / (p_1d_0d + p_1d_0 + p_1d_1)
    # From 0d to 1, by any route so far.
    w_prime_0d_1 = beta + c_prime_0d_1d * p_1d_1
    # Eliminate 0d: way in from 0 over ways out.
    c_prime_0_0d = lam / (gamma + c_prime_0d_1d * p_1d_0 + w_prime_0d_1)
    # Eliminate 1: way in from 0 over ways out.
    c_prime_01 = (alpha + beta + c_prime_0_0d * w_prime_0d_1) / p_10
    # The relative number of starts from 1d.
    v_1d = c_prime_0_0d * c_prime_0d_1d
    # The relative time in 1.
    x_1 = c_prime_01 * mu_1 + v_1d * tau_1d_1
    # The relative time in 2.
    x_2 = c_prime_01 * tau_12 + v_1d * tau_1d_2
    # The relative time in 1d.
    x_1d = v_1d * tau_1d_1d
    # The relative time in all these states together.
    cycle_0 = x_1 + x_2 + c_prime_0_0d + x_1d + 1
    # Long-run probability of 0.
    pi_0 = 1 / cycle_0
    # Long-run probability of 1.
    pi_1 = x_1 * pi_0
    # Long-run probability of 2.
    pi_2 = x_2 * pi_0
    # Long-run probability of 0d.
    pi_0d = c_prime_0_0d * pi_0
    # Long-run probability of 1d.
    pi_1d = x_1d * pi_0
    # The rate of moves from up to down.
    failure_frequency = alpha * pi_0d + alpha * pi_1
    return rt.Occupancy((pi_0, pi_0d, pi_1, pi_1d, pi_2), failure_frequency, {})


@_module.time_in
def availability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time up."""
    return pi["0"] + pi["0d"] + pi["1"]


@_module.time_in
def unavailability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time down."""
    return pi["1d"] + pi["2"]


@_module.combination("unavailability", "failure_frequency")
def mean_down_time(unavailability: rt.Quantity, failure_frequency: rt.Quantity) -> rt.Quantity:
    """The long-run mean length of an outage."""
    return unavailability / failure_frequency


@_module.formula(
    "passage", "main_failure_rate", "standby_failure_rate", "delay_rate", "delay_end_rate",
    "repair", starts=("0",), width=11
)
def reliability_transform(
    s: rt.Quantity, alpha: rt.Quantity, beta: rt.Quantity, lam: rt.Quantity, gamma: rt.Quantity,
    repair: rt.Law
) -> rt.Passage:
    """The transforms of the reliability and the unreliability from state 0."""
    # Mean time from 1 to a regeneration, discounted.
    M_1_s = repair.lasts(s, alpha)
    # Chance of 2 next after 1, discounted.
    q_12_s = alpha * M_1_s
    # Chance of 0 next after 1, discounted.
    q_10_s = repair.ends(s, alpha)
    # Eliminate 0d: way in from 0 over ways out.
    c_0_0d_s = lam / (gamma + alpha + beta + s)
    # Eliminate 1: way in from 0 over ways out.
    c_01_s = (alpha + beta + beta * c_0_0d_s) / (q_12_s + q_10_s + s * M_1_s)
    # Time from 0, eliminated states included.
    m_0_s = c_0_0d_s + c_01_s * M_1_s + 1
    # From 0 to failure, by any route so far.
    f_0_s = alpha * c_0_0d_s + c_01_s * q_12_s
    # Only 0 is left: one over the sum of its ways out.
    r_0_s = 1 / (f_0_s + s * m_0_s)
    # The discounted time before failure.
    reliability_transform = m_0_s * r_0_s
    # The transform of the time to failure, over s.
    unreliability_transform = f_0_s * r_0_s / s
    return rt.Passage(reliability_transform, unreliability_transform)


@_module.formula(
    "occupancy", "main_failure_rate", "standby_failure_rate", "delay_rate", "delay_end_rate",
    "repair", starts=("0",), width=28
)
def _occupancy(
    s: rt.Quantity, alpha: rt.Quantity, beta: rt.Quantity, lam: rt.Quantity, gamma: rt.Quantity,
    repair: rt.Law
) -> rt.Occupancy:
    """The transforms of the probabilities and rates at time t from state 0."""
    # Mean time from 1 to a regeneration, discounted.
    M_1_s = repair.lasts(s, alpha)
    # Chance of 0 next after 1, discounted.
    q_10_s = repair.ends(s, alpha)
    # From 1: mean time in 2, discounted.
    tau_12_s = alpha * repair.lasts(s, alpha, 0)
    # Mean time from 1 to a regeneration, discounted.
    M_prime_1_s = M_1_s + tau_12_s
    # From 1d: mean time in 1d, discounted.
    tau_1d_1d_s = repair.lasts(s, beta + gamma)
    # From 1d: mean time in 1, discounted.
    tau_1d_1_s = gamma * repair.lasts(s, beta + gamma, alpha)
    # From 1d: mean time in 2, discounted.
    tau_1d_2_s = (
        beta * repair.lasts(s, beta + gamma, 0)
        + gamma * alpha * repair.lasts(s, beta + gamma, alpha, 0)
    )
    # Mean time from 1d to a regeneration, discounted.
    M_1d_s = tau_1d_1d_s + tau_1d_1_s + tau_1d_2_s
    # Chance of 0d next after 1d, discounted.
    q_1d_0d_s = repair.ends(s, beta + gamma)
    # Chance of 0 next after 1d, discounted.
    q_1d_0_s = gamma * repair.ends(s, beta + gamma, alpha)
    # Chance of 1 next after 1d, discounted.
    q_1d_1_s = (
        beta * repair.ends(s, beta + gamma, 0)
        + gamma * alpha * repair.ends(s, beta + gamma, alpha, 0)
    )
    # Eliminate 1d: way in from 0d over ways out.
    c_prime_0d_1d_s = alpha / (q_1d_0d_s + q_1d_0_s + q_1d_1_s + s * M_1d_s)
    # Time from 0d, eliminated states included.
    m_prime_0d_s = c_prime_0d_1d_s * M_1d_s + 1
    # From 0d to 1, by any route so far.
    w_prime_0d_1_s = beta + c_prime_0d_1d_s * q_1d_1_s
    # Eliminate 0d: way in from 0 over ways out.
    c_prime_0_0d_s = lam / (gamma + c_prime_0d_1d_s * q_1d_0_s + w_prime_0d_1_s + s * m_prime_0d_s)
    # Eliminate 1: way in from 0 over ways out.
    c_prime_01_s = (alpha + beta + c_prime_0_0d_s * w_prime_0d_1_s) / (q_10_s + s * M_prime_1_s)
    # The relative number of starts from 1d.
    v_1d_s = c_prime_0_0d_s * c_prime_0d_1d_s
    # The relative time in 1.
    x_1_s = c_prime_01_s * M_1_s + v_1d_s * tau_1d_1_s
    # The relative time in 2.
    x_2_s = c_prime_01_s * tau_12_s + v_1d_s * tau_1d_2_s
    # The relative time in 1d.
    x_1d_s = v_1d_s * tau_1d_1d_s
    # The relative time in all these states together.
    cycle_0_s = x_1_s + x_2_s + c_prime_0_0d_s + x_1d_s + 1
    # Transform of the probability of 0.
    P_0_s = 1 / (s * cycle_0_s)
    # Transform of the probability of 1.
    P_1_s = x_1_s * P_0_s
    # Transform of the probability of 2.
    P_2_s = x_2_s * P_0_s
    # Transform of the probability of 0d.
    P_0d_s = c_prime_0_0d_s * P_0_s
    # Transform of the probability of 1d.
    P_1d_s = x_1d_s * P_0_s
    # Transform of the rate of moves from up to down.
    failure_rate_transform = alpha * P_0d_s + alpha * P_1_s
    return rt.Occupancy((P_0_s, P_0d_s, P_1_s, P_1d_s, P_2_s), failure_rate_transform, {})


@_module.formula(
    "residues", "main_failure_rate", "standby_failure_rate", "delay_rate", "delay_end_rate",
    "repair", width=5
)
def _residues(
    alpha: rt.Quantity, beta: rt.Quantity, lam: rt.Quantity, gamma: rt.Quantity, repair: rt.Law
) -> rt.Resolvent:
    """The poles and residues of the transforms, for rational laws."""
    # The matrix form of the law of repair.
    alpha_g, S_g, sigma_g, I_g, _ = rt.matrices(repair)
    # The phases in which each state is entered.
    entries = (("0", 1), ("0d", 1), ("1", alpha_g), ("1d", alpha_g), ("2", alpha_g))
    # The generator's blocks, by source and target.
    blocks = (
        ("0", "0d", lam), ("0", "1", rt.scaled(alpha + beta, alpha_g)), ("0d", "0", gamma),
        ("0d", "1", rt.scaled(beta, alpha_g)), ("0d", "1d", rt.scaled(alpha, alpha_g)),
        ("1", "0", sigma_g), ("1", "1", S_g), ("1", "2", rt.scaled(alpha, I_g)),
        ("1d", "0d", sigma_g), ("1d", "1", rt.scaled(gamma, I_g)), ("1d", "1d", S_g),
        ("1d", "2", rt.scaled(beta, I_g)), ("2", "1", sigma_g @ alpha_g), ("2", "2", S_g)
    )
    # The resolvent, whose poles and residues give each function of time.
    return rt.Resolvent(entries, blocks, ("1d", "2"))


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


def _moves(
    alpha: rt.Quantity, beta: rt.Quantity, lam: rt.Quantity, gamma: rt.Quantity
) -> list[rt.Move]:
    """The state table, from which whatever has no formula above is solved."""
    return [
        rt.Move("0", "1", alpha + beta),
        rt.Move("0", "0d", lam),
        rt.Move("0d", "0", gamma),
        rt.Move("0d", "1d", alpha),
        rt.Move("0d", "1", beta),
        rt.Move("1", "2", alpha),
        rt.Move("1d", "1", gamma),
        rt.Move("1d", "2", beta),
        rt.Move("1", "0", 1, after="repair"),
        rt.Move("1d", "0d", 1, after="repair"),
        rt.Move("2", "1", 1, after="repair"),
    ]


_PREMISES = rt.System(
    name="redundancy_delay",
    title="Gaver's parallel system with redundancy delay",
    initial="0",
    states=("0", "0d", "1", "1d", "2"),
    down=("1d", "2"),
    moves=_moves,
    parameters=(
        rt.Parameter(
            "main_failure_rate", "non-negative", "before failure",
            meaning="the main unit's failure rate"
        ),
        rt.Parameter(
            "standby_failure_rate", "non-negative", "before failure",
            meaning="the redundant unit's failure rate"
        ),
        rt.Parameter(
            "delay_rate", "non-negative", "before failure", meaning="the rate at which delays begin"
        ),
        rt.Parameter(
            "delay_end_rate", "non-negative", "before failure",
            meaning="the rate at which a delay ends"
        ),
        rt.Parameter("repair", "law", "before failure", meaning="the law of the repair time"),
    ),
)
SYSTEM = _module.complete(_PREMISES)
