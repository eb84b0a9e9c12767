"""The covariance S = inverse(J' J) of a least-squares fit that ties each year to the next alone.

The unknowns are `width` for each year, and then a few, q, that belong to all years. A row of J
reaches two neighbouring years and q at most. So H = J' J is block tridiagonal with a border, and
only the same blocks of S are needed. Their cost is in proportion to the years.

In the equations, y is a year's unknowns, and + is those of the next year together with q.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from yearclass._core.values import Floats


class Blocks:
    """Where each product of two slopes in one row of J belongs. It serves every J of that pattern.

    H and S are each kept in one flat array: [y, y] and [y, +] for every year, and then [q, q].
    """

    def __init__(self, J: sparse.coo_array, years: int, width: int) -> None:
        self.years, self.width, self.shared = years, width, J.shape[1] - years * width
        in_row = sparse.csr_array((np.ones(J.nnz, bool), (np.arange(J.nnz), J.row)))
        first, second = (in_row @ in_row.T).nonzero()
        year = np.minimum(J.col // width, years)  # q comes last
        upper = year[first] <= year[second]
        self._first, self._second = first, second = first[upper], second[upper]
        self._row, self._mirrored = J.row[first], year[first] < year[second]

        across, is_q, place = 2 * width + self.shared, year == years, J.col - year * width
        self._corner = years * width * across
        start = np.where(is_q, self._corner + place * self.shared, J.col * across)
        skipped = self._mirrored * np.where(is_q, 2 * width, width)[second]
        self._place = start[first] + skipped + place[second]

    def split(self, flat: Floats) -> tuple[Floats, Floats, Floats]:
        """Views of the blocks [y, y] and [y, +], each by year, and of [q, q]."""
        by_year = flat[: self._corner].reshape(self.years, self.width, -1)
        corner = flat[self._corner :].reshape(self.shared, self.shared)
        return by_year[..., : self.width], by_year[..., self.width :], corner

    def hessian(self, slopes: Floats) -> Floats:
        """H[i, j] = sum over rows r of J[r, i] J[r, j], where `slopes` is J.data."""
        products = slopes[self._first] * slopes[self._second]
        return np.asarray(np.bincount(self._place, products, self._corner + self.shared**2), float)

    def leverage(self, slopes: Floats, S: Floats) -> Floats:
        """h[r] = sum over i and j of J[r, i] S[i, j] J[r, j]"""
        products = slopes[self._first] * slopes[self._second] * S[self._place]
        return np.asarray(np.bincount(self._row, products * (1 + self._mirrored)), float)


class Covariance:
    """Each year in turn is eliminated from H, which leaves q.

    P[y] = inverse(H[y, y]),  G[y] = -P[y] H[y, +],  H[+, +] += H[y, +]' G[y]
    """

    def __init__(self, blocks: Blocks, slopes: Floats) -> None:
        self._blocks, self._slopes, w = blocks, slopes, blocks.width
        self._factors = blocks.hessian(slopes)  # P and G take the place of H
        own, ahead, corner = blocks.split(self._factors)
        passed_on = np.zeros((w + blocks.shared,) * 2)
        for y in range(blocks.years):
            own[y] = np.linalg.inv(own[y] + passed_on[:w, :w])
            ahead[y, :, w:] += passed_on[:w, w:]
            gain = -own[y] @ ahead[y]
            passed_on, ahead[y] = ahead[y].T @ gain, gain
            corner += passed_on[w:, w:]
        corner[:] = np.linalg.inv(corner)

    def times(self, b: Floats) -> Floats:
        """x = S b.

        Forwards, b[+] += G[y]' b[y].  Then x[q] = P[q] b[q], and back, x[y] = P[y] b[y] + G[y] x[+]
        """
        (P, G, P_q), w = self._blocks.split(self._factors), self._blocks.width
        by_year, q = b[: -len(P_q)].reshape(-1, w).copy(), b[-len(P_q) :]
        for y in range(1, len(P)):
            by_year[y] += by_year[y - 1] @ G[y - 1, :, :w]
        q = P_q @ (q + np.einsum("yi,yij->j", by_year, G[..., w:]))
        x = np.einsum("yij,yj->yi", P, by_year) + G[..., w:] @ q
        for y in reversed(range(len(P) - 1)):
            x[y] += G[y, :, :w] @ x[y + 1]
        return np.append(x, q)

    @cached_property
    def _S(self) -> Floats:
        """From S[q, q] = P[q] and the last year, back to the first.

        S[y, +] = G[y] S[+, +],  S[y, y] = P[y] + S[y, +] G[y]'
        """
        S, w = self._factors.copy(), self._blocks.width
        own, ahead, corner = self._blocks.split(S)
        later = np.zeros((w + len(corner),) * 2)  # S[+, +]
        later[w:, w:] = corner
        for y in reversed(range(len(own))):
            with_later = ahead[y] @ later
            own[y] += with_later @ ahead[y].T
            ahead[y], with_q = with_later, with_later[:, w:]
            later[:w, :w], later[:w, w:], later[w:, :w] = own[y], with_q, with_q.T
        return S

    def leverage(self) -> Floats:
        """The diagonal of J S J'."""
        return self._blocks.leverage(self._slopes, self._S)

    def within_years(self, slopes: Floats) -> Floats:
        """The variance of slopes[y] @ (the unknowns of year y), for the first len(slopes) years.

        variance[y] = slopes[y]' S[y, y] slopes[y]
        """
        own = self._blocks.split(self._S)[0][: len(slopes)]
        return np.asarray(np.einsum("yi,yij,yj->y", slopes, own, slopes))
