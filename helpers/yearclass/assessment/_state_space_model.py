"""The state-space model: its unknowns, its residuals, and their fit. docs/assessment.md has more.

The unknowns x are ln N and ln F, year by year, and then ln q for each survey and age.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

from yearclass._core.values import Floats
from yearclass.assessment._tuned_vpa._surveys import Survey
from yearclass.equations.catch_equation import fraction_caught

_USUAL_SD, _LEAST_SD = 0.3, 0.05  # each SD is drawn to the first as if by one more residual
_START_F, _START_N_OVER_C = 0.3, 4.5
_FIRST_YEAR_SD = 5.0  # about the start: so vague that it settles only what no data bear on
_MOST_ROUNDS = 200


class Model:
    """`C` and `M` are [year, age]. Ages from the position `flat_from` on share one F."""

    def __init__(
        self, C: Floats, M: Floats, surveys: Mapping[str, Survey], plus_group: bool, flat_from: int
    ) -> None:
        (years, ages), free = C.shape, flat_from + 1
        self.C, self._M, self._plus_group, self._width = C, M.ravel(), plus_group, ages + free
        # A closed year, or an age with nothing but zeros, was not fished. Other zeros are missing.
        self.closed = ~(C > 0).any(axis=1) & (2 * (C == 0).sum(axis=1) >= ages)
        self._fished = ((np.nanmax(C, 0, initial=-1) != 0) & ~self.closed[:, None]).ravel()
        logs = np.array([survey.log_index.ravel() for survey in surveys.values()])
        self.survey, self.seen = np.nonzero(np.isfinite(logs))
        self._log_index, self._caught = logs[self.survey, self.seen], np.flatnonzero(C > 0)
        self._timing = np.array([survey.timing for survey in surveys.values()])[self.survey]
        series = np.unique(self.survey * ages + self.seen % ages, return_inverse=True)[1]
        self._sources, self._series = [*surveys, "catch"], series.max() + 1

        # Each of these matrices picks or combines unknowns, as ln N = self.N @ x does.
        pick = sparse.eye_array(years * self._width + self._series, format="csr")
        place = np.arange(years * self._width).reshape(years, -1)
        self.N: Any = pick[place[:, :ages].ravel()]
        self.F: Any = pick[place[:, ages + np.minimum(np.arange(ages), flat_from)].ravel()]
        self._q: Any = pick[place.size + series]
        step = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(years - 1, years))
        own_F = pick[place[:, ages:].ravel()]
        self._steps = sparse.vstack(
            [
                step @ pick[place[:, 0]],
                sparse.kron(step, np.full((1, free), 1 / free)) @ own_F,
                sparse.kron(step, np.diff(np.eye(free), axis=0)) @ own_F,
                pick[: self._width],
            ]
        )
        self._expected = np.zeros(self._steps.shape[0])
        self._older = np.arange(C.size).reshape(C.shape)[1:, 1:].ravel()
        first = np.where(np.arange(C.size) % ages, "", ", first age")
        names = [
            np.array([f"index {name}" for name in surveys])[self.survey] + first[self.seen],
            "catch" + first[self._caught],
            np.repeat(["survival", "recruits", "F"], [self._older.size, years - 1, years - 1]),
            np.tile("F pattern" + first[: free - 1], years - 1),
        ]
        self._group, self.groups = pd.factorize(np.concatenate(names))

    def N_and_F(self, x: Floats) -> tuple[Floats, Floats]:
        """By cell. Any further axis of x is kept."""
        return np.exp(self.N @ x), (np.exp(self.F @ x).T * self._fished).T

    def each_unknown_in_all_years(self) -> Floats:
        return np.pad(np.tile(np.eye(self._width), (len(self.C), 1)), [(0, self._series), (0, 0)])

    def misses(self, x: Floats) -> dict[str, Floats]:
        """ln(observed / fitted) [year, age], for each survey and the catch."""
        tables = np.full((len(self._sources), self.C.size), np.nan)
        source = np.r_[self.survey, np.full(self._caught.size, -1)]
        tables[source, np.r_[self.seen, self._caught]] = -self.residuals(x, False)[0][: source.size]
        return dict(zip(self._sources, tables.reshape(-1, *self.C.shape), strict=True))

    def residuals(self, x: Floats, with_slopes: bool = True) -> tuple[Floats, Any]:
        """The model's values less the observed or expected ones, and their sparse Jacobian."""
        log_N, F, M = self.N @ x, self.N_and_F(x)[1], self._M
        Z, caught, seen, older = F + M, self._caught, self.seen, self._older
        ages = self.C.shape[1]
        # A cell is fed by the age below in the year before, and a plus group by itself too.
        below, same = older - ages - 1, older - ages
        stays = self._plus_group & (older % ages == ages - 1)
        left = log_N - Z
        arriving = np.logaddexp(left[below], np.where(stays, left[same], -np.inf))
        parts = [
            self._q @ x + log_N[seen] - self._timing * Z[seen] - self._log_index,
            log_N[caught] + np.log(fraction_caught(F, M)[caught] / self.C.flat[caught]),
            log_N[older] - arriving,
            self._steps @ x - self._expected,
        ]
        if not with_slopes:
            return np.concatenate(parts), None
        of_Z = _times(F, self.F)
        of_left, share = self.N - of_Z, np.exp(left[below] - arriving)
        slopes = [
            self._q + self.N[seen] - _times(self._timing, of_Z[seen]),
            (self.N + _times(M / Z + F / np.expm1(Z), self.F))[caught],
            self.N[older] - _times(share, of_left[below]) - _times(1 - share, of_left[same]),
            self._steps,
        ]
        return np.concatenate(parts), sparse.vstack(slopes, format="csr")

    def fit(self) -> tuple[Floats, Floats, "Covariance", bool]:
        """x, each group's SD, the covariance of x, and whether they settled.

        A round takes one damped Gauss-Newton step. Near the least squares, it also sets each SD²
        to its group's sum of squares over its degrees of freedom, the count less the leverage.
        """
        x, sd = self._start(), np.full(len(self.groups), _USUAL_SD)
        for _ in range(_MOST_ROUNDS):
            weights = 1 / np.r_[sd[self._group], [_FIRST_YEAR_SD] * self._width]
            residuals, slopes = self.residuals(x)
            J = _times(weights, slopes)
            covariance = Covariance(J.T @ J, len(self.C), self._width)
            step = -covariance.times(J.T @ (weights * residuals))
            size, squares = np.abs(step).max(), np.sum((weights * residuals) ** 2)
            step /= max(size, 1)
            while np.abs(step).max() > 1e-6:
                if np.sum((weights * self.residuals(x + step, False)[0]) ** 2) < squares:
                    break
                step /= 2
            x, before = x + step, sd
            if np.abs(step).max() < 0.3:
                own = slice(self._group.size)
                squares = np.bincount(self._group, (residuals + slopes @ step)[own] ** 2)
                freedom = np.bincount(self._group, 1 - covariance.of(J)[own])
                sd = np.maximum(np.sqrt((squares + _USUAL_SD**2) / (freedom + 1)), _LEAST_SD)
                if max(size, np.abs(np.log(sd / before)).max()) < 2e-3:
                    return x, sd, covariance, True
        return x, sd, covariance, False

    def _start(self) -> Floats:
        logs = pd.DataFrame(self.C).where(self.C > 0).map(np.log).ffill().bfill()
        logs = logs.ffill(axis="columns").bfill(axis="columns")
        x = self.N.T @ (logs.to_numpy().ravel() + np.log(_START_N_OVER_C))
        x[self.F.indices] = np.log(_START_F)
        self._expected[-self._width :] = x[: self._width]
        misses = self.residuals(x, False)[0][: self.seen.size]
        return np.asarray(x - self._q.T @ misses / np.maximum(self._q.sum(axis=0), 1))


