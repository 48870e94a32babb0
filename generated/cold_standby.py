# Written by gaver. Do not edit: change the premises and generate it again.
"""A multiple cold standby system.

One unit works and fails at a constant rate. K spares wait, cannot fail, and take over at
once. One repairman mends the units in turn, and the repair time has any law.

A state is the number of failed units, from 0 to K + 1, where the system is down.

Source: Vanderperre, "A functional equation related to a multiple cold standby system".

Parameters, all keywords. Numbers broadcast, and a function needs only those it depends on.
    spares (K below): the number K of cold spares
    failure_rate (lam below): the failure rate of the unit at work
    repair: the law of the repair time

The default start is state 0. Each formula below is called with these keywords, as `help`
shows; its decorator checks them and passes them on.
"""

import numpy as np

from gaver import runtime as rt

_module = rt.Module(__name__)


@_module.formula(
    "mttf", "spares", "failure_rate", "repair", starts=("0",), family=("spares", "positive"),
    width=16
)
def mttf(K: int, lam: rt.Quantity, repair: rt.Law) -> rt.Quantity:
    """The mean time to failure from state 0, for spares > 0."""
    # The chance of i failures in one repair.
    counts = repair.counts(0, lam, K)
    a = counts.ends
    # The mean time with i failures in one repair.
    v = counts.lasts
    # The ways from level 0 to each higher level.
    q = rt.sequence(K, like=a)
    q[1:K] = lam * a[1:K]
    # The way out from level 0.
    e = rt.sequence(K, like=a)
    e[0] = lam**2 * v[K - 1]
    # The time from level 0, the lower levels included.
    tau = rt.sequence(K, like=a)
    tau[0] = lam * np.sum(v[:K], axis=0) + 1
    # The pivot of level 0: the sum of its ways out.
    d = rt.sequence(K, like=a)
    d[0] = e[0] + np.sum(q[1:K], axis=0)
    # The visits to level 0 before a higher one is reached.
    y = rt.sequence(K, like=a)
    y[0] = 1 / d[0]
    # The chance of first passing level 0 into each higher level.
    u = rt.sequence(K, like=a)
    u[1:K] = y[0] * q[1:K]
    for j in range(1, K):
        # The ways from level j to each higher level.
        q[j + 1 : K] = a[0] * q[j + 1 : K] / d[j - 1] + a[2 : K + 1 - j]
        # The way out from level j.
        e[j] = lam * v[K - j] + a[0] * e[j - 1] / d[j - 1]
        # The time from level j, the lower levels included.
        tau[j] = a[0] * tau[j - 1] / d[j - 1] + np.sum(v[: K + 1 - j], axis=0)
        # The pivot of level j: the sum of its ways out.
        d[j] = e[j] + np.sum(q[j + 1 : K], axis=0)
        # The visits to level j before a higher one is reached.
        y[j] = u[j] / d[j]
        # The chance of first passing level j into each higher level.
        u[j + 1 : K] = y[j] * q[j + 1 : K] + u[j + 1 : K]
    # The visits to each level, times its mean time.
    return rt.dot(tau[:K], y[:K])


@_module.formula("long_run", "spares", "failure_rate", "repair", width=10)
def state_probabilities(K: int, lam: rt.Quantity, repair: rt.Law) -> rt.Occupancy:
    """The long-run probabilities and rates."""
    # The chance of i failures in one repair.
    counts = repair.counts(0, lam, K)
    a = counts.ends
    # The chance of more than i failures in one repair.
    abar = counts.ends_beyond
    # The mean time with more than i failures in one repair.
    vbar = counts.lasts_beyond
    # Each level's probability, relative to that of level 0.
    w = rt.sequence(K + 2, like=a)
    w[0] = 1
    for j in range(1, K + 1):
        # A level is entered from above as often as it is passed from below.
        rt.extend(w, j, a[j] * w[0] + rt.dot(abar[1 : j + 1][::-1], w[:j]), a[0])
    # The relative probability of the down state.
    w[K + 1] = lam * rt.dot(vbar[: K + 1][::-1], w[: K + 1]) + abar[K] * w[0]
    # The sum of the relative probabilities.
    W = np.sum(w[: K + 2], axis=0)
    p = rt.sequence(K + 2, like=a)
    for j in range(K + 2):
        # The long-run probability of each level.
        p[j] = w[j] / W
    # The rate of moves from up to down.
    failure_frequency = lam * p[K]
    return rt.Occupancy(p, failure_frequency, {})


