"""How far to trust an analysis: whether the two models agree, and what the answer hangs on."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.errors import Doubt, InputError, collected_warnings

# The factors past which the models disagree. docs/assessment.md says how often noise does that.
_FAR_APART = {"SSB": 1.4, "mean_F": 1.7}


def disagreement(first: pd.DataFrame, second: pd.DataFrame) -> list[str]:
    ratios = (first.iloc[-1] / second.iloc[-1]).reindex(list(_FAR_APART)).astype(float)
    far = [
        name for name, most in _FAR_APART.items() if not 1 / most < ratios.fillna(1)[name] < most
    ]
    how = " and ".join(f"{x.replace('_', ' ')} is {ratios[x]:.2g} times" for x in far)
    return [
        Doubt.of(7, f"The models disagree: the VPA's last {how} the state-space model's.")
    ] * bool(far)


def headline(summary: pd.DataFrame, second: Any, warnings: Sequence[str]) -> str:
    def found(table: pd.DataFrame) -> str:
        last = table.filter(["SSB", "mean_F"]).iloc[-1]
        digits = last.map(lambda x: "unknown" if np.isnan(x) else f"{float(f'{x:.3g}'):,.15g}")
        return " and ".join(f"{str(name).replace('_', ' ')} {x}" for name, x in digits.items())

    sentences, apart = [f"For {summary.index[-1]}, the VPA gives {found(summary)}."], []
    if second is not None:
        apart = disagreement(summary, second.summary)
        sentences += [f"The state-space model gives {found(second.summary)}."]
        sentences += [
            "They disagree." if apart else "They roughly agree, but they share their data."
        ]
    doubt = next((x for x in warnings if x not in apart), "M and the oldest age's F are assumed.")
    return " ".join([*sentences, f"The main reason for doubt: {doubt}"])


def refits(analysis: Any) -> pd.DataFrame:
    rows, known = {}, analysis.settings["warnings"] + analysis.settings["notes"]
    for name, change in _changes(analysis):
        try:
            with collected_warnings():
                run = analysis._again(**change)
            new = [x for x in run.warnings if x not in known]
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
        yield f"terminal F × {factor}", {"F_terminal": factor * (now["F_terminal"] or 0.5)}
    for name in fit.q if analysis.tuned and len(fit.q) > 1 else ():
        yield f"without {name}", {"leave_out": [name]}
    age = max(fit.ages[-1] - round(fit.ages.size / 4), analysis.mean_F_ages[1], fit.ages[0] + 2)
    if age < fit.ages[-1]:
        free = np.unique(np.minimum(fit.free_ages, age - 1)) if analysis.tuned else None
        yield f"ages from {age} pooled", {"pool_from": age, "free_ages": free}
