"""Figures, tables and explorers for the lessons."""

from yearclass.views._analysis import Figures
from yearclass.views._controls import Choice, Slider
from yearclass.views._explorer import Explorer
from yearclass.views._heat_map import HeatMap
from yearclass.views._marks import Band, Bars, Bubbles, Histogram, Line, Lines, Points
from yearclass.views._panel import Panel
from yearclass.views._plot import Plot
from yearclass.views._quiz import Question, Quiz
from yearclass.views._save_form import SaveForm
from yearclass.views._sensitivity import tornado, two_way_map, variance_shares
from yearclass.views._stock_form import StockForm
from yearclass.views._tables import claim_list, side_by_side, verdict_counts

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
