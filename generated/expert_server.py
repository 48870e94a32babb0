# Written by gaver. Do not edit: change the premises and generate it again.
"""A parallel system with an expert server.

Two identical units work in parallel, and each fails at a constant rate. An ordinary server
repairs a failed unit, but gives up at a constant rate and inspects it. The unit is then
replaced, or repaired by an expert. The four times have any laws, and one unit is attended at
a time. The system starts in S0, and is down in S5 to S11.

Work continues when the second unit fails, as the paper's text says.

Source: Malik and Gitanjali, "Reliability measures of a parallel system with repair by an
expert server subject to maximum repair and inspection times of ordinary server", IJMA 5(1)
(2014)

Parameters, all keywords. Numbers broadcast, and a function needs only those it depends on.
    failure_rate (lam below): the failure rate of each unit
    timeout_rate (alpha_0 below): the rate at which a repair is given up
    replace_probability (a below): the chance that inspection finds no cure
    repair: the law of the ordinary repair time
    inspection: the law of the inspection time
    replacement: the law of the replacement time
    expert_repair: the law of the expert's repair time
    revenue: the revenue per unit of up time
    repair_cost: the cost per unit time of ordinary repair
    replacement_time_cost: the cost per unit time of replacement
    expert_cost: the cost per unit time of the expert's repair
    inspection_cost: the cost per unit time of inspection
    visit_cost: the cost of a visit by the ordinary server
    expert_visit_cost: the cost of a visit by the expert
    replacement_cost: the cost of a new unit

States.
    S0: both units work
    S1: one unit works; the other is under ordinary repair
    S2: one unit works; the other is under inspection
    S3: one unit works; the other is being replaced
    S4: one unit works; the other is with the expert
    S5: the second unit failed during an ordinary repair
    S6: both units have failed, and an inspection has begun
    S7: both units have failed, and a replacement has begun
    S8: both units have failed, and the expert has begun
    S9: the second unit failed during an inspection
    S10: the second unit failed during a replacement
    S11: the second unit failed during the expert's repair

The default start is state S0. Each formula below is called with these keywords, as `help`
shows; its decorator checks them and passes them on.
"""

from gaver import runtime as rt

_module = rt.Module(__name__)


@_module.formula(
    "mttf", "failure_rate", "timeout_rate", "replace_probability", "repair", "inspection",
    "replacement", "expert_repair", starts=("S0",), width=28
)
def mttf(
    lam: rt.Quantity, alpha_0: rt.Quantity, a: rt.Quantity, repair: rt.Law, inspection: rt.Law,
    replacement: rt.Law, expert_repair: rt.Law
) -> rt.Quantity:
    """The mean time to failure from state S0."""
    # Mean time from S1 to a regeneration.
    mu_1 = repair.lasts(0, alpha_0 + lam)
    # Chance of S0 next after S1.
    p_10 = repair.ends(0, alpha_0 + lam)
    # Chance of S2 next after S1.
    p_12 = alpha_0 * mu_1
    # Chance of S5 next after S1.
    p_15 = lam * mu_1
    # Mean time from S2 to a regeneration.
    mu_2 = inspection.lasts(0, lam)
    # From S2: inspection ends in S2.
    e_22 = inspection.ends(0, lam)
    # Chance of S3 next after S2.
    p_23 = a * e_22
    # Chance of S4 next after S2.
    p_24 = (1 - a) * e_22
    # Chance of S9 next after S2.
    p_29 = lam * mu_2
    # Mean time from S3 to a regeneration.
    mu_3 = replacement.lasts(0, lam)
    # Chance of S0 next after S3.
    p_30 = replacement.ends(0, lam)
    # Chance of S10 next after S3.
    p_3_10 = lam * mu_3
    # Mean time from S4 to a regeneration.
    mu_4 = expert_repair.lasts(0, lam)
    # Chance of S0 next after S4.
    p_40 = expert_repair.ends(0, lam)
    # Chance of S11 next after S4.
    p_4_11 = lam * mu_4
    # Eliminate S3: way in from S2 over ways out.
    c_23 = p_23 / (p_30 + p_3_10)
    # Eliminate S4: way in from S2 over ways out.
    c_24 = p_24 / (p_40 + p_4_11)
    # Time from S2, eliminated states included.
    m_2 = mu_2 + c_23 * mu_3 + c_24 * mu_4
    # From S2 to failure, by any route so far.
    f_2 = p_29 + c_23 * p_3_10 + c_24 * p_4_11
    # From S2 to S0, by any route so far.
    w_20 = c_23 * p_30 + c_24 * p_40
    # Eliminate S2: way in from S1 over ways out.
    c_12 = p_12 / (f_2 + w_20)
    # Time from S1, eliminated states included.
    m_1 = mu_1 + c_12 * m_2
    # From S1 to failure, by any route so far.
    f_1 = p_15 + c_12 * f_2
    # Eliminate S1: way in from S0 over ways out.
    c_01 = 2 * lam / (p_10 + c_12 * w_20 + f_1)
    # Time from S0, eliminated states included.
    m_0 = c_01 * m_1 + 1
    # From S0 to failure, by any route so far.
    f_0 = c_01 * f_1
    # Only S0 is left: its time over its way to failure.
    return m_0 / f_0


