"""The widget that shows a picture with its alt text, its caption and any problem."""

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path

import anywidget
import traitlets

from yearclass.views._messages import BOX_STYLE
from yearclass.views._scene import Pixels, png
from yearclass.views._style import DPI, WIDTH


class Picture(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    box_style = traitlets.Unicode(BOX_STYLE).tag(sync=True)
    frame: "traitlets.Dict[str, str]" = traitlets.Dict().tag(sync=True)

    def __init__(self) -> None:
        super().__init__(layout={"max_width": f"{round(WIDTH * DPI)}px"})

    def show(self, pixels: Pixels, alt: str, caption: Sequence[str], problem: str = "") -> None:
        encoded = b64encode(png(pixels, level=1)).decode()
        self.frame = {"png": encoded, "alt": alt, "caption": "\n".join(caption), "problem": problem}
