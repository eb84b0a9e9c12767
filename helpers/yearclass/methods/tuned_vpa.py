"""A released path to names that `yearclass.assessment` holds."""

from yearclass.assessment import Retrospective, TunedResult, tuned_vpa
from yearclass.assessment._tuned_vpa._surveys import NoSurveyError as NoSurveyError

__all__ = ["Retrospective", "TunedResult", "tuned_vpa"]