@_module.formula(
    "long_run", "failure_rate", "timeout_rate", "replace_probability", "repair", "inspection",
    "replacement", "expert_repair", starts=("S0",), width=71
)
def state_probabilities(
    lam: rt.Quantity, alpha_0: rt.Quantity, a: rt.Quantity, repair: rt.Law, inspection: rt.Law,
    replacement: rt.Law, expert_repair: rt.Law
) -> rt.Occupancy:
    """The long-run probabilities and rates from state S0."""
    # Mean time from S1 to a regeneration.
    mu_1 = repair.lasts(0, alpha_0 + lam)
    # Chance of S0 next after S1.
    p_10 = repair.ends(0, alpha_0 + lam)
    # Chance of S2 next after S1.
    p_12 = alpha_0 * mu_1
    # Mean time from S2 to a regeneration.
    mu_2 = inspection.lasts(0, lam)
    # From S2: inspection ends in S2.
    e_22 = inspection.ends(0, lam)
    # Chance of S3 next after S2.
    p_23 = a * e_22
    # Chance of S4 next after S2.
    p_24 = (1 - a) * e_22
    # Mean time from S3 to a regeneration.
    mu_3 = replacement.lasts(0, lam)
    # Chance of S0 next after S3.
    p_30 = replacement.ends(0, lam)
    # Mean time from S4 to a regeneration.
    mu_4 = expert_repair.lasts(0, lam)
    # Chance of S0 next after S4.
    p_40 = expert_repair.ends(0, lam)
    # From S1: mean time in S5.
    tau_15 = lam * repair.lasts(0, alpha_0 + lam, alpha_0)
    # Chance of S6 next after S1.
    p_16 = alpha_0 * tau_15
    # From S2: mean time in S9.
    tau_29 = lam * inspection.lasts(0, lam, 0)
    # From S2: inspection ends in S9.
    e_29 = lam * inspection.ends(0, lam, 0)
    # Chance of S7 next after S2.
    p_27 = a * e_29
    # Chance of S8 next after S2.
    p_28 = (1 - a) * e_29
    # Mean time from S6 to a regeneration.
    mu_6 = inspection.lasts(0, 0)
    # Chance of S8 next after S6.
    p_68 = 1 - a
    # From S3: mean time in S10.
    tau_3_10 = lam * replacement.lasts(0, lam, 0)
    # Chance of S1 next after S3.
    p_31 = lam * replacement.ends(0, lam, 0)
    # From S4: mean time in S11.
    tau_4_11 = lam * expert_repair.lasts(0, lam, 0)
    # Chance of S1 next after S4.
    p_41 = lam * expert_repair.ends(0, lam, 0)
    # Mean time from S7 to a regeneration.
    mu_7 = replacement.lasts(0, 0)
    # Mean time from S8 to a regeneration.
    mu_8 = expert_repair.lasts(0, 0)
    # Eliminate S6: way in from S1 over ways out.
    c_prime_16 = p_16 / (a + p_68)
    # Eliminate S3: way in from S2 over ways out.
    c_prime_23 = p_23 / (p_30 + p_31)
    # Eliminate S4: way in from S2 over ways out.
    c_prime_24 = p_24 / (p_40 + p_41)
    # Eliminate S7: way in from S1 over ways out.
    c_prime_17 = a * c_prime_16
    # From S2 to S0, by any route so far.
    w_prime_20 = c_prime_23 * p_30 + c_prime_24 * p_40
    # Eliminate S2: way in from S1 over ways out.
    c_prime_12 = p_12 / (p_28 + w_prime_20 + c_prime_23 * p_31 + c_prime_24 * p_41 + p_27)
    # Eliminate S8: way in from S1 over ways out.
    c_prime_18 = c_prime_16 * p_68 + c_prime_12 * p_28
    # Eliminate S1: way in from S0 over ways out.
    c_prime_01 = 2 * lam / (p_10 + c_prime_12 * w_prime_20)
    # The relative number of starts from S8.
    v_8 = c_prime_01 * c_prime_18
    # The relative number of starts from S2.
    v_2 = c_prime_01 * c_prime_12
    # The relative number of starts from S7.
    v_7 = v_2 * p_27 + c_prime_01 * c_prime_17
    # The relative number of starts from S4.
    v_4 = v_2 * c_prime_24
    # The relative number of starts from S3.
    v_3 = v_2 * c_prime_23
    # The relative number of starts from S6.
    v_6 = c_prime_01 * c_prime_16
    # The relative time in S1.
    x_1 = c_prime_01 * mu_1
    # The relative time in S5.
    x_5 = c_prime_01 * tau_15
    # The relative time in S2.
    x_2 = v_2 * mu_2
    # The relative time in S9.
    x_9 = v_2 * tau_29
    # The relative time in S6.
    x_6 = v_6 * mu_6
    # The relative time in S3.
    x_3 = v_3 * mu_3
    # The relative time in S10.
    x_10 = v_3 * tau_3_10
    # The relative time in S4.
    x_4 = v_4 * mu_4
    # The relative time in S11.
    x_11 = v_4 * tau_4_11
    # The relative time in S7.
    x_7 = v_7 * mu_7
    # The relative time in S8.
    x_8 = v_8 * mu_8
    # The relative time in all these states together.
    cycle_0 = x_1 + x_5 + x_2 + x_9 + x_6 + x_3 + x_10 + x_4 + x_11 + x_7 + x_8 + 1
    # Long-run probability of S0.
    pi_0 = 1 / cycle_0
    # Long-run probability of S1.
    pi_1 = x_1 * pi_0
    # Long-run probability of S5.
    pi_5 = x_5 * pi_0
    # Long-run probability of S2.
    pi_2 = x_2 * pi_0
    # Long-run probability of S9.
    pi_9 = x_9 * pi_0
    # Long-run probability of S6.
    pi_6 = x_6 * pi_0
    # Long-run probability of S3.
    pi_3 = x_3 * pi_0
    # Long-run probability of S10.
    pi_10 = x_10 * pi_0
    # Long-run probability of S4.
    pi_4 = x_4 * pi_0
    # Long-run probability of S11.
    pi_11 = x_11 * pi_0
    # Long-run probability of S7.
    pi_7 = x_7 * pi_0
    # Long-run probability of S8.
    pi_8 = x_8 * pi_0
    # Long-run rate of server_visit.
    nu_1 = 2 * lam * pi_0
    # How often inspection ends in S2.
    phi_2 = v_2 * e_22 * pi_0
    # How often inspection ends in S6.
    phi_6 = v_6 * pi_0
    # How often inspection ends in S9.
    phi_9 = v_2 * e_29 * pi_0
    # Long-run rate of replacement.
    nu_2 = a * phi_2 + a * phi_6 + a * phi_9
    # Long-run rate of expert_visit.
    nu_3 = (1 - a) * phi_2 + (1 - a) * phi_6 + (1 - a) * phi_9
    # The rate of moves from up to down.
    failure_frequency = lam * pi_1 + lam * pi_2 + lam * pi_3 + lam * pi_4
    return rt.Occupancy(
        (pi_0, pi_1, pi_2, pi_3, pi_4, pi_5, pi_6, pi_7, pi_8, pi_9, pi_10, pi_11),
        failure_frequency, {"server_visit": nu_1, "replacement": nu_2, "expert_visit": nu_3}
    )


