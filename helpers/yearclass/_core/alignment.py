"""The one place where labelled inputs are put in order. docs/api.md states the rule for users.

Labels that say what they are get lined up, or are an error. Labels that may only be row numbers
are never used, or passed over, without a warning.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.labels import Labels, labels_of
from yearclass._core.ranges import as_ranges
from yearclass._core.values import Floats, as_floats

# What an input's last axes stand for: "year", "age", "period" or "row". Any before are replicates.
Roles = tuple[str, ...]
Order = list[int] | None  # positions to take, -1 for a label that is absent; None for no change


@dataclass(frozen=True)
class Axis:
    """The years or ages that a method works on, and where they came from."""

    numbers: tuple[Any, ...]
    origin: Literal["labels", "argument", "listed", "assumed"]
    in_matrix: bool = False  # there an absent label gives NaN, which matters only if it is used
    rearranged: str = ""  # the input that was sorted to give this axis


def align(inputs: Mapping[str, tuple[Any, Roles]], axes: Mapping[str, Axis]) -> dict[str, Floats]:
    """Copy each input to floats: in the order of `axes`, and along other roles in that of the
    first input with labels."""
    first_age = axes["age"].numbers[0] if "age" in axes and axes["age"].numbers else None
    inputs = {name: (as_series(x, roles), roles) for name, (x, roles) in inputs.items()}
    arrays = {
        name: as_floats(name, x, first_age if "age" in roles else None)
        for name, (x, roles) in inputs.items()
    }
    any_labels = any(isinstance(x, pd.Series | pd.DataFrame) for x, _ in inputs.values())
    if not any_labels and not any(axis.rearranged for axis in axes.values()):
        return arrays

    by_role: dict[str, dict[str, tuple[int, Labels | None]]] = {}
    for name, (values, roles) in inputs.items():
        labels = labels_of(name, values)
        _check_orientation(name, labels, roles, axes)
        for axis in range(-arrays[name].ndim, 0):
            role = roles[axis] if -axis <= len(roles) else f"replicate {axis + len(roles)}"
            own = labels[axis] if labels else None
            if own and own.kind == "position" and not _is_keyed(own, roles, axes.get(role)):
                own = None
            if own or arrays[name].shape[axis] > 1:
                by_role.setdefault(role, {})[name] = axis, own

    for role, members in by_role.items():
        labelled = {name: own for name, (_, own) in members.items() if own}
        if role in axes:
            orders = {name: _by_number(name, x, role, axes[role]) for name, x in labelled.items()}
            cohorts = {name: x for name, x in labelled.items() if x.kind == "year" != role}
            _by_identity(cohorts, role, all_labelled=True)
            lists = [name for name in members if name not in labelled]
            _check_lists(orders, lists, role, axes[role])
        else:
            orders = _by_identity(labelled, role, all_labelled=len(labelled) == len(members))
        for name, order in orders.items():
            if order is not None:
                arrays[name] = _take(arrays[name], order, members[name][0])
    return arrays


def as_series(values: Any, roles: Roles) -> Any:
    """A frame of one column, as `read_table` gives for a series, is not a set of replicates."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1 and roles:
        kind = labels_of("a table", values)[0].kind
        if kind == ("year" if roles[-1] == "period" else roles[-1]):
            return values.iloc[:, 0]
    return values


def marked_plus_age(name: str, values: Any, *, by_attrs: bool) -> int | None:
    """The age written as "4+", or with `by_attrs` the one that a reader noted as a plus group."""
    if not (labels := labels_of(name, as_series(values, ("age",)))):
        return None
    noted = values.attrs.get("plus_age") if by_attrs and labels[-1].kind == "age" else None
    written = labels[-1].plus_age
    return noted if written is None and noted in labels[-1].values else written


def remark_on_plus_group(
    inputs: Mapping[str, Any], axis: Axis, advice: str | None, *, noted_in: str = ""
) -> bool:
    """Warn of the first plus group among the ages in use, unless there is no `advice` to give.

    A reader's note counts in the input `noted_in` alone, since pandas copies such notes freely.
    """
    for name, values in inputs.items():
        age = marked_plus_age(name, values, by_attrs=name == noted_in)
        if age is not None and age in axis.numbers:
            warn_of_plus_group(name, age, advice)
            return True
    return False


