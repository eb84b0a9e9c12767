"""A button that uploads one file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from yearclass._core.errors import InputError


class Upload(anywidget.AnyWidget):
    """A button that refuses a file too large for the connection before sending it."""

    _esm = Path(__file__).with_name("_upload.js").read_text(encoding="utf-8")
    most_bytes = traitlets.Int(8_000_000).tag(sync=True)

    def __init__(self, receive: Callable[[str, bytes | InputError], None]) -> None:
        super().__init__()
        self._receive = receive
        self.on_msg(self._on_file)

    def _on_file(self, _widget: object, file: dict[str, Any], buffers: list[memoryview]) -> None:
        too_large = InputError(
            f"{file['name']} is {file['size'] / 1e6:.1f} MB, and an upload may be "
            f"{self.most_bytes / 1e6:g} MB at most. Give its path, or keep only the table that you "
            "need."
        )
        self._receive(
            file["name"], too_large if file["size"] > self.most_bytes else b"".join(buffers)
        )