@_module.time_in
def availability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time up."""
    return pi["S0"] + pi["S1"] + pi["S2"] + pi["S3"] + pi["S4"]


@_module.time_in
def unavailability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time down."""
    return pi["S5"] + pi["S6"] + pi["S7"] + pi["S8"] + pi["S9"] + pi["S10"] + pi["S11"]


@_module.combination("unavailability", "failure_frequency")
def mean_down_time(unavailability: rt.Quantity, failure_frequency: rt.Quantity) -> rt.Quantity:
    """The long-run mean length of an outage."""
    return unavailability / failure_frequency


@_module.time_in
def busy_repair(pi: rt.ByName) -> rt.Quantity:
    """The fraction of time spent on ordinary repair."""
    return pi["S1"] + pi["S5"]


@_module.time_in
def busy_replacement(pi: rt.ByName) -> rt.Quantity:
    """The fraction of time spent on replacement."""
    return pi["S3"] + pi["S7"] + pi["S10"]


@_module.time_in
def busy_inspection(pi: rt.ByName) -> rt.Quantity:
    """The fraction of time spent on inspection."""
    return pi["S2"] + pi["S6"] + pi["S9"]


@_module.time_in
def busy_expert(pi: rt.ByName) -> rt.Quantity:
    """The fraction of time that the expert is busy."""
    return pi["S4"] + pi["S8"] + pi["S11"]


@_module.rate_of
def server_visit_rate(nu: rt.ByName) -> rt.Quantity:
    """Calls to the ordinary server, per unit time."""
    return nu["server_visit"]


@_module.rate_of
def expert_visit_rate(nu: rt.ByName) -> rt.Quantity:
    """Calls to the expert, per unit time."""
    return nu["expert_visit"]


@_module.rate_of
def replacement_rate(nu: rt.ByName) -> rt.Quantity:
    """Replacements begun, per unit time."""
    return nu["replacement"]


