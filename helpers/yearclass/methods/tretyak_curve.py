"""Tretyak's (2000) natural mortality as a function of age."""

from dataclasses import KW_ONLY, InitVar, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq
from scipy.special import stdtrit

from yearclass._core import values
from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.errors import InputError
from yearclass._core.inputs import line_up_values
from yearclass._core.options import symbol
from yearclass._core.results import ResultByReplicate
from yearclass._core.values import MOST_DRAWS, MOST_VALUES, Floats, Seed, one_number
from yearclass.equations import tretyak
from yearclass.methods._tretyak_fit import Fit, fit_age_means

__all__ = ["FittedTretyakCurve", "TretyakCurve"]


@dataclass(frozen=True, eq=False, repr=False)
class TretyakCurve(ResultByReplicate):
    """Natural mortality M(t): lowest at the age of maturity, and infinite at `t_e` + 1.

    Eq. 9:   M(t) = a1 / t_s {(1 - k1 t_s) t - (t_e + 1) [ln t + k1 t_s ln(t_e + 1 - t)]} + b
    Eq. 11:  k1 = (t_e + 1 - t_s)² / t_s³

    Make one with `from_life_history`, `from_scan` or `fit`, or from the paper's own parameters.
    They may be arrays of replicates; each method then returns their shape, then that of its ages.

    Parameters
    ----------
    t_s, t_e : array_like
        The age at maturity and the greatest age, in years.
    a1, b : array_like
        The constants of eq. 9, both per year.
    t_r : float
        The age of recruitment, in years.
    survivors : array_like
        The fish left at `t_e` + 1.
    on_infeasible : {"raise", "nan"}
        With "nan", a replicate with an impossible value is marked, and the rest go on.

    References
    ----------
    Tretyak (2000), eqs. 9 to 16. Checked against his table and numerical integration.

    Examples
    --------
    >>> cod = yc.TretyakCurve.from_life_history(t_s=9.7, t_e=28.4, recruits=9e8)
    >>> cod.mean_at_age([3, 9, 15]).round(2).tolist()
    [0.39, 0.22, 0.33]
    """

    t_s: Any
    t_e: Any
    a1: Any
    b: Any
    _: KW_ONLY
    t_r: float = 3.0
    survivors: Any = 0.9
    on_infeasible: InitVar[OnInfeasible] = "raise"
    feasible: NDArray[np.bool_] = field(init=False)
    reason: NDArray[np.object_] = field(init=False)

    _columns = ("t_s", "t_e", "recruits", "a1", "b")

    def __post_init__(self, on_infeasible: OnInfeasible) -> None:
        t_r = one_number("t_r", self.t_r, above=0)
        names = ("t_s", "t_e", "a1", "b", "survivors")
        inputs = line_up_values(**{name: getattr(self, name) for name in names})
        t_s, t_e, a1, b, survivors = inputs.per_replicate
        checks = InputChecks(inputs, on_infeasible)
        _check_life(checks, t_s, t_e, t_r, survivors)
        checks.require(
            (a1 > 0) & np.isfinite(a1 + b),
            "a1 is not positive, or the recruits do not outnumber the survivors",
            "With a1 = {a1:g} and b = {b:g} the curve has no minimum. Give a finite a1 above 0.",
            a1=a1,
            b=b,
        )
        with np.errstate(all="ignore"):  # only in replicates that the checks have marked
            lowest = tretyak.M(t_s, t_s, t_e, a1, b)
        advice = "M would be {M:.3g} at age {t_s:g}. Raise b or lower a1."
        checks.require(lowest > 0, "The curve's minimum is not positive", advice, M=lowest, t_s=t_s)
        checked = checks.finish_values(**dict(zip(names, inputs.per_replicate, strict=True)))
        for name, value in (checked | {"t_r": t_r}).items():
            object.__setattr__(self, name, value)
        super().__post_init__()

    @staticmethod
    def from_life_history(
        t_s: ArrayLike,
        t_e: ArrayLike,
        recruits: ArrayLike,
        *,
        t_r: float = 3.0,
        survivors: ArrayLike = 0.9,
        on_infeasible: OnInfeasible = "raise",
    ) -> "TretyakCurve":
        """Make the curve in closed form.

        Parameters
        ----------
        recruits : array_like
            N(t_r) in individual fish, not thousands.
        t_s, t_e, t_r, survivors, on_infeasible
            As for the class. Ages are in years.

        Returns
        -------
        TretyakCurve

        References
        ----------
        In eq. 9, M1(t_e + 1) = 0 and M2(0) = 0 fix b / a1, and N(t_e + 1) = `survivors` fixes a1.

        Examples
        --------
        >>> round(yc.TretyakCurve.from_life_history(9.7, 28.4, recruits=9e8).recruits)
        900000000
        """
        t_r = one_number("t_r", t_r, above=0)
        t_s, t_e, recruits, survivors = _life(t_s, t_e, recruits, survivors, t_r, on_infeasible)
        with np.errstate(all="ignore"):  # only in replicates that the constructor will mark
            a1, b = tretyak.a1_and_b(t_s, t_e, t_r, np.log(recruits / survivors))
        return TretyakCurve(
            t_s, t_e, a1, b, t_r=t_r, survivors=survivors, on_infeasible=on_infeasible
        )

    @staticmethod
    def from_scan(
        t_s: float,
        t_e: float,
        recruits: float,
        *,
        K: float,
        t0: float = 0.0,
        b1: float = 3.0,
        t_r: float = 3.0,
        last_age: float = 15.0,
        step: float = 0.1,
        survivors: float = 0.9,
    ) -> "TretyakCurve":
        """Make the curve by the paper's own search, for one year class.

        Parameters
        ----------
        t_s, t_e, recruits, t_r, survivors : float
            As for `from_life_history`.
        K, t0, b1 : float
            Growth in length, per year and in years. Weight goes as length to the power `b1`.
        last_age, step : float
            Each age of peak biomass from `t_r` to `last_age` + 2 is tried, `step` years apart.

        Returns
        -------
        TretyakCurve
            The admissible curve whose M2(0) is nearest 0.

        References
        ----------
        Tretyak (2000): a1 comes from eq. 32, and b from eq. 20.

        Examples
        --------
        >>> print(yc.TretyakCurve.from_scan(9.7, 28.4, 9e8, K=0.1)(9.7).round(2))
        0.22
        """
        named = {"t_s": t_s, "t_e": t_e, "recruits": recruits, "survivors": survivors}
        t_s, t_e, recruits, survivors = (one_number(*item) for item in named.items())
        t_r, step = one_number("t_r", t_r, above=0), one_number("step", step, above=1e-6)
        _life(t_s, t_e, recruits, survivors, t_r, "raise")
        growth = _checked_growth(K, t0, b1, t_r)
        stop = min(one_number("last_age", last_age) + 2 + step / 2, t_e + 1)
        if (stop - t_r) / step > MOST_VALUES:
            raise InputError(f"The scan passes the limit of {MOST_VALUES:,} ages. Raise step.")
        tried = np.arange(t_r, stop, step)
        t_c, log_decline = tried[tried < t_e + 1], np.log(recruits / survivors)

        a1, b = tretyak.a1_and_b_from_peak(t_c, t_s, t_e, t_r, log_decline, *growth)
        admissible = (a1 > 0) & (tretyak.M(t_s, t_s, t_e, a1, b) > 0)
        M2_at_birth = tretyak.M2_at_birth(t_s, t_e, a1, b)
        crosses = (M2_at_birth[:-1] * M2_at_birth[1:] <= 0) & (a1[:-1] > 0) & (a1[1:] > 0)
        beside_root = np.append(crosses, False) | np.append(False, crosses)
        if not t_c.size or not (candidates := np.flatnonzero(admissible & beside_root)).size:
            raise InputError(
                f"No t_c from {symbol('t_r')} to last_age + 2 gives a curve with a positive "
                "minimum and M2(0) = 0: with this growth, biomass peaks outside those ages. "
                "Change last_age or the growth, or use from_life_history, which needs neither."
            )
        best = candidates[np.argmin(np.abs(M2_at_birth[candidates]))]
        return TretyakCurve(t_s, t_e, a1[best], b[best], t_r=t_r, survivors=survivors)

    @staticmethod
    def fit(
        ages: ArrayLike, mean_M: ArrayLike, *, t_r: float = 3.0, decimals: int = 3
    ) -> "FittedTretyakCurve":
        """Recover t_s, t_e and recruits from one year class's mean M, by least squares.

        A value more than one unit of its last digit off a curve through the rest is set aside: up
        to one for each three ages beyond the first four. If no curve then fits, all are kept, the
        intervals reflect their scatter, and a warning says so.

        Parameters
        ----------
        ages, mean_M : array_like
            Four or more ages in years, and the mean M per year from each to one year later.
        t_r : float
            The age of recruitment, in years.
        decimals : int
            How many decimals `mean_M` was rounded to.

        Returns
        -------
        FittedTretyakCurve

        References
        ----------
        The means are integrals of eq. 9 of Tretyak (2000). Checked on simulated tables.

        Examples
        --------
        >>> ages, cod = np.arange(3, 16), yc.TretyakCurve.from_life_history(9.7, 28.4, 9e8)
        >>> print(yc.TretyakCurve.fit(ages, cod.mean_at_age(ages).round(3)).t_s.round(1))
        9.7
        """
        t_r = one_number("t_r", t_r, above=0)
        found = fit_age_means(ages, mean_M, t_r, decimals)
        t_s, t_e, log_decline = found.parameters
        a1, b = tretyak.a1_and_b(t_s, t_e, t_r, log_decline)
        return FittedTretyakCurve(t_s, t_e, a1, b, found, t_r=t_r)

    @property
    def recruits(self) -> Any:
        """N(t_r), in individual fish."""
        return self.survivors * np.exp(self._integral(self.t_r, self.t_e + 1))

    def __call__(self, t: ArrayLike) -> Any:
        """M at exact age `t`, per year."""
        t = self._ages("t", t, reach=0, open_end=True)
        return tretyak.M(t, *self._parameters(t))[()]

    def M1(self, t: ArrayLike) -> Any:
        """The exogenous part (eq. 12): predators, cold and hunger. It falls with age."""
        t = self._ages("t", t, reach=0, open_end=True)
        t_s, t_e, a1, _ = self._parameters(t)
        return tretyak.M1(t, t_s, t_e, a1)[()]

    def M2(self, t: ArrayLike) -> Any:
        """The endogenous part (eq. 13): spawning, disease and parasites. It rises with age."""
        return self(t) - self.M1(t)

    def mean_at_age(self, ages: ArrayLike, *, part: str = "M") -> Any:
        """The exact mean of "M", "M1" or "M2" from each age to one year later."""
        values.require_known("part", part, ("M", "M1", "M2"))
        ages = self._ages("ages", ages, reach=1)
        t_s, t_e, a1, b = self._parameters(ages)
        stop = np.minimum(ages + 1, t_e + 1)
        M1, M2 = tretyak.integrals_of_parts(ages, stop, t_s, t_e, a1, b)
        return {"M": M1 + M2, "M1": M1, "M2": M2}[part][()]

    def mean_between(self, start: ArrayLike, stop: ArrayLike) -> Any:
        """The exact mean of M between two ages, which may differ by replicate, as `t_s` does."""
        inputs = line_up_values(start=start, stop=stop, t_e=self.t_e)
        start, stop, t_e = inputs.per_replicate
        InputChecks(inputs, "raise").require(
            ((start > 0) & (start < stop) & (stop <= t_e + 1)) | np.isnan(t_e),
            "The ages are out of order",
            "They run from {start:g} to {stop:g}; give 0 < start < stop "
            f"{symbol('<=')} {symbol('t_e')} + 1 = {{end:g}}.",
            start=start,
            stop=stop,
            end=t_e + 1,
        )
        return self._integral(start, stop) / (stop - start)

    def survival(self, t: ArrayLike) -> Any:
        """N(t) / N(t_r) without fishing (eq. 16), up to and including t_e + 1."""
        t = self._ages("t", t, reach=0)
        t_s, t_e, a1, b = self._parameters(t)
        return tretyak.survival(np.minimum(t, t_e + 1), self.t_r, t_s, t_e, a1, b)[()]

    def age_of_peak_biomass(self, K: float, t0: float = 0.0, b1: float = 3.0) -> float:
        """t_c (eq. 19): where M equals the relative gain in weight, or t_r if it never gains."""
        if np.ndim(self.t_s):
            raise InputError("This curve has replicates. Make a single curve to find its t_c.")
        growth = _checked_growth(K, t0, b1, self.t_r)
        ages = np.linspace(self.t_r, self.t_e + 1 - 1e-9, 400)
        log_biomass = b1 * np.log(-np.expm1(-K * (ages - t0))) + np.log(self.survival(ages))
        peak = int(np.argmax(log_biomass))
        low, high = ages[max(peak - 1, 0)], ages[min(peak + 1, ages.size - 1)]

        def gain(t: float) -> float:
            return float(tretyak.growth_rate(t, *growth) - self(t))

        return float(brentq(gain, low, high) if gain(low) > 0 > gain(high) else ages[peak])

    def _integral(self, start: Any, stop: Any) -> Any:
        return tretyak.integral(start, stop, self.t_s, self.t_e, self.a1, self.b)

    def _parameters(self, t: Floats) -> list[Floats]:
        parameters = (self.t_s, self.t_e, self.a1, self.b)
        return [np.reshape(x, np.shape(x) + (1,) * t.ndim) for x in parameters]

    def _ages(self, name: str, given: ArrayLike, reach: int, open_end: bool = False) -> Floats:
        t = values.as_floats(name, given)
        values.common_shape({"the curve": np.shape(self.t_s)}, t.size)
        end = np.min(self.t_e + 1, where=self.feasible, initial=np.inf)
        inside = (t > 0) & (t < end if open_end else t + reach <= end + 1e-12)
        if not inside.all():
            t_e = symbol("t_e")
            limit = f"below {t_e} + 1 = {end:g}" if open_end else f"up to {end - reach:g}"
            raise InputError(
                f"Age {t[~inside].flat[0]:g} is outside the curve: no fish lives to {t_e} + 1, "
                f"where M is infinite. Give ages above 0 and {limit}, or raise {t_e}."
            )
        return t


