"""Explorers and quizzes that work in a page with no Python, server or network."""

from contextlib import suppress
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import nbformat
from nbconvert.preprocessors import ExecutePreprocessor
from tqdm import tqdm
from traitlets import TraitError

from yearclass._core.errors import InputError
from yearclass._core.html_page import picture
from yearclass.publish._browser_explorers._kernel import MIME

_OURS = "live.css", "panel.js", "explorer.js", "quiz.js"

HEAD = '<link rel="stylesheet" href="live.css">' + "".join(
    f'<script defer src="{name}"></script>' for name in ("vega.js", *_OURS[1:])
)
_BEFORE = (
    "__import__('importlib').import_module('yearclass.publish._browser_explorers._kernel')"
    ".show_as_html(get_ipython(), {tries!r})"
)


def assets() -> dict[str, bytes]:
    """The files that HEAD refers to, by name."""
    try:
        import vl_convert
    except ImportError:
        raise InputError(
            "A live site draws with Vega, which is not installed. Install it with: "
            'python -m pip install vl-convert-python (the extra "live" of yearclass).'
        ) from None
    # The function keeps the bundle's many top-level names out of the page.
    bundle = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
    vega = f"(() => {{{bundle}\n}})();"
    ours = {name: files(__name__).joinpath(name).read_bytes() for name in _OURS}
    return ours | {"vega.js": vega.encode()}


def live_outputs(path: Path) -> dict[int, str]:
    """By cell index, the HTML that replaces the outputs of each explorer's or quiz's cell.

    The lesson runs in a kernel of its own, so threads can run several lessons at once.
    """
    notebook = nbformat.read(path, as_version=4)
    code = {i: cell for i, cell in enumerate(notebook.cells) if cell.cell_type == "code"}
    runner = ExecutePreprocessor(
        kernel_name="python3", allow_errors=True, store_widget_state=False, timeout=None
    )
    runner.nb, runner.resources = notebook, {"metadata": {"path": str(path.parent)}}
    runner.reset_execution_trackers()
    runner.km = runner.create_kernel_manager()
    with suppress(TraitError):  # where it can be had; a kernel without it prints a warning
        runner.km.set_trait("transport_encryption", "auto")
    found = {}
    with runner.setup_kernel():
        for i, cell in tqdm(code.items(), desc=path.stem, unit="cell", disable=None, leave=False):
            where = f"{path.name}, cell {i + 1}"
            before = _BEFORE.format(tries=_tries(cell, where))
            _run(runner, nbformat.v4.new_code_cell(before), i, where)
            _run(runner, cell, i, where)
            if any(MIME in output.get("data", {}) for output in cell.outputs):
                found[i] = "\n".join(map(_html, cell.outputs))
    return found


def _tries(cell: Any, where: str) -> list[dict[str, Any]]:
    ours = cell.metadata.get("yearclass", {})
    tries = ours.get("tries", []) if isinstance(ours, dict) else None
    if not (isinstance(tries, list) and all(isinstance(each, dict) for each in tries)):
        raise InputError(
            f"{where} has the metadata {ours!r:.80}. Write it as "
            '"yearclass": {"tries": [{"control": value}]}.'
        )
    return tries


def _run(runner: Any, cell: Any, index: int, where: str) -> None:
    try:
        runner.execute_cell(cell, index)
    except RuntimeError as error:  # the kernel died
        raise InputError(f"{where} failed: {error}. Mend it in JupyterLab.") from None
    for output in cell.outputs:
        meant = "raises-exception" in cell.metadata.get("tags", ())
        if output.output_type == "error" and not meant:
            raise InputError(
                f"{where} failed with {output.ename}: {output.evalue.rstrip('.')}. Mend it in "
                "JupyterLab, and export again."
            )


def _html(output: Any) -> str:
    """The cell may show other things beside its explorer."""
    data = output.get("data", {})
    if html := data.get(MIME) or data.get("text/html"):
        return str(html)
    if "image/png" in data:
        return picture(data["image/png"], data.get("text/plain", ""))
    return f"<pre>{escape(output.get('text') or data.get('text/plain', ''))}</pre>"