@_module.combination(
    "availability", "busy_expert", "busy_inspection", "busy_repair", "busy_replacement",
    "expert_cost", "expert_visit_cost", "expert_visit_rate", "inspection_cost", "repair_cost",
    "replacement_cost", "replacement_rate", "replacement_time_cost", "revenue",
    "server_visit_rate", "visit_cost", accumulates=True
)
def profit(
    availability: rt.Quantity, busy_expert: rt.Quantity, busy_inspection: rt.Quantity,
    busy_repair: rt.Quantity, busy_replacement: rt.Quantity, expert_cost: rt.Quantity,
    expert_visit_cost: rt.Quantity, expert_visit_rate: rt.Quantity, inspection_cost: rt.Quantity,
    repair_cost: rt.Quantity, replacement_cost: rt.Quantity, replacement_rate: rt.Quantity,
    replacement_time_cost: rt.Quantity, revenue: rt.Quantity, server_visit_rate: rt.Quantity,
    visit_cost: rt.Quantity
) -> rt.Quantity:
    """The revenue less all costs, per unit time."""
    return (
        revenue * availability - expert_cost * busy_expert - inspection_cost * busy_inspection
        - repair_cost * busy_repair - replacement_time_cost * busy_replacement
        - expert_visit_cost * expert_visit_rate - replacement_cost * replacement_rate
        - visit_cost * server_visit_rate
    )


@_module.formula(
    "passage", "failure_rate", "timeout_rate", "replace_probability", "repair", "inspection",
    "replacement", "expert_repair", starts=("S0",), width=30
)
def reliability_transform(
    s: rt.Quantity, lam: rt.Quantity, alpha_0: rt.Quantity, a: rt.Quantity, repair: rt.Law,
    inspection: rt.Law, replacement: rt.Law, expert_repair: rt.Law
) -> rt.Passage:
    """The transforms of the reliability and the unreliability from state S0."""
    # Mean time from S1 to a regeneration, discounted.
    M_1_s = repair.lasts(s, alpha_0 + lam)
    # Chance of S0 next after S1, discounted.
    q_10_s = repair.ends(s, alpha_0 + lam)
    # Chance of S2 next after S1, discounted.
    q_12_s = alpha_0 * M_1_s
    # Chance of S5 next after S1, discounted.
    q_15_s = lam * M_1_s
    # Mean time from S2 to a regeneration, discounted.
    M_2_s = inspection.lasts(s, lam)
    # From S2: inspection ends in S2, discounted.
    e_22_s = inspection.ends(s, lam)
    # Chance of S3 next after S2, discounted.
    q_23_s = a * e_22_s
    # Chance of S4 next after S2, discounted.
    q_24_s = (1 - a) * e_22_s
    # Chance of S9 next after S2, discounted.
    q_29_s = lam * M_2_s
    # Mean time from S3 to a regeneration, discounted.
    M_3_s = replacement.lasts(s, lam)
    # Chance of S0 next after S3, discounted.
    q_30_s = replacement.ends(s, lam)
    # Chance of S10 next after S3, discounted.
    q_3_10_s = lam * M_3_s
    # Mean time from S4 to a regeneration, discounted.
    M_4_s = expert_repair.lasts(s, lam)
    # Chance of S0 next after S4, discounted.
    q_40_s = expert_repair.ends(s, lam)
    # Chance of S11 next after S4, discounted.
    q_4_11_s = lam * M_4_s
    # Eliminate S3: way in from S2 over ways out.
    c_23_s = q_23_s / (q_30_s + q_3_10_s + s * M_3_s)
    # Eliminate S4: way in from S2 over ways out.
    c_24_s = q_24_s / (q_40_s + q_4_11_s + s * M_4_s)
    # Time from S2, eliminated states included.
    m_2_s = M_2_s + c_23_s * M_3_s + c_24_s * M_4_s
    # From S2 to failure, by any route so far.
    f_2_s = q_29_s + c_23_s * q_3_10_s + c_24_s * q_4_11_s
    # From S2 to S0, by any route so far.
    w_20_s = c_23_s * q_30_s + c_24_s * q_40_s
    # Eliminate S2: way in from S1 over ways out.
    c_12_s = q_12_s / (f_2_s + w_20_s + s * m_2_s)
    # Time from S1, eliminated states included.
    m_1_s = M_1_s + c_12_s * m_2_s
    # From S1 to failure, by any route so far.
    f_1_s = q_15_s + c_12_s * f_2_s
    # Eliminate S1: way in from S0 over ways out.
    c_01_s = 2 * lam / (q_10_s + c_12_s * w_20_s + f_1_s + s * m_1_s)
    # Time from S0, eliminated states included.
    m_0_s = c_01_s * m_1_s + 1
    # From S0 to failure, by any route so far.
    f_0_s = c_01_s * f_1_s
    # Only S0 is left: one over the sum of its ways out.
    r_0_s = 1 / (f_0_s + s * m_0_s)
    # The discounted time before failure.
    reliability_transform = m_0_s * r_0_s
    # The transform of the time to failure, over s.
    unreliability_transform = f_0_s * r_0_s / s
    return rt.Passage(reliability_transform, unreliability_transform)