@dataclass(frozen=True, eq=False, repr=False)
class FittedTretyakCurve(TretyakCurve):
    """A fitted curve. Its intervals are linear approximations, and reflect only the rounding or
    scatter of the data.
    """

    _fit: Fit

    @property
    def residuals(self) -> Floats:
        """The given means less the fitted ones."""
        return self._fit.residuals.copy()

    @property
    def outliers(self) -> Floats:
        """The ages that were set aside."""
        return self._fit.outliers.copy()

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """For "t_s", "t_e" or "recruits": the range that the rounding of the data leaves open."""
        names = ("t_s", "t_e", "recruits")
        values.require_known("interval for", name, names)
        i, value = names.index(name), getattr(self, name)
        t = stdtrit(self._fit.degrees_of_freedom, (1 + values.confidence_level(level)) / 2)
        half = t * np.sqrt(self._fit.covariance[i, i])
        if name == "recruits":
            with np.errstate(over="ignore"):  # a few young ages may set no upper limit
                return float(value * np.exp(-half)), float(value * np.exp(half))
        return float(value - half), float(value + half)

    def draws(self, count: int, seed: Seed = 0) -> TretyakCurve:
        """Replicate curves that fit about as well, to carry the uncertainty into any result."""
        centre = [self.t_s, self.t_e, np.log(self.recruits)]
        random, count = (
            values.random_generator(seed),
            values.counting_number("count", count, most=MOST_DRAWS),
        )
        drawn = random.multivariate_normal(centre, self._fit.covariance, count, method="cholesky")
        t_s, t_e, log_N = drawn.T
        return self.from_life_history(t_s, t_e, np.exp(log_N), t_r=self.t_r, on_infeasible="nan")