@_module.formula(
    "passage", "spares", "failure_rate", "repair", starts=("0",), family=("spares", "positive"),
    width=17
)
def reliability_transform(s: rt.Quantity, K: int, lam: rt.Quantity, repair: rt.Law) -> rt.Passage:
    """The transforms of the reliability and the unreliability from state 0, for spares > 0."""
    # The discounted chance of i failures in one repair.
    counts = repair.counts(s, lam, K)
    a_s = counts.ends
    # The discounted time with i failures in one repair.
    v_s = counts.lasts
    # The ways from level 0 to each higher level.
    q_s = rt.sequence(K, like=a_s)
    q_s[1:K] = lam * a_s[1:K]
    # The way out from level 0.
    e_s = rt.sequence(K, like=a_s)
    e_s[0] = lam**2 * v_s[K - 1]
    # The time from level 0, the lower levels included.
    tau_s = rt.sequence(K, like=a_s)
    tau_s[0] = lam * np.sum(v_s[:K], axis=0) + 1
    # The pivot of level 0: the sum of its ways out.
    d_s = rt.sequence(K, like=a_s)
    d_s[0] = s * tau_s[0] + e_s[0] + np.sum(q_s[1:K], axis=0)
    # The visits to level 0 before a higher one is reached.
    y_s = rt.sequence(K, like=a_s)
    y_s[0] = 1 / d_s[0]
    # The chance of first passing level 0 into each higher level.
    u_s = rt.sequence(K, like=a_s)
    u_s[1:K] = y_s[0] * q_s[1:K]
    for j in range(1, K):
        # The ways from level j to each higher level.
        q_s[j + 1 : K] = a_s[0] * q_s[j + 1 : K] / d_s[j - 1] + a_s[2 : K + 1 - j]
        # The way out from level j.
        e_s[j] = lam * v_s[K - j] + a_s[0] * e_s[j - 1] / d_s[j - 1]
        # The time from level j, the lower levels included.
        tau_s[j] = a_s[0] * tau_s[j - 1] / d_s[j - 1] + np.sum(v_s[: K + 1 - j], axis=0)
        # The pivot of level j: the sum of its ways out.
        d_s[j] = s * tau_s[j] + e_s[j] + np.sum(q_s[j + 1 : K], axis=0)
        # The visits to level j before a higher one is reached.
        y_s[j] = u_s[j] / d_s[j]
        # The chance of first passing level j into each higher level.
        u_s[j + 1 : K] = y_s[j] * q_s[j + 1 : K] + u_s[j + 1 : K]
    # The visits to each level, times its discounted time.
    reliability_transform = rt.dot(tau_s[:K], y_s[:K])
    # The transform of the time to failure, over s.
    unreliability_transform = rt.dot(e_s[:K], y_s[:K]) / s
    return rt.Passage(reliability_transform, unreliability_transform)


@_module.formula(
    "occupancy", "spares", "failure_rate", "repair", starts=("0",), family=("spares", "positive"),
    width=23
)
def _occupancy(s: rt.Quantity, K: int, lam: rt.Quantity, repair: rt.Law) -> rt.Occupancy:
    """The transforms of the probabilities and rates at time t from state 0, for spares > 0."""
    # The discounted chance of i failures in one repair.
    counts = repair.counts(s, lam, K)
    a_s = counts.ends
    # The discounted chance of more than i failures in one repair.
    abar_s = counts.ends_beyond
    # The discounted time with i failures in one repair.
    v_s = counts.lasts
    # The discounted time with more than i failures in one repair.
    vbar_s = counts.lasts_beyond
    # The discounted length of one repair.
    tau = repair.lasts(s, 0)
    # The ways from level 0 to each higher level.
    q_t = rt.sequence(K, like=a_s)
    q_t[1:K] = lam * a_s[1:K]
    # The way out from level 0.
    e_t = rt.sequence(K, like=a_s)
    e_t[0] = lam * abar_s[K - 1]
    # The time from level 0, the lower levels included.
    tau_t = rt.sequence(K, like=a_s)
    tau_t[0] = lam * tau + 1
    # The pivot of level 0: the sum of its ways out.
    d_t = rt.sequence(K, like=a_s)
    d_t[0] = s * tau_t[0] + e_t[0] + np.sum(q_t[1:K], axis=0)
    # The visits to level 0 before a higher one is reached.
    y_t = rt.sequence(K, like=a_s)
    y_t[0] = 1 / d_t[0]
    # The chance of first passing level 0 into each higher level.
    u_t = rt.sequence(K, like=a_s)
    u_t[1:K] = y_t[0] * q_t[1:K]
    for j in range(1, K):
        # The ways from level j to each higher level.
        q_t[j + 1 : K] = a_s[0] * q_t[j + 1 : K] / d_t[j - 1] + a_s[2 : K + 1 - j]
        # The way out from level j.
        e_t[j] = a_s[0] * e_t[j - 1] / d_t[j - 1] + abar_s[K - j]
        # The time from level j, the lower levels included.
        tau_t[j] = tau + a_s[0] * tau_t[j - 1] / d_t[j - 1]
        # The pivot of level j: the sum of its ways out.
        d_t[j] = s * tau_t[j] + e_t[j] + np.sum(q_t[j + 1 : K], axis=0)
        # The visits to level j before a higher one is reached.
        y_t[j] = u_t[j] / d_t[j]
        # The chance of first passing level j into each higher level.
        u_t[j + 1 : K] = y_t[j] * q_t[j + 1 : K] + u_t[j + 1 : K]
    # The discounted visits to level K.
    x = rt.sequence(K + 1, like=a_s)
    x[K] = rt.dot(e_t[:K], y_t[:K]) / (s * (tau + a_s[0] * tau_t[K - 1] / d_t[K - 1]))
    for j in range(K - 1, -1, -1):
        # The discounted visits to each lower level.
        x[j] = a_s[0] * x[j + 1] / d_t[j] + y_t[j]
    # The transform of the probability of level 0.
    P = rt.sequence(K + 2, like=a_s)
    P[0] = x[0]
    for j in range(1, K + 1):
        # The transform of the probability of each other up level.
        P[j] = lam * v_s[j - 1] * x[0] + rt.dot(v_s[:j][::-1], x[1 : j + 1])
    # The transform of the probability of the down state.
    P[K + 1] = lam * vbar_s[K - 1] * x[0] + rt.dot(vbar_s[:K][::-1], x[1 : K + 1])
    return rt.Occupancy(P, lam * P[K], {})


