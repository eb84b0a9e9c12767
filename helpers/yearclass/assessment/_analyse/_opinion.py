"""The second model's opinion: whether the two agree, and the answer in brief."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from yearclass._core.doubts import Doubt, doubts_in
from yearclass._core.errors import InputError
from yearclass.assessment._analyse._vpa import VpaRun
from yearclass.assessment._state_space import StateSpaceResult, fit_state_space

# The factors past which the models disagree. docs/validation.md says how often noise does that.
_FAR_APART = {"SSB": 1.4, "mean_F": 1.7}
_DISAGREE = "models-disagree"


def second_opinion_on(run: VpaRun) -> tuple[StateSpaceResult | None, list[Doubt]]:
    try:
        second = fit_state_space(run.checked, run.quantities.ages)
    except InputError as error:
        return None, [Doubt(f"There is no second opinion. {error}", "no-second-opinion")]
    return second, [*doubts_in(second.notes), *_disagreement(run.summary, second.summary)]


def headline(summary: pd.DataFrame, second: StateSpaceResult | None, shown: Sequence[Doubt]) -> str:
    sentences = [f"For {summary.index[-1]}, the VPA gives {_last(summary)}."]
    if second is not None:
        sentences += [f"The state-space model gives {_last(second.summary)}."]
        if _disagreement(summary, second.summary):
            sentences += ["They disagree."]
        elif "hangs_on_guess" not in summary and _ratios(summary, second.summary).notna().all():
            sentences += ["They roughly agree, but they share their data, and both may be wrong."]
    others = [f"The main reason for doubt: {x}" for x in shown if x.kind != _DISAGREE]
    return " ".join(sentences + others[:1])


def _last(table: pd.DataFrame) -> str:
    last = table.filter(["SSB", "mean_F"]).iloc[-1]
    digits = last.map(lambda x: "unknown" if np.isnan(x) else f"{float(f'{x:.3g}'):,.15g}")
    return " and ".join(f"{str(name).replace('_', ' ')} {x}" for name, x in digits.items())


def _ratios(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    return (first.iloc[-1] / second.iloc[-1]).filter(list(_FAR_APART)).astype(float)


def _disagreement(first: pd.DataFrame, second: pd.DataFrame) -> list[Doubt]:
    gaps = [
        f"{str(name).replace('_', ' ')} is {abs(x - 1):.0%} {'higher' if x > 1 else 'lower'}"
        for name, x in _ratios(first, second).dropna().items()
        if not 1 / _FAR_APART[str(name)] < x < _FAR_APART[str(name)]
    ]
    message = f"The models disagree: in the VPA, the last {' and the last '.join(gaps)}."
    return [Doubt(message, _DISAGREE, years=first.index[-1:])] if gaps else []
