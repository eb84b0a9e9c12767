"""The toolkit for a user's own stock. Import its names from `yearclass` and `yearclass.views`."""

from yearclass.assessment._analyse._result import Analysis
from yearclass.assessment._analyse._run import analyse
from yearclass.assessment._tuned_vpa import Retrospective, TunedResult, tuned_vpa

__all__ = ["Analysis", "Retrospective", "TunedResult", "analyse", "tuned_vpa"]
