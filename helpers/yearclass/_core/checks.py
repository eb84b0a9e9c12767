"""Stop at the first impossible value, or mark the replicates that hold one."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.grid import Grid
from yearclass._core.inputs import Inputs
from yearclass._core.options import symbol
from yearclass._core.values import Floats

OnInfeasible = Literal["raise", "nan"]

# Fewer than 1 fish in 100 would survive a year: more often a percentage typed for a rate.
HIGHEST_PLAUSIBLE_M = 5.0

_reasons_seen: ContextVar[list[Any] | None] = ContextVar("reasons_seen", default=None)


class Reason(str):
    """Why there is no result. `brief` lacks the advice, and like failures share a `cause`."""

    brief: str
    cause: Hashable

    @classmethod
    def of(cls, cause: Hashable, brief: str, advice: str = "") -> Self:
        reason = cls(f"{brief}. {advice}" if advice else brief)
        reason.brief, reason.cause = brief, cause
        return reason


@contextmanager
def recorded_reasons() -> Iterator[list[NDArray[np.object_]]]:
    """Keep each call's `reason`, which a user's function drops when it returns only numbers."""
    seen: list[Any] = []
    token = _reasons_seen.set(seen)
    try:
        yield seen
    finally:
        _reasons_seen.reset(token)


def range_from_zero(most: float) -> str:
    return {1: "a fraction from 0 to 1", np.inf: "0 or more"}.get(most, f"0 to {most:g}")


class InputChecks:
    """The checks of one call. Each replicate keeps the first reason that it failed for."""

    def __init__(
        self, inputs: Inputs, on_infeasible: OnInfeasible, grid: Grid | None = None
    ) -> None:
        """With a `grid`, the last axis holds its cells, year by year."""
        if on_infeasible not in ("raise", "nan"):
            raise InputError(f'on_infeasible is {on_infeasible!r}. Choose "raise" or "nan".')
        self._raises = on_infeasible == "raise"
        self._ages, self._grid = inputs.ages, grid
        replicates = inputs.replicates
        self._feasible = np.ones(replicates, dtype=bool)
        self._reason = np.full(replicates, "", dtype=object)

    def reject(self, bad: NDArray[np.bool_], reason: str, advice: str, **values: Floats) -> None:
        """Fail the replicates where `bad` [..., age] holds.

        `reason` may name {age}; `advice` may also name any of `values`, shaped like `bad`.
        """
        if not bad.any():
            return
        if self._raises:
            *replicate, position = index = tuple(int(i) for i in np.argwhere(bad)[0])
            fields = {name: array[index] for name, array in values.items()}
            age = self._place(position)
            advice = advice.format(age=age, **fields)
            if replicate:
                advice += (
                    f' This is replicate {replicate}; pass on_infeasible="nan" to mark such '
                    "replicates and go on."
                )
            raise InputError(Reason.of(reason, reason.format(age=age), advice))
        fresh = bad.any(axis=-1) & self._feasible
        positions, which = np.unique(bad.argmax(axis=-1)[fresh], return_inverse=True)
        reasons = [Reason.of(reason, reason.format(age=self._place(int(i)))) for i in positions]
        self._reason[fresh] = np.array(reasons, dtype=object)[which]
        self._feasible[fresh] = False

    def _place(self, position: int) -> str:
        return self._grid.place(position) if self._grid else str(self._labels(position + 1)[-1])

    def _labels(self, count: int) -> NDArray[np.int64]:
        """The first `count` ages, which may run one past those of the inputs."""
        return np.append(self._ages, self._ages[-1] + 1)[:count]

    def reject_at(
        self, position: int, bad: NDArray[np.bool_], reason: str, advice: str, **values: Floats
    ) -> None:
        """As `reject`, for a check [...] that concerns the one age at `position`."""
        if not bad.any():
            return
        if not self._raises:
            why = Reason.of(reason, reason.format(age=self._place(position)))
            self._reason[bad & self._feasible] = why
            self._feasible[bad] = False
            return
        here = np.arange(position + 1) == position
        spread = {name: np.where(here, array[..., None], 0.0) for name, array in values.items()}
        self.reject(bad[..., None] & here, reason, advice, **spread)

    def require(self, ok: ArrayLike, reason: str, advice: str, **values: Floats) -> None:
        """As `reject`, for a check [...] that concerns no one age and must hold."""
        self.reject_at(0, ~np.asarray(ok), reason, advice, **values)

    def caution(
        self,
        doubtful: ArrayLike,
        message: str,
        kind: str,
        name: str = "",
        *,
        ages: ArrayLike = (),
        **values: Floats,
    ) -> None:
        """Warn once if any replicate [...] is `doubtful`, except in a sweep, which expects it."""
        doubtful = np.asarray(doubtful) & self._feasible
        if self._raises and doubtful.any():
            index = tuple(np.argwhere(doubtful)[0])
            count = f" ({doubtful.sum()} of {doubtful.size} replicates)" if doubtful.ndim else ""
            text = message.format(**{key: x[index] for key, x in values.items()})
            warn(text + count, kind, name, ages=ages)

    def left_out(self, dropped: NDArray[np.bool_], message: str, kind: str, name: str = "") -> None:
        """Warn which {ages} are `dropped` [..., age] in any replicate."""
        if self._raises and dropped.any():
            ages = self._ages[dropped.reshape(-1, dropped.shape[-1]).any(axis=0)]
            text = message.format(ages=", ".join(map(str, ages)))
            self.caution(dropped.any(axis=-1), text, kind, name, ages=ages)

    def counts(self, name: str, values: Floats, axis: str = "age") -> None:
        self.reject(
            np.isnan(values),
            f"{name} at {axis} {{age}} is missing",
            f"Fill it in (0 if none were caught), or keep only the {axis}s on one side of it.",
        )
        self.reject(
            (values < 0) | np.isinf(values),
            f"{name} at {axis} {{age}} is negative or infinite",
            "It is {value:g}; give a number of fish, 0 or more. If that is a code for a missing "
            f"value, keep only the {axis}s on one side of it.",
            value=values,
        )

    def natural_mortality(self, M: Floats) -> None:
        bad = ~((M >= 0) & np.isfinite(M))
        advice = "It is {M:g}; give a rate per year of 0 or more, such as 0.2."
        self.reject(bad, "M at age {age} is negative, infinite or missing", advice, M=M)
        high = (M > HIGHEST_PLAUSIBLE_M) & self._feasible[..., None]
        if high.any():
            index = tuple(np.argwhere(high)[0])
            years, ages = np.divmod(high.nonzero()[-1], self._ages.size)
            warn(
                f"M at age {self._place(int(index[-1]))} is {M[index]:g} per year, which almost no "
                "fish would survive. If it is a percentage, use M = -ln(1 - percentage / 100).",
                "implausible-M",
                "M",
                years=self._grid.years[years] if self._grid else (),
                ages=self._ages[ages],
            )

    def apparent_Z(self, Z: Floats) -> None:
        advice = "A zero catch gives that. Keep only a run of ages that were all caught."
        self.reject(~np.isfinite(Z), "apparent_Z at age {age} is missing or infinite", advice)

    def positive(self, subject: str, values: Floats, advice: str, at: int | None = None) -> None:
        """For `values` [..., age], or [...] at the position `at`. `advice` may name {value}."""
        bad, reason = ~((values > 0) & np.isfinite(values)), f"{subject} is not a positive number"
        if at is None:
            self.reject(bad, reason, advice, value=values)
        else:
            self.reject_at(at, bad, reason, advice, value=values)

    def from_zero(self, name: str, values: Floats, most: float = np.inf) -> None:
        """For `values` [..., age] that lie from 0 to `most`."""
        bad = ~((values >= 0) & (values <= most) & np.isfinite(values))
        advice = f"It is {{value:g}}; give {range_from_zero(most)}."
        self.reject(bad, f"{name} at age {{age}} is impossible or missing", advice, value=values)

    def terminal_F(self, position: int, F: Floats) -> None:
        advice = "It is {value:g}, but fish were caught at that age. Give a rate per year above 0."
        self.positive(f"{symbol('F_terminal')} at age {{age}}", F, advice, at=position)

    def finish(self, **columns: Floats) -> dict[str, Any]:
        """The fields of a result: `columns` with NaN in the failed replicates, and the marks."""
        for name, column in columns.items():
            self.reject(
                ~np.isfinite(column) & self._feasible[..., None],
                f"{name} at age {{age}} is too large or too small to compute",
                "Check that rates are per year, not percentages, and catches are numbers of fish.",
            )
        mask = np.where(self._feasible, 1.0, np.nan)[..., None]
        return {
            "ages": self._labels(next(iter(columns.values())).shape[-1]),
            **self.finish_values(),
            **{name: column * mask for name, column in columns.items()},
        }

    def finish_values(self, **values: Floats) -> dict[str, Any]:
        """As `finish`, for `values` with no age axis."""
        if (seen := _reasons_seen.get()) is not None and not self._feasible.all():
            seen.append(self._reason)
        return {
            "feasible": self._feasible[()],
            "reason": self._reason[()],
            **{name: np.where(self._feasible, x, np.nan)[()] for name, x in values.items()},
        }
