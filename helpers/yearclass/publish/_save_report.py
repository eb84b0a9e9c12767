"""Save the replication report in the form that the file's name asks for."""

import os
from collections.abc import Iterable
from pathlib import Path

from yearclass._core.errors import InputError
from yearclass._core.saving import target, write_all
from yearclass.papers import Claim
from yearclass.publish._report_text import as_json, as_text, csv_file


def save_report(
    claims: Iterable[Claim], path: str | os.PathLike[str], *, overwrite: bool = False
) -> Path:
    """Save claims with their verdicts, in one of the forms of `yearclass report`.

    Parameters
    ----------
    claims : list of Claim
        Such as a review's `claims`.
    path : str or path
        Ending in .html for a page to send, .txt, or .csv or .json, which `read_claims` reads back.
    overwrite : bool, default False
        Whether a file of that name may be replaced.

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> claim = yc.papers.Review("my paper").check("Table 1", "Z", "0.50", 0.498)
    >>> yc.read_claims(yc.save_report([claim], "review.csv")) == [claim]
    True
    """
    from yearclass.publish._report_page import report_page  # here, as it loads matplotlib

    checked = list(claims) if isinstance(claims, Iterable) else []
    if not checked or not all(isinstance(claim, Claim) for claim in checked):
        raise InputError(f"claims is {claims!r:.60}. Give one Claim or more, as in review.claims.")
    writers = {
        ".html": lambda: report_page(checked, ours=False),
        ".csv": lambda: csv_file(checked),
        ".json": lambda: f"{as_json(checked)}\n".encode(),
        ".txt": lambda: f"{as_text(checked)}\n".encode(),
    }
    file = target(path, *writers)
    return write_all({file: writers[file.suffix.lower()]()}, overwrite)[0]
