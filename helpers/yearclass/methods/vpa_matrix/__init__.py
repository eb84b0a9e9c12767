"""Virtual population analysis of a whole catch-at-age matrix.

The names that `__all__` lacks are for the assessment toolkit, which checks its inputs itself.
"""

from yearclass.methods.vpa_matrix._biology import Biology as Biology
from yearclass.methods.vpa_matrix._result import MatrixResult
from yearclass.methods.vpa_matrix._rules import Rules as Rules
from yearclass.methods.vpa_matrix._rules import rules_for as rules_for
from yearclass.methods.vpa_matrix._run import vpa_matrix
from yearclass.methods.vpa_matrix._solve import hang_on_borrowed_F as hang_on_borrowed_F
from yearclass.methods.vpa_matrix._solve import solve as solve
from yearclass.methods.vpa_matrix._solve import unchecked_vpa as unchecked_vpa

__all__ = ["MatrixResult", "vpa_matrix"]
