"""Check single arguments, and copy arrays of numbers."""

from collections.abc import Mapping, Sequence
from math import prod
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yearclass._core.errors import InputError
from yearclass._core.options import argument, symbol

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Seed = int | Sequence[int] | np.random.Generator | None

# An array this large takes 400 MB, and a method holds several at once.
MOST_VALUES = 50_000_000
MOST_DRAWS = 5_000_000


def as_floats(name: str, values: Any, first_age: int | None = None) -> Floats:
    """Copy `values` to floats. None, pandas' NA and masked cells become NaN; text is refused."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), np.nan, values.data)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(
            f"The rows of {name} have unequal lengths. Give every replicate the same ages."
        ) from None
    if array.dtype.kind in "iuf":
        return array.astype(np.float64)
    cells = np.asarray(values, dtype=object)
    floats = np.empty(cells.shape)
    for index, cell in np.ndenumerate(cells):
        if cell is None or type(cell).__name__ == "NAType":
            floats[index] = np.nan
        elif hasattr(cell, "__float__") and not isinstance(cell, str | complex | bool | np.bool_):
            floats[index] = float(cell)
        else:
            place = f" at age {first_age + index[-1]}" if index and first_age is not None else ""
            raise InputError(
                f"{name}{place} is {cell!r:.60}, which is not a number. Pass numbers, or a list, "
                "array or pandas object of numbers."
            )
    return floats


def common_shape(shapes: Mapping[str, tuple[int, ...]], cells: int = 1) -> tuple[int, ...]:
    """The replicate axes of the named inputs together. Each replicate holds `cells` values."""
    for name, shape in shapes.items():
        if 0 in shape:
            raise InputError(f"{name} is empty. Give at least one value.")
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(
            f"The replicate axes do not fit together: {listed}. Give each input the same number "
            "of replicates, or a single one."
        ) from None
    if prod(shape) * cells > MOST_VALUES:
        raise InputError(
            f"{prod(shape):,} replicates of {cells:,} value(s) each pass the limit of "
            f"{MOST_VALUES:,} values in one call. Ask for fewer, or use run_study, which works "
            "in chunks."
        )
    return shape


def one_number(name: str, value: Any, *, above: float = -np.inf) -> float:
    number = as_floats(name, value)
    if number.ndim or not above < number < np.inf:
        bound = f" above {above:g}" if np.isfinite(above) else ""
        raise InputError(f"{symbol(name)} is {value!r:.60}. Give one finite number{bound}.")
    return float(number)


def number_from(name: str, value: Any, low: float, high: float) -> float:
    if not low <= (number := one_number(name, value)) <= high:
        kind = "fraction" if (low, high) == (0, 1) else "number"
        raise InputError(f"{name} is {number:g}. Give a {kind} from {low:g} to {high:g}.")
    return number


def confidence_level(level: Any) -> float:
    if not 0 < one_number("level", level) < 1:
        raise InputError(f"level is {level}. Give a fraction between 0 and 1, such as 0.95.")
    return float(level)


def whole_number(name: str, value: object) -> int:
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer():
        return int(float(value))
    raise InputError(f"{name} is {value!r:.60}. Give one whole number.")


def counting_number(name: str, value: object, most: int = MOST_VALUES) -> int:
    if not 1 <= (count := whole_number(name, value)) <= most:
        raise InputError(f"{name} is {count:,}. Give 1 or more, up to the limit of {most:,}.")
    return count


def position_of(name: str, age: object, ages: NDArray[np.int64], advice: str) -> int:
    position = whole_number(name, age) - int(ages[0])
    if not 0 <= position < ages.size:
        raise InputError(f"{name} is {age}, outside ages {ages[0]} to {ages[-1]}. {advice}")
    return position


def require_known(kind: str, name: object, known: Sequence[str]) -> None:
    if name not in known:
        raise InputError(f"There is no {kind} {name!r}. Choose from: {', '.join(known)}.")


def yes_or_no(name: str, value: object) -> bool:
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} is {value!r:.60}. Give True or False.")
    return bool(value)


def random_generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"{argument('seed')} is {seed!r:.60}. Give a whole number of 0 or more, a NumPy "
            "Generator, or None for different numbers each time."
        ) from None


def stream_seed(seed: Seed) -> Any:
    """A seed that can be paired with a number, to give each chunk of work a stream of its own."""
    random = random_generator(seed)
    plain = isinstance(seed, int | np.integer | Sequence | np.ndarray)
    return seed if plain else int(random.integers(2**63))
