"""The quick route for smooth laws: a transform in both the uptime and the downtime.

If a period can go down but not come up again, its double transform solves a Sylvester equation in
the law's two single ones. The two inversions are nested, as in Choudhury, Lucantoni and Whitt,
"Multidimensional transform inversion with applications to the transient M/G/1 queue". Their errors
are a share of the chance of any outage at all, so a far tail is left to later methods.
"""

from functools import partial

import numpy as np

from gaver.core.arrays import Array, Complex, Inexact
from gaver.core.estimate import Estimate
from gaver.solvers.case import Case
from gaver.solvers.downtime import renewal_equation, uptime
from gaver.solvers.downtime.downtime_method import DowntimeMethod, Points
from gaver.solvers.process.chain import Block, RenewalChain
from gaver.solvers.task import Task

_DAMPING = 5.0  # Re b times the longest limit. The chance falls, so aliasing is below exp(-20).
_SPREAD = 1.25  # the ratio of limits that share a line
_MOST_LINES, _MOST_UNKNOWNS, _MOST_PAIRS = 3, 8, 40  # past these, phases are the quicker
_MOST_NODES = 4 * uptime.FEWEST_NODES
_SETTLED = 1e-8


class TwoLines(DowntimeMethod):
    """Where one smooth clock runs at a time, and no outage ends before it does."""

    name = "downtime by double inversion"

    def why_not_for_table(self, task: Task) -> str | None:
        plan, (t, limits, _) = task.case.plan, Points.of(task)
        if not plan.exact:
            return f"{' and '.join(plan.unexpanded)} overlaps another clock"
        if any(law.breakpoints().size for law in task.case.layout.laws.values()):
            return "a law has jumps or breakpoints"
        if np.isinf(t).any() or limits.max() > limits.min() * _SPREAD**_MOST_LINES:
            return "it is for finite times, and limits that are close together"
        chain = renewal_equation.chain_of(task.case)
        sides = [(x, renewal_equation.is_down(x)) for x in chain.blocks if x.laws]
        if any(block.inner[np.ix_(down, ~down)].any() for block, down in sides):
            return "an outage can end while a clock runs on"
        pairs = max((down.sum() * (~down).sum() for _, down in sides), default=0)
        if renewal_equation.unknowns(chain) > _MOST_UNKNOWNS or pairs > _MOST_PAIRS:
            return "the table is too large"
        if _ripple(chain, limits.max()) > _MOST_NODES / 2:
            return "the limit spans too many sharp outages"
        return None

    def chances(self, case: Case, points: Points) -> Estimate:
        chain = renewal_equation.chain_of(case)
        source = uptime.Uptime(
            partial(_transform, chain),
            partial(renewal_equation.beat, chain),
            _MOST_NODES,
            _SETTLED * 20,
        )
        value, error = uptime.BromwichLines(points).exceedance(source)
        return Estimate(value, error + value * np.exp(-_DAMPING * uptime.PERIOD))


def _ripple(chain: RenewalChain, limit: float) -> float:
    """The nodes that reach the ripple which like outages leave in the chance, if it lasts."""
    moments = ((float(law.mean()), float(law.variance())) for law in chain.laws)
    lasting = [m for m, spread in moments if 2 * np.pi**2 * spread * limit < uptime.FADED * m**3]
    return uptime.PERIOD * limit / min(lasting, default=np.inf)


