"""The VPA of a checked stock: tuned if its surveys allow, and from a guess if not."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import pandas as pd

from yearclass._core.doubts import Doubt, doubts_in
from yearclass._core.options import argument
from yearclass._core.ranges import as_ranges
from yearclass.assessment._analyse import _choices
from yearclass.assessment._analyse._choices import ASSUMED_F, PATTERN_YEARS
from yearclass.assessment._analyse._gaps import gap_doubts
from yearclass.assessment._analyse._uncertainty import hangs_on_guess, range_of_guesses
from yearclass.assessment._door._checked_stock import CheckedStock
from yearclass.assessment._door._faults import behind_a_blank
from yearclass.assessment._outlook import Outlook
from yearclass.assessment._quantities import Quantities, by_year, reported_ages
from yearclass.assessment._tuned_vpa import NoSurveyError, TunedResult
from yearclass.assessment._tuned_vpa._result import Tuning
from yearclass.assessment._tuned_vpa._run import fit_tuned
from yearclass.methods.vpa_matrix import MatrixResult, Rules, rules_for, unchecked_vpa


@dataclass(frozen=True)
class VpaChoices:
    """The first five are `analyse`'s. The rest serve to ask what its answer hangs on."""

    mean_F_ages: tuple[int, int] | None
    F_terminal: float | None
    oldest_ratio: float | None
    free_ages: Sequence[int] | None
    terminal_factor: float
    M_factor: float = 1.0
    without: str | None = None


@dataclass(frozen=True, eq=False)
class VpaRun:
    checked: CheckedStock
    choices: VpaChoices
    fit: MatrixResult
    quantities: Quantities
    summary: pd.DataFrame
    guesses: pd.DataFrame | None  # the range of results, if the fit is not tuned
    settings: dict[str, str]
    doubts: list[Doubt]

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook(self.checked, self.fit, self.quantities.ages)


def run_vpa(checked: CheckedStock, choices: VpaChoices) -> VpaRun:
    plus: Any = checked.plus_group and "accumulate"
    rules = rules_for("exact", True, choices.oldest_ratio, None if plus else 1, plus)
    vpa = partial(unchecked_vpa, checked.grid, rules, checked.C, choices.M_factor * checked.M)
    tuned, doubts = _tuned(checked, choices, rules)
    first = tuned or vpa(ASSUMED_F)
    ages, how_chosen = reported_ages(choices.mean_F_ages, first, checked.plus_group)
    quantities = Quantities(checked.biology, ages, behind_a_blank(checked.C))
    mean_F = choices.F_terminal or ASSUMED_F
    fit = tuned or vpa(choices.terminal_factor * _choices.last_year_F(vpa, mean_F, ages))
    summary, guesses = by_year(fit, quantities(fit)), None
    doubts += doubts_in(fit.notes)
    if not tuned:
        guesses = range_of_guesses(vpa, fit, choices.terminal_factor * mean_F, quantities)
        summary["hangs_on_guess"] = hangs = hangs_on_guess(summary, guesses)
        if choices.F_terminal is None:
            doubts.append(_guess(choices.terminal_factor * mean_F, summary.index[hangs]))
    doubts += gap_doubts(fit, rules, quantities, summary)
    settings = _settings(checked, choices, fit, ages[1], how_chosen)
    return VpaRun(checked, choices, fit, quantities, summary, guesses, settings, doubts)


def _tuned(
    checked: CheckedStock, choices: VpaChoices, rules: Rules
) -> tuple[TunedResult | None, list[Doubt]]:
    if not checked.stock.fleets or choices.F_terminal is not None:
        return None, []
    surveys, notes, doubts = checked.surveys
    tuning = Tuning(
        grid=checked.grid,
        C=checked.C,
        M=choices.M_factor * checked.M,
        surveys={name: x for name, x in surveys.items() if name != choices.without},
        rules=rules,
        ratio_is_assumed=choices.oldest_ratio is None,
        free_ages=choices.free_ages,
        terminal_factor=choices.terminal_factor,
    )
    try:
        return fit_tuned(tuning, checked.last_year, [*notes, *doubts]), []
    except NoSurveyError as error:
        return None, [*doubts, Doubt(f"The VPA is not tuned. {error}", "not-tuned")]


def _guess(mean_F: float, years: Any) -> Doubt:
    return Doubt(
        f"With no survey to tune to, the last year's mean F is a guess: {mean_F:g} per year. The "
        f"results for {as_ranges(years)} hang on it, so read no trend into them. The last recruits "
        "are the least certain of all.",
        "terminal-F-guessed",
        years=years,
    )


def _settings(
    checked: CheckedStock, choices: VpaChoices, fit: MatrixResult, oldest: int, mean_F_ages: str
) -> dict[str, str]:
    multiple = "" if choices.oldest_ratio is None else f"{choices.oldest_ratio:g} times "
    settings = {
        "oldest age": f"age {fit.ages[-1]} is assumed to have {multiple}the F of the age below it",
        "mean F": mean_F_ages,
    }
    scaled = "" if choices.terminal_factor == 1 else f", then × {choices.terminal_factor:g}"
    if isinstance(fit, TunedResult):
        used = list(fit.residuals)
        settings["last year's F"] = f"tuned to {', '.join(used)}{scaled}"
        if "surveys left out" in checked.settings:  # that may have changed the default
            settings["free ages"] = as_ranges(fit.free_ages)
        times = (f"{name} at {fit.timing[name]:.2f}" for name in used)
        return settings | {"survey timing": f"{', '.join(times)} of the year"}
    mean_F = choices.F_terminal or ASSUMED_F
    source = "assumed" if choices.F_terminal is None else "as chosen"
    settings["last year's F"] = f"not tuned; its mean is {mean_F:g} per year, {source}{scaled}"
    pattern = f"that of the {PATTERN_YEARS} years before, and level above age {oldest}"
    if checked.stock.fleets and choices.F_terminal is not None:
        pattern += (
            ". It replaces the tuned pattern, which moves the stock even at the tuned mean F. To "
            f"change the level alone, use {argument('terminal_factor')}"
        )
    mean_F *= choices.terminal_factor
    return settings | {
        "last year's pattern": pattern,
        "intervals": f"the range of results for a last mean F from {mean_F / 2:g} to "
        f"{mean_F * 2:g}, in the fishing pattern of each of the {PATTERN_YEARS} years before. It "
        "is no confidence interval",
    }
