"""The state-space model: its unknowns, its residuals, and their fit. docs/assessment.md has more.

The unknowns x are ln N and ln F, year by year, and then ln q for each survey and age. For year y
and age a, with Z = F + M, each e below is a normal error whose SD is that of its group.

The observations, where survey s is made when the share t[s] of the year has gone:

    index       ln I[s, y, a] = ln q[s, a] + ln N[y, a] - t[s] Z[y, a] + e
    catch       ln C[y, a] = ln N[y, a] + ln(F / Z (1 - exp(-Z)))[y, a] + e

The process, where L = N exp(-Z) is what is left at the end of a year:

    survival    ln N[y + 1, a + 1] = ln L[y, a] + e
                A plus group also keeps its own, so its L[y, a + 1] is added to L[y, a].
    recruits    ln N[y + 1, first age] = ln N[y, first age] + e
    F           the mean of d[y, a] over a = e,  where d[y, a] = ln F[y + 1, a] - ln F[y, a]
    F pattern   d[y, a + 1] - d[y, a] = e

The last two are over the ages that have an F of their own. The first year's unknowns have a vague
normal prior about their starting values.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from yearclass._core.errors import InputError
from yearclass._core.options import argument
from yearclass._core.values import Floats
from yearclass.assessment._covariance import Blocks, Covariance
from yearclass.assessment._tuned_vpa._surveys import Survey
from yearclass.equations.catch_equation import fraction_caught

_USUAL_SD, _LEAST_SD = 0.3, 0.05  # each SD is drawn to the first as if by one more residual
_START_F, _START_N_OVER_C = 0.3, 4.5
_FIRST_YEAR_SD = 5.0  # about the start: so vague that it settles only what no data bear on
_MOST_ROUNDS = 200
_MOST_ENTRIES = 50_000_000  # of the covariance; the fit then takes about 2 GB


class Model:
    """`C` and `M` are [year, age]. Ages from the position `flat_from` on share one F.

    A cell is a place in the flattened [year, age] table.
    """

    def __init__(
        self, C: Floats, M: Floats, surveys: Mapping[str, Survey], plus_group: bool, flat_from: int
    ) -> None:
        (years, ages), free = C.shape, flat_from + 1
        self.C, self._M, self._width = C, M.ravel(), ages + free
        # A closed year, or an age with nothing but zeros, was not fished. Other zeros are missing.
        self.closed = ~(C > 0).any(axis=1) & (2 * (C == 0).sum(axis=1) >= ages)
        self._fished = ((np.nanmax(C, 0, initial=-1) != 0) & ~self.closed[:, None]).ravel()

        # The cells that have an index, a catch, or fish from the year before.
        logs = np.array([survey.log_index.ravel() for survey in surveys.values()])
        self._survey, self._seen = np.nonzero(np.isfinite(logs))
        self._log_index, self._caught = logs[self._survey, self._seen], np.flatnonzero(C > 0)
        self._timing = np.array([survey.timing for survey in surveys.values()])[self._survey]
        self._sources = [*surveys, "catch"]
        self._older = np.arange(C.size).reshape(C.shape)[1:, 1:].ravel()
        self._below, self._same = self._older - ages - 1, self._older - ages
        self._stays = plus_group & (self._older % ages == ages - 1)

        # Places in x: of ln N and ln F for each cell, and of ln q for each index.
        place = np.arange(years * self._width).reshape(years, -1)
        series = np.unique(self._survey * ages + self._seen % ages, return_inverse=True)[1]
        self._N = place[:, :ages].ravel()
        self._F = place[:, ages + np.minimum(np.arange(ages), flat_from)].ravel()
        self._q, self._size = place.size + series, place.size + series.max() + 1
        _check_size(years, ages, self._width, int(series.max()) + 1)

        self._walks = _random_walks(years, ages, free, self._size)
        self._expected = np.zeros(self._walks.shape[0])
        first = np.where(np.arange(C.size) % ages, "", ", first age")
        names = [
            np.array([f"index {name}" for name in surveys])[self._survey] + first[self._seen],
            "catch" + first[self._caught],
            np.repeat(["survival", "recruits", "F"], [self._older.size, years - 1, years - 1]),
            np.tile("F pattern" + first[: free - 1], years - 1),
        ]
        self._group, self.groups = pd.factorize(np.concatenate(names))

    def N_and_F(self, x: Floats) -> tuple[Floats, Floats]:
        """By cell. Any further axis of x is kept."""
        return np.exp(x[self._N]), (np.exp(x[self._F]).T * self._fished).T

    def each_unknown_in_all_years(self) -> Floats:
        """Columns like x, each with a 1 at the same place in every year."""
        by_year = np.tile(np.eye(self._width), (len(self.C), 1))
        return np.pad(by_year, [(0, self._size - len(by_year)), (0, 0)])

    def misses(self, x: Floats) -> dict[str, Floats]:
        """ln(observed / fitted) [year, age], for each survey and the catch."""
        tables = np.full((len(self._sources), self.C.size), np.nan)
        source = np.r_[self._survey, np.full(self._caught.size, -1)]
        tables[source, np.r_[self._seen, self._caught]] = -self.residuals(x)[: source.size]
        return dict(zip(self._sources, tables.reshape(-1, *self.C.shape), strict=True))

    def residuals(self, x: Floats) -> Floats:
        """Each e of the equations above, in their order; -e for an observation. Then the prior."""
        log_N, F, M = x[self._N], self.N_and_F(x)[1], self._M
        Z, seen, caught = F + M, self._seen, self._caught
        index = x[self._q] + log_N[seen] - self._timing * Z[seen] - self._log_index
        catch = log_N[caught] + np.log(fraction_caught(F, M)[caught] / self.C.flat[caught])
        survival = log_N[self._older] - self._log_arriving(log_N - Z)
        return np.concatenate([index, catch, survival, self._walks @ x - self._expected])

    def jacobian(self, x: Floats) -> sparse.coo_array:
        """The slopes of the residuals. The entries have the same places and order at any x.

        dZ / d ln F = F,  d ln(F / Z (1 - exp(-Z))) / d ln F = M / Z + F / (exp(Z) - 1)
        """
        F, M, of_N, of_F = self.N_and_F(x)[1], self._M, self._N, self._F
        Z, seen, caught, below, same = F + M, self._seen, self._caught, self._below, self._same
        log_left = x[of_N] - Z
        share = np.exp(log_left[below] - self._log_arriving(log_left))  # 1 but in a plus group
        sizes = np.cumsum([seen.size, caught.size, below.size])
        index, catch, survival = np.split(np.arange(sizes[-1]), sizes[:2])
        entries: list[tuple[Any, Any, Any]] = [  # rows, columns, slopes
            (index, self._q, np.ones(seen.size)),
            (index, of_N[seen], np.ones(seen.size)),
            (index, of_F[seen], -self._timing * F[seen]),
            (catch, of_N[caught], np.ones(caught.size)),
            (catch, of_F[caught], (M / Z + F / np.expm1(Z))[caught]),
            (survival, of_N[self._older], np.ones(below.size)),
            (survival, of_N[below], -share),
            (survival, of_F[below], share * F[below]),
            (survival[self._stays], of_N[same][self._stays], (share - 1)[self._stays]),
            (survival[self._stays], of_F[same][self._stays], ((1 - share) * F[same])[self._stays]),
            (sizes[-1] + self._walks.row, self._walks.col, self._walks.data),
        ]
        rows, columns, slopes = map(np.concatenate, zip(*entries, strict=True))
        return sparse.coo_array(
            (slopes, (rows, columns)), (sizes[-1] + self._expected.size, x.size)
        )

    def _log_arriving(self, log_left: Floats) -> Floats:
        """A cell is fed by the age below in the year before, and a plus group by itself too."""
        staying = np.where(self._stays, log_left[self._same], -np.inf)
        return np.asarray(np.logaddexp(log_left[self._below], staying))

    def fit(self) -> tuple[Floats, Floats, Covariance, bool]:
        """x, each group's SD, the covariance of x, and whether they settled.

        A round takes one damped Gauss-Newton step. With W = 1 / SD for each residual r,

            S = inverse(J' W² J),  step = -S J' W² r

        Near the least squares, it also sets each group's SD from its residuals after the step.
        Their leverages h, the diagonal of W J S J' W, are the degrees of freedom that x took:

            SD² = (sum of (r + J step)² + 0.3²) / (sum of (1 - h) + 1),  and SD >= 0.05
        """
        x, sd = self._start(), np.full(len(self.groups), _USUAL_SD)
        blocks, grouped = Blocks(self.jacobian(x), len(self.C), self._width), self._group.size
        for _ in range(_MOST_ROUNDS):
            W = 1 / np.append(sd[self._group], [_FIRST_YEAR_SD] * self._width)
            r, J = self.residuals(x), self.jacobian(x)
            covariance = Covariance(blocks, W[J.row] * J.data)
            step = -covariance.times((W**2 * r) @ J)
            if not np.isfinite(size := np.abs(step).max()):
                raise np.linalg.LinAlgError("The step is not finite.")
            step = self._damped(step / max(size, 1), x, W, np.sum((W * r) ** 2))
            x, before = x + step, sd
            if np.abs(step).max() < 0.3:
                squares = np.bincount(self._group, (r + J @ step)[:grouped] ** 2)
                freedom = np.bincount(self._group, 1 - covariance.leverage()[:grouped])
                sd = np.maximum(np.sqrt((squares + _USUAL_SD**2) / (freedom + 1)), _LEAST_SD)
                if max(size, np.abs(np.log(sd / before)).max()) < 2e-3:
                    return x, sd, covariance, True
        return x, sd, covariance, False

    def _damped(self, step: Floats, x: Floats, W: Floats, squares: float) -> Floats:
        """The step, halved until the weighted sum of squares falls."""
        while np.abs(step).max() > 1e-6:
            if np.sum((W * self.residuals(x + step)) ** 2) < squares:
                break
            step = step / 2
        return step

    def _start(self) -> Floats:
        """N in proportion to the nearest catch, one F throughout, and the q that suit them."""
        logs = pd.DataFrame(np.log(np.where(self.C > 0, self.C, np.nan))).ffill().bfill()
        logs = logs.ffill(axis="columns").bfill(axis="columns")
        x = np.zeros(self._size)
        x[self._N], x[self._F] = logs.to_numpy().ravel() + np.log(_START_N_OVER_C), np.log(_START_F)
        self._expected[-self._width :] = x[: self._width]
        misses = self.residuals(x)[: self._seen.size]
        return x - np.bincount(self._q, misses) / np.maximum(np.bincount(self._q), 1)


def _check_size(years: int, ages: int, width: int, series: int) -> None:
    if (entries := (years * width + 2 * series) * (2 * width + series)) > _MOST_ENTRIES:
        raise InputError(
            f"With {ages} ages and these years and surveys, the state-space model's covariance "
            f"needs {entries:,} numbers, and its limit is {_MOST_ENTRIES:,} (about 2 GB in all). "
            f"Pool the old ages, with {argument('pool_from')}."
        )


def _random_walks(years: int, ages: int, free: int, size: int) -> sparse.coo_array:
    """Times x, it gives the e of recruits, F and F pattern, and then the first year's unknowns."""
    step = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(years - 1, years))
    unknown = np.eye(ages + free)
    recruits, F = unknown[:1], unknown[ages:]
    walking = recruits, F.mean(axis=0, keepdims=True), np.diff(F, axis=0)
    rows = [sparse.kron(step, sparse.coo_array(x), format="coo") for x in walking]
    walks: Any = sparse.vstack([*rows, sparse.eye_array(len(unknown), years * len(unknown))], "coo")
    walks.resize(walks.shape[0], size)
    return sparse.coo_array(walks)