@_module.formula(
    "residues", "spares", "failure_rate", "repair", family=("spares", "positive"), width=5
)
def _residues(K: int, lam: rt.Quantity, repair: rt.Law) -> rt.Resolvent:
    """The poles and residues of the transforms, for rational laws, for spares > 0."""
    # The matrix form of the law of repair.
    alpha, S, sigma, I_n, _ = rt.matrices(repair)
    # The phases in which each state is entered.
    entries = (("0", 1), (rt.levels(1, K + 1), alpha))
    # The generator's blocks, by source and target.
    blocks = (
        (rt.levels(1, K + 1), rt.levels(1, K + 1), S), ("0", "1", rt.scaled(lam, alpha)),
        (rt.levels(1, K), rt.levels(2, K + 1), rt.scaled(lam, I_n)), ("1", "0", sigma),
        (rt.levels(2, K + 1), rt.levels(1, K), sigma @ alpha)
    )
    # The resolvent, whose poles and residues give each function of time.
    return rt.Resolvent(entries, blocks, (rt.levels(K + 1, K + 1),))


# These come from the formulas above where there are any, and else from the state table.
time_to_failure_variance = _module.solved("time_to_failure_variance")
reliability = _module.solved("reliability")
unreliability = _module.solved("unreliability")
mission_time = _module.solved("mission_time")
availability = _module.solved("availability")
unavailability = _module.solved("unavailability")
failure_frequency = _module.solved("failure_frequency")
mean_down_time = _module.solved("mean_down_time")
point_availability = _module.solved("point_availability")
point_unavailability = _module.solved("point_unavailability")
interval_availability = _module.solved("interval_availability")
interval_unavailability = _module.solved("interval_unavailability")
interval_failure_frequency = _module.solved("interval_failure_frequency")
downtime_exceedance = _module.solved("downtime_exceedance")
downtime_quantile = _module.solved("downtime_quantile")


def _moves(K: int, lam: rt.Quantity) -> list[rt.Move]:
    """The state table, from which whatever has no formula above is solved."""
    return [
        *(rt.Move(str(j), str(j + 1), lam) for j in range(K + 1)),
        *(rt.Move(str(j), str(j - 1), 1, after="repair") for j in range(1, K + 2)),
    ]


_PREMISES = rt.System(
    name="cold_standby",
    title="A multiple cold standby system",
    initial="0",
    top=lambda K: K + 1,
    moves=_moves,
    parameters=(
        rt.Parameter("spares", "count", "before failure", meaning="the number K of cold spares"),
        rt.Parameter(
            "failure_rate", "non-negative", "before failure",
            meaning="the failure rate of the unit at work"
        ),
        rt.Parameter("repair", "law", "before failure", meaning="the law of the repair time"),
    ),
)
SYSTEM = _module.complete(_PREMISES)
