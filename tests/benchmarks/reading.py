"""Time a long file against pandas, which only splits it into columns."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from numerics import seconds

import yearclass as yc


def refuse(path):
    try:
        yc.read_table(path)
    except yc.InputError:
        return
    raise AssertionError("The repeated rows were not refused.")


def long_files():
    yield "300,000 rows", "seconds", "`pandas.read_csv`, seconds", "ratio"
    hauls = pd.MultiIndex.from_product(
        [range(1970, 2020), range(400), range(15)], names=["year", "haul", "age"]
    ).to_frame(index=False)
    hauls["catch"] = np.random.default_rng(1).lognormal(5, 1, len(hauls)).round(2)
    fish = hauls[["year", "age"]]
    cases = {
        "by haul, refused": (hauls, refuse),
        "by haul, `where=`": (hauls, lambda path: yc.read_table(path, where={"haul": 7})),
        "by haul, `sum_over=`": (hauls, lambda path: yc.read_table(path, sum_over="haul")),
        "one row a fish, refused": (fish, refuse),
        "one row a fish, `count=True`": (fish, lambda path: yc.read_table(path, count=True)),
    }
    with TemporaryDirectory() as folder:
        path = Path(folder, "long.csv")
        for name, (rows, read) in cases.items():
            rows.to_csv(path, index=False)
            ours, theirs = (seconds(lambda run=run: run(path)) for run in (read, pd.read_csv))
            yield name, f"{ours:.2f}", f"{theirs:.3f}", f"{ours / theirs:.0f}"
