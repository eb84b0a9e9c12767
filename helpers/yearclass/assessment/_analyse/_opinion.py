"""How far to trust an analysis: whether the two models agree, and what the answer hangs on."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.doubts import Doubt, collected_warnings
from yearclass._core.errors import InputError
from yearclass.assessment._analyse._choices import ASSUMED_F

# The factors past which the models disagree. docs/assessment.md says how often noise does that.
_FAR_APART = {"SSB": 1.4, "mean_F": 1.7}


def _ratios(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    return (first.iloc[-1] / second.iloc[-1]).filter(list(_FAR_APART)).astype(float).dropna()


def disagreement(first: pd.DataFrame, second: pd.DataFrame) -> list[str]:
    gaps = [
        f"{str(name).replace('_', ' ')} is {abs(x - 1):.0%} {'higher' if x > 1 else 'lower'}"
        for name, x in _ratios(first, second).items()
        if not 1 / _FAR_APART[str(name)] < x < _FAR_APART[str(name)]
    ]
    message = f"The models disagree: in the VPA, the last {' and the last '.join(gaps)}."
    return [Doubt.of(7, message)] if gaps else []


def headline(summary: pd.DataFrame, second: Any, warnings: Sequence[str]) -> str:
    def found(table: pd.DataFrame) -> str:
        last = table.filter(["SSB", "mean_F"]).iloc[-1]
        digits = last.map(lambda x: "unknown" if np.isnan(x) else f"{float(f'{x:.3g}'):,.15g}")
        return " and ".join(f"{str(name).replace('_', ' ')} {x}" for name, x in digits.items())

    sentences, apart = [f"For {summary.index[-1]}, the VPA gives {found(summary)}."], []
    if second is not None:
        apart = disagreement(summary, second.summary)
        sentences += [f"The state-space model gives {found(second.summary)}."]
        if apart:
            sentences += ["They disagree."]
        elif "hangs_on_guess" not in summary and _ratios(summary, second.summary).size:
            sentences += ["They roughly agree, but they share their data, and both may be wrong."]
    doubt = next((x for x in warnings if x not in apart), "M and the oldest age's F are assumed.")
    return " ".join([*sentences, f"The main reason for doubt: {doubt}"])


def refits(analysis: Any) -> pd.DataFrame:
    rows, known = {}, analysis.settings["warnings"] + analysis.settings["notes"]
    for name, change in _changes(analysis):
        try:
            with collected_warnings():
                run = analysis._again(**change)
            new = [x for x in run.warnings if x[:40] not in known]  # its figures may have moved
            rows[name] = {**run.summary.iloc[-1], "doubt": " ".join(new[:1])}
        except InputError as error:
            rows[name] = {"doubt": str(error)}
    if (second := analysis.second_opinion) is not None:
        doubt = "" if second.converged else "It did not converge."
        rows["the state-space model"] = {**second.summary.iloc[-1], "doubt": doubt}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("change")
    return table.reindex(columns=["SSB", "mean_F", "doubt"])


def _changes(analysis: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each keeps the ages of mean F and, as far as they still exist, the ages whose F is tuned."""
    fit, now = analysis.fit, analysis._again.keywords
    for factor in (0.8, 1.25):
        yield f"M × {factor}", {"M": factor * now["M"]}
    for factor in (0.7, 1.4):
        yield f"oldest age's F × {factor}", {"oldest_ratio": factor * (now["oldest_ratio"] or 1)}
    for factor in () if analysis.tuned else (0.5, 2):
        yield f"terminal F × {factor}", {"F_terminal": factor * (now["F_terminal"] or ASSUMED_F)}
    for name in fit.q if analysis.tuned and len(fit.q) > 1 else ():
        others = pd.concat([q.dropna() for other, q in fit.q.items() if other != name])
        # Nothing would settle the F of an age that is younger than the other surveys see.
        youngest = min(others.index.min(), max(fit.free_ages))
        free: Any = np.unique(np.maximum(fit.free_ages, youngest))
        also = "" if free.size == len(fit.free_ages) else f", tuned from age {free[0]}"
        yield f"without {name}{also}", {"leave_out": [name], "free_ages": free}
    age = max(fit.ages[-1] - round(fit.ages.size / 4), analysis.mean_F_ages[1], fit.ages[0] + 2)
    if age < fit.ages[-1]:
        free = np.unique(np.minimum(fit.free_ages, age - 1)) if analysis.tuned else None
        yield f"ages from {age} pooled", {"pool_from": age, "free_ages": free}
