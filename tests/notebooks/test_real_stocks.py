"""The whole path of notebook 07, on each real stock."""

import numpy as np
import pytest

import lessons
import yearclass as yc
from yearclass.views import SaveForm

ROLES = ("catch", "M", "weight", "maturity", "tuning")
STOCKS = {
    "nea-cod": "catage.csv natmort.csv wstock.csv maturity.csv",
    "north-sea-whiting": "catch_n.csv m.csv stock_wt.csv mat.csv",
    "north-sea-haddock": "hadividx.dat",
    "north-sea-cod": "cn.dat nm.dat sw.dat mo_raw.dat survey.dat",
    "north-sea-herring": "cn.dat nm.dat sw.dat mo.dat survey.dat",
    "blue-whiting": "cn.dat nm.dat sw.dat mo.dat survey.dat",
}


@pytest.fixture
def lesson():
    lesson = lessons.run("07").variables
    yield lesson
    lesson["form"].set(**dict.fromkeys(ROLES, ""))


@pytest.mark.parametrize("name", STOCKS)
def test_read_explore_and_save(shared, lesson, tmp_path, name):
    lesson["form"].set(
        **{
            role: shared / "stocks" / name / file
            for role, file in zip(ROLES, STOCKS[name].split(), strict=False)
        }
    )
    stock, explorer = lesson["form"].stock, lesson["board"].current
    assert all(follower.current for follower in lesson["form"]._followers)
    for show in ("Borisov", "Jones", "Z by year", "VPA"):
        explorer.set(show=show)
        assert explorer.message.startswith(stock.name), explorer.message
    for source in explorer._controls["M_source"].options:
        assert explorer._function(**explorer.values | {"M_source": source}).note
    for fleet in list(stock.fleets)[:1]:
        explorer.set(show="Z on effort", index=fleet)
        assert "Effort is constant" in explorer.message  # these tuning series are all surveys
        explorer.reset()

    form = SaveForm(lesson["results"], str(tmp_path / "stock"))
    form._tables.value = ".dat"
    form._button.click()
    assert {"stock_Borisov.csv", "stock_Jones.csv", "stock_settings.csv", "stock.png"} <= {
        path.name for path in tmp_path.iterdir()
    }
    N, F, M = (yc.read_table(tmp_path / f"stock_{table}.dat") for table in "NFM")
    implied = N * F / (F + M) * -np.expm1(-F - M)
    assert implied.notna().mean(axis=None) > 0.9
    assert np.allclose(implied.fillna(stock.catch), stock.catch, rtol=1e-9, equal_nan=True)


def test_borisov_fails_for_about_a_third_of_the_cod_year_classes(shared, lesson):
    lesson["form"].set(catch=shared / "stocks/nea-cod/catage.csv")
    lesson["board"].current.set(show="Borisov", start_age=6)
    failed = lesson["results"]()[0]["Borisov"]["why not"] != ""
    assert failed.loc[1943:2002].sum() == 22


def test_a_bad_file_replaces_the_results_with_its_reason(lesson, tmp_path):
    (tmp_path / "<i>.csv").write_text("year,1,2\n1990,<b>,3\n")
    lesson["form"].set(catch=tmp_path / "<i>.csv")
    shown = lesson["board"]._widget.children[0].value
    assert "&lt;i&gt;.csv: line 2, column 2 has &#x27;&lt;b&gt;" in shown
    with pytest.raises(yc.InputError, match="line 2"):
        lesson["results"]()
