"""What every result shares: it is frozen, it makes a DataFrame, it shows as a table."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                value.flags.writeable = False

    def to_frame(self) -> "pd.DataFrame":
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.to_frame().to_string(float_format=_readable, max_rows=60)

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(float_format=_readable, max_rows=60, border=0)


@dataclass(frozen=True, eq=False, repr=False)
class ResultByAge(Result):
    """Columns shaped [..., age]. `feasible` and `reason` have one entry a replicate."""

    ages: NDArray[np.int64]
    feasible: NDArray[np.bool_]
    reason: NDArray[np.object_]

    _columns: ClassVar[tuple[str, ...]]

    @property
    def n_infeasible(self) -> int:
        """How many replicates failed and hold NaN."""
        return int(np.count_nonzero(~self.feasible))

    def to_frame(self) -> "pd.DataFrame":
        """One row an age, or one a replicate and age; with a `reason` column if any failed."""
        import pandas as pd  # here, so that the numerics load without it

        shape = np.shape(self.feasible)
        index: pd.Index = pd.Index(self.ages, name="age")
        if shape:
            names = ["replicate"] if len(shape) == 1 else [f"axis_{i}" for i in range(len(shape))]
            levels = [*(range(size) for size in shape), self.ages.tolist()]
            index = pd.MultiIndex.from_product(levels, names=[*names, "age"])
        frame = pd.DataFrame({name: getattr(self, name).flatten() for name in self._columns}, index)
        if self.n_infeasible:
            frame["reason"] = np.repeat(np.ravel(self.reason), self.ages.size)
        return frame


def _readable(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
