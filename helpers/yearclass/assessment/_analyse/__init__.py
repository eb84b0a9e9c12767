"""From a stock's data to the results that a working group looks at."""

from yearclass.assessment._analyse._result import Analysis
from yearclass.assessment._analyse._run import analyse

__all__ = ["Analysis", "analyse"]
