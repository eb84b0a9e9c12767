"""The part of the explorer benchmark that runs inside a lesson's kernel."""

import json
from statistics import median
from time import perf_counter

import ipywidgets as widgets
import matplotlib.pyplot as plt

from yearclass import InputError
from yearclass.views import Explorer


def explorers(outputs):
    return [shown for shown in outputs.values() if isinstance(shown, Explorer)]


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
    widgets.interact(draw, **controls)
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
            scenes = explorer._painter.scenes_built
            seconds = seconds_to_move(explorer._inputs[name], stop)
            if not explorer._problem:
                (steady if explorer._painter.scenes_built == scenes else rescaling).append(seconds)
                if i % max(1, len(stops) // 4) == 0:
                    plain.append(seconds_to_move(plain_controls[name], stop))
        explorer.reset()
        plain_controls[name].value = explorer.values[name]
    return {
        "name": explorer._function.__name__,
        "step": median(steady),
        "plain": median(plain),
        "rescaling": median(rescaling) if rescaling else None,
        "rescaling_share": len(rescaling) / len(steady + rescaling),
    }


def report(outputs):
    print(json.dumps([measure(explorer) for explorer in explorers(outputs)]))
