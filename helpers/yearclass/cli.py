"""The `yearclass` command."""

import argparse
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from yearclass._core.errors import InputError
from yearclass._core.resources import NOTEBOOKS
from yearclass._core.saving import write_all
from yearclass.course import _report_text, _servers
from yearclass.course._handout import hand_out
from yearclass.course._page import GENERATOR
from yearclass.papers import PAPERS, claims

__all__ = ["main"]

_SERVERS = {
    "lab": ("copy the lessons to DIR and open them in JupyterLab", _servers.start_lab),
    "app": ("copy the lessons to DIR and serve them with their code hidden", _servers.start_app),
}
_OUR_MARKS = (GENERATOR.encode(), b"paper,source,item,printed,computed,verdict,note")


def main(arguments: Sequence[str] | None = None) -> int:
    ours, for_server = _split(list(sys.argv[1:] if arguments is None else arguments))
    options = _parser().parse_args(ours)
    try:
        if options.command == "report":
            _report(options)
        elif options.command == "export":
            _export(options)
        else:
            for line in hand_out(options.DIR):
                print(line, flush=True)
            if not options.copy_only:
                _SERVERS[options.command][1](options.DIR, for_server)
    except BrokenPipeError:  # as in `yearclass report | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        advice = "" if isinstance(error, InputError) else ". Choose a folder that you can write to."
        print(f"yearclass: {error}{advice}", file=sys.stderr)
        return 1
    return 0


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
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (summary, _) in _SERVERS.items():
        server = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog="Further arguments go to the server, as in --port 9000.",
        )
        server.add_argument(
            "DIR",
            nargs="?",
            type=Path,
            default=Path("yearclass-lessons"),
            help="default: yearclass-lessons",
        )
        server.add_argument("--copy-only", action="store_true", help="start no server")

    summary = "recompute the papers and say which printed numbers and equations reproduce"
    report = commands.add_parser("report", help=summary, description=summary)
    report.add_argument("--paper", choices=PAPERS, help="check this paper only")
    report.add_argument("--html", metavar="FILE", type=Path, help="write one self-contained page")
    printed = report.add_mutually_exclusive_group()
    printed.add_argument("--json", action="store_true", help="print every claim as JSON")
    printed.add_argument(
        "--csv", metavar="FILE", nargs="?", const="-", help="print or write them as CSV"
    )

    summary = "write the lessons to DIR as HTML that shows offline"
    export = commands.add_parser("export", help=summary, description=summary)
    export.add_argument("DIR", type=Path)
    export.add_argument(
        "--solutions",
        action=argparse.BooleanOptionalAction,
        default=False,
        help="keep the exercises' solutions",
    )
    export.add_argument(
        "--from",
        dest="source",
        metavar="FOLDER",
        type=Path,
        default=NOTEBOOKS,
        help="export your own edited lessons",
    )
    for command in (report, export):
        command.add_argument(
            "--overwrite", action="store_true", help="replace files that yearclass did not write"
        )
    return parser


def _report(options: argparse.Namespace) -> None:
    checked = claims(options.paper)
    if options.html:
        from yearclass.course._report_page import report_page  # here, as it loads matplotlib

        _write({options.html: report_page(checked)}, options.overwrite)
    if options.csv == "-":
        print(_report_text.as_csv(checked), flush=True)
    elif options.csv:
        _write({Path(options.csv): f"{_report_text.as_csv(checked)}\n".encode()}, options.overwrite)
    elif options.json or not options.html:
        print((_report_text.as_json if options.json else _report_text.as_text)(checked), flush=True)


def _export(options: argparse.Namespace) -> None:
    from yearclass.course._export import lesson_pages  # here, as it loads nbconvert

    pages = lesson_pages(options.source, options.solutions)
    _write({options.DIR / name: content for name, content in pages.items()}, options.overwrite)


def _write(files: Mapping[Path, bytes], overwrite: bool) -> None:
    """Our own earlier output may be replaced, and the user is told."""
    existing = {path: path.read_bytes()[:200] for path in files if path.is_file()}
    ours = all(
        not start or any(mark in start for mark in _OUR_MARKS) for start in existing.values()
    )
    for path in write_all(files, overwrite or ours, "pass --overwrite"):
        print(f"{'Replaced' if path in existing else 'Wrote'} {path}", file=sys.stderr)
