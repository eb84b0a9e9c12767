"""A released path to `yearclass.notebook_saving`, which users' Jupyter settings may name."""

from yearclass.notebook_saving import EXPLORER_TITLE as EXPLORER_TITLE
from yearclass.notebook_saving import FIGURE_TITLE as FIGURE_TITLE
from yearclass.notebook_saving import FORM_TITLE as FORM_TITLE
from yearclass.notebook_saving import WIDGET_VIEW as WIDGET_VIEW
from yearclass.notebook_saving import before_save
from yearclass.notebook_saving import keep_pictures as keep_pictures

__all__ = ["before_save"]
