"""The result of `analyse`. What takes time to compute is done when it is first asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any, cast

import pandas as pd
from numpy.typing import ArrayLike

from yearclass._core.doubts import Doubt, collected_warnings
from yearclass._core.errors import InputError
from yearclass._core.options import argument
from yearclass._core.results import Result
from yearclass.assessment._analyse._papers import Papers
from yearclass.assessment._analyse._ranking import shown
from yearclass.assessment._outlook import NO_ADVICE, Outlook
from yearclass.assessment._quantities import Quantities
from yearclass.assessment._state_space import StateSpaceResult
from yearclass.assessment._tuned_vpa import TunedResult
from yearclass.files._stock_data import Stock
from yearclass.methods.per_recruit import PerRecruitResult
from yearclass.methods.vpa_matrix import MatrixResult


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Result):
    """A stock's results, with the settings and the warnings that they rest on.

    Attributes
    ----------
    stock : Stock
        As you gave it. The results use a copy, so later edits to its tables change nothing.
    fit : TunedResult or MatrixResult
        The VPA, with N and F by year and age.
    summary : pandas.DataFrame
        By year: `recruits` in the unit of the catch, `mean_F` per year and, if the data allow,
        `biomass` and `SSB` in the unit of the catch times that of weight. If the VPA is not tuned,
        `hangs_on_guess` marks the years in which the range in `intervals` passes 10%.
    settings : mapping
        The result "in brief", and every choice, with who or what made it.
    warnings : tuple of str
        Every doubt, the weightiest first. Each has a `kind` and a `place`, as an `InputWarning`.
    mean_F_ages : tuple of int
    retrospective : mapping
        For each quantity, a table by year with a column for each run. It is empty if not tuned.
    mohn_rho : mapping
        For each quantity, the mean share by which past runs overstated their last year.
    second_opinion : StateSpaceResult or None
        The fit of `state_space` to the same data, if there is a survey.
    """

    stock: Stock
    fit: MatrixResult
    summary: pd.DataFrame
    settings: Mapping[str, Any]
    warnings: tuple[Doubt, ...]
    retrospective: Mapping[str, pd.DataFrame]
    mohn_rho: Mapping[str, float]
    _quantities: Quantities
    _plus_group: bool
    _start_age: int
    _spread: Callable[[], pd.DataFrame]
    second_opinion: StateSpaceResult | None = None
    _again: Callable[[], pd.DataFrame] = cast(Any, None)  # the refits behind `hangs_on`
    _outlook: Outlook = field(kw_only=True, default=cast(Outlook, None))

    @property
    def tuned(self) -> bool:
        return isinstance(self.fit, TunedResult)

    @property
    def mean_F_ages(self) -> tuple[int, int]:
        return self._quantities.ages

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """`SSB_low`, `SSB_high` and so on, by year. `settings["intervals"]` says what they are."""
        return self._spread()

    @property
    def papers(self) -> dict[str, pd.DataFrame]:
        """By author, each paper's answer beside the VPA's. `attrs["note"]` explains a table."""
        return {name: x for name, x in self._papers.items() if isinstance(x, pd.DataFrame)}

    @property
    def left_out(self) -> dict[str, str]:
        """What these data do not allow, and why."""
        reasons = {name: x for name, x in self._papers.items() if isinstance(x, str)}
        reasons["Tretyak"] = (
            f"His curve is an assumption about M. Pass it, as a table by age, as {argument('M')}."
        )
        if self.stock.weight is None:
            reasons["Biomass and SSB"] = "They need the weights at age in the stock."
        elif self.stock.maturity is None:
            reasons["SSB"] = "It needs the share that is mature at each age."
        if isinstance(self._per_recruit, str):
            reasons["Per recruit"] = self._per_recruit
        if isinstance(why_not := _or_why_not(self.catch_options), str):
            reasons["Catch options"] = why_not
        return reasons

    @property
    def per_recruit(self) -> PerRecruitResult | None:
        """For mean F from 0 to 1.5, with the pattern and biology of the last three years."""
        return None if isinstance(self._per_recruit, str) else self._per_recruit

    @cached_property
    def reference_points(self) -> dict[str, float]:
        """As mean F per year: "F0.1", "Fmax" and, with maturity, "F40%". NaN if never reached."""
        return {} if self.per_recruit is None else dict(self._outlook.reference_points)

    def forecast(self, F: ArrayLike) -> pd.DataFrame:
        """The catch and SSB of the coming years, if they are fished at these values of mean F.

        It is arithmetic on an assessment, and no official advice. See docs/assessment.md.

        Parameters
        ----------
        F : float or list of float
            Mean F per year, for each year after the last catch.

        Returns
        -------
        pandas.DataFrame
            By year: `mean_F`, and `catch` and `SSB` in the unit of biomass. One more row has the
            SSB that is left. `catch_from_recruits` and `SSB_from_recruits` are the shares that
            rest on assumed recruits.
        """
        return self._outlook.forecast(F)

    def catch_options(self) -> pd.DataFrame:
        """By model: next year's `catch` with no fishing, at F0.1, at F40% and at the last F.

        `SSB` is what is left the year after. Each model has its own reference points and last F.
        """
        return self._options.copy()

    def hangs_on(self) -> pd.DataFrame:
        """With one assumption changed: the last `SSB` and `mean_F`, next year's `catch` at that
        run's own F0.1, and any new `doubt`."""
        return self._refits.copy()

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every result by name, for `save_results(path, analysis.tables(), analysis.settings)`."""
        tables = {name: self.fit.table(name) for name in ("N", "F", "M")}
        tables["by year"] = self.summary.join(self.intervals)
        if isinstance(self.fit, TunedResult):
            tables["q"] = pd.DataFrame(self.fit.q).sort_index()
            residuals = {name: x.stack().dropna() for name, x in self.fit.residuals.items()}
            tables["residuals"] = pd.concat(residuals, names=["survey"]).to_frame("residual")
        tables |= {f"retrospective {name}": x for name, x in self.retrospective.items()}
        if (second := self.second_opinion) is not None:
            tables["second opinion"] = second.summary.join(second.intervals)
        tables["hangs on"] = self.hangs_on()
        if self.reference_points:
            tables["reference points"] = pd.Series(self.reference_points).to_frame("mean_F")
        noted = {} if "Catch options" in self.left_out else {"catch options": self.catch_options()}
        noted |= self.papers
        notes = {name: table.attrs["note"] for name, table in noted.items()} | self.left_out
        return tables | noted | {"notes": pd.Series(notes).to_frame("note")}

    def to_frame(self) -> pd.DataFrame:
        return self.summary.copy()

    @cached_property
    def _options(self) -> pd.DataFrame:
        outlooks = {"VPA": self._outlook}
        if self.second_opinion is not None:
            outlooks["state-space"] = self.second_opinion._outlook
        found = {name: _or_why_not(outlook.options) for name, outlook in outlooks.items()}
        tables = {name: x for name, x in found.items() if not isinstance(x, str)}
        if not tables:
            raise InputError(found["VPA"])
        table: pd.DataFrame = pd.concat(tables, names=["model"])
        year = self._outlook.checked.last_year + 1
        table.attrs["note"] = " ".join(
            [
                f"The catch is for {year}, and the SSB is what it leaves in {year + 1}.",
                NO_ADVICE,
                "F0.1 and F40% take no account of whether the stock is depleted.",
                self._outlook.assumptions,
                *(f"The {name} has none. {x}" for name, x in found.items() if name not in tables),
            ]
        )
        return table

    @cached_property
    def _refits(self) -> pd.DataFrame:
        return self._again()

    @cached_property
    def _papers(self) -> dict[str, pd.DataFrame | str]:
        papers = Papers(self._outlook.checked.stock, self.fit, self._plus_group, self.mean_F_ages)
        return {
            "Rikhter": _or_why_not(papers.rikhter),
            "Yamanaka": _or_why_not(papers.yamanaka),
            "Jones": _or_why_not(papers.jones),
            "Borisov": _or_why_not(lambda: papers.borisov(self._start_age)),
        }

    @cached_property
    def _per_recruit(self) -> PerRecruitResult | str:
        return _or_why_not(lambda: self._outlook.per_recruit)  # type: ignore[no-any-return]

    def _remarks(self) -> list[str]:
        keys = (
            "in brief",
            "plus group",
            "oldest age",
            "M",
            "last year's F",
            "last year's pattern",
            "survey timing",
            "mean F",
            "gaps",
        )
        stated = [
            f"{key[0].upper()}{key[1:]}: {self.settings[key].rstrip('.')}."
            for key in keys
            if key in self.settings
        ]
        return [*stated, *(f"Warning: {warning}" for warning in shown(self.warnings))]

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *self._remarks()])

    def _repr_html_(self) -> str:
        remarks = "<br>".join(map(escape, self._remarks()))
        return f'{super()._repr_html_()}<p class="tex2jax_ignore mathjax_ignore">{remarks}</p>'


def _or_why_not(make: Callable[[], Any]) -> Any:
    try:
        with collected_warnings() as doubts:
            made = make()
    except InputError as error:
        return str(error)
    if doubts and isinstance(made, pd.DataFrame):
        made.attrs["note"] = " ".join([made.attrs.get("note", ""), *doubts])
    return made
