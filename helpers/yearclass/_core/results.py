"""What every result shares: it is frozen, it makes a DataFrame, it shows as a table."""

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from yearclass._core.values import Floats, confidence_level, require_known


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    def __post_init__(self) -> None:
        for attribute in fields(self):
            if isinstance(value := getattr(self, attribute.name), np.ndarray):
                value.flags.writeable = False

    def to_frame(self) -> pd.DataFrame:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.to_frame().to_string(float_format=_readable, max_rows=60)

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(float_format=_readable, max_rows=60, border=0)


@dataclass(frozen=True, eq=False, repr=False)
class ResultByReplicate(Result):
    """Columns shaped [...], like `feasible` and `reason`: plain numbers for a single run."""

    feasible: NDArray[np.bool_] = field(kw_only=True)
    reason: NDArray[np.object_] = field(kw_only=True)

    _columns: ClassVar[tuple[str, ...]] = ()  # left empty, every field of Floats is one

    @property
    def n_infeasible(self) -> int:
        """How many replicates failed and hold NaN."""
        return int(np.count_nonzero(~self.feasible))

    def to_frame(self) -> pd.DataFrame:
        """One row a replicate, or a replicate and age; with a `reason` column if any failed."""
        shape = np.shape(self.feasible)
        names = ["replicate"] if len(shape) == 1 else [f"axis_{i}" for i in range(len(shape))]
        axes = {name: list(range(size)) for name, size in zip(names, shape, strict=True)}
        axes |= self._inner_axes()
        index: pd.Index = pd.Index([""])
        if axes:
            product = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
            index = product if len(axes) > 1 else product.get_level_values(0)
        shown = self._columns or [x.name for x in fields(self) if x.type is Floats]
        columns = {name: np.array(getattr(self, name)).ravel() for name in shown}
        if self.n_infeasible:
            columns["reason"] = np.repeat(self.reason, len(index) // np.size(self.feasible))
        return pd.DataFrame(columns, index)

    def _inner_axes(self) -> dict[str, list[int]]:
        return {}


@dataclass(frozen=True, eq=False, repr=False)
class ResultByAge(ResultByReplicate):
    """Columns shaped [..., age]."""

    ages: NDArray[np.int64]

    def _inner_axes(self) -> dict[str, list[int]]:
        return {"age": self.ages.tolist()}


def _readable(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(ResultByReplicate):
    _degrees_of_freedom: Any = field(kw_only=True)  # infinite for a normal interval

    def interval(self, name: str, level: float = 0.95) -> tuple[Any, Any]:
        """The estimate called `name`, less and plus Student's t times its standard error."""
        names = [x.name.removesuffix("_se") for x in fields(self) if x.name.endswith("_se")]
        require_known("interval for", name, names)
        t = stdtrit(self._degrees_of_freedom, (1 + confidence_level(level)) / 2)
        half = t * getattr(self, f"{name}_se")
        return getattr(self, name) - half, getattr(self, name) + half