@_module.formula(
    "occupancy", "failure_rate", "timeout_rate", "replace_probability", "repair", "inspection",
    "replacement", "expert_repair", starts=("S0",), width=83
)
def _occupancy(
    s: rt.Quantity, lam: rt.Quantity, alpha_0: rt.Quantity, a: rt.Quantity, repair: rt.Law,
    inspection: rt.Law, replacement: rt.Law, expert_repair: rt.Law
) -> rt.Occupancy:
    """The transforms of the probabilities and rates at time t from state S0."""
    # Mean time from S1 to a regeneration, discounted.
    M_1_s = repair.lasts(s, alpha_0 + lam)
    # Chance of S0 next after S1, discounted.
    q_10_s = repair.ends(s, alpha_0 + lam)
    # Chance of S2 next after S1, discounted.
    q_12_s = alpha_0 * M_1_s
    # Mean time from S2 to a regeneration, discounted.
    M_2_s = inspection.lasts(s, lam)
    # From S2: inspection ends in S2, discounted.
    e_22_s = inspection.ends(s, lam)
    # Chance of S3 next after S2, discounted.
    q_23_s = a * e_22_s
    # Chance of S4 next after S2, discounted.
    q_24_s = (1 - a) * e_22_s
    # Mean time from S3 to a regeneration, discounted.
    M_3_s = replacement.lasts(s, lam)
    # Chance of S0 next after S3, discounted.
    q_30_s = replacement.ends(s, lam)
    # Mean time from S4 to a regeneration, discounted.
    M_4_s = expert_repair.lasts(s, lam)
    # Chance of S0 next after S4, discounted.
    q_40_s = expert_repair.ends(s, lam)
    # From S1: mean time in S5, discounted.
    tau_15_s = lam * repair.lasts(s, alpha_0 + lam, alpha_0)
    # Mean time from S1 to a regeneration, discounted.
    M_prime_1_s = M_1_s + tau_15_s
    # Chance of S6 next after S1, discounted.
    q_16_s = alpha_0 * tau_15_s
    # From S2: mean time in S9, discounted.
    tau_29_s = lam * inspection.lasts(s, lam, 0)
    # Mean time from S2 to a regeneration, discounted.
    M_prime_2_s = M_2_s + tau_29_s
    # From S2: inspection ends in S9, discounted.
    e_29_s = lam * inspection.ends(s, lam, 0)
    # Chance of S7 next after S2, discounted.
    q_27_s = a * e_29_s
    # Chance of S8 next after S2, discounted.
    q_28_s = (1 - a) * e_29_s
    # Mean time from S6 to a regeneration, discounted.
    M_6_s = inspection.lasts(s, 0)
    # From S6: inspection ends in S6, discounted.
    e_66_s = inspection.ends(s, 0)
    # Chance of S7 next after S6, discounted.
    q_67_s = a * e_66_s
    # Chance of S8 next after S6, discounted.
    q_68_s = (1 - a) * e_66_s
    # From S3: mean time in S10, discounted.
    tau_3_10_s = lam * replacement.lasts(s, lam, 0)
    # Mean time from S3 to a regeneration, discounted.
    M_prime_3_s = M_3_s + tau_3_10_s
    # Chance of S1 next after S3, discounted.
    q_31_s = lam * replacement.ends(s, lam, 0)
    # From S4: mean time in S11, discounted.
    tau_4_11_s = lam * expert_repair.lasts(s, lam, 0)
    # Mean time from S4 to a regeneration, discounted.
    M_prime_4_s = M_4_s + tau_4_11_s
    # Chance of S1 next after S4, discounted.
    q_41_s = lam * expert_repair.ends(s, lam, 0)
    # Mean time from S7 to a regeneration, discounted.
    M_7_s = replacement.lasts(s, 0)
    # Chance of S1 next after S7, discounted.
    q_71_s = replacement.ends(s, 0)
    # Mean time from S8 to a regeneration, discounted.
    M_8_s = expert_repair.lasts(s, 0)
    # Chance of S1 next after S8, discounted.
    q_81_s = expert_repair.ends(s, 0)
    # Eliminate S6: way in from S1 over ways out.
    c_prime_16_s = q_16_s / (q_67_s + q_68_s + s * M_6_s)
    # Eliminate S3: way in from S2 over ways out.
    c_prime_23_s = q_23_s / (q_30_s + q_31_s + s * M_prime_3_s)
    # Eliminate S4: way in from S2 over ways out.
    c_prime_24_s = q_24_s / (q_40_s + q_41_s + s * M_prime_4_s)
    # Eliminate S7: one over its ways out.
    r_prime_7_s = 1 / (q_71_s + s * M_7_s)
    # Eliminate S7: way in from S2 over ways out.
    c_prime_27_s = q_27_s * r_prime_7_s
    # Eliminate S7: way in from S1 over ways out.
    c_prime_17_s = c_prime_16_s * q_67_s * r_prime_7_s
    # Time from S2, eliminated states included.
    m_prime_2_s = (
        M_prime_2_s + c_prime_23_s * M_prime_3_s + c_prime_24_s * M_prime_4_s + c_prime_27_s * M_7_s
    )
    # From S2 to S0, by any route so far.
    w_prime_20_s = c_prime_23_s * q_30_s + c_prime_24_s * q_40_s
    # Eliminate S2: way in from S1 over ways out.
    c_prime_12_s = (
        q_12_s
        / (
            q_28_s + w_prime_20_s + c_prime_23_s * q_31_s + c_prime_24_s * q_41_s
            + c_prime_27_s * q_71_s + s * m_prime_2_s
        )
    )
    # Eliminate S8: way in from S1 over ways out.
    c_prime_18_s = (c_prime_16_s * q_68_s + c_prime_12_s * q_28_s) / (q_81_s + s * M_8_s)
    # Time from S1, eliminated states included.
    m_prime_1_s = (
        M_prime_1_s + c_prime_16_s * M_6_s + c_prime_17_s * M_7_s + c_prime_12_s * m_prime_2_s
        + c_prime_18_s * M_8_s
    )
    # Eliminate S1: way in from S0 over ways out.
    c_prime_01_s = 2 * lam / (q_10_s + c_prime_12_s * w_prime_20_s + s * m_prime_1_s)
    # The relative number of starts from S8.
    v_8_s = c_prime_01_s * c_prime_18_s
    # The relative number of starts from S2.
    v_2_s = c_prime_01_s * c_prime_12_s
    # The relative number of starts from S7.
    v_7_s = v_2_s * c_prime_27_s + c_prime_01_s * c_prime_17_s
    # The relative number of starts from S4.
    v_4_s = v_2_s * c_prime_24_s
    # The relative number of starts from S3.
    v_3_s = v_2_s * c_prime_23_s
    # The relative number of starts from S6.
    v_6_s = c_prime_01_s * c_prime_16_s
    # The relative time in S1.
    x_1_s = c_prime_01_s * M_1_s
    # The relative time in S5.
    x_5_s = c_prime_01_s * tau_15_s
    # The relative time in S2.
    x_2_s = v_2_s * M_2_s
    # The relative time in S9.
    x_9_s = v_2_s * tau_29_s
    # The relative time in S6.
    x_6_s = v_6_s * M_6_s
    # The relative time in S3.
    x_3_s = v_3_s * M_3_s
    # The relative time in S10.
    x_10_s = v_3_s * tau_3_10_s
    # The relative time in S4.
    x_4_s = v_4_s * M_4_s
    # The relative time in S11.
    x_11_s = v_4_s * tau_4_11_s
    # The relative time in S7.
    x_7_s = v_7_s * M_7_s
    # The relative time in S8.
    x_8_s = v_8_s * M_8_s
    # The relative time in all these states together.
    cycle_0_s = (
        x_1_s + x_5_s + x_2_s + x_9_s + x_6_s + x_3_s + x_10_s + x_4_s + x_11_s + x_7_s + x_8_s + 1
    )
    # Transform of the probability of S0.
    P_0_s = 1 / (s * cycle_0_s)
    # Transform of the probability of S1.
    P_1_s = x_1_s * P_0_s
    # Transform of the probability of S5.
    P_5_s = x_5_s * P_0_s
    # Transform of the probability of S2.
    P_2_s = x_2_s * P_0_s
    # Transform of the probability of S9.
    P_9_s = x_9_s * P_0_s
    # Transform of the probability of S6.
    P_6_s = x_6_s * P_0_s
    # Transform of the probability of S3.
    P_3_s = x_3_s * P_0_s
    # Transform of the probability of S10.
    P_10_s = x_10_s * P_0_s
    # Transform of the probability of S4.
    P_4_s = x_4_s * P_0_s
    # Transform of the probability of S11.
    P_11_s = x_11_s * P_0_s
    # Transform of the probability of S7.
    P_7_s = x_7_s * P_0_s
    # Transform of the probability of S8.
    P_8_s = x_8_s * P_0_s
    # Transform of the rate of server_visit.
    nu_1_s = 2 * lam * P_0_s
    # How often inspection ends in S2.
    phi_2_s = v_2_s * e_22_s * P_0_s
    # How often inspection ends in S6.
    phi_6_s = v_6_s * e_66_s * P_0_s
    # How often inspection ends in S9.
    phi_9_s = v_2_s * e_29_s * P_0_s
    # Transform of the rate of replacement.
    nu_2_s = a * phi_2_s + a * phi_6_s + a * phi_9_s
    # Transform of the rate of expert_visit.
    nu_3_s = (1 - a) * phi_2_s + (1 - a) * phi_6_s + (1 - a) * phi_9_s
    # Transform of the rate of moves from up to down.
    failure_rate_transform = lam * P_1_s + lam * P_2_s + lam * P_3_s + lam * P_4_s
    return rt.Occupancy(
        (P_0_s, P_1_s, P_2_s, P_3_s, P_4_s, P_5_s, P_6_s, P_7_s, P_8_s, P_9_s, P_10_s, P_11_s),
        failure_rate_transform,
        {"server_visit": nu_1_s, "replacement": nu_2_s, "expert_visit": nu_3_s}
    )


