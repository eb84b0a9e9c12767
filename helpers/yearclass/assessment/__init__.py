"""The toolkit for a user's own stock. Import its names from `yearclass` and `yearclass.views`."""

from yearclass.assessment._analyse import Analysis as Analysis
from yearclass.assessment._analyse import analyse as analyse
from yearclass.assessment._tuned_vpa import Retrospective as Retrospective
from yearclass.assessment._tuned_vpa import TunedResult as TunedResult
from yearclass.assessment._tuned_vpa import tuned_vpa as tuned_vpa
