"""Figures, tables and explorers for the lessons."""

from typing import TYPE_CHECKING

from yearclass._core.lazy import lazy_names
from yearclass.views._controls import Choice, Slider
from yearclass.views._explorer import Explorer
from yearclass.views._heat_map import HeatMap
from yearclass.views._marks import Band, Bars, Bubbles, Histogram, Line, Lines, Points
from yearclass.views._panel import Panel
from yearclass.views._plot import Plot
from yearclass.views._quiz import Question, Quiz
from yearclass.views._sensitivity import tornado, two_way_map, variance_shares
from yearclass.views._tables import claim_list, side_by_side, verdict_counts

# These belong to the assessment toolkit, which loads when one of them is first used.
if TYPE_CHECKING:
    from yearclass.assessment._figures import Figures
    from yearclass.assessment._forms import SaveForm, StockForm
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {"assessment._figures": ["Figures"], "assessment._forms": ["SaveForm", "StockForm"]},
    )

__all__ = [
    "Band",
    "Bars",
    "Bubbles",
    "Choice",
    "Explorer",
    "Figures",
    "HeatMap",
    "Histogram",
    "Line",
    "Lines",
    "Panel",
    "Plot",
    "Points",
    "Question",
    "Quiz",
    "SaveForm",
    "Slider",
    "StockForm",
    "claim_list",
    "side_by_side",
    "tornado",
    "two_way_map",
    "variance_shares",
    "verdict_counts",
]
