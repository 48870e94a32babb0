"""Markov chains in time, by the exponential of their generator."""

import numpy as np

from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.numerics import squaring
from gaver.numerics.tolerance import MATRIX_ERROR
from gaver.solvers.mrgp.method import RegenerativeMethod, process_of
from gaver.solvers.task import Task
from gaver.statespace.plan import MOST_MARKOV_STATES
from gaver.statespace.regenerative import RegenerativeProcess


class MatrixExponential(RegenerativeMethod):
    """p(t) = p(0) exp(Qt), by uniformisation over a short step, which is then squared.

    Every matrix is non-negative and nothing is subtracted, so the estimate is rounding alone.
    """

    name = "matrix exponential"
    technique = "matrix exponential (scaling and squaring)"
    reference = (
        'Xue and Ye, "Computing exponentials of essentially non-negative matrices entrywise to '
        'high relative accuracy" (2013)'
    )
    final = True

    def why_not_on(self, chain: RegenerativeProcess, task: Task) -> str | None:
        if chain.laws:
            return "a general clock is left: its law is not rational, or has too many phases"
        if chain.size > MOST_MARKOV_STATES:
            return f"the chain has {chain.size:,} states, and the limit is {MOST_MARKOV_STATES:,}"
        return None

    def cost(self, task: Task) -> Cost:
        rates, times = process_of(task).blocks[0].inner, len(task.at)
        size, jumps = len(rates), np.abs(rates).sum(axis=1).max() * task.at.max()
        squarings = min(np.log2(1 + jumps), 1000)
        work = (squarings + 8) * (3e4 + (size + times) * size**2 / 10 + 10 * size**2)
        return Cost(work, 8.0 * size * (12 * size + 4 * times))

    def solve_on(self, chain: RegenerativeProcess, task: Task) -> Estimate:
        block, cumulative = chain.blocks[0], task.structure.cumulative
        rewards = block.rewards if cumulative else None
        value = squaring.flow(block.inner, chain.initial[None], task.at, rewards)[:, 0]
        value = (value if cumulative else value @ block.rewards).T
        return Estimate(value, MATRIX_ERROR * np.abs(value))
