"""A VPA whose terminal F is chosen so that it follows survey indices."""

from yearclass.assessment._tuned_vpa._result import Retrospective, TunedResult
from yearclass.assessment._tuned_vpa._run import tuned_vpa
from yearclass.assessment._tuned_vpa._surveys import NoSurveyError as NoSurveyError

__all__ = ["Retrospective", "TunedResult", "tuned_vpa"]
