# Written by gaver. Do not edit: change the premises and generate it again.
"""Gaver's parallel system.

Two identical units work in parallel, and each fails at a constant rate. One repairman mends
them in turn, and the repair time has any law.

As in the paper, the clock starts at the first failure, in state B. A system that starts with
both units working starts in state A.

Source: Vanderperre, Yadavalli and Makhanov, "On Gaver's parallel system".

Parameters, all keywords. Numbers broadcast, and a function needs only those it depends on.
    failure_rate (lam below): the failure rate of each unit
    repair: the law of the repair time

States.
    A: both units work
    B: one unit works, and the other is under repair
    C: both units have failed

The default start is state B. Each formula below is called with these keywords, as `help`
shows; its decorator checks them and passes them on.
"""

import numpy as np

from gaver import runtime as rt

_module = rt.Module(__name__)


@_module.formula("mttf", "failure_rate", "repair", starts=("B",), width=4)
def mttf(lam: rt.Quantity, repair: rt.Law) -> rt.Quantity:
    """The mean time to failure from state B."""
    # The mean time in B during one repair.
    mu_B = repair.lasts(0, lam)
    # The chance of a second failure during one repair.
    p_BC = lam * mu_B
    # The reliability's transform at s = 0.
    return (p_BC + 1) / (2 * lam * p_BC)


@_module.formula("mttf", "failure_rate", "repair", starts=("A",), width=4)
def _mttf_from_a(lam: rt.Quantity, repair: rt.Law) -> rt.Quantity:
    """The mean time to failure from state A."""
    # The mean time in B during one repair.
    mu_B = repair.lasts(0, lam)
    # The chance of a second failure during one repair.
    p_BC = lam * mu_B
    # The reliability's transform at s = 0.
    return (2 * p_BC + 1) / (2 * lam * p_BC)


@_module.formula("long_run", "failure_rate", "repair", width=9)
def state_probabilities(lam: rt.Quantity, repair: rt.Law) -> rt.Occupancy:
    """The long-run probabilities and rates."""
    # The mean time in B during one repair.
    mu_B = repair.lasts(0, lam)
    # The mean time in C during one repair.
    mu_C = lam * repair.lasts(0, lam, 0)
    # The chance that no unit fails during one repair.
    p_BA = repair.ends(0, lam)
    # The probabilities' common denominator.
    D_0 = p_BA + 2 * lam * (mu_B + mu_C)
    # The long-run probability of A.
    pi_A = p_BA / D_0
    # The long-run probability of B.
    pi_B = 2 * lam * mu_B / D_0
    # The long-run probability of C.
    pi_C = 2 * lam * mu_C / D_0
    # The rate of moves from up to down.
    failure_frequency = lam * pi_B
    return rt.Occupancy((pi_A, pi_B, pi_C), failure_frequency, {})


@_module.time_in
def availability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time up."""
    return pi["A"] + pi["B"]


@_module.time_in
def unavailability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time down."""
    return pi["C"]


@_module.combination("unavailability", "failure_frequency")
def mean_down_time(unavailability: rt.Quantity, failure_frequency: rt.Quantity) -> rt.Quantity:
    """The long-run mean length of an outage."""
    return unavailability / failure_frequency


@_module.formula(
    "survival", "failure_rate", "repair", starts=("B",), family=("repair", "constant"), width=14
)
def reliability(t: rt.Quantity, lam: rt.Quantity, repair: rt.Law) -> rt.Passage:
    """The reliability and the unreliability from state B, for constant repair."""
    # The repair time.
    t_0 = repair.lasts(0, 0)
    # The failure rate times the repair time.
    x = lam * t_0
    # The branch of Lambert's function that gives the real pole.
    w_0 = rt.lambert_w_of_exp(x + np.log(2) + np.log(x))
    # The branch that gives the first complex pole.
    w_1 = rt.lambert_w_of_exp(x + np.log(2) + np.log(x), 1)
    # The real pole, in a form that does not cancel when failures are rare.
    u_0 = -2 * np.expm1(x - w_0)
    # One step of Newton's method restores the last digits.
    u = u_0 - (u_0 + 2 * np.expm1(x * (u_0 - 1))) / (2 * x * np.exp(x * (u_0 - 1)) + 1)
    # The residue at the real pole.
    c = -(u - 2) / (2 * (u - 1) * (u * x - 1 - 2 * x))
    # One minus that residue.
    cbar = (2 * x * (u - 1) * (u - 2) - u) / (2 * (u - 1) * (u * x - 1 - 2 * x))
    # After so many repair times the complex poles no longer count.
    horizon = np.minimum(750 / (u * x), 36 / np.log(np.abs(w_1) / w_0) + 2)
    # Up to that horizon the sum has one term for each repair time.
    n = np.where(t < horizon * t_0, np.floor(t / t_0), 0)
    # What the later repairs add.
    later = (
        rt.sum_over(lambda k: 2.0 ** (k - 1) * rt.gamma_p(k, lam * (t - t_0 * k)), 1, n)
        * np.exp(-lam * t)
    )
    # The sum up to the horizon, and the real pole after it.
    reliability = np.where(t < horizon * t_0, later + np.exp(-lam * t), c * np.exp(-lam * u * t))
    unreliability = np.where(
        t < horizon * t_0, -later - np.expm1(-lam * t), cbar - c * np.expm1(-lam * u * t)
    )
    return rt.Passage(reliability, unreliability)


