"""Lay survey indices on the years and ages of the catch, and say what cannot be used."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.alignment import marked_plus_age
from yearclass._core.doubts import Doubt
from yearclass._core.errors import InputError
from yearclass._core.grid import TABLE, Grid
from yearclass._core.labels import labels_of
from yearclass._core.options import option
from yearclass._core.ranges import as_ranges
from yearclass._core.values import Floats, as_floats, number_from, require_known

Timing = float | Mapping[str, float] | None


class NoSurveyError(InputError):
    """The surveys cannot tune this VPA, though nothing is wrong with the catch."""


@dataclass(frozen=True)
class Survey:
    log_index: Floats  # [..., year, age], NaN where it is not used
    timing: float
    last_age_is_single: bool  # as is known once a plus group above it has been left out


class SurveyReader:
    """`notes` say what was done as a matter of course, and `doubts` what must not be missed."""

    def __init__(
        self, grid: Grid, last_year: int, plus_group: bool, with_plus: Collection[str]
    ) -> None:
        self._grid, self._last_year, self._plus_group = grid, last_year, plus_group
        listed = (
            with_plus if np.iterable(with_plus) and not isinstance(with_plus, str) else [with_plus]
        )
        self._with_plus, self._single = set(map(str, listed)), set[str]()
        self.notes: list[str] = []
        self.doubts: list[Doubt] = []

    def read(self, indices: Mapping[str, Any], timing: Timing) -> dict[str, Survey]:
        if not isinstance(indices, Mapping):
            raise InputError(
                f"indices is a {type(indices).__name__}. Give a dict from each survey's name to "
                "its table of years by ages, or the fleets from read_tuning."
            )
        for name in [*(timing if isinstance(timing, Mapping) else ()), *self._with_plus]:
            require_known("survey", name, list(map(str, indices)))
        surveys = {}
        for key, given in indices.items():
            name, period = str(key), getattr(given, "timing", None)
            when = timing.get(name) if isinstance(timing, Mapping) else timing
            when = self._usual_timing(name, given) if when is None else when
            values = self._on_grid(name, given.index if period else given)
            if values is not None:
                timing_of = number_from(f"The timing of {name}", when, 0, 1)
                surveys[name] = Survey(self._logs(name, values), timing_of, name in self._single)
        return surveys

    def _doubt(self, kind: str, name: str, text: str) -> None:
        self.doubts.append(Doubt(text, kind, name))

    def _usual_timing(self, name: str, given: Any) -> float:
        example = option("timing", {name: 0.5})
        way_out = f"If that is wrong, give the share of the year gone, as in {example}."
        start, end = getattr(given, "timing", None) or (0.0, 0.0)
        if start > end:
            middle = round((start + end + 1) / 2, 9) % 1
            self._doubt(
                "timing-over-new-year",
                name,
                f"{name} runs from {start:g} of one year to {end:g} of the next, and was taken to "
                f"be at {middle:.2f} of the year that it is listed under. {way_out}",
            )
            return float(middle)
        if getattr(given, "attrs", {}).get("source"):
            self._doubt(
                "timing-assumed",
                name,
                f"The file of {name} does not say when the survey took place, so 1 January is "
                f"assumed. {way_out}",
            )
        return float(start + end) / 2

    def _on_grid(self, name: str, table: Any) -> Floats | None:
        grid = self._grid
        labels = labels_of(name, table)
        if len(labels) == 2 and labels[1].values == (-1,):
            self._doubt("survey-not-by-age", name, f"{name} is not split by age, and was left out.")
            return None
        if len(labels) < 2 or labels[1].kind == "position":
            shape = as_floats(name, table).shape
            if shape[-2:] != (grid.years.size, grid.ages.size):
                raise InputError(
                    f"{name} has shape {shape}. Give a table labelled with years down and ages "
                    f"across, or an array of the catch's {grid.years.size} years and "
                    f"{grid.ages.size} ages, with NaN where there was no survey."
                )
            if name in self._with_plus:
                raise InputError(f"{name} has no ages. Label it, or put NaN for its plus group.")
        elif labels[1].whole and labels[1].kind == "age" and grid.axes["age"].origin != "assumed":
            table = self._at_catch_ages(name, table)
            years = labels[0].values if labels[0].kind == "year" else grid.years.tolist()
            if outside := [year for year in years if not grid.years[0] <= year <= self._last_year]:
                self.notes.append(f"{name} is not used in {as_ranges(outside)}, for lack of catch.")
            if table.empty or len(outside) == len(years):
                apart = f"{name} has no year and age of the catch, and was left out."
                self._doubt("survey-outside-catch", name, apart)
                return None
        (values,) = grid.lay_out(True, **{name: (table, TABLE)})
        return np.where(grid.years[:, None] <= self._last_year, values, np.nan)

    def _at_catch_ages(self, name: str, table: pd.DataFrame) -> pd.DataFrame:
        """A survey's age must hold the same fish as the catch's."""
        own_plus, oldest = marked_plus_age(name, table, by_attrs=True), int(self._grid.ages[-1])
        ages = pd.Index(labels_of(name, table)[1].values, name="age")
        table = pd.DataFrame(as_floats(name, table), table.index, ages)
        own_plus = int(ages.max()) if name in self._with_plus else own_plus
        if self._plus_group and (older := ages[ages > oldest]).size and oldest in ages:
            table[oldest] = table[[oldest, *older]].sum(axis="columns", skipna=False)
            table = table.drop(columns=older)
            self.notes.append(f"Ages {as_ranges(older)} of {name} were added to its age {oldest}.")
        elif own_plus is not None and not (self._plus_group and own_plus == oldest):
            table = table.drop(columns=own_plus)
            self._single.add(name)
            said = (
                f"Age {own_plus} of {name} is a plus group, unlike the catch's, and was left out."
            )
            if name in self._with_plus:
                self.notes.append(said)
            else:
                self.doubts.append(Doubt(said, "survey-plus-group", name, ages=own_plus))
        elif self._plus_group and oldest in ages and own_plus is None:
            self.notes.append(f"Age {oldest} of {name} was taken to be a plus group too.")
        if (outside := table.columns.difference(self._grid.ages.tolist())).size:
            self.notes.append(f"{name} is not used at age {as_ranges(outside)}, for lack of catch.")
        return table.drop(columns=outside)

    def _logs(self, name: str, values: Floats) -> Floats:
        cells = self._grid.years.size * self._grid.ages.size
        if (bad := (values < 0) | np.isinf(values)).any():
            raise InputError(
                f"{name} at age {self._grid.place(int(bad.argmax()) % cells)} is "
                f"{values[bad][0]:g}. Give an index of 0 or more, or NaN where there is none."
            )
        if (zeros := (values == 0).reshape(-1, *values.shape[-2:]).any(axis=0)).any():
            ages = as_ranges(self._grid.ages[zeros.any(axis=0)])
            self.notes.append(
                f"{name} has {zeros.sum()} zero(s) at age {ages}, which were left out."
            )
        return np.log(np.where(values > 0, values, np.nan))
