"""The options that every reader of tables takes, checked once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yearclass._core.errors import InputError
from yearclass._core.options import option


@dataclass
class Options:
    """`read_table`'s. `beside_catch` says what a file holds, if it is only given with the catch."""

    sheet: str | None = None
    column: str | None = None
    decimal: str | None = None
    missing: Any = ()
    encoding: str | None = None
    where: Any = None
    sum_over: Any = None
    count: bool = False
    beside_catch: str = ""

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal is {self.decimal!r}. Choose "." or ",".')
        if not isinstance(self.where, Mapping | None):
            raise InputError(
                f"where is {self.where!r:.60}. Give a column and its value, as in "
                'where={"river": "East"}.'
            )
        if not isinstance(self.count, bool | np.bool_):
            raise InputError(f"count is {self.count!r:.60}. Choose True or False.")
        if self.count and self.column is not None:
            raise InputError(
                f"{option('count', True)} counts rows and reads no values. Leave "
                f"{option('column')} out."
            )
        self.missing = [str(code) for code in _listed(self.missing) if code is not None]
        self.where = {str(name): _listed(x) for name, x in (self.where or {}).items()}
        self.sum_over = [str(name) for name in _listed(self.sum_over) if name not in (None, "")]

    def of(self, part: str) -> "Options":
        """Discards are added to the catch, so they are summed as it is."""
        beside = replace(self, count=False, beside_catch=part)
        return {"catch": self, "discards": beside}.get(part) or replace(beside, sum_over=None)

    @property
    def group_names(self) -> list[str]:
        return [*self.where, *self.sum_over]

    @property
    def regroups(self) -> bool:
        """Whether rows must be chosen, added or counted."""
        return not self.beside_catch and bool(self.group_names or self.count)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
