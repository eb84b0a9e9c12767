"""The mathematics alone: one file a paper, and one for the catch equation. Start reading here.

Each function has its equation above its code, in the paper's own symbols and with its number.
Where the print is wrong, the docstring says so, and `yearclass report` gives the evidence.

These are the functions that the rest of the package calls. They take NumPy arrays with age or
time as the last axis, and check nothing: `yearclass.vpa` and the like add labels and errors.
"""

from yearclass.equations import borisov, catch_equation, jones, rikhter, tretyak, yamanaka

__all__ = ["borisov", "catch_equation", "jones", "rikhter", "tretyak", "yamanaka"]
