"""Save the replication report in the form that the file's name asks for."""

import os
from collections.abc import Iterable
from pathlib import Path

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.saving import target, write_all
from yearclass.papers import Claim
from yearclass.publish._report_text import as_json, as_text, csv_file


def save_report(
    claims: Iterable[Claim],
    path: str | os.PathLike[str],
    *,
    title: str = "",
    conclusion: str = "",
    method: str = "",
    left_out: str = "",
    overwrite: bool = False,
) -> Path:
    """Save claims with their verdicts, in one of the forms of `yearclass report`.

    Parameters
    ----------
    claims : list of Claim
        Such as a review's `claims`.
    path : str or path
        Ending in .html for a page to send, .txt, or .csv or .json, which `read_claims` reads back.
    title, conclusion, method, left_out : str, optional
        Your own words, which open a .html or .txt report as you typed them. `left_out` says what
        you did not check.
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
    from yearclass.publish._report_review import review_page  # here, as it loads matplotlib

    checked = list(claims) if isinstance(claims, Iterable) else []
    if not checked or not all(isinstance(claim, Claim) for claim in checked):
        raise InputError(f"claims is {claims!r:.60}. Give one Claim or more, as in review.claims.")
    given = {"title": title, "conclusion": conclusion, "method": method, "left_out": left_out}
    for name, text in given.items():
        if not isinstance(text, str):
            raise InputError(f"{name} is {text!r:.60}. Give it as one piece of text, in quotes.")
    words = {name: text.strip() for name, text in given.items() if text.strip()}
    writers = {
        ".html": lambda: review_page(checked, words),
        ".csv": lambda: csv_file(checked),
        ".json": lambda: f"{as_json(checked)}\n".encode(),
        ".txt": lambda: f"{as_text(checked, words)}\n".encode(),
    }
    file = target(path, *writers)
    if words and file.suffix.lower() in (".csv", ".json"):
        warn(
            f"{file.name} holds only the claims. Save a .html page to keep {', '.join(words)}.",
            "words-not-saved",
        )
    return write_all({file: writers[file.suffix.lower()]()}, overwrite)[0]
