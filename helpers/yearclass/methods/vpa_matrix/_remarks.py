"""What a matrix VPA tells its user: what it did, and where the answer may be wrong."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from yearclass._core.doubts import Doubt
from yearclass._core.grid import Grid
from yearclass._core.options import option
from yearclass._core.ranges import as_ranges
from yearclass._core.values import Flags, Floats
from yearclass.methods.vpa_matrix._rules import Rules

_FEWEST_PADDED_YEARS = 3
_LOW_F = 0.08


def what_was_done(
    grid: Grid, rules: Rules, C: Floats, unknown: Flags, restarted: Flags, borrowed: Flags
) -> Iterator[str]:
    years, plus_group, plus_ratio = borrowed.size, rules.plus_group, rules.plus_ratio
    if years < grid.years.size:
        yield f"There is no catch after {grid.years[years - 1]}, so that is the last year."
    if plus_group:
        how = "and its N comes from its own catch"
        if plus_group == "accumulate":
            how = "solved so that both feed next year's plus group"
        has = "shares" if plus_ratio == 1 else f"has {plus_ratio:g} times"
        yield f"Age {grid.ages[-1]} is a plus group. It {has} the F of age {grid.ages[-2]}, {how}."
    born = grid.years[:years, None] - grid.ages
    if restarted.any():
        yield (
            f"Year classes {as_ranges(born[restarted])} end in zero or missing catches. Each "
            "starts at its last catch above 0, with the terminal F."
        )
    if borrowed.any():
        hidden = as_ranges(grid.years[:years][borrowed])
        yield f"Zeros or gaps hide the oldest F in {hidden}, so the next year's is used."
    unknown = np.asarray(unknown.reshape(-1, *born.shape).any(axis=0))
    caught = (C[..., :years, :] > 0).reshape(-1, *born.shape).all(axis=0)
    if (unstarted := restarted & unknown & caught).any():
        yield (
            f"N is unknown (NaN) in year classes {as_ranges(born[unstarted])}. Their last catch is "
            f"in {as_ranges(grid.years[:years][unstarted.any(axis=1)])}, where the terminal F is "
            "0, and an F of 0 cannot say how many fish a catch stands for. Give one above 0."
        )
        unknown &= ~np.isin(born, born[unstarted])
    if unknown.any():
        gaps = np.isnan(C[..., :years, :]).any(axis=-1).reshape(-1, years).any(axis=0)
        if gaps.any():
            yield f"Catches are missing in {as_ranges(grid.years[:years][gaps])}."
        yield (
            f"Some N is unknown (NaN) in year classes {as_ranges(born[unknown])}: VPA cannot "
            "work back through a missing catch, or count fish that were never caught."
        )


def catch_warnings(
    grid: Grid, C: Floats, plus_group: bool, oldest_F_guessed: bool
) -> Iterator[Doubt]:
    """For the catch [..., year, age] up to its last year."""
    if C[..., -1].min() > 0:
        return
    years = grid.years[: C.shape[-2]]

    def years_with(flags: Flags) -> NDArray[np.int64]:
        return years[flags.reshape(-1, years.size).any(axis=0)]

    if oldest_F_guessed and (closed := years_with((C == 0).all(axis=-1))).size:
        yield Doubt(
            f"Nothing was caught in {as_ranges(closed)}. Year classes that reached the oldest age "
            "then must start at a younger age, from a guessed F, so N in and before those years "
            "may be far out. vpa_matrix can take a known F as F_oldest_age. If "
            "that catch is only unknown, leave it blank: as zeros it spoils the last years too.",
            "closed-years",
            "catch",
            years=closed,
        )
    if not (plus_group or grid.plus_age):
        return
    fished = (C > 0).any(axis=-1)
    blank = fished & np.isnan(C[..., -1])
    # Zeros are usual at old ages, so they count only if the age that ends the row is swollen.
    last = C.shape[-1] - 1 - (C[..., ::-1] > 0).argmax(axis=-1, keepdims=True)
    end, before = (np.take_along_axis(C, i, -1)[..., 0] for i in (last, np.maximum(last - 1, 0)))
    swollen = fished & (C[..., -1] == 0) & (end > before)
    if years.size >= _FEWEST_PADDED_YEARS:
        runs = sliding_window_view(swollen, _FEWEST_PADDED_YEARS, axis=-1).all(axis=-1)
        blank |= swollen & runs.any(axis=-1, keepdims=True)
    if (empty := years_with(blank)).size:
        yield Doubt(
            f"The plus group at age {grid.ages[-1]} is empty in {as_ranges(empty)}. If the plus "
            "age changes there, N is too high, since a younger plus group was taken for one age. "
            "Add the old ages together at the youngest plus age, in every year.",
            "empty-plus-group",
            "catch",
            years=empty,
            ages=grid.ages[-1],
        )


def fit_warnings(
    grid: Grid, C: Floats, F: Floats, plus_group: bool, guessed: bool
) -> Iterator[Doubt]:
    """For one matrix. `guessed` says that the oldest F came from a rule."""
    way_out = (
        "Check that M is not too high, and that the oldest ages are caught as readily as the rest."
        if plus_group
        else f"If the last age holds all older fish too, pass {option('plus_group', 'accumulate')}."
    )
    with np.errstate(all="ignore"):  # zeros and gaps
        if not plus_group and grid.plus_age is None and _last_age_is_swollen(C):
            yield Doubt(
                f"In most year classes more fish were caught at age {grid.ages[-1]} than at age "
                f"{grid.ages[-2]}, as in a plus group. Taken for one age, a plus group makes N far "
                f"too high. {way_out}",
                "swollen-last-age",
                "catch",
                ages=grid.ages[-1],
            )
        if guessed and (sunk := _years_of_sunken_F(F[:, : -1 - plus_group])).any():
            yield Doubt(
                "F at the old ages sinks towards zero back in time, in "
                f"{as_ranges(grid.years[sunk])}. VPA does not converge at so low an F, and N there "
                f"may be many times too high. {way_out}",
                "sinking-F",
                years=grid.years[sunk],
            )


def _last_age_is_swollen(C: Floats) -> bool:
    """Along year classes, which leaves out their strength. Before it, catches must be falling."""
    if C.shape[1] < 3:
        return False
    before, last = np.log(C[1:, -2:] / C[:-1, -3:-1]).T
    known = np.isfinite(before + last)
    rises, falls = (last[known] > 0).sum(), (before[known] < 0).sum()
    return bool(known.sum() >= 5 and min(rises, falls) > known.sum() / 2)


def _years_of_sunken_F(F: Floats) -> Flags:
    """A young fishery also has a low F early on, but there F rises as each year class ages.

    In a VPA that has sunk, F must fall with age to explain why the catches do.
    """
    logs = np.log(F[:, -3:])
    old = _mean_of_known(logs)
    drop = np.fmax.accumulate(old[::-1])[::-1] - old
    low: Flags = (old < np.log(_LOW_F)) & (drop > np.log(3))
    if low.sum() < 3:
        return np.zeros_like(low)
    fall = _mean_of_known((logs[:-1, :-1] - logs[1:, 1:])[low[:-1]].ravel())
    return low & bool(fall > 0.05 or drop[low].max() > np.log(500))


def _mean_of_known(values: Floats) -> Floats:
    known = np.isfinite(values)
    return np.asarray(np.where(known, values, 0).sum(axis=-1) / known.sum(axis=-1))