class Covariance:
    """The inverse of a Hessian that ties each year to the next alone, bordered by the q.

    Only its blocks for neighbouring years are formed, so the cost is in proportion to the years.
    """

    def __init__(self, hessian: Any, years: int, width: int) -> None:
        self._hessian, self._shape = hessian, (years, width)
        self.times = splu(hessian.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0).solve

    def within_years(self, slopes: Floats) -> Floats:
        """The variance of slopes[y] @ (the unknowns of year y), for the first len(slopes) years."""
        starts = np.arange(len(slopes) + 1) * slopes.shape[1]
        parts = slopes.ravel(), np.arange(slopes.size), starts
        return self.of(sparse.csr_array(parts, shape=(len(slopes), self._hessian.shape[0])))

    def of(self, rows: Any) -> Floats:
        """The variance of each row @ x, if a row reaches two neighbouring years at most."""
        (years, w), size = self._shape, rows.shape[1]
        inner = self._hessian[: years * w, : years * w].tocoo()
        blocks = np.zeros((years, w, 3 * w))  # for the year before, the same and the next
        blocks[inner.row // w, inner.row % w, inner.col - (inner.row // w - 1) * w] = inner.data
        own, to_next, near = blocks[..., w:-w], blocks[..., -w:], np.zeros(blocks.shape)
        for y in range(years):  # eliminate each year into the next...
            own[y] = np.linalg.inv(own[y] - blocks[y, :, :w] @ own[y - 1] @ to_next[y - 1])
        for y in reversed(range(years)):  # ...and come back with the inverse's own blocks
            gain = -own[y] @ to_next[y]
            near[y, :, -w:] = gain @ near[(y + 1) % years, :, w:-w]
            near[y, :, w:-w] = own[y] + near[y, :, -w:] @ gain.T
        near[..., -w:] *= 2  # for the blocks below the diagonal too
        upper: Any = sparse.block_diag(near[..., w:-w], "csr")
        upper += sparse.block_diag([np.zeros((0, w)), *near[:-1, :, -w:], np.zeros((w, 0))], "csr")
        inside = rows[:, : years * w]
        border = self.times(np.eye(size, size - years * w, -years * w))
        through_q = rows @ border @ np.linalg.cholesky(np.linalg.inv(border[years * w :]))
        return np.asarray((inside @ upper * inside).sum(axis=1) + (through_q**2).sum(axis=1))


def _times(factors: Floats, rows: Any) -> Any:
    return sparse.diags_array(factors) @ rows
