"""Turn an explorer's plots into pictures, reusing the axes whenever they still fit."""

from collections import OrderedDict

from yearclass.views._panel import Limits, Panel, home_limits, widened
from yearclass.views._plot import Plot
from yearclass.views._scene import Pixels, Scene

_SCENES_KEPT = 8  # 4 MB or more each


class Painter:
    """A picture depends on its plot and the ghost alone, never on what was drawn before."""

    def __init__(self, ghost: Plot | None) -> None:
        self._ghosts = ghost.panels if ghost else ()
        self._homes = ghost._limits() if ghost else []
        self._scenes: OrderedDict[object, Scene] = OrderedDict()
        self.title = ghost._titles() if ghost else ""
        self.scenes_built = 0

    def paint(self, plot: Plot) -> tuple[Pixels, list[str]]:
        """The picture, and a remark for each panel whose axes had to grow."""
        homes, limits, remarks = self.fit(plot)
        return self._scene(plot.panels, homes, limits).frame(plot.panels), remarks

    def fit(self, plot: Plot) -> tuple[list[Limits], list[Limits], list[str]]:
        """Each panel's usual limits, those that hold its data, and remarks where they differ."""
        homes = [self._home(i, panel) for i, panel in enumerate(plot.panels)]
        limits = [widened(home, panel) for home, panel in zip(homes, plot.panels, strict=True)]
        remarks = [
            f'The axes of "{panel.title}" were widened to hold the data.'
            for panel, home, limit in zip(plot.panels, homes, limits, strict=True)
            if limit != home
        ]
        return homes, limits, remarks

    @property
    def shows_ghost(self) -> bool:
        """In the last picture."""
        return next(reversed(self._scenes.values())).shows_ghost

    def without_data(self) -> Pixels:
        return self._scene(self._ghosts, self._homes, self._homes).background

    def _home(self, i: int, panel: Panel) -> Limits:
        """The ghost's limits, if this panel still shows the same thing."""
        if i < len(self._ghosts) and self._ghosts[i]._axes() == panel._axes():
            return self._homes[i]
        return home_limits(panel)

    def _scene(self, panels: tuple[Panel, ...], homes: list[Limits], limits: list[Limits]) -> Scene:
        key = tuple(panel._look() for panel in panels), tuple(homes)
        if key not in self._scenes:
            self._scenes[key] = Scene(panels, homes, self._ghosts)
            self.scenes_built += 1
            if len(self._scenes) > _SCENES_KEPT:
                self._scenes.popitem(last=False)
        self._scenes.move_to_end(key)
        self.scenes_built += self._scenes[key].rescale(panels, limits)
        return self._scenes[key]
