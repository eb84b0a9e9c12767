import csv
import json
import re
import subprocess
import sys

import pytest

from yearclass import __version__, cli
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
    assert "Copied 2" in lab() and mine.read_text() == "first"
    mine.write_text("my answers")
    assert lab() == ""
    shipped.write_text("second")
    assert "A newer copy of 01_a.ipynb" in lab() and mine.read_text() == "my answers"
    assert [path.read_text() for path in mine.parent.glob("newer-*/*")] == ["second"]
    mine.rename(mine.with_name("old.ipynb"))
    assert "newer" not in lab() and mine.read_text() == "second"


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
