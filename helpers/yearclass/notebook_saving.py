"""Keep explorers as pictures in saved notebooks.

A saved widget outlives its kernel, and would reopen as "model not found".
"""

from typing import Any

__all__ = ["before_save"]

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_TITLES = EXPLORER_TITLE, FIGURE_TITLE, FORM_TITLE = "Explorer:", "Figure:", "Form:"


def keep_pictures(notebook: dict[str, Any]) -> None:
    """Drop the live view from our explorers and forms, in place. Other widgets are left alone."""
    for cell in notebook.get("cells", []):
        outputs = cell.get("outputs", [])
        outputs[:] = [output for output in outputs if not _is_our_progress_bar(output)]
        for output in outputs:
            data = output.get("data", {})
            if "".join(data.get("text/plain", "")).startswith(_TITLES):
                data.pop(WIDGET_VIEW, None)


def _is_our_progress_bar(output: dict[str, Any]) -> bool:
    data = output.get("data", {})
    text = "".join(data.get("text/plain", ""))
    return WIDGET_VIEW in data and text.endswith(("chunk/s]", "s/chunk]"))


def before_save(model: dict[str, Any], **_: object) -> None:
    """Jupyter Server's pre-save hook."""
    if model.get("type") == "notebook" and model.get("content"):
        keep_pictures(model["content"])
