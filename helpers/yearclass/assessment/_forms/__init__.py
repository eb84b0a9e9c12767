"""The forms of lesson 7, which read a user's stock and save its results."""

from yearclass.assessment._forms._save_form import SaveForm
from yearclass.assessment._forms._stock_form import StockForm

__all__ = ["SaveForm", "StockForm"]
