"""The methods for Markov chains that are too large for dense matrices.

They import SciPy's sparse modules only once a table needs them, which keeps small calls quick.
"""

from typing import TYPE_CHECKING

import numpy as np

from gaver.core import contract
from gaver.core.arrays import Array
from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics import arnoldi
from gaver.numerics.refinement import distance
from gaver.numerics.tolerance import allowance
from gaver.solvers.case import Case
from gaver.solvers.method import Method
from gaver.solvers.task import Task
from gaver.statespace.plan import MOST_MARKOV_STATES

if TYPE_CHECKING:
    from gaver.solvers.ctmc.sparse.chain import SparseChain

LARGE = 300
"""Past this many states, sparse arrays beat dense ones."""

_CONTRACT_STATES = 10_000  # Past so many, the contract is that of a large chain.
_FEW_JUMPS = 3000  # which cost about as much as a Krylov space
_MOST_WORK = 3e10  # jumps times moves: about a minute
_JUMP_OVERHEAD = 20_000  # in moves
_JUMPS_PER_SQUARING = 0.05  # for each entry of a dense matrix, at equal cost
_SMALL = "so small a table is quicker in dense matrices"


class _SparseMethod(Method):
    """Applies to a large chain, in which every law runs through phases."""

    negative_rates = False

    def why_not(self, task: Task) -> str | None:
        if not (_is_large(task.case) or _has_many_phases(task)):
            return _SMALL
        if isinstance(chain := task.case.kept(_chain_or_reason, False), str):
            return chain
        if chain.has_negative_rates and not self.negative_rates:
            return "the phases of a law have negative rates"
        return None

    def cost(self, task: Task) -> Cost:
        """A pass over the graph. Each factorisation, sweep and jump is charged as it comes."""
        moves = _chain(task).rates.nnz
        return Cost(1e6 + 100.0 * moves, 100.0 * moves)


class SparseSteadyState(_SparseMethod):
    """Solves πQ = 0 by sparse GTH elimination, or by GMRES on a multilevel cycle or a sparse LU.

    Totals and moments come from the same equation, for the chain that starts anew when it ends.
    Elimination has only its rounding. An iteration's estimate is a bound on every state's relative
    error: its residual, times the mean number of jumps back to the busiest state.
    """

    name = "sparse balance"
    technique = "sparse steady-state solver"
    reference = (
        'Horton and Leutenegger, "A multi-level solution algorithm for steady-state Markov chains" '
        "(1994)"
    )
    kinds = ("long run", "total", "mean life", "variance")
    final = True

    def solve(self, task: Task) -> Estimate:
        chain = _chain(task)
        limits, rewards = chain.limits(), chain.rewards[: len(task.atol)].T
        if task.kind != "variance":
            found = limits.average(rewards) if task.kind == "long run" else limits.total(rewards)
            if len(chain.initial) > _CONTRACT_STATES:
                task.problem.contracts[int(task.sets[0])] = contract.LARGE_CHAIN
        else:
            found = limits.variance(rewards)
            if len(chain.initial) > MOST_MARKOV_STATES:
                task.problem.contracts[int(task.sets[0])] = contract.DISCRETISED
            elif not (found.error <= allowance(found.value, task.atol)).all():
                return task.unknown()  # Dense elimination has less to cancel.
        return Estimate(*(np.zeros(task.atol.shape) + np.reshape(x, (-1, 1)) for x in found))


class ShiftAndInvertKrylov(_SparseMethod):
    """p(0) exp(Qt), projected on the Krylov space of (σ - Q)⁻¹. It suits long times.

    The estimate is the largest change over the last three dimensions, in each row and in the whole
    vector, since rows can agree by chance. The errors of the linear solves are added.
    """

    name = "Krylov space of the resolvent"
    technique = "shift-and-invert Krylov"
    reference = arnoldi.REFERENCE
    kinds = ("time", "transform")

    def why_not(self, task: Task) -> str | None:
        if reason := super().why_not(task):
            return reason
        if task.kind == "time" and _jumps(task).max() <= _FEW_JUMPS:
            return "so short a time takes few jumps"
        return None

    def solve(self, task: Task) -> Estimate:
        from gaver.solvers.ctmc.sparse import krylov

        chain, result = _chain(task), task.unknown()
        if task.kind == "transform":
            for point, s in enumerate(task.at.tolist()):
                result.value[0, point], result.error[0, point] = krylov.transform(chain, s)
            return result
        late = _jumps(task) > _FEW_JUMPS
        found = krylov.in_time(chain, task.at[late], task.structure.cumulative, task.atol[:, late])
        result.value[:, late], result.error[:, late] = found
        return result


class Uniformisation(_SparseMethod):
    """p(t) = Σ Poisson(k; qt) p(0) (I + Q/q)^k, where q exceeds every state's rate of leaving.

    The estimate is a bound: the Poisson tail that is left out, and one rounding for each jump.
    Negative rates can cancel, and a second run with other last digits shows by how much. It has one
    name for a `large` table, and another for a small one that only its phases make large.
    """

    technique = "uniformisation"
    reference = 'Jensen, "Markoff chains as an aid in the study of Markoff processes" (1953)'
    kinds = ("time", "transform")
    final = negative_rates = True

    def __init__(self, name: str, large: bool) -> None:
        self.name, self._large = name, large

    def why_not(self, task: Task) -> str | None:
        if _is_large(task.case) != self._large:
            return _SMALL if self._large else "it has been tried"
        return super().why_not(task)

    def solve(self, task: Task) -> Estimate:
        from gaver.solvers.ctmc.sparse.uniformisation import in_time

        chain, result = _chain(task), task.unknown()
        size = len(chain.initial)
        most = _MOST_WORK / (chain.rates.nnz + size + _JUMP_OVERHEAD)
        if size > MOST_MARKOV_STATES:
            # No dense method is to follow, so what the Krylov space found stands.
            result.value[:] = task.best.value
        else:
            most = _FEW_JUMPS + _JUMPS_PER_SQUARING * size**2
        if task.kind == "time" and (early := _jumps(task) <= most).any():
            asked = task.at[early], task.structure.cumulative, task.atol[:, early]
            value, error = in_time(chain, *asked)
            if chain.has_negative_rates:
                error += 4 * distance(in_time(_chain(task, perturb=True), *asked).value, value)
            result.value[:, early], result.error[:, early] = value, error
        if size > MOST_MARKOV_STATES and np.isnan(result.value).any():
            raise TooLargeError("the chain is too stiff for so long a time")
        return result


def _is_large(case: Case) -> bool:
    return len(case.table.states) > LARGE or bool(
        case.table.laws and case.plan.exact and case.plan.states > MOST_MARKOV_STATES
    )


def _has_many_phases(task: Task) -> bool:
    """Whether the dense methods would have a large Markov chain to follow in time."""
    if task.kind != "time" or not task.case.table.laws:
        return False
    return task.case.plan.markov_in_time and task.case.plan.markov_states > LARGE


def _chain_or_reason(case: Case, perturb: bool) -> "SparseChain | str":
    from gaver.solvers.ctmc.sparse.chain import chain_of

    try:
        return chain_of(case, perturb)
    except TooLargeError as refusal:
        return str(refusal)


def _chain(task: Task, perturb: bool = False) -> "SparseChain":
    if isinstance(chain := task.case.kept(_chain_or_reason, perturb), str):
        raise TooLargeError(chain)
    return chain


def _jumps(task: Task) -> Array:
    from gaver.solvers.ctmc.sparse.uniformisation import speed_of

    return speed_of(_chain(task)) * task.at
