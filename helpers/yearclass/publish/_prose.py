"""Take out of a lesson's Markdown what does not belong on an exported page."""

import re

from yearclass._core.doubts import warn

HAPPENS = "What happens"  # the fold after an explorer, which is no solution
_PARAGRAPH_START = r"(?:\A|(?<=\n\n))"
# It runs to the next blank line that is not inside a block of code.
_FOR_JUPYTER = re.compile(
    _PARAGRAPH_START + r"In JupyterLab\b(?:\n```.*?\n```|.)*?(?=\n[ \t]*\n|\n#|\n</?details|\Z)",
    re.DOTALL,
)
_NEIGHBOURS = re.compile(
    _PARAGRAPH_START
    + r"(?=Previous:|Next:)(?:(?:Previous: |Next: )?\[[^]]*\]\([^)]*\.ipynb\)[ ·]*)+(?=\n\n|\s*\Z)"
)
_ABOUT_THE_QUIZ = re.compile(
    r"(Check your answers in the boxes[^.]*), before you open a solution\."
)
_DETAILS = re.compile(r"<(/?)details\b[^>]*>", re.IGNORECASE)
_SUMMARY = re.compile(r"<summary\b[^>]*>(.*?)(?:</summary|\Z)", re.IGNORECASE | re.DOTALL)
# Other words are named one by one, since a solution that leaks is worse than a fold that is lost.
_SOLUTION = re.compile(r"(?<!\bre)(?<!\bdis)(?<!\bab)solution|(?<!\bun)answer", re.IGNORECASE)


def for_the_web(text: str, *, live: bool, solutions: bool) -> str:
    """The page has its own links to its neighbours, and has answer boxes only if it is live."""
    text = _NEIGHBOURS.sub("", _FOR_JUPYTER.sub("", text))
    return _ABOUT_THE_QUIZ.sub((r"\g<0>" if solutions else r"\1.") if live else "", text)


def without_solutions(text: str) -> str:
    """Tags are counted in the source, since a parser may close a solution early and leak it."""
    kept, start, depth = [], 0, 0
    for tag in _DETAILS.finditer(text):
        if depth:
            depth += -1 if tag[1] else 1
            start = tag.end()
        elif not tag[1] and (summary := _SUMMARY.search(_DETAILS.split(text[tag.end() :])[0])):
            if _SOLUTION.search(name := re.sub(r"<[^>]*>", "", summary[1]).strip()):
                kept.append(text[start : tag.start()])
                depth = 1
            elif name != HAPPENS:
                advice = "To leave it out, call it Solution."
                warn(f'The folded part "{name:.60}" is kept. {advice}', "fold-kept")
    if depth:
        advice = "Only the rest of this cell is left out, so close it."
        warn(f"A solution has no </details>. {advice}", "solution-not-closed")
        return "".join(kept)
    return "".join([*kept, text[start:]])
