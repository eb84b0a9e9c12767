import json
import subprocess
import sys

from yearclass.cli import main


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