def _life(
    t_s: ArrayLike,
    t_e: ArrayLike,
    recruits: ArrayLike,
    survivors: ArrayLike,
    t_r: float,
    on_infeasible: OnInfeasible,
) -> list[Floats]:
    inputs = line_up_values(t_s=t_s, t_e=t_e, recruits=recruits, survivors=survivors)
    t_s, t_e, recruits, survivors = inputs.per_replicate
    checks = InputChecks(inputs, on_infeasible)
    _check_life(checks, t_s, t_e, t_r, survivors)
    checks.require(
        (recruits > survivors) & np.isfinite(recruits),
        "The recruits do not outnumber the survivors, so the curve's minimum is not positive",
        f"There are {{recruits:g}} recruits and {{survivors:g}} fish at {symbol('t_e')} + 1. Give "
        "recruits in individual fish, such as 9e8, not in millions.",
        recruits=recruits,
        survivors=survivors,
    )
    return inputs.per_replicate


def _check_life(
    checks: InputChecks, t_s: Floats, t_e: Floats, t_r: float, survivors: Floats
) -> None:
    first, mature, last, at_most = map(symbol, ("t_r", "t_s", "t_e", "<="))
    checks.require(
        (t_r <= t_s) & (t_s <= t_e) & np.isfinite(t_e),
        f"{mature} is outside {first} to {last}",
        f"Fish that recruit at {t_r:g} and live to {{t_e:g}} cannot mature at {{t_s:g}}. Give "
        f"{first} {at_most} {mature} {at_most} {last}.",
        t_s=t_s,
        t_e=t_e,
    )
    advice = f"It is {{value:g}}; Tretyak leaves 0.9 fish at {last} + 1."
    checks.positive("survivors", survivors, advice, at=0)


def _checked_growth(K: float, t0: float, b1: float, t_r: float) -> tuple[float, float, float]:
    if one_number("t0", t0) >= t_r:
        raise InputError(
            f"{symbol('t0')} is {t0}, so a fish has no size at age {t_r:g}. Give a {symbol('t0')} "
            f"below {symbol('t_r')}."
        )
    return one_number("K", K, above=0), t0, one_number("b1", b1, above=0)
