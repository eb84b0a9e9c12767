"""Estimates with standard errors, and the straight-line fit that most of them come from."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import stdtrit

from yearclass._core.results import ResultByReplicate
from yearclass._core.values import Floats, confidence_level, require_known


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(ResultByReplicate):
    _degrees_of_freedom: Any = field(kw_only=True)  # degrees of it; infinite for a normal interval

    def interval(self, name: str, level: float = 0.95) -> tuple[Any, Any]:
        """The estimate called `name`, less and plus Student's t times its standard error."""
        names = [column.removesuffix("_se") for column in self._columns if column.endswith("_se")]
        require_known("interval for", name, names)
        half = stdtrit(self._degrees_of_freedom, (1 + confidence_level(level)) / 2) * getattr(
            self, f"{name}_se"
        )
        return getattr(self, name) - half, getattr(self, name) + half


@dataclass(frozen=True)
class LineFit:
    """Weighted least squares along the last axis. Points of weight 0 are not counted."""

    intercept: Floats
    slope: Floats
    residuals: Floats
    variance: Floats
    freedom: Floats
    total_weight: Floats
    mean_x: Floats
    spread_x: Floats  # the weighted sum of squares about the mean

    @property
    def slope_se(self) -> Floats:
        return np.sqrt(self.variance / self.spread_x)

    def height_se(self, x: Any) -> Floats:
        share = 1 / self.total_weight + (x - self.mean_x) ** 2 / self.spread_x
        return np.asarray(np.sqrt(self.variance * share))


def fit_line(x: Any, y: Floats, weight: Any = 1.0) -> LineFit:
    """Call it inside np.errstate: replicates that failed a check may divide by 0."""
    weight = np.broadcast_to(weight, y.shape).astype(float)
    total = weight.sum(axis=-1)
    mean_x, mean_y = ((weight * values).sum(axis=-1) / total for values in (x, y))
    dx, dy = x - mean_x[..., None], y - mean_y[..., None]
    spread = (weight * dx**2).sum(axis=-1)
    slope = (weight * dx * dy).sum(axis=-1) / spread
    residuals = dy - slope[..., None] * dx
    freedom = np.count_nonzero(weight, axis=-1) - 2.0
    variance = (weight * residuals**2).sum(axis=-1) / freedom
    return LineFit(
        mean_y - slope * mean_x, slope, residuals, variance, freedom, total, mean_x, spread
    )
