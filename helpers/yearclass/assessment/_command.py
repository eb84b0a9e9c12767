"""What `yearclass analyse` does, once `cli` has parsed its arguments."""

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from textwrap import fill
from typing import Any

import pandas as pd

from yearclass._core.doubts import collected_warnings
from yearclass._core.errors import InputError
from yearclass._core.grid import catch_grid
from yearclass._core.options import naming_flags
from yearclass._core.saving import target, write_all
from yearclass.assessment import Analysis, analyse
from yearclass.files._options import Options
from yearclass.files._source import open_source
from yearclass.files._stock_data import Stock
from yearclass.files.fetch import PUBLISHED_STOCKS, fetch_stock
from yearclass.files.stock import read_stock
from yearclass.files.tables import _table_in
from yearclass.files.writers import remark_on_old_files, remark_on_plus_groups, result_files

READING = (
    "tuning",
    "discards",
    "sheet",
    "column",
    "decimal",
    "missing",
    "encoding",
    "where",
    "sum_over",
    "count",
)
CHOICES = (
    "plus_group",
    "mean_F_ages",
    "F_terminal",
    "terminal_factor",
    "M",
    "replicates",
    "seed",
    "timing",
    "survey_plus_groups",
    "oldest_ratio",
    "free_ages",
    "leave_out",
    "pool_from",
)
FLAGS = {name: f"--{name.lower().replace('_', '-')}" for name in (*READING, *CHOICES)}
FLAGS |= {"F_terminal": "--terminal-f", "survey_plus_groups": "--survey-plus-group"}


def run(
    path: str,
    *,
    reading: Mapping[str, Any],
    choices: Mapping[str, Any],
    html: Path | None,
    tables: Path | None,
    overwrite: bool,
) -> None:
    """`reading` goes to `read_stock` and `choices` to `analyse`."""
    with naming_flags(FLAGS):
        html = html and target(html, ".html", ".htm")
        if html and os.path.lexists(html) and not overwrite:  # before the work
            raise InputError(f"{html} would be replaced. Choose another name, or pass --overwrite.")
        with collected_warnings() as doubts:
            result = _analyse(path, reading, dict(choices))
            if html or tables:
                _ = result.intervals  # its refits may warn too
        warnings: list[str] = list(doubts)
        settings = {name: x for name, x in result.settings.items() if name != "warnings"}
        if not (html or tables):
            settings["intervals"] = "given by --html and --tables"
        settings |= {FLAGS[name]: x for name, x in reading.items()}
        if not isinstance(_number_or_file(choices.get("M", 0)), float):
            settings["M file"] = choices["M"]
        files: dict[Path, bytes] = {}
        if html:
            from yearclass.assessment._page import analysis_page  # it loads matplotlib

            files[html] = analysis_page(result, settings, warnings)
        if tables:
            record = settings | {"credit": result.stock.credit, "warnings": " ".join(warnings)}
            _save_with_tables(files, tables, result, record, overwrite)
        elif files:
            _save(files, overwrite)
        if html:
            _warn(warnings)
        else:
            print(_as_text(result, settings, warnings), flush=True)


def _analyse(path: str, reading: Mapping[str, Any], choices: dict[str, Any]) -> Analysis:
    if "M" in choices:
        M = _number_or_file(choices["M"])
        choices["M"] = M if isinstance(M, float) else _read_M(M, reading.get("where"))
    if os.path.isdir(local := os.path.expanduser(path)):
        stock = _read_folder(local, dict(reading), choices.get("M"))
    elif os.path.lexists(local):
        stock = read_stock(path, **reading)
    elif path not in PUBLISHED_STOCKS:
        raise InputError(
            f"There is no file or folder {path!r}. Give a path, or a stock to download: "
            f"{', '.join(PUBLISHED_STOCKS)}."
        )
    elif reading:
        raise InputError(f"{FLAGS[min(reading)]} is for your own files. Leave it out.")
    else:
        stock = fetch_stock(path)
    if "plus_group" not in choices and sys.stdin and sys.stdin.isatty():
        choices["plus_group"] = _ask_about_last_age(stock)
    return analyse(stock, **choices)


def _read_folder(folder: str, reading: dict[str, Any], M: Any) -> Stock:
    """--tuning and --m settle a choice among the folder's files."""
    if "tuning" in reading and not os.path.lexists(reading["tuning"]):
        reading["tuning"] = Path(folder, os.path.expanduser(reading["tuning"]))
    return read_stock(folder, M=pd.Series([M]) if isinstance(M, float) else M, **reading)


def _read_M(path: str, where: Any) -> Any:
    """As a stock's own M is read. The other options were chosen for the catch's file."""
    return _table_in(open_source(path), Options(where=where).of("M")).squeeze("columns")


def _number_or_file(given: Any) -> float | str:
    try:
        return float(given)
    except ValueError:
        return str(given)


def _ask_about_last_age(stock: Stock) -> bool | None:
    """None if the catch says so itself, or if no answer comes."""
    grid = catch_grid(stock.catch)[0]
    while grid.plus_age is None:
        question = f"Is age {grid.ages[-1]} a plus group, which holds all older fish too? [yes/no] "
        print(question, end="", file=sys.stderr, flush=True)  # the results may be going to a file
        if not (line := sys.stdin.readline()):
            break
        if (answer := line.strip().lower()) in ("y", "yes", "n", "no"):
            return answer.startswith("y")
    return None


def _save_with_tables(
    page: dict[Path, bytes],
    path: Path,
    result: Analysis,
    record: Mapping[str, Any],
    overwrite: bool,
) -> None:
    tables = result.tables()
    files, old = result_files(path, tables, record)
    saved = _save(files | page, overwrite)
    with collected_warnings() as remarks:
        remark_on_plus_groups(saved, tables)
        remark_on_old_files(old)
    _warn(remarks)


def _save(files: Mapping[Path, bytes], overwrite: bool) -> list[Path]:
    saved = write_all(files, overwrite, "pass --overwrite")
    print(*(f"Wrote {path}" for path in saved), sep="\n", file=sys.stderr)
    return saved


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def _as_text(result: Analysis, settings: Mapping[str, Any], warnings: list[str]) -> str:
    """The warnings come last, where a terminal leaves them in view."""
    second, rest = result.second_opinion, {**settings, "credit": result.stock.credit}
    table = result.summary
    if second is not None:
        table = table.join(second.summary.filter(["mean_F", "SSB"]).add_suffix("_state_space"))
    numbers = _in_columns(table)
    if "Catch options" not in result.left_out:
        options = result.catch_options()
        numbers += f"\n\n{_in_columns(options)}\n{fill(options.attrs['note'], 100)}"
    lines = [
        rest.pop("in brief"),
        "Recruits are in the unit of the catch, and biomass in that unit times the unit of weight.",
        *(f"{name}: {x}" for name, x in rest.items() if x != ""),
        *(f"Warning: {warning}" for warning in warnings),
    ]
    brief, *others = (fill(x, 100, subsequent_indent="    ", break_on_hyphens=False) for x in lines)
    return "\n".join([brief, "", numbers, "", *others])


def _in_columns(table: pd.DataFrame) -> str:
    return table.to_string(float_format=lambda x: f"{x:,.0f}" if x >= 1000 else f"{x:.3f}")
