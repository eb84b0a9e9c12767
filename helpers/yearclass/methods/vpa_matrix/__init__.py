"""Virtual population analysis of a whole catch-at-age matrix."""

from yearclass.methods.vpa_matrix._result import MatrixResult
from yearclass.methods.vpa_matrix._run import hang_on_borrowed_F as hang_on_borrowed_F
from yearclass.methods.vpa_matrix._run import vpa_matrix

__all__ = ["MatrixResult", "vpa_matrix"]
