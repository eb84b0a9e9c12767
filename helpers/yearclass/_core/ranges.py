"""Lists of years or ages, in words."""

import numpy as np
from numpy.typing import ArrayLike


def as_ranges(numbers: ArrayLike) -> str:
    """As in "1970 to 1972, 1975"."""
    distinct = np.unique(numbers)
    groups = np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1)
    return ", ".join(
        f"{group[0]}" if group.size == 1 else f"{group[0]} to {group[-1]}" for group in groups
    )
