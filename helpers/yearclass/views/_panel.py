"""One pair of axes and its marks, as plain data."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

from yearclass._core.errors import InputError
from yearclass.views._marks import Mark, checked_range
from yearclass.views._messages import as_text


@dataclass(frozen=True)
class Panel:
    """One pair of axes. `x` and `y` are their labels, with units.

    `x_range` and `y_range` are the least that the axes show; they widen if the data need it.
    A top of None is set from the data, with room to spare.
    `x_names` and `y_names` label positions 0, 1, 2 and so on, in place of numbers.
    """

    title: str
    marks: Sequence[Mark]
    _: KW_ONLY
    x: str
    y: str
    x_range: tuple[float, float | None] | None = None
    y_range: tuple[float, float | None] | None = None
    log_x: bool = False
    log_y: bool = False
    x_names: Sequence[str] = ()
    y_names: Sequence[str] = ()

    def __post_init__(self) -> None:
        marks = list(self.marks) if isinstance(self.marks, Iterable) else [self.marks]
        for mark in marks:
            if not isinstance(mark, Mark):
                raise InputError(
                    f"Panel {self.title!r} holds {mark!r:.60}. Give a list of marks, such as "
                    "[Line(x, y)]."
                )
        # A list stays the user's own, so marks added to it later are drawn.
        tidy: dict[str, object] = {"marks": self.marks if isinstance(self.marks, list) else marks}
        tidy |= {name: as_text(getattr(self, name)) for name in ("title", "x", "y")}
        for name, log in [("x_range", self.log_x), ("y_range", self.log_y)]:
            if (span := getattr(self, name)) is not None:
                described = f"{name} of panel {self.title!r}"
                tidy[name] = checked_range(described, span, log, open_top=True)
        for name in ("x_names", "y_names"):
            if not isinstance(names := getattr(self, name), Iterable):
                raise InputError(
                    f"{name} of panel {self.title!r} is {names!r:.60}. Give a list of names."
                )
            tidy[name] = tuple(map(as_text, names))
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    def _axes(self) -> tuple[object, ...]:
        spans = self.x_range, self.y_range, self.x_names, self.y_names
        return self.x, self.y, self.log_x, self.log_y, *spans

    def _look(self) -> tuple[object, ...]:
        return self.title, self._axes(), *(mark._look() for mark in self.marks)