@_module.formula(
    "residues", "failure_rate", "timeout_rate", "replace_probability", "repair", "inspection",
    "replacement", "expert_repair", width=8
)
def _residues(
    lam: rt.Quantity, alpha_0: rt.Quantity, a: rt.Quantity, repair: rt.Law, inspection: rt.Law,
    replacement: rt.Law, expert_repair: rt.Law
) -> rt.Resolvent:
    """The poles and residues of the transforms, for rational laws."""
    # The matrix form of the law of repair.
    alpha_g, S_g, sigma_g, I_g, e_g = rt.matrices(repair)
    # The matrix form of the law of inspection.
    alpha_h, S_h, sigma_h, I_h, _ = rt.matrices(inspection)
    # The matrix form of the law of replacement.
    alpha_f, S_f, sigma_f, I_f, _ = rt.matrices(replacement)
    # The matrix form of the law of expert_repair.
    alpha_g_1, S_g_1, sigma_g_1, I_g_1, _ = rt.matrices(expert_repair)
    # The phases in which each state is entered.
    entries = (
        ("S0", 1), ("S1", alpha_g), ("S2", alpha_h), ("S3", alpha_f), ("S4", alpha_g_1),
        ("S5", alpha_g), ("S6", alpha_h), ("S7", alpha_f), ("S8", alpha_g_1), ("S9", alpha_h),
        ("S10", alpha_f), ("S11", alpha_g_1)
    )
    # The generator's blocks, by source and target.
    blocks = (
        ("S0", "S1", rt.scaled(2 * lam, alpha_g)), ("S1", "S0", sigma_g), ("S1", "S1", S_g),
        ("S1", "S2", rt.scaled(alpha_0, e_g @ alpha_h)), ("S1", "S5", rt.scaled(lam, I_g)),
        ("S2", "S2", S_h), ("S2", "S3", rt.scaled(a, sigma_h @ alpha_f)),
        ("S2", "S4", rt.scaled(1 - a, sigma_h @ alpha_g_1)), ("S2", "S9", rt.scaled(lam, I_h)),
        ("S3", "S0", sigma_f), ("S3", "S3", S_f), ("S3", "S10", rt.scaled(lam, I_f)),
        ("S4", "S0", sigma_g_1), ("S4", "S4", S_g_1), ("S4", "S11", rt.scaled(lam, I_g_1)),
        ("S5", "S1", sigma_g @ alpha_g), ("S5", "S5", S_g),
        ("S5", "S6", rt.scaled(alpha_0, e_g @ alpha_h)), ("S6", "S6", S_h),
        ("S6", "S7", rt.scaled(a, sigma_h @ alpha_f)),
        ("S6", "S8", rt.scaled(1 - a, sigma_h @ alpha_g_1)), ("S7", "S1", sigma_f @ alpha_g),
        ("S7", "S7", S_f), ("S8", "S1", sigma_g_1 @ alpha_g), ("S8", "S8", S_g_1),
        ("S9", "S7", rt.scaled(a, sigma_h @ alpha_f)),
        ("S9", "S8", rt.scaled(1 - a, sigma_h @ alpha_g_1)), ("S9", "S9", S_h),
        ("S10", "S1", sigma_f @ alpha_g), ("S10", "S10", S_f), ("S11", "S1", sigma_g_1 @ alpha_g),
        ("S11", "S11", S_g_1)
    )
    # The resolvent, whose poles and residues give each function of time.
    return rt.Resolvent(
        entries, blocks, ("S5", "S6", "S7", "S8", "S9", "S10", "S11"),
        (
            ("server_visit", "S0", 2 * lam), ("replacement", "S2", rt.scaled(a, sigma_h)),
            ("expert_visit", "S2", rt.scaled(1 - a, sigma_h)),
            ("replacement", "S6", rt.scaled(a, sigma_h)),
            ("expert_visit", "S6", rt.scaled(1 - a, sigma_h)),
            ("replacement", "S9", rt.scaled(a, sigma_h)),
            ("expert_visit", "S9", rt.scaled(1 - a, sigma_h))
        )
    )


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
cumulative_busy_repair = _module.solved("cumulative_busy_repair")
discounted_busy_repair = _module.solved("discounted_busy_repair")
busy_repair_exceedance = _module.solved("busy_repair_exceedance")
busy_repair_quantile = _module.solved("busy_repair_quantile")
cumulative_busy_replacement = _module.solved("cumulative_busy_replacement")
discounted_busy_replacement = _module.solved("discounted_busy_replacement")
busy_replacement_exceedance = _module.solved("busy_replacement_exceedance")
busy_replacement_quantile = _module.solved("busy_replacement_quantile")
cumulative_busy_inspection = _module.solved("cumulative_busy_inspection")
discounted_busy_inspection = _module.solved("discounted_busy_inspection")
busy_inspection_exceedance = _module.solved("busy_inspection_exceedance")
busy_inspection_quantile = _module.solved("busy_inspection_quantile")
cumulative_busy_expert = _module.solved("cumulative_busy_expert")
discounted_busy_expert = _module.solved("discounted_busy_expert")
busy_expert_exceedance = _module.solved("busy_expert_exceedance")
busy_expert_quantile = _module.solved("busy_expert_quantile")
cumulative_server_visit_rate = _module.solved("cumulative_server_visit_rate")
discounted_server_visit_rate = _module.solved("discounted_server_visit_rate")
server_visit_rate_exceedance = _module.solved("server_visit_rate_exceedance")
server_visit_rate_quantile = _module.solved("server_visit_rate_quantile")
cumulative_expert_visit_rate = _module.solved("cumulative_expert_visit_rate")
discounted_expert_visit_rate = _module.solved("discounted_expert_visit_rate")
expert_visit_rate_exceedance = _module.solved("expert_visit_rate_exceedance")
expert_visit_rate_quantile = _module.solved("expert_visit_rate_quantile")
cumulative_replacement_rate = _module.solved("cumulative_replacement_rate")
discounted_replacement_rate = _module.solved("discounted_replacement_rate")
replacement_rate_exceedance = _module.solved("replacement_rate_exceedance")
replacement_rate_quantile = _module.solved("replacement_rate_quantile")
cumulative_profit = _module.solved("cumulative_profit")
discounted_profit = _module.solved("discounted_profit")
profit_exceedance = _module.solved("profit_exceedance")
profit_quantile = _module.solved("profit_quantile")


