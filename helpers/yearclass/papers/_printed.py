"""Load a paper's numbers from data/ with their digits as printed."""

from ast import literal_eval

import pandas as pd

from yearclass._core.errors import InputError
from yearclass._core.resources import DATA
from yearclass.papers._review import Key as Key


def read(paper: str, name: str) -> pd.DataFrame:
    path = DATA / paper / f"{name}.csv"
    return pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8")


def numeric_table(paper: str, number: int) -> pd.DataFrame:
    """A printed table as numbers, NaN where blank, indexed by its first column."""
    numbers = sorted(path.stem.removeprefix("table") for path in (DATA / paper).glob("table*.csv"))
    if str(number) not in numbers:
        raise InputError(
            f"{paper.title()} has no table {number!r}. Choose from: {', '.join(numbers)}."
        )
    text = read(paper, f"table{number}")
    labels = [label if label == "total" else literal_eval(label) for label in text.iloc[:, 0]]
    table: pd.DataFrame = text.iloc[:, 1:].apply(pd.to_numeric)
    return table.set_axis(pd.Index(labels, name=text.columns[0]))


def table_cells(paper: str, number: int) -> dict[Key, str]:
    """A table's cells by (source, item), row by row."""
    text = read(paper, f"table{number}")
    index, *columns = text.columns
    cells = {}
    for label, *row in text.itertuples(index=False):
        place = label if label == "total" else f"{index} {label}"
        for column, cell in zip(columns, row, strict=True):
            if cell:
                cells[f"Table {number}", f"{column}, {place}"] = cell
    return cells


def corrections(paper: str) -> dict[Key, tuple[str, str, str]]:
    """What we suspect that a claim should read, the paper's evidence for that, and any note."""
    rows = read(paper, "corrections").to_numpy()
    return {(source, item): (text, why, note) for source, item, text, why, note in rows}


def listed(paper: str, name: str) -> dict[Key, str]:
    """The rows of text.csv or equations.csv by (source, item)."""
    return {(source, item): text for source, item, text in read(paper, name).to_numpy()}