def warn_of_plus_group(name: str, age: int, advice: str | None) -> None:
    if advice is not None:
        warn(
            f"Age {age} of {name} is marked as a plus group, but treated as one age. {advice}",
            "marked-plus-group",
            name,
            ages=[age],
        )


def warn_of_guess(name: str, labels: Labels, role: str) -> None:
    warn(
        f"The labels of {name} ({labels}) do not say what they are, and were taken for {role}s. "
        f'If they are, name that axis "{role}" with rename_axis. If they are not, pass '
        f"{name}.to_numpy().",
        "unclear-labels",
        name,
    )


def require_distinct(name: str, labels: Labels, role: str) -> None:
    if (repeats := pd.Index(labels.values).duplicated()).any():
        raise InputError(f"{name} has {role} {labels.values[repeats.argmax()]} twice. Keep one.")


def _check_orientation(
    name: str, labels: list[Labels], roles: Roles, axes: Mapping[str, Axis]
) -> None:
    if len(labels) == 1 and not roles and labels[0].kind == "age" and "age" in axes:
        warn(
            f"{name} is labelled by age, but it is one number for all ages, so each value makes a "
            f"separate run. If that is what you want, pass {name}.to_numpy().",
            "separate-runs",
            name,
        )
    if len(labels) < 2:
        return
    rows, columns = labels
    if len(roles) < 2 and len(columns.values) == 1 < len(rows.values) and rows.kind != "position":
        warn(
            f"{name} is a table of one column, so its rows ({rows}) were taken for separate runs. "
            f"If they are one series, pass {name}.squeeze(); if not, {name}.to_numpy().",
            "separate-runs",
            name,
        )
        return
    if not roles:
        return
    role = roles[-1]
    # Unnamed numbers across are read as ages, but the ages may as well be what runs down.
    if rows.kind == role and (columns.kind != role or not columns.name):
        raise InputError(
            f"{name} is a table with {role}s down its rows. Pass one column of it, or {name}.T: "
            f"{role} must be the last axis."
        )
    in_time = role == "period" and columns.kind == "year"
    clear = columns.kind == role or in_time or (role == "period" and columns.name and not rows.name)
    plain = rows.kind == "position" and columns.kind != "year" and columns.numeric
    if len(roles) == 1 and not (clear or plain or rows.name.startswith("replicate")):
        warn(
            f"The rows of {name} ({rows}) were taken for separate runs, and its columns "
            f"({columns}) for {role}s. If it is the other way round, pass {name}.T; if not, "
            f"{name}.to_numpy() ends this warning.",
            "separate-runs",
            name,
        )


def _is_keyed(own: Labels, roles: Roles, axis: Axis | None) -> bool:
    """Labels 0, 1, 2... that cannot be a list for a catch matrix, having the wrong length."""
    if not (axis and axis.in_matrix) or (axis.origin == "assumed" and axis.numbers[0]):
        return False
    needed = axis.numbers[0 if len(roles) == 1 else -1]  # a terminal F may leave ages out
    return len(own.values) not in (1, len(axis.numbers)) and needed in own.values


def _check_lists(orders: Mapping[str, Order], lists: list[str], role: str, axis: Axis) -> None:
    """A list may well be in the order that its labelled partner had before it was sorted."""
    found = {name: [i for i in order or () if i >= 0] for name, order in orders.items()}
    moved = axis.rearranged or next((name for name, x in found.items() if x != sorted(x)), "")
    if moved and lists:
        warn(
            f"{moved} was sorted by {role}, but {lists[0]} has no labels and was taken to run from "
            f"{role} {axis.numbers[0]} to {axis.numbers[-1]} already. Label it, or sort {moved}.",
            "unclear-order",
            lists[0],
        )