def _moves(lam: rt.Quantity, alpha_0: rt.Quantity, a: rt.Quantity) -> list[rt.Move]:
    """The state table, from which whatever has no formula above is solved."""
    return [
        rt.Move("S0", "S1", 2 * lam, event="server_visit"),
        rt.Move("S1", "S0", 1, after="repair"),
        rt.Move("S1", "S2", alpha_0),
        rt.Move("S1", "S5", lam),
        rt.Move("S2", "S3", a, after="inspection", event="replacement"),
        rt.Move("S2", "S4", 1 - a, after="inspection", event="expert_visit"),
        rt.Move("S2", "S9", lam),
        rt.Move("S3", "S0", 1, after="replacement"),
        rt.Move("S3", "S10", lam),
        rt.Move("S4", "S0", 1, after="expert_repair"),
        rt.Move("S4", "S11", lam),
        rt.Move("S5", "S1", 1, after="repair"),
        rt.Move("S5", "S6", alpha_0),
        rt.Move("S6", "S7", a, after="inspection", event="replacement"),
        rt.Move("S6", "S8", 1 - a, after="inspection", event="expert_visit"),
        rt.Move("S7", "S1", 1, after="replacement"),
        rt.Move("S8", "S1", 1, after="expert_repair"),
        rt.Move("S9", "S7", a, after="inspection", event="replacement"),
        rt.Move("S9", "S8", 1 - a, after="inspection", event="expert_visit"),
        rt.Move("S10", "S1", 1, after="replacement"),
        rt.Move("S11", "S1", 1, after="expert_repair"),
    ]


