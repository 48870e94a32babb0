"""The methods for Markov chains that are too large for dense matrices.

They import SciPy's sparse modules only once a table needs them, which keeps small calls quick.
"""

from typing import TYPE_CHECKING

import numpy as np

from gaver.core.arrays import Array
from gaver.core.budget import Cost
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.tolerance import allowance
from gaver.solvers.ctmc.exponential import MOST_MARKOV_STATES
from gaver.solvers.method import Method
from gaver.solvers.task import Task

if TYPE_CHECKING:
    from gaver.solvers.ctmc.sparse.rewarded import SparseChain

LARGE = 300
"""Past this many states, sparse arrays beat dense ones."""

_CONTRACT_STATES, _CONTRACT = 10_000, 1e-9  # past so many states, the contract allows this
_VARIANCE_CONTRACT = 1e-6  # as for any variance that dense matrices cannot give
_FEW_JUMPS = 3000  # which cost about as much as a Krylov space
_MOST_WORK = 3e10  # jumps times moves: about a minute
_JUMP_OVERHEAD = 20_000  # in moves
_JUMPS_PER_SQUARING = 0.05  # for each entry of a dense matrix, at equal cost


class _OnSparseChain(Method):
    """Applies to a large table whose laws are all of phase type."""

    def why_not(self, task: Task) -> str | None:
        case = task.case
        if len(case.table.states) <= LARGE and not (
            case.table.laws and case.plan.exact and case.plan.states > MOST_MARKOV_STATES
        ):
            return "so small a table is quicker in dense matrices"
        if "sparse chain" not in case.notes:
            from gaver.solvers.ctmc.sparse.rewarded import chain_of

            try:
                case.notes["sparse chain"] = chain_of(case.table, case.start, case.structure)
            except TooLargeError as refusal:
                case.notes["sparse chain"] = str(refusal)
        found = case.notes["sparse chain"]
        return found if isinstance(found, str) else None

    def cost(self, task: Task) -> Cost:
        """A pass over the graph. Each factorisation, sweep and jump is charged as it comes."""
        moves = self.chain(task).rates.nnz
        return Cost(1e6 + 100.0 * moves, 100.0 * moves)

    @staticmethod
    def chain(task: Task) -> "SparseChain":
        """The chain that `why_not` has built."""
        chain: SparseChain = task.case.notes["sparse chain"]
        return chain


class SparseBalance(_OnSparseChain):
    """Sparse elimination, or an iteration with a bound on every state's relative error."""

    name = "sparse balance"
    technique = "sparse steady-state solver"
    reference = (
        'Horton and Leutenegger, "A multi-level solution algorithm for steady-state Markov chains" '
        "(1994)"
    )
    kinds = ("long run", "total", "mean life", "variance")
    final = True

    def solve(self, task: Task) -> Estimate:
        from gaver.solvers.ctmc.sparse import limits

        chain = self.chain(task)
        solvers = limits.long_run, limits.total, limits.mean_life, limits.variance
        found = solvers[self.kinds.index(task.kind)](chain)
        if task.kind == "variance":
            if len(chain.initial) > MOST_MARKOV_STATES:
                task.problem.contracts[int(task.sets[0])] = _VARIANCE_CONTRACT
            elif not (found.error <= allowance(found.value, task.atol)).all():
                return task.unknown()  # Dense elimination has less to cancel.
        elif len(chain.initial) > _CONTRACT_STATES:
            task.problem.contracts[int(task.sets[0])] = _CONTRACT
        return Estimate(*(np.zeros(task.atol.shape) + np.reshape(x, (-1, 1)) for x in found))


class ResolventKrylov(_OnSparseChain):
    """For times at which the fastest state would jump too often."""

    name = "Krylov space of the resolvent"
    technique = "shift-and-invert Krylov"
    reference = (
        'van den Eshof and Hochbruck, "Preconditioning Lanczos approximations to the matrix '
        'exponential" (2006)'
    )
    kinds = ("time", "transform")

    def why_not(self, task: Task) -> str | None:
        if reason := super().why_not(task):
            return reason
        if task.kind == "time" and _jumps(task).max() <= _FEW_JUMPS:
            return "so short a time takes few jumps"
        return None

    def solve(self, task: Task) -> Estimate:
        from gaver.solvers.ctmc.sparse import krylov

        chain, result = self.chain(task), task.unknown()
        if task.kind == "transform":
            for point, s in enumerate(task.at.tolist()):
                result.value[0, point], result.error[0, point] = krylov.transform(chain, s)
            return result
        late = _jumps(task) > _FEW_JUMPS
        found = krylov.in_time(chain, task.at[late], task.structure.cumulative, task.atol[:, late])
        result.value[:, late], result.error[:, late] = found
        return result


class SparseJumps(_OnSparseChain):
    """Uniformisation. It is the last resort of a chain that is too large for dense matrices."""

    name = "sparse uniformisation"
    technique = "uniformisation"
    reference = 'Jensen, "Markoff chains as an aid in the study of Markoff processes" (1953)'
    kinds = ("time", "transform")
    final = True

    def solve(self, task: Task) -> Estimate:
        from gaver.solvers.ctmc.sparse.jumps import by_jumps

        chain, result = self.chain(task), task.unknown()
        size = len(chain.initial)
        most = _MOST_WORK / (chain.rates.nnz + size + _JUMP_OVERHEAD)
        if size > MOST_MARKOV_STATES:
            result.value[:] = task.best.value
        else:
            most = _FEW_JUMPS + _JUMPS_PER_SQUARING * size**2
        if task.kind == "time" and (early := _jumps(task) <= most).any():
            found = by_jumps(chain, task.at[early], task.structure.cumulative, task.atol[:, early])
            result.value[:, early], result.error[:, early] = found
        if size > MOST_MARKOV_STATES and np.isnan(result.value).any():
            raise TooLargeError("the chain is too stiff for so long a time")
        return result


def _jumps(task: Task) -> Array:
    from gaver.solvers.ctmc.sparse.jumps import speed_of

    return speed_of(_OnSparseChain.chain(task)) * task.at
