# Written by gaver. Do not edit: change the premises and generate it again.
"""Gaver's parallel system with a cold spare and two repairmen.

Two units work in parallel, and each fails at a constant rate. A third waits as a cold spare.
Two repairmen work independently, so two repairs can overlap. The repair time has any law,
and the system is down while all three units have failed.

Source: Vanderperre, "On the reliability of Gaver's parallel system sustained by a cold
standby unit and attended by two repairmen", J. Oper. Res. Soc. Japan 41 (1998), 171–180

Parameters, all keywords. Numbers broadcast, and a function needs only those it depends on.
    failure_rate (lam below): the failure rate of a working unit
    repair: the law of the repair time

States.
    A: two units work, and the spare waits
    B: two units work, and one is under repair
    C: one unit works, and two are under repair
    D: two units are under repair, and the third waits for a repairman

The default start is state A. Each formula below is called with these keywords, as `help`
shows; its decorator checks them and passes them on.
"""

import numpy as np

from gaver import runtime as rt

_module = rt.Module(__name__)


@_module.formula("long_run", "failure_rate", "repair", family=("repair", "rational"), width=13)
def state_probabilities(lam: rt.Quantity, repair: rt.Law) -> rt.Occupancy:
    """The long-run probabilities and rates, for rational repair."""
    # The matrix form of the law of repair.
    alpha, S, sigma, I_n, e = rt.matrices(repair)
    # The rates from D to C.
    H_D = (
        rt.kronecker(rt.kronecker(I_n, sigma), alpha)
        + rt.kronecker(rt.kronecker(sigma, I_n), alpha)
    )
    # The time in D for each unit of time in C.
    G_D = rt.scaled(
        lam,
        rt.kronecker(I_n, I_n)
        @ rt.sojourn(-(-rt.kronecker(I_n, S) - rt.kronecker(S, I_n)), H_D @ rt.kronecker(e, e))
    )
    # The rates from C to B.
    H_C = rt.kronecker(I_n, sigma) + rt.kronecker(sigma, I_n)
    # The time in C for each unit of time in B.
    G_C = rt.scaled(
        2 * lam,
        rt.kronecker(I_n, alpha)
        @ rt.sojourn(
            G_D @ H_D
            - (
                rt.scaled(lam, rt.kronecker(I_n, I_n)) - rt.kronecker(I_n, S) - rt.kronecker(S, I_n)
            ),
            H_C @ e
        )
    )
    # The rates from B to A.
    H_B = sigma
    # The time in B for each unit of time in A.
    G_B = rt.scaled(2 * lam, alpha @ rt.sojourn(G_C @ H_C - (rt.scaled(2 * lam, I_n) - S), H_B))
    # The time in B, relative to that in A.
    w_B = (G_B @ e)[..., 0, 0]
    # The time in C, relative to that in A.
    w_C = (G_B @ G_C @ rt.kronecker(e, e))[..., 0, 0]
    # The time in D, relative to that in A.
    w_D = (G_B @ G_C @ G_D @ rt.kronecker(e, e))[..., 0, 0]
    # The sum of the relative times.
    W = w_B + w_C + w_D + 1
    # The rate of moves from up to down.
    failure_frequency_rational = lam * w_C / W
    return rt.Occupancy((1 / W, w_B / W, w_C / W, w_D / W), failure_frequency_rational, {})


@_module.time_in
def availability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time up."""
    return pi["A"] + pi["B"] + pi["C"]


@_module.time_in
def unavailability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time down."""
    return pi["D"]


@_module.combination("unavailability", "failure_frequency")
def mean_down_time(unavailability: rt.Quantity, failure_frequency: rt.Quantity) -> rt.Quantity:
    """The long-run mean length of an outage."""
    return unavailability / failure_frequency


@_module.formula(
    "passage", "failure_rate", "repair", starts=("A",), family=("repair", "rational"), width=10
)
def _reliability_transform_rational(s: rt.Quantity, lam: rt.Quantity, repair: rt.Law) -> rt.Passage:
    """The transforms of the reliability and the unreliability from state A, for rational repair."""
    # The matrix form of the law of repair.
    alpha, S, sigma, I_n, e = rt.matrices(repair)
    # The discounted time in C, by the phases of both repairs.
    N = rt.scaled(
        2 * lam,
        rt.kronecker(I_n, alpha)
        @ np.linalg.inv(
            rt.scaled(s + lam, rt.kronecker(I_n, I_n)) - rt.kronecker(I_n, S) - rt.kronecker(S, I_n)
        )
    )
    # The rates back to B, as either repair ends.
    B = rt.kronecker(I_n, sigma) + rt.kronecker(sigma, I_n)
    # The discounted time in B, by the phase of its repair.
    Y = alpha @ np.linalg.inv(rt.scaled(s + 2 * lam, I_n) - S - N @ B)
    # The discounted time in B before the return to A or failure.
    b_rational = (Y @ e)[..., 0, 0]
    # The discounted time in C before the return to A or failure.
    c_rational = (Y @ N @ rt.kronecker(e, e))[..., 0, 0]
    # The transforms' common denominator.
    D_rational = s + 2 * lam * b_rational * s + 2 * lam * c_rational * (s + lam)
    # The transform of the reliability.
    reliability_transform_rational = (2 * lam * b_rational + 2 * lam * c_rational + 1) / D_rational
    # That of the unreliability.
    unreliability_transform_rational = 2 * lam**2 * c_rational / (D_rational * s)
    return rt.Passage(reliability_transform_rational, unreliability_transform_rational)


