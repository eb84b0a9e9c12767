"""The worksheets say what they compute, and still run when a user fills them in."""

import re
from pathlib import Path

import pytest

import lessons
import yearclass as yc
from yearclass.papers import VERDICTS

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
QUICK = ("draws = 1000", "draws = 50"), ("points=21", "points=3")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", lessons.WORKSHEETS, ids=lambda path: path.stem)
def test_links_lead_to_files_and_no_output_is_an_error(path):
    for cell in lessons.read(path).cells:
        for target in re.findall(r"\]\(([\w./]+\.\w+)\)", cell.source):
            assert (path.parent / target).exists(), target
        assert not any(x.get("name") == "stderr" for x in cell.get("outputs", ()))


def test_each_verdict_turns_up_once_and_reaches_the_page():
    sheet = lessons.run("review").variables
    assert sorted(claim.verdict for claim in sheet["review"].claims) == sorted(VERDICTS)
    assert "Should read 0.68" in Path(sheet["page"]).read_text(encoding="utf-8")


@pytest.mark.parametrize("seed", range(5))
def test_the_trap_is_no_accident_of_the_seed(seed):
    sheet = lessons.run("sensitivity", *QUICK).variables
    tried = sheet["trap"].sample(50_000, seed)
    backward = tried.assign(result=sheet["all_draws_at_once"](*tried.T.to_numpy()[:3], oldest=4))
    failed, ranking = tried["result"].isna(), sheet["trap"].ranking(5000, seed)
    assert failed.mean() == pytest.approx(0.47, abs=0.01)
    assert backward["result"][failed].notna().mean() > 0.9
    assert 1.25 < tried["result"].median() / backward["result"].median() < 1.3
    assert ranking.idxmax().to_dict() == {"result": "n", "failure": "C4"}


def test_each_fact_gets_one_vote_in_the_pooled_M():
    sheet = lessons.run("sensitivity", *QUICK).variables
    means = [sheet["rules"][names].mean() for names in sheet["by_fact"].values()]
    assert sheet["pooled_M"].mean() == pytest.approx(sum(means) / 3, rel=0.005)
    inputs = sheet["inputs"] | {"M": sheet["pooled_M"]}
    assert sheet["study_of"](sheet["by_vpa"], inputs).sample(5)["result"].gt(0).all()


@pytest.mark.parametrize("answer", ["by_borisov", "lambda M, t_s: np.exp(-M * t_s)"])
def test_another_function_needs_only_the_one_cell_changed(answer):
    sheet = lessons.run("sensitivity", *QUICK, ("answer = by_vpa", f"answer = {answer}")).variables
    assert list(sheet["sample"])[:-1] == (["n"] if answer == "by_borisov" else ["M", "t_s"])
    with pytest.raises(yc.InputError, match="needs K"):
        sheet["study_of"](lambda K: K, sheet["inputs"])