_PREMISES = rt.System(
    name="expert_server",
    title="A parallel system with an expert server",
    initial="S0",
    states=("S0", "S1", "S2", "S3", "S4", "S5", "S6", "S7", "S8", "S9", "S10", "S11"),
    down=("S5", "S6", "S7", "S8", "S9", "S10", "S11"),
    moves=_moves,
    events=("server_visit", "replacement", "expert_visit"),
    parameters=(
        rt.Parameter(
            "failure_rate", "non-negative", "before failure",
            meaning="the failure rate of each unit"
        ),
        rt.Parameter(
            "timeout_rate", "non-negative", "before failure",
            meaning="the rate at which a repair is given up"
        ),
        rt.Parameter(
            "replace_probability", "probability", "before failure",
            meaning="the chance that inspection finds no cure"
        ),
        rt.Parameter(
            "repair", "law", "before failure", meaning="the law of the ordinary repair time"
        ),
        rt.Parameter(
            "inspection", "law", "before failure", meaning="the law of the inspection time"
        ),
        rt.Parameter(
            "replacement", "law", "before failure", meaning="the law of the replacement time"
        ),
        rt.Parameter(
            "expert_repair", "law", "before failure", meaning="the law of the expert's repair time"
        ),
        rt.Parameter("revenue", "real", "price", meaning="the revenue per unit of up time"),
        rt.Parameter(
            "repair_cost", "real", "price", meaning="the cost per unit time of ordinary repair"
        ),
        rt.Parameter(
            "replacement_time_cost", "real", "price",
            meaning="the cost per unit time of replacement"
        ),
        rt.Parameter(
            "expert_cost", "real", "price", meaning="the cost per unit time of the expert's repair"
        ),
        rt.Parameter(
            "inspection_cost", "real", "price", meaning="the cost per unit time of inspection"
        ),
        rt.Parameter(
            "visit_cost", "real", "price", meaning="the cost of a visit by the ordinary server"
        ),
        rt.Parameter(
            "expert_visit_cost", "real", "price", meaning="the cost of a visit by the expert"
        ),
        rt.Parameter("replacement_cost", "real", "price", meaning="the cost of a new unit"),
    ),
    conditions=(
        rt.Condition(
            "probability", "the probability a from 'S2' to 'S3'", lambda a: a,
            ("replace_probability",)
        ),
        rt.Condition(
            "probability", "the probability 1 - a from 'S2' to 'S4'", lambda a: 1 - a,
            ("replace_probability",)
        ),
    ),
)
SYSTEM = _module.complete(_PREMISES)
