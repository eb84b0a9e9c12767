"""Estimates with standard errors."""

from dataclasses import dataclass, field
from typing import Any

from scipy.special import stdtrit

from yearclass._core.results import ResultByReplicate
from yearclass._core.values import confidence_level, require_known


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