@_module.formula("passage", "failure_rate", "repair", starts=("B",), width=4)
def reliability_transform(s: rt.Quantity, lam: rt.Quantity, repair: rt.Law) -> rt.Passage:
    """The transforms of the reliability and the unreliability from state B."""
    # The discounted time in B during one repair.
    m_B = repair.lasts(s, lam)
    # The transform of the reliability.
    reliability_transform = (lam * m_B + 1) / (s + 2 * lam * m_B * (s + lam))
    # The transform of the unreliability.
    unreliability_transform = lam * m_B * (s + 2 * lam) / (s * (s + 2 * lam * m_B * (s + lam)))
    return rt.Passage(reliability_transform, unreliability_transform)


@_module.formula("passage", "failure_rate", "repair", starts=("A",), width=4)
def _reliability_transform_from_a(s: rt.Quantity, lam: rt.Quantity, repair: rt.Law) -> rt.Passage:
    """The transforms of the reliability and the unreliability from state A."""
    # The discounted time in B during one repair.
    m_B = repair.lasts(s, lam)
    # The transform of the reliability.
    reliability_transform_A = (2 * lam * m_B + 1) / (s + 2 * lam * m_B * (s + lam))
    # The transform of the unreliability.
    unreliability_transform_A = 2 * lam**2 * m_B / (s * (s + 2 * lam * m_B * (s + lam)))
    return rt.Passage(reliability_transform_A, unreliability_transform_A)


@_module.formula("occupancy", "failure_rate", "repair", starts=("B",), width=8)
def _occupancy(s: rt.Quantity, lam: rt.Quantity, repair: rt.Law) -> rt.Occupancy:
    """The transforms of the probabilities and rates at time t from state B."""
    # The discounted time in B during one repair.
    m_B = repair.lasts(s, lam)
    # The discounted time in C during one repair.
    m_C = lam * repair.lasts(s, lam, 0)
    # The discounted chance that no unit fails during one repair.
    q_BA = repair.ends(s, lam)
    # The transforms' common denominator.
    D = s * (q_BA + s * (m_B + m_C) + 2 * lam * (m_B + m_C))
    # The transform of the probability of A.
    P_A = q_BA / D
    # The transform of the probability of B.
    P_B = m_B * (s + 2 * lam) / D
    # The transform of the probability of C.
    P_C = m_C * (s + 2 * lam) / D
    return rt.Occupancy((P_A, P_B, P_C), lam * P_B, {})


@_module.formula("occupancy", "failure_rate", "repair", starts=("A",), width=8)
def _occupancy_from_a(s: rt.Quantity, lam: rt.Quantity, repair: rt.Law) -> rt.Occupancy:
    """The transforms of the probabilities and rates at time t from state A."""
    # The discounted time in B during one repair.
    m_B = repair.lasts(s, lam)
    # The discounted time in C during one repair.
    m_C = lam * repair.lasts(s, lam, 0)
    # The discounted chance that no unit fails during one repair.
    q_BA = repair.ends(s, lam)
    # The transforms' common denominator.
    D = s * (q_BA + s * (m_B + m_C) + 2 * lam * (m_B + m_C))
    # The transform of the probability of A.
    P_A_from_A = (q_BA + s * (m_B + m_C)) / D
    # The transform of the probability of B.
    P_B_from_A = 2 * lam * m_B / D
    # The transform of the probability of C.
    P_C_from_A = 2 * lam * m_C / D
    return rt.Occupancy((P_A_from_A, P_B_from_A, P_C_from_A), lam * P_B_from_A, {})


@_module.formula("residues", "failure_rate", "repair", width=5)
def _residues(lam: rt.Quantity, repair: rt.Law) -> rt.Resolvent:
    """The poles and residues of the transforms, for rational laws."""
    # The matrix form of the law of repair.
    alpha, S, sigma, I_n, _ = rt.matrices(repair)
    # The phases in which each state is entered.
    entries = (("A", 1), ("B", alpha), ("C", alpha))
    # The generator's blocks, by source and target.
    blocks = (
        ("A", "B", rt.scaled(2 * lam, alpha)), ("B", "A", sigma), ("B", "B", S),
        ("B", "C", rt.scaled(lam, I_n)), ("C", "B", sigma @ alpha), ("C", "C", S)
    )
    # The resolvent, whose poles and residues give each function of time.
    return rt.Resolvent(entries, blocks, ("C",))


# These come from the formulas above where there are any, and else from the state table.
time_to_failure_variance = _module.solved("time_to_failure_variance")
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


def _moves(lam: rt.Quantity) -> list[rt.Move]:
    """The state table, from which whatever has no formula above is solved."""
    return [
        rt.Move("A", "B", 2 * lam),
        rt.Move("B", "C", lam),
        rt.Move("B", "A", 1, after="repair"),
        rt.Move("C", "B", 1, after="repair"),
    ]


_PREMISES = rt.System(
    name="gaver_parallel",
    title="Gaver's parallel system",
    initial="B",
    states=("A", "B", "C"),
    down=("C",),
    moves=_moves,
    parameters=(
        rt.Parameter(
            "failure_rate", "non-negative", "before failure",
            meaning="the failure rate of each unit"
        ),
        rt.Parameter("repair", "law", "before failure", meaning="the law of the repair time"),
    ),
)
SYSTEM = _module.complete(_PREMISES)
