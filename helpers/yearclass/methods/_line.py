"""A straight line with its errors. Catch curves and depletion plots use Yamanaka's formulas too."""

from typing import Any

import numpy as np

from yearclass._core.values import Floats
from yearclass.equations import yamanaka


class LineFit:
    """Weighted least squares along the last axis. Points of weight 0 are not counted.

    Use it inside np.errstate: replicates that failed a check may divide by 0.
    """

    def __init__(self, x: Any, y: Floats, weight: Any = 1.0, unknowns: int = 2) -> None:
        self._x, self._weight, self._unknowns = x, np.broadcast_to(weight, y.shape), unknowns
        self.intercept, self.slope = yamanaka.regression(x, y, weight)
        self.residuals = yamanaka.residuals(x, y, weight)
        self.freedom = np.count_nonzero(self._weight, axis=-1) - float(unknowns)
        self.intercept_se, self.slope_se = self._errors(x)

    def height_se(self, x: Floats) -> Floats:
        """The line's height at `x` is its intercept, if the origin is moved there."""
        return self._errors(self._x - x[..., None])[0]

    def _errors(self, x: Floats) -> list[Floats]:
        variances = yamanaka.variances(x, self.residuals, self._weight, self._unknowns)
        return [np.sqrt(variance) for variance in variances]
