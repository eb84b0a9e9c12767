"""The `yearclass` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yearclass import __version__
from yearclass._core.errors import InputError
from yearclass._core.resources import NOTEBOOKS
from yearclass.assessment import _command as analysis
from yearclass.files.fetch import PUBLISHED_STOCKS
from yearclass.papers import PAPERS
from yearclass.publish import _commands as commands

__all__ = ["main"]

_SERVERS = {
    "lab": "copy the lessons to DIR and open them in JupyterLab",
    "app": "copy the lessons to DIR and serve them with their code hidden",
}
_REVIEWERS_WORDS = {
    "title": "its heading",
    "conclusion": "what you conclude",
    "method": "how you recomputed the numbers",
    "left_out": "what you did not check",
}
_YES_OR_NO = argparse.BooleanOptionalAction


def main(arguments: Sequence[str] | None = None) -> int:
    _print_any_character()
    ours, for_server = _split(list(sys.argv[1:] if arguments is None else arguments))
    options = _parser().parse_args(ours)
    try:
        _run(options, for_server)
    except BrokenPipeError:  # as in `yearclass report | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        advice = "" if isinstance(error, InputError) else ". Choose a folder that you can write to."
        print(f"yearclass: {error}{advice}", file=sys.stderr)
        return 1
    return 0


def _run(options: argparse.Namespace, for_server: list[str]) -> None:
    """Each option's `dest` is the name of the command's own argument."""
    given = dict(vars(options))
    command = given.pop("command")
    if command == "report":
        reading = {name: given.pop(name) for name in ("sheet", "decimal", "encoding")}
        words = {name: given.pop(name) for name in _REVIEWERS_WORDS}
        commands.report(**given, reading=reading, words=words)
    elif command == "analyse":
        reading = {x: given[x] for x in analysis.READING if given.get(x) is not None}
        choices = {x: given[x] for x in analysis.CHOICES if given.get(x) is not None}
        output = {x: given[x] for x in ("html", "tables", "overwrite")}
        analysis.run(options.PATH, reading=reading, choices=choices, **output)
    elif command == "export":
        commands.export(folder=given.pop("DIR"), **given)
    else:
        commands.serve(command, options.DIR, for_server, copy_only=options.copy_only)


def _print_any_character() -> None:
    """Windows redirects output in its code page, which lacks most signs and many names."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _split(arguments: list[str]) -> tuple[list[str], list[str]]:
    """argparse would take the 9000 of `lab --port 9000` for DIR."""
    if not arguments or arguments[0] not in _SERVERS:
        return arguments, []
    flags = [x for x in arguments if x in ("--copy-only", "-h", "--help")]
    rest = [x for x in arguments if x not in flags]
    end = 2 if rest[1:] and not rest[1].startswith("-") else 1
    return rest[:end] + flags, rest[end:]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="yearclass", description="Lessons on fish mortality.")
    parser.add_argument("--version", action="version", version=f"yearclass {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True)
    epilog = "Further arguments go to the server, as in --port 9000."
    folder = Path("yearclass-lessons")
    for name, summary in _SERVERS.items():
        server = subparsers.add_parser(name, help=summary, description=summary, epilog=epilog)
        server.add_argument("DIR", nargs="?", type=Path, default=folder, help=f"default: {folder}")
        server.add_argument("--copy-only", action="store_true", help="start no server")

    summary = "recompute the papers and say which printed numbers and equations reproduce"
    report = subparsers.add_parser("report", help=summary, description=summary)
    which = report.add_mutually_exclusive_group()
    which.add_argument("--paper", choices=PAPERS, help="check this paper only")
    summary = "judge your own table, with the columns source, item, printed and computed"
    which.add_argument("--from", dest="source", metavar="FILE", type=Path, help=summary)
    _add_file_options(report.add_argument_group("reading the file given to --from").add_argument)
    add = report.add_argument_group("your own words, to open a report on --from").add_argument
    for name, summary in _REVIEWERS_WORDS.items():
        add(f"--{name.replace('_', '-')}", metavar="TEXT", default="", help=summary)
    report.add_argument("--html", metavar="FILE", type=Path, help="write one self-contained page")
    printed = report.add_mutually_exclusive_group()
    printed.add_argument("--json", action="store_true", help="print every claim as JSON")
    summary = "print or write them as CSV"
    printed.add_argument("--csv", metavar="FILE", nargs="?", const="-", help=summary)

    summary = "write the lessons to DIR as HTML that shows offline"
    export = subparsers.add_parser("export", help=summary, description=summary)
    add = export.add_argument
    add("DIR", type=Path)
    summary = "run the lessons, so that the pages' explorers move and their quizzes check answers"
    add("--live", action="store_true", help=summary)
    add("--solutions", action=_YES_OR_NO, default=False, help="keep the exercises' solutions")
    summary = "export your own edited lessons"
    add("--from", dest="source", metavar="FOLDER", type=Path, default=NOTEBOOKS, help=summary)
    summary = "replace files that yearclass did not write"
    for command in (report, export):
        command.add_argument("--overwrite", action="store_true", help=summary)
    _add_analyse(subparsers)
    return parser


def _add_analyse(subparsers: Any) -> None:
    summary = "run a VPA of a stock, tuned to its surveys if it has any"
    command = subparsers.add_parser("analyse", help=summary, description=summary)
    summary = "a folder, a Lowestoft index or a catch file; or a stock to download: "
    command.add_argument("PATH", help=summary + ", ".join(PUBLISHED_STOCKS))
    add = command.add_argument_group("results (printed, unless --html is given)").add_argument
    add("--html", metavar="FILE", type=Path, help="write one self-contained page")
    add("--tables", metavar="FILE", type=Path, help="save the tables, as .xlsx, .csv or .dat")
    add("--overwrite", action="store_true", help="replace files of the same name")

    add = command.add_argument_group("choices").add_argument
    add("--plus-group", action=_YES_OR_NO, help="whether the last age holds all older fish too")
    summary, ends = "default: as the fishing pattern suggests", ("YOUNGEST", "OLDEST")
    add("--mean-f-ages", dest="mean_F_ages", nargs=2, type=int, metavar=ends, help=summary)
    summary = "the last year's mean F, per year; its pattern is then not tuned either"
    add("--terminal-f", dest="F_terminal", type=float, metavar="F", help=summary)
    summary = "multiply the last year's F by this, once it is tuned"
    add("--terminal-factor", type=float, metavar="X", help=summary)
    add("--m", dest="M", metavar="M", help="natural mortality per year: a number, or a file")
    summary = "the share of the year gone at that survey, such as trawl=0.5"
    add("--timing", action=_Pairs, metavar="SURVEY=SHARE", help=summary)
    add(
        "--survey-plus-group",
        dest="survey_plus_groups",
        action="append",
        metavar="SURVEY",
        help="a survey whose last age holds all older fish too",
    )
    add("--oldest-ratio", type=float, metavar="X", help="the oldest age's F over the next one's")
    add("--free-ages", nargs="+", type=int, metavar="AGE", help="the ages whose last F is tuned")
    add("--leave-out", action="append", metavar="SURVEY", help="do not use this survey")
    add("--pool-from", type=int, metavar="AGE", help="make a plus group from this age")
    add("--replicates", type=int, metavar="N", help="bootstrap refits (default: 500)")
    add("--seed", type=int, metavar="N", help="of the bootstrap (default: 0)")

    add = command.add_argument_group("reading").add_argument
    add("--tuning", metavar="FILE", help="a Lowestoft tuning file, in place of all other surveys")
    add("--discards", action=_YES_OR_NO, help="whether to add the discards to the catch")
    _add_file_options(add)
    add("--column", help="the column that holds the values")
    add("--missing", action="append", metavar="CODE", help="a code for a missing value, such as -1")
    summary = "read only the rows with that value; repeat it for more values or columns"
    add("--where", action=_Pairs, metavar="COLUMN=VALUE", help=summary)
    add("--sum-over", action="append", metavar="COLUMN", help="add up the catch over this column")
    add("--count", action="store_true", default=None, help="each row of the catch is one fish")


def _add_file_options(add: Any) -> None:
    add("--sheet", help="the sheet of a workbook")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="such as cp1251")


class _Pairs(argparse.Action):
    """Gathers each NAME=VALUE into a dict, as `where` and `timing` take them."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        name, _, value = values.partition("=")
        found = getattr(namespace, self.dest) or {}
        try:
            if name in ("", values):
                raise ValueError
            found[name] = float(value) if self.dest == "timing" else [*found.get(name, ()), value]
        except ValueError:
            parser.error(f"{flag} is {values!r}. Write it as {self.metavar}.")
        setattr(namespace, self.dest, found)
