"""The order of a matrix VPA's steps. Arrays are [age, year, replicate], so each is contiguous."""

from contextlib import suppress
from typing import Any

import numpy as np

from yearclass._core.values import Floats
from yearclass.equations.catch_equation import fraction_caught, step_back
from yearclass.methods.vpa_matrix._oldest_F import Ratio, ratio_F_of_one

# Up to this many replicates, plain floats beat a NumPy call for each year.
_FEW_REPLICATES = 8


class Sweep:
    """Fills N and F. Each year class is worked back from its last catch above 0."""

    def __init__(self, C: Floats, M: Floats, F_last_year: Floats, pope: bool) -> None:
        self._C, self._M, self._F_last_year, self._pope = C, M, F_last_year, pope
        self.N, self.F = np.full(C.shape, np.nan), np.full(C.shape, np.nan)
        self._plain = bool((C > 0).all())
        self.seen_later = np.zeros(C.shape, dtype=bool)
        self.seen_later[:-1, :-1] = True
        if not self._plain:
            for age in reversed(range(len(C) - 1)):
                self.seen_later[age, :-1] = (self.seen_later[age + 1] | (C[age + 1] > 0))[1:]
        self.starts = (C > 0) & ~self.seen_later
        # A year class that is still in the table in the last year starts from that year's F at age.
        ages, years = np.ogrid[: C.shape[0], : C.shape[1]]
        alive = (years - ages > years.size - ages.size) | (years == years.size - 1)
        self._own_F = alive[..., None] * F_last_year[:, None]
        self.borrowed = np.zeros(C.shape[1:], dtype=bool)

    def with_values(self, F_oldest: Floats) -> None:
        """Age by age, all years at once."""
        self._start(np.s_[:-1, -1], self._F_last_year[:-1])
        self._start(np.s_[-1], F_oldest)
        for age in reversed(range(len(self._C) - 1)):
            here = np.s_[age, :-1]
            self._step_back(here, np.s_[age + 1, 1:])
            if not self._plain:
                own = self._own_F[here]
                self._start(here, np.where(own > 0, own, F_oldest[:-1]))
        self._project()

    def with_ratio(self, ratio: Ratio) -> Floats:
        """Year by year, since each start needs that year's younger ages. Returns the oldest F."""
        _, years, replicates = self._C.shape
        F_oldest = np.empty((years, replicates))
        if replicates <= _FEW_REPLICATES and (self._F_last_year[self.starts[:, -1]] > 0).all():
            with suppress(ArithmeticError, ValueError):  # where floats raise, arrays hold inf
                for i in range(replicates):
                    C, M = self._C[..., i], self._M[..., i]
                    F_oldest[:, i], self.borrowed[:, i] = ratio_F_of_one(
                        C, M, self.starts[..., i], self._own_F[..., i], ratio, self._pope
                    )
                self.with_values(F_oldest)
                return F_oldest
        F_oldest[-1] = self._F_last_year[-1]
        self._start(np.s_[:, -1], self._F_last_year)
        for year in reversed(range(years - 1)):
            self._step_back(np.s_[:-1, year], np.s_[1:, year + 1])
            downwards = self.F[-2::-1, year]
            known = downwards > 0
            used = known & (known.cumsum(axis=0) <= ratio.ages)
            mean = np.where(used, downwards, 0).sum(axis=0) / used.sum(axis=0)
            # A gap can hide all the younger ages; it must not spread to this year class.
            self.borrowed[year] = ~known.any(axis=0) & self.starts[:, year].any(axis=0)
            F_oldest[year] = np.where(
                known.any(axis=0), ratio.factor * mean, ratio.borrowed_times * F_oldest[year + 1]
            )
            own = self._own_F[:, year]
            self._start(np.s_[:, year], np.where(own > 0, own, F_oldest[year]))
        self._project()
        return F_oldest

    def _start(self, cells: Any, F: Floats) -> None:
        F = np.where(F > 0, F, np.nan)  # an F of 0 cannot say how many fish a catch stands for
        N = self._C[cells] / fraction_caught(F, self._M[cells])
        np.copyto(self.N[cells], N, where=self.starts[cells])
        np.copyto(self.F[cells], F, where=self.starts[cells])

    def _step_back(self, cells: Any, older: Any) -> None:
        self.N[cells], self.F[cells] = step_back(
            self._C[cells], self.N[older], self._M[cells], pope=self._pope
        )

    def _project(self) -> None:
        """After its last catch, a year class goes on unfished."""
        if self._plain:
            return
        self.F[self._C == 0] = 0
        after = ~self.seen_later & ~self.starts
        for age in range(1, len(self._C)):
            survivors = self.N[age - 1] * np.exp(-self.F[age - 1] - self._M[age - 1])
            np.copyto(self.N[age, 1:], survivors[:-1], where=after[age, 1:])


def plus_group_from_catch(
    C: Floats, M: Floats, F_oldest: Floats, true_ages: Sweep
) -> tuple[Floats, Floats]:
    """Its N and F [year, replicate]. Where it is not fished, it is last year's survivors."""
    N = C[-1] / fraction_caught(F_oldest, M[-1])
    F = np.where(np.isnan(C[-1]), np.nan, F_oldest)
    if not (C[-1] == 0).any():
        return N, F
    unfished = (C == 0).all(axis=0) | ((C[-1] == 0) & (F_oldest == 0))
    F[unfished], N[unfished] = 0, np.nan
    joining = true_ages.N[-1] * np.exp(-true_ages.F[-1] - M[-2])
    for year in np.flatnonzero(unfished[1:].any(axis=-1)):
        staying = N[year] * np.exp(-F[year] - M[-1, year])
        np.copyto(N[year + 1], joining[year] + staying, where=unfished[year + 1])
    return N, F
