"""The result of a tuned VPA, its bootstrap and its retrospective."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.grid import Grid
from yearclass._core.ranges import as_ranges
from yearclass._core.results import Result
from yearclass._core.values import (
    Floats,
    Seed,
    common_shape,
    counting_number,
    random_generator,
)
from yearclass.assessment._tuned_vpa._problem import Problem
from yearclass.assessment._tuned_vpa._search import NOT_CONVERGED, search
from yearclass.assessment._tuned_vpa._surveys import Survey
from yearclass.methods.vpa_matrix import MatrixResult, Rules, unchecked_vpa

_THIN = "weak-retrospective"


@dataclass(frozen=True)
class Tuning:
    """The checked inputs of one call, kept so that it can be run again on fewer years."""

    grid: Grid
    C: Floats
    M: Floats
    surveys: Mapping[str, Survey]
    rules: Rules
    ratio_is_assumed: bool  # that of the oldest age's F to the one below
    free_ages: Sequence[int] | None
    lead: tuple[int, ...] = ()
    terminal_factor: float = 1.0  # on the last year's F, once it is tuned

    def vpa(self, C: Floats, F_last_year: Floats, reason: Any = None) -> MatrixResult:
        F = self.terminal_factor * F_last_year
        return unchecked_vpa(self.grid, self.rules, C, self.M, F, reason)


@dataclass(frozen=True, eq=False, repr=False)
class TunedResult(MatrixResult):
    """A `MatrixResult`, and how it fits the surveys.

    `q` maps each survey to its catchability by age, in units of index for each unit of N.
    `residuals` maps it to a table of ln(observed / fitted), and `fitted` to the fitted index.
    With replicates these are arrays on the catch's years and ages, with NaN where unused.
    """

    free_ages: NDArray[np.int64]
    converged: Any
    _tuning: Tuning
    _problem: Problem
    _log_F: Floats
    _refit: Callable[[Tuning, int], "TunedResult"]

    @property
    def timing(self) -> dict[str, float]:
        """For each survey, the share of the year that was taken to have gone."""
        return {name: survey.timing for name, survey in self._tuning.surveys.items()}

    @property
    def q(self) -> dict[str, Any]:
        log_q = self._problem.log_q(self._problem.log_ratios(self._problem.vpa(self._used_log_F)))
        tables = self._by_survey(np.exp(log_q)[:, self._problem.in_series.argmax(axis=1)])
        if self._tuning.lead:
            return {name: np.fmax.reduce(x, axis=-2) for name, x in tables.items()}
        return {name: x.max().rename("q") for name, x in tables.items()}

    @property
    def residuals(self) -> dict[str, Any]:
        return self._by_survey(self._problem.residuals(self._used_log_F))

    @property
    def fitted(self) -> dict[str, Any]:
        problem = self._problem
        return self._by_survey(np.exp(problem.observed - problem.residuals(self._used_log_F)))

    @property
    def sum_of_squares(self) -> Any:
        squares = (self._problem.residuals(self._used_log_F) ** 2).sum(axis=1)
        return np.where(self.feasible, squares.reshape(self._tuning.lead), np.nan)[()]

    def bootstrap(
        self, replicates: int = 500, *, seed: Seed = 0, progress: bool = True
    ) -> MatrixResult:
        """Refit to surveys made of the fitted values and resampled residuals.

        Each residual is drawn from those of the same survey and age, widened for the parameters
        that were fitted. This shows the effect of survey noise alone. It leaves out error in the
        catch and M, and error that several ages share, so the true uncertainty is greater.

        Parameters
        ----------
        replicates : int
            How many refits.
        seed : int, numpy.random.Generator or None
        progress : bool
            Show a bar during long work.

        Returns
        -------
        MatrixResult
            With a leading axis of replicates. One that did not converge holds NaN, and is counted
            in `n_infeasible`. One at a bound is kept, since leaving it out would narrow the spread.
        """
        problem, count = self._single_run(), counting_number("replicates", replicates)
        common_shape({"replicates": (count,)}, 4 * prod(self.N.shape))
        (residuals,), random = problem.residuals(self._log_F), random_generator(seed)
        if (freedom := problem.degrees_of_freedom[0]) < 1:
            raise InputError("The surveys are fitted exactly, with no residuals left to resample.")
        drawn = np.empty((count, residuals.size))
        for cells in problem.in_series.T > 0:
            drawn[:, cells] = random.choice(residuals[cells], (count, cells.sum()))
        observed = problem.observed - residuals + drawn * np.sqrt(residuals.size / freedom)
        copies = replace(problem.take(np.zeros(count, dtype=int)), observed=observed)
        copies, log_F, converged = search(copies, self._log_F, progress=progress)
        if not converged.all():
            warn(
                f"{(~converged).sum()} of {count} refits did not converge, and hold NaN.",
                "failed-fits",
            )
        reason = np.where(converged, "", NOT_CONVERGED).astype(object)
        return self._tuning.vpa(self.C, copies.F_last_year(log_F), reason)

    def retrospective(self, years: int = 5) -> "Retrospective":
        """Fit again without the last year, without the last two, and so on up to `years`.

        A run that cannot be made, as when its last year has no catch, is left out with a warning.
        """
        self._single_run()
        first = self._last_year - counting_number("years", years)
        if first <= self.years[0]:
            raise InputError(f"No run can end in {first}, so ask for fewer years.")
        runs, failed = {}, {}
        for year in range(self._last_year - 1, first - 1, -1):
            try:
                runs[year] = self._refit(self._tuning, year)
            except InputError as error:
                failed[year] = str(error)
        if failed:
            why = f"No run can end in {as_ranges(list(failed))}. {failed[max(failed)]}"
            if not runs:
                raise InputError(why)
            warn(
                f"The retrospective has only {len(runs)} run(s). {why}",
                _THIN,
                "runs",
                years=list(failed),
            )
        doubted = [
            year
            for year, run in runs.items()
            if not run.converged or run._problem.at_bound(run._log_F).any()
        ]
        if doubted:
            warn(
                f"The retrospective run(s) that end in {as_ranges(doubted)} met a bound or did not "
                "converge, which distorts Mohn's rho.",
                _THIN,
                "fits",
                years=doubted,
            )
        return Retrospective(self, runs)

    @property
    def _used_log_F(self) -> Floats:
        """`_log_F` is the best fit."""
        return np.asarray(self._log_F + np.log(self._tuning.terminal_factor))

    @property
    def _last_year(self) -> int:
        return int(self.years[self._problem.years_skipped + self._problem.C.shape[1] - 1])

    def _single_run(self) -> Problem:
        if self._tuning.lead:
            raise InputError("This result has replicates. Fit one catch table, and ask that fit.")
        return self._problem

    def _by_survey(self, values: Floats) -> dict[str, Any]:
        """From [replicate, cell]."""
        problem, lead, tables = self._problem, self._tuning.lead, {}
        values = np.where(np.isnan(problem.observed), np.nan, values)
        values[~np.ravel(self.feasible)] = np.nan
        for i, name in enumerate(self._tuning.surveys):
            if (own := problem.survey == i).any():
                year, age = problem.years_skipped + problem.year[own], problem.age[own]
                table = np.full((len(values), *self.N.shape[-2:]), np.nan)
                table[:, year, age] = values[:, own]
                tables[name] = (
                    table.reshape(self.N.shape)
                    if lead
                    else self._grid.frame(table[0], None).iloc[
                        year.min() : year.max() + 1, np.unique(age)
                    ]
                )
        return tables


@dataclass(frozen=True, eq=False, repr=False)
class Retrospective(Result):
    """The `full` fit, and in `runs` the fit that would have been made in each earlier year."""

    full: TunedResult
    runs: Mapping[int, TunedResult]

    def table(self, quantity: Callable[[TunedResult], Any]) -> pd.DataFrame:
        """`quantity(fit)` gives a value a year. Each column is one run, named by its last year."""
        fits = {self.full._last_year: self.full, **self.runs}
        table = pd.DataFrame({end: pd.Series(quantity(x), x.years) for end, x in fits.items()})
        table = table.where(table.index.to_numpy()[:, None] <= table.columns.to_numpy())
        return table.rename_axis(index="year", columns="last year")

    def mohn_rho(self, quantity: Callable[[TunedResult], Any]) -> float:
        """The mean share by which each run's last `quantity` exceeds the full fit's for that year.

        For SSB, pass `lambda fit: fit.SSB(weight, maturity)`. After Mohn (1999), The retrospective
        problem in sequential population analysis, but as a mean and not a sum.
        """
        table = self.table(quantity)
        own = np.array([table[end][end] for end in self.runs])
        errors = own / table.iloc[:, 0][list(self.runs)] - 1
        if unknown := errors.index[errors.isna()].tolist():
            fits = [(fit, year) for year in unknown for fit in (self.full, self.runs[year])]
            counted = all(fit.table("N").loc[year].notna().all() for fit, year in fits)
            cause = "a gap in the weight or maturity" if counted else "a zero or missing catch"
            warn(
                f"Mohn's rho leaves out {as_ranges(unknown)}, where {cause} hides the value.",
                _THIN,
                years=unknown,
            )
        return float(errors.mean())

    def to_frame(self) -> pd.DataFrame:
        """Recruits by year, in each run."""
        return self.table(lambda fit: fit.recruits)
