"""The part of the explorer benchmark that runs inside a lesson's kernel."""

import json
from dataclasses import replace
from statistics import median
from time import perf_counter
from timeit import timeit

import ipywidgets as widgets
import matplotlib.pyplot as plt
from IPython.display import display

from yearclass import InputError
from yearclass.views import Explorer


def explorers(outputs):
    shown = (getattr(output, "current", output) for output in list(outputs.values()))
    return [each for each in shown if isinstance(each, Explorer)]


def plain_interact(explorer):
    """The same function, controls and figure, as ipywidgets' manual would have it."""

    def draw(**values):
        try:
            plot = explorer._function(**values)
        except InputError as error:
            print(error)
        else:
            plot.figure(plt.figure())
            plt.show()

    controls = {name: control._widget() for name, control in explorer._controls.items()}
    widgets.interact(draw, **controls).widget.add_class("plain-interact")
    return controls


def seconds_to_move(widget, value):
    start = perf_counter()
    widget.value = value
    return perf_counter() - start


def measure(explorer):
    """Step every control from end to end. Infeasible stops draw nothing, so they are left out."""
    plain_controls = plain_interact(explorer)
    steady, rescaling, plain = [], [], []
    for name, control in explorer._controls.items():
        stops = [stop for stop in control._stops() if stop != explorer.values[name]]
        for i, stop in enumerate(stops):
            painter, scenes = explorer._painter, explorer._painter.scenes_built
            seconds = seconds_to_move(explorer._inputs[name], stop)
            if not explorer._problem:
                kept = explorer._painter is painter and painter.scenes_built == scenes
                (steady if kept else rescaling).append(seconds)
                if i % max(1, len(stops) // 2) == 0:
                    plain.append(seconds_to_move(plain_controls[name], stop))
        explorer.reset()
        plain_controls[name].value = explorer.values[name]
    forced = []
    for _ in range(5):
        forget(explorer._painter)
        forced.append(timeit(explorer._redraw, number=1))
    return {
        "name": explorer._function.__name__,
        "step": median(steady),
        "plain": median(plain),
        "rescaling": median(forced),
        "rescaling_share": len(rescaling) / len(steady + rescaling),
    }


def forget(painter):
    """So that the next step must rescale the first panel."""
    for scene in painter._scenes.values():
        scene._scales, scene._limits = {}, None
        scene._homes[0] = replace(scene._homes[0], limits=None)


def show_rivals(outputs):
    """For the browser: each explorer under interact, and as if every step had to rescale."""
    for explorer in explorers(outputs):
        forgetful = Explorer(explorer._function, **explorer._controls)
        redraw, painter = forgetful._redraw, forgetful._painter
        forgetful._redraw = lambda redraw=redraw, painter=painter: (forget(painter), redraw())
        display(forgetful._widget.add_class("always-rescaling"))
        plain_interact(explorer)


def report(outputs):
    print(json.dumps([measure(explorer) for explorer in explorers(outputs)]))
