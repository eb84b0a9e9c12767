"""Where data/ and notebooks/ are: inside the package in a wheel, and at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_HOME = _PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1]

DATA, NOTEBOOKS = _HOME / "data", _HOME / "notebooks"