@_module.formula(
    "passage", "failure_rate", "repair", starts=("A",), family=("repair", "constant"), width=11
)
def _reliability_transform_constant(s: rt.Quantity, lam: rt.Quantity, repair: rt.Law) -> rt.Passage:
    """The transforms of the reliability and the unreliability from state A, for constant repair."""
    # The repair time.
    d = repair.lasts(0, 0)
    # The coefficient of u(x) in the equation for the age x.
    a = (s + 3 * lam) / 2
    # The coefficient of its mirror image, u(d - x).
    beta = 2 * lam * np.exp(-d * (s + lam) / 2)
    # The rate of the equation's two modes.
    kappa = np.emath.sqrt(a**2 - beta**2)
    # The weight of the growing mode.
    eta = beta * np.exp(-d * kappa) / (a + kappa)
    # The discounted time in B before the return to A or failure.
    b_constant = (
        (
            eta * rt.convolved(d, (s + lam - 2 * kappa) / 2, 0)
            + rt.convolved(d, (s + lam + 2 * kappa) / 2, 0)
        )
        / (eta + 1)
    )
    # The discounted time in C before the return to A or failure.
    c_constant = (
        2 * lam
        * (
            eta * rt.convolved(d, (s + lam - 2 * kappa) / 2, s + lam, 0)
            + rt.convolved(d, (s + lam + 2 * kappa) / 2, s + lam, 0)
        )
        / (eta + 1)
    )
    # The transforms' common denominator.
    D_constant = s + 2 * lam * b_constant * s + 2 * lam * c_constant * (s + lam)
    # The transform of the reliability.
    reliability_transform_constant = (2 * lam * b_constant + 2 * lam * c_constant + 1) / D_constant
    # That of the unreliability.
    unreliability_transform_constant = 2 * lam**2 * c_constant / (D_constant * s)
    return rt.Passage(reliability_transform_constant, unreliability_transform_constant)


@_module.formula("passage", "failure_rate", "repair", starts=("A",), width=5)
def reliability_transform(s: rt.Quantity, lam: rt.Quantity, repair: rt.Law) -> rt.Passage:
    """The transforms of the reliability and the unreliability from state A."""
    # The integrals over the ages in B and C, found numerically.
    b, c = rt.solve_integral_equation(repair, s, 2 * lam, 2 * lam, lam, 2 * lam, lam)
    # The transforms' common denominator.
    D = s + 2 * lam * b * s + 2 * lam * c * (s + lam)
    # The transform of the reliability.
    reliability_transform = (2 * lam * b + 2 * lam * c + 1) / D
    # That of the unreliability.
    unreliability_transform = 2 * lam**2 * c / (D * s)
    return rt.Passage(reliability_transform, unreliability_transform)


@_module.formula("residues", "failure_rate", "repair", width=5)
def _residues(lam: rt.Quantity, repair: rt.Law) -> rt.Resolvent:
    """The poles and residues of the transforms, for rational laws."""
    # The matrix form of the law of repair.
    alpha, S, sigma, I_n, _ = rt.matrices(repair)
    # The phases in which each state is entered.
    entries = (
        ("A", 1), ("B", alpha), ("C", rt.kronecker(alpha, alpha)), ("D", rt.kronecker(alpha, alpha))
    )
    # The generator's blocks, by source and target.
    blocks = (
        ("A", "B", rt.scaled(2 * lam, alpha)), ("B", "A", sigma), ("B", "B", S),
        ("B", "C", rt.scaled(2 * lam, rt.kronecker(I_n, alpha))),
        ("C", "B", rt.kronecker(I_n, sigma) + rt.kronecker(sigma, I_n)),
        ("C", "C", rt.kronecker(I_n, S) + rt.kronecker(S, I_n)),
        ("C", "D", rt.scaled(lam, rt.kronecker(I_n, I_n))),
        (
            "D", "C",
            rt.kronecker(rt.kronecker(I_n, sigma), alpha)
            + rt.kronecker(rt.kronecker(sigma, I_n), alpha)
        ),
        ("D", "D", rt.kronecker(I_n, S) + rt.kronecker(S, I_n))
    )
    # The resolvent, whose poles and residues give each function of time.
    return rt.Resolvent(entries, blocks, ("D",))


# These come from the formulas above where there are any, and else from the state table.
mttf = _module.solved("mttf")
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


def _moves(lam: rt.Quantity) -> list[rt.Move]:
    """The state table, from which whatever has no formula above is solved."""
    return [
        rt.Move("A", "B", 2 * lam),
        rt.Move("B", "C", 2 * lam),
        rt.Move("C", "D", lam),
        rt.Move("B", "A", 1, after="repair#1"),
        rt.Move("C", "B", 1, after="repair#1"),
        rt.Move("C", "B", 1, after="repair#2"),
        rt.Move("D", "C", 1, after="repair#1"),
        rt.Move("D", "C", 1, after="repair#2"),
    ]


_PREMISES = rt.System(
    name="two_repairmen",
    title="Gaver's parallel system with a cold spare and two repairmen",
    initial="A",
    states=("A", "B", "C", "D"),
    down=("D",),
    moves=_moves,
    parameters=(
        rt.Parameter(
            "failure_rate", "non-negative", "before failure",
            meaning="the failure rate of a working unit"
        ),
        rt.Parameter("repair", "law", "before failure", meaning="the law of the repair time"),
    ),
)
SYSTEM = _module.complete(_PREMISES)
