"""The Markov renewal equation on one more panel, given the solution on all earlier ones."""

import numpy as np

from gaver.core.arrays import Array, Indices, Mask
from gaver.numerics.quadrature import panels
from gaver.numerics.quadrature.panels import SIZE
from gaver.numerics.tolerance import ROUNDING
from gaver.solvers.mrgp.tabulation import Tabulation

_SIDES = np.r_[1.0, np.zeros(SIZE - 2), -1.0]


class PanelEquations:
    """The collocation equations r = known + coupling·r on the last panel of `edges`.

    `history` has the solution on the other panels, shaped (panel, node, point, column).
    `before` is the solution where they end. `work` counts the pairs of polynomials integrated.
    """

    def __init__(self, edges: Array, history: Array, before: Array) -> None:
        self._history, self._before = history, before
        self._start, width = edges[-2], edges[-1] - edges[-2]
        # Times count from the panel's start, so that a short panel far out keeps its digits.
        self._edges, self._nodes = edges - self._start, width * panels.NODES
        self._slack = min(3 * ROUNDING * edges[-1], width / 2) * _SIDES
        size, columns = before.shape
        self._known = np.zeros((size, SIZE, columns))
        self._coupling = np.zeros((size, size, SIZE, SIZE))
        self.work = 0

    def add(self, block: Tabulation, copies: int) -> None:
        """Add a block's equations, with its source in the first columns, so many times over."""
        at = self._nodes + (self._start if block.carry is None else 0)
        if block.carry is not None:
            carry = panels.evaluate(block.edges, block.carry, at, 0 * at)
            self._known[block.points] = (carry @ self._before[block.points]).swapaxes(0, 1)
        if block.source is not None:
            source = np.tile(panels.evaluate(block.edges, block.source, at, self._slack), copies)
            self._known[block.points, :, : source.shape[2]] += source.swapaxes(0, 1)
        if len(block.kernel):
            self._integrate(block)
        if len(block.times):
            self._shift(block)

    def solve(self) -> Array:
        """The solution, shaped (node, point, column).

        Points are eliminated whole and in order, with no pivoting among them, so that a tiny
        solution at one point is not lost beside a large one at another.
        """
        coupling, known = self._coupling, self._known
        linked = np.asarray(coupling.any(axis=(2, 3)))
        for point in range(len(known) - 1, -1, -1):
            into, onward = linked[:point, point].nonzero()[0], linked[point, :point].nonzero()[0]
            if linked[point, point]:
                inverse = np.linalg.inv(np.eye(SIZE) - coupling[point, point])
                known[point] = inverse @ known[point]
                coupling[point, onward] = inverse @ coupling[point, onward]
            if into.size:
                through = coupling[into, point]
                known[into] += through @ known[point]
                coupling[into[:, None], onward] += through[:, None] @ coupling[point, onward]
                linked[into[:, None], onward] = True
        for point in np.flatnonzero(np.tril(linked, -1).any(axis=1)).tolist():
            onward = linked[point, :point].nonzero()[0]
            known[point] += (coupling[point, onward] @ known[onward]).sum(axis=0)
        return known.swapaxes(0, 1)

    def _shift(self, block: Tabulation) -> None:
        """The atoms' terms."""
        current = len(self._history)
        at = self._nodes - block.times[:, None]
        panel, weights = panels.locate(self._edges, at, self._slack)
        # A node that falls on a node must copy it exactly, or rounding grows with each period.
        nearest, widths = weights.argmax(axis=2), np.diff(self._edges)[panel]
        gaps = np.abs(self._edges[panel] + widths * panels.NODES[nearest] - at)
        hit = gaps <= ROUNDING * (self._start + self._nodes[-1])
        weights[hit] = np.eye(SIZE)[nearest[hit]]
        self.work += panel.size // SIZE
        implicit = panel == current
        if implicit.any():
            terms = np.einsum("aej,aik->ejik", block.masses, weights * implicit[..., None])
            self._coupling[block.points[:, None], block.targets] += terms
        if current:
            weights = weights * ((panel >= 0) & ~implicit)[..., None]
            values = self._history[panel.clip(0, current - 1)].reshape(*weights.shape, -1)
            values = (weights[:, :, None] @ values).reshape(*panel.shape, *self._before.shape)
            terms = block.masses[:, None] @ values[:, :, block.targets]
            self._known[block.points] += terms.sum(axis=0).swapaxes(0, 1)

    def _integrate(self, block: Tabulation) -> None:
        """The kernel's terms, by Gauss's rule wherever kernel and solution are both polynomials."""
        current, width = len(self._history), self._nodes[-1]
        own = block.edges[: len(block.kernel) + 1]
        first = current
        if block.carry is None:
            first = max(int(np.searchsorted(self._edges, -own[-1], side="right")) - 1, 0)
        # Panels are counted backwards: lag `back` runs from lags[back] to lags[back + 1].
        lags = -self._edges[first:][::-1]
        own = own[: np.searchsorted(own, lags[-1] + width) + 1]
        # The pieces that meet one polynomial at every node act as a single piece.
        nearest = min([self._nodes[1], *lags[2:3]])
        merged = int(np.clip(np.searchsorted(own, nearest) - 2, 0, len(own) - 2))
        kernel = np.concatenate(
            [block.prefixes[merged, None], block.kernel[merged + 1 : len(own) - 1]]
        )
        own = np.append(0, own[merged + 1 :])
        past = self._history[first:, :, block.targets][::-1]
        past = past.reshape(len(past), SIZE, len(block.targets) * self._known.shape[2])
        sums = np.zeros((SIZE, len(kernel), SIZE, past.shape[2]))

        piece = np.searchsorted(own, lags[:-1], side="right") - 1
        covered = (piece >= 0) & (lags[1:] + width < np.append(own, 0)[piece + 1])
        if covered.sum() > 2:
            self._add_covered(sums, own, lags, past, piece[covered], covered.nonzero()[0])
        else:
            covered[:] = False
        node, piece, back, products = self._overlaps(own, lags, covered)
        if (now := back == 0).any():
            used = piece[now].max() + 1
            moments = np.zeros((SIZE, used, SIZE, SIZE))
            moments[node[now], piece[now]] = products[now]
            terms = np.tensordot(kernel[:used], moments, ([0, 1], [1, 2]))
            self._coupling[block.points[:, None], block.targets] += terms.swapaxes(0, 1)
        if not now.all():
            slots, terms = (node * len(kernel) + piece)[~now], products[~now] @ past[back[~now] - 1]
            starts = np.flatnonzero(np.diff(slots, prepend=-1))
            sums.reshape(-1, *sums.shape[2:])[slots[starts]] += np.add.reduceat(terms, starts)
        if len(past):
            flat = kernel.reshape(-1, len(block.points))
            self._known[block.points] += (flat.T @ sums.reshape(SIZE, len(flat), -1)).swapaxes(0, 1)

    def _add_covered(
        self, sums: Array, own: Array, lags: Array, past: Array, piece: Indices, back: Indices
    ) -> None:
        """Panels that lie under one piece of the kernel at every node enter by their moments."""
        widths, spans = np.diff(lags)[back, None], np.diff(own) - self._nodes[-1]
        at = ((lags[back] - own[piece])[:, None] + widths * panels.GAUSS_NODES) / spans[piece, None]
        weights = panels.basis(at) * (widths * panels.GAUSS_WEIGHTS)[..., None]
        starts = np.flatnonzero(np.diff(piece, prepend=-1))
        moments = weights.swapaxes(1, 2) @ (panels.AT_GAUSS[::-1] @ past[back - 1])
        piece = piece[starts]
        at = self._nodes[:, None, None] + spans[piece, None] * panels.NODES
        shifted = panels.basis(at / np.diff(own)[piece, None])
        sums[:, piece] = shifted.swapaxes(2, 3) @ np.add.reduceat(moments, starts)
        self.work += len(back) + SIZE * len(piece)

    def _overlaps(
        self, own: Array, lags: Array, skipped: Mask
    ) -> tuple[Indices, Indices, Indices, Array]:
        """Each node, piece and panel that meet, and the integrals of their bases' products."""
        pieces, lags = len(own) - 1, self._nodes[:, None] + lags
        cuts = np.hstack([np.broadcast_to(own, (SIZE, len(own))), lags])
        order = cuts.argsort(axis=1, kind="stable")
        cuts = np.take_along_axis(cuts, order, axis=1)
        piece = np.cumsum(order <= pieces, axis=1)[:, :-1] - 1
        back = np.arange(cuts.shape[1] - 1) - piece - 1
        inside = (piece >= 0) & (piece < pieces) & np.append(~skipped, False)[back]
        node, cut = (inside & (cuts[:, 1:] > cuts[:, :-1])).nonzero()
        piece, back, low = piece[node, cut], back[node, cut], cuts[node, cut]
        lengths = (cuts[node, cut + 1] - low)[:, None]
        near, far, offsets = lags[node, back], lags[node, back + 1], lengths * panels.GAUSS_NODES
        in_piece = ((low - own[piece])[:, None] + offsets) / np.diff(own)[piece, None]
        in_panel = ((far - low)[:, None] - offsets) / (far - near)[:, None]
        self.work += len(node)
        return (
            node,
            piece,
            back,
            panels.products(in_piece, in_panel, lengths * panels.GAUSS_WEIGHTS),
        )
