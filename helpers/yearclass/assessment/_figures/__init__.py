"""The figures of an analysis, for the lesson and for the page."""

from collections.abc import Callable
from functools import partial

from yearclass._core.errors import InputError
from yearclass._core.values import require_known
from yearclass.assessment._analyse._result import Analysis
from yearclass.assessment._figures import _checks, _papers, _stock
from yearclass.assessment._tuned_vpa import TunedResult
from yearclass.views._plot import Plot


class Figures:
    """The figures that an `Analysis` allows: `names` lists them, and `plot(name)` makes one.

    `left_out` says why each of the others is missing. With `quick`, as in an explorer, no
    bootstrap is run and the axes leave room for the lines to move.
    """

    def __init__(self, analysis: Analysis, *, quick: bool = False) -> None:
        if not isinstance(analysis, Analysis):
            raise InputError(
                f"Figures was given a {type(analysis).__name__}. Give the result of analyse."
            )
        self._analysis, fit = analysis, analysis.fit
        self._makers: dict[str, Callable[[], Plot]] = {
            "Stock": partial(_stock.history, analysis, quick),
            "Hangs on": partial(_stock.hangs_on, analysis),
            "Catch": partial(_checks.catches, analysis),
            "F at age": partial(_stock.F_at_age, analysis),
        }
        if isinstance(fit, TunedResult):
            self._makers["Surveys"] = partial(_checks.surveys, fit)
            self._makers |= {f"Survey {x}": partial(_checks.survey_by_age, fit, x) for x in fit.q}
        self._makers["Retrospective"] = partial(_checks.retrospective, analysis)
        self._makers["Per recruit"] = partial(_stock.per_recruit, analysis)
        self._makers |= {
            name: partial(_papers.beside_vpa, analysis, name) for name in _papers.PANELS
        }

    @property
    def names(self) -> list[str]:
        left_out = self.left_out
        return [name for name in self._makers if name not in left_out]

    @property
    def left_out(self) -> dict[str, str]:
        reasons = {}
        if not self._analysis.tuned:
            reasons["Surveys"] = "This VPA is not tuned to a survey."
            reasons["Retrospective"] = "It needs a VPA that is tuned to a survey."
        elif not self._analysis.retrospective:
            reasons["Retrospective"] = "No earlier runs were asked for, or one of them failed."
        return reasons | self._analysis.left_out

    def plot(self, name: str = "Stock") -> Plot:
        """Raises an InputError with the reason, if that figure is left out."""
        # Finding what is left out runs every paper's method, which an explorer should not wait for.
        if name != "Stock" and (reason := self.left_out.get(str(name))):
            raise InputError(f'The figure "{name}" is left out. {reason}')
        require_known("figure", name, list(self._makers))
        return self._makers[name]()