def _transform(chain: RenewalChain, a: Complex, limits: Array, _: float) -> uptime.Logs:
    visits, runs = renewal_equation.while_up(chain, a)
    values, changes = (
        np.empty((len(a), len(limits)), complex),
        np.empty((2, len(a), len(limits)), complex),
    )
    ranks = np.log(limits[-1] / limits) // np.log(_SPREAD)
    for rank in np.unique(ranks).tolist():
        here, count = ranks == rank, uptime.FEWEST_NODES
        longest = limits[here][-1]
        period = uptime.PERIOD * longest
        while count < 2 * _ripple(chain, longest):
            count *= 2
        while True:
            b = _DAMPING / longest + 2j * np.pi / period * np.arange(count)
            double = _double(chain, a, b, visits, runs).reshape(len(a), 2, count).swapaxes(0, 1)
            turns = np.exp(np.outer(b, limits[here])) / period
            weights = uptime.windows(count)[:, None, :, None] * np.stack([turns, turns.conj()])
            sums, differences = double @ weights
            values[:, here], changes[..., here] = sums.sum(axis=0), 8 * differences
            settled = np.abs(differences[0, 0]) <= _SETTLED / 10 * np.abs(values[0, here])
            if settled.all() or (count := 2 * count) > _MOST_NODES:
                break
    return uptime.Logs(np.log(values), changes / values[0])


def _double(
    chain: RenewalChain, a: Complex, b: Complex, visits: Complex, runs: renewal_equation.Runs
) -> Complex:
    """The discounted time down, at each a, and each b and then its conjugate."""
    rows = [
        _rows(part, a, b, visits, runs.get(id(block), []))
        for block in chain.blocks
        if (part := renewal_equation.down_part(block))
    ]
    both = np.concatenate(rows, axis=2)
    solved = np.linalg.solve(np.eye(both.shape[2]) - both[..., :-1], both[..., -1:])
    found: Complex = (solved[..., 0] @ (chain.initial @ visits)[..., None])[..., 0]
    return found


def _rows(block: Block, a: Complex, b: Complex, visits: Complex, up_runs: list[Inexact]) -> Complex:
    """For each entry: the kernel's row, and the time down in the period."""
    down = renewal_equation.is_down(block)
    leaving = block.inner.sum(axis=1) + block.exits.sum(axis=1)
    generator = block.inner - np.diag(leaving)
    if block.laws:
        down_runs = renewal_equation.runs(renewal_equation.within(block, down), b)
    else:
        down_runs = [np.linalg.inv(b[:, None, None] * np.eye(len(down)) - generator)]
    down_runs = [np.concatenate([run, run.conj()]) for run in down_runs]
    begins_down, places = down[block.entries], np.where(down, np.cumsum(down), np.cumsum(~down)) - 1
    shifts = np.append(b, b.conj()) - a[:, None]
    found = np.zeros((*shifts.shape, len(block.entries), visits.shape[2] + 1), complex)
    for index, onward in enumerate(renewal_equation.onward(block, visits)):
        states = np.empty((*shifts.shape, len(block.entries), down.sum()), complex)
        states[:, :, begins_down] = down_runs[index][:, places[block.entries[begins_down]]]
        if not begins_down.all():
            failing = generator[np.ix_(~down, down)]
            load = (up_runs[index] @ failing)[:, None] - failing @ down_runs[index]
            crossed = _sylvester(
                generator[np.ix_(~down, ~down)], generator[np.ix_(down, down)], shifts, load
            )
            states[:, :, ~begins_down] = crossed[:, :, places[block.entries[~begins_down]]]
        found += (states.reshape(len(a), -1, down.sum()) @ onward[:, down]).reshape(found.shape)
    return found


def _sylvester(left: Array, right: Array, shifts: Complex, load: Inexact) -> Complex:
    """X with (left + shift)·X - X·right = load, for each shift (Bartels and Stewart)."""
    from scipy.linalg import schur

    whole = np.kron(left, np.eye(len(right))) - np.kron(np.eye(len(left)), right.T)
    triangle, basis = schur(whole, "complex")
    found = basis.conj().T @ load.reshape(-1, len(whole)).T
    for row in reversed(range(len(whole))):
        found[row] -= triangle[row, row + 1 :] @ found[row + 1 :]
        found[row] /= triangle[row, row] + shifts.ravel()
    solution: Complex = (basis @ found).T.reshape(load.shape)
    return solution
