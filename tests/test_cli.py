import codecs
import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

import nbformat
import pytest

from yearclass import __version__, cli
from yearclass._core.resources import NOTEBOOKS
from yearclass.cli import main
from yearclass.publish import _handout, _servers


def test_version_needs_no_command(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"yearclass {__version__}\n"
    assert re.fullmatch(r"\d+\.\d+\.\d+", __version__)


def test_report_counts_by_paper_and_lists_what_differs(capsys):
    assert main(["report", "--paper", "borisov"]) == 0
    report = capsys.readouterr().out
    assert report.splitlines()[1].split()[:2] == ["borisov", "240"]
    assert "Table 1, E, age 1: printed 32288, computed 38386.7\n      Should read 38288" in report
    assert "Table 1, m, age 3" not in report and "jones" not in report


def test_json_report_from_any_folder(tmp_path):
    command = [sys.executable, "-m", "yearclass", "report", "--json"]
    claims = json.loads(
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
    )
    assert {"borisov", "jones"} <= {claim["paper"] for claim in claims}
    for claim in claims:
        assert list(claim) == ["paper", "source", "item", "printed", "computed", "verdict", "note"]
        assert isinstance(claim["printed"], str)
        assert claim["computed"] is None or isinstance(claim["computed"], float)


def test_csv_report_holds_every_claim_and_no_formula(capsys):
    main(["report", "--csv", "--paper", "tretyak"])
    rows = list(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert len(rows) == 810 and {row["printed"] for row in rows} >= {"-286.296", "0.411"}
    assert not any(row["printed"][0] in "=+-@" and "=" in row["printed"] for row in rows)


def test_a_report_replaces_an_earlier_report_but_no_other_file(tmp_path, capsys):
    command = ["report", "--paper", "jones", "--csv", str(path := tmp_path / "report.csv")]
    assert main(command) == main(command) == 0 and "Replaced" in capsys.readouterr().err
    path.write_text("my thesis")
    assert main(command) == 1 and "--overwrite" in capsys.readouterr().err
    assert path.read_text() == "my thesis" and main([*command, "--overwrite"]) == 0


def test_a_csv_file_is_marked_for_excel_and_named_in_full(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["report", "--paper", "jones", "--csv"])
    printed = capsys.readouterr().out.encode()
    (path := tmp_path / "out.csv").write_bytes(printed)  # as the releases wrote it, with no mark
    assert main(["report", "--paper", "jones", "--csv", "out.csv"]) == 0
    assert capsys.readouterr().err == f"Replaced {path}\n"
    assert printed.startswith(b"paper,") and path.read_bytes() == codecs.BOM_UTF8 + printed


# One process runs them all, to load the package once.
RUN_COMMANDS = """
import functools, json, sys
from yearclass.cli import main
from yearclass.publish import _commands, _export

# Recomputing the papers is slow.
_commands.claims, _export.claims = functools.cache(_commands.claims), list
for arguments in json.load(sys.stdin):
    try:
        status = main([sys.argv[1] + x[1:] if x.startswith("@") else x for x in arguments])
    except SystemExit as stop:
        status = stop.code
    print("\\nstatus", status)
"""
WINDOWS_PIPE = {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "1"}
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


@pytest.mark.parametrize("setting", [WINDOWS_PIPE, ASCII_LOCALE], ids=["pipe", "locale"])
def test_every_command_works_in_a_code_page_that_lacks_its_characters(tmp_path, setting):
    (folder := tmp_path / "рыба 鱼").mkdir()
    cell = nbformat.v4.new_markdown_cell("Смертность ≥ 0: [again](урок.ipynb)")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "урок.ipynb")
    rows = [f"{year},900,{600 + year % 7},300,100" for year in range(2000, 2010)]
    (folder / "catch.csv").write_text("\n".join(["# Улов", "year,1,2,3,4", *rows]), "utf-8")
    report = ["report", "--paper", "borisov"]  # its notes hold signs that cp1252 lacks
    analyse = ["analyse", "@/catch.csv", "--no-plus-group", "--m", "0.2", "--terminal-f", "0.5"]
    statuses = [
        (report, 0),
        ([*report, "--json"], 0),
        ([*report, "--csv"], 0),
        ([*report, "--csv", "@/report.csv", "--html", "@/report.html"], 0),
        (analyse, 0),
        ([*analyse, "--html", "@/stock.html", "--tables", "@/stock.xlsx"], 0),
        (["export", "@/site", "--from", "@"], 0),
        (["lab", "@/lessons", "--copy-only"], 0),
        (["app", "@/lessons", "--copy-only"], 0),
        (["analyse", "--help"], 0),
        (["analyse", "@/absent"], 1),
        (["@"], 2),
    ]
    # Windows would read and write in its code page wherever we name no encoding.
    strict = ["-X", "warn_default_encoding"]
    done = subprocess.run(
        [sys.executable, *strict, "-c", RUN_COMMANDS, folder],
        input=json.dumps([arguments for arguments, _ in statuses]),
        env=os.environ | setting,
        capture_output=True,
        encoding="utf-8",
    )
    assert re.findall(r"\nstatus (\d)", done.stdout) == [str(x) for _, x in statuses], done.stderr
    assert not re.search(r"yearclass[/\\][\w/\\]+\.py:\d+: EncodingWarning", done.stderr)
    assert (folder / "report.csv").read_text("utf-8-sig") in done.stdout
    page = (folder / "site" / "урок.html").read_text("utf-8")
    assert f'Смертность ≥ 0: <a href="{quote("урок")}.html">' in page and "<title>урок<" in page
    if setting is WINDOWS_PIPE:
        assert f"Wrote {folder / 'site' / 'урок.html'}" in done.stderr


def test_lab_never_overwrites_edits_and_says_when_a_newer_copy_exists(
    tmp_path, monkeypatch, capsys
):
    (release := tmp_path / "release").mkdir()
    monkeypatch.setattr(_handout, "NOTEBOOKS", release)
    shipped, mine = release / "01_a.ipynb", tmp_path / "mine" / "01_a.ipynb"

    def lab():
        assert main(["lab", str(mine.parent), "--copy-only"]) == 0
        return capsys.readouterr().out

    shipped.write_text("first")
    assert "Copied" in lab() and mine.read_text() == "first"
    mine.write_text("my answers")
    assert lab() == ""
    shipped.write_text("second")
    assert "A newer copy of 01_a.ipynb" in lab() and mine.read_text() == "my answers"
    assert [path.read_text() for path in mine.parent.glob("newer-*/*")] == ["second"]
    mine.rename(mine.with_name("old.ipynb"))
    assert "newer" not in lab() and mine.read_text() == "second"


def test_lab_hands_out_worksheets_and_the_equations_that_they_link_to(tmp_path, monkeypatch):
    (release := tmp_path / "release" / "worksheets").mkdir(parents=True)
    monkeypatch.setattr(_handout, "NOTEBOOKS", release.parent)
    (release.parent / "10_a.ipynb").write_text("../helpers/yearclass/equations/jones.py")
    (release / "review.ipynb").write_text("../../helpers/yearclass/equations/jones.py")
    (release.parent / "Untitled.ipynb").touch()
    command = ["lab", str(mine := tmp_path / "mine"), "--copy-only"]
    assert main(command) == 0
    copies = sorted(mine.rglob("*.ipynb"))
    assert copies == [mine / "10_a.ipynb", mine / "worksheets" / "review.ipynb"]
    for copy in copies:
        assert b"def corrected_F" in (copy.parent / copy.read_text()).read_bytes()
    (mine / "equations" / "jones.py").write_text("my notes")
    assert main(command) == 0 and (mine / "equations" / "jones.py").read_text() == "my notes"


@pytest.mark.parametrize(
    "extra, first",
    [
        (["--port", "9000"], "notebooks/00_start_here.ipynb"),
        ([f"--notebook-dir={NOTEBOOKS}"], "00_start_here.ipynb"),
        ([str(NOTEBOOKS)], "00_start_here.ipynb"),
        (["--LabApp.default_url=/lab/tree/06_methods_on_trial.ipynb"], "06_methods_on_trial.ipynb"),
    ],
)
def test_a_clone_is_served_whole_unless_the_user_says_where_to_start(extra, first):
    given = dict(x.split("=") for x in _servers.lab_arguments(NOTEBOOKS, extra) if "=" in x)
    root = given.get("--notebook-dir") or given["--ServerApp.root_dir"]
    assert given["--LabApp.default_url"] == f"/lab/tree/{first}" and Path(root, first).is_file()


def test_a_folder_that_cannot_be_made_is_explained(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["lab", str(tmp_path / "file" / "lessons")]) == 1
    assert "Choose a folder" in capsys.readouterr().err


def test_further_arguments_go_to_the_server_and_may_replace_its_address(tmp_path):
    assert cli._split(["lab", "--port", "9000"]) == (["lab"], ["--port", "9000"])
    assert cli._split(["app", "--copy-only", "here", "--debug"]) == (
        ["app", "here", "--copy-only"],
        ["--debug"],
    )
    assert "--ServerApp.ip=127.0.0.1" in _servers.lab_arguments(tmp_path, [])
    assert "--ServerApp.ip=127.0.0.1" not in _servers.lab_arguments(tmp_path, ["--ip=::1"])


@pytest.mark.parametrize("second", ["thesis.csv", "thesis.csv/out.csv", "page.html"])
def test_a_report_writes_both_its_files_or_neither(tmp_path, monkeypatch, second):
    monkeypatch.chdir(tmp_path)
    Path("claims.csv").write_text("source,item,printed,computed\nTable 1,Z,0.50,0.502\n")
    Path("thesis.csv").write_text("mine")
    command = ["report", "--from", "claims.csv", "--html", "page.html", "--csv"]
    assert main([*command, second]) == 1 and sorted(os.listdir()) == ["claims.csv", "thesis.csv"]
    assert main([*command, "new/out.csv"]) == 0
    assert Path("page.html").is_file() and Path("new/out.csv").is_file()
