"""Start JupyterLab or Voilà on a folder of lessons, on loopback and behind a token."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yearclass._core.resources import NOTEBOOKS
from yearclass.notebook_saving import before_save

_FIRST_LESSON = "00_start_here.ipynb"


def lab_arguments(folder: Path, extra: Sequence[str]) -> list[str]:
    root, first = folder.resolve(), _FIRST_LESSON
    # A clone's lessons link to ../helpers, and JupyterLab opens nothing above its root.
    if root == NOTEBOOKS and not any(map(_depends_on_the_root, extra)):
        root, first = root.parent, f"{root.name}/{first}"
    defaults = {
        "--ServerApp.ip=127.0.0.1": "--ip",
        f"--ServerApp.root_dir={root}": "--notebook-dir",
        f"--LabApp.default_url=/lab/tree/{first}": "--ServerApp.default_url",
    }
    arguments = _unless_given(extra, defaults)
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in extra:
        print("You are root, as is usual in a container: so are the notebooks.", file=sys.stderr)
        arguments.append("--allow-root")
    return [*arguments, *extra]


def app_arguments(folder: Path, extra: Sequence[str]) -> list[str]:
    # The last lesson reads and writes files, so the pages must not be open to all comers.
    defaults = _unless_given(extra, {"--Voila.ip=127.0.0.1": "", "--token": "--Voila.token"})
    return [str(folder.resolve()), *extra, *defaults]


def start_lab(folder: Path, extra: Sequence[str]) -> None:
    from jupyterlab import labapp

    class LabApp(labapp.LabApp):
        @classmethod
        def initialize_server(cls, *arguments: Any, **options: Any) -> Any:
            """The setting pre_save_hook holds one hook, so it is left to the user."""
            server = labapp.LabApp.initialize_server(*arguments, **options)  # type: ignore[no-untyped-call]
            server.contents_manager.register_pre_save_hook(before_save)
            return server

    _prefer_own_kernel()
    LabApp.launch_instance(argv=lab_arguments(folder, extra))  # type: ignore[no-untyped-call]


def start_app(folder: Path, extra: Sequence[str]) -> None:
    from voila.app import Voila

    _prefer_own_kernel()
    Voila.launch_instance(argv=app_arguments(folder, extra))


def _depends_on_the_root(argument: str) -> bool:
    named = re.search(r"(root|notebook|preferred).dir|default_url", argument)
    return bool(named) or os.path.isdir(argument)


def _prefer_own_kernel() -> None:
    """Or a "python3" kernel that the user registered elsewhere would shadow ours."""
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")


def _unless_given(extra: Sequence[str], defaults: dict[str, str]) -> list[str]:
    """The `defaults` that the user did not give, under either their own name or their alias."""
    given = {argument.split("=")[0] for argument in extra}
    return [text for text, alias in defaults.items() if not {text.split("=")[0], alias} & given]
