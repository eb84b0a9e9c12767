"""What an answer hangs on: the VPA again, with one assumption changed at a time."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.doubts import Doubt, collected_warnings
from yearclass._core.errors import InputError
from yearclass.assessment._analyse._choices import ASSUMED_F
from yearclass.assessment._analyse._ranking import ranked, shown
from yearclass.assessment._analyse._vpa import VpaRun, run_vpa
from yearclass.assessment._outlook import Outlook
from yearclass.assessment._state_space import StateSpaceResult
from yearclass.assessment._tuned_vpa import TunedResult


def refits(run: VpaRun, second: StateSpaceResult | None, known: Collection[Doubt]) -> pd.DataFrame:
    # A doubt is the same one even if its years or its figures have moved.
    rows, old = {}, {(doubt.kind, doubt.place.name) for doubt in known}
    for name, change in _changes(run):
        try:
            again = _changed(run, **change)
            new = shown(ranked(x for x in again.doubts if (x.kind, x.place.name) not in old))
            rows[name] = _row(again.summary, again.outlook, " ".join(new[:1]))
        except InputError as error:
            rows[name] = {"doubt": str(error)}
    if second is not None:
        doubt = "" if second.converged else "It did not converge."
        rows["the state-space model"] = _row(second.summary, second._outlook, doubt)
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("change")
    return table.reindex(columns=["SSB", "mean_F", "catch", "doubt"])


def _row(summary: pd.DataFrame, outlook: Outlook, doubt: str) -> dict[Any, Any]:
    return {**summary.iloc[-1], "catch": outlook.catch_at_F01(), "doubt": doubt}


def _changed(run: VpaRun, pool_from: int | None = None, **change: Any) -> VpaRun:
    """It keeps the ages of mean F and, unless they are changed, the ages whose F is tuned."""
    with (
        collected_warnings()
    ):  # pooling lays the tables out again, and the door has remarked on them
        checked = run.checked if pool_from is None else run.checked.pooled_from(pool_from)
    kept: Any = {
        "mean_F_ages": run.quantities.ages,
        "free_ages": getattr(run.fit, "free_ages", None),
    }
    return run_vpa(checked, replace(run.choices, **kept | change))


def _changes(run: VpaRun) -> Iterator[tuple[str, dict[str, Any]]]:
    fit, now = run.fit, run.choices
    for factor in (0.8, 1.25):
        yield f"M × {factor}", {"M_factor": factor}
    for factor in (0.7, 1.4):
        yield f"oldest age's F × {factor}", {"oldest_ratio": factor * (now.oldest_ratio or 1)}
    if isinstance(fit, TunedResult):
        for factor in (0.7, 1.4):
            yield f"terminal F × {factor}", {"terminal_factor": factor * now.terminal_factor}
        yield from _without_each_survey(fit)
    else:
        for factor in (0.5, 2):
            yield f"terminal F × {factor}", {"F_terminal": factor * (now.F_terminal or ASSUMED_F)}
    age = max(fit.ages[-1] - round(fit.ages.size / 4), run.quantities.ages[1], fit.ages[0] + 2)
    if age < fit.ages[-1]:
        free = (
            np.unique(np.minimum(fit.free_ages, age - 1)) if isinstance(fit, TunedResult) else None
        )
        yield f"ages from {age} pooled", {"pool_from": age, "free_ages": free}


def _without_each_survey(fit: TunedResult) -> Iterator[tuple[str, dict[str, Any]]]:
    first_ages = {name: q.first_valid_index() for name, q in fit.q.items()}
    for name in first_ages if len(first_ages) > 1 else ():
        # Nothing would settle the F of an age that is younger than the other surveys see.
        others = (age for other, age in first_ages.items() if other != name)
        free = np.unique(np.maximum(fit.free_ages, min(*others, max(fit.free_ages))))
        also = "" if free.size == len(fit.free_ages) else f", tuned from age {free[0]}"
        yield f"without {name}{also}", {"without": name, "free_ages": free}
