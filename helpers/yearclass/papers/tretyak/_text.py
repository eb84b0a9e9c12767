"""The numbers in Tretyak's Results and Conclusions, against the recovered curves.

"Early" is year classes 1946 to 1975, and "late" is 1976 to 1991.
"""

from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from yearclass._core.claims import Claim
from yearclass._core.values import Floats
from yearclass.methods.tretyak_curve import TretyakCurve
from yearclass.papers._our_review import OurReview
from yearclass.papers._printed import listed, read
from yearclass.papers._rounding import Span, step
from yearclass.papers.tretyak._recovered import AGES, YEAR_CLASSES, maturity_trend, recovered_curves

_EARLY = np.array(YEAR_CLASSES) <= 1975
_DRAWS = 1000
_SEEN = "It sums up the ages that the curves were fitted to."
_UNSEEN = "The fit never saw this: it lies beyond the table's last age."
_RATIO = "times as high after 16 as before, all"
_CONTRAST = "times as strong a contrast, late to early"
_RECRUITS = "times as many recruits, early to late"
_NO_DATA = {
    "times as fast a reproduction": "It rests on a criterion that is cited but not given.",
    "fall in t_c in years": "The age of peak biomass needs his growth curves, which we lack.",
}


def check_text() -> list[Claim]:
    text = listed("tretyak", "text")
    review = OurReview("tretyak", text)
    fits = list(recovered_curves().values())
    names = ("t_s", "t_e", "recruits")
    best = TretyakCurve.from_life_history(*([getattr(fit, name) for fit in fits] for name in names))
    draws = [fit.draws(_DRAWS, seed) for seed, fit in enumerate(fits)]
    spread = TretyakCurve.from_life_history(
        *(np.transpose([getattr(draw, name) for draw in draws]) for name in names)
    )
    _check_summaries(review, best, spread)
    _check_ages(review, best)
    _check_maturity(review, best.t_s)
    for source, item in text:
        if item in _NO_DATA:
            review.cell_without_data(source, item, _NO_DATA[item])
        elif source.startswith("Eq."):
            note = (
                "Fitted to ages at maturity from 1938. Our copy lacks the plot of them, his "
                "Fig. 2, and the table gives them only from 1946."
            )
            review.cell_without_data(source, item, note)
        elif source == "Conclusions":
            review.repeated_cell((source, item), of=("Results", item))
    return review.claims


def _groups(values: Floats) -> tuple[Any, Any]:
    return values[..., _EARLY].mean(axis=-1), values[..., ~_EARLY].mean(axis=-1)


def _usual_M() -> float:
    return float(read("tretyak", "inputs").set_index("name")["printed"]["usual_M"])


def _summaries(curves: TretyakCurve) -> dict[str, Any]:
    """Each number, for curves shaped [..., year class]."""
    t_s, end = curves.t_s, curves.t_e + 1
    fished, old = curves.mean_between(3, 16), curves.mean_between(16, end)
    young = _groups(curves.mean_between(3, t_s))
    contrast = np.subtract(_groups(curves.mean_between(t_s, 16)), young)
    found = {
        "mean M from 3 to 16, early": _groups(fished)[0],
        "percent above 0.20, early": 100 * (_groups(fished)[0] / _usual_M() - 1),
        "percent higher from 3 to 16, late": 100 * (np.divide(*_groups(fished)[::-1]) - 1),
        "fall in t_e in years": np.subtract(*_groups(curves.t_e)),
        "percent longer generative phase": 100 * (np.divide(*_groups(curves.t_e - t_s)[::-1]) - 1),
        _RECRUITS: np.divide(*_groups(curves.recruits)),
        _CONTRAST: (contrast[1] / young[1]) / (contrast[0] / young[0]),
        _RATIO: old.mean(axis=-1) / fished.mean(axis=-1),
    }
    for i, group in enumerate(("early", "late")):
        found[f"mean M from 3 to t_e + 1, {group}"] = _groups(curves.mean_between(3, end))[i]
        found[f"mean M from 16 to t_e + 1, {group}"] = _groups(old)[i]
        found[f"M after t_s less M before, {group}"] = contrast[i]
        found[f"percent higher after t_s, {group}"] = 100 * contrast[i] / young[i]
    return found


