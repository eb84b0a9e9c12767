"""Published rules that estimate natural mortality from what is known of a species."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.inputs import line_up_at_ages, line_up_lists
from yearclass._core.options import symbol
from yearclass._core.results import Result
from yearclass._core.values import Floats, one_number

__all__ = ["MortalityEstimates", "estimate_M"]


def _chen_watanabe(ages: Floats, K: float, t0: float) -> Floats:
    """K L_inf / L until growth ends, then the same with a quadratic in place of L."""
    end_of_growth = t0 - np.log(np.abs(np.expm1(K * t0))) / K
    left = np.exp(-K * (np.minimum(ages, end_of_growth) - t0))
    beyond = K * np.maximum(ages - end_of_growth, 0)
    return np.asarray(K / (1 - left + left * (beyond - beyond**2 / 2)))


# A rule applies when all its arguments are known.
_RULES: dict[str, Callable[..., Any]] = {
    "Then (maximum age)": lambda t_max: 4.899 * t_max**-0.916,
    "Hoenig": lambda t_max: np.exp(1.46) * t_max**-1.01,  # his regression for fish
    "Hamel-Cope": lambda t_max: 5.4 / t_max,
    "Then (growth)": lambda K, L_inf: 4.118 * K**0.73 * L_inf**-0.33,
    "Jensen (growth)": lambda K: 1.5 * K,
    "Jensen (maturity)": lambda t_s: 1.65 / t_s,
    "Pauly": lambda K, L_inf, temperature: (
        10**-0.0066 * L_inf**-0.279 * K**0.6543 * temperature**0.4634
    ),
    "Rikhter-Efanov": lambda t_s: 1.521 * t_s**-0.72 - 0.155,
    "Lorenzen": lambda weight: 3 * weight**-0.288,
    "Gislason": lambda K, L_inf, length: np.exp(0.55) * K * L_inf**1.44 * length**-1.61,
    "Charnov": lambda K, L_inf, length: K * (length / L_inf) ** -1.5,
    "Chen-Watanabe": _chen_watanabe,
}


@dataclass(frozen=True, eq=False, repr=False)
class MortalityEstimates(Result):
    """`M` maps each rule that applied to one rate per year, or to one for each age."""

    M: Mapping[str, Any]
    ages: Floats | None

    def to_frame(self) -> pd.DataFrame:
        rows = np.broadcast_arrays(*(np.atleast_1d(M) for M in self.M.values()))
        frame = pd.DataFrame(np.array(rows), index=pd.Index(list(self.M), name="M per year"))
        if self.ages is not None and self.ages.size == frame.shape[1]:
            return frame.set_axis([f"age {age:g}" for age in self.ages], axis="columns")
        return frame.set_axis(["M"], axis="columns") if frame.shape[1] == 1 else frame


def estimate_M(
    *,
    t_max: float | None = None,
    t_s: float | None = None,
    K: float | None = None,
    L_inf: float | None = None,
    t0: float | None = None,
    temperature: float | None = None,
    ages: ArrayLike | None = None,
    length: ArrayLike | None = None,
    weight: ArrayLike | None = None,
) -> MortalityEstimates:
    """Estimate natural mortality by every published rule that the given facts allow.

    Parameters
    ----------
    t_max, t_s : float, optional
        The greatest age, and the age at 50% maturity, in years.
    K, L_inf, t0 : float, optional
        Von Bertalanffy growth, per year, in cm and in years.
    temperature : float, optional
        The mean of the water, in degrees Celsius.
    ages, length, weight : array_like, optional
        Ages in years, with the mean length in cm and wet weight in grams at each. Without `length`,
        the growth curve supplies it.

    Returns
    -------
    MortalityEstimates

    References
    ----------
    ==================  ===============================================  =========================
    rule                M per year                                       source
    ==================  ===============================================  =========================
    Then (maximum age)  4.899 t_max^-0.916                               Then et al. (2015)
    Hoenig              exp(1.46) t_max^-1.01, his regression for fish   Hoenig (1983)
    Hamel-Cope          5.4 / t_max                                      Hamel and Cope (2022)
    Then (growth)       4.118 K^0.73 L_inf^-0.33                         Then et al. (2015)
    Jensen (growth)     1.5 K                                            Jensen (1996)
    Jensen (maturity)   1.65 / t_s                                       Jensen (1996)
    Pauly               0.985 L_inf^-0.279 K^0.6543 temperature^0.4634   Pauly (1980)
    Rikhter-Efanov      1.521 t_s^-0.72 - 0.155                          Rikhter and Efanov (1976)
    Lorenzen            3 weight^-0.288                                  Lorenzen (1996)
    Gislason            exp(0.55) K L_inf^1.44 length^-1.61              Gislason et al. (2010)
    Charnov             K (length / L_inf)^-1.5                          Charnov et al. (2013)
    Chen-Watanabe       K / (1 - exp(-K (age - t0))), rising in old age  Chen and Watanabe (1989)
    ==================  ===============================================  =========================

    The formulas are checked against FSA, fishmethods and the Natural Mortality Tool, and not
    against those papers. FSA's single Chen-Watanabe value is lower by K than this rule's mean.

    Examples
    --------
    >>> yc.estimate_M(t_max=27).M["Hamel-Cope"]
    0.2
    """
    positive = {"t_max": t_max, "t_s": t_s, "K": K, "L_inf": L_inf}
    known: dict[str, Any] = {
        name: one_number(name, value, above=0 if name in positive else -np.inf)
        for name, value in (positive | {"t0": t0, "temperature": temperature}).items()
        if value is not None
    }
    by_age = {"ages": ages, "length": length, "weight": weight}
    known |= _lined_up({name: x for name, x in by_age.items() if x is not None})
    _check(known)
    if "length" not in known and {"ages", "K", "L_inf", "t0"} <= known.keys():
        known["length"] = known["L_inf"] * -np.expm1(-known["K"] * (known["ages"] - known["t0"]))
    if known.get("temperature", 1) <= 0:
        warn(
            "Pauly's rule is left out: it needs water above 0 Celsius, not "
            f"{known.pop('temperature'):g}.",
            "left-out",
            "temperature",
        )

    estimates = {}
    for name, rule in _RULES.items():
        needs = signature(rule).parameters.keys()
        if needs <= known.keys():
            with np.errstate(divide="ignore"):  # for t0 = 0, Chen and Watanabe's growth never ends
                estimates[name] = rule(**{need: known[need] for need in needs})
            if np.min(estimates[name]) <= 0:
                warn(
                    f"{name} gives M {symbol('<=')} 0: the rule does not reach to fish so old. "
                    "Disregard it.",
                    "implausible-estimate",
                    name,
                )
    if not estimates:
        ages_named = f"{symbol('t_max')}, {symbol('t_s')}"
        raise InputError(f"No rule applies. Give at least one of {ages_named}, K or weight.")
    return MortalityEstimates(estimates, known.get("ages"))


def _lined_up(given: dict[str, Any]) -> dict[str, Floats]:
    given = {name: [x] if np.ndim(x) == 0 else x for name, x in given.items()}
    if "ages" in given:
        sizes = {name: x for name, x in given.items() if name != "ages"}
        advice = "Its M is that of a fish of that size and age."
        ages, values = line_up_at_ages(given["ages"], sizes, if_plus_group=advice)
        given = dict(zip(["ages", *sizes], [ages, *values], strict=True))
    return dict(zip(given, line_up_lists(**given), strict=True)) if given else {}


def _check(known: dict[str, Any]) -> None:
    t0, L_inf, t_max, t_s = map(symbol, ("t0", "L_inf", "t_max", "t_s"))
    for name, low, unit in [
        ("length", 0, "cm above 0"),
        ("weight", 0, "grams above 0"),
        ("ages", known.get("t0", -np.inf), f"ages above {t0}, where the growth curve begins"),
    ]:
        if name in known and (known[name].size == 0 or known[name].min() <= low):
            raise InputError(f"{name} holds {known[name].min(initial=np.inf):g}. Give {unit}.")
    if "length" in known and known["length"].max() > known.get("L_inf", np.inf):
        raise InputError(
            f"A length of {known['length'].max():g} is above {L_inf} = {known['L_inf']:g}. Give "
            "both in cm, and mean lengths at age, not those of single fish."
        )
    if known.get("t_s", 0) > known.get("t_max", np.inf):
        raise InputError(
            f"Fish that live to {t_max} = {known['t_max']:g} cannot mature at {t_s} = "
            f"{known['t_s']:g}. Check which is which."
        )