def _by_number(name: str, own: Labels, role: str, axis: Axis) -> Order:
    wanted = axis.numbers
    if own.values == wanted:
        return None
    if own.kind == "position":
        if wanted[0]:  # from 0, they mean the same as a list or as labels
            warn_of_guess(name, own, role)
        return _find(name, own, role, axis)
    if len(own.values) == 1 < len(wanted) and own.values[0] == wanted[0] and not axis.in_matrix:
        warn(
            f"{name} has only {role} {wanted[0]}, and that value was used for every {role}.",
            "unclear-labels",
            name,
        )
        return None
    from_zero = axis.origin == "assumed" and axis.in_matrix and wanted[0] == 0
    if from_zero and set(wanted) < set(own.values):
        axis = replace(axis, origin="labels")  # the catch's own numbering from 0 is all that fits
    if own.kind == role and axis.origin == "assumed":
        warn(
            f"{name} is labelled by {role} ({own}), but nothing says which {role}s the data have. "
            f"They are numbered from {wanted[0]}, and paired with {name} in rising order. Label "
            f"the data, or give first_{role}.",
            "unclear-labels",
            name,
        )
        require_distinct(name, own, role)
        return list(np.argsort(own.values))
    in_step = own.numeric and len(own.values) == len(wanted) > 0
    in_step = in_step and bool(np.ptp(np.subtract(own.values, wanted)) < 1e-9)
    if own.kind == role and not (in_step and axis.origin == "listed"):  # as when coded from 0
        return _find(name, own, role, axis)
    if own.kind == "year" and not axis.in_matrix:  # one year class, followed through the years
        if len(own.values) != len(wanted) or in_step:
            return None
        if own.name:
            raise InputError(
                f"The years of {name} ({own}) do not keep step with the ages. Sort them, and fill "
                "any gap."
            )
    elif axis.origin != "assumed" and own.kind in ("age", "year") and own.kind != role:
        raise InputError(
            f"{name} is labelled by {own.kind}, so it has none of the catch's {role}s. Label it by "
            f"{role}."
        )
    elif axis.origin != "assumed" and (own.could_be_ages if role == "age" else own.whole):
        covers = set(wanted) <= set(own.values)
        if covers or (axis.origin == "labels" and own.values[0] != 0):
            order = _find(name, own, role, axis)
            warn_of_guess(name, own, role)
            return order
    elif axis.origin == "labels" and axis.in_matrix and not own.numeric:
        raise InputError(f"The labels of {name} ({own}) are not all {role}s. Correct them.")
    if len(own.values) == len(wanted):  # any other length is an error, with its own message
        warn(
            f"The labels of {name} ({own}) were not taken for {role}s: its values were used in "
            f"the order given. If that is right, pass {name}.to_numpy().",
            "unclear-labels",
            name,
        )
    return None


def _find(name: str, own: Labels, role: str, axis: Axis) -> Order:
    require_distinct(name, own, role)
    order = pd.Index(own.values).get_indexer(pd.Index(axis.numbers))
    absent = np.array(axis.numbers)[order < 0]
    if absent.size == order.size or (absent.size and not axis.in_matrix):
        raise InputError(
            f"{name} is labelled from {role} {min(own.values)} to {max(own.values)}, and has no "
            f"{role} {as_ranges(absent)}. Give it the {role}s of the other inputs, or pass "
            f"{name}.to_numpy() to go by position."
        )
    return list(order)


def _by_identity(labelled: Mapping[str, Labels], role: str, all_labelled: bool) -> dict[str, Order]:
    """Periods, replicates and rows: the labels need only agree with each other."""
    if not labelled:
        return {}
    (lead_name, lead), *others = labelled.items()
    if lead.out_of_order and (role == "period" or not all_labelled):
        warn(
            f"The labels of {lead_name} ({lead}) seem to be out of order, and its values were "
            f"used as they stand. Sort them, or pass {lead_name}.to_numpy() if the order is right.",
            "unclear-order",
            lead_name,
        )
    orders: dict[str, Order] = {}
    for name, own in others:
        if own.values == lead.values:
            continue
        differ = f"The labels of {lead_name} ({lead}) and {name} ({own}) differ"
        same_size = len(own.values) == len(lead.values)
        if same_size and set(own.values) == set(lead.values) and pd.Index(own.values).is_unique:
            orders[name] = list(pd.Index(own.values).get_indexer(pd.Index(lead.values)))
            if "unnamed" in (lead.kind, own.kind):
                warn(
                    f"{differ} in order, so {name} was rearranged to match.", "unclear-order", name
                )
        elif role == "period":
            raise InputError(
                f"{differ}. Select the same periods from each, or pass them with .to_numpy() to "
                "go by position."
            )
        elif same_size:
            warn(
                f"{differ}, so they were paired by position. If that is right, use .to_numpy().",
                "unclear-labels",
                name,
            )
    return orders


def _take(array: Floats, order: list[int], axis: int) -> Floats:
    blank = np.full_like(np.take(array, [0], axis), np.nan)
    return np.take(np.concatenate([array, blank], axis), order, axis)