def _check_summaries(review: OurReview, best: TretyakCurve, spread: TretyakCurve) -> None:
    computed, drawn = _summaries(best), _summaries(spread)
    notes = {item: _UNSEEN for item in computed if "t_e" in item or item == _RATIO}
    early, late = _groups((best.t_e - best.t_s) / best.t_s)
    notes["percent longer generative phase"] = (
        "He does not define it. Read as the years of adult life, it shortens. Read as a multiple "
        f"of the age at maturity, it grows by {late / early - 1:.0%}, which is near his figure."
    )
    notes[_RECRUITS] = (
        'The fit never saw any abundance. Read as "about two", his "almost two times" agrees. Read '
        'as "just under two", it agrees only within that interval. We judge it as 2.0.'
    )
    for item, value in computed.items():
        if item != _CONTRAST:
            low, high = np.quantile(drawn[item], [0.025, 0.975])
            reach = Span(value, low, high, "The rounding of the table (95% interval)")
            decimals, note = 1 if item == _RECRUITS else None, notes.get(item, _SEEN)
            fitted = item not in notes
            review.cell("Results", item, value, reach, decimals=decimals, fitted=fitted, note=note)
    early, late = (review["Results", f"percent higher after t_s, {x}"] for x in ("early", "late"))
    gaps = [computed[f"M after t_s less M before, {group}"] for group in ("late", "early")]
    note = (
        'He says "more than 11". That holds for the ratio of the percentages, given here (his 46% '
        f"over 4% is 11.5). The ratio of the differences in M is only {gaps[0] / gaps[1]:.1f}."
    )
    replay = step(np.divide, late, early)
    review.cell("Results", _CONTRAST, computed[_CONTRAST], replay, fitted=True, note=note)


def _check_ages(review: OurReview, curves: TretyakCurve) -> None:
    review.cell("Results", "year classes", curves.t_s.size)
    early, late = _groups(curves.mean_at_age(AGES).T)
    first = AGES[int(np.argmax(late > early))]
    review.cell("Results", "age from which late M is the higher", first, fitted=True, note=_SEEN)
    # Growth is the same under both mortalities, so the ratio of biomasses is that of survivals.
    ratio = _groups(curves.survival(AGES).T)[1] / np.exp(-_usual_M() * (np.array(AGES) - 3))
    last = AGES[int(np.flatnonzero(ratio >= 1)[-1])]
    note = "Read as the last age at which M(t) leaves no less biomass than 0.20 does."
    item = "last age at which late biomass is as under 0.20"
    review.cell("Results", item, last, fitted=True, note=note)


def _check_maturity(review: OurReview, t_s: Floats) -> None:
    """Eqs. 36 and 37 end in 1990. The printed a6 is too coarse to use, so it alone is refitted."""
    years = np.array(YEAR_CLASSES[:-1])
    printed = listed("tretyak", "text")
    a6, a7 = (Span.of(printed["Eq. 36", name]) for name in ("a6", "a7"))

    def misfit(steepness: float) -> float:
        return float(np.sum((np.add(*maturity_trend(years, a6=steepness)) - t_s[:-1]) ** 2))

    refitted = minimize_scalar(misfit, bounds=(0.14, 0.15), options={"xatol": 1e-9}).x
    note = f"The recovered ages need a6 = {refitted:.5f} (his {a6.value}), and waves from 1938."
    bend = step(lambda a7, a6: -a7 / a6, a7, a6)
    review.cell("Results", "year of the fastest fall in t_s", -a7.value / refitted, bend, note=note)
    first, last = maturity_trend([1938, 1990], a6=refitted)[0]
    note = (
        'He says "more than three". It is the fall of eq. 36 from 1938 to 1990, with a6 refitted.'
    )
    review.cell("Results", "fall in t_s in years", first - last, note=note)
